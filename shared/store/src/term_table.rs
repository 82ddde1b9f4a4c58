use hashbrown::HashTable;

use crate::term;

const FITS_THE_CACHE: usize = 100_000;

/// Distinct encoded terms, numbered from 0 in order of arrival, in one allocation.
#[derive(Default)]
pub(crate) struct TermTable {
    text: String,
    entries: Vec<Entry>,
    index: HashTable<u32>,
}

#[derive(Clone, Copy)]
struct Entry {
    end: usize,
    hash: u64,
}

impl TermTable {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn get(&self, number: u32) -> &str {
        let number = number as usize;
        let start = number.checked_sub(1).map_or(0, |n| self.entries[n].end);
        &self.text[start..self.entries[number].end]
    }

    pub(crate) fn hash(&self, number: u32) -> u64 {
        self.entries[number as usize].hash
    }

    pub(crate) fn intern(&mut self, encoded: &str) -> u32 {
        self.intern_hashed(encoded, term::hash(encoded))
    }

    pub(crate) fn intern_hashed(&mut self, encoded: &str, hash: u64) -> u32 {
        if let Some(&number) = self.index.find(hash, |&n| self.get(n) == encoded) {
            return number;
        }
        let number = self.append(encoded, hash);
        let entries = &self.entries;
        self.index
            .insert_unique(hash, number, |&n| entries[n as usize].hash);
        number
    }

    /// Draws the terms with these hashes into the processor's cache. In a large table each takes
    /// several waits for memory, and in tight loops those of different terms overlap.
    pub(crate) fn prefetch(&self, hashes: impl Iterator<Item = u64>) {
        if self.len() < FITS_THE_CACHE {
            return;
        }
        let likely = Vec::from_iter(hashes.filter_map(|hash| self.index.find(hash, |_| true)));
        let numbers = Vec::from_iter(likely.into_iter().copied());
        let end_of = |number: u32| self.entries[number as usize].end;
        let ends = |number: u32| [end_of(number.saturating_sub(1)), end_of(number)];
        let ends = Vec::from_iter(numbers.into_iter().flat_map(ends));
        let bytes = ends
            .into_iter()
            .filter_map(|end| self.text.as_bytes().get(end));
        std::hint::black_box(bytes.fold(0, |sum, byte| sum ^ byte));
    }

    /// Adds a term that is known to be new, and that will not be looked for.
    pub(crate) fn append(&mut self, encoded: &str, hash: u64) -> u32 {
        self.text.push_str(encoded);
        self.entries.push(Entry {
            end: self.text.len(),
            hash,
        });
        // A table too long for this is refused before it is committed.
        (self.entries.len() - 1) as u32
    }

    /// Frees the memory that only [`Self::intern`] needs.
    pub(crate) fn seal(&mut self) {
        self.index = HashTable::new();
    }
}
