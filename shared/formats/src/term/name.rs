//! The productions for names, which Turtle shares with XML.

use std::{borrow::Cow, fmt::Write};

pub(crate) use lodeway_rdfa_parse::is_language_tag;

/// `PN_CHARS_U`.
pub(crate) fn starts_a_name(c: char) -> bool {
    matches!(c,
        'A'..='Z' | 'a'..='z' | '_' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}'
        | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}'
        | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}'
        | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

/// `PN_CHARS`, or a dot.
pub(crate) fn continues_a_name(c: char) -> bool {
    starts_a_name(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}

/// XML's `NCName`.
pub(crate) fn is_xml_name(name: &str) -> bool {
    name.starts_with(starts_a_name) && name.chars().all(continues_a_name)
}

/// Turtle's `BLANK_NODE_LABEL`, without the `_:`.
pub(crate) fn is_label(label: &str) -> bool {
    label.starts_with(|c: char| starts_a_name(c) || c.is_ascii_digit())
        && label.chars().all(continues_a_name)
        && !label.ends_with('.')
}

/// Starts the labels that are made up here. No label of a document's own is left starting so.
pub(crate) const MADE_UP: &str = "x-";

/// Maps any identifier to a label that both Turtle and XML allow, and no two to the same.
pub(crate) fn portable_label(id: &str) -> Cow<'_, str> {
    if is_xml_name(id) && !id.ends_with('.') && !id.starts_with(MADE_UP) {
        return id.into();
    }
    let mut label = format!("{MADE_UP}x");
    for byte in id.bytes() {
        let _ = write!(label, "{byte:02x}");
    }
    label.into()
}
