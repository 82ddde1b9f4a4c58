//! The Reconciliation API. `check_reconciliation.py` holds its answers to the published schemas.

use reqwest::Method;
use serde_json::{Value, json};

use crate::graphs::BASE;
use crate::test_site::{Answer, TestSite, send};

const TOWNS: &str = ":fr a :Town, :Capital ; rdfs:label 'Paris' ; :country :france ; :code '075' ;
        :people 2100000 ; :area 105.40 ; skos:altLabel 'Pariisi'@fi, 'Parigi'@it ;
        :counted '2020-01-01T00:00:00Z'^^xsd:dateTime ; :founded '0052-01-01'^^xsd:date .
    :tx a :Town ; rdfs:label 'Paris' ; :country :usa ; :people 24000 .
    <myth#a&b> a :Hero ; rdfs:label 'Paris' ; rdfs:comment 'Of Troy' .
    :france rdfs:label 'France' . :usa rdfs:label 'United States' .";

fn post(site: &TestSite, field: &str, value: &Value) -> Answer {
    send(
        site.request(Method::POST, "/-/reconcile")
            .form(&[(field, value.to_string())]),
    )
}

#[test]
fn a_match_is_claimed_only_when_types_and_properties_leave_one_candidate() {
    let site = TestSite::new(TOWNS);
    let iri = |name: &str| format!("{BASE}{name}");
    let with = |name, value: Value| json!([{"pid": iri(name), "v": value}]);
    for (query, first, is_match) in [
        (json!({"query": "paris", "limit": 1}), "fr", false),
        (json!({"query": "france"}), "france", true),
        (json!({"query": "frnace"}), "france", false),
        (
            json!({"query": "paris", "type": iri("Hero"), "type_strict": "should"}),
            "myth#a&b",
            true,
        ),
        (
            json!({"query": "paris", "type": [iri("Town"), iri("Capital")], "type_strict": "all"}),
            "fr",
            true,
        ),
        (
            json!({"query": "paris", "properties": with("country", json!("united states"))}),
            "tx",
            true,
        ),
        (
            json!({"query": "paris", "properties": with("country", json!({"id": iri("usa")}))}),
            "tx",
            true,
        ),
        (
            json!({"query": "paris", "properties": with("people", json!([1, 24000.0]))}),
            "tx",
            true,
        ),
        (
            json!({"query": "france", "properties": with("code", json!("1"))}),
            "france",
            false,
        ),
        (
            json!({"properties": with("code", json!("075"))}),
            "fr",
            true,
        ),
        (
            json!({"properties": with("people", json!(24000))}),
            "tx",
            true,
        ),
        (
            json!({"properties": with("country", json!("France"))}),
            "fr",
            true,
        ),
    ] {
        let best = post(&site, "queries", &json!({"q": query})).json()["q"]["result"][0].take();
        assert_eq!(
            (&best["id"], &best["match"]),
            (&json!(iri(first)), &json!(is_match)),
            "{query}"
        );
    }
}

#[test]
fn extension_gives_each_value_in_the_type_that_holds_it_exactly() {
    let site = TestSite::new(TOWNS);
    let alt = "http://www.w3.org/2004/02/skos/core#altLabel".to_owned();
    let own = |name| format!("{BASE}{name}");
    for (property, settings, expected) in [
        (own("code"), json!({}), json!([{"str": "075"}])),
        (own("people"), json!({}), json!([{"int": 2_100_000}])),
        (own("area"), json!({}), json!([{"float": 105.4}])),
        (
            own("counted"),
            json!({}),
            json!([{"date": "2020-01-01T00:00:00Z"}]),
        ),
        (own("founded"), json!({}), json!([{"str": "0052-01-01"}])),
        (
            own("country"),
            json!({}),
            json!([{"id": own("france"), "name": "France"}]),
        ),
        (
            own("country"),
            json!({"content": "id"}),
            json!([{"str": own("france")}]),
        ),
        (own("unknown"), json!({}), json!([])),
        (
            alt.clone(),
            json!({"lang": "fi"}),
            json!([{"str": "Pariisi"}]),
        ),
        (alt, json!({"limit": "1"}), json!([{"str": "Pariisi"}])),
    ] {
        let query =
            json!({"ids": [own("fr")], "properties": [{"id": property, "settings": settings}]});
        assert_eq!(
            post(&site, "extend", &query).json()["rows"][own("fr")][&property],
            expected
        );
    }
}

#[test]
fn suggestions_proposals_and_previews_come_from_the_data() {
    let site = TestSite::new(TOWNS);
    post(&site, "queries", &json!({}));
    let first = |path: &str, list: &str| {
        site.get(&format!("/-/reconcile/{path}")).json()[list][0]["name"].clone()
    };

    assert_eq!(
        first("suggest/entity?prefix=uni", "result"),
        "United States"
    );
    assert_eq!(
        first("suggest/entity?prefix=uni&cursor=1", "result"),
        Value::Null
    );
    assert_eq!(first("suggest/type?prefix=her", "result"), "Hero");
    assert_eq!(first("suggest/property?prefix=peo", "result"), "people");
    assert_eq!(
        first(&format!("properties?type={BASE}Town"), "properties"),
        "label"
    );
    for id in ["myth%23a%26b", "myth%23a&b"] {
        let preview = site.get(&format!("/-/reconcile/preview?id={BASE}{id}"));
        assert_eq!(preview.words("<h1", "<p class=\"iri"), "Paris Hero Of Troy");
    }
}

#[test]
fn a_faulty_or_vast_batch_is_refused_with_the_cause() {
    let site = TestSite::new(TOWNS);
    let vast = Value::from_iter((0..1_001).map(|n| (n.to_string(), json!({"query": "a"}))));
    post(&site, "queries", &vast).assert_problem(413, "the limit is 1000");
    post(&site, "queries", &json!({"q1": {"limit": 1}})).assert_problem(400, "\"q1\" needs");
    post(&site, "queries", &json!({"q1": {"qeury": "a"}}))
        .assert_problem(400, "unknown field `qeury`");
    post(&site, "other", &json!({})).assert_problem(400, "`queries` or `extend`");
    let extend = json!({"ids": vec!["a"; 50_001], "properties": []});
    post(&site, "extend", &extend).assert_problem(413, "50000 cells");
}

#[test]
fn types_and_properties_may_have_a_prefix() {
    let site = TestSite::new(
        ":a a skos:Concept ; rdfs:label 'bank' ; skos:notation 'B1' . :b rdfs:label 'bank' .",
    );
    for query in [
        json!({"query": "bank", "type": "skos:Concept"}),
        json!({"properties": [{"pid": "skos:notation", "v": "B1"}]}),
    ] {
        let answer = post(&site, "queries", &json!({"q": query})).json();
        let first = &answer["q"]["result"][0];
        assert_eq!(first["id"], format!("{BASE}a"));
        assert_eq!(first["match"], true);
    }
}
