//! A layer's terms: from id to text, from text to id, and from document to IRIs.
//!
//! Large dictionaries are compressed with FSST, which leaves each term readable on its own.

use std::borrow::Cow;
use std::io;

use fsst::Compressor;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::output::{Output, Section, array_at, partition_point, u32_at, u64_at};
use crate::term;

pub(crate) const HOLDS_TEXT: &str = "the index holds the UTF-8 that was written to it";
/// Training a symbol table takes milliseconds, which a small dictionary does not repay.
const COMPRESS_FROM: usize = 20_000;
const SAMPLE_TERMS: usize = 4_000;
const PIECE_TERMS: usize = 8_192;
const PIECES_AT_ONCE: usize = 16;
const OFFSET: usize = 5;
/// A byte of the term's hash that is never 0, then its index.
const SLOT: usize = 5;
/// The hash of a document key, then an index.
const DOCUMENT_ENTRY: usize = 12;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct DictionaryLayout {
    pub(super) count: usize,
    symbols: Option<Vec<(u64, u8)>>,
    text: Section,
    offsets: Section,
    slots: Section,
    documents: Section,
}

/// Some consecutive terms, ready to be written.
#[derive(Default)]
struct Piece {
    text: Vec<u8>,
    ends: Vec<usize>,
    hashes: Vec<u64>,
    documents: Vec<(u64, u32)>,
}

pub(super) fn write<'t>(
    out: &mut Output<'_>,
    count: usize,
    term_at: impl Fn(usize) -> Cow<'t, str> + Sync,
) -> io::Result<DictionaryLayout> {
    let compressor = (count >= COMPRESS_FROM).then(|| train(count, &term_at));
    let start = out.position();
    let mut offsets = Vec::with_capacity((count + 1) * OFFSET);
    offsets.extend([0; OFFSET]);
    let mut slots = vec![0; (count + count / 2 + 1) * SLOT];
    let mut documents = Vec::new();
    let mut index = 0;
    let firsts: Vec<usize> = (0..count).step_by(PIECE_TERMS).collect();
    for firsts in firsts.chunks(PIECES_AT_ONCE) {
        let pieces: Vec<Piece> = firsts
            .par_iter()
            .map(|&first| {
                let mut piece = Piece::default();
                for index in first..count.min(first + PIECE_TERMS) {
                    piece.push(index as u32, &term_at(index), compressor.as_ref());
                }
                piece
            })
            .collect();
        for piece in pieces {
            let base = out.write(&piece.text)?.start - start;
            // Touching the slots in one tight loop lets their waits for memory overlap.
            let homes = piece
                .hashes
                .iter()
                .flat_map(|&hash| probe(&slots, hash).next());
            std::hint::black_box(homes.fold(0, |sum, at| sum ^ slots[at]));
            for (end, hash) in piece.ends.into_iter().zip(piece.hashes) {
                offsets.extend_from_slice(&((base + end) as u64).to_le_bytes()[..OFFSET]);
                insert(&mut slots, hash, index);
                index += 1;
            }
            documents.extend(piece.documents);
        }
    }
    documents.sort_unstable();
    let documents: Vec<u8> = documents
        .iter()
        .flat_map(|(hash, index)| hash.to_le_bytes().into_iter().chain(index.to_le_bytes()))
        .collect();
    Ok(DictionaryLayout {
        count,
        symbols: compressor.map(|compressor| {
            let symbols = compressor.symbol_table().iter().map(|s| s.to_u64());
            symbols.zip(compressor.symbol_lengths().to_vec()).collect()
        }),
        text: start..out.position(),
        offsets: out.write(&offsets)?,
        slots: out.write(&slots)?,
        documents: out.write(&documents)?,
    })
}

fn train<'t>(count: usize, term_at: impl Fn(usize) -> Cow<'t, str>) -> Compressor {
    let sample: Vec<_> = (0..count)
        .step_by(count / SAMPLE_TERMS)
        .map(term_at)
        .collect();
    Compressor::train(&sample.iter().map(|term| term.as_bytes()).collect())
}

impl Piece {
    fn push(&mut self, index: u32, encoded: &str, compressor: Option<&Compressor>) {
        match compressor {
            Some(compressor) => self.text.extend(compressor.compress(encoded.as_bytes())),
            None => self.text.extend_from_slice(encoded.as_bytes()),
        }
        self.ends.push(self.text.len());
        self.hashes.push(term::hash(encoded));
        if let Some(iri) = term::iri_of(encoded) {
            // An IRI that is its own key is found as a term, and needs no entry.
            let key = term::document_key(iri);
            if key != iri {
                self.documents.push((term::hash(&key), index));
            }
        }
    }
}

fn tag(hash: u64) -> u8 {
    (hash as u8).max(1)
}

/// The offsets of the slots where a hash may lie, in the order to try them.
fn probe(slots: &[u8], hash: u64) -> impl Iterator<Item = usize> + use<> {
    let count = slots.len() / SLOT;
    let home = ((u128::from(hash) * count as u128) >> 64) as usize;
    (home..count).chain(0..home).map(|slot| slot * SLOT)
}

fn insert(slots: &mut [u8], hash: u64, index: u32) {
    if let Some(at) = probe(slots, hash).find(|&at| slots[at] == 0) {
        slots[at] = tag(hash);
        slots[at + 1..at + SLOT].copy_from_slice(&index.to_le_bytes());
    }
}

