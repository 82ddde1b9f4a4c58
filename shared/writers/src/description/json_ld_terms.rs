//! The context generated for a JSON-LD description.

use foldhash::{HashMap, HashSet};

use super::outline::{Node, Outline, Shape, Statement};
use crate::Prefixes;
use crate::namespaces::Namespaces;
use crate::prefixes::{is_plain, split};
use crate::text::{json, push_all};

pub(super) struct Terms<'a> {
    namespaces: Namespaces<'a>,
    /// Names that would turn an IRI of the description into a compact IRI.
    schemes: HashSet<&'a str>,
    properties: HashMap<&'a str, Property<'a>>,
    /// The predicates in order of first appearance.
    order: Vec<&'a str>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Property<'a> {
    pub(super) term: Option<&'a str>,
    /// Whether the term says that its string values are references.
    pub(super) is_reference: bool,
}

impl<'a> Terms<'a> {
    pub(super) fn new(outline: &Outline<'a>, prefixes: &'a Prefixes) -> Self {
        let mut terms = Self {
            namespaces: outline.namespaces(prefixes),
            schemes: schemes(outline),
            properties: HashMap::default(),
            order: Vec::new(),
        };
        let mut taken = HashSet::default();
        for statement in &outline.statements {
            if is_keyword_type(statement) || is_in_list(statement) {
                continue;
            }
            let property = terms
                .properties
                .entry(statement.predicate)
                .or_insert_with(|| {
                    let (_, local) = split(statement.predicate);
                    let is_free = is_plain(local)
                        && !terms.namespaces.has_name(local)
                        && !terms.schemes.contains(local)
                        && taken.insert(local);
                    terms.order.push(statement.predicate);
                    Property {
                        term: is_free.then_some(local),
                        is_reference: is_free,
                    }
                });
            property.is_reference &= match statement.object {
                Node::Iri(_) => true,
                Node::Blank(id) => outline.blanks[id].shape != Shape::ListCell,
                Node::Literal(_) => false,
            };
        }
        terms
    }

    pub(super) fn property(&self, predicate: &str) -> Property<'a> {
        self.properties.get(predicate).copied().unwrap_or_default()
    }

    pub(super) fn push_iri(&mut self, out: &mut String, iri: &str) {
        let short = self.namespaces.shorten_if(iri, |name, namespace, _| {
            json::can_be_prefix(namespace) && !self.schemes.contains(name)
        });
        json::push_iri(out, iri, short);
    }

    /// Appends the context object. It declares the prefixes used so far, so it is written last.
    pub(super) fn push_context(mut self, out: &mut String) {
        let mut definitions = String::new();
        for predicate in std::mem::take(&mut self.order) {
            let Property { term, is_reference } = self.property(predicate);
            let Some(term) = term else { continue };
            let (open, close) = if is_reference {
                ("{ \"@id\": ", ", \"@type\": \"@id\" },")
            } else {
                ("", ",")
            };
            push_all(&mut definitions, ["\n    \"", term, "\": ", open]);
            self.push_iri(&mut definitions, predicate);
            definitions.push_str(close);
        }
        out.push('{');
        self.namespaces.declare(|name, namespace| {
            push_all(out, ["\n    \"", name, "\": "]);
            json::push_string(out, namespace);
            out.push(',');
        });
        out.push_str(&definitions);
        if out.ends_with(',') {
            out.pop();
            out.push_str("\n  ");
        }
        out.push('}');
    }
}

/// Whether the statement goes under `@type`, which holds neither literals nor nested nodes.
pub(super) fn is_keyword_type(statement: &Statement<'_>) -> bool {
    statement.is_type() && matches!(statement.object, Node::Iri(_))
}

/// These predicates mostly vanish into `@list`, so terms for them would be clutter.
fn is_in_list(statement: &Statement<'_>) -> bool {
    use oxrdf::vocab::rdf::{FIRST, REST};
    [FIRST.as_str(), REST.as_str()].contains(&statement.predicate)
}

fn schemes<'a>(outline: &Outline<'a>) -> HashSet<&'a str> {
    let subjects = outline.blocks.iter().map(|block| block.subject);
    let others = (outline.statements.iter())
        .flat_map(|statement| [Node::Iri(statement.predicate), statement.object]);
    subjects
        .chain(others)
        .filter_map(|node| match node {
            Node::Iri(iri) => json::confusable_scheme(iri),
            Node::Literal(literal) => json::confusable_scheme(literal.datatype().as_str()),
            Node::Blank(_) => None,
        })
        // A term named `_` would capture blank node labels in some processors.
        .chain(["_"])
        .collect()
}
