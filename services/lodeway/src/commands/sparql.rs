//! `query` and `update`.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::Arc;
use std::thread;

use lodeway_harvester::Federation;
use lodeway_query::{Explanation, Options, ResultFormat, Update};
use lodeway_resolver::Site;
use lodeway_store::{Snapshot, Store};
use lodeway_transfer::{PLACEHOLDER_BASE, spell_graph_name, syntax_of};
use lodeway_writers::Prefixes;
use oxrdf::GraphName;
use reqwest::Method;
use serde_json::json;

use super::AUTHOR;
use super::export::copy;
use crate::cli::{Common, Query, Sparql};
use crate::failure::Failure;
use crate::output::{say, say_json};
use crate::table::print_table;
use crate::target::Target;

pub(super) fn on_a_deep_stack(
    work: impl FnOnce() -> Result<(), Failure> + Send,
) -> Result<(), Failure> {
    thread::scope(|scope| {
        let worker = thread::Builder::new()
            .stack_size(lodeway_query::STACK_BYTES)
            .spawn_scoped(scope, work);
        worker
            .map_err(|error| Failure::at("no thread can be started", error))?
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn options(arguments: &Sparql) -> Result<Options, Failure> {
    let mut options = arguments.querying.options(false);
    options.entailment = arguments.entailment;
    options.web = Some(Arc::new(Federation::new(
        arguments.sources.fetcher()?.0,
        arguments.querying.services.clone(),
    )));
    Ok(options)
}

/// A mistyped name would otherwise only show as answers that are missing.
pub(super) fn warn_of_missing_ontology(options: &Options, snapshot: &Snapshot) {
    let is_attached = |name: &GraphName| {
        options
            .attached
            .as_ref()
            .is_some_and(|attached| name.as_ref() == attached.graph().as_ref().into())
    };
    for name in options
        .reasoner
        .missing_graphs(snapshot)
        .filter(|name| !is_attached(name))
    {
        tracing::warn!(
            "--ontology: there is no graph {}; `lodeway graphs` lists them",
            spell_graph_name(name.as_ref())
        );
    }
}

/// What relative IRIs resolve against: as on a server, the given base or else the store's.
fn base(arguments: &Sparql, store: Option<&Store>) -> Result<String, Failure> {
    let given = &arguments.sources.bases;
    let base = match store {
        Some(store) => Site::known_bases(store, given)?.into_iter().next(),
        None => given.first().map(ToString::to_string),
    };
    Ok(base.unwrap_or_else(|| PLACEHOLDER_BASE.to_owned()))
}

/// Whether a text that was parsed with no store must be parsed again for this one.
fn changes_base(arguments: &Sparql, store: &Store) -> Result<bool, Failure> {
    Ok(base(arguments, Some(store))? != base(arguments, None)?)
}

/// The format, its name, and whether it is to be shown as a table.
fn choose_format(
    asked: Option<&str>,
    gives_graph: bool,
    common: &Common,
) -> Result<(ResultFormat, &'static str, bool), Failure> {
    let usual = match (common.json, gives_graph) {
        (true, _) => "json",
        (_, true) => "ttl",
        _ if io::stdout().is_terminal() => "table",
        _ => "tsv",
    };
    Ok(match (asked.unwrap_or(usual), gives_graph) {
        (name, true) => {
            let format = name.parse().ok().and_then(|format| {
                Some((
                    ResultFormat::Graph(syntax_of(format)?),
                    format.name(),
                    false,
                ))
            });
            format.ok_or_else(|| {
                Failure::Usage(
                    "CONSTRUCT and DESCRIBE give ttl, nt, nq, trig, jsonld or rdf".to_owned(),
                )
            })?
        }
        (name @ ("json" | "table"), _) => (ResultFormat::Json, "json", name == "table"),
        ("xml", _) => (ResultFormat::Xml, "xml", false),
        ("csv", _) => (ResultFormat::Csv, "csv", false),
        ("tsv", _) => (ResultFormat::Tsv, "tsv", false),
        _ => {
            return Err(Failure::Usage(
                "SELECT and ASK give table, json, xml, csv or tsv".to_owned(),
            ));
        }
    })
}

pub(crate) fn query(arguments: &Query, common: &Common) -> Result<(), Failure> {
    on_a_deep_stack(|| {
        let (sparql, text) = (&arguments.sparql, arguments.sparql.text()?);
        let parse = |store: Option<&Store>| {
            lodeway_query::Query::parse(&text, Some(&base(sparql, store)?))
                .map_err(|error| Failure::at(sparql.name(), error))
        };
        // A mistake in the text is told before any store is opened.
        let mut query = parse(None)?;
        let gives_graph = query.gives_graph();
        let (format, name, is_table) = choose_format(arguments.to.as_deref(), gives_graph, common)?;
        let (mut held, mut stdout) = (Vec::new(), BufWriter::new(io::stdout().lock()));
        let mut out: &mut dyn Write = if is_table || arguments.explain {
            &mut held
        } else {
            &mut stdout
        };
        // A database can be asked by itself, and then leaves no store behind.
        let is_alone = arguments.attaching.is_wanted()
            && sparql.place.server.is_none()
            && !sparql.place.folder.data.exists();
        let scratch = is_alone.then(tempfile::tempdir).transpose()?;
        let target = match &scratch {
            Some(folder) => Target::Local(Store::open(folder.path())?),
            None => Target::existing(&sparql.place, common)?,
        };
        match target {
            Target::Remote(remote) => {
                if arguments.attaching.is_wanted() {
                    tracing::warn!(
                        "--attach has no effect with --server, which answers from what it has attached"
                    );
                }
                sparql.querying.warn_of_unused_ontology();
                let parameters = [
                    ("format", Some(name.to_owned())),
                    ("at", arguments.at.map(|at| at.to_string())),
                    ("explain", Some(arguments.explain.to_string())),
                    ("entailment", Some(sparql.entailment.to_string())),
                ];
                let request = remote
                    .with_any_token(Method::POST, "sparql")
                    .query(&parameters)
                    .form(&[("query", text)]);
                copy(remote.send(request)?, &mut out)?;
            }
            Target::Local(store) => {
                if changes_base(sparql, &store)? {
                    query = parse(Some(&store))?;
                }
                let snapshot = arguments
                    .at
                    .map_or(Ok(store.snapshot()), |at| at.snapshot(&store.history()?))?;
                let mut options = options(sparql)?;
                if arguments.at.is_none() {
                    options.attached =
                        arguments
                            .attaching
                            .open(&sparql.sources.bases, &store, false)?;
                }
                warn_of_missing_ontology(&options, &snapshot);
                match arguments.explain {
                    true => serde_json::to_writer(out, &query.explain(&snapshot, &options)?)
                        .map_err(io::Error::from)?,
                    false => query.write(&snapshot, &options, format, &Prefixes::default(), out)?,
                }
            }
        }
        stdout.flush()?;
        match (arguments.explain, is_table) {
            (true, _) => {
                let plan: Explanation = serde_json::from_slice(&held).map_err(io::Error::from)?;
                Ok(if common.json {
                    say_json(&plan)
                } else {
                    print_plan(&plan, 0)
                }?)
            }
            (_, true) => print_table(&held),
            _ => Ok(()),
        }
    })
}

fn print_plan(plan: &Explanation, depth: usize) -> io::Result<()> {
    let expected = plan
        .expected
        .map(|rows| format!("  (expected {rows})"))
        .unwrap_or_default();
    say(format_args!(
        "{:>10}  {}{}{expected}",
        plan.rows,
        "  ".repeat(depth),
        plan.step
    ))?;
    plan.steps
        .iter()
        .try_for_each(|step| print_plan(step, depth + 1))
}

pub(crate) fn update(arguments: &Sparql, common: &Common) -> Result<(), Failure> {
    on_a_deep_stack(|| {
        let text = arguments.text()?;
        let parse = |store: Option<&Store>| {
            Update::parse(&text, Some(&base(arguments, store)?))
                .map_err(|error| Failure::at(arguments.name(), error))
        };
        // A mistake in the text is told before any store is made.
        let mut update = parse(None)?;
        let revision = match Target::created_if_need_be(&arguments.place, common)? {
            Target::Remote(remote) => remote.commit(
                remote
                    .authorized(Method::POST, "sparql")?
                    .query(&[("entailment", arguments.entailment.to_string())])
                    .header("Content-Type", "application/sparql-update")
                    .body(text),
            )?,
            Target::Local(store) => {
                if changes_base(arguments, &store)? {
                    update = parse(Some(&store))?;
                }
                let revision = update.commit(&store, &options(arguments)?, AUTHOR)?;
                store.settle().map(|()| revision.0)?
            }
        };
        print_revision("updated", revision, common)
    })
}

pub(super) fn print_revision(done: &str, revision: u64, common: &Common) -> Result<(), Failure> {
    Ok(if common.json {
        say_json(&json!({"revision": revision}))
    } else {
        say(format_args!("{done}; the store is at revision {revision}"))
    }?)
}
