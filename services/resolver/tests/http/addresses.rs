//! From URLs to IRIs, and back.

use lodeway_resolver::Settings;
use lodeway_store::Store;
use reqwest::Url;

use crate::graphs::BASE;
use crate::test_site::TestSite;

#[test]
fn a_resource_is_found_under_any_spelling_and_keeps_its_own() {
    let site = TestSite::new("<æ> :p 1 . <%C3%B8> :p 2 .");

    site.get("/%C3%A6").assert_graph("<æ> :p 1 .");
    site.get("/%c3%b8").assert_graph("<%C3%B8> :p 2 .");
    let lookup = format!("/-/resource?iri={BASE}%C3%B8");
    site.get(&lookup).assert_graph("<%C3%B8> :p 2 .");
}

#[test]
fn reserved_characters_are_never_decoded() {
    let names = ["a+b", "a%2Fb", "a/b", "a/", "a"];
    let statement = |name: &str| format!("<{name}> :name '{name}' .");
    let site = TestSite::new(&names.map(statement).concat());

    for name in names {
        site.get(&format!("/{name}")).assert_graph(&statement(name));
    }
    assert_eq!(site.get("/a%2Bb").status, 404);
    assert_eq!(
        site.get("/a/").header("Content-Location"),
        "../a/?format=ttl"
    );
}

#[test]
fn a_stored_query_string_is_matched_before_our_parameters() {
    let site = TestSite::new("<a?id=1> :p 1 . <a?format=nt> :p 2 . :a :p 3 .");

    site.get("/a?id=1").assert_graph("<a?id=1> :p 1 .");
    site.get("/a?id=1&format=jsonld")
        .assert_graph("<a?id=1> :p 1 .");
    site.get("/a?format=nt")
        .assert_graph("<a?format=nt> :p 2 .");
    site.get("/a?utm_source=x").assert_graph(":a :p 3 .");
}

#[test]
fn behind_a_proxy_every_link_stays_under_the_public_sub_path() {
    let base = "https://data.example/beta/ld/";
    let data = "<beta/ld/id/a> <beta/ld/p> <beta/ld/id/deep/b>, <beta/ld/> .";
    let site = TestSite::configured(data, |s| s.bases = vec![base.parse().unwrap()]);
    let page = site.get_with("/id/a", &[("Host", "backend:81"), ("Accept", "text/html")]);
    page.assert_graph(data);

    let (text, seen_at) = (page.text(), Url::parse(&format!("{base}id/a")).unwrap());
    let hrefs = text
        .split("href=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next());
    let headers = page
        .header("Link")
        .split('<')
        .skip(1)
        .filter_map(|l| l.split('>').next());
    let links = hrefs
        .chain(headers)
        .chain([page.header("Content-Location")]);
    let targets: Vec<String> = (links.filter(|link| !link.starts_with("data:")))
        .map(|link| seen_at.join(link).unwrap().into())
        .collect();
    assert!(
        targets.iter().all(|url| url.starts_with(base)),
        "{targets:?}"
    );
    assert!(targets.contains(&format!("{base}id/deep/b")));
}

#[test]
fn the_host_header_picks_among_several_bases() {
    let site = TestSite::configured(":a :p 1 . o:a :p 2 .", |settings| {
        settings
            .bases
            .push("https://other.example/".parse().unwrap());
    });

    site.get_with("/a", &[("Host", "other.example")])
        .assert_graph("o:a :p 2 .");
    site.get("/a").assert_graph(":a :p 1 .");
}

#[test]
fn the_data_gives_the_base_once_and_later_data_never_moves_it() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let site = TestSite::loading(store.clone(), Settings::default());
    site.harvest("https://other.example/", "o:a :p 1 . o:b :p 1 . o:c :p 1 .");
    site.load("urn:first", ":a :p 1 . :b :p 1 . o:a :p 1 .");
    site.site.set_ready().unwrap();
    site.load("urn:later", "o:a :p 1 . o:b :p 1 . o:c :p 1 . o:d :p 1 .");
    drop(site);

    let site = TestSite::loading(store, Settings::default());
    site.site.set_ready().unwrap();
    assert_eq!(site.site.bases(), [BASE]);
}

#[test]
fn moved_and_retired_iris_come_before_the_data() {
    let site = TestSite::configured("<old/a> :p 1 . :dead :p 1 .", |settings| {
        settings.moved = vec![
            (format!("{BASE}old/*"), format!("{BASE}new/*")),
            (format!("{BASE}left"), "https://other.example/æ".to_owned()),
        ];
        settings.gone = vec![format!("{BASE}dead")];
    });
    for (path, location) in [
        ("/old/a", "../new/a"),
        ("/old/a?format=nt", "../new/a?format=nt"),
        ("/left", "https://other.example/%C3%A6"),
    ] {
        let answer = site.get(path);
        assert_eq!((answer.status, answer.header("Location")), (301, location));
    }
    site.get("/dead").assert_problem(410, "retired");
    site.get("/dead.ttl").assert_problem(410, "retired");
}

#[test]
fn any_iri_can_be_looked_up() {
    let site = TestSite::new("<urn:isbn:1> :p 1 . :metrics :p 2 .");

    site.get("/-/resource?iri=urn:isbn:1")
        .assert_graph("<urn:isbn:1> :p 1 .");
    site.get(&format!("/-/resource?iri={BASE}metrics"))
        .assert_graph(":metrics :p 2 .");
    site.get("/-/resource?iri=urn:isbn:2")
        .assert_problem(404, "urn:isbn:2");
    site.get("/-/resource?iri=a%20b")
        .assert_problem(400, "absolute IRI");
    site.get("/-/resource")
        .assert_problem(400, "`iri` is missing");
}
