//! The commands that list and drop graphs.

use lodeway_transfer::spell_graph_name;
use oxrdf::GraphName;
use serde_json::json;

use super::AUTHOR;
use crate::cli::{Common, DropGraph, Place};
use crate::failure::Failure;
use crate::output::{say, say_json};
use crate::target::Target;

/// One long name should not push every line's last column off the screen.
const WIDEST_COLUMN: usize = 70;

pub(crate) fn list_graphs(place: &Place, common: &Common) -> Result<(), Failure> {
    let graphs = match Target::existing(place, common)? {
        Target::Local(store) => lodeway_transfer::list_graphs(&store.snapshot(), None).collect(),
        Target::Remote(remote) => remote.graphs()?,
    };
    if common.json {
        return Ok(say_json(&json!({"graphs": graphs, "next": null}))?);
    }
    let width = graphs
        .iter()
        .map(|graph| graph.iri.chars().count())
        .max()
        .unwrap_or(0)
        .min(WIDEST_COLUMN);
    say(format_args!(
        "{:width$}  {:>10}  {:20}  SOURCE",
        "GRAPH", "TRIPLES", "MODIFIED"
    ))?;
    for graph in graphs {
        say(format_args!(
            "{:width$}  {:>10}  {}  {}",
            graph.iri, graph.triples, graph.modified, graph.source
        ))?;
    }
    Ok(())
}

pub(crate) fn drop_graph(arguments: &DropGraph, common: &Common) -> Result<(), Failure> {
    let graph = &arguments.graph;
    let name = spell_graph_name(graph.as_ref());
    let revision = match Target::existing(&arguments.place, common)? {
        Target::Remote(remote) => remote.drop_graph(&name)?,
        Target::Local(store) => {
            let outcome = lodeway_transfer::drop_graph(&store, graph.as_ref(), AUTHOR)?;
            if outcome.is_none() && !graph.is_default_graph() {
                return Err(no_such_graph(graph));
            }
            store.settle()?;
            store.revision().0
        }
    };
    if common.json {
        return Ok(say_json(&json!({"dropped": name, "revision": revision}))?);
    }
    Ok(say(format_args!("dropped {name}"))?)
}

pub(super) fn no_such_graph(graph: &GraphName) -> Failure {
    let name = spell_graph_name(graph.as_ref());
    Failure::Other(format!(
        "there is no graph {name}; `lodeway graphs` lists them"
    ))
}
