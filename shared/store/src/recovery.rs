//! Brings the indexes level with the record when a store opens.

use std::sync::Arc;

use crate::index::{Folder, Layer};
use crate::record::Record;
use crate::{Error, Revision, Snapshot, maintenance};

/// Uses the index files that match the record, and replays the commits that none covers.
pub(crate) fn recover(record: &Record, folder: &Folder) -> Result<Snapshot, Error> {
    let last = record.last_revision()?;
    let mut files = folder.list()?;
    let (mut snapshot, mut replayed) = (Snapshot::default(), 0_u64);
    while snapshot.revision() < last {
        let next = snapshot.revision().next();
        let mut found = None;
        // The list is sorted, so of the files that start here the longest comes last.
        while let Some(index) = files.iter().rposition(|&(first, _)| first == next) {
            let (first, end) = files.remove(index);
            let layer = (found.is_none() && end <= last).then(|| folder.read(first, end));
            match layer {
                Some(Some(layer)) if continues(&layer, &snapshot, record)? => found = Some(layer),
                // A damaged file may still be the better copy of its commits.
                Some(None) if record.verify(first, end).is_err() => {}
                _ => folder.delete(first, end),
            }
        }
        snapshot = match found {
            Some(layer) => snapshot.with(Arc::new(layer)),
            None => {
                replayed += 1;
                replay_next(record, folder, &snapshot, last)?
            }
        };
    }
    // Fewer are replayed at any start, since they are not worth a file.
    if replayed > maintenance::QUICK_REPLAY {
        tracing::info!(
            commits = replayed,
            "rebuilt the part of the index that had no file"
        );
    }
    for (first, end) in files {
        folder.delete(first, end);
    }
    Ok(snapshot)
}

/// Replays all commits, once they are known to be sound.
pub(crate) fn reindex(record: &Record, folder: &Folder) -> Result<Snapshot, Error> {
    record.verify(Revision(1), record.last_revision()?)?;
    folder.clear()?;
    recover(record, folder)
}

fn continues(layer: &Layer, snapshot: &Snapshot, record: &Record) -> Result<bool, Error> {
    let span = layer.span();
    Ok(layer.first_id() == snapshot.term_count()
        && span.last >= record.base()?
        && span.chain == record.link(span.last)?.1)
}

/// Indexes the commit that follows `snapshot`. With no room for a file it does so in memory, so
/// that a full disk does not keep the store from being read.
pub(crate) fn replay_next(
    record: &Record,
    folder: &Folder,
    snapshot: &Snapshot,
    last: Revision,
) -> Result<Snapshot, Error> {
    match replay(record, folder, snapshot, last, true) {
        Err(error) if error.is_disk_full() => {
            tracing::warn!(%error, "a part of the index is kept in memory");
            replay(record, folder, snapshot, last, false)
        }
        replayed => replayed,
    }
}

fn replay(
    record: &Record,
    folder: &Folder,
    snapshot: &Snapshot,
    last: Revision,
    may_use_disk: bool,
) -> Result<Snapshot, Error> {
    let (delta, revision, chain) = record.read_next(snapshot)?;
    let layer = maintenance::index_commit(folder, snapshot, delta, revision, chain, may_use_disk)?;
    if !layer.is_in_memory() {
        tracing::info!(%revision, of = %last, "rebuilt an index file");
    }
    let snapshot = snapshot.with(layer);
    // A short list can wait for the background, so that opening stays quick.
    Ok(if snapshot.layers.len() > 24 {
        maintenance::merge_now(folder, snapshot, may_use_disk)?
    } else {
        maintenance::merge_small(folder, snapshot, Revision(0))
    })
}
