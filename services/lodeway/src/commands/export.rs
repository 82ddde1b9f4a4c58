//! The commands that print RDF.

use std::io::{self, Read, Write};
use std::slice;

use lodeway_formats::Format;
use lodeway_transfer::{Export, Selection, spell_graph_name, syntax_of};
use lodeway_writers::{StreamWriter, Syntax};

use super::graphs::no_such_graph;
use crate::cli::{Common, Convert, Dump};
use crate::failure::Failure;
use crate::loading::{Progress, Readers, find_inputs, write_documents};
use crate::output::Voice;
use crate::target::Target;

pub(crate) fn convert(arguments: &Convert) -> Result<(), Failure> {
    let readers = Readers::new(&arguments.reading)?;
    let inputs = find_inputs(slice::from_ref(&arguments.path))?;
    let is_shown = io::IsTerminal::is_terminal(&io::stdout());
    let progress = Progress::of_inputs(inputs.iter().filter(|_| !is_shown), Voice::Terminal);
    let mut writer = StreamWriter::new(
        io::stdout().lock(),
        arguments.to,
        &arguments.styling.prefixes()?,
    );
    let mut names_graphs = false;
    let reports = write_documents(&inputs, &readers, &progress, &mut writer, |quad| {
        names_graphs |= !quad.graph_name.is_default_graph();
    })?;
    if reports.is_empty() {
        return Err(Failure::NoRdf);
    }
    writer.finish()?.flush()?;
    if names_graphs
        && matches!(
            arguments.to,
            Syntax::Turtle | Syntax::NTriples | Syntax::RdfXml
        )
    {
        progress.warn("the graph names are left out; nq, trig and jsonld keep them");
    }
    Ok(())
}

pub(crate) fn dump(arguments: &Dump, common: &Common) -> Result<(), Failure> {
    let format = arguments.to.unwrap_or(if common.json {
        Format::JsonLd
    } else {
        Format::NQuads
    });
    let target = Target::existing(&arguments.place, common)?;
    let mut out = Progress::of_output().wrap_write(io::stdout().lock());
    match target {
        Target::Remote(remote) => {
            let graph = arguments
                .graph
                .as_ref()
                .map(|graph| spell_graph_name(graph.as_ref()));
            copy(remote.dump(graph.as_deref(), format)?, &mut out)?;
        }
        Target::Local(store) => {
            let snapshot = store.snapshot();
            let selection = match &arguments.graph {
                None => Selection::All,
                Some(graph)
                    if graph.is_default_graph() || snapshot.graph(graph.as_ref()).is_some() =>
                {
                    Selection::Graph(graph.clone())
                }
                Some(graph) => return Err(no_such_graph(graph)),
            };
            let syntax = syntax_of(format).unwrap_or(Syntax::NQuads);
            let mut writer = StreamWriter::new(&mut out, syntax, &arguments.styling.prefixes()?);
            let mut export = Export::new(snapshot, selection);
            while export.step(&mut writer)? {}
            writer.finish()?;
        }
    }
    Ok(out.flush()?)
}

/// As [`io::copy`], but tells a broken download from a broken output.
pub(super) fn copy(mut download: impl Read, out: &mut impl Write) -> Result<(), Failure> {
    let mut buffer = vec![0; 1 << 16];
    loop {
        match download
            .read(&mut buffer)
            .map_err(|error| Failure::at("the download broke off", error))?
        {
            0 => return Ok(()),
            count => out.write_all(&buffer[..count])?,
        }
    }
}
