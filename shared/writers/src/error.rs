//! Why something could not be written.

use std::io;

/// Why a graph could not be written, or a style could not be set up.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The output refused the bytes.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The syntax has no way to write a term.
    #[error(
        "{syntax} cannot express {term}: {reason}; Turtle, TriG, N-Triples, N-Quads and JSON-LD can"
    )]
    #[non_exhaustive]
    Inexpressible {
        /// The name of the syntax.
        syntax: &'static str,
        /// The term as in N-Triples, cut short if it is long.
        term: String,
        /// The rule of the syntax that stands in the way.
        reason: &'static str,
    },
    /// A prefix is not usable in every syntax.
    #[error("the prefix {name:?} is invalid: {reason}")]
    #[non_exhaustive]
    InvalidPrefix {
        /// The name of the prefix.
        name: String,
        /// What is wrong with the name or the namespace.
        reason: String,
    },
    /// A publisher's JSON-LD context could not be processed.
    #[error("the JSON-LD context is invalid: {0}")]
    InvalidContext(String),
}
