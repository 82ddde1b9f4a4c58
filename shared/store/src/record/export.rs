//! A record as one stream: a line that names the format, and its keys and values, each after its length.

use std::io::{self, Read, Write};

use super::{DOES_NOT_FOLLOW, Record, chunk_key, commit_key, damaged, envelope, note_key};
use crate::replication::Notes;
use crate::{Error, Revision};

const START: &[u8; 17] = b"lodeway export 1\n";

impl Record {
    /// Writes the commits up to `last`, which no writer changes, and `notes`. It fails at the first
    /// commit that is damaged.
    pub(crate) fn export(
        &self,
        last: Revision,
        notes: &Notes,
        mut out: impl Write,
    ) -> Result<(), Error> {
        out.write_all(START)?;
        self.visit(Revision(1), last, |key, value| {
            put(&mut out, key)?;
            put(&mut out, value)
        })?;
        for (key, value) in notes {
            if let Some(value) = value {
                put(&mut out, &note_key(key))?;
                put(&mut out, value)?;
            }
        }
        put(&mut out, b"")?;
        Ok(out.flush()?)
    }

    /// Fails unless those of the commits from `first` to `last` that are kept can be replayed.
    pub(crate) fn verify(&self, first: Revision, last: Revision) -> Result<(), Error> {
        self.visit(first, last, |_, _| Ok(()))
    }

    /// Verifies commits, and hands each of their keys and values to `visit`.
    fn visit(
        &self,
        first: Revision,
        last: Revision,
        mut visit: impl FnMut(&[u8], &[u8]) -> io::Result<()>,
    ) -> Result<(), Error> {
        let oldest = self.base()?.max(Revision(1));
        let mut previous = (first <= oldest).then_some(0);
        for revision in (first.max(oldest).0..=last.0).map(Revision) {
            let commit = self.commit(revision)?;
            let opened = envelope::open(revision, &commit)?;
            if previous.is_some_and(|chain| chain != opened.header.previous) {
                return Err(damaged(revision, DOES_NOT_FOLLOW));
            }
            previous = Some(opened.chain);
            for number in 0..opened.header.chunks.len() {
                let chunk = self.chunk(&opened.header, number)?;
                visit(&chunk_key(revision, number), &chunk)?;
            }
            visit(&commit_key(revision), &commit)?;
        }
        Ok(())
    }

    /// Fills an empty record.
    pub(crate) fn import(&self, export: impl Read) -> Result<(), Error> {
        read_export(export, |key, value| self.db.insert(key, value))
    }
}

/// Hands each key and value to `keep`, and reads nothing past the last.
pub(crate) fn read_export(
    mut export: impl Read,
    mut keep: impl FnMut(&[u8], &[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut start = [0; START.len()];
    export.read_exact(&mut start)?;
    if start != *START {
        return Err(Error::Damaged(
            "its copy is not in a format that this release reads".to_owned(),
        ));
    }
    loop {
        let key = take(&mut export)?;
        if key.is_empty() {
            return Ok(());
        }
        keep(&key, &take(&mut export)?)?;
    }
}

fn put(out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    out.write_all(&(bytes.len() as u64).to_be_bytes())?;
    out.write_all(bytes)
}

fn take(export: &mut impl Read) -> io::Result<Vec<u8>> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    export.read_exact(&mut length)?;
    let length = u64::from_be_bytes(length);
    match export.take(length).read_to_end(&mut bytes)? as u64 == length {
        true => Ok(bytes),
        false => Err(io::ErrorKind::UnexpectedEof.into()),
    }
}
