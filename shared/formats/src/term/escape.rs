//! The backslash escapes of Turtle's strings and IRIs.

use crate::error::excerpt;
use std::borrow::Cow;

/// Which escapes are allowed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Escapes {
    /// Those of a string, by the grammar.
    String,
    /// Those, and the surrogate pairs that tools built on UTF-16 write.
    TolerantString,
    /// Code points and surrogate pairs only.
    TolerantIri,
}

pub(crate) fn unescape(text: &str, allowed: Escapes) -> Result<Cow<'_, str>, String> {
    if !text.contains('\\') {
        return Ok(text.into());
    }
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(at) = rest.find('\\') {
        plain.push_str(&rest[..at]);
        rest = &rest[at..];
        let (c, length) = escape(rest, allowed).ok_or_else(|| {
            let length = if rest[1..].starts_with(['u', 'U']) {
                6
            } else {
                2
            };
            let shown: String = rest.chars().take(length).collect();
            format!("invalid escape '{}'", excerpt(&shown))
        })?;
        plain.push(c);
        rest = &rest[length..];
    }
    plain.push_str(rest);
    Ok(plain.into())
}

/// The character that `text` starts by escaping, and the length of the escape.
fn escape(text: &str, allowed: Escapes) -> Option<(char, usize)> {
    let c = match text.as_bytes().get(1)? {
        b'U' => return Some((char::from_u32(hex(text.get(2..10)?)?)?, 10)),
        b'u' => {
            let unit = hex(text.get(2..6)?)?;
            return match char::from_u32(unit) {
                Some(c) => Some((c, 6)),
                None if allowed == Escapes::String => None,
                None => {
                    let low = hex(text.get(6..12)?.strip_prefix("\\u")?)?;
                    Some((
                        char::decode_utf16([unit as u16, low as u16]).next()?.ok()?,
                        12,
                    ))
                }
            };
        }
        _ if allowed == Escapes::TolerantIri => return None,
        b't' => '\t',
        b'b' => '\u{8}',
        b'n' => '\n',
        b'r' => '\r',
        b'f' => '\u{c}',
        &byte @ (b'"' | b'\'' | b'\\') => char::from(byte),
        _ => return None,
    };
    Some((c, 2))
}

fn hex(digits: &str) -> Option<u32> {
    digits
        .chars()
        .try_fold(0, |sum, digit| Some(sum << 4 | digit.to_digit(16)?))
}
