//! Writes the record anew, without a part of its past. Reads go on meanwhile, and writes wait.

use std::sync::Arc;

use jiff::Timestamp;
use oxrdf::GraphNameRef;

use super::rewind;
use crate::delta::{Delta, NewTerms};
use crate::graph::GraphUpdate;
use crate::index::{self, Folder};
use crate::record::{Header, Record};
use crate::store::Shared;
use crate::{Commit, Error, Order, Revision, Snapshot, recovery};

/// Squashes the commits up to `horizon` into one, and forgets all of `purged` but its present
/// triples. Every term gets a new id, so this is a revision of its own, which it gives.
pub(crate) fn rewrite(
    store: &Shared,
    horizon: Revision,
    purged: Option<GraphNameRef<'_>>,
    author: &str,
) -> Result<Revision, Error> {
    let _no_merges = store.merging.lock();
    let mut head = store.head.lock();
    let old = store.record();
    store.publisher.flush(&old)?;
    let present = &head.snapshot;
    let copier = Copier {
        old: &old,
        present,
        base: horizon.max(old.base()?).min(present.revision()),
        purged: purged
            .and_then(|name| present.graph_id(name))
            .map(|id| id.0),
    };
    let new = old.successor()?;
    copier.copy_to(&new, &store.folder, author)?;
    let snapshot = recovery::recover(&new, &store.folder)?;
    let nothing = store.folder.build(false, |out| {
        index::from_delta(
            out,
            Delta::empty(&snapshot),
            &snapshot,
            snapshot.revision(),
            0,
        )
    })?;

    new.take_over_from(&old)
        .inspect_err(|error| store.publisher.halt(error))?;
    let mut record = store.record.write();
    *record = Arc::new(new);
    head.snapshot = snapshot.clone();
    store.publisher.written(Some(Commit {
        snapshot,
        layer: [Arc::new(nothing)],
        changes_origin: true,
    }));
    store.publisher.flush(&record)?;
    tracing::info!(revision = %head.snapshot.revision(), "rewrote the record");
    Ok(head.snapshot.revision())
}

struct Copier<'a> {
    old: &'a Record,
    present: &'a Snapshot,
    base: Revision,
    purged: Option<u32>,
}

impl Copier<'_> {
    fn copy_to(&self, new: &Record, folder: &Folder, author: &str) -> Result<(), Error> {
        let mut last: Option<(Header, u64)> = None;
        let mut append = |delta: Delta, header: Header| {
            let sealed = new.stage(
                &delta,
                self.present,
                header.following(last.as_ref(), &delta),
            )?;
            last = Some((sealed.header.clone(), sealed.chain));
            new.complete(Some(sealed), Vec::new())
        };
        for revision in (self.base.0.max(1)..=self.present.revision().0).map(Revision) {
            let Header { time, author, .. } = self.old.header(revision)?;
            let is_base = revision == self.base;
            let delta = if is_base {
                self.whole_state(folder)?
            } else {
                self.old.read(revision, self.present)?
            };
            append(
                self.purge(delta, revision),
                Header {
                    is_base,
                    ..Header::new(revision, time, author)
                },
            )?;
        }
        let header = Header::new(
            self.present.revision().next(),
            Timestamp::now(),
            author.to_owned(),
        );
        append(Delta::empty(self.present), header)?;
        new.copy_notes_of(self.old)
    }

    fn whole_state(&self, folder: &Folder) -> Result<Delta, Error> {
        let state = rewind(self.old, folder, self.present, self.base)?;
        let update = |(id, info)| {
            (
                crate::TermId::number(id),
                GraphUpdate {
                    name: state.term(id).0,
                    info: Some(info),
                    before: None,
                },
            )
        };
        Ok(Delta {
            terms: NewTerms::none(self.present),
            added: state.rows(Order::Gspo, &[]).collect(),
            removed: Vec::new(),
            graphs: state.graphs(None).map(update).collect(),
        })
    }

    /// The purged graph comes into being whole, with the commit that last changed it.
    fn purge(&self, mut delta: Delta, revision: Revision) -> Delta {
        let Some(graph) = self.purged else {
            return delta;
        };
        delta.added.retain(|row| row[0] != graph);
        delta.removed.retain(|row| row[0] != graph);
        delta.graphs.retain(|(id, _)| *id != graph);
        let info = self
            .present
            .graph_entry(graph)
            .and_then(|entry| entry.info());
        if let Some(info) = info.filter(|info| info.revision.max(self.base) == revision) {
            delta.added.extend(self.present.rows(Order::Gspo, &[graph]));
            let name = self.present.term(crate::TermId(graph)).0;
            delta.graphs.push((
                graph,
                GraphUpdate {
                    name,
                    info: Some(info),
                    before: None,
                },
            ));
        }
        delta
    }
}
