//! A stream as Turtle or TriG.

use std::borrow::Cow;

use oxrdf::{GraphName, NamedOrBlankNode, QuadRef, TermRef};

use super::graph_term;
use crate::Prefixes;
use crate::namespaces::Namespaces;
use crate::text::{ntriples, push_line, turtle};

const INDENT: usize = 4;

pub(super) struct Encoder {
    namespaces: Namespaces<'static>,
    /// What is open in the output.
    graph: GraphName,
    subject: Option<NamedOrBlankNode>,
    predicate: String,
}

impl Encoder {
    pub(super) fn new(prefixes: &Prefixes) -> Self {
        Self {
            namespaces: Namespaces::new(Cow::Owned(prefixes.clone())),
            graph: GraphName::DefaultGraph,
            subject: None,
            predicate: String::new(),
        }
    }

    pub(super) fn write(&mut self, out: &mut String, quad: QuadRef<'_>) {
        if self.graph.as_ref() != quad.graph_name {
            self.close(out);
        }
        let start = out.len();
        let mut is_new_subject = self.push(out, quad);
        if self.namespaces.has_pending() {
            // A declaration can stand only between statements and outside graphs.
            out.truncate(start);
            self.close(out);
            turtle::push_declarations(out, &mut self.namespaces);
            is_new_subject = self.push(out, quad);
        }
        if self.subject.is_none() {
            self.graph = quad.graph_name.into_owned();
        }
        if is_new_subject {
            self.subject = Some(quad.subject.into_owned());
        }
        quad.predicate.as_str().clone_into(&mut self.predicate);
    }

    /// Ends the open statement and graph.
    pub(super) fn close(&mut self, out: &mut String) {
        if self.subject.take().is_some() {
            out.push_str(if self.graph.is_default_graph() {
                " .\n"
            } else {
                " .\n}\n"
            });
        }
    }

    /// Writes `quad` after what is open, and tells whether it began a subject.
    fn push(&mut self, out: &mut String, quad: QuadRef<'_>) -> bool {
        let graph = graph_term(quad.graph_name);
        let indent = if graph.is_some() { INDENT } else { 0 };
        let is_new_subject =
            (self.subject.as_ref()).is_none_or(|open| open.as_ref() != quad.subject);
        if is_new_subject {
            if self.subject.is_some() {
                out.push_str(" .\n");
            } else if let Some(graph) = graph {
                out.push('\n');
                self.push_term(out, graph);
                out.push_str(" {");
            }
            push_line(out, indent);
            self.push_term(out, quad.subject.into());
        }
        if is_new_subject || self.predicate != quad.predicate.as_str() {
            if !is_new_subject {
                out.push_str(" ;");
            }
            push_line(out, indent + INDENT);
            turtle::push_predicate(out, quad.predicate.as_str(), &mut self.namespaces);
            out.push(' ');
        } else {
            out.push(',');
            push_line(out, indent + 2 * INDENT);
        }
        self.push_term(out, quad.object);
        is_new_subject
    }

    fn push_term(&mut self, out: &mut String, term: TermRef<'_>) {
        match term {
            TermRef::NamedNode(iri) => turtle::push_iri(out, iri.as_str(), &mut self.namespaces),
            TermRef::BlankNode(_) => ntriples::push_term(out, term),
            TermRef::Literal(literal) => turtle::push_literal(out, literal, &mut self.namespaces),
        }
    }
}
