//! Limits on the text, since the parser recurses, backtracks and copies without bounds.
//!
//! Wherever this scan cannot tell how the parser will read something, it counts the costlier way.

use std::borrow::Cow;

use foldhash::HashSet;

use super::faults::fault_at;
use super::growth::Growth;
use super::tokens::{ends_with_keyword, is_any, is_iri, is_space, is_term, tokens};
use crate::Error;

const DEEPEST_NESTING: usize = 128;
/// Chains of operators and groups become trees as deep as they are long.
const MOST_OPERATORS: usize = 20_000;
/// The parser compares each member of some lists with all before it.
const MOST_TERMS: usize = 30_000;
/// Parsing and planning take time, and every row memory, by the square of these.
pub(crate) const MOST_VARIABLES: usize = 2_000;
/// The bytes that the parser may read over again.
const MOST_REREADING: u64 = 2_000_000;
/// The comparisons that the parser may make, with the bytes that it may spell out again. Each takes
/// a few nanoseconds.
const FREE_STEPS: u64 = 250_000_000;
const STEPS_A_BYTE: u64 = 100;
/// For each of these the parser searches what came before.
const SEARCHING: [&str; 8] = [
    "bind",
    "count",
    "sum",
    "min",
    "max",
    "avg",
    "sample",
    "group_concat",
];
/// The parser tries each of these in more than one form, reading the arguments for each.
const AMBIGUOUS: [&str; 5] = ["regex", "substr", "replace", "group_concat", "bnode"];
/// The braces after these hold data or a template, and so no expression, path or group.
const BEFORE_DATA: [&str; 4] = ["values", "data", "insert", "delete"];

/// Gives the text to parse, which means the same and which the parser reads as this scan did.
pub(super) fn check_shape(text: &str) -> Result<Cow<'_, str>, Error> {
    let (mut shape, mut at) = (Shape::default(), 0);
    let (mut respelt, mut copied) = (String::new(), 0);
    for token in tokens(text) {
        if shape.may_be_comparison(token) {
            let inside = &token[1..];
            if tokens(inside).last() == Some(">") {
                shape.has_guessed = true;
                // If it is an IRI after all, its brackets close nothing.
                for part in tokens(inside).filter(|part| !matches!(*part, ")" | "]")) {
                    shape.count(part, false);
                }
            } else if let Some(first) = inside.chars().next() {
                // A comment or a string would start in it. With an escape it can only be an IRI.
                respelt += &text[copied..=at];
                respelt += &format!("\\U{:08X}", u32::from(first));
                copied = at + 1 + first.len_utf8();
            }
        }
        if token == "<" && shape.adjacent == "<" {
            let cause = "triples in `<<` and `>>` are not supported".to_owned();
            return Err(fault_at(text, at - 1, cause));
        }
        if token == "|" && shape.adjacent == "{" {
            let cause = "annotations in `{|` and `|}` are not supported".to_owned();
            return Err(fault_at(text, at - 1, cause));
        }
        let end = at + token.len();
        shape.read(token, &text[end..]);
        if let Some(excess) = shape.excess(text.len()) {
            return Err(fault_at(text, at, excess));
        }
        at = end;
    }
    Ok(match copied {
        0 => Cow::Borrowed(text),
        _ => Cow::Owned(respelt + &text[copied..]),
    })
}

/// An open bracket.
struct Level {
    is_round: bool,
    holds_data: bool,
    /// How often its content is read.
    readings: u64,
}

#[derive(Default)]
struct Shape<'a> {
    levels: Vec<Level>,
    /// The last token, and the last that was neither space nor comment.
    adjacent: &'a str,
    previous: &'a str,
    expects_data: bool,
    /// Whether the last run of tokens with no space between them has `SILENT` in it.
    has_silent: bool,
    /// Whether a name is being read that follows `(` and has `DISTINCT` in it.
    has_distinct: bool,
    /// Whether an IRI was read as comparisons too, so that `levels` may not be the parser's.
    has_guessed: bool,
    /// The `!` that await their operand.
    negations: u32,
    operators: usize,
    reread: u64,
    steps: u64,
    /// These two count within one operation of an update.
    terms: usize,
    variables: HashSet<&'a str>,
    growth: Growth,
}

