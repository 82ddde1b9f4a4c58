//! Keeps the list of layers short.
//!
//! A layer is merged with all newer ones once they weigh twice as much as it does. A quad is then
//! rewritten a logarithmic number of times, and a snapshot has a logarithmic number of layers.

use std::io;
use std::sync::Arc;

use crate::delta::Delta;
use crate::index::{self, Folder, Layer, Output};
use crate::store::Shared;
use crate::{Revision, Snapshot};

/// Replaying this many commits on opening is too quick to be worth a file.
pub(crate) const QUICK_REPLAY: u64 = 16;

/// The newest layers that are due to be merged, if any weigh less than `limit` together.
fn due(layers: &[Arc<Layer>], limit: usize) -> Option<&[Arc<Layer>]> {
    let (mut newer, mut found) = (0, None);
    for (index, layer) in layers.iter().enumerate().rev() {
        if newer + layer.weight() >= limit {
            break;
        }
        if 2 * layer.weight() <= newer {
            found = Some(&layers[index..]);
        }
        newer += layer.weight();
    }
    found
}

fn merged(folder: &Folder, layers: &[Arc<Layer>], to_file: bool) -> io::Result<Arc<Layer>> {
    let layer = folder.build(to_file, |out| index::merge(out, layers))?;
    if to_file {
        folder.delete_within(layer.span());
    }
    Ok(Arc::new(layer))
}

/// Indexes the commit that follows `snapshot`.
pub(crate) fn index_commit(
    folder: &Folder,
    snapshot: &Snapshot,
    delta: Delta,
    revision: Revision,
    chain: u64,
    may_use_disk: bool,
) -> io::Result<Arc<Layer>> {
    let items = delta.added.len() + delta.removed.len() + delta.terms.len() + delta.graphs.len();
    let write = |out: &mut Output<'_>| index::from_delta(out, delta, snapshot, revision, chain);
    folder
        .build(may_use_disk && items >= Layer::LARGE, write)
        .map(Arc::new)
}

/// Merges the small layers after revision `after`, if they are due. It is quick enough for a
/// writer to do, and must not wait for a long merge in the background.
pub(crate) fn merge_small(folder: &Folder, snapshot: Snapshot, after: Revision) -> Snapshot {
    let free = snapshot
        .layers
        .partition_point(|layer| layer.span().first <= after);
    due(&snapshot.layers[free..], Layer::LARGE)
        .and_then(|layers| merged(folder, layers, false).ok())
        .map_or_else(|| snapshot.clone(), |layer| snapshot.with(layer))
}

/// Merges any layers that are due, for a snapshot that nobody else has yet.
pub(crate) fn merge_now(
    folder: &Folder,
    snapshot: Snapshot,
    may_use_disk: bool,
) -> io::Result<Snapshot> {
    let snapshot = merge_small(folder, snapshot, Revision(0));
    Ok(match due(&snapshot.layers, usize::MAX) {
        Some(layers) => snapshot.with(merged(folder, layers, may_use_disk)?),
        None => snapshot,
    })
}

pub(crate) fn is_merge_due(snapshot: &Snapshot) -> bool {
    due(&snapshot.layers, usize::MAX).is_some()
}

/// Merges into files until nothing is due, while reads and writes go on.
pub(crate) fn merge_large(store: &Shared) -> io::Result<()> {
    let _one_at_a_time = store.merging.lock();
    loop {
        let layers = {
            let mut head = store.head.lock();
            let Some(layers) = due(&head.snapshot.layers, usize::MAX).map(<[_]>::to_vec) else {
                return Ok(());
            };
            head.merging_until = head.snapshot.revision();
            layers
        };
        // Damage would pass into the new file, and get a good checksum there.
        let sound = store.folder.ensure_sound(&layers);
        let result = sound.and_then(|()| merged(&store.folder, &layers, true));
        let mut head = store.head.lock();
        head.merging_until = Revision(0);
        let merged = result?;
        // A failed write may have taken the newest of them away meanwhile.
        let is_kept = |layer| {
            head.snapshot
                .layers
                .iter()
                .any(|kept| Arc::ptr_eq(kept, layer))
        };
        if layers.iter().all(is_kept) {
            head.snapshot = head.snapshot.with(merged);
            store.publisher.rearranged(head.snapshot.clone());
        }
    }
}

/// Writes the layers that are in memory to files, so that opening need not replay their commits.
pub(crate) fn save(folder: &Folder, snapshot: &Snapshot) -> io::Result<()> {
    for layers in snapshot
        .layers
        .chunk_by(|a, b| a.is_in_memory() && b.is_in_memory())
    {
        let commits = layers
            .iter()
            .map(|l| l.span().last.0 - l.span().first.0 + 1);
        if layers[0].is_in_memory() && commits.sum::<u64>() > QUICK_REPLAY {
            merged(folder, layers, true)?;
        }
    }
    Ok(())
}
