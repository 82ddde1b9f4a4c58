use oxrdf::{QuadRef, TermRef};

use crate::index::Row;
use crate::term;
use crate::term_table::TermTable;

/// Stands for the document's default graph in a batch's rows.
pub(super) const UNNAMED: u32 = u32::MAX;

/// A run of one document's quads, encoded and hashed.
///
/// Batches are independent of each other and of the store, so that parser threads can fill them.
#[derive(Default)]
pub struct Batch {
    pub(super) terms: TermTable,
    pub(super) rows: Vec<Row>,
    scratch: String,
}

impl Batch {
    /// Appends a quad. Its IRIs and language tag must be valid.
    pub fn push(&mut self, quad: QuadRef<'_>) {
        let previous = self.rows.last().copied();
        let graph = if quad.graph_name.is_default_graph() {
            UNNAMED
        } else {
            self.scratch.clear();
            term::encode_graph_name(quad.graph_name, &mut self.scratch);
            self.terms.intern(&self.scratch)
        };
        let row = [
            graph,
            self.intern(quad.subject.into(), previous.map(|row| row[1])),
            self.intern(quad.predicate.into(), None),
            self.intern(quad.object, None),
        ];
        self.rows.push(row);
    }

    fn intern(&mut self, term: TermRef<'_>, likely: Option<u32>) -> u32 {
        self.scratch.clear();
        term::encode(term, &mut self.scratch);
        likely
            .filter(|&number| self.terms.get(number) == self.scratch)
            .unwrap_or_else(|| self.terms.intern(&self.scratch))
    }
}
