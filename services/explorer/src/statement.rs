use lodeway_store::StoredTerm;
use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use serde::{Deserialize, Serialize};

/// JavaScript reads no larger whole number exactly.
pub const LARGEST_EXACT: i64 = 1 << 53;

/// What an object is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// An IRI.
    Iri,
    /// A blank node, which is written `_:label`.
    Blank,
    /// A literal.
    Literal,
}

/// A triple in plain strings.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statement {
    /// An IRI or a blank node.
    pub subject: String,
    /// An IRI.
    pub predicate: String,
    /// An IRI, a blank node or a literal's text.
    pub object: String,
    /// Which of those.
    pub kind: Kind,
    /// A literal's language.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lang: Option<String>,
    /// A literal's datatype, unless it is text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub datatype: Option<String>,
    /// On a walk, how many steps from the start it is. The start's own statements have 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<u32>,
    /// A graph that states it. One that is inferred has none.
    pub graph: Option<String>,
}

impl Statement {
    pub(crate) fn new(
        [subject, predicate, object]: &[StoredTerm; 3],
        graph: Option<&StoredTerm>,
    ) -> Self {
        let (kind, (lang, datatype)) = match object.as_term() {
            Some(TermRef::Literal(literal)) => (Kind::Literal, notes_of(literal)),
            Some(TermRef::NamedNode(_)) => (Kind::Iri, (None, None)),
            _ => (Kind::Blank, (None, None)),
        };
        Self {
            subject: text(subject),
            predicate: text(predicate),
            object: text(object),
            kind,
            lang,
            datatype,
            depth: None,
            graph: graph.map(|graph| lodeway_transfer::spell_graph_name(graph.as_graph_name())),
        }
    }
}

/// The language, and the datatype of what is not text.
pub(crate) fn notes_of(literal: oxrdf::LiteralRef<'_>) -> (Option<String>, Option<String>) {
    let is_text = literal.language().is_some() || literal.datatype() == xsd::STRING;
    (
        literal.language().map(String::from),
        (!is_text).then(|| literal.datatype().as_str().to_owned()),
    )
}

pub(crate) fn text(term: &StoredTerm) -> String {
    match term.as_term() {
        Some(TermRef::NamedNode(iri)) => iri.as_str().to_owned(),
        Some(TermRef::Literal(literal)) => literal.value().to_owned(),
        other => other.map(|node| node.to_string()).unwrap_or_default(),
    }
}
