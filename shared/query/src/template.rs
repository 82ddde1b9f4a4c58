//! The triples that `CONSTRUCT`, `INSERT` and `DELETE` make of a solution.

use foldhash::HashMap;
use lodeway_store::StoredTerm;
use oxrdf::{BlankNode, TermRef};
use spargebra::term::TermPattern;

use crate::context::{Context, Id, Slot, UNBOUND};
use crate::plan::Plan;

/// A place in a template.
pub(crate) enum Part {
    Term(StoredTerm),
    /// `None` if the pattern never binds the variable.
    Slot(Option<Slot>),
    Blank(BlankNode),
}

impl Part {
    pub(crate) fn new(plan: &Plan, term: impl Into<TermPattern>) -> Self {
        match term.into() {
            TermPattern::NamedNode(iri) => Self::Term(TermRef::from(&iri).into()),
            TermPattern::Literal(literal) => Self::Term(TermRef::from(&literal).into()),
            TermPattern::BlankNode(node) => Self::Blank(node),
            TermPattern::Variable(variable) => Self::Slot(plan.slot(&variable)),
        }
    }
}

/// One solution, with the new blank nodes that are made for it.
pub(crate) struct Filling<'a> {
    cx: &'a Context<'a>,
    row: &'a [Id],
    blank_nodes: HashMap<BlankNode, BlankNode>,
}

impl<'a> Filling<'a> {
    pub(crate) fn new(cx: &'a Context<'a>, row: &'a [Id]) -> Self {
        Self {
            cx,
            row,
            blank_nodes: HashMap::default(),
        }
    }

    pub(crate) fn term(&mut self, part: &Part) -> Option<StoredTerm> {
        Some(match part {
            Part::Term(term) => term.clone(),
            Part::Slot(slot) => self
                .cx
                .term(Some(self.row[(*slot)?]).filter(|&id| id != UNBOUND)?),
            Part::Blank(node) => {
                TermRef::from(&*self.blank_nodes.entry(node.clone()).or_default()).into()
            }
        })
    }

    pub(crate) fn triple(
        &mut self,
        [subject, predicate, object]: &[Part; 3],
    ) -> Option<[StoredTerm; 3]> {
        Some([
            self.term(subject)?,
            self.term(predicate)?,
            self.term(object)?,
        ])
    }
}

/// `None` if RDF does not allow the terms in those places.
pub(crate) fn as_triple(
    [subject, predicate, object]: &[StoredTerm; 3],
) -> Option<oxrdf::TripleRef<'_>> {
    Some(oxrdf::TripleRef::new(
        subject.as_node()?,
        predicate.as_iri()?,
        object.as_term()?,
    ))
}
