//! What makes a term fit to store: it can be written back in Turtle.

pub(crate) mod escape;
pub(crate) mod iri;
pub(crate) mod name;

use crate::error::excerpt;
use oxrdf::vocab::rdf;
use oxrdf::{GraphNameRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};

/// A term that cannot be stored.
pub(crate) struct BadTerm<'a> {
    /// The IRI or language tag at fault.
    pub(crate) text: &'a str,
    pub(crate) cause: String,
}

/// Checks the IRIs and the language tag of a quad from a parser that does not.
pub(crate) fn check(quad: QuadRef<'_>) -> Result<(), BadTerm<'_>> {
    for text in iris(quad) {
        iri::check(text).map_err(|cause| BadTerm { text, cause })?;
    }
    match quad.object {
        TermRef::Literal(literal) => check_language(literal),
        _ => Ok(()),
    }
}

pub(crate) fn check_language(literal: LiteralRef<'_>) -> Result<(), BadTerm<'_>> {
    match literal.language() {
        Some(tag) if !name::is_language_tag(tag) => Err(BadTerm {
            text: tag,
            cause: format!("invalid language tag '{}'", excerpt(tag)),
        }),
        None if literal.datatype() == rdf::LANG_STRING => Err(BadTerm {
            text: rdf::LANG_STRING.as_str(),
            cause: "a literal of type rdf:langString has no language tag".to_owned(),
        }),
        _ => Ok(()),
    }
}

/// The IRIs of a quad, its literal's datatype included.
pub(crate) fn iris(quad: QuadRef<'_>) -> impl Iterator<Item = &str> {
    let subject = match quad.subject {
        NamedOrBlankNodeRef::NamedNode(iri) => Some(iri),
        NamedOrBlankNodeRef::BlankNode(_) => None,
    };
    let object = match quad.object {
        TermRef::NamedNode(iri) => Some(iri),
        TermRef::Literal(literal) => Some(literal.datatype()),
        _ => None,
    };
    let graph = match quad.graph_name {
        GraphNameRef::NamedNode(iri) => Some(iri),
        _ => None,
    };
    [graph, subject, Some(quad.predicate), object]
        .into_iter()
        .flatten()
        .map(NamedNodeRef::as_str)
}
