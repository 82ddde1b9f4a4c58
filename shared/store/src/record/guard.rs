//! One opening of sled, which ends at its first failed write.
//!
//! sled stops by itself when it cannot write its log. When it cannot write a blob, the file of a
//! large page, it does not: the page's place in the log stays claimed, and every later flush waits
//! for it for ever, with a lock that all of sled's databases share. Closing flushes too.

use std::fs::{self, File};
use std::io;
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::Error;
use crate::error::from_sled;

/// Enough messages to fill more than two of sled's buffers of 512 KiB, and none so long as a blob.
const FILLERS: usize = 16;
const FILLER_BYTES: usize = 100 << 10;
/// Pages 0 and 1 are sled's own.
const ANY_PAGE: sled::PageId = 2;

pub(super) struct Guarded {
    pub(super) db: sled::Db,
    log: PathBuf,
    failure: OnceLock<(io::ErrorKind, String)>,
}

impl Guarded {
    pub(super) fn new(db: sled::Db, folder: &Path) -> Self {
        Self {
            db,
            log: folder.join("db"),
            failure: OnceLock::new(),
        }
    }

    /// Why it takes no more writes.
    pub(super) fn failure(&self) -> Option<Error> {
        self.failure.get().map(as_error)
    }

    pub(super) fn get(&self, key: &[u8]) -> Result<Option<sled::IVec>, Error> {
        self.db.get(key).map_err(|error| self.read_failed(error))
    }

    /// A read can be a write too, since it splits the large pages that it comes by.
    pub(super) fn read_failed(&self, error: sled::Error) -> Error {
        match from_sled(error) {
            full if full.is_disk_full() => self.write_failed(full),
            other => other,
        }
    }

    /// Stops sled. It gives the first failure, of which all later ones are only the effects.
    pub(super) fn write_failed(&self, error: Error) -> Error {
        let first = self.failure.get_or_init(|| match (self.stop(), &error) {
            (Ok(()), Error::Io(cause)) => (cause.kind(), cause.to_string()),
            (Ok(()), other) => (io::ErrorKind::Other, other.to_string()),
            (Err(cause), _) => {
                // It must never be closed, then, and so cannot be opened again.
                std::mem::forget(self.db.clone());
                let text = format!("{error}, and sled could not be stopped: {cause}");
                (io::ErrorKind::Other, text)
            }
        });
        match error {
            Error::Io(_) => as_error(first),
            other => other,
        }
    }

    /// Has a write to the log fail, which is the only way to make sled give up its waiting.
    fn stop(&self) -> io::Result<()> {
        if self.db.context.global_error().is_ok() {
            make_read_only(&self.log)?;
        }
        let log = &self.db.context.pagecache.log;
        let filler = sled::IVec::from(vec![0_u8; FILLER_BYTES]);
        for _ in 0..FILLERS {
            // A full buffer gets written, and a message that is refused wakes those who wait.
            drop(log.reserve(sled::LogKind::Link, ANY_PAGE, &filler, &sled::pin()));
        }
        Ok(())
    }
}

fn as_error((kind, text): &(io::ErrorKind, String)) -> Error {
    io::Error::new(*kind, text.clone()).into()
}

/// Takes from this process's descriptors of sled's log their right to write, and their lock.
#[allow(unsafe_code)]
fn make_read_only(log: &Path) -> io::Result<()> {
    let identity = |path: &Path| fs::metadata(path).map(|file| (file.dev(), file.ino()));
    let wanted = identity(log)?;
    let descriptors: Vec<RawFd> = fs::read_dir("/proc/self/fd")?
        .flatten()
        .filter(|entry| identity(&entry.path()).is_ok_and(|found| found == wanted))
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
        .collect();
    if descriptors.is_empty() {
        return Err(io::ErrorKind::NotFound.into());
    }
    let read_only = File::open(log)?;
    for descriptor in descriptors {
        // SAFETY: only sled and `Durability` open the log, and the caller's database keeps both
        // alive. Each goes on owning an open descriptor of the same file.
        if unsafe { libc::dup2(read_only.as_raw_fd(), descriptor) } < 0 {
            return Err(io::Error::last_os_error());
        }
    }
    Ok(())
}
