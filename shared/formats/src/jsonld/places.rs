//! Finds where a bad term was written, since `oxjsonld` gives no positions.

use crate::input::LineNumbers;
use memchr::memmem;

/// Searches that fail cost the whole text, so only this many are made.
const MOST_MISSES: usize = 64;

pub(super) struct Places<'a> {
    text: &'a str,
    lines: LineNumbers<'a>,
    /// The last term found, and where.
    last: Option<(String, usize)>,
    misses: usize,
}

impl<'a> Places<'a> {
    pub(super) fn new(text: &'a str, first_line: u64) -> Self {
        Self {
            text,
            lines: LineNumbers::new(text, first_line),
            last: None,
            misses: 0,
        }
    }

    /// The line of the next string that ends as `term` does; an IRI may have been abbreviated at its
    /// start. A subject is written once for all its statements, so it `repeats` in the same place.
    pub(super) fn line_of(&mut self, term: &str, repeats: bool) -> Option<u64> {
        let offset = match &self.last {
            Some((last, offset)) if repeats && last == term => *offset,
            _ => {
                let local = term
                    .rsplit(['/', '#'])
                    .find(|part| !part.is_empty())
                    .unwrap_or(term);
                let offset = self.find(term).or_else(|| self.find(local))?;
                self.last = Some((term.to_owned(), offset));
                offset
            }
        };
        Some(self.lines.at(offset))
    }

    fn find(&mut self, ending: &str) -> Option<usize> {
        if self.misses == MOST_MISSES {
            return None;
        }
        let quoted = serde_json::to_string(ending).ok()?;
        let (needle, text) = (&quoted.as_bytes()[1..], self.text.as_bytes());
        let from = self.last.as_ref().map_or(0, |(_, offset)| offset + 1);
        if let Some(found) = memmem::find(&text[from..], needle) {
            return Some(from + found);
        }
        self.misses += 1;
        memmem::rfind(text, needle)
    }
}
