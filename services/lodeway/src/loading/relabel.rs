//! Writes several documents as one, without a store.

use std::io::{self, Write};

use lodeway_formats::Report;
use lodeway_transfer::read_document;
use lodeway_writers::StreamWriter;
use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};

use super::{Input, Progress, Readers};
use crate::failure::Failure;

/// Reads each input and writes its quads, showing each to `inspect`. Blank nodes of different
/// inputs stay apart.
pub(crate) fn write_documents<W: Write>(
    inputs: &[Input],
    readers: &Readers,
    progress: &Progress,
    writer: &mut StreamWriter<W>,
    mut inspect: impl FnMut(&Quad),
) -> Result<Vec<Report>, Failure> {
    let mut reports = Vec::new();
    for (number, input) in inputs.iter().enumerate() {
        let write = |quads: Vec<Quad>| {
            quads.into_iter().try_for_each(|mut quad| {
                if inputs.len() > 1 {
                    scope_blank_nodes(&mut quad, number);
                }
                inspect(&quad);
                writer.write(quad.as_ref()).map_err(io::Error::other)
            })
        };
        let reader = readers.reader(input);
        let warn = |warning| progress.warn(warning);
        reports.extend(progress.read(input, |bytes| {
            read_document(&reader, &input.name, bytes, write, warn)
        })?);
    }
    Ok(reports)
}

fn scope_blank_nodes(quad: &mut Quad, document: usize) {
    let scope = |node: &mut BlankNode| {
        *node = BlankNode::new_unchecked(format!("d{document}_{}", node.as_str()))
    };
    if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
        scope(node);
    }
    if let Term::BlankNode(node) = &mut quad.object {
        scope(node);
    }
    if let GraphName::BlankNode(node) = &mut quad.graph_name {
        scope(node);
    }
}
