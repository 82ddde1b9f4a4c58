//! What comes before and after the parser.

mod faults;
mod growth;
mod scope;
mod sections;
mod shape;
mod tokens;
mod transfers;

use spargebra::{Query, SparqlParser, SparqlSyntaxError};

use self::faults::explain;
pub(crate) use self::sections::{Section, parse_update};
pub(crate) use self::shape::MOST_VARIABLES;
use self::shape::check_shape;
use self::tokens::{is_any, tokens, words};
pub(crate) use self::transfers::Transfer;
use crate::Error;

pub(crate) fn parse_query(text: &str, base: Option<&str>) -> Result<Query, Error> {
    let text = check_shape(text)?;
    parse(&parser_at(base)?, &text, 0, SparqlParser::parse_query)
}

fn parser_at(base: Option<&str>) -> Result<SparqlParser, Error> {
    let Some(base) = base else {
        return Ok(SparqlParser::new());
    };
    SparqlParser::new()
        .with_base_iri(base)
        .map_err(|cause| Error::Invalid(format!("the base IRI <{base}>: {cause}")))
}

/// Parses a text from `start` on. Its shape must have been checked.
fn parse<T>(
    parser: &SparqlParser,
    text: &str,
    start: usize,
    read: impl Fn(SparqlParser, &str) -> Result<T, SparqlSyntaxError>,
) -> Result<T, Error> {
    let rest = &text[start..];
    read(parser.clone(), rest)
        .or_else(|fault| match with_small_booleans(rest) {
            respelt if respelt == rest => Err(fault),
            respelt => read(parser.clone(), &respelt),
        })
        .map_err(|fault| explain(text, start, &fault))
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
    let mut rest = words(text)
        .map(|(_, word)| word)
        .skip_while(|token| !is_any(token, &["select"]));
    rest.find(|token| !is_any(token, &["select", "distinct", "reduced"]))
        .filter(|&token| token == "*")?;
    let rest = Vec::from_iter(rest);
    let names = rest.windows(2).filter(|pair| is_any(pair[0], &["?", "$"]));
    Some(names.map(|pair| pair[1]).collect())
}
