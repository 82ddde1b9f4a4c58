//! A sorted run of rows, packed in blocks.
//!
//! Within a block each column is stored as its distance from the column's minimum, in as few bits
//! as the block needs. Any row can be read without unpacking its neighbours, so a search costs a
//! binary search and no decompression.

use std::io;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::guide::Guide;
use super::order::{Row, key};
use super::output::{Output, Section, array_at, partition_point, u32_at, u64_at};

const BLOCK_ROWS: usize = 128;
/// Four minimums and four widths.
const BLOCK_HEADER: usize = 20;
/// A block's first row as a key, and its offset.
const DIRECTORY_ENTRY: usize = 24;
const CACHE_LINE: usize = 64;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct RunLayout {
    pub(super) rows: usize,
    blocks: Section,
    directory: Section,
}

impl RunLayout {
    /// A guide to the run, whose ids are below `end_id`.
    pub(super) fn guide(&self, end_id: u32) -> Guide {
        Guide::new(self.rows.div_ceil(BLOCK_ROWS), end_id)
    }
}

/// Writes rows that are sorted and distinct.
pub(super) fn write(
    out: &mut Output<'_>,
    rows: impl Iterator<Item = Row>,
) -> io::Result<RunLayout> {
    let mut rows = rows.peekable();
    if rows.peek().is_none() {
        return Ok(RunLayout::default());
    }
    let start = out.position();
    let (mut directory, mut block, mut packed) = (Vec::new(), Vec::new(), Vec::new());
    let mut count = 0;
    while let Some(&first) = rows.peek() {
        block.clear();
        block.extend(rows.by_ref().take(BLOCK_ROWS));
        count += block.len();
        directory.extend(key(first).to_le_bytes());
        directory.extend(((out.position() - start) as u64).to_le_bytes());
        pack(&block, &mut packed);
        out.write(&packed)?;
    }
    // Columns are read eight bytes at a time, the last one too.
    let end = out.write(&[0; 8])?.end;
    Ok(RunLayout {
        rows: count,
        blocks: start..end,
        directory: out.write(&directory)?,
    })
}

fn pack(rows: &[Row], packed: &mut Vec<u8>) {
    let (mut minimums, mut maximums) = ([u32::MAX; 4], [0; 4]);
    for row in rows {
        for column in 0..4 {
            minimums[column] = minimums[column].min(row[column]);
            maximums[column] = maximums[column].max(row[column]);
        }
    }
    let widths: [u32; 4] =
        std::array::from_fn(|column| 32 - (maximums[column] - minimums[column]).leading_zeros());
    packed.clear();
    packed.extend(minimums.iter().flat_map(|minimum| minimum.to_le_bytes()));
    packed.extend(widths.map(|width| width as u8));
    let (mut pending, mut bits) = (0_u64, 0);
    for row in rows {
        for column in 0..4 {
            pending |= u64::from(row[column] - minimums[column]) << bits;
            bits += widths[column];
            if bits >= 32 {
                packed.extend_from_slice(&(pending as u32).to_le_bytes());
                pending >>= 32;
                bits -= 32;
            }
        }
    }
    packed.extend_from_slice(&pending.to_le_bytes()[..bits.div_ceil(8) as usize]);
}

#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    rows: usize,
    blocks: &'a [u8],
    directory: &'a [u8],
    guide: Option<&'a Guide>,
}

impl<'a> Run<'a> {
    #[inline]
    pub(super) fn new(bytes: &'a [u8], layout: &RunLayout) -> Self {
        Self {
            rows: layout.rows,
            blocks: &bytes[layout.blocks.clone()],
            directory: &bytes[layout.directory.clone()],
            guide: None,
        }
    }

    #[inline]
    pub(super) fn guided_by(self, guide: &'a Guide) -> Self {
        Self {
            guide: Some(guide),
            ..self
        }
    }

    /// How many rows are from `low` to `high`, both included.
    pub(crate) fn count(&self, low: u128, high: u128) -> usize {
        high.checked_add(1).map_or(self.rows, |end| self.rank(end)) - self.rank(low)
    }

    /// Up to `most` rows from `low` to `high`, evenly spaced.
    pub(crate) fn sample(self, low: u128, high: u128, most: usize) -> impl Iterator<Item = Row> {
        let (first, count) = (self.rank(low), self.count(low, high));
        let taken = most.min(count);
        (0..taken).map(move |index| {
            let position = first + (2 * index + 1) * count / (2 * taken);
            self.block(position / BLOCK_ROWS).row(position % BLOCK_ROWS)
        })
    }

