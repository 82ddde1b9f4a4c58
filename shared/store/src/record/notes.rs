//! State that is durable, but has no revisions.

use std::ops::Bound;
use std::sync::Arc;

use super::{Record, keys_of};
use crate::Error;

const NOTE: u8 = b'n';

impl Record {
    pub(crate) fn note(&self, key: &str) -> Result<Option<Vec<u8>>, Error> {
        let value = self.db.get(note_key(key))?;
        Ok(value.map(|value| value.to_vec()))
    }

    pub(crate) fn notes(
        self: Arc<Self>,
        prefix: &str,
        start: Bound<&str>,
    ) -> impl Iterator<Item = Result<(String, Vec<u8>), Error>> + use<> {
        // No UTF-8 has this byte, so it sorts after every key with the prefix.
        let end = Bound::Excluded([note_key(prefix), vec![0xff]].concat());
        let (entries, failure) = match self.db.scan((start.map(note_key), end)) {
            Ok(entries) => (Some(entries), None),
            Err(error) => (None, Some(Err(error))),
        };
        let notes = entries.into_iter().flatten().map(move |entry| {
            // A rewrite must not delete the files that are being read.
            let _record = &self;
            let (key, value) = entry?;
            Ok((
                String::from_utf8_lossy(&key[1..]).into_owned(),
                value.to_vec(),
            ))
        });
        notes.chain(failure)
    }

    pub(crate) fn copy_notes_of(&self, other: &Self) -> Result<(), Error> {
        other.db.scan(keys_of(NOTE))?.try_for_each(|entry| {
            let (key, value) = entry?;
            self.db.insert(&key, &value)
        })
    }
}

pub(super) fn note_key(key: &str) -> Vec<u8> {
    [&[NOTE], key.as_bytes()].concat()
}
