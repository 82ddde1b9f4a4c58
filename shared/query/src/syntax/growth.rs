//! Estimates the text once the parser has spelt out its prefixes, its base, and what `,` and `;`
//! repeat.

use super::tokens::{ends_with_keyword, is_iri, is_term};

const FREE_BYTES: usize = 64 << 20;
const FREE_RATIO: usize = 128;
/// What a term takes besides its text.
const BYTES_A_TERM: usize = 32;
/// A bracket makes a node, or may have a path's `*` or `^`.
const BYTES_A_BRACKET: usize = 96;
const BYTES_AN_ALTERNATIVE: usize = 64;
/// Each step of a path becomes a pattern of its own.
const BYTES_A_STEP: usize = 256;

/// What a text of this length may come to.
pub(super) fn most_bytes(length: usize) -> usize {
    FREE_BYTES.saturating_add(length.saturating_mul(FREE_RATIO))
}

#[derive(Default)]
pub(super) struct Growth {
    /// All bases together, since each may be relative to the last.
    base: usize,
    longest_prefix: usize,
    /// The bytes since the last `,` or `;`, and the most that lay before one in this statement.
    stretch: usize,
    repeated: usize,
    /// The text of the last term, and of the longest that may name a graph in this operation.
    last_term: usize,
    graph: usize,
    earlier_operations: usize,
    bytes: usize,
}

impl Growth {
    /// Takes two words that lie outside all brackets.
    pub(super) fn declare(&mut self, previous: &str, word: &str) {
        if is_iri(word) && ends_with_keyword(previous, "base") {
            self.base += word.len();
        } else if is_iri(word) && previous.ends_with(':') {
            self.longest_prefix = self.longest_prefix.max(word.len());
        }
    }

    /// Gives the bytes that the word adds. In data, every statement has a copy of its graph's name.
    pub(super) fn read(&mut self, word: &str, is_in_data: bool) -> usize {
        if matches!(word, "," | ";") {
            self.repeated = self.repeated.max(std::mem::take(&mut self.stretch));
            self.bytes = self.bytes.saturating_add(self.repeated);
            return self.repeated;
        }
        let own = match word {
            "(" | "[" => BYTES_A_BRACKET,
            "|" => BYTES_AN_ALTERNATIVE,
            "/" => BYTES_A_STEP,
            _ if is_term(word) => {
                self.last_term = self.stem_of(word) + word.len();
                BYTES_A_TERM + self.last_term
            }
            _ => return 0,
        };
        let bytes = own + if is_in_data { self.graph } else { 0 };
        self.stretch = self.stretch.saturating_add(bytes);
        self.bytes = self.bytes.saturating_add(bytes);
        bytes
    }

    fn stem_of(&self, term: &str) -> usize {
        if is_iri(term) {
            self.base
        } else if !term.starts_with(['"', '\'']) && term.contains(':') {
            self.base + self.longest_prefix
        } else {
            0
        }
    }

    /// Notes that the last term may have followed `GRAPH` or `WITH`.
    pub(super) fn name_graph(&mut self) {
        self.graph = self.graph.max(self.last_term);
    }

    pub(super) fn end_statement(&mut self) {
        (self.stretch, self.repeated, self.last_term) = (0, 0, 0);
    }

    pub(super) fn end_operation(&mut self) {
        self.end_statement();
        self.graph = 0;
        self.earlier_operations = self.bytes;
    }

    /// At least the number of terms that this operation has come to.
    pub(super) fn terms(&self) -> usize {
        (self.bytes - self.earlier_operations) / BYTES_A_TERM
    }

    /// Whether that is too much for a text of this length.
    pub(super) fn exceeds(&self, length: usize) -> bool {
        self.bytes > most_bytes(length)
    }
}
