//! `/-/label` and `/-/labels`.

use reqwest::Method;
use serde_json::json;

use crate::graphs::BASE;
use crate::test_site::{TestSite, send};

#[test]
fn a_missing_language_gets_the_same_fallback_in_every_view() {
    let site = TestSite::new(":a rdfs:label 'es'@es, 'cs'@cs, 'en'@en . :b :p :a .");
    let russian = [("Accept-Language", "ru")];

    assert_eq!(
        site.get_with(&format!("/-/label?iri={BASE}a"), &russian)
            .json(),
        json!({"iri": format!("{BASE}a"), "label": "en", "lang": "en", "via": null,
            "property": "http://www.w3.org/2000/01/rdf-schema#label"})
    );
    for page in ["/a.html", "/b.html"] {
        let text = site.get_with(page, &russian).text();
        assert!(text.contains("lang=\"en\" dir=\"auto\">en<"), "{text}");
    }
}

#[test]
fn the_parameter_comes_before_the_header() {
    let site = TestSite::new(":a rdfs:label 'fi'@fi, 'sv'@sv-FI, 'en'@en .");
    let label = |query: &str| {
        let path = format!("/-/label?iri={BASE}a{query}");
        site.get_with(&path, &[("Accept-Language", "de, sv;q=0.8, fi;q=0.5")])
            .json()["label"]
            .take()
    };

    assert_eq!(label(""), "sv");
    assert_eq!(label("&lang=no,FI"), "fi");
}

#[test]
fn every_kind_of_label_is_found() {
    let site = TestSite::new(
        ":plain rdfs:label 'plain' .
        :both rdfs:label 'second'@en ; skos:prefLabel 'first'@en .
        :xl xl:prefLabel [ xl:literalForm 'xl'@en ] .
        :mistaken rdf:label 'mistaken' .
        :alt skos:altLabel 'alt'@en .
        :foreign skos:altLabel 'alt'@en ; rdfs:label 'foreign'@de .
        :none :p 1 .",
    );
    for name in ["plain", "xl", "mistaken", "alt", "foreign"] {
        assert_eq!(site.label(&format!("{name}&lang=en")), name);
    }
    assert_eq!([site.label("both"), site.label("none")], ["first", "-"]);
}

#[test]
fn the_properties_and_the_sites_language_can_be_set() {
    let site = TestSite::configured(
        ":a :title 'en'@en, 'fi'@fi ; rdfs:label 'x' .",
        |settings| {
            settings.labels.properties = vec![format!("{BASE}title")];
            settings.labels.language = "FI".to_owned();
        },
    );

    assert_eq!(site.label("a"), "fi");
}

#[test]
fn a_member_of_the_same_as_set_lends_a_label() {
    let site = TestSite::new(":a rdfs:label 'own'@en . o:b owl:sameAs :a ; rdfs:label 'lent'@fi .");
    let answer = site.get(&format!("/-/label?iri={BASE}a&lang=fi,en")).json();

    assert_eq!(answer["label"], "lent");
    assert_eq!(answer["via"], "https://other.example/b");
    assert_eq!(site.label("a&lang=en,fi"), "own");
}

#[test]
fn a_batch_answers_for_each_iri_up_to_its_limit() {
    let site = TestSite::new(":a rdfs:label 'en'@en, 'fi'@fi .");
    let post = |body| send(site.request(Method::POST, "/-/labels").json(&body));
    let a = format!("{BASE}a");

    let labels =
        post(json!({"iris": [a, "urn:none", "no IRI"], "lang": "fi"})).json()["labels"].take();
    assert_eq!(labels[&a]["label"], "fi");
    assert_eq!(
        labels
            .as_object()
            .unwrap()
            .values()
            .filter(|v| v.is_null())
            .count(),
        2
    );
    assert_eq!(post(json!({"iris": vec![&a; 10_000]})).status, 200);
    post(json!({"iris": vec![&a; 10_001]})).assert_problem(413, "10000");
    post(json!({"iri": a})).assert_problem(400, "missing field `iris`");
}

#[test]
fn look_ups_find_an_iri_under_its_other_spelling() {
    let site = TestSite::new("<caf%C3%A9> rdfs:label 'Café' ; owl:sameAs o:b .");

    assert_eq!(
        [site.label("café"), site.members("café")],
        ["Café", "caf%C3%A9 b"]
    );
    assert_eq!(site.label("café%23other"), "-");
}
