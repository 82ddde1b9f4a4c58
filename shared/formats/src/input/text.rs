use super::{charset, count_line_ends, decoder::Decoder, decompress::Decompressed};
use crate::parsed::{Effect, Fault, Faults};
use crate::{Limits, ReadError};
use std::{io::Read, mem};

/// Small enough to stay in the processor's cache between reading and decoding.
const BLOCK_BYTES: u64 = 128 << 10;

/// A window that moves over the decoded text of a document.
pub(crate) struct Text<'a> {
    input: Decompressed<'a>,
    decoder: Decoder,
    undecoded: Vec<u8>,
    window: String,
    start: usize,
    line: u64,
    is_complete: bool,
    was_recoded: bool,
    faults: Faults,
}

impl<'a> Text<'a> {
    pub(crate) fn open(
        input: Box<dyn Read + Send + 'a>,
        media_type: Option<&str>,
        limits: &'a Limits,
    ) -> Result<Self, ReadError> {
        let mut input = Decompressed::open(input, limits)?;
        let mut head = Vec::with_capacity(8 << 10);
        let is_complete = input.append(&mut head, BLOCK_BYTES)?;
        let (encoding, mark_bytes) = charset::detect(&head, media_type)?;
        head.drain(..mark_bytes);
        let mut text = Self {
            input,
            decoder: Decoder::new(encoding),
            undecoded: head,
            window: String::new(),
            start: 0,
            line: 1,
            is_complete,
            was_recoded: false,
            faults: Faults::default(),
        };
        text.decode()?;
        // A tool that adds a mark without looking leaves two.
        text.start = text.window.len() - text.window.trim_start_matches('\u{feff}').len();
        Ok(text)
    }

    /// The text that has been read and not consumed.
    pub(crate) fn ahead(&self) -> &str {
        &self.window[self.start..]
    }

    /// Whether [`ahead`](Self::ahead) reaches the end of the document.
    pub(crate) fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The line on which [`ahead`](Self::ahead) starts.
    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    /// The line of an offset into [`ahead`](Self::ahead).
    pub(crate) fn line_at(&self, offset: usize) -> u64 {
        self.line + count_line_ends(&self.ahead().as_bytes()[..offset])
    }

    /// Reads until `bytes` are ahead or the document ends.
    pub(crate) fn fill(&mut self, bytes: usize) -> Result<(), ReadError> {
        while self.ahead().len() < bytes && !self.is_complete {
            self.window.drain(..mem::take(&mut self.start));
            self.is_complete = self.input.append(&mut self.undecoded, BLOCK_BYTES)?;
            self.decode()?;
        }
        Ok(())
    }

    /// Moves past `bytes`, which must end a character. If they end with CR, the next byte must
    /// have been read.
    pub(crate) fn consume(&mut self, bytes: usize) {
        let (passed, rest) = self.ahead().as_bytes().split_at(bytes);
        let splits_a_line_end = passed.ends_with(b"\r") && rest.starts_with(b"\n");
        self.line += count_line_ends(passed) - u64::from(splits_a_line_end);
        self.start += bytes;
    }

    /// What decoding has found since the last call.
    pub(crate) fn take_faults(&mut self) -> Faults {
        mem::take(&mut self.faults)
    }

    /// All the rest, for a syntax that cannot be streamed.
    pub(crate) fn into_whole(mut self, most_bytes: usize) -> Result<(String, Faults), ReadError> {
        self.fill(most_bytes.saturating_add(1))?;
        if self.ahead().len() > most_bytes {
            let what = "a document that must be held whole";
            return Err(ReadError::limit(what, most_bytes, "bytes"));
        }
        self.window.drain(..self.start);
        Ok((self.window, self.faults))
    }

    fn decode(&mut self) -> Result<(), ReadError> {
        let recoded = (self.decoder)
            .decode(&mut self.undecoded, &mut self.window, self.is_complete)
            .map_err(|error| error.at_line(self.line_at(self.ahead().len())))?;
        if let Some(offset) = recoded
            && !mem::replace(&mut self.was_recoded, true)
        {
            let cause = "bytes that are not UTF-8, here and further on, are read as Windows-1252";
            let line = self.line_at(offset - self.start);
            self.faults.add(Fault::new(Effect::Recoded, line, cause));
        }
        Ok(())
    }
}

/// Reads up to `most_bytes` of a document that is not RDF, decompressed and decoded as RDF would
/// be. Also says whether that is all of it.
pub fn read_text(input: impl Read + Send, most_bytes: usize) -> Result<(String, bool), ReadError> {
    let limits = Limits::default();
    let named = |error: ReadError| error.named("the text");
    let mut text = Text::open(Box::new(input), None, &limits).map_err(named)?;
    text.fill(most_bytes.saturating_add(1)).map_err(named)?;
    let (start, rest) = text
        .ahead()
        .split_at(text.ahead().floor_char_boundary(most_bytes));
    Ok((start.to_owned(), rest.is_empty()))
}
