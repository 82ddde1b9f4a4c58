//! Terms as the store spells them: one tag character, then the text exactly as it came.
//!
//! This spelling is part of the record's format.

use std::borrow::Cow;
use std::fmt::Write;

use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, TermRef};

const IRI: u8 = b'<';
pub(crate) const BLANK: u8 = b'_';
const STRING: u8 = b'"';
const TAGGED: u8 = b'@';
const TYPED: u8 = b'^';
const DEFAULT_GRAPH: &str = "D";
/// Ends a language tag or a datatype IRI, neither of which can contain it.
const SEPARATOR: char = '"';

/// A term's number. It is never persisted, and a rewrite of the past gives every term a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub(crate) u32);

impl TermId {
    /// The id with a number. A scan for one that no term has finds nothing.
    pub fn new(number: u32) -> Self {
        Self(number)
    }

    /// Its number.
    pub fn number(self) -> u32 {
        self.0
    }
}

/// A term or graph name read from the store.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StoredTerm(pub(crate) String);

impl From<TermRef<'_>> for StoredTerm {
    fn from(term: TermRef<'_>) -> Self {
        let mut encoded = String::new();
        encode(term, &mut encoded);
        Self(encoded)
    }
}

impl StoredTerm {
    /// The RDF term, or `None` for the default graph's name.
    pub fn as_term(&self) -> Option<TermRef<'_>> {
        decode(&self.0)
    }

    /// The IRI, if the term is one.
    pub fn as_iri(&self) -> Option<NamedNodeRef<'_>> {
        iri_of(&self.0).map(NamedNodeRef::new_unchecked)
    }

    /// The term, if it is an IRI or a blank node.
    pub fn as_node(&self) -> Option<NamedOrBlankNodeRef<'_>> {
        match self.as_term()? {
            TermRef::NamedNode(iri) => Some(iri.into()),
            TermRef::BlankNode(node) => Some(node.into()),
            TermRef::Literal(_) => None,
        }
    }

    /// The term in the place of a graph's name.
    pub fn as_graph_name(&self) -> GraphNameRef<'_> {
        self.as_node()
            .map_or(GraphNameRef::DefaultGraph, Into::into)
    }

    /// About how many bytes it takes to write.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Whether the term is a blank node.
    pub fn is_blank(&self) -> bool {
        is_blank(&self.0)
    }
}

/// Several terms that were read in one go; see `Snapshot::terms`.
pub struct Terms {
    pub(crate) text: String,
    /// Where each starts, and where the last one ends.
    pub(crate) bounds: Vec<usize>,
}

impl Terms {
    /// The terms in their order, with `None` for the default graph's name.
    pub fn iter(&self) -> impl Iterator<Item = Option<TermRef<'_>>> {
        self.bounds
            .windows(2)
            .map(|ends| decode(&self.text[ends[0]..ends[1]]))
    }

    /// Bytes that sort as the [`StoredTerm`] at a position does.
    #[inline]
    pub fn sort_key(&self, position: usize) -> &[u8] {
        &self.text.as_bytes()[self.bounds[position]..self.bounds[position + 1]]
    }

    /// About how many bytes they take to write.
    pub fn size(&self) -> usize {
        self.text.len()
    }
}

#[inline]
fn decode(encoded: &str) -> Option<TermRef<'_>> {
    let text = encoded.get(1..)?;
    Some(match *encoded.as_bytes().first()? {
        IRI => NamedNodeRef::new_unchecked(text).into(),
        BLANK => BlankNodeRef::new_unchecked(text).into(),
        STRING => LiteralRef::new_simple_literal(text).into(),
        TAGGED => {
            let (language, value) = split(text)?;
            LiteralRef::new_language_tagged_literal_unchecked(value, language).into()
        }
        TYPED => {
            let (datatype, value) = split(text)?;
            LiteralRef::new_typed_literal(value, NamedNodeRef::new_unchecked(datatype)).into()
        }
        _ => return None,
    })
}

#[inline]
fn split(text: &str) -> Option<(&str, &str)> {
    let at = memchr::memchr(SEPARATOR as u8, text.as_bytes())?;
    Some((&text[..at], &text[at + 1..]))
}

pub(crate) fn iri_of(encoded: &str) -> Option<&str> {
    encoded.strip_prefix(char::from(IRI))
}

