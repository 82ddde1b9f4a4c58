//! The one write path.

use std::io;
use std::sync::Arc;

use jiff::Timestamp;
use oxrdf::GraphName;
use parking_lot::MutexGuard;

use crate::delta::Delta;
use crate::index::Layer;
use crate::record::{Header, Sealed};
use crate::replication::{Action, Notes, Turn, encode};
use crate::store::Head;
use crate::{Change, Commit, Error, GraphInfo, Revision, Snapshot, Store, maintenance};

/// The right to make the next commit.
pub struct Writer<'a> {
    store: &'a Store,
    lock: Lock<'a>,
}

enum Lock<'a> {
    Local(MutexGuard<'a, Head>),
    /// The store's own lock stays free, for the entry to come back through.
    Logged(Box<dyn Turn>, Snapshot),
}

impl<'a> Writer<'a> {
    pub(crate) fn new(store: &'a Store) -> Result<Self, Error> {
        let turn = store.shared().turn()?;
        let mut head = store.shared().head.lock();
        store.shared().ensure_writable(&mut head)?;
        let lock = match turn {
            Some(turn) => Lock::Logged(turn, head.snapshot.clone()),
            None => Lock::Local(head),
        };
        Ok(Self { store, lock })
    }

    /// The state that the next commit builds on. It includes commits still being flushed.
    pub fn snapshot(&self) -> &Snapshot {
        match &self.lock {
            Lock::Local(head) => &head.snapshot,
            Lock::Logged(_, snapshot) => snapshot,
        }
    }

    /// Works out what a change would do. Nothing is written until the plan is committed.
    pub fn plan(self, mut change: Change) -> Result<Plan<'a>, Error> {
        let time = Timestamp::now();
        let author = std::mem::take(&mut change.author);
        let notes = std::mem::take(&mut change.notes);
        let (delta, effects) = change.compare(self.snapshot(), time)?;
        Ok(Plan {
            writer: self,
            author,
            time,
            notes,
            delta,
            effects,
        })
    }
}

/// What a change does to one graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GraphEffect {
    /// The graph's name.
    pub name: GraphName,
    /// Its entry before the change, if it existed.
    pub before: Option<GraphInfo>,
    /// Its entry after the change, if it exists then.
    pub after: Option<GraphInfo>,
    /// How many triples it gains.
    pub added: u64,
    /// How many it loses.
    pub removed: u64,
}

impl GraphEffect {
    /// Whether the graph is any different afterwards.
    pub fn changes(&self) -> bool {
        self.before != self.after
    }
}

/// A change that has been compared with the store. It holds the write lock.
pub struct Plan<'a> {
    writer: Writer<'a>,
    author: String,
    time: Timestamp,
    notes: Notes,
    delta: Delta,
    effects: Vec<GraphEffect>,
}

impl<'a> Plan<'a> {
    /// The effect on each graph that the change names.
    pub fn effects(&self) -> &[GraphEffect] {
        &self.effects
    }

    /// As [`Change::note`], for notes that depend on the effects.
    pub fn note(&mut self, key: impl Into<String>, value: Option<Vec<u8>>) {
        self.notes.push((key.into(), value));
    }

    /// Writes the commit and gives up the write lock.
    pub fn commit(self) -> Result<Pending<'a>, Error> {
        let Self {
            writer: Writer { store, lock },
            author,
            time,
            notes,
            delta,
            ..
        } = self;
        let commit = (!delta.graphs.is_empty()).then_some(Authored {
            delta,
            author,
            time,
        });
        let restarts = store.shared().publisher.restarts();
        let revision = match lock {
            Lock::Local(mut head) => {
                write(store, &mut head, commit, notes)?;
                head.snapshot.revision()
            }
            Lock::Logged(turn, snapshot) => append(turn, &snapshot, commit, &notes)?,
        };
        Ok(Pending {
            store,
            revision,
            restarts,
        })
    }
}

/// A commit that changes something.
pub(crate) struct Authored {
    pub(crate) delta: Delta,
    pub(crate) author: String,
    pub(crate) time: Timestamp,
}

