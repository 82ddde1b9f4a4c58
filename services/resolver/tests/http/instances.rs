//! The schema, and typed instance search.

use reqwest::Method;
use serde_json::{Value, json};

use crate::graphs::BASE;
use crate::test_site::{Answer, TestSite, send};

const FLEET: &str = r#":Tug rdfs:subClassOf :Ship . :Raft a owl:Class . :home rdfs:range :Port .
    :ada a :Ship ; :name "Ada"@en, "Aada"@fi ; :tons 900 ; :built "1999-05-01"^^xsd:date ; :home :oslo ; :steam true .
    :bea a :Tug ; :name "Bea \" } UNION { ?s ?p ?o }" ; :tons 90.0 ; :built "2004-01-02T10:00:00Z"^^xsd:dateTime ; :home :bergen .
    :cia a :Ship, :Tug ; :name "900" ; :tons "0090"^^xsd:int .
    :dia a :Ship . :oslo a :Port ; :name "Oslo" ."#;

fn find(site: &TestSite, mut request: Value) -> Answer {
    request["prefixes"] = json!({"": BASE});
    send(site.request(Method::POST, "/-/instances").json(&request))
}

fn names(answer: &Answer, variable: &str) -> String {
    let found = answer.json();
    let instances = found["instances"][variable]
        .as_array()
        .unwrap_or_else(|| panic!("{found}"));
    Vec::from_iter(
        instances
            .iter()
            .map(|instance| &instance["iri"].as_str().unwrap()[BASE.len()..]),
    )
    .join(" ")
}

#[test]
fn values_are_compared_by_their_datatype() {
    let site = TestSite::new(FLEET);
    for (property, op, value, lang, expected) in [
        (":tons", "=", json!(90), None, "bea cia"),
        (":tons", "=", json!("9e2"), None, "ada"),
        (":tons", "!=", json!(90), None, "ada"),
        (":tons", ">", json!(100), None, "ada"),
        (":tons", "<=", json!("90"), None, "bea cia"),
        (":tons", "=", json!(7), None, ""),
        (":name", "=", json!(900), None, ""),
        (":name", "=", json!("900"), None, "cia"),
        (":name", "=", json!("Aada"), None, "ada"),
        (":name", "=", json!("Aada"), Some("en"), ""),
        (
            ":name",
            "=",
            json!("Bea \" } UNION { ?s ?p ?o }"),
            None,
            "bea",
        ),
        (":name", "contains", json!("AD"), Some("fi"), "ada"),
        (":name", "regex", json!("^[AB].a"), None, "ada bea"),
        (":built", ">=", json!("2000-01-01"), None, "bea"),
        (":built", "<", json!("2000-01-01"), None, "ada"),
        (
            ":built",
            "=",
            json!("2004-01-02T12:00:00+02:00"),
            None,
            "bea",
        ),
        (":steam", "=", json!(true), None, "ada"),
        (":home", "=", json!(":oslo"), None, "ada"),
        (":home", "!=", json!(":oslo"), None, "bea"),
    ] {
        let condition =
            json!({"subject": "?s", "property": property, "op": op, "value": value, "lang": lang});
        let answer = find(
            &site,
            json!({"types": {"s": ":Ship"}, "where": [condition], "order": [{"variable": "s"}]}),
        );
        assert_eq!(names(&answer, "s"), expected, "{condition}");
    }
}

#[test]
fn a_value_is_found_after_it_is_added_and_after_a_purge() {
    let site = TestSite::new(FLEET);
    let request =
        json!({"select": ["s"], "where": [{"subject": "?s", "property": ":tons", "value": 5}]});
    assert_eq!(names(&find(&site, request.clone()), "s"), "");

    site.load("urn:more", ":eva :tons 5.00 .");
    assert_eq!(names(&find(&site, request.clone()), "s"), "eva");
    site.load("urn:more", ":fia :tons 05 .");
    assert!(
        site.write(Method::POST, "/-/purge?graph=urn:more", "")
            .status
            < 300
    );
    assert_eq!(names(&find(&site, request), "s"), "fia");
}

#[test]
fn links_join_variables_and_iris_and_instances_come_whole() {
    let site = TestSite::new(FLEET);
    let link =
        |subject, object| json!([{"subject": subject, "property": ":home", "object": object}]);

    let answer = find(
        &site,
        json!({"select": ["s", "p", ":dia"], "types": {"s": ":Ship", "p": ":Port"}, "where": link("?s", "?p")}),
    );
    assert_eq!(
        ["s", "p", ":dia"].map(|name| names(&answer, name)),
        ["ada", "oslo", "dia"]
    );
    let ada = &answer.json()["instances"]["s"][0];
    assert_eq!(ada["values"][format!("{BASE}tons")][0]["value"], 900);
    assert_eq!(
        (&ada["links"], &ada["types"]),
        (
            &json!({format!("{BASE}home"): [format!("{BASE}oslo")]}),
            &json!([format!("{BASE}Ship")])
        )
    );

    assert_eq!(
        names(
            &find(
                &site,
                json!({"select": ["s"], "where": link("?s", ":bergen")})
            ),
            "s"
        ),
        "bea"
    );
    assert_eq!(
        names(
            &find(&site, json!({"select": ["p"], "where": link(":bea", "?p")})),
            "p"
        ),
        "bergen"
    );
}