/// Writes `bytes` at `end`, making room if need be, and gives the new end.
pub(crate) fn write_at(bytes: &[u8], text: &mut Vec<u8>, end: usize) -> usize {
    with_room(text, end + bytes.len())[end..][..bytes.len()].copy_from_slice(bytes);
    end + bytes.len()
}

#[inline]
fn with_room(text: &mut Vec<u8>, length: usize) -> &mut [u8] {
    if text.len() < length {
        text.resize(length, 0);
    }
    text
}

/// The code that says that the next byte stands for itself.
const ESCAPE: u8 = 255;

/// The bytes and the length of each code's symbol.
pub(super) struct Symbols(Box<[(u64, u8); 256]>);

impl Symbols {
    #[inline]
    fn read<'a>(&'a self, codes: &'a [u8]) -> impl Iterator<Item = (u64, usize)> {
        let mut codes = codes.iter().copied();
        std::iter::from_fn(move || {
            let (symbol, length) = match codes.next()? {
                ESCAPE => (codes.next()?.into(), 1),
                code => self.0[usize::from(code)],
            };
            Some((symbol, usize::from(length)))
        })
    }

    /// Writes at `end`, making room if need be, and gives the new end. What lies beyond means nothing.
    #[inline]
    fn expand(&self, codes: &[u8], text: &mut Vec<u8>, mut end: usize) -> usize {
        let room = with_room(text, end + 8 * codes.len());
        for (symbol, length) in self.read(codes) {
            room[end..end + 8].copy_from_slice(&symbol.to_le_bytes());
            end += length;
        }
        end
    }

    /// Whether `codes` stand for `text`. Comparing as it goes needs no memory.
    fn spell(&self, codes: &[u8], mut text: &[u8]) -> bool {
        for (symbol, length) in self.read(codes) {
            let is_start = match text.first_chunk() {
                Some(&start) => {
                    (u64::from_le_bytes(start) ^ symbol).trailing_zeros() as usize >= 8 * length
                }
                None => text.starts_with(&symbol.to_le_bytes()[..length]),
            };
            if !is_start {
                return false;
            }
            text = &text[length..];
        }
        text.is_empty()
    }
}

impl DictionaryLayout {
    pub(super) fn symbols(&self) -> Option<Symbols> {
        let mut table = Box::new([(0, 1); 256]);
        for (entry, &(symbol, length)) in table.iter_mut().zip(self.symbols.as_ref()?) {
            *entry = (symbol, length.min(8));
        }
        Some(Symbols(table))
    }
}

pub(crate) struct Dictionary<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) layout: &'a DictionaryLayout,
    pub(super) symbols: Option<&'a Symbols>,
}

impl<'a> Dictionary<'a> {
    /// A term as it is stored.
    #[inline]
    pub(crate) fn stored(&self, index: u32) -> &'a [u8] {
        let offset = |index: usize| {
            let at = self.layout.offsets.start + index * OFFSET;
            let [a, b, c, d, e] = array_at(self.bytes, at);
            self.layout.text.start + u64::from_le_bytes([a, b, c, d, e, 0, 0, 0]) as usize
        };
        &self.bytes[offset(index as usize)..offset(index as usize + 1)]
    }

    pub(crate) fn get(&self, index: u32) -> Cow<'a, str> {
        let stored = self.stored(index);
        let text = match self.symbols {
            None => str::from_utf8(stored).map(Cow::Borrowed).ok(),
            Some(symbols) => {
                let mut bytes = Vec::new();
                let end = symbols.expand(stored, &mut bytes, 0);
                bytes.truncate(end);
                String::from_utf8(bytes).map(Cow::Owned).ok()
            }
        };
        text.expect(HOLDS_TEXT)
    }

    /// As [`write_at`], of a term.
    #[inline]
    pub(crate) fn write_at(&self, index: u32, text: &mut Vec<u8>, end: usize) -> usize {
        match self.symbols {
            None => write_at(self.stored(index), text, end),
            Some(symbols) => symbols.expand(self.stored(index), text, end),
        }
    }

    /// A term's first byte, which tells its kind.
    #[inline]
    pub(crate) fn kind(&self, index: u32) -> Option<u8> {
        let stored = self.stored(index);
        match self.symbols {
            None => stored.first().copied(),
            Some(symbols) => symbols.read(stored).next().map(|(symbol, _)| symbol as u8),
        }
    }

    pub(crate) fn find(&self, encoded: &str, hash: u64) -> Option<u32> {
        let slots = &self.bytes[self.layout.slots.clone()];
        probe(slots, hash)
            .take_while(|&at| slots[at] != 0)
            .filter(|&at| slots[at] == tag(hash))
            .map(|at| u32_at(slots, at + 1))
            .find(|&index| match self.symbols {
                Some(symbols) => symbols.spell(self.stored(index), encoded.as_bytes()),
                None => self.stored(index) == encoded.as_bytes(),
            })
    }

    /// The IRIs, other than the key itself, whose document key may have this hash.
    pub(crate) fn in_document(&self, hash: u64) -> impl Iterator<Item = u32> + use<'a> {
        let entries = &self.bytes[self.layout.documents.clone()];
        let count = entries.len() / DOCUMENT_ENTRY;
        let hash_at = move |entry| u64_at(entries, entry * DOCUMENT_ENTRY);
        (partition_point(count, |entry| hash_at(entry) < hash)..count)
            .take_while(move |&entry| hash_at(entry) == hash)
            .map(move |entry| u32_at(entries, entry * DOCUMENT_ENTRY + 8))
    }
}
