use std::fs::{self, File, TryLockError};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

use oxrdf::GraphNameRef;
use parking_lot::{Mutex, RwLock};

use crate::ballast::Ballast;
use crate::caretaker::{self, Caretaker};
use crate::index::{self, Folder};
use crate::publisher::Publisher;
use crate::record::Record;
use crate::replication::{Log, Turn};
use crate::{
    Change, Commit, Error, History, Revision, Snapshot, StoredTerm, Transaction, Writer, history,
    maintenance, recovery, repair, term,
};

pub(crate) const RECORD: &str = "record";
pub(crate) const LOCK: &str = "lock";

/// An open data folder. Clones share it, and it closes with the last of them.
#[derive(Clone)]
pub struct Store(Arc<Handle>);

struct Handle {
    path: PathBuf,
    shared: Arc<Shared>,
    caretaker: Option<Caretaker>,
    _lock: File,
}

pub(crate) struct Shared {
    /// A rewrite replaces it. Locks are taken in the order `merging`, `head`, `record`, and then
    /// the publisher's.
    pub(crate) record: RwLock<Arc<Record>>,
    /// How long the past is kept, if not for ever.
    pub(crate) retention: Mutex<Option<Duration>>,
    pub(crate) folder: Folder,
    pub(crate) ballast: Ballast,
    pub(crate) publisher: Publisher,
    /// The write lock.
    pub(crate) head: Mutex<Head>,
    pub(crate) merging: Mutex<()>,
    pub(crate) log: RwLock<Option<Weak<dyn Log>>>,
    /// Why a damaged index cannot be rebuilt.
    pub(crate) beyond_repair: OnceLock<String>,
}

impl Shared {
    pub(crate) fn record(&self) -> Arc<Record> {
        Arc::clone(&self.record.read())
    }

    /// Makes all that has been written durable and visible, without the write lock.
    pub(crate) fn flush(&self) -> Result<(), Error> {
        // Without the guard a rewrite could come between, and later commits would be shown after a
        // sync of the old record.
        self.publisher.flush(&self.record.read())
    }

    /// Fails unless a commit can be built on the newest state.
    pub(crate) fn ensure_writable(&self, head: &mut Head) -> Result<(), Error> {
        repair::ensure_sound(self)?;
        self.ensure_running(head)
    }

    /// Fails if the store has halted and cannot go on yet.
    pub(crate) fn ensure_running(&self, head: &mut Head) -> Result<(), Error> {
        match self.ensure_not_halted(head) {
            Err(_) if self.publisher.may_resume() => {}
            settled => return settled,
        }
        // Whoever applies a log has counted the entries that a failure may have lost.
        if self.log.read().is_some() {
            return Err(Error::Unavailable("this node's disk is full".to_owned()));
        }
        repair::resume(self, head)
    }

    /// It needs the write lock, or it could halt for a failure that has just been overcome.
    pub(crate) fn ensure_not_halted(&self, _locked: &Head) -> Result<(), Error> {
        // A read can make the record fail too.
        if let Some(failure) = self.record().failure() {
            self.publisher.halt(&failure);
        }
        self.publisher.check()
    }

    /// Waits for a turn, if a log orders the writes.
    pub(crate) fn turn(&self) -> Result<Option<Box<dyn Turn>>, Error> {
        let log = self.log.read().clone();
        let gone = || Error::Unavailable("this node has left its cluster".to_owned());
        log.map(|log| log.upgrade().ok_or_else(gone)?.turn())
            .transpose()
    }
}

pub(crate) struct Head {
    /// The newest state, which may not be durable yet.
    pub(crate) snapshot: Snapshot,
    /// Layers up to this revision may be in a background merge.
    pub(crate) merging_until: Revision,
}

