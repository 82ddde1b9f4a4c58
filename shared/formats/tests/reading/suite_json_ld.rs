//! The W3C's JSON-LD toRdf suite.

use crate::outcome::{beside, canonical, try_read};
use lodeway_formats::{ContextLoader, Format, LoadedContext, Reader};
use oxttl::NQuadsParser;
use serde_json::Value;
use std::{fs, sync::Arc};

const HOME: &str = "https://w3c.github.io/json-ld-api/tests/";

/// The tests that must fail, by reason.
#[rustfmt::skip]
const EXCEPTIONS: &[(&str, &[&str])] = &[
    ("optional: generalised RDF", &["t0118", "te075"]),
    ("optional: the rdfDirection option", &["tdi09", "tdi10", "tdi11", "tdi12"]),
    ("optional: the expandContext option", &["te077"]),
    ("asks for the JSON-LD 1.0 processing mode", &["tc029", "tep02", "ter21", "ter42", "ttn01"]),
    ("holds for JSON-LD 1.0 only", &["te026", "te071", "te115", "te116", "ter24", "ter32"]),
    ("oxjsonld leaves some dot segments in resolved IRIs", &["t0122", "t0123", "te062", "te091"]),
    ("oxjsonld misapplies a type-scoped context in a type map", &["tc013"]),
    ("oxjsonld refuses an invalid @base", &["tli12"]),
];

fn file(path: &str) -> Result<Vec<u8>, String> {
    fs::read(beside("suites/json-ld").join(path)).map_err(|error| error.to_string())
}

struct SuiteFiles;

impl ContextLoader for SuiteFiles {
    fn load(&self, url: &str) -> Result<LoadedContext, String> {
        let json = file(url.strip_prefix(HOME).ok_or("outside the suite")?)?;
        Ok(LoadedContext {
            url: url.to_owned(),
            json,
        })
    }
}

fn run_test(test: &Value) -> Result<(), String> {
    let input = test["input"].as_str().unwrap();
    let location = [HOME, input].concat();
    let reader = Reader::new(input)
        .format(Format::JsonLd)
        .conforming()
        .base_iri(test["option"]["base"].as_str().unwrap_or(&location))
        .contexts(Arc::new(SuiteFiles));
    let outcome = try_read(&reader, file(input).unwrap());
    if test["expectErrorCode"].is_string() {
        return outcome.map_or(Ok(()), |_| Err("accepted".to_owned()));
    }
    let graph = canonical(&outcome.map_err(|error| error.to_string())?.quads);
    let Some(expected) = test["expect"].as_str() else {
        return Ok(());
    };
    let expected = file(expected).unwrap();
    let expected: Result<Vec<_>, _> = NQuadsParser::new().lenient().for_slice(&expected).collect();
    let expected = canonical(&expected.map_err(|error| error.to_string())?);
    let difference = |a: &[String], b: &[String]| a.iter().find(|it| !b.contains(it)).cloned();
    match (difference(&graph, &expected), difference(&expected, &graph)) {
        (None, None) => Ok(()),
        (extra, missing) => Err(format!("extra {extra:?}, missing {missing:?}")),
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_to_rdf_suite_passes_but_for_the_listed_exceptions() {
    let manifest: Value = serde_json::from_slice(&file("toRdf-manifest.jsonld").unwrap()).unwrap();
    let tests = manifest["sequence"].as_array().unwrap();
    let (mut passed, mut surprises) = (0, Vec::new());
    for test in tests {
        let id = test["@id"].as_str().unwrap().trim_start_matches('#');
        match (
            run_test(test),
            EXCEPTIONS.iter().find(|(_, ids)| ids.contains(&id)),
        ) {
            (Ok(()), None) => passed += 1,
            (Err(_), Some(_)) => {}
            (Ok(()), Some((reason, _))) => {
                surprises.push(format!("{id} passes, despite: {reason}"))
            }
            (Err(failure), None) => surprises.push(format!("{id} {}: {failure}", test["option"])),
        }
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
    assert_eq!((passed, tests.len()), (443, 467));
}
