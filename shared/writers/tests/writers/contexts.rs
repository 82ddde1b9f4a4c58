//! JSON-LD in the publisher's own terms.

use std::collections::HashMap;

use lodeway_writers::{PublisherContext, Style, Syntax};
use serde_json::{Value, json};

use crate::documents::{assert_holds, describe, quads};

const CONTEXT: &str = r#"{ "@context": {
    "@vocab": "http://example.org/shop#", "id": "@id", "geo": "http://example.org/geo#",
    "title": { "@id": "http://www.w3.org/2000/01/rdf-schema#label", "@container": "@language" }
} }"#;

fn style(json: &str, url: Option<&str>, remote: &[(&str, &str)]) -> Style {
    let remote = remote
        .iter()
        .map(|&(url, text)| (url.into(), text.into()))
        .collect();
    Style {
        context: Some(PublisherContext::new(json, url, &remote).unwrap()),
        ..Style::default()
    }
}

fn compacted(trig: &str, style: &Style) -> Value {
    serde_json::from_str(&describe(&quads(trig), Syntax::JsonLd, style)).unwrap()
}

#[test]
fn a_context_with_a_url_is_named_by_it() {
    let style = style(CONTEXT, Some("https://example.org/context"), &[]);
    assert_eq!(
        compacted(
            r#"<urn:tea> a :Drink; rdfs:label "Tea"@en, "Tee"@de; :cups +1 ."#,
            &style
        ),
        json!({
            "@context": "https://example.org/context",
            "id": "urn:tea",
            "@type": "Drink",
            "title": { "de": "Tee", "en": "Tea" },
            "cups": { "@value": "+1", "@type": "http://www.w3.org/2001/XMLSchema#integer" },
        })
    );
}

#[test]
fn a_context_may_refer_to_one_that_is_supplied() {
    let json = r#"["https://example.org/context", { "n": "http://example.org/shop#name" }]"#;
    let document = compacted(
        r#"<urn:a> :name "A" ."#,
        &style(json, None, &[("https://example.org/context", CONTEXT)]),
    );
    assert_eq!(
        (&document["id"], &document["n"]),
        (&json!("urn:a"), &json!("A"))
    );
    assert_eq!(document["@context"][0], "https://example.org/context");

    let error = PublisherContext::new(json, None, &HashMap::new()).unwrap_err();
    assert!(
        error.to_string().contains("https://example.org/context"),
        "{error}"
    );
}

#[test]
fn invalid_contexts_are_refused() {
    let deep = "[".repeat(100_000);
    for json in ["{", "1", r#"{ "a": "b:x", "b": "a:x" }"#, &deep] {
        assert!(PublisherContext::new(json, None, &HashMap::new()).is_err());
    }
}

#[test]
fn a_context_that_includes_itself_does_not_hang() {
    let json = r#"{ "@context": "https://example.org/loop" }"#;
    let remote = HashMap::from([("https://example.org/loop".to_owned(), json.to_owned())]);
    drop(PublisherContext::new(json, None, &remote));
}

#[test]
fn an_iri_that_the_context_would_capture_brings_back_the_generated_context() {
    let quads = quads("<urn:a> :at <geo:1,2> .");
    let text = describe(&quads, Syntax::JsonLd, &style(CONTEXT, None, &[]));
    assert_eq!(text, describe(&quads, Syntax::JsonLd, &Style::default()));
}

#[test]
fn a_very_large_description_is_not_compacted() {
    let values: Vec<_> = (0..3000).map(|number| number.to_string()).collect();
    let document = compacted(
        &format!("<urn:a> :p {} .", values.join(",")),
        &style(CONTEXT, None, &[]),
    );
    assert_eq!(document["@id"], "urn:a");
}

#[test]
fn the_deepest_nesting_and_twin_blank_nodes_are_compacted() {
    let links: String = (0..40)
        .map(|n| format!("_:c{n} :p _:c{} .", n + 1))
        .collect();
    let quads = quads(&format!(
        "<urn:a> :p _:c0; :q _:x, _:y . {links} _:v :p 1 . _:w :p 1 ."
    ));
    let text = describe(&quads, Syntax::JsonLd, &style(CONTEXT, None, &[]));
    assert!(text.contains("@vocab"));
    assert_holds(&text, Syntax::JsonLd, &quads);
}

#[test]
fn a_style_can_be_shared_between_threads() {
    fn is_shareable(_: impl Send + Sync) {}
    is_shareable(Style::default());
}
