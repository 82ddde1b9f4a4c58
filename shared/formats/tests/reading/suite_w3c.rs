//! The W3C's RDF 1.1 syntax suites. They have no exceptions.

use crate::outcome::{beside, canonical, try_read};
use lodeway_formats::{Format, Reader};
use oxrdf::vocab::rdf;
use oxrdf::{Graph, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, TermRef};
use oxttl::{NQuadsParser, TurtleParser};
use std::fs;

const HOME: &str = "https://w3c.github.io/rdf-tests/";
const MANIFEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";

fn file(iri: &str) -> Vec<u8> {
    fs::read(beside("suites/rdf-tests").join(iri.strip_prefix(HOME).unwrap())).unwrap()
}

fn iri(term: TermRef<'_>) -> &str {
    let TermRef::NamedNode(iri) = term else {
        panic!("{term} is no IRI")
    };
    iri.as_str()
}

fn value<'a>(graph: &'a Graph, of: TermRef<'a>, property: NamedNodeRef<'_>) -> Option<TermRef<'a>> {
    let subject: NamedOrBlankNodeRef<'_> = match of {
        TermRef::BlankNode(node) => node.into(),
        _ => NamedNodeRef::new_unchecked(iri(of)).into(),
    };
    graph.object_for_subject_predicate(subject, property)
}

fn run_suite(folder: &str, format: Format, count: usize) {
    let manifest = format!("{HOME}rdf/rdf11/{folder}/manifest.ttl");
    let (parser, text) = (
        TurtleParser::new().with_base_iri(&manifest).unwrap(),
        file(&manifest),
    );
    let graph: Graph = parser.for_slice(&text).map(Result::unwrap).collect();
    let [entries, action, result] = ["entries", "action", "result"]
        .map(|name| NamedNode::new_unchecked([MANIFEST, name].concat()));

    let (mut run, mut failures) = (0, Vec::new());
    let mut cell = graph.triples_for_predicate(&entries).next().unwrap().object;
    while let Some(test) = value(&graph, cell, rdf::FIRST) {
        let is_negative = iri(value(&graph, test, rdf::TYPE).unwrap()).contains("Negative");
        let input = iri(value(&graph, test, action.as_ref()).unwrap());
        let expected = value(&graph, test, result.as_ref()).map(iri);
        if let Err(failure) = run_test(format, input, expected, is_negative) {
            failures.push(format!("{input}: {failure}"));
        }
        run += 1;
        cell = value(&graph, cell, rdf::REST).unwrap();
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert_eq!(run, count);
}

fn run_test(
    format: Format,
    input: &str,
    expected: Option<&str>,
    is_negative: bool,
) -> Result<(), String> {
    let (reader, text) = (Reader::new(input).base_iri(input), file(input));
    let outcome = try_read(&reader.clone().format(format).strict(true), &text);
    if is_negative {
        return outcome.map_or(Ok(()), |_| Err("accepted".to_owned()));
    }
    let graph = canonical(&outcome.map_err(|error| error.to_string())?.quads);
    if let Some(expected) = expected.map(file) {
        let quads: Vec<_> = NQuadsParser::new()
            .lenient()
            .for_slice(&expected)
            .map(Result::unwrap)
            .collect();
        if graph != canonical(&quads) {
            return Err(format!("gave {graph:#?}"));
        }
    }
    // The same graph must come of detection, and of the recovering parser that a fault calls in.
    let is_terse = matches!(format, Format::Turtle | Format::TriG);
    let damaged = [&text[..], if is_terse { b"\n." } else { b"" }].concat();
    for (reader, text) in [(reader.clone(), text), (reader.format(format), damaged)] {
        let lenient = try_read(&reader, text).map_err(|error| format!("lenient: {error}"))?;
        if canonical(&lenient.quads) != graph || lenient.report.skipped > 0 {
            return Err(format!("lenient reading differs: {:?}", lenient.warnings));
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs ../shared"]
fn the_turtle_suite_passes() {
    run_suite("rdf-turtle", Format::Turtle, 313);
}

#[test]
#[ignore = "needs ../shared"]
fn the_trig_suite_passes() {
    run_suite("rdf-trig", Format::TriG, 356);
}

#[test]
#[ignore = "needs ../shared"]
fn the_n_triples_suite_passes() {
    run_suite("rdf-n-triples", Format::NTriples, 70);
}

#[test]
#[ignore = "needs ../shared"]
fn the_n_quads_suite_passes() {
    run_suite("rdf-n-quads", Format::NQuads, 87);
}

#[test]
#[ignore = "needs ../shared"]
fn the_rdf_xml_suite_passes() {
    run_suite("rdf-xml", Format::RdfXml, 166);
}
