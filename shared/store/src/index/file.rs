//! A layer's file: its bytes, a table of contents in JSON, and the table's length and checksum.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use memmap2::Mmap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64_with_seed};

use super::layer::Contents;
use super::output::{Output, u64_at};
use crate::checksum::Summed;
use crate::room::Sparing;

/// Seeds the checksum of the table of contents, so that other layouts fail it.
pub(super) const LAYOUT: u64 = 3;
const TRAILER: usize = 16;
/// Linux can map what is written in whole blocks of this size as huge pages, which spares look-ups
/// most of their address translation.
const BUFFER_BYTES: usize = 2 << 20;
/// Opening must not read a large store, so a larger file that nobody has written to is verified
/// in the background.
const VERIFIED_AT_ONCE: usize = 32 << 20;

#[derive(Serialize, Deserialize)]
struct Table {
    contents: Contents,
    checksum: u64,
    /// The time that the file was given. It lies in the past, so that any later write changes it.
    modified: SystemTime,
}

pub(super) struct LayerFile {
    pub(super) map: Mmap,
    pub(super) is_taken_on_trust: bool,
    file: File,
    length: usize,
    checksum: u64,
}

impl LayerFile {
    /// Fills an empty file, and returns once all of it is on disk.
    pub(super) fn write(
        file: &File,
        cancelled: &AtomicBool,
        write: impl FnOnce(&mut Output<'_>) -> io::Result<Contents>,
    ) -> io::Result<(Self, Contents)> {
        let mut buffer = WholeBlocks(BufWriter::with_capacity(
            BUFFER_BYTES,
            Summed::new(Sparing(file)),
        ));
        let mut out = Output::new(&mut buffer, cancelled);
        let (contents, length) = (write(&mut out)?, out.position());
        let mut sink = buffer.0.into_inner()?;
        let now = SystemTime::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_secs();
        let table = Table {
            contents,
            checksum: sink.checksum(),
            // Some file systems keep only even seconds.
            modified: SystemTime::UNIX_EPOCH + Duration::from_secs(now.saturating_sub(4) & !1),
        };
        let mut bytes = serde_json::to_vec(&table)?;
        let trailer = [bytes.len() as u64, xxh3_64_with_seed(&bytes, LAYOUT)];
        bytes.extend(trailer.into_iter().flat_map(u64::to_le_bytes));
        sink.write_all(&bytes)?;
        // Without its time, the file is only verified sooner.
        let _ = file.set_modified(table.modified);
        file.sync_data()?;
        let written = Self {
            map: map(file)?,
            is_taken_on_trust: false,
            file: file.try_clone()?,
            length,
            checksum: table.checksum,
        };
        Ok((written, table.contents))
    }

    /// Maps a file, unless it is damaged or has another layout.
    pub(super) fn read(file: File) -> Option<(Self, Contents)> {
        let map = map(&file).ok()?;
        let trailer = map.len().checked_sub(TRAILER)?;
        let length = trailer.checked_sub(usize::try_from(u64_at(&map, trailer)).ok()?)?;
        let table = &map[length..trailer];
        if xxh3_64_with_seed(table, LAYOUT) != u64_at(&map, trailer + 8) {
            return None;
        }
        let Table {
            contents,
            checksum,
            modified,
        } = serde_json::from_slice(table).ok()?;
        let is_untouched = file.metadata().ok()?.modified().ok()? == modified;
        let is_taken_on_trust = is_untouched && length > VERIFIED_AT_ONCE;
        let found = Self {
            map,
            is_taken_on_trust,
            file,
            length,
            checksum,
        };
        if !is_taken_on_trust && !found.is_sound(&AtomicBool::new(false)) {
            return None;
        }
        if !is_untouched {
            let _ = found.file.set_modified(modified);
        }
        Some((found, contents))
    }

    /// Whether no damage is found, until the end or until it is `cancelled`. It does not read the
    /// map, where a fault of the disk would end the process.
    pub(super) fn is_sound(&self, cancelled: &AtomicBool) -> bool {
        let (mut hasher, mut buffer) = (Xxh3Default::new(), vec![0; BUFFER_BYTES.min(self.length)]);
        for start in (0..self.length).step_by(BUFFER_BYTES) {
            let part = &mut buffer[..BUFFER_BYTES.min(self.length - start)];
            if cancelled.load(Ordering::Relaxed) {
                return true;
            }
            if self.file.read_exact_at(part, start as u64).is_err() {
                return false;
            }
            hasher.update(part);
        }
        hasher.digest() == self.checksum
    }

    /// Changes its time, so that the next opening verifies it before it is used.
    pub(super) fn distrust(&self) {
        let _ = self.file.set_modified(SystemTime::now());
    }
}

/// Lets a buffer fill to the last byte before it is written.
struct WholeBlocks<W: Write>(BufWriter<W>);

impl<W: Write> Write for WholeBlocks<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = BUFFER_BYTES - self.0.buffer().len() % BUFFER_BYTES;
        self.0.write(&bytes[..bytes.len().min(room)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[allow(unsafe_code)]
fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: a layer's file is complete before it is mapped and is never written again, and the
    // store's lock keeps other Lodeway processes out of the folder.
    unsafe { Mmap::map(file) }
}
