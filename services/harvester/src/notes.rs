//! The harvester's state, as JSON notes in the store. `docs/storage.md` lists them.

use lodeway_store::{Change, Error, Store};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) fn read<T: DeserializeOwned>(store: &Store, key: &str) -> Result<Option<T>, Error> {
    store.note(key)?.map(|note| decode(key, &note)).transpose()
}

/// The notes under a prefix, each with the rest of its key, starting after the rest `after`.
pub(crate) fn scan<T: DeserializeOwned>(
    store: &Store,
    prefix: &str,
    after: &str,
) -> impl Iterator<Item = Result<(String, T), Error>> + use<T> {
    let length = prefix.len();
    store.notes_after(prefix, after).map(move |note| {
        let (key, value) = note?;
        Ok((key[length..].to_owned(), decode(&key, &value)?))
    })
}

pub(crate) fn write(change: &mut Change, key: String, value: &impl Serialize) {
    let json = serde_json::to_vec(value).expect("a note has no map with keys other than strings");
    change.note(key, Some(json));
}

/// Writes one note, and waits until it is durable.
pub(crate) fn commit(store: &Store, key: String, value: &impl Serialize) -> Result<(), Error> {
    let mut change = Change::new("");
    write(&mut change, key, value);
    store.commit(change).map(drop)
}

fn decode<T: DeserializeOwned>(key: &str, note: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(note)
        .map_err(|cause| Error::Damaged(format!("the note {key} cannot be read: {cause}")))
}
