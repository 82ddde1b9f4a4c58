//! sled, with guards against the ways in which it fails.

use std::fs::{self, File};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};
use std::{io, panic, thread};

use parking_lot::{Mutex, RwLock};

use super::durability::Durability;
use super::guard::Guarded;
use super::tally::Tally;
use crate::Error;
use crate::error::from_sled;
use crate::room::ensure_room;

/// sled is off the read path, so its cache only has to hold the pages being written.
/// It counts their size in the log, and those of small commits take several times that in memory.
const CACHE_BYTES: u64 = 1 << 20;
/// How many batches have been written.
const WRITES_KEY: &[u8] = b"writes";

pub(super) type Keys = (Bound<Vec<u8>>, Bound<Vec<u8>>);
pub(super) type Entry = Result<(sled::IVec, sled::IVec), Error>;

pub(super) struct Database {
    path: PathBuf,
    folder: File,
    /// `None` while it cannot be opened again.
    db: RwLock<Option<Arc<Guarded>>>,
    durability: Mutex<(Durability, Tally)>,
    writes: AtomicU64,
}

impl Database {
    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        let (db, tally, writes) = open_whole(path)?;
        Ok(Self {
            path: path.to_owned(),
            folder: File::open(path)?,
            db: RwLock::new(Some(db)),
            durability: Mutex::new((Durability::new(path)?, tally)),
            writes: writes.into(),
        })
    }

    /// Goes back to what is on disk, since sled never recovers from a failed write by itself.
    pub(super) fn reopen(&self) -> Result<(), Error> {
        self.ensure_room(0)?;
        let failed = self.db.write().take();
        drop(failed);
        let (db, tally, writes) = open_whole(&self.path)?;
        *self.durability.lock() = (Durability::new(&self.path)?, tally);
        self.writes.store(writes, Ordering::Release);
        *self.db.write() = Some(db);
        Ok(())
    }

    /// Why it takes no writes until it is reopened.
    pub(super) fn failure(&self) -> Option<Error> {
        self.opened().map_or_else(Some, |guarded| guarded.failure())
    }

    pub(super) fn ensure_room(&self, bytes: usize) -> io::Result<()> {
        ensure_room(&self.folder, bytes)
    }

    fn opened(&self) -> Result<Arc<Guarded>, Error> {
        let closed = || Error::Io(io::Error::other("an earlier write to the record failed"));
        self.db.read().clone().ok_or_else(closed)
    }

    pub(super) fn get(&self, key: impl AsRef<[u8]>) -> Result<Option<sled::IVec>, Error> {
        self.opened()?.get(key.as_ref())
    }

    pub(super) fn scan(
        &self,
        keys: Keys,
    ) -> Result<impl DoubleEndedIterator<Item = Entry> + use<>, Error> {
        let guarded = self.opened()?;
        let entries = guarded.db.range(keys);
        Ok(entries.map(move |entry| entry.map_err(|error| guarded.read_failed(error))))
    }

    pub(super) fn write<T>(
        &self,
        write: impl FnOnce(&sled::Db) -> sled::Result<T>,
    ) -> Result<(), Error> {
        let guarded = self.opened()?;
        if let Some(failure) = guarded.failure() {
            return Err(failure);
        }
        let written = write(&guarded.db).map(drop);
        written.map_err(|error| guarded.write_failed(from_sled(error)))
    }

    /// Writes one value, if there is room for it.
    pub(super) fn insert(&self, key: &[u8], value: &[u8]) -> Result<(), Error> {
        self.ensure_room(value.len())?;
        self.write(|db| db.insert(key, value))
    }

    /// Writes a batch as one step. Callers take turns.
    pub(super) fn apply(&self, mut batch: sled::Batch) -> Result<(), Error> {
        let writes = self.writes.load(Ordering::Acquire) + 1;
        batch.insert(WRITES_KEY, &writes.to_be_bytes());
        self.write(|db| db.apply_batch(batch))?;
        self.writes.store(writes, Ordering::Release);
        Ok(())
    }

    pub(super) fn sync(&self) -> Result<(), Error> {
        let writes = self.writes.load(Ordering::Acquire);
        self.write(|db| {
            db.flush()?;
            let (durability, tally) = &mut *self.durability.lock();
            durability.sync()?;
            tally.raise_to(writes);
            Ok(())
        })
    }
}

/// Opens sled, and makes sure that it has all that was ever synced.
fn open_whole(path: &Path) -> Result<(Arc<Guarded>, Tally, u64), Error> {
    let opened = panic::catch_unwind(|| open_sled(path));
    let db =
        opened.map_err(|_| Error::Damaged("sled cannot make sense of its files".to_owned()))??;
    let db = Arc::new(Guarded::new(db, path));
    let stored = db.get(WRITES_KEY)?;
    let writes = stored.and_then(|bytes| bytes.as_ref().try_into().ok());
    let writes = writes.map_or(0, u64::from_be_bytes);
    Ok((db, Tally::open(path, writes)?, writes))
}

/// The caller holds the store's lock, so sled's can only be held by the threads of a store that
/// this process has just closed. They let go within moments.
fn open_sled(path: &Path) -> Result<sled::Db, Error> {
    fs::create_dir_all(path)?;
    for entry in fs::read_dir(path)? {
        let file = entry?.path();
        // A kill while sled opens leaves such a draft, which sled would then take for its snapshot.
        if file
            .extension()
            .is_some_and(|extension| extension == "generating")
        {
            fs::remove_file(file)?;
        }
    }
    let deadline = Instant::now() + Duration::from_secs(10);
    loop {
        match sled::Config::new()
            .path(path)
            .cache_capacity(CACHE_BYTES)
            // Its thread moves pages too, and tells nobody when that fails. Writes do the same work.
            .flush_every_ms(None)
            .open()
        {
            Err(sled::Error::Io(error))
                if error.to_string().contains("acquire lock") && Instant::now() < deadline =>
            {
                thread::sleep(Duration::from_millis(5));
            }
            result => return result.map_err(from_sled),
        }
    }
}
