use std::collections::BTreeMap;

use lodeway_store::{Change, Error, Snapshot, Store};
use oxrdf::GraphName;
use serde::{Deserialize, Serialize};

use crate::{Claims, GraphOutcome, Outcome, parse_graph_name};

const NOTE_PREFIX: &str = "receipt/";

/// What a data folder remembers of the input that last replaced a graph. It is never published.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Receipt {
    /// The graph that the input's triples were meant for.
    pub graph: String,
    /// The file, if the graph's name was derived from it.
    pub path: Option<String>,
    /// As [`Delivery::fingerprint`](crate::Delivery::fingerprint).
    pub fingerprint: Option<String>,
    pub(crate) skipped: u64,
    /// Each graph that the input wrote, with the source that the graph then had.
    pub(crate) graphs: BTreeMap<String, String>,
}

impl Receipt {
    /// Every receipt that a store holds.
    pub fn all(store: &Store) -> Result<Vec<Self>, Error> {
        store
            .notes(NOTE_PREFIX)
            .map(|note| Self::decode(&note?.1))
            .collect()
    }

    /// The graphs that the input wrote.
    pub fn graphs(&self) -> impl Iterator<Item = &str> {
        self.graphs.keys().map(String::as_str)
    }

    /// Whether none of those graphs has been dropped since.
    pub fn is_intact(&self, snapshot: &Snapshot) -> bool {
        let exists =
            |name| parse_graph_name(name).is_ok_and(|g| snapshot.graph(g.as_ref()).is_some());
        self.graphs().all(exists)
    }

    /// Drops the graphs of an input that is gone, but not those that something else now provides.
    pub fn withdraw(&self, store: &Store, claims: &Claims, author: &str) -> Result<Outcome, Error> {
        let writer = store.writer()?;
        let mut change = Change::new(author);
        for graph in self.graphs_still_held(writer.snapshot(), claims) {
            change.drop_graph(graph.as_ref());
        }
        change.note(Self::key(&self.graph), None);
        let plan = writer.plan(change)?;
        let graphs = plan.effects().iter().map(GraphOutcome::from).collect();
        Ok(Outcome {
            revision: plan.commit()?.wait()?,
            graphs,
        })
    }

    pub(crate) fn graphs_still_held<'a>(
        &'a self,
        snapshot: &'a Snapshot,
        claims: &'a Claims,
    ) -> impl Iterator<Item = GraphName> + 'a {
        let unclaimed = self
            .graphs
            .iter()
            .filter(|(name, _)| !claims.contains(name));
        unclaimed.filter_map(|(name, source)| {
            let graph = parse_graph_name(name).ok()?;
            (snapshot.graph(graph.as_ref())?.source == *source).then_some(graph)
        })
    }

    pub(crate) fn of(store: &Store, graph: &str) -> Result<Option<Self>, Error> {
        store
            .note(&Self::key(graph))?
            .map(|note| Self::decode(&note))
            .transpose()
    }

    pub(crate) fn key(graph: &str) -> String {
        format!("{NOTE_PREFIX}{graph}")
    }

    fn decode(note: &[u8]) -> Result<Self, Error> {
        serde_json::from_slice(note)
            .map_err(|e| Error::Damaged(format!("a receipt cannot be read: {e}")))
    }
}
