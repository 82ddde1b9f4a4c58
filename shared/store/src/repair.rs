//! Finds damage, and gets over what can be got over while the store stays open.

use std::io;

use parking_lot::MutexGuard;

use crate::store::{Head, Shared};
use crate::{Commit, Error, Revision, Store, recovery};

/// What [`Store::check`] found in a sound record.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Checked {
    /// The last commit that was verified.
    pub revision: Revision,
    /// How many notes were read.
    pub notes: u64,
    /// Whether the index was made anew.
    pub rebuilt: bool,
}

impl Store {
    /// Verifies every checksum of the record. It rebuilds the index if that is damaged, or with
    /// `rebuild` in any case, but never from a damaged record.
    pub fn check(&self, rebuild: bool) -> Result<Checked, Error> {
        let store = self.shared();
        let is_damaged = store.folder.ensure_sound(&self.snapshot().layers).is_err();
        match rebuild {
            true => rebuild_index(store, store.merging.lock())?,
            false => mend(store)?,
        }
        self.wake_caretaker();
        let (revision, notes) = self.export(io::sink())?;
        Ok(Checked {
            revision,
            notes: notes.len() as u64,
            rebuilt: rebuild || is_damaged,
        })
    }

    /// Fails while the index is known to be damaged, so that no snapshot may be served: with
    /// [`Error::Unavailable`] until it is rebuilt, and with [`Error::Damaged`] if it cannot be.
    /// It is quick enough for every request.
    pub fn ensure_sound(&self) -> Result<(), Error> {
        ensure_sound(self.shared())
    }
}

pub(crate) fn ensure_sound(store: &Shared) -> Result<(), Error> {
    if !store.folder.is_damaged() {
        return Ok(());
    }
    Err(match store.beyond_repair.get() {
        Some(fault) => Error::Damaged(fault.clone()),
        None => Error::Unavailable("the index is damaged, and has yet to be rebuilt".to_owned()),
    })
}

/// Verifies the index files that opening took on trust.
pub(crate) fn scrub(store: &Shared) -> Result<(), Error> {
    let mut layers = store.publisher.snapshot().layers.to_vec();
    layers.retain(|layer| layer.is_taken_on_trust());
    Ok(store.folder.ensure_sound(&layers)?)
}

/// Rebuilds the index if it has been found damaged.
pub(crate) fn mend(store: &Shared) -> Result<(), Error> {
    if !store.folder.is_damaged() {
        return Ok(());
    }
    let no_merges = store.merging.lock();
    match ensure_sound(store) {
        Err(Error::Unavailable(_)) => rebuild_index(store, no_merges),
        settled => settled,
    }
}

/// Replays the record into new index files. Writes wait meanwhile.
fn rebuild_index(store: &Shared, _no_merges: MutexGuard<'_, ()>) -> Result<(), Error> {
    let mut head = store.head.lock();
    store.ensure_running(&mut head)?;
    let record = store.record();
    store.publisher.flush(&record)?;
    // Where the record is damaged, the index may be the last copy of the data, and so it stays.
    match record.verify(Revision(1), head.snapshot.revision()) {
        Err(Error::Damaged(fault)) if store.folder.is_damaged() => {
            let fault = format!("the index is damaged too, and cannot be rebuilt, as {fault}");
            let error = Error::Damaged(store.beyond_repair.get_or_init(|| fault).clone());
            tracing::error!(%error, "the store cannot be served; restore a backup");
            store.publisher.halt(&error);
            return Err(error);
        }
        verified => verified?,
    }
    store.folder.clear()?;
    head.snapshot = recovery::recover(&record, &store.folder)?;
    record.past_snapshots.lock().clear();
    store.publisher.written(Some(Commit::of_everything(
        &store.folder,
        head.snapshot.clone(),
    )?));
    store.publisher.flush(&record)?;
    store.folder.set_rebuilt();
    Ok(())
}

/// Takes writes again after one has failed for lack of room, if there is room now. A commit that
/// failed is whole if it had reached the disk, and otherwise absent.
pub(crate) fn resume(store: &Shared, head: &mut Head) -> Result<(), Error> {
    let record = store.record();
    store.publisher.resume(|mut snapshot| {
        record.reopen()?;
        let (shown, last) = (snapshot.revision(), record.last_revision()?);
        while snapshot.revision() < last {
            snapshot = recovery::replay_next(&record, &store.folder, &snapshot, last)?;
        }
        let commit = (last > shown).then(|| Commit::of_everything(&store.folder, snapshot.clone()));
        let commit = commit.transpose()?;
        head.snapshot = snapshot;
        tracing::info!("the store takes writes again");
        Ok(commit)
    })
}
