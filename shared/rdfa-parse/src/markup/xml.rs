//! Reads XHTML.

use std::borrow::Cow;
use std::str;

use html5ever::data::NAMED_ENTITIES;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::{Builder, Document, Node};
use crate::error::Fault;
use crate::limits::MAX_ATTRIBUTES;
use crate::{Error, Limits};

pub(super) enum Failure {
    Malformed,
    Refused(Error),
}

pub(super) fn parse(text: &str, limits: &Limits) -> Result<Document, Failure> {
    let text = normalize_line_ends(text);
    let mut reader = Reader::from_str(&text);
    let mut builder = Builder::new(limits);
    let (mut line, mut counted, mut has_root) = (1, 0, false);
    loop {
        let event = reader.read_event().map_err(|_| Failure::Malformed)?;
        let position = text.len().min(reader.buffer_position() as usize);
        let passed = &text.as_bytes()[counted..position];
        line += passed.iter().filter(|&&byte| byte == b'\n').count() as u64;
        counted = position;

        let outside = builder.open.is_empty();
        match event {
            Event::Start(_) | Event::Empty(_) if outside && has_root => break,
            Event::Start(ref tag) | Event::Empty(ref tag) => {
                has_root = true;
                start(&mut builder, tag, line)?;
                if matches!(event, Event::Empty(_)) {
                    builder.end();
                }
            }
            Event::End(_) => builder.end(),
            Event::Text(text) if outside && text.trim_ascii().is_empty() => {}
            Event::Text(_) | Event::CData(_) if outside => break,
            Event::Text(text) => builder.text(&unescape(utf8(&text)?).ok_or(Failure::Malformed)?),
            Event::CData(text) => builder.text(utf8(&text)?),
            Event::Comment(text) => builder.leaf(Node::Comment(utf8(&text)?.into())),
            Event::PI(text) => builder.leaf(Node::Instruction(utf8(&text)?.into())),
            Event::Decl(_) | Event::DocType(_) => {}
            Event::Eof if outside && has_root => return Ok(builder.document),
            Event::Eof => break,
        }
    }
    Err(Failure::Malformed)
}

fn start(builder: &mut Builder, tag: &BytesStart<'_>, line: u64) -> Result<(), Failure> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        if attributes.len() == MAX_ATTRIBUTES {
            return Err(Failure::Refused(Fault::Attributes(MAX_ATTRIBUTES).at(line)));
        }
        let attribute = attribute.map_err(|_| Failure::Malformed)?;
        // In XML only a character reference puts a tab or a line end into an attribute.
        let value = utf8(&attribute.value)?.replace(['\t', '\n'], " ");
        let value = unescape(&value).ok_or(Failure::Malformed)?;
        attributes.push((utf8(attribute.key.as_ref())?.into(), (*value).into()));
    }
    builder
        .start(utf8(tag.name().as_ref())?.into(), attributes, line)
        .map_err(Failure::Refused)
}

fn utf8(bytes: &[u8]) -> Result<&str, Failure> {
    str::from_utf8(bytes).map_err(|_| Failure::Malformed)
}

fn normalize_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}

/// Replaces character references and HTML's named entities; `None` on any other `&`.
fn unescape(text: &str) -> Option<Cow<'_, str>> {
    if !text.contains('&') {
        return Some(text.into());
    }
    let mut parts = text.split('&');
    let mut out = parts.next()?.to_owned();
    for part in parts {
        let end = part.find(';')?;
        if let Some(hex) = part[..end].strip_prefix("#x") {
            out.push(character(hex, 16)?);
        } else if let Some(decimal) = part[..end].strip_prefix('#') {
            out.push(character(decimal, 10)?);
        } else {
            let &(first, second) = NAMED_ENTITIES.get(&part[..=end])?;
            let points = [first, second].into_iter().filter(|&point| point != 0);
            out.extend(points.filter_map(char::from_u32));
        }
        out.push_str(&part[end + 1..]);
    }
    Some(out.into())
}

fn character(digits: &str, radix: u32) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}
