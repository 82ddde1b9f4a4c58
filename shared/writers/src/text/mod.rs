//! How each syntax spells a single term. Descriptions and streams share these.

pub(crate) mod json;
pub(crate) mod ntriples;
pub(crate) mod turtle;
pub(crate) mod xml;

/// Appends `text`, letting `escape` write each ASCII byte that `is_special`.
#[inline]
fn push_escaped(
    out: &mut String,
    text: &str,
    is_special: impl Fn(u8) -> bool,
    escape: impl Fn(&mut String, u8),
) {
    // Most text needs no escape, and a test with no early exit compiles to vector instructions.
    if !text
        .bytes()
        .fold(false, |found, byte| found | is_special(byte))
    {
        return out.push_str(text);
    }
    let mut start = 0;
    for (position, byte) in text.bytes().enumerate() {
        if is_special(byte) {
            out.push_str(&text[start..position]);
            escape(out, byte);
            start = position + 1;
        }
    }
    out.push_str(&text[start..]);
}

/// The backslash escapes that Turtle and JSON have in common.
fn push_backslashed(out: &mut String, byte: u8) {
    match byte {
        b'"' => out.push_str("\\\""),
        b'\\' => out.push_str("\\\\"),
        b'\n' => out.push_str("\\n"),
        b'\r' => out.push_str("\\r"),
        b'\t' => out.push_str("\\t"),
        0x08 => out.push_str("\\b"),
        0x0c => out.push_str("\\f"),
        _ => push_hex(out, "\\u00", byte),
    }
}

fn needs_backslash(byte: u8) -> bool {
    (byte < 0x20) | (byte == b'"') | (byte == b'\\') | (byte == 0x7f)
}

fn push_hex(out: &mut String, lead: &str, byte: u8) {
    out.push_str(lead);
    for digit in [byte >> 4, byte & 0xf] {
        out.push(char::from(b"0123456789ABCDEF"[usize::from(digit)]));
    }
}

/// Appends a blank node label in ASCII letters, digits and `_`, which every syntax takes.
/// Different labels stay different.
pub(crate) fn push_label(out: &mut String, label: &str) {
    if label
        .bytes()
        .fold(true, |plain, byte| plain & byte.is_ascii_alphanumeric())
    {
        return out.push_str(label);
    }
    for byte in label.bytes() {
        if byte.is_ascii_alphanumeric() {
            out.push(char::from(byte));
        } else {
            push_hex(out, "_", byte);
        }
    }
}

/// Appends `lead` and then `number` in decimal.
pub(crate) fn push_numbered(out: &mut String, lead: &str, number: usize) {
    if number >= 10 {
        push_numbered(out, lead, number / 10);
    } else {
        out.push_str(lead);
    }
    out.push(char::from(b'0' + (number % 10) as u8));
}

/// Starts a new line, indented by `width` spaces.
pub(crate) fn push_line(out: &mut String, width: usize) {
    out.push('\n');
    for _ in 0..width / 2 {
        out.push_str("  ");
    }
}

/// Appends each of `parts`.
#[inline]
pub(crate) fn push_all<const N: usize>(out: &mut String, parts: [&str; N]) {
    for part in parts {
        out.push_str(part);
    }
}
