//! What comes before and after the parser, which recurses and backtracks without bounds.

use spargebra::{SparqlParser, SparqlSyntaxError};

use crate::Error;

const DEEPEST_NESTING: usize = 128;
/// Chains of operators and groups become trees as deep as they are long.
const MOST_OPERATORS: usize = 20_000;
/// The bytes that the parser may read over again.
const MOST_REREADING: u64 = 2_000_000;
/// The parser tries each of these in more than one form, reading the arguments for each.
const AMBIGUOUS: [&str; 5] = ["regex", "substr", "replace", "group_concat", "bnode"];

pub(crate) fn parse<T>(
    text: &str,
    base: Option<&str>,
    read: impl Fn(SparqlParser, &str) -> Result<T, SparqlSyntaxError>,
) -> Result<T, Error> {
    check_shape(text)?;
    let mut parser = SparqlParser::new();
    if let Some(base) = base {
        parser = parser
            .with_base_iri(base)
            .map_err(|cause| Error::Invalid(format!("the base IRI <{base}>: {cause}")))?;
    }
    read(parser.clone(), text).or_else(|fault| match with_small_booleans(text) {
        respelt if respelt == text => Err(error(&fault)),
        respelt => read(parser, &respelt).map_err(|fault| error(&fault)),
    })
}

/// Keywords have no case, but the parser knows these two in lower case alone.
fn with_small_booleans(text: &str) -> String {
    let (mut respelt, mut before) = (String::new(), "");
    for token in tokens(text) {
        let is_in_name = ["?", "$", "@", "-", "."].contains(&before);
        let mut booleans = ["true", "false"].into_iter();
        respelt += booleans
            .find(|keyword| !is_in_name && keyword.eq_ignore_ascii_case(token))
            .unwrap_or(token);
        before = token;
    }
    respelt
}

/// For `SELECT *`, the variables' names as they come in the text. The parser sorts them.
pub(crate) fn star_order(text: &str) -> Option<Vec<&str>> {
    let is_any =
        |token: &str, words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(token));
    let mut rest = tokens(text)
        .filter(|token| !token.trim().is_empty() && !token.starts_with('#'))
        .skip_while(|token| !is_any(token, &["select"]));
    rest.find(|token| !is_any(token, &["select", "distinct", "reduced"]))
        .filter(|&token| token == "*")?;
    let rest = Vec::from_iter(rest);
    let names = rest.windows(2).filter(|pair| is_any(pair[0], &["?", "$"]));
    Some(names.map(|pair| pair[1]).collect())
}

fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let token;
        (token, rest) = rest.split_at(rest.ceil_char_boundary(token_length(rest.as_bytes())));
        Some(token).filter(|token| !token.is_empty())
    })
}

/// The parser gives the place only in its message.
fn error(error: &SparqlSyntaxError) -> Error {
    let message = error.to_string();
    let parts = || {
        let (line, rest) = message.strip_prefix("error at ")?.split_once(':')?;
        let (column, cause) = rest.split_once(": ")?;
        let cause = match cause.floor_char_boundary(300) {
            end if end < cause.len() => format!("{}…", &cause[..end]),
            _ => cause.to_owned(),
        };
        Some(Error::Syntax {
            line: line.parse().ok()?,
            column: column.parse().ok()?,
            cause,
        })
    };
    parts().unwrap_or_else(|| Error::Invalid(message.clone()))
}

fn check_shape(text: &str) -> Result<(), Error> {
    let bytes = text.as_bytes();
    // For each open bracket: how often its content is read, and whether a `!` awaits its operand.
    let mut levels = vec![(1_u64, 0_u32)];
    let (mut at, mut operators, mut reread, mut word) = (0, 0, 0_u64, "");
    while at < bytes.len() {
        let length = token_length(&bytes[at..]);
        let depth = levels.len();
        let (readings, negations) = &mut levels[depth - 1];
        let mut times = readings.saturating_mul(2_u64.saturating_pow(*negations));
        reread = reread.saturating_add((times - 1).saturating_mul(length as u64));
        match bytes[at] {
            b'(' | b'{' | b'[' => {
                let is_ambiguous = word.contains(':')
                    || word == "<"
                    || AMBIGUOUS.iter().any(|name| name.eq_ignore_ascii_case(word));
                if bytes[at] == b'(' && is_ambiguous {
                    times = times.saturating_mul(2);
                }
                (*negations, word) = (0, "");
                levels.push((times, 0));
                operators += usize::from(bytes[at] == b'{');
            }
            b')' | b'}' | b']' => {
                levels.truncate((depth - 1).max(1));
                word = "";
            }
            b'!' if bytes.get(at + 1) != Some(&b'=') => *negations += 1,
            b'&' | b'|' | b'+' | b'*' | b'/' | b'-' | b',' | b';' | b'.' | b'=' => {
                let is_signed = bytes[at] == b'-'
                    && at > 0
                    && bytes[at - 1] == b' '
                    && bytes.get(at + 1).is_some_and(u8::is_ascii_digit);
                operators += usize::from(!is_signed && !b",;.".contains(&bytes[at]));
                (*negations, word) = (0, "");
            }
            b'<' => word = "<",
            byte if !byte.is_ascii_whitespace() && byte != b'#' => {
                word = text.get(at..at + length).unwrap_or_default()
            }
            _ => {}
        }
        let excess = match () {
            () if levels.len() > DEEPEST_NESTING => {
                format!("brackets nest deeper than the limit of {DEEPEST_NESTING}")
            }
            () if operators > MOST_OPERATORS => {
                format!("there are more than the limit of {MOST_OPERATORS} operators and groups")
            }
            () if reread > MOST_REREADING.saturating_add(3 * text.len() as u64) => {
                "negations and function calls nest deeper than the limit".to_owned()
            }
            () => {
                at += length;
                continue;
            }
        };
        let before = &text[..text.floor_char_boundary(at)];
        return Err(Error::Syntax {
            line: 1 + before.matches('\n').count() as u64,
            column: 1 + before
                .rsplit('\n')
                .next()
                .unwrap_or_default()
                .chars()
                .count() as u64,
            cause: excess,
        });
    }
    Ok(())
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
