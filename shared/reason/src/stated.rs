//! The statements that reasoning starts from.

use std::ops::ControlFlow;

use lodeway_store::{IdQuad, Order, Origin, Snapshot, StoredTerm, TermId};
use oxrdf::{BlankNodeRef, TermRef};

use crate::vocabulary;

/// The number of a stored term or, near the top of the range, of a word that only inferences use.
pub type Id = u32;
/// Subject, predicate and object.
pub type Triple = [Id; 3];
/// Matches any term in a pattern.
pub const ANY: Id = Id::MAX;

pub(crate) type Flow = ControlFlow<()>;
pub(crate) type Emit<'a> = &'a mut dyn FnMut(Triple) -> Flow;
pub(crate) const GO_ON: Flow = ControlFlow::Continue(());

/// Which graphs are read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Every graph.
    All,
    /// Those that were not harvested.
    Own,
    /// Those with these names, in order.
    Graphs(Vec<Id>),
}

/// A set of triples that can be asked by pattern. It is all that RDFS expansion needs of its data.
pub(crate) trait Facts {
    /// Gives each match once.
    fn each(&self, pattern: Triple, emit: Emit<'_>) -> Flow;

    /// At least the number of matches.
    fn count(&self, pattern: Triple) -> u64;

    /// At least the predicates of the triples with this subject, or else this object, or else of all.
    fn predicates(&self, subject: Id, object: Id) -> Vec<Id>;

    fn is_literal(&self, id: Id) -> bool;

    fn first(&self, pattern: Triple) -> Option<Triple> {
        let mut found = None;
        let _ = self.each(pattern, &mut |triple| {
            found = Some(triple);
            ControlFlow::Break(())
        });
        found
    }

    fn all(&self, pattern: Triple) -> Vec<Triple> {
        collect(|emit| self.each(pattern, emit))
    }
}

pub(crate) fn collect(each: impl FnOnce(Emit<'_>) -> Flow) -> Vec<Triple> {
    let mut all = Vec::new();
    let _ = each(&mut |triple| {
        all.push(triple);
        GO_ON
    });
    all
}

pub(crate) fn matches(pattern: Triple, triple: Triple) -> bool {
    (0..3).all(|place| pattern[place] == ANY || pattern[place] == triple[place])
}

/// The union of some of a snapshot's graphs.
#[derive(Clone)]
pub(crate) struct Stated {
    pub(crate) snapshot: Snapshot,
    pub(crate) scope: Scope,
}

impl Stated {
    pub(crate) fn term(&self, id: Id) -> StoredTerm {
        match vocabulary::spare_word(id) {
            Some(word) => TermRef::from(word).into(),
            // A query numbers the terms that the store lacks by itself, and nothing is known of them.
            None if id >= self.snapshot.term_count() => {
                TermRef::from(BlankNodeRef::new_unchecked("unknown")).into()
            }
            None => self.snapshot.term(TermId::new(id)),
        }
    }

    fn admits(&self, graph: TermId) -> bool {
        match &self.scope {
            Scope::All => true,
            Scope::Own => self.snapshot.origin(graph) == Some(Origin::Own),
            Scope::Graphs(graphs) => graphs.binary_search(&graph.number()).is_ok(),
        }
    }
}

/// An index with the pattern's bound parts first, as far as one has them so, and those parts.
#[inline]
pub fn index_for([s, p, o]: Triple) -> (Order, Vec<TermId>) {
    let (order, parts) = match (s, p, o) {
        (ANY, ANY, ANY) => (Order::Spog, [s, p, o]),
        (ANY, ANY, _) => (Order::Opsg, [o, p, s]),
        (ANY, ..) => (Order::Posg, [p, o, s]),
        _ => (Order::Spog, [s, p, o]),
    };
    (
        order,
        parts
            .into_iter()
            .take_while(|&id| id != ANY)
            .map(TermId::new)
            .collect(),
    )
}

impl Facts for Stated {
    fn each(&self, pattern: Triple, emit: Emit<'_>) -> Flow {
        let (order, prefix) = index_for(pattern);
        let (mut last, mut verdict) = ([ANY; 3], None);
        for IdQuad {
            subject,
            predicate,
            object,
            graph,
        } in self.snapshot.scan(order, &prefix)
        {
            let triple = [subject, predicate, object].map(TermId::number);
            verdict.take_if(|&mut (known, _)| known != graph);
            // The graph sorts last, so the copies of a triple come together.
            if triple != last
                && matches(pattern, triple)
                && verdict.get_or_insert_with(|| (graph, self.admits(graph))).1
            {
                last = triple;
                emit(triple)?;
            }
        }
        GO_ON
    }

    fn count(&self, pattern: Triple) -> u64 {
        let (order, prefix) = index_for(pattern);
        self.snapshot.count(order, &prefix)
    }

    fn predicates(&self, subject: Id, object: Id) -> Vec<Id> {
        let (order, prefix) = match (subject, object) {
            (ANY, ANY) => (Order::Posg, None),
            (ANY, _) => (Order::Opsg, Some(TermId::new(object))),
            _ => (Order::Spog, Some(TermId::new(subject))),
        };
        self.snapshot
            .distinct(order, prefix.as_slice())
            .map(TermId::number)
            .collect()
    }

    fn is_literal(&self, id: Id) -> bool {
        matches!(self.term(id).as_term(), Some(TermRef::Literal(_)))
    }
}
