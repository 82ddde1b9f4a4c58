//! Language tags.

/// Whether `tag` fits Turtle's `LANGTAG`, without the `@`. That is wider than BCP 47.
#[inline]
pub fn is_language_tag(tag: &str) -> bool {
    tag.as_bytes()
        .split(|&byte| byte == b'-')
        .enumerate()
        .all(|(index, part)| {
            let fits = |byte: &u8| byte.is_ascii_alphabetic() || index > 0 && byte.is_ascii_digit();
            !part.is_empty() && part.iter().all(fits)
        })
}
