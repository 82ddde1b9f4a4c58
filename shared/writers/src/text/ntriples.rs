//! Terms in N-Triples and N-Quads.

use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef};

use super::{needs_backslash, push_all, push_backslashed, push_escaped, push_hex, push_label};

pub(crate) fn push_iri(out: &mut String, iri: &str) {
    // No valid IRI has these, but an unchecked one must not be able to end its token or its line.
    let is_special = |byte: u8| (byte <= b' ') | (byte == b'>') | (byte == b'\\');
    out.push('<');
    push_escaped(out, iri, is_special, |out, byte| {
        push_hex(out, "\\u00", byte)
    });
    out.push('>');
}

pub(crate) fn push_string(out: &mut String, text: &str) {
    out.push('"');
    push_escaped(out, text, needs_backslash, push_backslashed);
    out.push('"');
}

pub(crate) fn push_literal(out: &mut String, literal: LiteralRef<'_>) {
    push_string(out, literal.value());
    if let Some(language) = literal.language() {
        push_all(out, ["@", language]);
    } else if literal.datatype() != xsd::STRING {
        out.push_str("^^");
        push_iri(out, literal.datatype().as_str());
    }
}

pub(crate) fn push_term(out: &mut String, term: TermRef<'_>) {
    match term {
        TermRef::NamedNode(iri) => push_iri(out, iri.as_str()),
        TermRef::BlankNode(node) => {
            out.push_str("_:");
            push_label(out, node.as_str());
        }
        TermRef::Literal(literal) => push_literal(out, literal),
    }
}
