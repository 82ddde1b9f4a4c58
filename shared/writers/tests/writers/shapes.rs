//! Long and circular structures of blank nodes.

use lodeway_writers::{Style, Syntax};
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, GraphName, NamedNodeRef, Quad, Term};

use crate::documents::{SYNTAXES, assert_holds, describe, quads};

/// Cells joined by `link`, each with `other` pointing at a value, the last leading to `end`.
fn chain(length: usize, link: NamedNodeRef<'_>, other: NamedNodeRef<'_>, end: Term) -> Vec<Quad> {
    let graph = || GraphName::DefaultGraph;
    let mut quads = vec![Quad::new(rdf::BAG, rdf::VALUE, cell(0), graph())];
    for position in 0..length {
        let next = if position + 1 < length {
            cell(position + 1).into()
        } else {
            end.clone()
        };
        quads.push(Quad::new(cell(position), other, rdf::NIL, graph()));
        quads.push(Quad::new(cell(position), link, next, graph()));
    }
    quads
}

fn cell(position: usize) -> BlankNode {
    BlankNode::new_unchecked(format!("c{position}"))
}

/// A list, one that ends badly, a cycle that nothing leads to, and lists within lists.
fn shapes(length: usize) -> [Vec<Quad>; 4] {
    [
        chain(length, rdf::REST, rdf::FIRST, rdf::NIL.into()),
        chain(length, rdf::REST, rdf::FIRST, rdf::ALT.into()),
        chain(length, rdf::REST, rdf::FIRST, cell(0).into()).split_off(1),
        chain(length, rdf::FIRST, rdf::REST, rdf::NIL.into()),
    ]
}

#[test]
fn structures_past_the_nesting_limit_read_back() {
    for quads in shapes(30) {
        for syntax in SYNTAXES {
            assert_holds(&describe(&quads, syntax, &Style::default()), syntax, &quads);
        }
    }
}

#[test]
fn a_hundred_thousand_cells_take_little_stack_and_linear_space() {
    for quads in shapes(100_000) {
        for syntax in [Syntax::Turtle, Syntax::JsonLd, Syntax::RdfXml] {
            assert!(describe(&quads, syntax, &Style::default()).len() < 250 * quads.len());
        }
    }
}

#[test]
fn one_label_opens_a_cycle() {
    let quads = quads(":a :p 1 . _:x :p _:y . _:y :p _:z . _:z :p _:x .");
    let text = describe(&quads, Syntax::Turtle, &Style::default());
    assert_eq!(text.matches("_:").count(), 2);
    assert_holds(&text, Syntax::Turtle, &quads);
}
