//! Terms in Turtle and TriG.

use oxrdf::LiteralRef;
use oxrdf::vocab::{rdf, xsd};

use super::{needs_backslash, ntriples, push_all, push_backslashed, push_escaped};
use crate::namespaces::Namespaces;

/// Declares the prefixes first used since the last call.
pub(crate) fn push_declarations(out: &mut String, namespaces: &mut Namespaces<'_>) {
    namespaces.declare(|name, namespace| {
        push_all(out, ["@prefix ", name, ": "]);
        ntriples::push_iri(out, namespace);
        out.push_str(" .\n");
    });
}

pub(crate) fn push_iri(out: &mut String, iri: &str, namespaces: &mut Namespaces<'_>) {
    match namespaces.shorten(iri) {
        Some((name, local)) => push_all(out, [name, ":", local]),
        None => ntriples::push_iri(out, iri),
    }
}

pub(crate) fn push_predicate(out: &mut String, iri: &str, namespaces: &mut Namespaces<'_>) {
    if iri == rdf::TYPE.as_str() {
        out.push('a');
    } else {
        push_iri(out, iri, namespaces);
    }
}

pub(crate) fn push_literal(
    out: &mut String,
    literal: LiteralRef<'_>,
    namespaces: &mut Namespaces<'_>,
) {
    let (value, datatype) = (literal.value(), literal.datatype());
    if let Some(language) = literal.language() {
        push_string(out, value);
        push_all(out, ["@", language]);
    } else if datatype == xsd::STRING {
        push_string(out, value);
    } else if has_shorthand(literal) {
        out.push_str(value);
    } else {
        push_string(out, value);
        out.push_str("^^");
        push_iri(out, datatype.as_str(), namespaces);
    }
}

fn push_string(out: &mut String, text: &str) {
    if memchr::memchr(b'\n', text.as_bytes()).is_none() {
        return ntriples::push_string(out, text);
    }
    out.push_str("\"\"\"");
    push_escaped(
        out,
        text,
        |byte| needs_backslash(byte) & (byte != b'\n'),
        push_backslashed,
    );
    out.push_str("\"\"\"");
}

/// Whether the literal may go without quotes. Parsers pass bare numbers through their own number
/// types, so only forms that those print back unchanged qualify, and no double does.
fn has_shorthand(literal: LiteralRef<'_>) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_natural = |text: &str| is_digits(text) && (text == "0" || !text.starts_with('0'));
    let value = literal.value();
    let magnitude = value.strip_prefix('-').unwrap_or(value);
    match literal.datatype() {
        _ if value.len() > 18 => false,
        xsd::BOOLEAN => matches!(value, "true" | "false"),
        xsd::INTEGER => is_natural(magnitude) && value != "-0",
        xsd::DECIMAL => {
            let parts = magnitude.split_once('.');
            // Python prints smaller decimals with an exponent.
            !magnitude.starts_with("0.000000")
                && parts.is_some_and(|(whole, fraction)| is_natural(whole) && is_digits(fraction))
        }
        _ => false,
    }
}
