//! The graphs that a request reads, and the index that answers each pattern.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::time::Instant;

use lodeway_reason::{Entailed, Entailment, Scope, index_for};
use lodeway_sql::Session;
use lodeway_store::{IdQuad, Order, Snapshot, TermId};
use oxrdf::{GraphNameRef, NamedNode};
use spargebra::algebra::QueryDataset;

use crate::attachment::Attachment;
use crate::context::{Context, Flow, Id, UNBOUND};
use crate::{DefaultGraph, Error, Options};

/// Subject, predicate and object. In a pattern, what is unbound matches anything.
pub(crate) type Triple = [Id; 3];

pub(crate) struct Dataset<'a> {
    pub(crate) snapshot: &'a Snapshot,
    /// Sorted; `None` for all.
    default: Option<Vec<Id>>,
    named: Option<Vec<Id>>,
    stored_default: Id,
    /// The default graph with its inferences, if there are to be any.
    pub(crate) entailed: Option<Entailed>,
    pub(crate) attachment: Option<Attachment<'a>>,
}

/// Which graphs one pattern reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Default,
    /// One named graph, or each in turn if it is unbound.
    Named(Id),
}

fn prefix(parts: &[Id]) -> Vec<TermId> {
    parts
        .iter()
        .take_while(|&&id| id != UNBOUND)
        .map(|&id| TermId::new(id))
        .collect()
}

pub(crate) fn triple_of(quad: IdQuad) -> Triple {
    [quad.subject, quad.predicate, quad.object].map(TermId::number)
}

impl<'a> Dataset<'a> {
    pub(crate) fn new(
        snapshot: &'a Snapshot,
        options: &Options,
        written: Option<&QueryDataset>,
        started: Instant,
    ) -> Result<Self, Error> {
        let ids = |names: &[NamedNode]| {
            let mut ids: Vec<Id> = names
                .iter()
                .filter_map(|name| snapshot.id(name))
                .map(TermId::number)
                .collect();
            ids.sort_unstable();
            ids.dedup();
            ids
        };
        let stored_default = snapshot
            .graph_id(GraphNameRef::DefaultGraph)
            .map(TermId::number);
        let (mut default, named) = match (&options.graphs, written) {
            (Some(given), _) => (Some(ids(&given.default)), Some(ids(&given.named))),
            (_, Some(written)) => (
                Some(ids(&written.default)),
                written.named.as_deref().map(ids),
            ),
            _ => (
                (options.default_graph == DefaultGraph::Stored)
                    .then(|| Vec::from_iter(stored_default)),
                None,
            ),
        };
        let exists = |id: &&Id| snapshot.origin(TermId::new(**id)).is_some();
        default.take_if(|listed| {
            listed.iter().filter(exists).count() as u64 == snapshot.graph_count()
        });
        let is_patient =
            || !options.cancelled.load(Ordering::Relaxed) && started.elapsed() < options.time;
        let scope = default.clone().map_or(Scope::All, Scope::Graphs);
        let entailed = (options.entailment != Entailment::None).then(|| {
            options
                .reasoner
                .entail(snapshot, options.entailment, scope, &is_patient)
        });
        Ok(Self {
            snapshot,
            default,
            named,
            stored_default: stored_default.unwrap_or(UNBOUND),
            entailed: entailed.transpose()?,
            attachment: None,
        })
    }

    /// Adds the rows of a database whose ontology the snapshot has.
    pub(crate) fn attach(&mut self, session: &'a Session<'a>) {
        let graph = self
            .snapshot
            .id(session.graph())
            .map_or(UNBOUND, TermId::number);
        self.entailed
            .iter()
            .for_each(|entailed| session.infer_by(entailed));
        self.attachment = Some(Attachment {
            session,
            graph,
            is_in_default: self.admits(Source::Default, graph),
        });
    }

    /// Whether only an attached database can match a pattern in the default graph.
    pub(crate) fn is_left_to_database(&self, pattern: Triple) -> bool {
        let (order, prefix) = index_for(pattern);
        self.attachment.as_ref().is_some_and(|attachment| {
            attachment.is_in_default
                && match &self.entailed {
                    Some(entailed) => entailed.estimate(pattern) == 0,
                    None => attachment.session.stored().count(order, &prefix) == 0,
                }
        })
    }

    /// Whether the default graph is exactly the store's quads, so that the store's counts are its own.
    pub(crate) fn is_whole_store(&self) -> bool {
        self.entailed.is_none()
            && self.attachment.is_none()
            && self.default.is_none()
            && self.snapshot.graph_count() <= 1
    }

    pub(crate) fn has_named(&self, graph: Id) -> bool {
        self.admits(Source::Named(UNBOUND), graph)
            && self.snapshot.origin(TermId::new(graph)).is_some()
    }

