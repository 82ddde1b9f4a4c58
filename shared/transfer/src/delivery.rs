use std::collections::HashMap;
use std::path::Path;

use lodeway_store::{Change, Destination, GraphEffect, Mode, Pending, Revision, Store};
use oxrdf::GraphNameRef;
use serde::{Deserialize, Serialize};

use crate::{InvalidGraphName, Receipt, parse_graph_name, spell_graph_name};

/// The terms on which a loaded input is committed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Delivery {
    /// The graph for the input's triples.
    pub graph: String,
    /// The input's name, which is published as the source of its graphs.
    pub source: String,
    /// The input's file, if the graph's name was derived from it.
    pub path: Option<String>,
    /// Changes whenever reading the file again might give another graph.
    pub fingerprint: Option<String>,
    /// Extends graphs instead of replacing them.
    pub append: bool,
    /// Replaces graphs even where that looks like a mistake.
    pub force: bool,
    /// Also drops the named graphs that an earlier version of the file had and this one lacks.
    pub mirror: bool,
    /// How many statements were read.
    pub statements: u64,
    /// How many could not be read.
    pub skipped: u64,
}

/// Why a delivery committed nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DeliveryError {
    /// It would have replaced a graph in a way that looks like a mistake.
    #[error("{input}: {reason}, so the graph {graph} is kept; --force replaces it")]
    NeedsForce {
        /// The input's name.
        input: String,
        /// The graph.
        graph: String,
        /// What looks wrong.
        reason: String,
    },
    /// Another input of the same command writes to the same graph.
    #[error(
        "{input} and {other} both hold the graph {graph}; load them with --graph or --append to merge them"
    )]
    Clash {
        /// The input's name.
        input: String,
        /// The other input's.
        other: String,
        /// The graph.
        graph: String,
    },
    /// The graph's name is not valid.
    #[error(transparent)]
    GraphName(#[from] InvalidGraphName),
    /// The store failed.
    #[error(transparent)]
    Store(#[from] lodeway_store::Error),
}

/// The graphs that the inputs of one command have written, so that none replaces another's.
#[derive(Default)]
pub struct Claims(HashMap<String, String>);

impl Claims {
    /// Records that an input writes to these graphs, unless another input does.
    pub fn claim<'a>(
        &mut self,
        input: &str,
        graphs: impl IntoIterator<Item = &'a str>,
    ) -> Result<(), DeliveryError> {
        let graphs: Vec<&str> = graphs.into_iter().collect();
        if let Some((graph, other)) = graphs.iter().find_map(|&graph| self.0.get_key_value(graph)) {
            return Err(DeliveryError::Clash {
                input: input.to_owned(),
                other: other.clone(),
                graph: graph.clone(),
            });
        }
        self.0.extend(
            graphs
                .into_iter()
                .map(|graph| (graph.to_owned(), input.to_owned())),
        );
        Ok(())
    }

    pub(crate) fn contains(&self, graph: &str) -> bool {
        self.0.contains_key(graph)
    }
}

/// What a commit did.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The store's revision afterwards.
    pub revision: Revision,
    /// What happened to each graph.
    pub graphs: Vec<GraphOutcome>,
}

/// What a commit did to one graph.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GraphOutcome {
    /// The graph's name.
    pub iri: String,
    /// `created`, `replaced`, `extended`, `unchanged` or `dropped`.
    pub action: String,
    /// Its size afterwards.
    pub triples: u64,
    /// How many triples it gained.
    pub added: u64,
    /// How many it lost.
    pub removed: u64,
}

impl From<&GraphEffect> for GraphOutcome {
    fn from(effect: &GraphEffect) -> Self {
        let action = match (&effect.before, &effect.after) {
            _ if !effect.changes() => "unchanged",
            (None, _) => "created",
            (_, None) => "dropped",
            _ => "replaced",
        };
        Self {
            iri: spell_graph_name(effect.name.as_ref()),
            action: action.to_owned(),
            triples: effect.after.as_ref().map_or(0, |info| info.triples),
            added: effect.added,
            removed: effect.removed,
        }
    }
}

impl Delivery {
    /// Where the input's statements go.
    pub fn destination(&self) -> Result<Destination, InvalidGraphName> {
        let mode = if self.append {
            Mode::Append
        } else {
            Mode::Replace
        };
        Ok(Destination::new(
            parse_graph_name(&self.graph)?,
            mode,
            &self.source,
        ))
    }

