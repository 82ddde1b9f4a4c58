//! Finds the extent of Turtle's tokens without judging them, and never fails.
//!
//! A quote or angle bracket that is not closed on its line damages that line only.

use memchr::{memchr, memchr2, memchr3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Iri,
    String,
    Number,
    /// A prefixed name, a blank-node label, a keyword, or anything else without a delimiter.
    Word,
    /// `@prefix`, `@base`, `PREFIX` or `BASE`.
    Directive,
    LanguageTag,
    Carets,
    Dot,
    Comma,
    Semicolon,
    OpenBracket,
    CloseBracket,
    OpenParenthesis,
    CloseParenthesis,
    OpenBrace,
    CloseBrace,
    /// An IRI or string that is not closed, or a `{placeholder}`.
    Broken,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: &'a str,
    pub(crate) start: usize,
}

impl Token<'_> {
    pub(crate) fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub(crate) fn is_graph_keyword(&self) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case("graph")
    }
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }

    pub(crate) fn position(&self) -> usize {
        self.position
    }

    pub(crate) fn peek(&self) -> Token<'a> {
        self.clone().next_token()
    }

    /// Ends the text with the line of the next token.
    pub(crate) fn stop_at_end_of_line(&mut self) {
        self.skip_space();
        let length = line_length(&self.text.as_bytes()[self.position..]);
        self.text = &self.text[..self.position + length];
    }

    /// Takes the next token if it is of `kind`.
    pub(crate) fn take(&mut self, kind: Kind) -> Option<Token<'a>> {
        let token = Some(self.peek()).filter(|token| token.kind == kind)?;
        self.position = token.end();
        Some(token)
    }

    pub(crate) fn next_token(&mut self) -> Token<'a> {
        self.skip_space();
        let start = self.position;
        let (before, rest) = self.text.as_bytes().split_at(start);
        let (kind, length) = match rest {
            [] => (Kind::End, 0),
            [b'<', ..] => iri(rest),
            [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => long_string(rest),
            [b'"' | b'\'', ..] => short_string(rest),
            [b'@', ..] => at_sign(rest, matches!(before, [.., b'"' | b'\''])),
            [b'^', b'^', ..] => (Kind::Carets, 2),
            [b'0'..=b'9', ..]
            | [b'+' | b'-' | b'.', b'0'..=b'9', ..]
            | [b'+' | b'-', b'.', b'0'..=b'9', ..] => (Kind::Number, number(rest)),
            [b'.', ..] => (Kind::Dot, 1),
            [b',', ..] => (Kind::Comma, 1),
            [b';', ..] => (Kind::Semicolon, 1),
            [b'[', ..] => (Kind::OpenBracket, 1),
            [b']', ..] => (Kind::CloseBracket, 1),
            [b'(', ..] => (Kind::OpenParenthesis, 1),
            [b')', ..] => (Kind::CloseParenthesis, 1),
            [b'{', ..] => brace(rest),
            [b'}', ..] => (Kind::CloseBrace, 1),
            _ => word(rest),
        };
        self.position += length;
        Token {
            kind,
            text: &self.text[start..self.position],
            start,
        }
    }

    /// Byte-order marks and the end-of-file mark of DOS are left where files were joined.
    fn skip_space(&mut self) {
        loop {
            let rest = &self.text.as_bytes()[self.position..];
            self.position += match rest {
                [b' ' | b'\t' | b'\n' | b'\r' | 0x1a, ..] => 1,
                [0xef, 0xbb, 0xbf, ..] => 3,
                [b'#', ..] => line_length(rest),
                _ => return,
            };
        }
    }
}

fn line_length(text: &[u8]) -> usize {
    memchr2(b'\n', b'\r', text).unwrap_or(text.len())
}

fn iri(text: &[u8]) -> (Kind, usize) {
    let stop = memchr3(b'>', b'<', b'\n', &text[1..]).map_or(text.len(), |at| at + 1);
    let stop = memchr(b'\r', &text[..stop]).unwrap_or(stop);
    let length = match text.get(stop) {
        Some(b'>') => return (Kind::Iri, stop + 1),
        None => stop,
        Some(b'<') if !text[stop - 1].is_ascii_whitespace() => text
            .iter()
            .position(u8::is_ascii_whitespace)
            .unwrap_or(text.len()),
        Some(_) => text[..stop]
            .windows(3)
            .position(|bytes| matches!(bytes, [b' ' | b'\t', b'.' | b';' | b',', b' ' | b'\t']))
            .unwrap_or_else(|| without_separator(&text[..stop])),
    };
    (Kind::Broken, length)
}

