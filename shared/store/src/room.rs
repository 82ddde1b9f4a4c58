//! Refuses a write before the disk is full. sled takes no more writes once one has failed, and it
//! needs some room even to open.

use std::fs::File;
use std::io::{self, Write};

const RESERVE_BYTES: u64 = 32 << 20;

/// The room on the disk that holds `file`. Some file systems do not know their size.
pub(crate) fn free_bytes(file: &File) -> Option<u64> {
    let disk = rustix::fs::fstatvfs(file).ok()?;
    (disk.f_blocks > 0).then(|| disk.f_bavail.saturating_mul(disk.f_frsize))
}

/// Fails if the disk that holds `file` cannot take so many bytes and keep its reserve.
pub(crate) fn ensure_room(file: &File, bytes: usize) -> io::Result<()> {
    match free_bytes(file) {
        Some(free) if free < RESERVE_BYTES + bytes as u64 => Err(io::Error::new(
            io::ErrorKind::StorageFull,
            format!(
                "the disk is full, but for the {} MiB that the store keeps free",
                RESERVE_BYTES >> 20
            ),
        )),
        _ => Ok(()),
    }
}

/// A file that stops growing at the reserve.
pub(crate) struct Sparing<'a>(pub(crate) &'a File);

impl Write for Sparing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        ensure_room(self.0, bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