    /// Starts at the first row that is not below `low`, if that is not above `high`.
    #[inline]
    pub(super) fn cursor(self, low: u128, high: u128) -> Option<Cursor<'a>> {
        if self.rows == 0 {
            return None;
        }
        let (position, searched) = self.search(low);
        if position == self.rows {
            return None;
        }
        let block = searched.filter(|_| !position.is_multiple_of(BLOCK_ROWS));
        let block = block.unwrap_or_else(|| self.block(position / BLOCK_ROWS));
        let row = block.row(position % BLOCK_ROWS);
        (key(row) <= high).then_some(Cursor {
            run: self,
            block,
            position,
            high,
            row,
        })
    }

    /// How many rows are below `bound`.
    fn rank(&self, bound: u128) -> usize {
        self.search(bound).0
    }

    /// As [`Self::rank`], with the block of the last such row.
    #[inline]
    fn search(&self, bound: u128) -> (usize, Option<Block<'a>>) {
        let all = self.rows.div_ceil(BLOCK_ROWS);
        let among = match self.guide.filter(|_| all > 1) {
            Some(guide) => guide.narrow((bound >> 96) as u32, all, |id| {
                self.blocks_below(u128::from(id) << 96, 0..all)
            }),
            None => 0..all,
        };
        let Some(number) = self.blocks_below(bound, among).checked_sub(1) else {
            return (0, None);
        };
        let (block, start) = (self.block(number), number * BLOCK_ROWS);
        let below = block.rank(bound, BLOCK_ROWS.min(self.rows - start));
        (start + below, Some(block))
    }

    /// How many blocks start below `bound`, given that it is within `among` or its end.
    #[inline]
    fn blocks_below(&self, bound: u128, among: Range<usize>) -> usize {
        let first_key =
            |block| u128::from_le_bytes(array_at(self.directory, block * DIRECTORY_ENTRY));
        among.start + partition_point(among.len(), |step| first_key(among.start + step) < bound)
    }

    #[inline]
    fn block(&self, number: usize) -> Block<'a> {
        let offset = u64_at(self.directory, number * DIRECTORY_ENTRY + 16) as usize;
        let bytes = &self.blocks[offset..];
        let header: [u8; BLOCK_HEADER] = array_at(bytes, 0);
        let widths = array_at::<4>(&header, 16);
        Block {
            minimums: std::array::from_fn(|column| u32_at(&header, column * 4)),
            widths,
            row_bits: widths.iter().map(|&width| usize::from(width)).sum(),
            bits: &bytes[BLOCK_HEADER..],
        }
    }
}

struct Block<'a> {
    minimums: [u32; 4],
    widths: [u8; 4],
    row_bits: usize,
    bits: &'a [u8],
}

impl Block<'_> {
    #[inline]
    fn row(&self, index: usize) -> Row {
        self.columns(index)
    }

    /// The first `N` columns of a row.
    #[inline]
    fn columns<const N: usize>(&self, index: usize) -> [u32; N] {
        let (mut bit, mut ids) = (index * self.row_bits, [0; N]);
        for (column, id) in ids.iter_mut().enumerate() {
            let width = usize::from(self.widths[column]);
            let value = (u64_at(self.bits, bit / 8) >> (bit % 8)) & ((1 << width) - 1);
            bit += width;
            *id = self.minimums[column] + value as u32;
        }
        ids
    }

    /// How many of its `rows` are below `bound`.
    #[inline]
    fn rank(&self, bound: u128, rows: usize) -> usize {
        // The steps of a search would wait for memory one after another. These waits overlap.
        let lines = self.bits[..rows * self.row_bits / 8]
            .iter()
            .step_by(CACHE_LINE);
        std::hint::black_box(lines.fold(0, |sum, byte| sum ^ byte));
        if bound as u64 != 0 {
            return partition_point(rows, |index| key(self.row(index)) < bound);
        }
        // Most searches are for one or two ids.
        partition_point(rows, |index| {
            let [first, second] = self.columns(index).map(u64::from);
            first << 32 | second < (bound >> 64) as u64
        })
    }
}

/// Stands on one row of a run.
pub(super) struct Cursor<'a> {
    run: Run<'a>,
    block: Block<'a>,
    position: usize,
    high: u128,
    pub(super) row: Row,
}

impl Cursor<'_> {
    /// Moves to the next row, and says whether there is one in range.
    #[inline]
    pub(super) fn advance(&mut self) -> bool {
        self.position += 1;
        if self.position == self.run.rows {
            return false;
        }
        if self.position.is_multiple_of(BLOCK_ROWS) {
            self.block = self.run.block(self.position / BLOCK_ROWS);
        }
        self.row = self.block.row(self.position % BLOCK_ROWS);
        key(self.row) <= self.high
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn row() -> impl Strategy<Value = Row> {
        proptest::array::uniform4(prop_oneof![0..4_u32, any::<u32>(), Just(u32::MAX)])
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 256,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_run_gives_back_any_range_of_its_rows(
            rows in proptest::collection::btree_set(row(), 0..1_200),
            ends in [row(), row()],
            bound_columns in 1..=4_usize,
            end_id in prop_oneof![0..8_u32, any::<u32>()],
        ) {
            let (mut low, high) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
            low[bound_columns..].fill(0);
            let (mut bytes, cancelled) = (Vec::new(), AtomicBool::new(false));
            let layout = write(&mut Output::new(&mut bytes, &cancelled), rows.iter().copied())?;
            let guide = layout.guide(end_id);
            let run = Run::new(&bytes, &layout).guided_by(&guide);

            let mut found = Vec::new();
            if let Some(mut cursor) = run.cursor(key(low), key(high)) {
                found.push(cursor.row);
                while cursor.advance() {
                    found.push(cursor.row);
                }
            }

            prop_assert_eq!(run.count(key(low), key(high)), found.len());
            prop_assert_eq!(found, rows.range(low..=high).copied().collect::<Vec<_>>());
        }
    }
}