impl<'a> Shape<'a> {
    fn is_in_data(&self) -> bool {
        self.levels.last().is_some_and(|level| level.holds_data)
    }

    /// The parser reads `?a<1&&?b>2` as two comparisons, though it looks like an IRI.
    fn may_be_comparison(&self, token: &str) -> bool {
        if !is_iri(token) || self.is_in_data() {
            return false;
        }
        let after_scheme = token[1..].trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let is_no_expression = after_scheme.starts_with("://") || token.starts_with("<\\");
        let follows_operand = !matches!(self.previous, "(" | "," | "=" | "|" | "/" | "^" | "{");
        let is_in_round = self.levels.iter().any(|level| level.is_round);
        !is_no_expression && (self.adjacent == "<" || (follows_operand && is_in_round))
    }

    fn read(&mut self, token: &'a str, rest: &str) {
        // Other dots may be in a number or a prefix.
        let ends_statement =
            token == "." && rest.starts_with([' ', '\t', '\r', '\n', '<', '?', '$']);
        let stands_alone = matches!(self.adjacent, "" | "{" | "}" | ")" | ";");
        let is_keyword = (stands_alone || is_space(self.adjacent)) && is_any(token, &BEFORE_DATA);
        let lists_variables =
            matches!(token, "?" | "$" | "(" | ")") || (self.names_variable() && is_term(token));
        self.count(token, ends_statement);
        if !is_space(token) {
            self.expects_data = is_keyword || (self.expects_data && lists_variables);
        }
    }

    fn names_variable(&self) -> bool {
        matches!(self.adjacent, "?" | "$")
    }

    fn count(&mut self, token: &'a str, ends_statement: bool) {
        let readings = self.levels.last().map_or(1, |level| level.readings);
        let readings = readings.saturating_mul(2_u64.saturating_pow(self.negations));
        let again = (readings - 1).saturating_mul(token.len() as u64);
        self.reread = self.reread.saturating_add(again);
        if is_space(token) {
            self.adjacent = token;
            return;
        }
        let (is_in_data, is_outermost) = (self.is_in_data(), self.levels.is_empty());
        let ends_operation = token == ";" && is_outermost;
        match token {
            "(" | "[" | "{" => {
                let times = if self.is_read_twice(token) { 2 } else { 1 };
                self.levels.push(Level {
                    is_round: token == "(",
                    holds_data: is_in_data || (token == "{" && self.expects_data),
                    readings: readings.saturating_mul(times),
                });
                self.operators += usize::from(!is_in_data);
                self.negations = 0;
            }
            ")" | "]" | "}" => {
                self.levels.pop();
                self.negations = 0;
            }
            _ if is_in_data => {}
            "!" => self.negations += 1,
            "&" | "|" | "+" | "*" | "/" | "=" => {
                self.operators += 1;
                self.negations = 0;
            }
            // The sign of a number in a list makes no chain.
            "-" => self.operators += usize::from(self.previous != ","),
            _ if ends_operation => (self.terms, self.variables) = (0, HashSet::default()),
            _ if ends_statement || matches!(token, "," | ";") => self.negations = 0,
            _ if is_term(token) => {
                self.terms += 1;
                if self.names_variable() {
                    self.variables.insert(token);
                }
            }
            _ => {}
        }
        if is_outermost {
            self.growth.declare(self.previous, token);
        }
        if is_outermost || token == "{" {
            self.growth.name_graph();
        }
        if ends_operation {
            self.growth.end_operation();
        } else if ends_statement || self.separates_arguments(token) || matches!(token, "{" | "}") {
            self.growth.end_statement();
        } else {
            let bytes = self.growth.read(token, is_in_data);
            self.weigh(token, bytes as u64, readings);
        }
        if !is_in_data {
            self.note_keywords_in_names(token);
        }
        (self.adjacent, self.previous) = (token, token);
    }

