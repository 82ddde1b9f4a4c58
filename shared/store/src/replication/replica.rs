//! The side of a store that follows a log.

use std::io::{Read, Write};
use std::sync::Weak;

use super::entry::{Action, Entry, encode};
use super::{Log, Notes};
use crate::history::{self, Rewrite};
use crate::writer::{self, Authored};
use crate::{Error, Revision, Store, StoredTerm, repair};

/// Applies a log to a store, and copies the store as a whole.
#[derive(Clone)]
pub struct Replica(Store);

impl Replica {
    /// Changes nothing about the store yet.
    pub fn of(store: &Store) -> Self {
        Self(store.clone())
    }

    /// The store itself.
    pub fn store(&self) -> &Store {
        &self.0
    }

    /// Sends all further writes through `log`. They fail once it is gone.
    pub fn order_by(&self, log: Weak<dyn Log>) {
        *self.0.shared().log.write() = Some(log);
    }

    /// The revision of what has been applied, which may not be visible yet.
    pub fn revision(&self) -> Revision {
        self.0.shared().head.lock().snapshot.revision()
    }

    /// Writes an entry and `notes` as one step. It is durable and visible after [`Self::flush`].
    pub fn apply(&self, entry: &[u8], notes: Notes) -> Result<(), Error> {
        let (shared, mut entry) = (self.0.shared(), Entry::decode(entry)?);
        let mut head = shared.head.lock();
        // The commit is written in the index's terms, whose damage must not become the record's.
        repair::ensure_sound(shared)?;
        shared.ensure_not_halted(&head)?;
        if entry.after != head.snapshot.revision() {
            return Err(Error::Damaged(format!(
                "it is at revision {}, and the log goes on from revision {}",
                head.snapshot.revision(),
                entry.after
            )));
        }
        entry.notes.extend(notes);
        match std::mem::replace(&mut entry.action, Action::Notes) {
            Action::Notes => writer::write(&self.0, &mut head, None, entry.notes),
            Action::Commit { time, author } => {
                let delta = entry.delta(&head.snapshot)?;
                let commit = Authored {
                    delta,
                    author,
                    time,
                };
                writer::write(&self.0, &mut head, Some(commit), entry.notes)
            }
            Action::Rewrite {
                time,
                author,
                horizon,
                graph,
            } => {
                drop(head);
                let graph = graph.map(StoredTerm);
                let rewrite = Rewrite {
                    horizon,
                    graph,
                    author,
                    time,
                };
                history::rewrite(shared, &rewrite, entry.notes).map(drop)
            }
        }
    }

    /// Fails if the disk shows no room for so many bytes. Nothing is written.
    pub fn ensure_room(&self, bytes: usize) -> Result<(), Error> {
        self.0.shared().record().ensure_room(bytes)
    }

    /// Whether a write has failed, so that nothing is applied before [`Self::resume`].
    pub fn is_halted(&self) -> bool {
        let shared = self.0.shared();
        shared.publisher.check().is_err() || shared.record().failure().is_some()
    }

    /// Ends a halt for lack of room, and fails with [`Error::Halted`] after any other. Entries that
    /// were not flushed may be gone, so no turn that was given before this may be used.
    pub fn resume(&self) -> Result<(), Error> {
        let shared = self.0.shared();
        let mut head = shared.head.lock();
        match shared.ensure_not_halted(&head) {
            Err(_) if shared.publisher.may_resume() => repair::resume(shared, &mut head),
            settled => settled,
        }
    }

    /// Whether applying an entry removes a part of the past, which earlier entries then still hold.
    pub fn forgets(entry: &[u8]) -> bool {
        Entry::decode(entry).is_ok_and(|entry| matches!(entry.action, Action::Rewrite { .. }))
    }

    /// An entry that changes nothing, for the holder of a turn.
    pub fn empty_entry(&self) -> Result<Vec<u8>, Error> {
        encode(
            &self.0.shared().head.lock().snapshot,
            Action::Notes,
            &Notes::new(),
            None,
        )
    }

    /// Writes notes to this store alone.
    pub fn note(&self, notes: Notes) -> Result<(), Error> {
        writer::write(&self.0, &mut self.0.shared().head.lock(), None, notes)
    }

    /// Makes what has been applied durable and visible.
    pub fn flush(&self) -> Result<(), Error> {
        self.0.shared().flush()
    }

    /// Equal for two stores only if their histories are.
    pub fn fingerprint(&self) -> Result<u64, Error> {
        match self.revision() {
            Revision(0) => Ok(0),
            revision => Ok(self.0.shared().record().link(revision)?.1),
        }
    }

    /// Writes the history and the notes as they are at one moment, and gives those notes.
    pub fn export(&self, out: impl Write) -> Result<Notes, Error> {
        let publisher = &self.0.shared().publisher;
        let restarts = publisher.restarts();
        publisher.check()?;
        let (_, notes) = self.0.export(out)?;
        // After a failed write the notes may be ahead of the commits.
        publisher.check()?;
        if publisher.restarts() != restarts {
            return Err(Error::Unavailable(
                "a write failed during the export".to_owned(),
            ));
        }
        Ok(notes)
    }

    /// Replaces all that the store holds with an export and `notes`, as one step. Reads go on meanwhile.
    pub fn import(&self, export: impl Read, notes: Notes) -> Result<(), Error> {
        let replaced = history::replace(self.0.shared(), |_, _, new| {
            new.import(export)?;
            new.complete(None, notes)
        });
        self.0.wake_caretaker();
        replaced.map(drop)
    }
}
