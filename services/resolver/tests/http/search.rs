//! Search by name.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use lodeway_resolver::Settings;
use lodeway_store::Store;
use serde_json::{Value, json};

use crate::graphs::BASE;
use crate::test_site::TestSite;

/// The answer once the index has caught up, which on a busy machine can take more than one wait.
fn answer(site: &TestSite, text: &str, parameters: &str) -> Value {
    let text = String::from_iter(form_urlencoded::byte_serialize(text.as_bytes()));
    let answers = (0..30).map(|_| site.get(&format!("/-/search?q={text}{parameters}")).json());
    answers
        .into_iter()
        .find(|answer| answer["complete"] == true)
        .unwrap()
}

/// The last segments of the results' IRIs.
fn found_with(site: &TestSite, text: &str, parameters: &str) -> String {
    let answer = answer(site, text, parameters);
    let results = answer["results"].as_array().unwrap().iter();
    Vec::from_iter(results.filter_map(|result| result["iri"].as_str()?.rsplit('/').next()))
        .join(" ")
}

fn found(site: &TestSite, text: &str) -> String {
    found_with(site, text, "")
}

#[test]
fn names_are_found_however_they_are_typed_and_in_any_script() {
    let site = TestSite::new(
        ":a rdfs:label \"Côte d'Ivoire\"@fr . :b rdfs:label 'Φάρος της Αλεξάνδρειας'@el .
        :c rdfs:label 'مَنارة الإسكندرية'@ar . :d rdfs:label '亚历山大灯塔'@zh .
        :e skos:altLabel 'Straße'@de . :f skos:hiddenLabel 'secret' . :ChiantiClassico a :Wine .",
    );
    for (text, expected) in [
        ("COTE D IVOIRE", "a"),
        ("iv", "a"),
        ("ivoire côt", "a"),
        ("cote divoire", "a"),
        ("ivorie", "a"),
        ("ΦΑΡΟΣ", "b"),
        ("αλεξανδρ", "b"),
        ("مناره", "c"),
        ("اسكندريه", "c"),
        ("灯塔", "d"),
        ("山", "d"),
        ("历山大", "d"),
        ("strasse", "e"),
        ("Straße, Berlin", "e"),
        ("secret", "f"),
        ("classico", "ChiantiClassico"),
        ("ChiantiClassico", "ChiantiClassico"),
        ("chianticl", "ChiantiClassico"),
        (&format!("{BASE}a"), "a"),
        ("塔灯", ""),
        ("unknown", ""),
    ] {
        assert_eq!(found(&site, text), expected, "{text}");
    }
}

#[test]
fn exact_and_preferred_names_come_first() {
    let site = TestSite::new(
        ":word rdfs:label 'Central bank' . :long rdfs:label 'Banking crisis' . :short rdfs:label 'Banks' .
        :alt rdfs:label 'Shore' ; skos:altLabel 'bank' . :exact rdfs:label 'Bank' . :typo rdfs:label 'Tank' .
        :c rdfs:label 'C' . :cpp rdfs:label 'C++' .
        :de rdfs:label 'Gift'@de . :en rdfs:label 'Gift'@en .",
    );
    assert_eq!(found(&site, "bank"), "exact alt short long word");
    assert_eq!(found_with(&site, "bank", "&limit=2"), "exact alt");
    assert!(found(&site, "c++").starts_with("cpp c "));
    assert_eq!(found_with(&site, "gift", "&lang=en"), "en de");
    assert_eq!(found_with(&site, "gift", "&lang=de"), "de en");
}

#[test]
fn retired_resources_and_outranked_labels_yield_to_an_alternative_label() {
    let site = TestSite::new(
        ":old rdfs:label 'Tax' ; owl:deprecated true . :new skos:prefLabel 'Levy' ; skos:altLabel 'Tax' .
        :group skos:prefLabel 'B.1 Taxes' ; rdfs:label 'Tax' .",
    );
    assert_eq!(found(&site, "tax"), "new group old");
}

#[test]
fn a_result_has_its_label_and_types_and_can_be_asked_for_by_type() {
    let site = TestSite::new(
        ":a a :Town ; rdfs:label 'Turku'@fi, 'Åbo'@sv . :b a :Ship ; rdfs:label 'Åbo' .",
    );
    let results = answer(&site, "Åbo", &format!("&lang=fi&type={BASE}Town"))["results"].take();
    assert_eq!(
        results,
        json!([{
            "iri": format!("{BASE}a"), "label": "Turku", "lang": "fi", "types": [format!("{BASE}Town")],
            "score": 99.0, "matched": "Åbo", "kind": "Town", "page": "a?lang=fi",
        }])
    );
    site.get("/-/search").assert_problem(400, "`q`");
    site.get("/-/search?q=a&limit=1001")
        .assert_problem(400, "`limit`");
}

