use jiff::Timestamp;
use lodeway_store::Snapshot;
use oxrdf::GraphNameRef;
use serde::{Deserialize, Serialize};

use crate::spell_graph_name;

/// The most items that a client may ask for in one page of a list.
pub const LARGEST_PAGE: usize = 10_000;

/// One line of the list of graphs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GraphSummary {
    /// The graph's name.
    pub iri: String,
    /// Its size.
    pub triples: u64,
    /// Where it came from.
    pub source: String,
    /// When it last changed, to the second.
    pub modified: Timestamp,
}

/// The graphs in the order of their names, starting after `after`.
pub fn list_graphs<'a>(
    snapshot: &'a Snapshot,
    after: Option<GraphNameRef<'_>>,
) -> impl Iterator<Item = GraphSummary> + use<'a> {
    snapshot.graphs(after).map(|(id, info)| GraphSummary {
        iri: spell_graph_name(snapshot.term(id).as_graph_name()),
        triples: info.triples,
        source: info.source,
        modified: Timestamp::from_second(info.modified.as_second()).unwrap_or(info.modified),
    })
}
