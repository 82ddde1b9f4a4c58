use memchr::memchr_iter;

/// Counts LF, CRLF and lone CR.
pub(crate) fn count_line_ends(text: &[u8]) -> u64 {
    let lone_returns = memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n'));
    (memchr_iter(b'\n', text).count() + lone_returns.count()) as u64
}

/// Turns offsets into line numbers, at a cost that follows the distance from the last one asked.
pub(crate) struct LineNumbers<'a> {
    text: &'a [u8],
    offset: usize,
    line: u64,
}

impl<'a> LineNumbers<'a> {
    pub(crate) fn new(text: &'a str, first_line: u64) -> Self {
        Self {
            text: text.as_bytes(),
            offset: 0,
            line: first_line,
        }
    }

    pub(crate) fn at(&mut self, offset: usize) -> u64 {
        let mut offset = offset.min(self.text.len());
        if self.text[..offset].ends_with(b"\r") && self.text[offset..].starts_with(b"\n") {
            offset -= 1;
        }
        if offset >= self.offset {
            self.line += count_line_ends(&self.text[self.offset..offset]);
        } else {
            self.line -= count_line_ends(&self.text[offset..self.offset]);
        }
        self.offset = offset;
        self.line
    }
}
