//! Collects statements, setting aside those with an invalid term.

use std::rc::Rc;

use oxrdf::{BlankNode, Literal, NamedNode, NamedNodeRef, NamedOrBlankNode, Term, Triple};

use crate::Skipped;
use crate::error::Fault;
use crate::limits::Budget;

/// A term that is cheap to hand down the tree.
///
/// An invalid IRI keeps its place as a term: ignoring the attribute instead would attach the
/// statements below it to some other subject.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Iri(Rc<str>),
    Blank(u64),
    Literal(Rc<Literal>),
    Invalid { line: u64, cause: Rc<str> },
}

impl Value {
    pub(super) fn is(&self, wanted: NamedNodeRef<'_>) -> bool {
        matches!(self, Self::Iri(iri) if **iri == *wanted.as_str())
    }

    /// Equality that does not read an inherited IRI, which may be long, once for every heir.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Iri(a), Self::Iri(b)) if Rc::ptr_eq(a, b)) || self == other
    }

    fn to_term(&self) -> Result<Term, Skipped> {
        match self {
            Self::Iri(iri) => Ok(NamedNode::new_unchecked(&**iri).into()),
            Self::Blank(number) => Ok(BlankNode::new_unchecked(format!("rdfa{number}")).into()),
            Self::Literal(literal) => Ok(Literal::clone(literal).into()),
            Self::Invalid { line, cause } => Err(Skipped {
                line: *line,
                cause: cause.to_string(),
            }),
        }
    }
}

impl From<NamedNodeRef<'_>> for Value {
    fn from(iri: NamedNodeRef<'_>) -> Self {
        Self::Iri(iri.as_str().into())
    }
}

impl From<Literal> for Value {
    fn from(literal: Literal) -> Self {
        Self::Literal(Rc::new(literal))
    }
}

pub(super) struct Output<'a> {
    triples: Vec<Triple>,
    skipped: Vec<Skipped>,
    budget: &'a Budget,
}

impl<'a> Output<'a> {
    pub(super) fn new(budget: &'a Budget) -> Self {
        Self {
            triples: Vec::new(),
            skipped: Vec::new(),
            budget,
        }
    }

    pub(super) fn emit(
        &mut self,
        subject: &Value,
        predicate: &Value,
        object: &Value,
    ) -> Result<(), Fault> {
        let terms = [subject, predicate, object];
        let invalid = terms
            .iter()
            .find(|term| matches!(term, Value::Invalid { .. }));
        if let Some(Err(skipped)) = invalid.map(|term| term.to_term()) {
            self.budget
                .spend(size_of::<Skipped>() + skipped.cause.len())?;
            self.skipped.push(skipped);
        } else if let [Ok(subject), Ok(Term::NamedNode(predicate)), Ok(object)] =
            terms.map(Value::to_term)
            && let Ok(subject) = NamedOrBlankNode::try_from(subject)
        {
            let triple = Triple::new(subject, predicate, object);
            self.budget.spend(weight(&triple))?;
            self.triples.push(triple);
        }
        Ok(())
    }

    pub(super) fn finish(self) -> (Vec<Triple>, Vec<Skipped>) {
        (self.triples, self.skipped)
    }
}

/// About how much memory a statement takes.
pub(super) fn weight(triple: &Triple) -> usize {
    let subject = match &triple.subject {
        NamedOrBlankNode::NamedNode(iri) => iri.as_str().len(),
        NamedOrBlankNode::BlankNode(_) => 0,
    };
    let object = match &triple.object {
        Term::NamedNode(iri) => iri.as_str().len(),
        Term::Literal(literal) => {
            let tag = literal.language().unwrap_or(literal.datatype().as_str());
            literal.value().len() + tag.len()
        }
        _ => 0,
    };
    size_of::<Triple>() + subject + triple.predicate.as_str().len() + object
}
