//! Several changes, each seeing those before it, that commit as one.

use std::sync::Arc;

use crate::index::{self, GraphTable, Rows, bounds};
use crate::{Change, Error, Order, Pending, Snapshot, Store, Writer, maintenance};

/// Holds the write lock. Nothing is written unless it is committed.
pub struct Transaction<'a> {
    store: &'a Store,
    writer: Writer<'a>,
    staged: Snapshot,
    /// It is staged only when somebody looks, so that a lone change costs no more than a commit.
    last: Option<Change>,
}

impl<'a> Transaction<'a> {
    pub(crate) fn new(store: &'a Store) -> Result<Self, Error> {
        let writer = store.writer()?;
        Ok(Self {
            store,
            staged: writer.snapshot().clone(),
            writer,
            last: None,
        })
    }

    /// The state after the changes so far.
    pub fn snapshot(&mut self) -> Result<&Snapshot, Error> {
        if let Some(change) = self.last.take() {
            let (delta, _) = change.compare(&self.staged, jiff::Timestamp::now())?;
            let (folder, revision) = (&self.store.shared().folder, self.staged.revision().next());
            let layer = folder.build(false, |out| {
                index::from_delta(out, delta, &self.staged, revision, 0)
            })?;
            self.staged = maintenance::merge_small(
                folder,
                self.staged.with(Arc::new(layer)),
                self.writer.snapshot().revision(),
            );
        }
        Ok(&self.staged)
    }

    /// Adds a change.
    pub fn apply(&mut self, change: Change) -> Result<(), Error> {
        self.snapshot()?;
        self.last = Some(change);
        Ok(())
    }

    /// Commits the net effect of the changes. Their own authors are ignored.
    pub fn commit(mut self, author: &str) -> Result<Pending<'a>, Error> {
        let is_lone = self.staged.revision() == self.writer.snapshot().revision();
        let mut change = match self.last.take_if(|_| is_lone) {
            Some(change) => change,
            None => self.net_change()?,
        };
        author.clone_into(&mut change.author);
        self.writer.plan(change)?.commit()
    }

    fn net_change(&mut self) -> Result<Change, Error> {
        self.snapshot()?;
        let (before, after) = (self.writer.snapshot(), &self.staged);
        let layers = &after.layers[before.layers.len()..];
        let (mut change, everything) = (Change::new(""), bounds(std::iter::empty()));
        change.edit_rows(
            after,
            Rows::added(layers, Order::Gspo, everything),
            Rows::removed(layers, Order::Gspo, everything),
        );
        for entry in GraphTable::newest_after(layers.iter().map(|layer| layer.graphs()), b"") {
            let (name, info) = (after.term(crate::TermId(entry.id)), entry.info());
            let old = before.graph(name.as_graph_name());
            // A graph changes hands only when it is replaced.
            let is_replaced = old
                .zip(info.as_ref())
                .is_none_or(|(old, new)| old.origin != new.origin);
            if is_replaced {
                change.drop_graph(name.as_graph_name());
                change.edit_rows(
                    after,
                    after.rows(Order::Gspo, &[entry.id]),
                    std::iter::empty(),
                );
            }
            if let Some(info) = info {
                change.create_graph(name.as_graph_name(), &info.source, info.origin);
            }
        }
        Ok(change)
    }
}
