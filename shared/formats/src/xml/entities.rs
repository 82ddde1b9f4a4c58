//! Internal entities, and references to them. External ones are never loaded.

use crate::{Limits, ReadError, error::excerpt, term::name};
use std::collections::HashMap;

/// Real vocabularies build one entity on another two or three deep.
const MOST_DEPTH: usize = 32;
/// How many times the input read so far entities may produce for free.
const FREE_RATIO: u64 = 10;

/// Text with its references replaced, or why that cannot be done.
pub(super) type Expanded = Result<String, String>;

pub(super) struct Entities {
    values: HashMap<String, String>,
    produced: u64,
    most_bytes: u64,
}

enum Failure {
    Unreadable(String),
    Limit,
}

impl Entities {
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            values: HashMap::new(),
            produced: 0,
            most_bytes: limits.entity_bytes,
        }
    }

    /// Takes the declarations in a DOCTYPE. The first one of a name counts.
    pub(super) fn declare(&mut self, mut doctype: &str) {
        while let Some((_, rest)) = doctype.split_once("<!") {
            doctype = rest;
            if let Some(comment) = rest.strip_prefix("--") {
                doctype = comment.split_once("-->").map_or("", |(_, rest)| rest);
            } else if let Some((name, value, rest)) = declaration(rest) {
                self.values
                    .entry(name.to_owned())
                    .or_insert_with(|| value.to_owned());
                doctype = rest;
            }
        }
    }

    /// Expands text or an attribute's value, `input_bytes` into the document.
    pub(super) fn expand(
        &mut self,
        text: &str,
        is_attribute: bool,
        input_bytes: u64,
    ) -> Result<Expanded, ReadError> {
        let mut expansion = Expansion {
            values: &self.values,
            is_attribute,
            produced: &mut self.produced,
            most_bytes: self
                .most_bytes
                .saturating_add(input_bytes.saturating_mul(FREE_RATIO)),
            output: String::with_capacity(text.len()),
        };
        match expansion.append(text, 0) {
            Ok(()) => Ok(Ok(expansion.output)),
            Err(Failure::Unreadable(cause)) => Ok(Err(cause)),
            Err(Failure::Limit) => Err(ReadError::limit(
                "entity expansion",
                self.most_bytes,
                "bytes",
            )),
        }
    }
}

/// Splits `ENTITY name "value" rest`, with either kind of quote.
fn declaration(text: &str) -> Option<(&str, &str, &str)> {
    let text = text.strip_prefix("ENTITY")?.trim_ascii_start();
    let (name, rest) = text.split_at(text.find(|c| !name::continues_a_name(c))?);
    let rest = rest.trim_ascii_start();
    let quote = rest
        .chars()
        .next()
        .filter(|quote| matches!(quote, '"' | '\''))?;
    let (value, rest) = rest[1..].split_once(quote)?;
    Some((name, value, rest))
}

struct Expansion<'a> {
    values: &'a HashMap<String, String>,
    is_attribute: bool,
    produced: &'a mut u64,
    most_bytes: u64,
    output: String,
}

impl Expansion<'_> {
    fn append(&mut self, mut text: &str, depth: usize) -> Result<(), Failure> {
        while let Some((before, rest)) = text.split_once('&') {
            self.append_plain(before);
            let length = rest.find(|c| !name::continues_a_name(c) && c != '#');
            let (name, rest) = rest.split_at(length.unwrap_or(rest.len()));
            text = (rest.strip_prefix(';'))
                .ok_or_else(|| Failure::Unreadable("a '&' is not escaped as '&amp;'".into()))?;
            match character(name) {
                Some(c) => self.output.push(c),
                None => self.append_entity(name, depth)?,
            }
        }
        self.append_plain(text);
        Ok(())
    }

    fn append_entity(&mut self, name: &str, depth: usize) -> Result<(), Failure> {
        let unreadable = |why| Failure::Unreadable(format!("'&{};' {why}", excerpt(name)));
        let value = self.values.get(name);
        let value = value.ok_or_else(|| unreadable("is no character or internal entity"))?;
        // A value's own references count as text, so that empty entities are not free.
        *self.produced += value.len() as u64;
        if *self.produced > self.most_bytes || depth == MOST_DEPTH {
            return Err(Failure::Limit);
        }
        if value.contains('<') {
            return Err(unreadable("holds markup, which is not supported"));
        }
        // Character references are replaced once on declaration, so these are written twice over.
        self.append(&value.replace("&#38;#", "&#"), depth + 1)
    }

    /// XML reads any line end as LF, and in an attribute any white space as a space.
    fn append_plain(&mut self, text: &str) {
        let is_attribute = self.is_attribute;
        let changes = |byte| byte == b'\r' || is_attribute && matches!(byte, b'\n' | b'\t');
        if !text.bytes().any(changes) {
            self.output.push_str(text);
        } else if is_attribute {
            self.output
                .push_str(&normalise_line_ends(text).replace(['\n', '\t'], " "));
        } else {
            self.output.push_str(&normalise_line_ends(text));
        }
    }
}

pub(super) fn normalise_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn character(name: &str) -> Option<char> {
    let code = match name {
        "lt" => return Some('<'),
        "gt" => return Some('>'),
        "amp" => return Some('&'),
        "quot" => return Some('"'),
        "apos" => return Some('\''),
        _ => match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        },
    };
    char::from_u32(code).filter(|&c| c != '\0')
}
