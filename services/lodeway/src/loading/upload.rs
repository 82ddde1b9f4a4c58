//! Reads inputs here for a server elsewhere, so that warnings name local files and lines.

use std::collections::HashSet;
use std::fs::File;
use std::io::Seek;

use lodeway_formats::Report;
use lodeway_writers::{Prefixes, StreamWriter, Syntax};
use oxrdf::{GraphName, Quad};

use super::{Input, Progress, Readers, write_documents};
use crate::failure::Failure;

/// Inputs as compressed N-Quads in a temporary file.
pub(super) struct Upload {
    pub(super) quads: File,
    /// The graphs that the quads name.
    pub(super) graphs: HashSet<String>,
}

impl Upload {
    pub(super) fn read(
        inputs: &[Input],
        readers: &Readers,
        progress: &Progress,
    ) -> Result<(Self, Vec<Report>), Failure> {
        let encoder = zstd::Encoder::new(tempfile::tempfile()?, 1)?;
        let mut writer = StreamWriter::new(encoder, Syntax::NQuads, &Prefixes::default());
        let mut graphs = HashSet::new();
        let note_graph = |quad: &Quad| {
            if let GraphName::NamedNode(name) = &quad.graph_name
                && !graphs.contains(name.as_str())
            {
                graphs.insert(name.as_str().to_owned());
            }
        };
        let reports = write_documents(inputs, readers, progress, &mut writer, note_graph)?;
        let mut quads = writer.finish()?.finish()?;
        quads.rewind()?;
        Ok((Self { quads, graphs }, reports))
    }
}
