//! RDF/XML.
//!
//! `oxrdfxml` cannot go on after a fault, and leaves parts of XML to its caller. So [`events`] reads
//! the XML, and [`rewrite`] turns it into small, plain RDF/XML documents that are sure to parse.
//! What is unreadable gets an invalid IRI there, which costs exactly the triples that use it.

mod entities;
mod events;
mod literal;
mod output;
mod rewrite;
mod source;

use crate::parsed::{Parsed, size};
use crate::{Batch, Limits, ReadError, Reader, input::Text, pipeline, tally::Tally, term};
use output::Output;
use oxiri::Iri;
use oxrdf::{GraphNameRef, LiteralRef, TermRef};
use oxrdfxml::RdfXmlParser;

pub(crate) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

pub(crate) fn read<B: Batch>(
    reader: &Reader,
    text: Text<'_>,
    base: Option<Iri<String>>,
    tally: &mut Tally<'_, B>,
) -> Result<(), ReadError> {
    let mut rewriter = rewrite::Rewriter::new(reader, text, base);
    let parse = |chunk: Output| parse(&chunk, &reader.limits);
    pipeline::run(reader.threads, || rewriter.next_piece(), parse, tally)
}

fn parse<B: Batch>(chunk: &Output, limits: &Limits) -> Result<Parsed<B>, ReadError> {
    let mut parsed = Parsed::new(limits.expansion_of(chunk.text().len()));
    let mut parser = RdfXmlParser::new().lenient().for_slice(chunk.text());
    while let Some(triple) = parser.next() {
        let line = || chunk.line_before(parser.buffer_position() as usize);
        let triple =
            triple.map_err(|error| ReadError::syntax(error.to_string()).at_line(line()))?;
        let mut quad = triple.as_ref().in_graph(GraphNameRef::DefaultGraph);
        // `xml:lang=""` means no language.
        if let TermRef::Literal(literal) = quad.object
            && literal.language() == Some("")
        {
            quad.object = LiteralRef::new_simple_literal(literal.value()).into();
        }
        match term::check(quad) {
            Ok(()) => parsed.push(quad)?,
            Err(bad) => {
                parsed.spend(size(quad))?;
                parsed
                    .faults
                    .skip(line(), output::cause_in(bad.text).unwrap_or(&bad.cause));
            }
        }
    }
    Ok(parsed)
}