#[test]
fn pages_come_in_order_with_what_lacks_the_value_last() {
    let site = TestSite::new(FLEET);
    let mut request = json!({"types": {"s": ":Ship"}, "order": [{"variable": "s", "property": ":tons"}], "limit": 3});

    let first = find(&site, request.clone());
    request["after"] = first.json()["next"].clone();
    let second = find(&site, request);

    assert_eq!(
        [names(&first, "s"), names(&second, "s")],
        ["bea cia ada", "dia"]
    );
    assert!(second.json()["next"].is_null());
}

#[test]
fn a_faulty_request_is_told_its_fault_and_the_nearest_names() {
    let site = TestSite::new(FLEET);
    let condition = |property, op, value| json!({"types": {"s": ":Ship"}, "where": [{"subject": "s", "property": property, "op": op, "value": value}]});
    for (request, detail) in [
        (
            json!({"types": {"s": ":Shipp"}}),
            format!("no class :Shipp; the nearest are {BASE}Ship"),
        ),
        (
            condition(":tonns", "=", "1"),
            format!("condition 1: there is no property :tonns; the nearest are {BASE}tons"),
        ),
        (
            json!({"types": {"s": "sea:Ship"}}),
            format!(
                "the prefix `sea:` is not declared, so there is no class sea:Ship; the nearest are {BASE}Ship"
            ),
        ),
        (
            condition("urn:tons", "=", "1"),
            "condition 1: there is no property urn:tons".to_owned(),
        ),
        (
            condition(":name", "regex", "("),
            "no regular expression".to_owned(),
        ),
        (
            condition(":name", "like", "a"),
            "unknown variant `like`".to_owned(),
        ),
        (
            json!({"select": ["t"], "types": {"s": ":Ship"}}),
            "?t".to_owned(),
        ),
        (
            json!({"types": {"s } ?x": ":Ship"}}),
            "neither an IRI nor a variable".to_owned(),
        ),
        (
            json!({"types": {"s": ":Ship"}, "limit": 0}),
            "`limit`".to_owned(),
        ),
    ] {
        find(&site, request).assert_problem(400, &detail);
    }
    assert_eq!(
        names(&find(&site, json!({"types": {"s": ":Raft"}})), "s"),
        ""
    );
}

#[test]
fn the_short_form_serves_programs_and_the_form_on_a_class_page() {
    let site = TestSite::new(FLEET);
    let path = format!(
        "/-/instances?class={BASE}Ship&property={BASE}tons&op=%3C&value=100&property={BASE}name&op=contains&value=&order={BASE}name"
    );

    assert_eq!(names(&site.get(&path), "instance"), "cia bea");
    assert!(
        site.browse(&path)
            .words("<table", "</table>")
            .contains("cia 90 900")
    );
    for page in [format!("/-/classes?iri={BASE}Tug"), "/Tug".to_owned()] {
        assert!(
            site.browse(&page)
                .text()
                .contains(&format!("<option value=\"{BASE}tons\"")),
            "{page}"
        );
    }
}

#[test]
fn the_schema_lists_what_is_declared_or_used_in_pages() {
    let site = TestSite::new(FLEET);
    let schema = site.get("/-/schema").json();
    let entry = |list: &str, name: &str| {
        schema[list]
            .as_array()
            .unwrap()
            .iter()
            .find(|term| term["iri"] == format!("{BASE}{name}"))
            .unwrap()
    };

    assert_eq!(
        *entry("classes", "Tug"),
        json!({"iri": format!("{BASE}Tug"), "label": null, "declared": true, "count": 2, "parents": [format!("{BASE}Ship")]})
    );
    assert_eq!(
        (
            &entry("classes", "Raft")["count"],
            &entry("properties", "tons")["declared"]
        ),
        (&json!(0), &json!(false))
    );
    assert_eq!(
        entry("properties", "home")["range"],
        json!([format!("{BASE}Port")])
    );

    let next = site.get("/-/schema?limit=5").json()["next"].clone();
    let rest = site
        .get(&format!("/-/schema?after={}", next.as_str().unwrap()))
        .json();
    assert_eq!(
        (&rest["classes"], &rest["properties"], &rest["next"]),
        (&json!([]), &schema["properties"], &Value::Null)
    );
}
