use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use lodeway_store::{History, Revision, Snapshot, Store};
use oxrdf::GraphNameRef;

use crate::spell_graph_name;

/// A point in a store's past, as users name it.
#[derive(Clone, Copy, Debug)]
pub enum Moment {
    /// After a commit.
    Revision(Revision),
    /// After the last commit until then.
    Time(Timestamp),
}

/// Why a past state cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MomentError {
    /// The text names no moment.
    #[error("{0:?} is neither a revision nor a time such as 2026-01-31T12:00:00Z")]
    Invalid(String),
    /// It lies before the oldest revision that is kept.
    #[error("that state is no longer kept; the oldest is revision {0}")]
    Forgotten(Revision),
    /// It lies after the present revision.
    #[error("there is no such revision; the last is {0}")]
    Future(Revision),
    /// The graph to purge is not known.
    #[error("the store knows of no graph {0}, now or in the past")]
    UnknownGraph(String),
    /// The store failed.
    #[error(transparent)]
    Store(#[from] lodeway_store::Error),
}

impl FromStr for Moment {
    type Err = MomentError;

    /// A time with no zone is UTC, and a date is its start.
    fn from_str(text: &str) -> Result<Self, MomentError> {
        // In a query string, the `+` of a zone often arrives as a space.
        let spellings = [
            text.replace(' ', "+"),
            format!("{text}Z"),
            format!("{text}T00:00Z"),
        ];
        let time = || {
            spellings
                .iter()
                .find_map(|time| time.parse().ok())
                .map(Self::Time)
        };
        let revision = text
            .parse()
            .ok()
            .map(|number| Self::Revision(Revision(number)));
        revision
            .or_else(time)
            .ok_or_else(|| MomentError::Invalid(text.to_owned()))
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Revision(revision) => revision.fmt(formatter),
            Self::Time(time) => time.fmt(formatter),
        }
    }
}

impl Moment {
    /// The revision that stood then.
    pub fn revision(self, history: &History) -> Result<Revision, MomentError> {
        let (oldest, last) = (history.oldest(), history.snapshot().revision());
        match self {
            Self::Time(time) => history
                .revision_at(time)?
                .ok_or(MomentError::Forgotten(oldest)),
            Self::Revision(revision) if revision < oldest => Err(MomentError::Forgotten(oldest)),
            Self::Revision(revision) if revision > last => Err(MomentError::Future(last)),
            Self::Revision(revision) => Ok(revision),
        }
    }

    /// The state then.
    pub fn snapshot(self, history: &History) -> Result<Snapshot, MomentError> {
        history
            .at(self.revision(history)?)?
            .ok_or(MomentError::Forgotten(history.oldest()))
    }
}

/// Forgets a graph's past, every state before a moment, or both. Gives the new revision.
pub fn purge(
    store: &Store,
    graph: Option<GraphNameRef<'_>>,
    before: Option<Moment>,
    author: &str,
) -> Result<Revision, MomentError> {
    let history = store.history()?;
    if let Some(graph) = graph.filter(|&graph| history.snapshot().graph_id(graph).is_none()) {
        return Err(MomentError::UnknownGraph(spell_graph_name(graph)));
    }
    let horizon = match before.map(|moment| moment.revision(&history)) {
        None | Some(Err(MomentError::Forgotten(_))) => history.oldest(),
        Some(revision) => revision?,
    };
    // The old files go with the last reader of them.
    drop(history);
    Ok(store.purge(horizon, graph, author)?)
}
