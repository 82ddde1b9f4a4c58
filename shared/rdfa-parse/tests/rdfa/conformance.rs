//! The RDFa test suite, and a large published page.
//!
//! A test is compared with its expected graph, which is stricter than its `ASK` query.

use std::fs;

use lodeway_rdfa_parse::{HostLanguage, Limits, parse};
use serde_json::Value;

use crate::graphs::{graph_of, html, turtle};

const SHARED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared");

/// A benchmark page made of many other tests. Its sample graph is not a sound answer: it keeps
/// apart lists that RDFa joins, and applies HTML5's `datetime` to XHTML 1. Its query decides.
const JUDGED_BY_QUERY: &str = "xhtml1/0295";

fn shared(path: &str) -> String {
    fs::read_to_string(format!("{SHARED}/{path}")).unwrap()
}

fn run_suite(folder: &str, extension: &str, host: HostLanguage, count: usize) {
    let manifest: Value = serde_json::from_str(&shared("suites/rdfa/manifest.jsonld")).unwrap();
    let lists = |test: &Value, key: &str, wanted: &str| {
        test[key]
            .as_array()
            .unwrap()
            .iter()
            .any(|item| item == wanted)
    };
    let tests = manifest["@graph"].as_array().unwrap().iter();
    let tests: Vec<_> = tests
        .filter(|test| lists(test, "versions", "rdfa1.1") && lists(test, "hostLanguages", folder))
        .collect();
    assert_eq!(tests.len(), count);

    let mut failures = Vec::new();
    for test in tests {
        let stem = format!(
            "test-cases/rdfa1.1/{folder}/{}",
            test["num"].as_str().unwrap()
        );
        let url = format!("http://rdfa.info/test-suite/{stem}.{extension}");
        let text = shared(&format!("suites/rdfa/{stem}.{extension}"));
        if host != HostLanguage::Html5 {
            assert_eq!(HostLanguage::of_xhtml(&text), host, "{stem}");
        }
        let found = graph_of(&parse(&text, &url, host, &Limits::default()).unwrap());
        if stem.ends_with(JUDGED_BY_QUERY) {
            let query = shared(&format!("suites/rdfa/{stem}.sparql"));
            assert!(query.trim_end().ends_with("ASK WHERE {?s ?p ?o}"));
            assert!(!found.is_empty(), "{stem}");
            continue;
        }
        let expected = turtle(&shared(&format!("suites/rdfa/{stem}.ttl")), &url);
        if found != expected {
            failures.push(format!("{stem}\nfound:\n{found}expected:\n{expected}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_html5_suite_passes() {
    run_suite("html5", "html", HostLanguage::Html5, 170);
}

#[test]
#[ignore = "needs ../shared"]
fn the_xhtml1_suite_passes() {
    run_suite("xhtml1", "xhtml", HostLanguage::Xhtml1, 181);
}

#[test]
#[ignore = "needs ../shared"]
fn the_xhtml5_suite_passes() {
    run_suite("xhtml5", "xhtml", HostLanguage::Xhtml5, 177);
}

#[test]
#[ignore = "needs ../shared"]
fn schema_org_is_read_whole() {
    let page = html(&shared("data/schemaorg/schema.rdfa"));
    assert_eq!(page.skipped, []);
    assert_eq!(graph_of(&page).len(), 8741);
}
