//! The record in sled: the only data that cannot be rebuilt. `docs/storage.md` gives its format.

pub(crate) mod body;
mod columns;
mod database;
mod durability;
mod envelope;
mod export;
mod generations;
mod guard;
mod notes;
mod tally;

use std::ops::Bound;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use self::database::{Database, Entry, Keys};
pub(crate) use self::durability::sync_folder;
pub(crate) use self::envelope::{Header, Sealed};
pub(crate) use self::export::read_export;
use self::generations::Generation;
use self::notes::note_key;
use crate::delta::Delta;
use crate::replication::Notes;
use crate::{Error, Revision, Snapshot};

const FORMAT: u32 = 1;
const FORMAT_KEY: &[u8] = b"format";
const COMMIT: u8 = b'c';
const CHUNK: u8 = b'd';
const DOES_NOT_FOLLOW: &str = "does not follow from the one before it";

pub(crate) struct Record {
    db: Database,
    generation: Generation,
    /// Its folder goes when it does.
    is_obsolete: AtomicBool,
    /// The past states that were last asked for, newest first.
    pub(crate) past_snapshots: Mutex<Vec<Snapshot>>,
}

impl Record {
    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        Self::open_generation(Generation::current(path)?, false)
    }

    /// An empty record, which is thrown away unless it takes over.
    pub(crate) fn successor(&self) -> Result<Self, Error> {
        self.db.ensure_room(0)?;
        Self::open_generation(self.generation.next(), true)
    }

    /// Makes this one count, once it is synced.
    pub(crate) fn take_over_from(&self, old: &Self) -> Result<(), Error> {
        // After a failure from here on it is not known which of the two counts, so both stay.
        self.is_obsolete.store(false, Ordering::Release);
        self.generation.make_current()?;
        old.is_obsolete.store(true, Ordering::Release);
        Ok(())
    }

    fn open_generation(generation: Generation, is_obsolete: bool) -> Result<Self, Error> {
        let record = Self {
            db: Database::open(&generation.path())?,
            generation,
            is_obsolete: is_obsolete.into(),
            past_snapshots: Mutex::default(),
        };
        record.check_format()?;
        record.clear_up()?;
        Ok(record)
    }

    /// Opens it again after a failed write, with what had reached the disk.
    pub(crate) fn reopen(&self) -> Result<(), Error> {
        self.db.reopen()?;
        self.clear_up()
    }

    fn clear_up(&self) -> Result<(), Error> {
        self.discard_chunks_after(self.last_revision()?)?;
        // What a killed process left in the page cache is about to be served as committed.
        self.sync()
    }

    /// Why it takes no writes until it is reopened.
    pub(crate) fn failure(&self) -> Option<Error> {
        self.db.failure()
    }

    pub(crate) fn ensure_room(&self, bytes: usize) -> Result<(), Error> {
        Ok(self.db.ensure_room(bytes)?)
    }

    fn check_format(&self) -> Result<(), Error> {
        let unreadable = || Error::Damaged("its format version cannot be read".to_owned());
        let Some(stored) = self.db.get(FORMAT_KEY)? else {
            let everything = (Bound::Unbounded, Bound::Unbounded);
            if self.db.scan(everything)?.next().is_some() {
                return Err(unreadable());
            }
            return self.db.insert(FORMAT_KEY, &FORMAT.to_be_bytes());
        };
        match u32::from_be_bytes(stored.as_ref().try_into().map_err(|_| unreadable())?) {
            FORMAT => Ok(()),
            0 => Err(unreadable()),
            found => Err(Error::NewerFormat {
                found,
                supported: FORMAT,
            }),
        }
    }

    pub(crate) fn last_revision(&self) -> Result<Revision, Error> {
        revision_of(self.db.scan(keys_of(COMMIT))?.next_back())
    }

    /// The commit that holds the whole state at which the kept history starts, or 0.
    pub(crate) fn base(&self) -> Result<Revision, Error> {
        let first = revision_of(self.db.scan(keys_of(COMMIT))?.next())?;
        Ok(if first > Revision(0) && self.header(first)?.is_base {
            first
        } else {
            Revision(0)
        })
    }

    /// Removes the chunks of a commit that was never completed.
    pub(crate) fn discard_chunks_after(&self, revision: Revision) -> Result<(), Error> {
        let range = (
            Bound::Included(chunk_key(revision.next(), 0)),
            Bound::Excluded(vec![CHUNK + 1]),
        );
        self.db.write(|db| {
            db.range(range)
                .keys()
                .try_for_each(|key| db.remove(key?).map(drop))
        })
    }

    /// Writes the bulk of a commit whose ids are those of `snapshot`. It counts once it is completed.
    pub(crate) fn stage(
        &self,
        delta: &Delta,
        snapshot: &Snapshot,
        mut header: Header,
    ) -> Result<Sealed, Error> {
        let revision = header.revision;
        let tail = body::write(delta, snapshot, |chunk| {
            let key = chunk_key(revision, header.chunks.len());
            header.chunks.push(envelope::checksum(&chunk));
            self.db.insert(&key, &chunk)
        })?;
        if !delta.removed.is_empty() {
            header.churn += (header.chunks.len() * body::CHUNK_BYTES + tail.len()) as u64;
        }
        // The chunks are flushed before the commit record, so a crash leaves only unreachable chunks.
        if !header.chunks.is_empty() {
            self.sync()?;
        }
        Ok(envelope::seal(header, &tail)?)
    }

    /// Writes a staged commit's record and the notes as one step, durable at the next sync.
    pub(crate) fn complete(&self, commit: Option<Sealed>, notes: Notes) -> Result<(), Error> {
        let values = notes.iter().filter_map(|(_, value)| value.as_ref());
        self.db.ensure_room(values.map(Vec::len).sum())?;
        let mut batch = sled::Batch::default();
        if let Some(commit) = commit {
            batch.insert(commit_key(commit.header.revision), commit.bytes);
        }
        for (key, value) in notes {
            match value {
                Some(value) => batch.insert(note_key(&key), value),
                None => batch.remove(note_key(&key)),
            }
        }
        self.db.apply(batch)
    }

    pub(crate) fn sync(&self) -> Result<(), Error> {
        self.db.sync()
    }

    pub(crate) fn header(&self, revision: Revision) -> Result<Header, Error> {
        Ok(self.link(revision)?.0)
    }

    /// A commit's header, and its checksum, which covers all commits before it too.
    pub(crate) fn link(&self, revision: Revision) -> Result<(Header, u64), Error> {
        envelope::open(revision, &self.commit(revision)?)
            .map(|opened| (opened.header, opened.chain))
    }

    /// Reads the commit that follows `snapshot`, with its revision and checksum.
    pub(crate) fn read_next(&self, snapshot: &Snapshot) -> Result<(Delta, Revision, u64), Error> {
        let mut revision = snapshot.revision().next();
        if snapshot.layers.is_empty() {
            revision = revision.max(self.base()?);
        }
        let (header, chain) = self.link(revision)?;
        if header.previous != snapshot.layers.last().map_or(0, |l| l.span().chain) {
            return Err(damaged(revision, DOES_NOT_FOLLOW));
        }
        Ok((self.read(revision, snapshot)?, revision, chain))
    }

    /// Reads a commit in the ids of a snapshot from just before it, or from any time after.
    pub(crate) fn read(&self, revision: Revision, snapshot: &Snapshot) -> Result<Delta, Error> {
        let bytes = self.commit(revision)?;
        let opened = envelope::open(revision, &bytes)?;
        let unreadable = |_| damaged(revision, "cannot be decoded");
        let mut reader = body::Reader::default();
        for number in 0..opened.header.chunks.len() {
            reader
                .read(&self.chunk(&opened.header, number)?)
                .map_err(unreadable)?;
        }
        reader.read_last(opened.tail).map_err(unreadable)?;
        reader.finish(snapshot)
    }

    fn chunk(&self, header: &Header, number: usize) -> Result<sled::IVec, Error> {
        let chunk = self.db.get(chunk_key(header.revision, number))?;
        let chunk = chunk.filter(|chunk| envelope::checksum(chunk) == header.chunks[number]);
        chunk.ok_or_else(|| damaged(header.revision, "has a missing or altered chunk"))
    }

    fn commit(&self, revision: Revision) -> Result<sled::IVec, Error> {
        let bytes = self.db.get(commit_key(revision))?;
        bytes.ok_or_else(|| damaged(revision, "is missing"))
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        if self.is_obsolete.load(Ordering::Acquire) {
            // Should this fail, the next opening removes it.
            let _ = self.db.write(|db| db.flush());
            let _ = std::fs::remove_dir_all(self.generation.path());
        }
    }
}

fn damaged(revision: Revision, fault: &str) -> Error {
    Error::Damaged(format!("commit {revision} {fault}"))
}

fn commit_key(revision: Revision) -> Vec<u8> {
    [&[COMMIT][..], &revision.0.to_be_bytes()].concat()
}

fn chunk_key(revision: Revision, number: usize) -> Vec<u8> {
    [
        &[CHUNK][..],
        &revision.0.to_be_bytes(),
        &(number as u32).to_be_bytes(),
    ]
    .concat()
}

fn keys_of(kind: u8) -> Keys {
    (Bound::Included(vec![kind]), Bound::Excluded(vec![kind + 1]))
}

fn revision_of(entry: Option<Entry>) -> Result<Revision, Error> {
    let Some((key, _)) = entry.transpose()? else {
        return Ok(Revision(0));
    };
    let number = key[1..].try_into().map(u64::from_be_bytes);
    number
        .map(Revision)
        .map_err(|_| Error::Damaged("a commit has no number".to_owned()))
}
