//! What processing a page yields.

use oxrdf::Triple;

/// The data found in one page.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Page {
    /// The RDFa statements, in document order. What the page says twice is here twice.
    ///
    /// Blank node labels mean something within this page only, and all start with `rdfa`.
    pub triples: Vec<Triple>,
    /// One entry for each statement dropped because a term of it is invalid.
    pub skipped: Vec<Skipped>,
    /// Each `<script type="application/ld+json">`, unparsed.
    pub json_ld: Vec<Script>,
    /// The base IRI, after `<base>`.
    pub base_iri: String,
    /// Each `<link>` and `<a>` that has a `rel` and a valid `href`.
    pub links: Vec<Link>,
}

/// A statement that was dropped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// The line on which the start tag with the faulty term ends, counted from 1.
    pub line: u64,
    /// What is wrong, for people.
    pub cause: String,
}

/// An embedded JSON-LD document.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Script {
    /// The line on which `text` starts, counted from 1.
    pub line: u64,
    /// The content of the element.
    pub text: String,
}

/// A typed link, such as a crawler follows to find another format of the page.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The `rel` attribute as written; it may hold several relations.
    pub rel: String,
    /// The target, as an absolute IRI.
    pub href: String,
    /// The `type` attribute.
    pub media_type: Option<String>,
}

impl Link {
    /// Whether `relation` is among the link's relations, without regard to case.
    pub fn has_rel(&self, relation: &str) -> bool {
        self.rel
            .split_ascii_whitespace()
            .any(|token| token.eq_ignore_ascii_case(relation))
    }
}
