use crate::{Limits, ReadError, input::Text};
use std::io::{self, BufRead, Read};

/// Feeds `quick-xml`, which would buffer a token of any length.
pub(super) struct Source<'a> {
    pub(super) text: Text<'a>,
    limits: &'a Limits,
    pub(super) token_bytes: usize,
    /// Why the last read failed.
    pub(super) failure: Option<ReadError>,
}

impl<'a> Source<'a> {
    pub(super) fn new(text: Text<'a>, limits: &'a Limits) -> Self {
        Self {
            text,
            limits,
            token_bytes: 0,
            failure: None,
        }
    }
}

impl BufRead for Source<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let outcome = if self.token_bytes > self.limits.statement_bytes {
            Err(self.limits.statement_too_long().at_line(self.text.line()))
        } else {
            self.text.fill(2)
        };
        if let Err(failure) = outcome {
            self.failure = Some(failure);
            return Err(io::ErrorKind::Other.into());
        }
        // A CR is only handed out with the byte after it, which says whether it ends a line alone.
        let ahead = self.text.ahead();
        let held_back = !self.text.is_complete() && ahead.ends_with('\r');
        Ok(&ahead.as_bytes()[..ahead.len() - usize::from(held_back)])
    }

    fn consume(&mut self, bytes: usize) {
        self.token_bytes += bytes;
        self.text.consume(bytes);
    }
}

impl Read for Source<'_> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        // Copying could stop inside a character; `quick-xml` only uses `BufRead`.
        Err(io::ErrorKind::Unsupported.into())
    }
}
