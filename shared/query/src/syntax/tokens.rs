//! A rough tokenizer, which accepts any text.

pub(super) fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let token;
        (token, rest) = rest.split_at(rest.ceil_char_boundary(token_length(rest.as_bytes())));
        Some(token).filter(|token| !token.is_empty())
    })
}

/// The tokens that are neither space nor comment, each after its offset.
pub(super) fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let placed = tokens(text).scan(0, |at, token| {
        Some((std::mem::replace(at, *at + token.len()), token))
    });
    placed.filter(|(_, token)| !is_space(token))
}

pub(super) fn is_any(token: &str, keywords: &[&str]) -> bool {
    keywords
        .iter()
        .any(|keyword| keyword.eq_ignore_ascii_case(token))
}

pub(super) fn starts_with_keyword(token: &str, keyword: &str) -> bool {
    let start = token.get(..keyword.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(keyword))
}

pub(super) fn ends_with_keyword(token: &str, keyword: &str) -> bool {
    let start = token.len().saturating_sub(keyword.len());
    token.as_bytes()[start..].eq_ignore_ascii_case(keyword.as_bytes())
}

/// White space or a comment.
pub(super) fn is_space(token: &str) -> bool {
    token.starts_with([' ', '\t', '\r', '\n', '#'])
}

pub(super) fn is_iri(token: &str) -> bool {
    token.len() > 1 && token.starts_with('<')
}

/// An IRI, a string, a name, a number or a keyword.
pub(super) fn is_term(token: &str) -> bool {
    is_iri(token) || token.starts_with(['"', '\'']) || token.bytes().next().is_some_and(is_in_name)
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_:%\\".contains(&byte) || !byte.is_ascii()
}

/// Strings, IRIs, comments and names are one token each, and all else a byte.
fn token_length(rest: &[u8]) -> usize {
    let until = |start: usize, ends: &dyn Fn(usize) -> bool| {
        let mut at = start;
        while at < rest.len() && !ends(at) {
            at += 1 + usize::from(rest[at] == b'\\' && rest[0] != b'#');
        }
        at.min(rest.len())
    };
    match rest {
        [quote @ (b'"' | b'\''), ..] if rest.starts_with(&[*quote; 3]) => {
            let is_end = |at: usize| rest[at..].starts_with(&[*quote; 3]);
            let end = until(3, &|at| is_end(at) || is_bad_escape(&rest[at..]));
            // Where a long string is faulty, the parser reads an empty one and goes on.
            if is_end(end) { end + 3 } else { 2 }
        }
        [quote @ (b'"' | b'\''), ..] => (until(1, &|at| rest[at] == *quote) + 1).min(rest.len()),
        [b'#', ..] => until(1, &|at| b"\r\n".contains(&rest[at])),
        [b'<', ..] => {
            let end = until(1, &|at| {
                rest[at] <= b' ' || b"<>\"{}|^`".contains(&rest[at])
            });
            if rest.get(end) == Some(&b'>') {
                end + 1
            } else {
                1
            }
        }
        [first, ..] if is_in_name(*first) => {
            let plain = until(0, &|at| !is_in_name(rest[at]));
            // Hyphens and inner dots belong to a prefixed name once its local part has begun.
            if !rest[..plain - 1].contains(&b':') {
                return plain;
            }
            let end = until(plain, &|at| {
                !is_in_name(rest[at]) && !b"-.".contains(&rest[at])
            });
            let dots = rest[plain..end].iter().rev();
            end - dots.take_while(|&&byte| byte == b'.').count()
        }
        _ => 1,
    }
}

fn is_bad_escape(rest: &[u8]) -> bool {
    let names_character = |digits: Option<&[u8]>| {
        digits
            .filter(|digits| digits.iter().all(u8::is_ascii_hexdigit))
            .and_then(|digits| u32::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok())
            .and_then(char::from_u32)
            .is_some()
    };
    match rest {
        [b'\\', b'u', digits @ ..] => !names_character(digits.get(..4)),
        [b'\\', b'U', digits @ ..] => !names_character(digits.get(..8)),
        [b'\\', escaped, ..] => !b"tbnrf\"'\\".contains(escaped),
        _ => false,
    }
}
