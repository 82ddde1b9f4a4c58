//! IRI validation, with a short cut for the usual kind.

use crate::error::excerpt;
use memchr::{memchr, memchr_iter, memrchr};
use oxiri::{Iri, IriRef};

const HASH: u8 = 1;
const PERCENT: u8 = 2;
const UNUSUAL: u8 = 4;

/// Zero for the bytes that may stand anywhere in a path, query or fragment.
static CLASSES: [u8; 256] = {
    let mut classes = [UNUSUAL; 256];
    let mut byte = 0;
    while byte < 128 {
        classes[byte as usize] = match byte {
            b'#' => HASH,
            b'%' => PERCENT,
            b'!' | b'$' | b'&'..=b';' | b'=' | b'?'..=b'Z' | b'_' | b'a'..=b'z' | b'~' => 0,
            _ => UNUSUAL,
        };
        byte += 1;
    }
    classes
};

/// Whether `text` is a valid, absolute IRI.
#[inline]
pub(crate) fn is_valid(text: &str) -> bool {
    is_plain_http(text.as_bytes()) || Iri::parse(text).is_ok()
}

/// Like [`is_valid`], with the reason.
pub(crate) fn check(text: &str) -> Result<(), String> {
    if is_plain_http(text.as_bytes()) {
        return Ok(());
    }
    match Iri::parse(text) {
        Ok(_) => Ok(()),
        Err(_) if IriRef::parse(text).is_ok() => Err(format!(
            "the IRI <{}> is relative, and no base applies",
            excerpt(text)
        )),
        Err(error) => Err(format!("invalid IRI <{}>: {error}", excerpt(text))),
    }
}

/// Recognises valid ASCII `http` and `https` IRIs with neither user nor port.
#[inline]
fn is_plain_http(iri: &[u8]) -> bool {
    let Some(rest) = iri
        .strip_prefix(b"http://")
        .or_else(|| iri.strip_prefix(b"https://"))
    else {
        return false;
    };
    // No branch for each byte, so that the loop is unrolled.
    let seen = rest
        .iter()
        .fold(0, |seen, &byte| seen | CLASSES[usize::from(byte)]);
    let is_escape = |at: usize| matches!(rest.get(at + 1..at + 3), Some([a, b]) if a.is_ascii_hexdigit() && b.is_ascii_hexdigit());
    let host_end = rest
        .iter()
        .find(|byte| matches!(byte, b'/' | b'?' | b'#' | b':' | b'@'));
    seen & UNUSUAL == 0
        && !matches!(host_end, Some(b':' | b'@'))
        && (seen & HASH == 0 || memchr(b'#', rest) == memrchr(b'#', rest))
        && (seen & PERCENT == 0 || memchr_iter(b'%', rest).all(is_escape))
}
