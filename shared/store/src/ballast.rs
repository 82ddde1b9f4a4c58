//! A file that only takes up room, to be deleted when a store must open on a full disk. sled writes
//! as it opens: it fills the rest of its log's last segment, and saves its table of pages.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustix::fs::{FallocateFlags, fallocate};
use rustix::io::Errno;

use crate::Error;
use crate::room::{ensure_room, free_bytes};

const BYTES: u64 = 8 << 20;

pub(crate) struct Ballast {
    folder: File,
    path: PathBuf,
}

impl Ballast {
    pub(crate) fn in_folder(folder: &Path) -> io::Result<Self> {
        Ok(Self {
            folder: File::open(folder)?,
            path: folder.join("ballast"),
        })
    }

    /// Gives its room to `open`, if that needs it.
    pub(crate) fn make_way_for<T>(&self, open: impl Fn() -> Result<T, Error>) -> Result<T, Error> {
        if free_bytes(&self.folder).is_some_and(|free| free < BYTES) {
            self.give_up();
        }
        match open() {
            // A quota shows only when a write fails.
            Err(error) if error.is_disk_full() && self.give_up() => open(),
            opened => opened,
        }
    }

    fn give_up(&self) -> bool {
        let was_there = fs::remove_file(&self.path).is_ok();
        if was_there {
            tracing::warn!("the disk is full, so the store has deleted its ballast to open");
        }
        was_there
    }

    /// Makes the file, if it is missing and there is room.
    pub(crate) fn replenish(&self) {
        let is_whole = fs::metadata(&self.path).is_ok_and(|file| file.len() == BYTES);
        if !is_whole
            && ensure_room(&self.folder, BYTES as usize).is_ok()
            && let Err(error) = self.make()
        {
            tracing::debug!(%error, "the ballast cannot be made");
            let _ = fs::remove_file(&self.path);
        }
    }

    fn make(&self) -> io::Result<()> {
        let mut file = File::create(&self.path)?;
        match fallocate(&file, FallocateFlags::empty(), 0, BYTES) {
            Err(Errno::OPNOTSUPP) => io::copy(&mut io::repeat(0).take(BYTES), &mut file).map(drop),
            allocated => allocated.map_err(io::Error::from),
        }
    }
}
