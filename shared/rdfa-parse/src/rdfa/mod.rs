//! The processing sequence. Step numbers are those of RDFa Core 1.1, section 7.5.

mod attributes;
mod bindings;
mod copying;
mod initial_context;
mod lists;
mod names;
mod output;
mod property;
mod resources;
mod sequence;
mod temporal;

use oxiri::Iri;
use oxrdf::Triple;

use self::sequence::Processor;
use crate::limits::Budget;
use crate::markup::{Document, Node};
use crate::{Error, HostLanguage, Skipped};

/// The statements of `document`, and those that had to be dropped.
pub(crate) fn process(
    document: &Document,
    host: HostLanguage,
    location: &Iri<String>,
    base: &Iri<String>,
    budget: &Budget,
) -> Result<(Vec<Triple>, Vec<Skipped>), Error> {
    let mut processor = Processor::new(document, host, location, base, budget);
    let mut line = 1;
    for node in document.nodes() {
        match node {
            Node::Start(element) => {
                line = element.line;
                processor.enter(element)
            }
            Node::End => processor.leave(),
            _ => Ok(()),
        }
        .map_err(|fault| fault.at(line))?;
    }
    let (mut triples, skipped) = processor.output.finish();
    if host.is_html5() {
        copying::copy_patterns(&mut triples, budget).map_err(|fault| fault.at(line))?;
    }
    Ok((triples, skipped))
}
