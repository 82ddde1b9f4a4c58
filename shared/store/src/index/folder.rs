//! The files that hold large layers.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::file::LayerFile;
use super::layer::{Bytes, Contents, Layer, Span};
use super::output::Output;
use crate::Revision;

const EXTENSION: &str = ".layer";
const UNFINISHED: &str = "unfinished-";

pub(crate) struct Folder {
    path: PathBuf,
    closing: AtomicBool,
    is_damaged: AtomicBool,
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
            is_damaged: AtomicBool::new(false),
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
        let (written, contents) = LayerFile::write(file.as_file(), &self.closing, write)?;
        // A file gets its name only once all of it is on disk.
        file.persist(self.file(contents.span.first, contents.span.last))?;
        Ok(Layer::new(Bytes::File(written), contents))
    }

    /// The first and last revision of each file, in order.
    pub(crate) fn list(&self) -> io::Result<Vec<(Revision, Revision)>> {
        let parse = |name: &str| {
            let (first, last) = name.strip_suffix(EXTENSION)?.split_once('-')?;
            Some((Revision(first.parse().ok()?), Revision(last.parse().ok()?)))
        };
        let mut spans = Vec::new();
        fs::create_dir_all(&self.path)?;
        for entry in fs::read_dir(&self.path)? {
            spans.extend(entry?.file_name().to_str().and_then(parse));
        }
        spans.sort_unstable();
        Ok(spans)
    }

    /// Maps a file, unless it is damaged or has another layout.
    pub(crate) fn read(&self, first: Revision, last: Revision) -> Option<Layer> {
        let found = File::open(self.file(first, last))
            .ok()
            .and_then(LayerFile::read);
        let found = found
            .filter(|(_, contents)| (contents.span.first, contents.span.last) == (first, last));
        if found.is_none() {
            tracing::warn!(
                "the index file {first}-{last}{EXTENSION} is damaged or from another release, and is rebuilt"
            );
        }
        found.map(|(file, contents)| Layer::new(Bytes::File(file), contents))
    }

    /// Reads all of the layers' files against their checksums.
    pub(crate) fn ensure_sound(&self, layers: &[Arc<Layer>]) -> io::Result<()> {
        for layer in layers {
            if let Some(file) = layer.file().filter(|file| !file.is_sound(&self.closing)) {
                let Span { first, last, .. } = layer.span();
                tracing::error!("the index file {first}-{last}{EXTENSION} is damaged");
                file.distrust();
                self.is_damaged.store(true, Ordering::Release);
                return Err(io::Error::new(
                    io::ErrorKind::InvalidData,
                    "the index is damaged; `lodeway check` rebuilds it",
                ));
            }
        }
        Ok(())
    }

    /// Whether [`Self::ensure_sound`] has failed since the index was last rebuilt.
    pub(crate) fn is_damaged(&self) -> bool {
        self.is_damaged.load(Ordering::Acquire)
    }

    pub(crate) fn set_rebuilt(&self) {
        self.is_damaged.store(false, Ordering::Release);
    }

    /// Deletes a file, if it is there. Snapshots that have it mapped go on reading it.
    pub(crate) fn delete(&self, first: Revision, last: Revision) {
        if let Err(error) = fs::remove_file(self.file(first, last))
            && error.kind() != io::ErrorKind::NotFound
        {
            tracing::warn!(%error, "an unused index file could not be deleted");
        }
    }

    pub(crate) fn clear(&self) -> io::Result<()> {
        self.list()?
            .into_iter()
            .for_each(|(first, last)| self.delete(first, last));
        Ok(())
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
