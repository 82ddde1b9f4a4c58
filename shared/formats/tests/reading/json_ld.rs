use crate::outcome::{read, reader, refusal, try_read};
use lodeway_formats::{ContextLoader, ErrorKind, LoadedContext};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Serves one context at `http://e.org/context`.
pub(crate) struct OneContext {
    json: String,
    loads: AtomicUsize,
}

impl OneContext {
    pub(crate) fn new(context: &str) -> Arc<Self> {
        Arc::new(Self {
            json: format!(r#"{{"@context": {context}}}"#),
            loads: 0.into(),
        })
    }
}

impl ContextLoader for OneContext {
    fn load(&self, url: &str) -> Result<LoadedContext, String> {
        self.loads.fetch_add(1, Relaxed);
        let context = LoadedContext {
            url: url.to_owned(),
            json: self.json.clone().into(),
        };
        (url == "http://e.org/context")
            .then_some(context)
            .ok_or("404".to_owned())
    }
}

/// The nodes start on line 1.
fn graph(nodes: &str) -> String {
    format!(r#"{{"@context": {{"@vocab": "http://e.org/"}}, "@graph": [{nodes}]}}"#)
}

#[test]
fn a_bad_term_costs_one_triple_and_is_reported_with_its_line() {
    for bad in [
        r#""q": {"@id": "b c"}"#,
        r#""q r": 1"#,
        r#""@type": "B C""#,
        r#""q": {"@value": "x", "@language": "en_US"}"#,
        r#""q": {"@value": "x", "@type": "http://e.org/b c"}"#,
    ] {
        let outcome = read(
            "a.jsonld",
            graph(&format!("{{\"@id\": \"a\",\n\"p\": 1,\n{bad},\n\"r\": 2}}")),
        );
        outcome
            .assert_graph(":a :p 1 ; :r 2 .")
            .assert_faults(&[3], &[]);
    }
}

#[test]
fn what_the_specification_drops_is_refused_when_strict_and_reported_when_conforming() {
    let text = graph(r#"{"@id": "a", "p": [1, {"@id": "b c"}]}"#);
    refusal(&reader("a.jsonld").strict(true), &text, ErrorKind::Syntax);
    let outcome = try_read(&reader("a.jsonld").conforming(), text).unwrap();
    outcome.assert_graph(":a :p 1 .").assert_faults(&[1], &[]);
}

#[test]
fn a_malformed_value_costs_one_triple_and_is_reported_at_its_node() {
    for bad in [
        r#"{"@value": []}"#,
        r#"{"@value": 1, "@language": "en"}"#,
        r#"{"@value": "x", "@type": "_:t"}"#,
    ] {
        let text = graph(&format!(
            "{{\"@id\": \"a\", \"p\": 1}},\n{{\"@id\": \"b\", \"p\": [{bad}, 2]}}"
        ));
        read("a.jsonld", &text)
            .assert_graph(":a :p 1 . :b :p 2 .")
            .assert_faults(&[2], &[]);
        let error = refusal(&reader("a.jsonld").strict(true), text, ErrorKind::Syntax);
        assert_eq!(error.line(), Some(2));
    }
}

#[test]
fn keys_that_no_context_maps_are_ignored_with_all_below_them() {
    let text = r#"{"@id": "a", "http://e.org/p": 1, "x": 2, "y": {"http://e.org/p": 3}}"#;
    for strict in [false, true] {
        let outcome = try_read(&reader("a.jsonld").strict(strict), text).unwrap();
        outcome.assert_graph(":a :p 1 .").assert_faults(&[], &[]);
    }
}

#[test]
fn odd_language_tags_and_blank_node_identifiers_are_kept() {
    let text = graph(
        r#"{"@id": "_:a b", "p": {"@value": "x", "@language": "EN-averylongsubtag"}},
           {"@id": "_:a:b", "q": {"@id": "_:a b"}}"#,
    );
    let outcome = try_read(&reader("a.jsonld").strict(true), text).unwrap();
    outcome.assert_graph("_:a :p 'x'@en-averylongsubtag . [] :q _:a .");
    let written: String = outcome
        .quads
        .iter()
        .map(|quad| format!("{quad} .\n"))
        .collect();
    read("a.nt", written).assert_faults(&[], &[]);
}

#[test]
fn a_remote_context_without_a_loader_says_how_to_supply_it() {
    let text = r#"{"@context": "http://e.org/context", "p": 1}"#;
    let message = refusal(&reader("a.jsonld"), text, ErrorKind::Context).to_string();
    assert!(
        message.contains("http://e.org/context") && message.contains("[contexts]"),
        "{message}"
    );
}

#[test]
fn a_loaders_failure_is_passed_on() {
    let reader = reader("a.jsonld").contexts(OneContext::new("{}"));
    let message = refusal(&reader, r#"{"@context": "other"}"#, ErrorKind::Context).to_string();
    assert!(message.ends_with("<http://e.org/other>: 404"), "{message}");
}

#[test]
fn a_context_is_loaded_once_for_all_the_parts_of_a_document() {
    let loader = OneContext::new(r#"{"@vocab": "http://e.org/"}"#);
    let node = format!(r#"{{"@id": "_:n", "p": "{}"}}"#, "x".repeat(1000));
    let text = format!(
        r#"{{"@graph": [{}], "@id": "g", "@context": "context"}}"#,
        vec![node; 3000].join(",")
    );
    let outcome = try_read(&reader("a.jsonld").contexts(loader.clone()), text).unwrap();
    outcome.assert_graph(&format!(":g {{ [] :p '{}' }}", "x".repeat(1000)));
    assert_eq!(
        (outcome.report.statements, loader.loads.load(Relaxed)),
        (3000, 1)
    );
}

#[test]
fn invalid_json_is_refused_with_its_line() {
    let nodes = format!(
        "{}{{\"p\": nope}}",
        format!("{{\"p\": \"{}\"}},\n", "x".repeat(1000)).repeat(2000)
    );
    assert_eq!(
        refusal(&reader("a.jsonld"), graph(&nodes), ErrorKind::Syntax).line(),
        Some(2001)
    );
}

#[test]
fn a_document_that_stops_anywhere_is_cut_short() {
    let text = graph(r#"{"@id": "a", "p": ["}]\"", 12]}"#);
    for length in 1..text.len() {
        refusal(&reader("a.jsonld"), &text[..length], ErrorKind::CutShort);
    }
}
