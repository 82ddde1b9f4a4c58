use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::Revision;

/// Whose word a graph is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Origin {
    /// The publisher loaded or wrote it.
    #[default]
    Own,
    /// It was harvested.
    Harvested {
        /// The host that served it, or `None` for a merge of several documents.
        host: Option<String>,
    },
}

/// What the store knows about a graph besides its triples.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GraphInfo {
    /// How many triples it holds.
    pub triples: u64,
    /// Where it came from, fit to be published.
    pub source: String,
    /// Whose word it is.
    pub origin: Origin,
    /// The commit that last changed it.
    pub revision: Revision,
    /// The time of that commit.
    pub modified: Timestamp,
    /// Identifies the content that last replaced the graph, if that had blank nodes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) digest: Option<u64>,
}

/// A graph's state after a commit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GraphUpdate {
    /// The graph's name, as an encoded term.
    pub(crate) name: String,
    /// `None` if the commit dropped it.
    pub(crate) info: Option<GraphInfo>,
    /// Its state before, so that the commit can be undone.
    pub(crate) before: Option<GraphInfo>,
}
