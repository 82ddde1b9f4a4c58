//! The units in which reads and writes are compared.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;
use lodeway_store::{Commit, Order, TermId, document_key};

/// Something that a value may have read and a commit may change.
#[derive(Hash)]
pub(crate) enum Topic<'a> {
    /// The set of known IRIs that have this document key.
    Document(&'a str),
    Outgoing(TermId),
    Incoming(TermId),
    /// By the hash of a predicate's IRI, since the predicate may have no id yet.
    IncomingBy(TermId, u64),
    IncomingFromBlanks(TermId),
}

impl Topic<'_> {
    /// Two topics with one key can only cause a needless eviction.
    pub(crate) fn key(&self) -> u64 {
        FixedState::default().hash_one(self)
    }
}

pub(crate) fn predicate_hash(iri: &str) -> u64 {
    FixedState::default().hash_one(iri)
}

/// Calls `touch` with the key of each topic that a commit changes, at least once.
pub(crate) fn of_commit(commit: &Commit, mut touch: impl FnMut(u64)) {
    for term in commit.new_terms() {
        if let Some(iri) = term.as_iri() {
            touch(Topic::Document(&document_key(iri.as_str())).key());
        }
    }
    let changed = |order| commit.added(order).chain(commit.removed(order));
    let mut predicates: HashMap<TermId, u64> = HashMap::default();
    for quad in changed(Order::Spog) {
        let predicate = *predicates.entry(quad.predicate).or_insert_with(|| {
            let term = commit.snapshot().term(quad.predicate);
            predicate_hash(term.as_iri().map_or("", |iri| iri.as_str()))
        });
        touch(Topic::Outgoing(quad.subject).key());
        touch(Topic::Incoming(quad.object).key());
        touch(Topic::IncomingBy(quad.object, predicate).key());
    }
    for quad in changed(Order::BlankOpsg) {
        touch(Topic::IncomingFromBlanks(quad.object).key());
    }
}