    /// Commits the change that the input was read into. The outcome holds once the commit has
    /// been waited for.
    pub fn commit<'a>(
        &self,
        store: &'a Store,
        mut change: Change,
        claims: &mut Claims,
    ) -> Result<(Outcome, Pending<'a>), DeliveryError> {
        let writer = store.writer()?;
        let previous = Receipt::of(store, &self.graph)?;
        if let Some(previous) = previous.as_ref().filter(|_| !self.append) {
            for graph in previous.graphs_still_held(writer.snapshot(), claims) {
                // Nobody could name a blank graph to drop it, once its document has changed.
                let is_destination = spell_graph_name(graph.as_ref()) == self.graph;
                if self.mirror || graph.is_blank_node() || (is_destination && self.path.is_some()) {
                    change.drop_graph(graph.as_ref());
                }
            }
        }
        let mut plan = writer.plan(change)?;
        let mut graphs: Vec<GraphOutcome> = plan.effects().iter().map(Into::into).collect();
        if self.append {
            for graph in graphs.iter_mut().filter(|graph| graph.action == "replaced") {
                graph.action = "extended".to_owned();
            }
        } else {
            if !self.force {
                self.refuse_likely_mistakes(previous.as_ref(), plan.effects())?;
            }
            let receipt = self.receipt(plan.effects());
            claims.claim(&self.source, receipt.graphs())?;
            if previous.as_ref() != Some(&receipt) {
                plan.note(Receipt::key(&self.graph), serde_json::to_vec(&receipt).ok());
            }
        }
        let pending = plan.commit()?;
        let revision = pending.revision();
        Ok((Outcome { revision, graphs }, pending))
    }

    fn receipt(&self, effects: &[GraphEffect]) -> Receipt {
        let written = effects.iter().filter_map(|effect| {
            Some((
                spell_graph_name(effect.name.as_ref()),
                effect.after.as_ref()?.source.clone(),
            ))
        });
        Receipt {
            graph: self.graph.clone(),
            path: self.path.clone(),
            fingerprint: self.fingerprint.clone(),
            skipped: self.skipped,
            graphs: written.collect(),
        }
    }

    fn refuse_likely_mistakes(
        &self,
        previous: Option<&Receipt>,
        effects: &[GraphEffect],
    ) -> Result<(), DeliveryError> {
        let had_triples =
            |effect: &&GraphEffect| effect.before.as_ref().is_some_and(|g| g.triples > 0);
        for effect in effects
            .iter()
            .filter(|effect| effect.changes())
            .filter(had_triples)
        {
            let graph = spell_graph_name(effect.name.as_ref());
            let is_derived = self.path.is_some() && (graph == self.graph || effect.after.is_none());
            let other_file = previous.and_then(|receipt| receipt.path.as_ref());
            let other_file =
                other_file.filter(|&path| is_derived && Some(path) != self.path.as_ref());
            // A served folder that has moved takes its graphs along.
            let other_file = other_file.filter(|path| !self.mirror || Path::new(path).exists());
            let reason = if let Some(path) = other_file {
                format!("the name belongs to another file, {path}")
            } else if self.statements == 0 {
                "it holds no statements".to_owned()
            } else if self.skipped > previous.map_or(0, |receipt| receipt.skipped) {
                format!(
                    "it newly has unreadable statements ({} skipped)",
                    self.skipped
                )
            } else {
                continue;
            };
            return Err(DeliveryError::NeedsForce {
                input: self.source.clone(),
                graph,
                reason,
            });
        }
        Ok(())
    }
}

/// Drops a graph. Gives `None` if there is no such graph.
pub fn drop_graph(
    store: &Store,
    graph: GraphNameRef<'_>,
    author: &str,
) -> Result<Option<Outcome>, lodeway_store::Error> {
    let mut change = Change::new(author);
    change.drop_graph(graph);
    let plan = store.writer()?.plan(change)?;
    let dropped = plan.effects().iter().filter(|effect| effect.changes());
    let graphs: Vec<GraphOutcome> = dropped.map(Into::into).collect();
    let revision = plan.commit()?.wait()?;
    Ok((!graphs.is_empty()).then_some(Outcome { revision, graphs }))
}
