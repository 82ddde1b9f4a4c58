//! A stream as JSON-LD.

use oxrdf::vocab::rdf;
use oxrdf::{GraphName, NamedOrBlankNode, QuadRef, TermRef};

use super::graph_term;
use crate::Prefixes;
use crate::text::{json, push_all, push_label, push_line};

/// A node object is ended at this many keys, which bounds the memory of them.
const MAX_KEYS: usize = 64;

const TYPE: &str = "@type";

pub(super) struct Encoder {
    prefixes: Prefixes,
    open: Option<OpenNode>,
}

/// The node object being written. The array of its last key is open too.
struct OpenNode {
    graph: GraphName,
    subject: NamedOrBlankNode,
    keys: Vec<String>,
    /// Whether it has shed the context, because a prefix would capture one of its IRIs.
    is_bare: bool,
}

impl Encoder {
    pub(super) fn start(out: &mut String, prefixes: &Prefixes) -> Self {
        let encoder = Self {
            prefixes: prefixes.clone(),
            open: None,
        };
        out.push_str("{\n  \"@context\": {");
        let entries = prefixes.entries().iter();
        let usable = entries.filter(|(_, namespace)| {
            json::can_be_prefix(namespace) && !encoder.is_captured(namespace)
        });
        for (position, (name, namespace)) in usable.enumerate() {
            push_all(
                out,
                [
                    if position > 0 { "," } else { "" },
                    "\n    \"",
                    name,
                    "\": ",
                ],
            );
            json::push_string(out, namespace);
        }
        out.push_str("\n  },\n  \"@graph\": [");
        encoder
    }

    pub(super) fn write(&mut self, out: &mut String, quad: QuadRef<'_>) {
        let is_bare = self.has_captured_iri(quad);
        let is_type = quad.predicate == rdf::TYPE && quad.object.is_named_node();
        let key = if is_type {
            TYPE
        } else {
            quad.predicate.as_str()
        };
        let indent = if quad.graph_name.is_default_graph() {
            6
        } else {
            8
        };

        let mut node = match self.open.take() {
            Some(node) if node.takes(quad, key, is_bare) => node,
            previous => self.open_node(out, previous, quad, is_bare, indent),
        };
        if node.keys.last().is_some_and(|last| last == key) {
            out.push(',');
            push_line(out, indent + 2);
        } else {
            out.push_str(if node.keys.is_empty() { "," } else { "]," });
            push_line(out, indent);
            self.push_iri(out, key, is_bare);
            out.push_str(": [");
            node.keys.push(key.to_owned());
        }
        match quad.object {
            TermRef::Literal(literal) => {
                json::push_literal(out, literal, |out, iri| self.push_iri(out, iri, is_bare));
            }
            class if is_type => self.push_id(out, class, is_bare),
            reference => {
                out.push_str("{ \"@id\": ");
                self.push_id(out, reference, is_bare);
                out.push_str(" }");
            }
        }
        self.open = Some(node);
    }

    pub(super) fn finish(&mut self, out: &mut String) {
        if let Some(node) = self.open.take() {
            node.close(out, false);
        }
        out.push_str("\n  ]\n}\n");
    }

    fn open_node(
        &self,
        out: &mut String,
        previous: Option<OpenNode>,
        quad: QuadRef<'_>,
        is_bare: bool,
        indent: usize,
    ) -> OpenNode {
        let graph = graph_term(quad.graph_name);
        let mut stays_in_graph = false;
        if let Some(node) = previous {
            stays_in_graph = graph.is_some()
                && node.graph.as_ref() == quad.graph_name
                && node.is_bare == is_bare;
            node.close(out, stays_in_graph);
            out.push(',');
        }
        if !stays_in_graph {
            out.push_str(if is_bare {
                "\n    { \"@context\": null,"
            } else {
                "\n    {"
            });
            if let Some(graph) = graph {
                out.push_str(" \"@id\": ");
                self.push_id(out, graph, is_bare);
                out.push_str(", \"@graph\": [");
            }
        }
        if graph.is_some() {
            out.push_str("\n      {");
        }
        push_line(out, indent);
        out.push_str("\"@id\": ");
        self.push_id(out, quad.subject.into(), is_bare);
        OpenNode {
            graph: quad.graph_name.into_owned(),
            subject: quad.subject.into_owned(),
            keys: Vec::new(),
            is_bare,
        }
    }

    fn push_id(&self, out: &mut String, node: TermRef<'_>, is_bare: bool) {
        if let TermRef::NamedNode(iri) = node {
            self.push_iri(out, iri.as_str(), is_bare);
        } else if let TermRef::BlankNode(node) = node {
            out.push_str("\"_:");
            push_label(out, node.as_str());
            out.push('"');
        }
    }

    fn push_iri(&self, out: &mut String, iri: &str, is_bare: bool) {
        // A namespace left out of the context for being captured only occurs in bare nodes.
        let is_declared = |local: &str| json::can_be_prefix(&iri[..iri.len() - local.len()]);
        let short = self.prefixes.shorten(iri);
        json::push_iri(
            out,
            iri,
            short.filter(|(_, local)| !is_bare && is_declared(local)),
        );
    }

    fn has_captured_iri(&self, quad: QuadRef<'_>) -> bool {
        let triple = [quad.subject.into(), quad.predicate.into(), quad.object];
        triple
            .into_iter()
            .chain(graph_term(quad.graph_name))
            .any(|term| match term {
                TermRef::NamedNode(iri) => self.is_captured(iri.as_str()),
                TermRef::Literal(literal) => self.is_captured(literal.datatype().as_str()),
                TermRef::BlankNode(_) => false,
            })
    }

    fn is_captured(&self, iri: &str) -> bool {
        json::confusable_scheme(iri).is_some_and(|scheme| self.prefixes.has_name(scheme))
    }
}

impl OpenNode {
    /// Whether `quad` can be added. JSON allows each key once.
    fn takes(&self, quad: QuadRef<'_>, key: &str, is_bare: bool) -> bool {
        let has_room = || match self.keys.iter().rposition(|known| known == key) {
            Some(position) => position + 1 == self.keys.len(),
            None => self.keys.len() < MAX_KEYS,
        };
        self.subject.as_ref() == quad.subject
            && self.graph.as_ref() == quad.graph_name
            && self.is_bare == is_bare
            && has_room()
    }

    fn close(self, out: &mut String, stays_in_graph: bool) {
        out.push_str(match (self.graph.is_default_graph(), stays_in_graph) {
            (true, _) => "]\n    }",
            (false, true) => "]\n      }",
            (false, false) => "]\n      }\n    ] }",
        });
    }
}
