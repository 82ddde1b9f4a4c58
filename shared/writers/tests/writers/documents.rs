//! Writes documents, reads them back with other parsers, and compares.

use lodeway_writers::{Prefixes, StreamWriter, Style, Syntax, write_description};
use oxjsonld::JsonLdParser;
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{Dataset, GraphName, Quad, Triple};
use oxrdfxml::RdfXmlParser;
use oxttl::{NQuadsParser, NTriplesParser, TriGParser, TurtleParser};

pub(crate) const SYNTAXES: [Syntax; 6] = [
    Syntax::Turtle,
    Syntax::TriG,
    Syntax::NTriples,
    Syntax::NQuads,
    Syntax::JsonLd,
    Syntax::RdfXml,
];

/// The quads of some TriG, each subject's together, in order of first appearance.
pub(crate) fn quads(trig: &str) -> Vec<Quad> {
    let prefixes = "PREFIX : <http://example.org/shop#>
                    PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
                    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
                    PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>";
    let mut quads = read(&format!("{prefixes} {trig}"), Syntax::TriG);
    let subjects: Vec<_> = quads.iter().map(|quad| quad.subject.clone()).collect();
    quads.sort_by_key(|quad| subjects.iter().position(|subject| *subject == quad.subject));
    quads
}

pub(crate) fn describe(quads: &[Quad], syntax: Syntax, style: &Style) -> String {
    let quads: Vec<_> = quads.iter().map(Quad::as_ref).collect();
    String::from_utf8(write_description(&quads, syntax, style).unwrap()).unwrap()
}

pub(crate) fn stream(quads: &[Quad], syntax: Syntax, prefixes: &Prefixes) -> String {
    let mut writer = StreamWriter::new(Vec::new(), syntax, prefixes);
    for quad in quads {
        writer.write(quad.as_ref()).unwrap();
    }
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

pub(crate) fn read(text: &str, syntax: Syntax) -> Vec<Quad> {
    fn all<T, E: std::fmt::Display>(
        text: &str,
        items: impl Iterator<Item = Result<T, E>>,
    ) -> Vec<T> {
        items
            .map(|item| item.unwrap_or_else(|error| panic!("{error} in\n{text}")))
            .collect()
    }
    let triples: Vec<Triple> = match syntax {
        Syntax::TriG => return all(text, TriGParser::new().for_slice(text)),
        Syntax::NQuads => return all(text, NQuadsParser::new().for_slice(text)),
        Syntax::JsonLd => return all(text, JsonLdParser::new().for_slice(text)),
        Syntax::Turtle => all(text, TurtleParser::new().for_slice(text)),
        Syntax::NTriples => all(text, NTriplesParser::new().for_slice(text)),
        Syntax::RdfXml => all(text, RdfXmlParser::new().for_slice(text)),
    };
    triples
        .into_iter()
        .map(|triple| triple.in_graph(GraphName::DefaultGraph))
        .collect()
}

pub(crate) fn merged(quads: &[Quad]) -> Vec<Quad> {
    let triples = quads.iter().cloned().map(Triple::from);
    triples
        .map(|triple| triple.in_graph(GraphName::DefaultGraph))
        .collect()
}

#[track_caller]
pub(crate) fn assert_holds(text: &str, syntax: Syntax, expected: &[Quad]) {
    let [found, expected] = [&read(text, syntax), expected].map(|quads| {
        let mut dataset: Dataset = quads.iter().collect();
        dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
        dataset
    });
    assert!(
        found == expected,
        "{text}\nholds\n{found}instead of\n{expected}"
    );
}
