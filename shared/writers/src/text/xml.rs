//! Terms in RDF/XML, and the check that it can express them.

use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef, TripleRef};

use super::{push_all, push_escaped, push_hex};
use crate::Error;
use crate::namespaces::Namespaces;
use crate::well_known::RDF;

pub(crate) const EPILOGUE: &str = "\n</rdf:RDF>\n";

/// Names in the RDF namespace that are part of the syntax. `li` would be read as `_1`.
const SYNTAX_NAMES: &[&str] = &[
    "Description",
    "ID",
    "RDF",
    "about",
    "aboutEach",
    "aboutEachPrefix",
    "bagID",
    "datatype",
    "li",
    "nodeID",
    "parseType",
    "resource",
];

/// Starts the document, with the prefixes that `declare` passes to its argument.
pub(crate) fn push_prologue(out: &mut String, declare: impl FnOnce(&mut dyn FnMut(&str, &str))) {
    out.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF");
    push_attribute(out, "xmlns:rdf", RDF);
    declare(&mut |name, namespace| {
        if can_declare(name, namespace) {
            push_all(out, ["\n    xmlns:", name]);
            push_value(out, namespace);
        }
    });
    out.push('>');
}

fn can_declare(name: &str, namespace: &str) -> bool {
    name != "rdf" && !is_reserved(namespace)
}

fn is_reserved(namespace: &str) -> bool {
    matches!(
        namespace,
        "http://www.w3.org/2000/xmlns/" | "http://www.w3.org/XML/1998/namespace"
    )
}

/// Fails unless RDF/XML can express `triple`.
pub(crate) fn check(triple: TripleRef<'_>) -> Result<(), Error> {
    let predicate = TermRef::from(triple.predicate);
    if split(triple.predicate.as_str()).is_none() {
        return Err(inexpressible(
            predicate,
            "a predicate must have a qualified name that XML and RDF/XML leave free",
        ));
    }
    for term in [triple.subject.into(), predicate, triple.object] {
        let is_allowed = match term {
            TermRef::NamedNode(iri) => is_xml_text(iri.as_str()),
            TermRef::BlankNode(_) => true,
            TermRef::Literal(literal) => {
                is_xml_text(literal.value()) && is_xml_text(literal.datatype().as_str())
            }
        };
        if !is_allowed {
            return Err(inexpressible(term, "XML forbids one of its characters"));
        }
    }
    Ok(())
}

fn inexpressible(term: TermRef<'_>, reason: &'static str) -> Error {
    let mut term = term.to_string();
    if term.len() > 200 {
        term.replace_range(term.floor_char_boundary(200).., "…");
    }
    Error::Inexpressible {
        syntax: "RDF/XML",
        term,
        reason,
    }
}

fn is_xml_text(text: &str) -> bool {
    let is_suspect = |byte: u8| (byte < 0x20) | (byte == 0xef);
    !text
        .bytes()
        .fold(false, |found, byte| found | is_suspect(byte))
        || text
            .chars()
            .all(|c| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..))
}

/// Splits `iri` into a namespace and the longest NCName that ends it.
fn split(iri: &str) -> Option<(&str, &str)> {
    let tail = &iri[iri.trim_end_matches(continues_name).len()..];
    let local = &tail[tail.find(starts_name)?..];
    let namespace = &iri[..iri.len() - local.len()];
    let is_taken = is_reserved(namespace) || (namespace == RDF && SYNTAX_NAMES.contains(&local));
    (!is_taken).then_some((namespace, local))
}

fn starts_name(c: char) -> bool {
    matches!(c,
        'a'..='z' | 'A'..='Z' | '_' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}'
        | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}'
        | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}'
        | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}

/// Where an element's name stands in the output, to be repeated in its end tag.
pub(crate) struct Tag(std::ops::Range<usize>);

impl Tag {
    /// Opens a start tag named for `iri`. `None`, with nothing written, if it has no such name;
    /// a predicate that passed [`check`] has one.
    pub(crate) fn open(
        out: &mut String,
        iri: &str,
        namespaces: &mut Namespaces<'_>,
    ) -> Option<Self> {
        let (namespace, local) = split(iri)?;
        out.push('<');
        let start = out.len();
        let suits = |name: &str, namespace: &str, local: &str| {
            can_declare(name, namespace) && local.starts_with(starts_name)
        };
        let short = match namespace {
            RDF => Some(("rdf", local)),
            _ => namespaces.shorten_if(iri, suits),
        };
        match short {
            Some((name, local)) => push_all(out, [name, ":", local]),
            None => out.push_str(local),
        }
        let tag = Self(start..out.len());
        if short.is_none() {
            push_attribute(out, "xmlns", namespace);
        }
        Some(tag)
    }

    pub(crate) fn open_description(out: &mut String) -> Self {
        let start = out.len() + 1;
        out.push_str("<rdf:Description");
        Self(start..out.len())
    }

    pub(crate) fn close(self, out: &mut String) {
        out.push_str("</");
        out.extend_from_within(self.0);
        out.push('>');
    }

    /// Ends the start tag and makes `literal` the element's content.
    pub(crate) fn close_with(self, out: &mut String, literal: LiteralRef<'_>) {
        if let Some(language) = literal.language() {
            push_attribute(out, "xml:lang", language);
        } else if literal.datatype() != xsd::STRING {
            push_attribute(out, "rdf:datatype", literal.datatype().as_str());
        }
        out.push('>');
        // Some parsers take content that is all white space for indentation.
        let is_blank = literal.value().trim_ascii().is_empty();
        let is_special = |byte| is_blank | matches!(byte, b'&' | b'<' | b'>' | b'\r');
        push_escaped(out, literal.value(), is_special, push_reference);
        self.close(out);
    }
}

pub(crate) fn push_attribute(out: &mut String, name: &str, value: &str) {
    push_all(out, [" ", name]);
    push_value(out, value);
}

fn push_value(out: &mut String, value: &str) {
    out.push_str("=\"");
    let is_special = |byte: u8| (byte < 0x20) | (byte == b'&') | (byte == b'<') | (byte == b'"');
    push_escaped(out, value, is_special, push_reference);
    out.push('"');
}

fn push_reference(out: &mut String, byte: u8) {
    match byte {
        b'&' => out.push_str("&amp;"),
        b'<' => out.push_str("&lt;"),
        b'>' => out.push_str("&gt;"),
        _ => {
            push_hex(out, "&#x", byte);
            out.push(';');
        }
    }
}
