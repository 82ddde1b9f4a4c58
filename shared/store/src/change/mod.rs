//! What a caller wants done, before it is compared with the store.

mod batch;
mod blank_nodes;
mod compare;
mod document;

use std::collections::BTreeMap;
use std::sync::Arc;

use oxrdf::{GraphNameRef, QuadRef, TermRef};

pub use self::batch::Batch;
pub use self::document::{Destination, Document, Mode};
use crate::index::Row;
use crate::term_table::TermTable;
use crate::{Origin, Snapshot, TermId, term};

/// Edits to one or more graphs that commit together.
///
/// Whatever the order of the calls, drops, replacements and removals apply first, and then
/// additions.
pub struct Change {
    pub(crate) author: String,
    pub(crate) notes: Vec<(String, Option<Vec<u8>>)>,
    terms: TermTable,
    /// Rows of graph, subject, predicate and object, numbered by `terms`.
    additions: Vec<Row>,
    removals: Vec<Row>,
    graphs: BTreeMap<u32, Intent>,
    documents: u32,
    /// Keeps apart the blank graph names of unrelated documents.
    blank_graph_scope: u64,
}

/// What a change does to a graph as a whole.
#[derive(Clone, Default)]
struct Intent {
    /// The triples that are there now go, unless they are added again.
    clear: bool,
    /// The graph exists afterwards, even if it is empty or did not exist before.
    create: bool,
    source: Option<Arc<(String, Origin)>>,
}

impl Change {
    /// Starts an empty change. The author is kept with the commit.
    pub fn new(author: impl Into<String>) -> Self {
        Self {
            author: author.into(),
            notes: Vec::new(),
            terms: TermTable::default(),
            additions: Vec::new(),
            removals: Vec::new(),
            graphs: BTreeMap::new(),
            documents: 0,
            blank_graph_scope: 0,
        }
    }

    /// Starts a document, whose blank nodes are its own.
    pub fn document(&mut self, destination: Destination) -> Document<'_> {
        Document::new(self, destination)
    }

    /// Adds one quad. A blank node in it is the stored node of that label.
    pub fn add(&mut self, quad: QuadRef<'_>) {
        let row = self.intern_quad(quad);
        self.graphs.entry(row[0]).or_default().create = true;
        self.additions.push(row);
    }

    /// Removes one quad, if it is stored.
    pub fn remove(&mut self, quad: QuadRef<'_>) {
        let row = self.intern_quad(quad);
        self.graphs.entry(row[0]).or_default();
        self.removals.push(row);
    }

    /// Makes a graph exist. One that is there already, and is not dropped, keeps its source and origin.
    pub fn create_graph(&mut self, name: GraphNameRef<'_>, source: &str, origin: Origin) {
        let graph = self.intern_graph(name);
        let intent = self.graphs.entry(graph).or_default();
        (intent.create, intent.source) = (true, Some(Arc::new((source.to_owned(), origin))));
    }

    /// Adds and removes rows of a snapshot. The caller says what becomes of their graphs.
    pub(crate) fn edit_rows(
        &mut self,
        snapshot: &Snapshot,
        added: impl Iterator<Item = Row>,
        removed: impl Iterator<Item = Row>,
    ) {
        let mut intern = |row: Row| row.map(|id| self.terms.intern(&snapshot.term(TermId(id)).0));
        self.additions.extend(added.map(&mut intern));
        self.removals.extend(removed.map(intern));
    }

    /// Drops a graph, if it exists.
    pub fn drop_graph(&mut self, name: GraphNameRef<'_>) {
        let graph = self.intern_graph(name);
        self.graphs.entry(graph).or_default().clear = true;
    }

    /// Sets or deletes a note together with the commit; see [`crate::Store::note`].
    pub fn note(&mut self, key: impl Into<String>, value: Option<Vec<u8>>) {
        self.notes.push((key.into(), value));
    }

    fn intern_graph(&mut self, name: GraphNameRef<'_>) -> u32 {
        self.terms.intern(&term::encoded_graph_name(name))
    }

    fn intern_quad(&mut self, quad: QuadRef<'_>) -> Row {
        let graph = self.intern_graph(quad.graph_name);
        let terms: [TermRef<'_>; 3] = [quad.subject.into(), quad.predicate.into(), quad.object];
        let [subject, predicate, object] = terms.map(|term| {
            let mut encoded = String::new();
            term::encode(term, &mut encoded);
            self.terms.intern(&encoded)
        });
        [graph, subject, predicate, object]
    }
}
