//! The files that hold large layers.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use memmap2::Mmap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::layer::{Bytes, Contents, Layer, Span};
use super::output::{Output, u64_at};
use crate::Revision;

/// Seeds the checksum of a file's table of contents, so that other layouts fail it.
pub(super) const LAYOUT: u64 = 1;
/// The length of the table of contents, and its checksum.
const TRAILER: usize = 16;
const EXTENSION: &str = ".layer";
const UNFINISHED: &str = "unfinished-";

pub(crate) struct Folder {
    path: PathBuf,
    closing: AtomicBool,
}

impl Folder {
    /// Opens the folder, and clears away the files that a crash left half written.
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        fs::create_dir_all(path)?;
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            if entry.file_name().to_string_lossy().starts_with(UNFINISHED) {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(Self {
            path: path.to_owned(),
            closing: AtomicBool::new(false),
        })
    }

    /// Makes layers that are being written fail soon, or lets them be written again.
    pub(crate) fn set_closing(&self, closing: bool) {
        self.closing.store(closing, Ordering::Relaxed);
    }

    pub(crate) fn is_closing(&self) -> bool {
        self.closing.load(Ordering::Relaxed)
    }

    /// Writes a layer to a file, or else to memory.
    pub(crate) fn build(
        &self,
        to_file: bool,
        write: impl FnOnce(&mut Output<'_>) -> io::Result<Contents>,
    ) -> io::Result<Layer> {
        if !to_file {
            let mut bytes = Vec::new();
            let contents = write(&mut Output::new(&mut bytes, &self.closing))?;
            return Ok(Layer::new(Bytes::Memory(bytes), contents));
        }
        // The folder holds nothing that cannot be rebuilt, so it may have been deleted.
        fs::create_dir_all(&self.path)?;
        let file = tempfile::Builder::new()
            .prefix(UNFINISHED)
            .tempfile_in(&self.path)?;
        let mut buffer = BufWriter::with_capacity(1 << 20, file.as_file());
        let contents = write(&mut Output::new(&mut buffer, &self.closing))?;
        let table = serde_json::to_vec(&contents)?;
        buffer.write_all(&table)?;
        buffer.write_all(&(table.len() as u64).to_le_bytes())?;
        buffer.write_all(&xxh3_64_with_seed(&table, LAYOUT).to_le_bytes())?;
        // A file gets its name only once all of it is on disk.
        buffer.into_inner()?.sync_data()?;
        let file = file.persist(self.file(contents.span.first, contents.span.last))?;
        Ok(Layer::new(Bytes::File(map(&file)?), contents))
    }

    /// The first and last revision of each file, in order.
    pub(crate) fn list(&self) -> io::Result<Vec<(Revision, Revision)>> {
        let parse = |name: &str| {
            let (first, last) = name.strip_suffix(EXTENSION)?.split_once('-')?;
            Some((Revision(first.parse().ok()?), Revision(last.parse().ok()?)))
        };
        let mut spans = Vec::new();
        for entry in fs::read_dir(&self.path)? {
            spans.extend(entry?.file_name().to_str().and_then(parse));
        }
        spans.sort_unstable();
        Ok(spans)
    }

    /// Maps a file, unless it is cut short or has another layout.
    pub(crate) fn read(&self, first: Revision, last: Revision) -> Option<Layer> {
        let bytes = map(&File::open(self.file(first, last)).ok()?).ok()?;
        let trailer = bytes.len().checked_sub(TRAILER)?;
        let length = usize::try_from(u64_at(&bytes, trailer)).ok()?;
        let table = &bytes[trailer.checked_sub(length)?..trailer];
        if xxh3_64_with_seed(table, LAYOUT) != u64_at(&bytes, trailer + 8) {
            return None;
        }
        let contents: Contents = serde_json::from_slice(table).ok()?;
        ((contents.span.first, contents.span.last) == (first, last))
            .then(|| Layer::new(Bytes::File(bytes), contents))
    }

    /// Deletes a file. Snapshots that have it mapped go on reading it.
    pub(crate) fn delete(&self, first: Revision, last: Revision) {
        if let Err(error) = fs::remove_file(self.file(first, last)) {
            tracing::warn!(%error, "an unused index file could not be deleted");
        }
    }

    /// Deletes the files that the file of `span` makes redundant.
    pub(crate) fn delete_within(&self, span: Span) {
        for (first, last) in self.list().unwrap_or_default() {
            if span.first <= first && last <= span.last && (first, last) != (span.first, span.last)
            {
                self.delete(first, last);
            }
        }
    }

    fn file(&self, first: Revision, last: Revision) -> PathBuf {
        self.path.join(format!("{first}-{last}{EXTENSION}"))
    }
}

#[allow(unsafe_code)]
fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: a layer's file is complete before it is mapped and is never written again, and the
    // store's lock keeps other Lodeway processes out of the folder.
    unsafe { Mmap::map(file) }
}
