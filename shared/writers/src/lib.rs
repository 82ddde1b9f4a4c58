//! Writes RDF for people and programs to read. Only the signatures are settled so far.
#![allow(missing_docs, unused_variables)]

mod error;

use std::collections::HashMap;
use std::io;

pub use error::Error;
use oxrdf::QuadRef;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Syntax {
    Turtle,
    TriG,
    NTriples,
    NQuads,
    JsonLd,
    RdfXml,
}

#[derive(Clone, Debug, Default)]
pub struct Prefixes {}

impl Prefixes {
    pub fn insert(&mut self, name: &str, namespace: &str) -> Result<(), Error> {
        Ok(())
    }
    pub fn shorten<'a>(&'a self, iri: &'a str) -> Option<(&'a str, &'a str)> {
        None
    }
}

#[derive(Clone, Debug)]
pub struct PublisherContext {}

impl PublisherContext {
    pub fn new(
        json: &str,
        url: Option<&str>,
        remote: &HashMap<String, String>,
    ) -> Result<Self, Error> {
        Ok(Self {})
    }
}

#[derive(Clone, Debug, Default)]
pub struct Style {
    pub prefixes: Prefixes,
    pub context: Option<PublisherContext>,
}

pub fn write_description(
    quads: &[QuadRef<'_>],
    syntax: Syntax,
    style: &Style,
) -> Result<Vec<u8>, Error> {
    let mut writer = StreamWriter::new(Vec::new(), syntax, &style.prefixes);
    quads.iter().try_for_each(|quad| writer.write(*quad))?;
    writer.finish()
}

pub struct StreamWriter<W: io::Write>(W, Syntax);

impl<W: io::Write> StreamWriter<W> {
    pub fn new(out: W, syntax: Syntax, prefixes: &Prefixes) -> Self {
        Self(out, syntax)
    }
    pub fn write(&mut self, quad: QuadRef<'_>) -> Result<(), Error> {
        match self.1 {
            Syntax::NQuads => writeln!(self.0, "{quad} .")?,
            Syntax::Turtle | Syntax::NTriples => {
                writeln!(self.0, "{} .", oxrdf::TripleRef::from(quad))?
            }
            _ => return Err(io::Error::from(io::ErrorKind::Unsupported).into()),
        }
        Ok(())
    }
    pub fn finish(self) -> Result<W, Error> {
        Ok(self.0)
    }
}
