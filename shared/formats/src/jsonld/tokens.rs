//! Splits JSON into tokens and values, without validating it.

use memchr::memchr2;
use std::ops::Range;

/// Past this many members of an array, small ones are taken together, to bound the list of them.
const MANY_MEMBERS: usize = 1 << 20;
const SMALL_MEMBER_BYTES: usize = 1024;

/// `None` unless the document is an array, or an object with only `@context`, `@id` and `@graph`.
pub(super) fn top_level_nodes(text: &str) -> Option<Vec<Range<usize>>> {
    let mut tokens = Tokens::new(text);
    match tokens.next()? {
        "[" => return tokens.members(),
        "{" => {}
        _ => return None,
    }
    let mut nodes = None;
    loop {
        match (tokens.next()?, tokens.next()?) {
            ("\"@graph\"", ":") if nodes.is_none() && tokens.next()? == "[" => {
                nodes = Some(tokens.members()?);
            }
            ("\"@context\"" | "\"@id\"", ":") => _ = tokens.value()?,
            _ => return None,
        }
        if tokens.next()? != "," {
            return nodes;
        }
    }
}

/// Punctuation, strings with their quotes, and runs of anything else.
pub(super) struct Tokens<'a> {
    text: &'a str,
    pub(super) position: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let rest = self.text[self.position..].trim_ascii_start();
        let is_punctuation = |byte: &u8| matches!(byte, b'{' | b'}' | b'[' | b']' | b',' | b':');
        let length = match rest.as_bytes().first()? {
            b'"' => string_length(rest.as_bytes()),
            byte if is_punctuation(byte) => 1,
            _ => rest
                .bytes()
                .take_while(|byte| !is_punctuation(byte) && *byte != b'"')
                .count(),
        };
        self.position = self.text.len() - rest.len() + length;
        Some(&rest[..length])
    }
}

impl Tokens<'_> {
    fn value(&mut self) -> Option<Range<usize>> {
        let mut token = self.next().filter(|token| !matches!(*token, "," | ":"))?;
        let start = self.position - token.len();
        let mut depth = 0_usize;
        loop {
            match token {
                "{" | "[" => depth += 1,
                "}" | "]" => depth = depth.checked_sub(1)?,
                _ => {}
            }
            if depth == 0 {
                return Some(start..self.position);
            }
            token = self.next()?;
        }
    }

    /// The members of the array that has just been opened.
    fn members(&mut self) -> Option<Vec<Range<usize>>> {
        let mut members: Vec<Range<usize>> = Vec::new();
        loop {
            let (member, are_many) = (self.value()?, members.len() >= MANY_MEMBERS);
            match members.last_mut() {
                Some(last) if are_many && last.len() < SMALL_MEMBER_BYTES => last.end = member.end,
                _ => members.push(member),
            }
            match self.next()? {
                "," => {}
                "]" => return Some(members),
                _ => return None,
            }
        }
    }
}

fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(found) = text.get(at..).and_then(|rest| memchr2(b'"', b'\\', rest)) {
        if text[at + found] == b'"' {
            return at + found + 1;
        }
        at += found + 2;
    }
    text.len()
}