#[test]
fn any_search_string_is_just_words() {
    let site = TestSite::new(":a rdfs:label 'cats AND dogs' . :b rdfs:label 'cats' .");
    assert_eq!(found(&site, "cats AND"), "a");
    assert_eq!(found(&site, "-cats^2"), "b");
    assert_eq!(found(&site, "\"cats"), "b a");
    for text in [
        "",
        " ",
        "*",
        "words:[a TO z]",
        "/.*/",
        "(((",
        "\0",
        "\u{10ffff}",
        &"é ".repeat(3_000),
    ] {
        assert_eq!(found(&site, text), "", "{text}");
    }
}

#[test]
fn one_resource_with_many_translations_does_not_crowd_out_others() {
    let labels = String::from_iter((0..500).map(|n| format!(":a rdfs:label 'Rom{n}' .")));
    let site = TestSite::new(&format!("{labels} :b rdfs:label 'Romania and beyond' ."));
    assert_eq!(found_with(&site, "ro", "&limit=2"), "a b");
}

#[test]
fn search_follows_each_commit() {
    let site = TestSite::new(":a rdfs:label 'apple' . :x xl:prefLabel :l .");
    assert_eq!(found(&site, "apple"), "a");

    site.load("urn:forms", ":l xl:literalForm 'quince' . :a a :Fruit .");
    assert_eq!(found(&site, "quince"), "x");
    assert_eq!(
        found_with(&site, "apple", &format!("&type={BASE}Fruit")),
        "a"
    );

    site.load("urn:main", ":a rdfs:label 'cherry' .");
    assert_eq!(
        ["apple", "quince", "cherry"].map(|text| found(&site, text)),
        ["", "", "a"]
    );
    site.store
        .purge(site.store.revision(), None, "test")
        .unwrap();
    site.load("urn:more", ":b rdfs:label 'cherry pie' .");
    assert_eq!(found(&site, "cherry"), "a b");
    assert_eq!(site.metric("lodeway_search_lag_revisions"), 0.0);
}

#[test]
fn other_hosts_cannot_name_the_publishers_resources_unless_it_links_to_them() {
    let site = TestSite::new(":a rdfs:label 'Own' ; owl:sameAs <http://other.example/twin> .");
    site.harvest(
        "http://other.example/",
        ":a rdfs:label 'Spam' . <http://other.example/twin> rdfs:label 'Lent' .",
    );

    assert_eq!(found(&site, "spam"), "");
    assert_eq!(found_with(&site, "spam", "&merged=true"), "a");
    assert_eq!(found(&site, "lent"), "a");
}

/// The workers of the last server let go of the store a moment after it has stopped.
fn open_store(folder: &Path) -> Store {
    let open = |_| {
        Store::open(folder)
            .inspect_err(|_| thread::sleep(Duration::from_millis(50)))
            .ok()
    };
    (0..200).find_map(open).unwrap()
}

fn reopen(folder: &Path, turtle: Option<&str>) -> TestSite {
    let mut settings = Settings::default();
    settings.bases = vec![BASE.parse().unwrap()];
    let site = TestSite::loading(open_store(folder), settings);
    turtle.inspect(|turtle| site.load("urn:main", turtle));
    site
}

#[test]
fn the_index_is_kept_over_a_restart_and_rebuilt_if_it_is_behind_or_damaged() {
    let folder = tempfile::tempdir().unwrap();
    let search = |turtle, text| {
        let site = reopen(folder.path(), turtle);
        site.site.set_ready().unwrap();
        found(&site, text)
    };
    let segments = || {
        let paths = fs::read_dir(folder.path().join("search"))
            .unwrap()
            .map(|entry| entry.unwrap().path());
        Vec::from_iter(paths.filter(|path| path.extension().is_some_and(|end| end == "term")))
    };
    assert_eq!(search(Some(":a rdfs:label 'apple' ."), "apple"), "a");
    let built = segments();
    assert_eq!((search(None, "apple"), segments()), ("a".to_owned(), built));

    drop(reopen(folder.path(), Some(":b rdfs:label 'apple' .")));
    assert_eq!(search(None, "apple"), "b");

    for path in segments() {
        let mut bytes = fs::read(&path).unwrap();
        bytes[..40].fill(0xff);
        fs::write(path, bytes).unwrap();
    }
    assert_eq!(search(None, "apple"), "b");
}

fn index_file(folder: &Path, ending: &str) -> PathBuf {
    let entries = fs::read_dir(folder.join("search")).unwrap();
    let mut paths = entries.map(|entry| entry.unwrap().path());
    paths
        .find(|path| path.to_str().unwrap().ends_with(ending))
        .unwrap()
}

