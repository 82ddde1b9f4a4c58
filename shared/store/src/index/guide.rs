//! Tells which few blocks of a run can hold a leading id, so that a search skips most of the
//! directory, and the waits for memory that each step through it takes.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

const MOST_BUCKETS: usize = 1 << 16;
const UNKNOWN: u32 = 0;

/// It is filled in as it is used, since opening must not read the whole directory.
pub(super) struct Guide {
    /// A bucket holds the ids that are equal after this shift.
    shift: u32,
    /// For each bucket, one more than the number of blocks that start before it.
    starts: Box<[AtomicU32]>,
}

impl Guide {
    /// For so many blocks, whose leading ids are below `end_id`.
    pub(super) fn new(blocks: usize, end_id: u32) -> Self {
        let most = blocks.clamp(1, MOST_BUCKETS) as u32;
        let shift = (u32::BITS - (end_id / most).leading_zeros()).min(31);
        Self {
            shift,
            starts: (0..=end_id >> shift).map(|_| UNKNOWN.into()).collect(),
        }
    }

    /// Narrows down where the blocks that start before a row with this leading id end: not before the
    /// range, nor after it. `blocks_before` counts those whose leading id is below a given one.
    #[inline]
    pub(super) fn narrow(
        &self,
        id: u32,
        blocks: usize,
        blocks_before: impl Fn(u32) -> usize,
    ) -> Range<usize> {
        let start = |bucket: usize| {
            let known = self.starts.get(bucket)?;
            if known.load(Ordering::Relaxed) == UNKNOWN {
                let count = blocks_before((bucket as u32) << self.shift);
                known.store(u32::try_from(count + 1).ok()?, Ordering::Relaxed);
            }
            Some(known.load(Ordering::Relaxed) as usize - 1)
        };
        let bucket = ((id >> self.shift) as usize).min(self.starts.len() - 1);
        start(bucket).unwrap_or(0)..start(bucket + 1).unwrap_or(blocks)
    }
}
