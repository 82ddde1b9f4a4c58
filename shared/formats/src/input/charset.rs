//! Finds the encoding that a document marks or declares.

use crate::{ErrorKind, ReadError};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// How far into a page its `<meta>` is looked for.
const PRESCAN_BYTES: usize = 4096;

/// The encoding, UTF-8 if nothing says otherwise, and the length of its byte-order mark.
pub(super) fn detect(
    head: &[u8],
    media_type: Option<&str>,
) -> Result<(&'static Encoding, usize), ReadError> {
    if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = head {
        let cause = "the text is UTF-32, which is not supported: convert it to UTF-8";
        return Err(ReadError::new(ErrorKind::Encoding, cause));
    }
    Ok(Encoding::for_bom(head).unwrap_or_else(|| {
        let encoding = unmarked_utf16(head)
            .or_else(|| labelled(value_after(&media_type?.to_ascii_lowercase(), "charset")?))
            .or_else(|| declared_in_markup(head));
        (encoding.unwrap_or(UTF_8), 0)
    }))
}

/// Every syntax starts with ASCII, which in UTF-16 has a zero in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let head = &head[..head.len().min(512)];
    let zeros = |side| {
        head.iter()
            .skip(side)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let mostly = |side: usize| zeros(side) * 8 >= head.len() && zeros(side) > 4 * zeros(1 - side);
    match head {
        [1..=127, 0, ..] if mostly(1) => Some(UTF_16LE),
        [0, 1..=127, ..] if mostly(0) => Some(UTF_16BE),
        _ => None,
    }
}

fn declared_in_markup(head: &[u8]) -> Option<&'static Encoding> {
    let head = head.trim_ascii_start();
    let head = &head[..head.len().min(PRESCAN_BYTES)];
    if !head.starts_with(b"<") {
        return None;
    }
    let head = String::from_utf8_lossy(head).to_ascii_lowercase();
    if head.starts_with("<?xml")
        && let Some(label) = value_after(head.split('>').next()?, "encoding")
    {
        return labelled(label);
    }
    // Turtle and RDF/XML can quote a page in a literal, so the document itself must be one.
    if !crate::sniff::is_page(&head) {
        return None;
    }
    let mut tags = head
        .split("<meta")
        .skip(1)
        .filter_map(|rest| rest.split('>').next());
    tags.find_map(|tag| labelled(value_after(tag, "charset")?))
}

/// The value in `name=value`, quoted or not.
fn value_after<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let (_, rest) = text.split_once(name)?;
    let value = rest
        .trim_start()
        .strip_prefix('=')?
        .trim_start_matches([' ', '"', '\'']);
    value.split(['"', '\'', ' ', ';', '/', '?']).next()
}

/// ASCII is a part of UTF-8, and a claim of UTF-16 is false once the bytes have shown otherwise.
fn labelled(label: &str) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .filter(|encoding| !label.ends_with("ascii") && ![UTF_16LE, UTF_16BE].contains(encoding))
}
