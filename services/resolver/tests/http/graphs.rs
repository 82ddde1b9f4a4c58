//! Reads and compares graphs.

use lodeway_formats::{Format, Reader};
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{Graph, Quad, Triple};

pub(crate) const BASE: &str = "https://data.example/";

/// Turtle with the prefixes that the tests use.
pub(crate) fn prefixed(turtle: &str) -> String {
    format!(
        "@base <{BASE}> . @prefix : <{BASE}> . @prefix o: <https://other.example/> .
        @prefix owl: <http://www.w3.org/2002/07/owl#> .
        @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
        @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        @prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
        @prefix xsd: <http://www.w3.org/2001/XMLSchema#> . {turtle}"
    )
}

/// Reads strictly, against a base that no answer should depend on.
pub(crate) fn quads(bytes: &[u8], format: Format) -> Vec<Quad> {
    let mut quads = Vec::new();
    let reader = Reader::new("answer").format(format).strict(true);
    let accept = |batch: Vec<Quad>| {
        quads.extend(batch);
        Ok(())
    };
    let read = reader
        .base_iri("http://client.invalid/")
        .read(bytes, accept, drop);
    read.unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(bytes)));
    quads
}

/// Sorted lines that are equal for isomorphic graphs.
pub(crate) fn canonical(quads: Vec<Quad>) -> Vec<String> {
    let mut graph: Graph = quads.into_iter().map(Triple::from).collect();
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    let mut lines: Vec<String> = graph.iter().map(|triple| triple.to_string()).collect();
    lines.sort();
    lines
}

pub(crate) fn graph(turtle: &str) -> Vec<String> {
    canonical(quads(prefixed(turtle).as_bytes(), Format::Turtle))
}