    pub(crate) fn named_graphs(&self) -> Box<dyn Iterator<Item = Id> + '_> {
        match &self.named {
            Some(listed) => Box::new(
                listed
                    .iter()
                    .copied()
                    .filter(|&graph| self.has_named(graph)),
            ),
            None => Box::new(
                self.snapshot
                    .graphs(None)
                    .map(|(id, _)| id.number())
                    .filter(|&id| id != self.stored_default),
            ),
        }
    }

    /// How many quads of any graph the index reads for a pattern.
    pub(crate) fn count(&self, pattern: Triple) -> u64 {
        let guess = self.attachment.as_ref().map_or(0, |attachment| {
            attachment.guess(pattern, self.entailed.is_some())
        });
        let (order, prefix) = index_for(pattern);
        guess
            + self.entailed.as_ref().map_or_else(
                || self.snapshot.count(order, &prefix),
                |entailed| entailed.estimate(pattern),
            )
    }

    /// Up to `most` matches of a pattern, for estimates.
    pub(crate) fn sample(&self, pattern: Triple, most: usize) -> Vec<Triple> {
        let (order, prefix) = index_for(pattern);
        let mut samples = Vec::from_iter(
            self.snapshot
                .sample(order, &prefix, most)
                .into_iter()
                .map(triple_of),
        );
        if let Some(entailed) = self.entailed.as_ref().filter(|_| samples.is_empty()) {
            let _ = entailed.each(pattern, &mut |triple| {
                samples.push(triple);
                if samples.len() < most {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
        }
        samples
    }

    fn admits(&self, source: Source, graph: Id) -> bool {
        let lists = |listed: &Option<Vec<Id>>| {
            listed
                .as_ref()
                .is_none_or(|ids| ids.binary_search(&graph).is_ok())
        };
        match source {
            Source::Default => lists(&self.default),
            Source::Named(UNBOUND) => graph != self.stored_default && lists(&self.named),
            Source::Named(only) => graph == only,
        }
    }

    /// Gives each match with its graph. The default graph gives each triple once.
    #[inline]
    pub(crate) fn each(
        &self,
        cx: &Context<'_>,
        pattern: Triple,
        source: Source,
        mut emit: impl FnMut(Triple, Id) -> Flow,
    ) -> Flow {
        self.each_stored(cx, pattern, source, &mut emit)?;
        match self
            .attachment
            .as_ref()
            .filter(|attachment| self.admits(source, attachment.graph))
        {
            Some(attachment) => self.each_attached(cx, attachment, pattern, source, &mut emit),
            None => Ok(()),
        }
    }

    /// Leaves out what [`Self::each_stored`] has given.
    fn each_attached(
        &self,
        cx: &Context<'_>,
        attachment: &Attachment<'_>,
        pattern: Triple,
        source: Source,
        emit: &mut dyn FnMut(Triple, Id) -> Flow,
    ) -> Flow {
        let (is_default, terms) = (source == Source::Default, self.snapshot.term_count());
        let same = if is_default {
            source
        } else {
            Source::Named(attachment.graph)
        };
        attachment.each(cx, pattern, is_default, &mut |triple| {
            let mut is_stored = false;
            if triple[0] < terms {
                self.each_stored(cx, triple, same, &mut |_, _| {
                    is_stored = true;
                    Ok(())
                })?;
            }
            if is_stored {
                Ok(())
            } else {
                emit(triple, attachment.graph)
            }
        })
    }

    #[inline]
    fn each_stored(
        &self,
        cx: &Context<'_>,
        pattern: Triple,
        source: Source,
        emit: &mut impl FnMut(Triple, Id) -> Flow,
    ) -> Flow {
        if let (Source::Default, Some(entailed)) = (source, &self.entailed) {
            let mut flow = cx.tick();
            let _ = entailed.each(pattern, &mut |triple| {
                flow = std::mem::replace(&mut flow, Ok(()))
                    .and_then(|()| cx.tick())
                    .and_then(|()| emit(triple, UNBOUND));
                if flow.is_ok() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
            return flow;
        }
        let (mut order, mut start) = index_for(pattern);
        let only = match (source, self.default.as_deref()) {
            (Source::Default, Some([])) => return Ok(()),
            (Source::Default, Some(&[graph])) | (Source::Named(graph), _) => graph,
            _ => UNBOUND,
        };
        if only != UNBOUND {
            let in_graph = prefix(&[only, pattern[0], pattern[1], pattern[2]]);
            if order == Order::Spog
                || self.snapshot.count(Order::Gspo, &in_graph) < self.snapshot.count(order, &start)
            {
                (order, start) = (Order::Gspo, in_graph);
            }
        }
        let mut last = [UNBOUND; 3];
        for quad in self.snapshot.scan(order, &start) {
            cx.tick()?;
            let (triple, graph) = (triple_of(quad), quad.graph.number());
            let matches =
                (0..3).all(|place| pattern[place] == UNBOUND || pattern[place] == triple[place]);
            // The graph sorts last, so the copies of a triple come together.
            if matches
                && self.admits(source, graph)
                && (source != Source::Default || std::mem::replace(&mut last, triple) != triple)
            {
                emit(triple, graph)?;
            }
        }
        cx.tick()
    }
}