pub(crate) fn is_blank(encoded: &str) -> bool {
    encoded.as_bytes().first() == Some(&BLANK)
}

pub(crate) fn hash(encoded: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(encoded.as_bytes())
}

pub(crate) fn encode(term: TermRef<'_>, out: &mut String) {
    match term {
        TermRef::NamedNode(iri) => {
            out.push(IRI.into());
            out.push_str(iri.as_str());
        }
        TermRef::BlankNode(node) => {
            out.push(BLANK.into());
            out.push_str(node.as_str());
        }
        TermRef::Literal(literal) => {
            if let Some(language) = literal.language() {
                out.push(TAGGED.into());
                out.extend(language.chars().map(|c| c.to_ascii_lowercase()));
            } else if literal.datatype() != xsd::STRING {
                out.push(TYPED.into());
                out.push_str(literal.datatype().as_str());
            }
            out.push(SEPARATOR);
            out.push_str(literal.value());
        }
    }
}

pub(crate) fn encode_graph_name(name: GraphNameRef<'_>, out: &mut String) {
    match name {
        GraphNameRef::NamedNode(iri) => encode(iri.into(), out),
        GraphNameRef::BlankNode(node) => encode(node.into(), out),
        GraphNameRef::DefaultGraph => out.push_str(DEFAULT_GRAPH),
    }
}

pub(crate) fn encoded_graph_name(name: GraphNameRef<'_>) -> String {
    let mut encoded = String::new();
    encode_graph_name(name, &mut encoded);
    encoded
}

/// The document that an IRI belongs to, in a spelling that all its equivalents share.
///
/// The fragment goes. What is not ASCII is percent-encoded, escapes get upper-case digits, and
/// unreserved characters are decoded (RFC 3986, section 6.2.2). Reserved characters stay as they
/// are, so `a/b` and `a%2Fb` differ. A bare host gets the path `/`, as on the wire.
pub fn document_key(iri: &str) -> Cow<'_, str> {
    let document = iri.split_once('#').map_or(iri, |(document, _)| document);
    let bare_host = ["http://", "https://"]
        .iter()
        .filter_map(|scheme| document.strip_prefix(scheme))
        .any(|rest| rest.bytes().find(|byte| b"/?".contains(byte)) != Some(b'/'));
    if !bare_host && document.is_ascii() && !document.contains('%') {
        return Cow::Borrowed(document);
    }
    let mut key = String::with_capacity(document.len() + 16);
    let mut rest = document.as_bytes();
    while let [first, tail @ ..] = rest {
        let escaped = (*first == b'%').then(|| hex_pair(tail)).flatten();
        let byte = escaped.unwrap_or(*first);
        let unreserved = byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
        if unreserved || (escaped.is_none() && byte.is_ascii()) {
            key.push(byte.into());
        } else {
            let _ = write!(key, "%{byte:02X}");
        }
        rest = if escaped.is_some() { &tail[2..] } else { tail };
    }
    if bare_host {
        key.insert(key.find('?').unwrap_or(key.len()), '/');
    }
    Cow::Owned(key)
}

fn hex_pair(bytes: &[u8]) -> Option<u8> {
    let digit = |index: usize| char::from(*bytes.get(index)?).to_digit(16);
    u8::try_from(digit(0)? * 16 + digit(1)?).ok()
}

#[cfg(test)]
mod tests {
    use super::document_key;

    #[test]
    fn equivalent_spellings_share_a_document_key() {
        for (iri, key) in [
            ("http://x/æ", "http://x/%C3%A6"),
            ("http://x/%c3%a6#it", "http://x/%C3%A6"),
            ("http://x/%7Ea", "http://x/~a"),
            ("http://x/a%2fb", "http://x/a%2Fb"),
            ("http://x/a+b", "http://x/a+b"),
            ("http://x/100%", "http://x/100%"),
            ("http://x#a", "http://x/"),
            ("http://x?a", "http://x/?a"),
            ("https://æ?a=/b#c", "https://%C3%A6/?a=/b"),
            ("http://x/?a", "http://x/?a"),
            ("urn:x:a#b", "urn:x:a"),
        ] {
            assert_eq!(document_key(iri), key);
        }
    }
}
