use std::collections::BTreeSet;
use std::sync::Arc;

use oxrdf::GraphName;

use super::batch::UNNAMED;
use super::{Batch, Change, blank_nodes};
use crate::{Origin, term};

const TERMS_AT_ONCE: u32 = 256;

/// How a document meets the triples that its graphs already hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// They go.
    Replace,
    /// They stay.
    Append,
}

/// Where a document's statements go.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Destination {
    /// The graph for statements that name none.
    pub graph: GraphName,
    /// Whether the document replaces or extends its graphs.
    pub mode: Mode,
    /// Puts every statement in `graph`, whichever graph it names. Off by default.
    pub confined: bool,
    /// Where the document came from, fit to be published.
    pub source: String,
    /// Whose word the document is; by default the publisher's own.
    pub origin: Origin,
}

impl Destination {
    /// The destination of one of the publisher's own documents.
    pub fn new(graph: impl Into<GraphName>, mode: Mode, source: impl Into<String>) -> Self {
        Self {
            graph: graph.into(),
            mode,
            confined: false,
            source: source.into(),
            origin: Origin::Own,
        }
    }
}

/// One document on its way into a [`Change`].
pub struct Document<'a> {
    change: &'a mut Change,
    number: u32,
    default_graph: u32,
    mode: Mode,
    confined: bool,
    source: Arc<(String, Origin)>,
    graphs: BTreeSet<u32>,
}

impl<'a> Document<'a> {
    pub(super) fn new(change: &'a mut Change, destination: Destination) -> Self {
        let default_graph = change.intern_graph(destination.graph.as_ref());
        change.documents += 1;
        change.blank_graph_scope = change.terms.hash(default_graph);
        Self {
            number: change.documents,
            change,
            default_graph,
            mode: destination.mode,
            confined: destination.confined,
            source: Arc::new((destination.source, destination.origin)),
            graphs: BTreeSet::new(),
        }
    }

    /// Adds the document's next quads.
    pub fn add(&mut self, batch: Batch) {
        let terms = &mut self.change.terms;
        let count = batch.terms.len() as u32;
        let mut numbers = Vec::with_capacity(batch.terms.len());
        for first in (0..count).step_by(TERMS_AT_ONCE as usize) {
            let some = first..count.min(first.saturating_add(TERMS_AT_ONCE));
            terms.prefetch(some.clone().map(|number| batch.terms.hash(number)));
            numbers.extend(some.map(|number| match batch.terms.get(number) {
                blank if term::is_blank(blank) => {
                    terms.intern(&blank_nodes::provisional(self.number, blank))
                }
                other => terms.intern_hashed(other, batch.terms.hash(number)),
            }));
        }
        let mut previous_graph = None;
        for [graph, subject, predicate, object] in batch.rows {
            let graph = if graph == UNNAMED || self.confined {
                self.default_graph
            } else {
                numbers[graph as usize]
            };
            if previous_graph.replace(graph) != Some(graph) {
                self.claim(graph);
            }
            let [subject, predicate, object] =
                [subject, predicate, object].map(|number| numbers[number as usize]);
            self.change
                .additions
                .push([graph, subject, predicate, object]);
        }
    }

    /// Ends the document. If it had no statements, it stands for an empty destination graph.
    pub fn finish(mut self) {
        if self.graphs.is_empty() {
            self.claim(self.default_graph);
        }
    }

    fn claim(&mut self, graph: u32) {
        if self.graphs.insert(graph) {
            let intent = self.change.graphs.entry(graph).or_default();
            intent.create = true;
            intent.clear |= self.mode == Mode::Replace;
            intent.source = Some(Arc::clone(&self.source));
        }
    }
}
