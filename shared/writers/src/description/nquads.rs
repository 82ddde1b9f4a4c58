//! A description as N-Triples or N-Quads.

use super::outline::{Node, Outline};
use crate::text::{ntriples, push_numbered};

pub(super) fn write(outline: &Outline<'_>) -> String {
    let mut out = outline.buffer();
    for block in &outline.blocks {
        for statement in outline.statements_of(block) {
            let triple = [
                block.subject,
                Node::Iri(statement.predicate),
                statement.object,
            ];
            for node in triple.into_iter().chain(statement.graph) {
                match node {
                    Node::Iri(iri) => ntriples::push_iri(&mut out, iri),
                    Node::Blank(number) => push_numbered(&mut out, "_:b", number),
                    Node::Literal(literal) => ntriples::push_literal(&mut out, literal),
                }
                out.push(' ');
            }
            out.push_str(".\n");
        }
    }
    out
}
