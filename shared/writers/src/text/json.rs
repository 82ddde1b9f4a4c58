//! Terms in JSON-LD.

use oxrdf::LiteralRef;
use oxrdf::vocab::xsd;

pub(crate) use super::ntriples::push_string;
use super::push_all;

/// Appends `iri` as a string, in its `short` form if it has one.
pub(crate) fn push_iri(out: &mut String, iri: &str, short: Option<(&str, &str)>) {
    match short {
        Some((name, local)) => push_all(out, ["\"", name, ":", local, "\""]),
        None => push_string(out, iri),
    }
}

/// The value is always a JSON string: native numbers and `@json` would lose the lexical form.
pub(crate) fn push_literal(
    out: &mut String,
    literal: LiteralRef<'_>,
    push_datatype: impl FnOnce(&mut String, &str),
) {
    if literal.datatype() == xsd::STRING {
        return push_string(out, literal.value());
    }
    out.push_str("{ \"@value\": ");
    push_string(out, literal.value());
    if let Some(language) = literal.language() {
        out.push_str(", \"@language\": ");
        push_string(out, language);
    } else {
        out.push_str(", \"@type\": ");
        push_datatype(out, literal.datatype().as_str());
    }
    out.push_str(" }");
}

/// Whether JSON-LD 1.1 lets a plain term for `namespace` act as a prefix.
pub(crate) fn can_be_prefix(namespace: &str) -> bool {
    namespace.ends_with([':', '/', '?', '#', '[', ']', '@'])
}

/// The scheme of `iri`, if a term of that name would make it read as a compact IRI.
pub(crate) fn confusable_scheme(iri: &str) -> Option<&str> {
    let colon = iri.bytes().position(|byte| byte == b':')?;
    (!iri[colon..].starts_with("://")).then_some(&iri[..colon])
}