impl Store {
    /// Opens the store in a folder, creating both if need be.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::open_locked(path, lock_folder(path)?)
    }

    pub(crate) fn open_locked(path: &Path, lock: File) -> Result<Self, Error> {
        Self::open_by(path, lock, recovery::recover)
    }

    fn open_by(
        path: &Path,
        lock: File,
        index: fn(&Record, &Folder) -> Result<Snapshot, Error>,
    ) -> Result<Self, Error> {
        let ballast = Ballast::in_folder(path)?;
        let (record, folder, snapshot) = ballast.make_way_for(|| {
            let record = Record::open(&path.join(RECORD))?;
            let folder = Folder::open(&path.join("index"))?;
            let snapshot = index(&record, &folder)?;
            Ok((record, folder, snapshot))
        })?;
        ballast.replenish();
        let shared = Arc::new(Shared {
            record: RwLock::new(Arc::new(record)),
            retention: Mutex::default(),
            folder,
            ballast,
            publisher: Publisher::new(snapshot.clone()),
            head: Mutex::new(Head {
                snapshot,
                merging_until: Revision(0),
            }),
            merging: Mutex::default(),
            log: RwLock::default(),
            beyond_repair: OnceLock::new(),
        });
        let store = Self(Arc::new(Handle {
            caretaker: Some(Caretaker::start(Arc::clone(&shared))?),
            path: path.to_owned(),
            shared,
            _lock: lock,
        }));
        store.wake_caretaker();
        Ok(store)
    }

    /// Opens a store that must be there already.
    pub fn open_existing(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::open_locked(path, lock_existing(path)?)
    }

    /// As [`Self::open_existing`], with all of the index made anew. If the record is damaged it
    /// fails, and the index stays.
    pub fn open_reindexed(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::open_by(path, lock_existing(path)?, recovery::reindex)
    }

    /// The data folder, in which other parts of the program may keep what they derive.
    pub fn folder(&self) -> &Path {
        &self.0.path
    }

    /// The state after the last durable commit.
    pub fn snapshot(&self) -> Snapshot {
        self.shared().publisher.snapshot()
    }

    /// The revision of [`Self::snapshot`].
    pub fn revision(&self) -> Revision {
        self.shared().publisher.revision()
    }

    /// Commits a change, and returns once it is durable and visible.
    ///
    /// A change that changes nothing adds no revision, and gets the present one.
    pub fn commit(&self, change: Change) -> Result<Revision, Error> {
        self.writer()?.plan(change)?.commit()?.wait()
    }

    /// Waits for the write lock.
    pub fn writer(&self) -> Result<Writer<'_>, Error> {
        Writer::new(self)
    }

    /// Waits for the write lock, to make several changes as one.
    pub fn transaction(&self) -> Result<Transaction<'_>, Error> {
        Transaction::new(self)
    }

    /// A snapshot as it would be after a change, at the same revision. Nothing is written.
    pub fn overlay(&self, snapshot: &Snapshot, change: Change) -> Result<Snapshot, Error> {
        let (delta, _) = change.compare(snapshot, jiff::Timestamp::now())?;
        let layer = self.shared().folder.build(false, |out| {
            index::from_delta(out, delta, snapshot, snapshot.revision(), 0)
        })?;
        Ok(Snapshot {
            layers: snapshot
                .layers
                .iter()
                .cloned()
                .chain([Arc::new(layer)])
                .collect(),
        })
    }

    /// The past that is kept, up to the present snapshot.
    pub fn history(&self) -> Result<History, Error> {
        self.ensure_sound()?;
        History::new(&self.0.shared)
    }

    /// Keeps the past only so long, instead of for ever. What is older cannot be read from now on,
    /// and gives its disk back in the background.
    pub fn keep_history_for(&self, time: Duration) {
        *self.shared().retention.lock() = Some(time);
    }

    /// Forgets for good every state before `horizon`, and all of `graph` but its present triples.
    /// This rewrites the store, under a new revision, which it gives.
    pub fn purge(
        &self,
        horizon: Revision,
        graph: Option<GraphNameRef<'_>>,
        author: &str,
    ) -> Result<Revision, Error> {
        let (shared, graph) = (self.shared(), graph.map(term::encoded_graph_name));
        history::start_rewrite(
            shared,
            shared.turn()?,
            horizon,
            graph.map(StoredTerm),
            author,
        )
    }

    /// Calls `listener` with every commit after the returned snapshot, in order, before any
    /// reader can see it. The listener must not write to the store, or own a clone of it.
    pub fn subscribe(&self, listener: impl Fn(&Commit) + Send + Sync + 'static) -> Snapshot {
        self.shared().publisher.subscribe(Box::new(listener))
    }

    /// Reads a note: a value that this data folder keeps for a part of the program, such as the
    /// path that a graph was loaded from. Notes are durable, but have no revisions.
    pub fn note(&self, key: &str) -> Result<Option<Vec<u8>>, Error> {
        self.shared().record().note(key)
    }

    /// The notes whose key starts with `prefix`, in the order of their keys.
    pub fn notes(
        &self,
        prefix: &str,
    ) -> impl Iterator<Item = Result<(String, Vec<u8>), Error>> + use<> {
        self.shared()
            .record()
            .notes(prefix, Bound::Included(prefix))
    }

    /// The part of [`Self::notes`] that comes after the key `prefix` + `after`.
    pub fn notes_after(
        &self,
        prefix: &str,
        after: &str,
    ) -> impl Iterator<Item = Result<(String, Vec<u8>), Error>> + use<> {
        self.shared()
            .record()
            .notes(prefix, Bound::Excluded(&format!("{prefix}{after}")))
    }

    /// Does the merging and expiring that is due. A short-lived process calls it after writing,
    /// since closing the store abandons it.
    pub fn settle(&self) -> Result<(), Error> {
        caretaker::settle(&self.0.shared)
    }

    pub(crate) fn shared(&self) -> &Shared {
        &self.0.shared
    }

    pub(crate) fn wake_caretaker(&self) {
        self.0.caretaker.iter().for_each(Caretaker::wake);
    }
}

pub(crate) fn lock_folder(path: &Path) -> Result<File, Error> {
    fs::create_dir_all(path)?;
    let lock = File::create(path.join(LOCK))?;
    lock.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => Error::Locked(path.to_owned()),
        TryLockError::Error(error) => error.into(),
    })?;
    Ok(lock)
}

fn lock_existing(path: &Path) -> Result<File, Error> {
    if !path.join(RECORD).is_dir() {
        return Err(Error::Missing(path.to_owned()));
    }
    lock_folder(path)
}

impl Drop for Handle {
    fn drop(&mut self) {
        let shared = &self.shared;
        shared.folder.set_closing(true);
        if let Some(caretaker) = self.caretaker.take() {
            caretaker.stop();
        }
        shared.folder.set_closing(false);
        let closed = shared.flush().and_then(|()| {
            Ok(maintenance::save(
                &shared.folder,
                &shared.head.lock().snapshot,
            )?)
        });
        if let Err(error) = closed {
            tracing::warn!(%error, "the store did not close cleanly");
        }
    }
}
