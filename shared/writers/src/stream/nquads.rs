//! A stream as N-Triples or N-Quads.

use oxrdf::QuadRef;

use super::graph_term;
use crate::text::ntriples::{push_iri, push_term};

pub(super) fn write(out: &mut String, quad: QuadRef<'_>) {
    push_term(out, quad.subject.into());
    out.push(' ');
    push_iri(out, quad.predicate.as_str());
    out.push(' ');
    push_term(out, quad.object);
    if let Some(graph) = graph_term(quad.graph_name) {
        out.push(' ');
        push_term(out, graph);
    }
    out.push_str(" .\n");
}
