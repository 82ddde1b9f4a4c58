//! Reads pages and compares graphs.

use lodeway_rdfa_parse::{HostLanguage, Limits, Page, parse};
use oxrdf::Graph;
use oxrdf::graph::CanonicalizationAlgorithm;
use oxttl::TurtleParser;

pub(crate) const BASE: &str = "http://example.org/dir/page";

pub(crate) fn read(text: &str, host: HostLanguage) -> Page {
    parse(text, BASE, host, &Limits::default()).unwrap()
}

pub(crate) fn html(text: &str) -> Page {
    read(text, HostLanguage::Html5)
}

pub(crate) fn graph_of(page: &Page) -> Graph {
    canonical(page.triples.iter().collect())
}

pub(crate) fn turtle(text: &str, base: &str) -> Graph {
    let parser = TurtleParser::new().lenient().with_base_iri(base).unwrap();
    canonical(parser.for_slice(text).map(Result::unwrap).collect())
}

fn canonical(mut graph: Graph) -> Graph {
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    graph
}

#[track_caller]
pub(crate) fn assert_graph(page: &Page, expected: &str) {
    let prefixes = "PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
                    PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
                    PREFIX dc: <http://purl.org/dc/terms/>";
    let (found, expected) = (
        graph_of(page),
        turtle(&format!("{prefixes} {expected}"), BASE),
    );
    assert!(found == expected, "found:\n{found}expected:\n{expected}");
}
