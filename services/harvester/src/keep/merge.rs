//! The graph that is the RDF merge of a job's documents.

use lodeway_store::{Change, Destination, Mode, Order, Origin, Store};
use lodeway_transfer::as_quad;
use oxrdf::{NamedNodeRef, QuadRef};

use super::{author, is_document};
use crate::HarvestError;

/// Makes `into` hold exactly the triples of these graphs.
///
/// Stored blank nodes of different documents already differ. The merge shares them with their
/// documents, so that a description, which unites all graphs, has each once.
pub(crate) fn merge(
    store: &Store,
    into: NamedNodeRef<'_>,
    graphs: &[String],
    job: u64,
) -> Result<(), HarvestError> {
    let merged = Origin::Harvested { host: None };
    let mut change = Change::new(author(Some(job)));
    let mut destination = Destination::new(into, Mode::Replace, author(Some(job)));
    destination.origin = merged.clone();
    change.document(destination).finish();

    let snapshot = store.snapshot();
    let names = graphs.iter().map(|name| NamedNodeRef::new_unchecked(name));
    for graph in names
        .filter(|&name| is_document(&snapshot, name))
        .filter_map(|name| snapshot.id(name))
    {
        let name = snapshot.term(graph);
        for quad in snapshot.scan(Order::Gspo, &[graph]) {
            let [subject, predicate, object] =
                [quad.subject, quad.predicate, quad.object].map(|id| snapshot.term(id));
            if let Some(quad) = as_quad([&subject, &predicate, &object, &name]) {
                change.add(QuadRef {
                    graph_name: into.into(),
                    ..quad
                });
            }
        }
    }
    let writer = store.writer()?;
    if writer
        .snapshot()
        .graph(into.into())
        .is_some_and(|info| info.origin != merged)
    {
        return Err(HarvestError::GraphIsTaken(into.as_str().to_owned()));
    }
    writer.plan(change)?.commit()?.wait()?;
    Ok(())
}