    /// Such a `,` or `;` is in an expression, where it repeats no subject or predicate.
    fn separates_arguments(&self, token: &str) -> bool {
        matches!(token, "," | ";")
            && !self.has_guessed
            && self.levels.last().is_some_and(|level| level.is_round)
    }

    /// Adds the parser's steps for a token that comes to so many bytes.
    fn weigh(&mut self, token: &str, bytes: u64, readings: u64) {
        let depth = self.levels.len() as u64 + 1;
        let searches = || {
            let mut names = SEARCHING.iter();
            names.any(|name| ends_with_keyword(self.previous, name))
        };
        let compared = if self.names_variable() {
            // Each `SELECT *` around a variable looks for it among the others.
            self.variables.len() as u64 * depth
        } else if token == "(" && !self.is_in_data() && searches() {
            self.growth.terms() as u64
        } else {
            0
        };
        // Copying is faster than reading. Each list around a term copies it.
        let spelt = if matches!(token, "," | ";") {
            bytes / 4
        } else {
            bytes
        };
        self.steps = self
            .steps
            .saturating_add(compared.saturating_mul(readings))
            .saturating_add(spelt.saturating_mul(readings - 1))
            .saturating_add(bytes.saturating_mul(depth) / 16);
    }

    /// `SUM(DISTINCT:a` and `SERVICE SILENT:a` are tried with the keyword, and then with the prefix.
    fn note_keywords_in_names(&mut self, token: &str) {
        let has = |keyword: &str| {
            let mut parts = token.as_bytes().windows(keyword.len());
            parts.any(|part| part.eq_ignore_ascii_case(keyword.as_bytes()))
        };
        let is_name = token.starts_with(|first: char| first.is_ascii_alphanumeric());
        self.has_silent &= !is_space(self.adjacent);
        self.has_silent |= is_name && has("silent");
        self.has_distinct &=
            !is_space(self.adjacent) && (is_term(token) || matches!(token, "-" | "."));
        self.has_distinct |= self.previous == "(" && is_name && has("distinct");
        if self.has_distinct
            && token.contains(':')
            && let Some(level) = self.levels.last_mut()
        {
            level.readings = level.readings.saturating_mul(2);
            self.has_distinct = false;
        }
    }

    fn is_read_twice(&self, bracket: &str) -> bool {
        let word = self.previous;
        match bracket {
            "(" => {
                word.contains(':')
                    || is_iri(word)
                    || AMBIGUOUS.iter().any(|name| ends_with_keyword(word, name))
            }
            "{" => self.has_silent && word.contains(':') && !is_iri(word),
            _ => false,
        }
    }

    fn excess(&self, length: usize) -> Option<String> {
        let too_many = |most: usize, what: &str| {
            Some(format!("there are more than the limit of {most} {what}"))
        };
        if self.levels.len() > DEEPEST_NESTING {
            Some(format!(
                "brackets nest deeper than the limit of {DEEPEST_NESTING}"
            ))
        } else if self.operators > MOST_OPERATORS {
            too_many(MOST_OPERATORS, "operators and brackets")
        } else if self.terms > MOST_TERMS {
            too_many(MOST_TERMS, "terms and keywords")
        } else if self.variables.len() > MOST_VARIABLES {
            too_many(MOST_VARIABLES, "variables")
        } else if self.reread > MOST_REREADING.saturating_add(3 * length as u64) {
            Some("negations and function calls nest deeper than the limit".to_owned())
        } else if self.growth.exceeds(length) {
            Some("the text that abbreviations expand to exceeds the limit".to_owned())
        } else if self.steps > FREE_STEPS.saturating_add(STEPS_A_BYTE * length as u64) {
            Some("the work of parsing the text exceeds the limit".to_owned())
        } else {
            None
        }
    }
}
