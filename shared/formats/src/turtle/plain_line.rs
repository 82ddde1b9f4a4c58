//! Reads the usual kind of N-Triples or N-Quads line without copying it.
//!
//! It never reports a fault: a line that it does not understand is left to a full parser.

use crate::term::escape::{Escapes, unescape};
use crate::term::{iri, name};
use crate::{Batch, parsed::Parsed};
use memchr::{memchr, memchr2, memchr3};
use oxrdf::vocab::rdf;
use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef};
use oxrdf::{QuadRef, TermRef};
use std::borrow::Cow;

/// Reads lines while they are plain, blank or comments, and returns the text from the first other.
pub(super) fn read_lines<'a, B: Batch>(
    text: &'a str,
    graphs: bool,
    parsed: &mut Parsed<B>,
) -> &'a str {
    let mut cursor = Cursor {
        rest: text,
        last_subject: "",
    };
    while !cursor.rest.is_empty() {
        let line = cursor.rest;
        if cursor.line_end().is_none() && cursor.statement(graphs, parsed).is_none() {
            return line;
        }
    }
    ""
}

struct Cursor<'a> {
    rest: &'a str,
    /// With its angle brackets. Most lines repeat it, and need not check it again.
    last_subject: &'a str,
}

impl<'a> Cursor<'a> {
    #[inline]
    fn statement<B: Batch>(&mut self, graphs: bool, parsed: &mut Parsed<B>) -> Option<()> {
        let subject = self.subject()?;
        let predicate = self.iri()?;
        let (value, language);
        let object: TermRef<'_> = if self.peek()? == b'"' {
            value = self.string()?;
            match self.rest.as_bytes() {
                [b'@', ..] => {
                    language = self.language()?;
                    LiteralRef::new_language_tagged_literal_unchecked(&value, &language)
                }
                [b'^', b'^', ..] => {
                    self.advance(2);
                    let datatype = self.iri().filter(|&iri| iri != rdf::LANG_STRING)?;
                    LiteralRef::new_typed_literal(&value, datatype)
                }
                _ => LiteralRef::new_simple_literal(&value),
            }
            .into()
        } else {
            self.node()?.into()
        };
        let graph = match self.peek()? {
            b'<' | b'_' if graphs => self.node()?.into(),
            _ => GraphNameRef::DefaultGraph,
        };
        (self.peek()? == b'.').then(|| self.advance(1))?;
        self.line_end()?;
        parsed.push_verbatim(QuadRef::new(subject, predicate, object, graph));
        Some(())
    }

    #[inline]
    fn advance(&mut self, bytes: usize) -> &'a str {
        let (passed, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        passed
    }

    /// The next byte that is not a space or tab.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.rest.as_bytes().first()? {
                b' ' | b'\t' => self.advance(1),
                byte => return Some(byte),
            };
        }
    }

    #[inline]
    fn line_end(&mut self) -> Option<()> {
        let length = match self.peek() {
            None => 0,
            Some(b'\n' | b'\r') => 1,
            Some(b'#') => memchr2(b'\n', b'\r', self.rest.as_bytes()).unwrap_or(self.rest.len()),
            Some(_) => return None,
        };
        self.advance(length);
        Some(())
    }

    #[inline]
    fn subject(&mut self) -> Option<NamedOrBlankNodeRef<'a>> {
        if !self.last_subject.is_empty() && self.rest.starts_with(self.last_subject) {
            let written = self.advance(self.last_subject.len());
            return Some(NamedNodeRef::new_unchecked(&written[1..written.len() - 1]).into());
        }
        let line = self.rest;
        let subject = self.node()?;
        if subject.is_named_node() {
            self.last_subject = &line[..line.len() - self.rest.len()];
        }
        Some(subject)
    }

    #[inline]
    fn node(&mut self) -> Option<NamedOrBlankNodeRef<'a>> {
        let Some(rest) = self.rest.strip_prefix("_:") else {
            return self.iri().map(Into::into);
        };
        let label = &rest[..rest.bytes().position(|byte| byte <= b' ')?];
        name::is_label(label).then(|| self.advance(2 + label.len()))?;
        Some(BlankNodeRef::new_unchecked(label).into())
    }

    #[inline]
    fn iri(&mut self) -> Option<NamedNodeRef<'a>> {
        (self.peek()? == b'<').then_some(())?;
        let end = memchr3(b'>', b'\n', b'\r', self.rest.as_bytes())?;
        let iri = self.advance(end + 1)[1..].strip_suffix('>')?;
        iri::is_valid(iri).then(|| NamedNodeRef::new_unchecked(iri))
    }

    #[inline]
    fn string(&mut self) -> Option<Cow<'a, str>> {
        let bytes = self.rest.as_bytes();
        let (mut end, mut has_escapes) = (1, false);
        loop {
            let rest = bytes.get(end..)?;
            let length = memchr3(b'"', b'\\', b'\n', rest)?;
            memchr(b'\r', &rest[..length]).is_none().then_some(())?;
            end += length;
            match bytes[end..] {
                [b'"', ..] => break,
                [b'\\', b' '..=b'~', ..] => (end, has_escapes) = (end + 2, true),
                _ => return None,
            }
        }
        let content = &self.advance(end + 1)[1..end];
        if has_escapes {
            unescape(content, Escapes::String).ok()
        } else {
            Some(content.into())
        }
    }

    #[inline]
    fn language(&mut self) -> Option<Cow<'a, str>> {
        let ends_tag = |byte: u8| !byte.is_ascii_alphanumeric() && byte != b'-';
        let length = self.rest.bytes().skip(1).position(ends_tag)?;
        let tag = &self.advance(1 + length)[1..];
        name::is_language_tag(tag).then_some(())?;
        let has_capitals = tag.bytes().any(|byte| byte.is_ascii_uppercase());
        Some(if has_capitals {
            tag.to_ascii_lowercase().into()
        } else {
            tag.into()
        })
    }
}