fn cut(path: &Path, length: impl Fn(usize) -> usize) {
    let bytes = fs::read(path).unwrap();
    fs::write(path, &bytes[..length(bytes.len())]).unwrap();
}

/// Flips the lowest bit of the byte that `place` picks.
fn flip(path: &Path, place: impl Fn(&[u8]) -> usize) {
    let mut bytes = fs::read(path).unwrap();
    let at = place(&bytes);
    bytes[at] ^= 1;
    fs::write(path, bytes).unwrap();
}

#[test]
fn an_index_with_any_file_lost_or_damaged_is_rebuilt() {
    let damages: [fn(&Path); 5] = [
        |path| fs::remove_file(path).unwrap(),
        |path| cut(path, |_| 0),
        |path| cut(path, |_| 5),
        |path| cut(path, |length| length / 2),
        |path| flip(path, |bytes| bytes.len() / 2),
    ];
    let fruit = ":a rdfs:label 'apple' . :b rdfs:label 'apple pie' .";
    for ending in "meta.json .managed.json .term .idx .pos .store .fast .fieldnorm .del".split(' ')
    {
        for (number, damage) in damages.iter().enumerate() {
            let folder = tempfile::tempdir().unwrap();
            let site = reopen(
                folder.path(),
                Some(&format!("{fruit} :c rdfs:label 'quince' .")),
            );
            site.site.set_ready().unwrap();
            assert_eq!(found(&site, "quince"), "c");
            site.load("urn:main", fruit);
            assert_eq!(found(&site, "quince"), "");
            drop(site);
            drop(open_store(folder.path()));
            damage(&index_file(folder.path(), ending));

            let site = reopen(folder.path(), None);
            site.site.set_ready().unwrap();

            let answers = ["apple", "quince"].map(|text| found(&site, text));
            assert_eq!(answers, ["a b", ""], "damage {number} to {ending}");
        }
    }
}

#[test]
fn damage_that_leaves_the_list_of_segments_readable_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let site = reopen(
        folder.path(),
        Some(":a rdfs:label 'fig' . :b rdfs:label 'quince' ."),
    );
    site.site.set_ready().unwrap();
    assert_eq!(found(&site, "quince"), "b");
    site.load("urn:main", ":a rdfs:label 'fig' . :b rdfs:label 'plum' .");
    assert_eq!(found(&site, "quince"), "");
    drop(site);
    drop(open_store(folder.path()));

    // The one deletion becomes none.
    let count = b"\"num_deleted_docs\": 1";
    flip(&folder.path().join("search/meta.json"), |bytes| {
        let start = bytes.windows(count.len()).position(|part| part == count);
        start.unwrap() + count.len() - 1
    });

    let site = reopen(folder.path(), None);
    site.site.set_ready().unwrap();
    assert_eq!(["quince", "plum"].map(|text| found(&site, text)), ["", "b"]);
}

#[cfg(unix)]
#[test]
fn searches_go_on_while_the_index_cannot_be_written_and_it_catches_up_afterwards() {
    let site = TestSite::new(":a rdfs:label 'apple' . :b rdfs:label 'apple pie' .");
    assert_eq!(found(&site, "apple"), "a b");
    let folder = site.store.folder().join("search");
    fs::remove_dir_all(&folder).unwrap();
    fs::write(&folder, "in the way").unwrap();

    site.load(
        "urn:main",
        ":a rdfs:label 'apple' . :c rdfs:label 'apple tart' .",
    );
    let meanwhile = site.get("/-/search?q=apple").json();
    assert_eq!(meanwhile["complete"], false);
    assert_eq!(meanwhile["results"].as_array().unwrap().len(), 1);

    fs::remove_file(&folder).unwrap();
    assert_eq!(found(&site, "apple"), "a c");
}

#[test]
fn the_end_of_an_iri_is_an_exact_name_both_whole_and_split() {
    let site = TestSite::new(":DryRedWine a owl:Class .");
    for text in ["DryRedWine", "Dry Red Wine"] {
        let score = answer(&site, text, "")["results"][0]["score"].as_f64();
        assert!(score >= Some(85.0), "{text}");
    }
}

#[test]
fn a_type_may_have_a_prefix_unless_it_is_stored_as_it_is() {
    let site = TestSite::new(
        ":a a skos:Concept ; rdfs:label 'bank' . :b a <geo:Place> ; rdfs:label 'bank' .",
    );
    assert_eq!(found_with(&site, "bank", "&type=skos:Concept"), "a");
    assert_eq!(found_with(&site, "bank", "&type=geo:Place"), "b");
    site.get("/-/search?q=bank&type=Concept")
        .assert_problem(400, "`type`");
}
