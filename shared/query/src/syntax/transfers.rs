//! Finds `ADD`, `COPY` and `MOVE`. The parser rewrites them into operations that would empty the
//! target when the source is missing, and read the union for `DEFAULT`.

use std::ops::Range;

use oxrdf::NamedNode;
use spargebra::algebra::GraphPattern;
use spargebra::term::NamedNodePattern;
use spargebra::{GraphUpdateOperation, SparqlParser};

use super::parse;
use super::tokens::{is_any, words};
use crate::Error;

const TRANSFERS: [&str; 3] = ["add", "copy", "move"];
const OTHERS: [&str; 7] = [
    "insert", "delete", "with", "load", "clear", "drop", "create",
];
/// An operation that no transfer is rewritten into. It starts a line, to end any comment.
const DIVIDER: &str = "\n; CREATE GRAPH <x:> ;";

pub(crate) struct Transfer {
    /// The parsed operations that it became.
    pub(crate) operations: Range<usize>,
    /// `None` for the default graph.
    pub(crate) source: Option<NamedNode>,
    pub(crate) is_silent: bool,
}

/// The text must be an update that `parser` reads, of `total` parsed operations.
pub(super) fn transfers(
    text: &str,
    parser: &SparqlParser,
    total: usize,
) -> Result<Vec<Transfer>, Error> {
    // They are parsed together, so that the prologue is read once.
    let (mut prologue, mut together) = (String::new(), String::new());
    // For each, the number of other operations before it, and whether it is silent.
    let (mut places, mut others) = (Vec::new(), 0_usize);
    for part in parts(text) {
        let mut rest = words(part).skip_while(|(at, word)| {
            part[..*at].ends_with(['-', '.'])
                || part[at + word.len()..].starts_with(['-', '.'])
                || !(is_any(word, &TRANSFERS) || is_any(word, &OTHERS))
        });
        let Some((start, keyword)) = rest.next() else {
            continue;
        };
        prologue += &part[..start];
        if !is_any(keyword, &TRANSFERS) {
            others += 1;
            continue;
        }
        together += &std::mem::take(&mut prologue);
        together += &format!(" {}{DIVIDER}", &part[start..]);
        let is_silent = rest
            .next()
            .is_some_and(|(_, word)| is_any(word, &["silent"]));
        places.push((others, is_silent));
    }
    if places.is_empty() {
        return Ok(Vec::new());
    }
    let parsed = parse(parser, &together, 0, SparqlParser::parse_update)?;
    let rewritten = parsed
        .operations
        .split(|operation| matches!(operation, GraphUpdateOperation::Create { .. }));
    let (mut found, mut count) = (Vec::new(), 0);
    for ((before, is_silent), operations) in places.into_iter().zip(rewritten) {
        let start = before + count;
        found.push(Transfer {
            operations: start..start + operations.len(),
            source: operations.iter().find_map(source_of),
            is_silent,
        });
        count += operations.len();
    }
    // The parser also accepts keywords that are run together.
    match others + count == total {
        true => Ok(found),
        false => Err(Error::Invalid(
            "keywords need spaces between them".to_owned(),
        )),
    }
}

/// What lies between the semicolons outside all braces.
pub(super) fn parts(text: &str) -> Vec<&str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0_i64);
    for (at, word) in words(text) {
        depth += i64::from(word == "{") - i64::from(word == "}");
        if word == ";" && depth == 0 {
            parts.push(&text[std::mem::replace(&mut start, at + 1)..at]);
        }
    }
    parts.push(&text[start..]);
    parts
}

fn source_of(operation: &GraphUpdateOperation) -> Option<NamedNode> {
    let GraphUpdateOperation::DeleteInsert { pattern, .. } = operation else {
        return None;
    };
    match &**pattern {
        GraphPattern::Graph {
            name: NamedNodePattern::NamedNode(iri),
            ..
        } => Some(iri.clone()),
        _ => None,
    }
}
