//! Turns the parser's lists of what it expected into a cause and a place.

use foldhash::HashSet;
use spargebra::SparqlSyntaxError;

use super::scope::rebound_variable;
use super::tokens::{is_any, words};
use crate::Error;

const QUOTED_CHARACTERS: usize = 30;
/// The parser reads all of what these start before it refuses them, and places the fault after that.
const LATER_KEYWORDS: [&str; 11] = [
    "lateral",
    "version",
    "langdir",
    "strlangdir",
    "haslang",
    "haslangdir",
    "triple",
    "subject",
    "predicate",
    "object",
    "istriple",
];

pub(super) fn fault_at(text: &str, offset: usize, cause: String) -> Error {
    let before = &text[..text.floor_char_boundary(offset)];
    let line = before.rsplit('\n').next().unwrap_or_default();
    Error::Syntax {
        line: 1 + before.matches('\n').count() as u64,
        column: 1 + line.chars().count() as u64,
        cause,
    }
}

/// The parser was given the text from `start` on.
pub(super) fn explain(text: &str, start: usize, error: &SparqlSyntaxError) -> Error {
    let message = error.to_string();
    let Some((offset, expected)) = place_of(&text[start..], &message) else {
        return Error::Invalid(message);
    };
    let mut offset = start + offset;
    if let Some((at, prefix)) = undeclared_prefix(text).filter(|&(at, _)| at <= offset) {
        return fault_at(text, at, format!("the prefix `{prefix}:` is not declared"));
    }
    if let Some((at, word)) = later_keyword(text).filter(|&(at, _)| at <= offset) {
        return fault_at(text, at, format!("`{word}` is not part of SPARQL 1.1"));
    }
    if let Some((at, variable)) = rebound_variable(text).filter(|&(at, _)| at <= offset) {
        let cause = format!("BIND assigns `{variable}`, which is already in scope");
        return fault_at(text, at, cause);
    }
    let mut choices = expected.trim_start_matches("one of ").split(", ");
    let is_sentence =
        |choice: &&str| choice.starts_with(char::is_alphabetic) && choice.contains(' ');
    if let Some(sentence) = choices.clone().find(is_sentence) {
        return fault_at(text, offset, sentence.to_owned());
    }
    // The parser reads as far as a keyword is long before it finds that it is not there.
    let is_keyword = |choice: &str| {
        choice
            .bytes()
            .all(|byte| byte.is_ascii_uppercase() || b"_0123456789".contains(&byte))
    };
    if choices.clone().all(is_keyword) {
        let read = text[..offset]
            .char_indices()
            .rev()
            .take(choices.next().map_or(0, str::len));
        offset = read.last().map_or(offset, |(at, _)| at);
    }
    let rest = text[offset..]
        .trim_start()
        .lines()
        .next()
        .unwrap_or_default();
    let cause = match String::from_iter(rest.chars().take(QUOTED_CHARACTERS)) {
        quoted if quoted.is_empty() => "the text ends too early".to_owned(),
        quoted => format!("cannot read on from `{quoted}`"),
    };
    fault_at(text, offset, cause)
}

/// The parser gives the place only in its message.
fn place_of<'m>(text: &str, message: &'m str) -> Option<(usize, &'m str)> {
    let (line, rest) = message.strip_prefix("error at ")?.split_once(':')?;
    let (column, expected) = rest.split_once(": expected ")?;
    let lines = text
        .split_inclusive('\n')
        .take(line.parse::<usize>().ok()?.saturating_sub(1));
    let start: usize = lines.map(str::len).sum();
    let characters = text[start..]
        .chars()
        .take(column.parse::<usize>().ok()?.saturating_sub(1));
    Some((
        start + characters.map(char::len_utf8).sum::<usize>(),
        expected,
    ))
}

fn later_keyword(text: &str) -> Option<(usize, &str)> {
    let mut pairs = words(text).zip(words(text).skip(1));
    let found = pairs.find(|&((at, word), (_, next))| {
        is_any(word, &LATER_KEYWORDS)
            && next.starts_with(['{', '(', '"', '\''])
            && !text[..at].ends_with(['?', '$', '@', '-'])
    });
    found.map(|(keyword, _)| keyword)
}

fn undeclared_prefix(text: &str) -> Option<(usize, &str)> {
    let (mut declared, mut rest) = (HashSet::from_iter(["_"]), words(text).peekable());
    while let Some((at, word)) = rest.next() {
        match word
            .split_once(':')
            .filter(|_| !word.starts_with(['<', '"', '\'']))
        {
            Some((prefix, "")) if rest.peek().is_some_and(|(_, next)| next.starts_with('<')) => {
                _ = declared.insert(prefix)
            }
            Some((prefix, _)) if !declared.contains(prefix) => return Some((at, prefix)),
            _ => {}
        }
    }
    None
}