fn append(
    turn: Box<dyn Turn>,
    snapshot: &Snapshot,
    commit: Option<Authored>,
    notes: &Notes,
) -> Result<Revision, Error> {
    let last = snapshot.revision();
    let (entry, revision) = match commit {
        None if notes.is_empty() => return Ok(last),
        None => (encode(snapshot, Action::Notes, notes, None)?, last),
        Some(Authored {
            delta,
            author,
            time,
        }) => {
            let action = Action::Commit { time, author };
            (encode(snapshot, action, notes, Some(&delta))?, last.next())
        }
    };
    turn.append(entry, revision).map(|()| revision)
}

/// Writes to this store's own record.
pub(crate) fn write(
    store: &Store,
    head: &mut Head,
    commit: Option<Authored>,
    notes: Notes,
) -> Result<(), Error> {
    if commit.is_none() && notes.is_empty() {
        return Ok(());
    }
    let shared = store.shared();
    let changes_origin = commit
        .as_ref()
        .is_some_and(|commit| changes_origin(&commit.delta));
    let (record, last) = (shared.record(), head.snapshot.revision());
    let staged = commit
        .map(|commit| stage(store, &head.snapshot, commit))
        .transpose();
    let completed = staged.and_then(|staged| {
        let (sealed, layer) = staged.unzip();
        record.complete(sealed, notes).map(|()| layer)
    });
    let layer = completed.inspect_err(|_| {
        // Should this fail too, the next opening removes the chunks.
        let _ = record.discard_chunks_after(last);
        shared.folder.delete(last.next(), last.next());
        if let Some(failure) = record.failure() {
            shared.publisher.halt(&failure);
        }
    })?;

    let commit = layer.map(|layer| {
        let snapshot = head.snapshot.with(Arc::clone(&layer));
        head.snapshot = maintenance::merge_small(&shared.folder, snapshot, head.merging_until);
        Commit {
            snapshot: head.snapshot.clone(),
            layer: [layer],
            changes_origin,
        }
    });
    shared.publisher.written(commit);
    if maintenance::is_merge_due(&head.snapshot) {
        store.wake_caretaker();
    }
    Ok(())
}

fn changes_origin(delta: &Delta) -> bool {
    let mut states = delta
        .graphs
        .iter()
        .map(|(_, update)| (&update.before, &update.info));
    states.any(|states| matches!(states, (Some(a), Some(b)) if a.origin != b.origin))
}

/// Writes the bulk of a commit and its index, before it counts.
fn stage(
    store: &Store,
    snapshot: &Snapshot,
    Authored {
        delta,
        author,
        time,
    }: Authored,
) -> Result<(Sealed, Arc<Layer>), Error> {
    let shared = store.shared();
    let (record, last) = (shared.record(), snapshot.revision());
    let link = (last > Revision(0))
        .then(|| record.link(last))
        .transpose()?;
    let header = Header::new(last.next(), time, author).following(link.as_ref(), &delta);
    let sealed = record.stage(&delta, snapshot, header)?;
    let layer = maintenance::index_commit(
        &shared.folder,
        snapshot,
        delta,
        last.next(),
        sealed.chain,
        true,
    )?;
    Ok((sealed, layer))
}

/// A commit that is written, but not yet durable or visible.
#[must_use = "a commit must not be acknowledged before it has been waited for"]
pub struct Pending<'a> {
    store: &'a Store,
    revision: Revision,
    restarts: u64,
}

impl Pending<'_> {
    /// The revision that [`Self::wait`] will give.
    pub fn revision(&self) -> Revision {
        self.revision
    }

    /// Waits until this commit and all before it are durable and visible. Commits that are
    /// pending at the same time share one flush.
    pub fn wait(self) -> Result<Revision, Error> {
        let shared = self.store.shared();
        let flushed = shared.flush();
        let shared_a_failure =
            matches!(flushed, Err(Error::Halted(_))) && shared.publisher.may_resume();
        let may_be_lost = shared_a_failure || shared.publisher.restarts() != self.restarts;
        // The log has the entry, whatever this disk has made of it.
        if (may_be_lost || flushed.is_err()) && shared.log.read().is_some() {
            return Err(Error::Unavailable(
                "this node could not store the write, which may or may not take effect".to_owned(),
            ));
        }
        if may_be_lost {
            return Err(io::Error::from(io::ErrorKind::StorageFull).into());
        }
        flushed.map(|()| self.revision)
    }
}
