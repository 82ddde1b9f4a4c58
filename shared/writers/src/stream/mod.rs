//! Writes quads as they come.

mod json_ld;
mod nquads;
mod rdf_xml;
mod turtle;

use std::io;

use oxrdf::{GraphNameRef, QuadRef, TermRef};

use crate::{Error, Prefixes, Syntax};

/// How much is gathered before it is handed to the output.
const BUFFER_BYTES: usize = 64 << 10;

/// Writes quads in any order, in constant memory.
///
/// Adjacent statements of a subject are grouped. N-Quads, TriG and JSON-LD keep graph names; the
/// other syntaxes ignore them. Turtle and TriG declare each prefix before its first use; JSON-LD
/// and RDF/XML declare all at the start. Blank nodes keep their labels, escaped where need be.
///
/// The writer buffers, so `W` need not. The document is whole only after [`Self::finish`].
#[must_use = "the document is whole only after `finish`"]
pub struct StreamWriter<W: io::Write> {
    out: W,
    buffer: String,
    encoder: Encoder,
    keeps_graphs: bool,
}

enum Encoder {
    NQuads,
    Turtle(turtle::Encoder),
    JsonLd(json_ld::Encoder),
    RdfXml(rdf_xml::Encoder),
}

impl<W: io::Write> StreamWriter<W> {
    /// Starts a document.
    pub fn new(out: W, syntax: Syntax, prefixes: &Prefixes) -> Self {
        let mut buffer = String::new();
        let encoder = match syntax {
            Syntax::NTriples | Syntax::NQuads => Encoder::NQuads,
            Syntax::Turtle | Syntax::TriG => Encoder::Turtle(turtle::Encoder::new(prefixes)),
            Syntax::JsonLd => Encoder::JsonLd(json_ld::Encoder::start(&mut buffer, prefixes)),
            Syntax::RdfXml => Encoder::RdfXml(rdf_xml::Encoder::start(&mut buffer, prefixes)),
        };
        Self {
            out,
            buffer,
            encoder,
            keeps_graphs: matches!(syntax, Syntax::NQuads | Syntax::TriG | Syntax::JsonLd),
        }
    }

    /// Adds one quad.
    ///
    /// # Errors
    ///
    /// After [`Error::Inexpressible`] nothing of the quad is written, and writing may go on.
    /// After [`Error::Io`] the document is broken.
    pub fn write(&mut self, mut quad: QuadRef<'_>) -> Result<(), Error> {
        if !self.keeps_graphs {
            quad.graph_name = GraphNameRef::DefaultGraph;
        }
        match &mut self.encoder {
            Encoder::NQuads => nquads::write(&mut self.buffer, quad),
            Encoder::Turtle(encoder) => encoder.write(&mut self.buffer, quad),
            Encoder::JsonLd(encoder) => encoder.write(&mut self.buffer, quad),
            Encoder::RdfXml(encoder) => encoder.write(&mut self.buffer, quad.into())?,
        }
        if self.buffer.len() >= BUFFER_BYTES {
            self.drain()?;
        }
        Ok(())
    }

    /// Ends the document, flushes the output and returns it.
    ///
    /// # Errors
    ///
    /// [`Error::Io`].
    pub fn finish(mut self) -> Result<W, Error> {
        match &mut self.encoder {
            Encoder::NQuads => {}
            Encoder::Turtle(encoder) => encoder.close(&mut self.buffer),
            Encoder::JsonLd(encoder) => encoder.finish(&mut self.buffer),
            Encoder::RdfXml(encoder) => encoder.finish(&mut self.buffer),
        }
        self.drain()?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn drain(&mut self) -> io::Result<()> {
        let result = self.out.write_all(self.buffer.as_bytes());
        self.buffer.clear();
        result
    }
}

fn graph_term(graph: GraphNameRef<'_>) -> Option<TermRef<'_>> {
    match graph {
        GraphNameRef::NamedNode(iri) => Some(iri.into()),
        GraphNameRef::BlankNode(node) => Some(node.into()),
        GraphNameRef::DefaultGraph => None,
    }
}
