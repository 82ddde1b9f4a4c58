//! The exact difference that one commit makes, in the store's own ids.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::graph::GraphUpdate;
use crate::index::{self, Row};
use crate::term_table::TermTable;
use crate::{Error, Snapshot, TermId};

const ABSENT: u32 = u32::MAX;

pub(crate) struct Delta {
    pub(crate) terms: NewTerms,
    /// Quads that were not stored before, sorted by graph, subject, predicate and object.
    pub(crate) added: Vec<Row>,
    /// Quads that were, in the same order.
    pub(crate) removed: Vec<Row>,
    /// The graphs that change, each with the id of its name.
    pub(crate) graphs: Vec<(u32, GraphUpdate)>,
}

impl Delta {
    pub(crate) fn empty(snapshot: &Snapshot) -> Self {
        Self {
            terms: NewTerms::none(snapshot),
            added: Vec::new(),
            removed: Vec::new(),
            graphs: Vec::new(),
        }
    }
}

/// The terms that a commit brings, which take the ids from `first_id` on.
pub(crate) struct NewTerms {
    pub(crate) first_id: u32,
    table: TermTable,
    numbers: Vec<u32>,
}

/// The id of each term of a table.
pub(crate) struct Ids(Vec<u32>);

impl NewTerms {
    pub(crate) fn none(snapshot: &Snapshot) -> Self {
        Self {
            first_id: snapshot.term_count(),
            table: TermTable::default(),
            numbers: Vec::new(),
        }
    }

    /// Looks up every term of `table`, and gives ids to the unknown ones that are `needed`.
    pub(crate) fn resolve(
        table: TermTable,
        snapshot: &Snapshot,
        needed: impl Fn(u32) -> bool,
    ) -> Result<(Self, Ids), Error> {
        let first_id = snapshot.term_count();
        if table.len() >= (ABSENT - first_id) as usize {
            return Err(Error::TooManyTerms);
        }
        let mut ids: Vec<u32> = (0..table.len() as u32)
            .into_par_iter()
            .with_min_len(4096)
            .map(|n| snapshot.find(table.get(n), table.hash(n)).unwrap_or(ABSENT))
            .collect();
        let mut numbers = Vec::with_capacity(ids.iter().filter(|&&id| id == ABSENT).count());
        for (number, id) in (0..).zip(&mut ids) {
            if *id == ABSENT && needed(number) {
                *id = first_id + numbers.len() as u32;
                numbers.push(number);
            }
        }
        let terms = Self {
            first_id,
            table,
            numbers,
        };
        Ok((terms, Ids(ids)))
    }

    pub(crate) fn len(&self) -> usize {
        self.numbers.len()
    }

    /// The term with id `first_id + index`.
    pub(crate) fn get(&self, index: usize) -> &str {
        self.table.get(self.numbers[index])
    }

    /// The encoding of any term, new or stored.
    pub(crate) fn text(&self, id: u32, snapshot: &Snapshot) -> Cow<'_, str> {
        match id.checked_sub(self.first_id) {
            Some(index) => Cow::Borrowed(self.get(index as usize)),
            None => Cow::Owned(snapshot.term(TermId(id)).0),
        }
    }
}

impl Ids {
    pub(crate) fn get(&self, number: u32) -> Option<u32> {
        self.0
            .get(number as usize)
            .copied()
            .filter(|&id| id != ABSENT)
    }

    /// Renumbers rows, and sorts them. Duplicates go, and so do rows with a term that has no id.
    pub(crate) fn translate(&self, mut rows: Vec<Row>) -> Vec<Row> {
        (rows.par_iter_mut().with_min_len(index::WORTH_SHARING))
            .for_each(|row| *row = row.map(|number| self.get(number).unwrap_or(ABSENT)));
        rows.retain(|row| !row.contains(&ABSENT));
        index::sort(&mut rows);
        rows.dedup();
        rows
    }
}
