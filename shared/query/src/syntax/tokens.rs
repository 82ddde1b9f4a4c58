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
    placed.filter(|(_, token)| !token.trim().is_empty() && !token.starts_with('#'))
}

pub(super) fn is_any(token: &str, keywords: &[&str]) -> bool {
    keywords
        .iter()
        .any(|keyword| keyword.eq_ignore_ascii_case(token))
}

/// Strings, IRIs, comments and names are one token each, and all else a byte.
pub(super) fn token_length(rest: &[u8]) -> usize {
    let until = |start: usize, ends: &dyn Fn(usize) -> bool| {
        let mut at = start;
        while at < rest.len() && !ends(at) {
            at += 1 + usize::from(rest[at] == b'\\' && rest[0] != b'#');
        }
        at.min(rest.len())
    };
    let is_in_name =
        |byte: u8| byte.is_ascii_alphanumeric() || b"_:%".contains(&byte) || !byte.is_ascii();
    match rest {
        [quote @ (b'"' | b'\''), ..] => {
            let mark = &rest[..if rest.starts_with(&[*quote; 3]) { 3 } else { 1 }];
            (until(mark.len(), &|at| rest[at..].starts_with(mark)) + mark.len()).min(rest.len())
        }
        [b'#', ..] => until(1, &|at| b"\r\n".contains(&rest[at])),
        [b'<', ..] => {
            let end = until(1, &|at| {
                rest[at] <= b' ' || b"<>\"{}|^`".contains(&rest[at])
            });
            // `?a<((((1))))>0` holds no IRI, whatever it looks like.
            let opened = rest[..end]
                .iter()
                .filter(|byte| b"([!".contains(byte))
                .count();
            if rest.get(end) == Some(&b'>') && opened <= 8 {
                end + 1
            } else {
                1
            }
        }
        [first, ..] if is_in_name(*first) => until(1, &|at| {
            !is_in_name(rest[at])
                && rest[at] != b'\\'
                && !(rest[at] == b'-' && rest[..at.min(64)].contains(&b':'))
        }),
        _ => 1,
    }
}
