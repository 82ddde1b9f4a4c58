//! Writes RDF for people and programs to read.
//!
//! There are two ways in, each for every [`Syntax`]:
//!
//! - [`write_description`] sees a whole graph and lays it out for people, in a [`Style`]: it
//!   declares only the [`Prefixes`] it uses, nests blank nodes, and can compact JSON-LD against a
//!   [`PublisherContext`].
//! - [`StreamWriter`] takes quads one by one, in any order and in constant memory.
//!
//! Either way every term is written exactly, and the same input gives the same bytes. Only
//! RDF/XML has terms that it cannot express.
//!
//! ```
//! use lodeway_writers::{Style, Syntax, write_description};
//! use oxrdf::{GraphNameRef, LiteralRef, NamedNodeRef, QuadRef, vocab::rdfs};
//!
//! let ada = NamedNodeRef::new("http://example.org/ada")?;
//! let name = LiteralRef::new_simple_literal("Ada");
//! let quad = QuadRef::new(ada, rdfs::LABEL, name, GraphNameRef::DefaultGraph);
//! let turtle = write_description(&[quad], Syntax::Turtle, &Style::default())?;
//! assert!(turtle.ends_with(b"<http://example.org/ada>\n    rdfs:label \"Ada\" .\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod context;
mod description;
mod error;
mod namespaces;
mod prefixes;
mod stream;
mod text;
mod well_known;

pub use context::PublisherContext;
pub use description::{Style, write_description};
pub use error::Error;
pub use prefixes::Prefixes;
pub use stream::StreamWriter;

/// A way to write RDF down.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Syntax {
    /// Turtle.
    Turtle,
    /// TriG: Turtle with named graphs.
    TriG,
    /// N-Triples.
    NTriples,
    /// N-Quads: N-Triples with named graphs.
    NQuads,
    /// JSON-LD 1.1.
    JsonLd,
    /// RDF/XML.
    RdfXml,
}
