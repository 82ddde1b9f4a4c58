mod editor;

use std::time::Instant;

use foldhash::HashSet;
use lodeway_store::{Change, Destination, Mode, Revision, Store};
use oxrdf::GraphNameRef;
use spargebra::GraphUpdateOperation as Operation;
use spargebra::term as written;

use self::editor::Editor;
use crate::context::{Context, finish};
use crate::dataset::Dataset;
use crate::{DefaultGraph, Error, Options, syntax};

/// The source that graphs made here show in the list.
const SOURCE: &str = "SPARQL update";

/// A parsed update request.
pub struct Update {
    sections: Vec<syntax::Section>,
}

impl Update {
    /// Parses a request whose relative IRIs resolve against `base`.
    pub fn parse(text: &str, base: Option<&str>) -> Result<Self, Error> {
        let sections = syntax::parse_update(text, base)?;
        Ok(Self { sections })
    }

    /// Each operation, after its section and its place in that.
    fn operations(&self) -> impl Iterator<Item = (&syntax::Section, usize, &Operation)> {
        self.sections.iter().flat_map(|section| {
            let operations = section.parsed.operations.iter().enumerate();
            operations.map(move |(index, operation)| (section, index, operation))
        })
    }

    /// Commits all its operations as one revision, or none. Other writers wait meanwhile.
    pub fn commit(
        &self,
        store: &Store,
        options: &Options,
        author: &str,
    ) -> Result<Revision, Error> {
        let started = Instant::now();
        let names_dataset = |operation: &Operation| {
            matches!(operation, Operation::DeleteInsert { using: Some(_), .. })
        };
        if options.graphs.is_some() && self.operations().any(|(_, _, each)| names_dataset(each)) {
            return Err(Error::Invalid(
                "the request names a dataset, so the update must not with USING or WITH".to_owned(),
            ));
        }
        // Documents are fetched first, so that no writer waits for another server.
        let loaded = self
            .operations()
            .map(|(_, _, operation)| load(operation, options, started));
        let loaded: Vec<Change> = loaded.collect::<Result<_, _>>()?;
        let mut transaction = store.transaction()?;
        let stored = Options {
            default_graph: DefaultGraph::Stored,
            graphs: None,
            entailment: Default::default(),
            ..options.clone()
        };
        for ((section, index, operation), change) in self.operations().zip(loaded) {
            let snapshot = transaction.snapshot()?;
            let transfer = section
                .transfers
                .iter()
                .find(|transfer| transfer.operations.contains(&index));
            if let Some(syntax::Transfer {
                source: Some(source),
                is_silent,
                ..
            }) = transfer
                && snapshot.graph(source.into()).is_none()
            {
                if *is_silent {
                    continue;
                }
                return Err(no_such_graph(source.into()));
            }
            let options = transfer.map_or(options, |_| &stored);
            let using = match operation {
                Operation::DeleteInsert { using, .. } => using.as_ref(),
                _ => None,
            };
            let cx = Context::new(
                Dataset::new(snapshot, options, using, started)?,
                options,
                started,
            );
            let mut editor = Editor {
                cx: &cx,
                snapshot,
                change,
                created: HashSet::default(),
            };
            finish(
                editor
                    .apply(operation, &section.parsed)
                    .and_then(|()| cx.check()),
            )?;
            let change = editor.change;
            transaction.apply(change)?;
        }
        Ok(transaction.commit(author)?.wait()?)
    }
}

fn no_such_graph(name: GraphNameRef<'_>) -> Error {
    Error::Invalid(format!("there is no graph {name}"))
}

fn graph_name(name: &written::GraphName) -> GraphNameRef<'_> {
    match name {
        written::GraphName::NamedNode(iri) => iri.into(),
        written::GraphName::DefaultGraph => GraphNameRef::DefaultGraph,
    }
}

/// The change that a `LOAD` makes, and an empty one for any other operation.
fn load(operation: &Operation, options: &Options, started: Instant) -> Result<Change, Error> {
    let mut change = Change::new("");
    let Operation::Load {
        silent,
        source,
        destination,
    } = operation
    else {
        return Ok(change);
    };
    let mut destination = Destination::new(graph_name(destination), Mode::Append, source.as_str());
    destination.confined = true;
    let time = options.time.saturating_sub(started.elapsed());
    let web = options
        .web
        .as_ref()
        .ok_or_else(|| "fetching is off".to_owned());
    match web.and_then(|web| web.load(source.as_str(), &mut change, destination, time)) {
        Ok(()) => Ok(change),
        Err(_) if *silent => Ok(Change::new("")),
        Err(cause) => Err(Error::Remote(format!("LOAD {source}: {cause}"))),
    }
}