/// The length of a damaged line, less the separator at its end, which is still of use.
fn without_separator(line: &[u8]) -> usize {
    match line.trim_ascii_end() {
        [rest @ .., b'.' | b';' | b','] => rest.len(),
        line => line.len(),
    }
}

fn short_string(text: &[u8]) -> (Kind, usize) {
    let mut at = 1;
    while let Some(found) = text
        .get(at..)
        .and_then(|rest| memchr3(text[0], b'\\', b'\n', rest))
    {
        let stop = at + memchr(b'\r', &text[at..at + found]).unwrap_or(found);
        at = match text[stop..] {
            [b'\n' | b'\r', ..] => return (Kind::Broken, without_separator(&text[..stop])),
            [b'\\', b'\n' | b'\r', ..] => stop + 1,
            [b'\\', ..] => stop + 2,
            _ => return (Kind::String, stop + 1),
        };
    }
    match memchr(b'\r', text) {
        Some(stop) => (Kind::Broken, without_separator(&text[..stop])),
        None => (Kind::Broken, text.len()),
    }
}

fn long_string(text: &[u8]) -> (Kind, usize) {
    let mut at = 3;
    while let Some(found) = text
        .get(at..)
        .and_then(|rest| memchr2(text[0], b'\\', rest))
    {
        at += found;
        if text[at..].starts_with(&text[..3]) {
            return (Kind::String, at + 3);
        }
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    (Kind::Broken, text.len())
}

fn at_sign(text: &[u8], follows_a_string: bool) -> (Kind, usize) {
    let in_tag = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
    let length = 1 + text[1..].iter().take_while(in_tag).count();
    if !follows_a_string && is_directive(&text[1..length]) {
        (Kind::Directive, length)
    } else {
        (Kind::LanguageTag, length)
    }
}

fn is_directive(word: &[u8]) -> bool {
    word.eq_ignore_ascii_case(b"prefix") || word.eq_ignore_ascii_case(b"base")
}

fn number(text: &[u8]) -> usize {
    let after_sign = |at: usize| at + usize::from(matches!(text.get(at), Some(b'+' | b'-')));
    let after_digits =
        |at: usize| at + text[at..].iter().take_while(|b| b.is_ascii_digit()).count();
    let after_exponent = |at: usize| {
        let digits = matches!(text.get(at), Some(b'e' | b'E')).then(|| after_sign(at + 1))?;
        Some(after_digits(digits)).filter(|&end| end > digits)
    };
    let whole = after_digits(after_sign(0));
    if text.get(whole) != Some(&b'.') {
        return after_exponent(whole).unwrap_or(whole);
    }
    let fraction = after_digits(whole + 1);
    after_exponent(fraction).unwrap_or(if fraction > whole + 1 {
        fraction
    } else {
        whole
    })
}

fn brace(text: &[u8]) -> (Kind, usize) {
    match text[1..].iter().position(|&byte| ends_a_word(byte)) {
        Some(length @ 1..) if text[length + 1] == b'}' => (Kind::Broken, length + 2),
        _ => (Kind::OpenBrace, 1),
    }
}

#[rustfmt::skip]
fn ends_a_word(byte: u8) -> bool {
    matches!(byte,
        b' ' | b'\t' | b'\n' | b'\r' | b'<' | b'"' | b'\'' | b'#' | b'@' | b',' | b';'
        | b'(' | b')' | b'[' | b']' | b'{' | b'}')
}

fn word(text: &[u8]) -> (Kind, usize) {
    // Dots at the end are not part of the word, unless escaped.
    let (mut at, mut length) = (1, 1);
    while let Some(&byte) = text.get(at).filter(|&&byte| !ends_a_word(byte)) {
        if byte == b':' && at > 1 && text.starts_with(b"_:") {
            break;
        }
        let escapes = byte == b'\\' && text.get(at + 1).is_some_and(u8::is_ascii_graphic);
        at += 1 + usize::from(escapes);
        if byte != b'.' {
            length = at;
        }
    }
    let kind = if is_directive(&text[..length]) {
        Kind::Directive
    } else {
        Kind::Word
    };
    (kind, length)
}
