//! The old copy of a document that has moved.

use lodeway_store::{Change, Error, Order, Snapshot, Store};
use oxrdf::NamedNodeRef;

use super::{Outcome, Provenance, Source, Verdict, author, is_document};
use crate::address::Address;

/// Drops the graph of a URL that has answered `status` and led to `end`, and says whether it did.
///
/// A redirect or an alternate may as well lead to a notice, a log-in or a feed. It is a move only
/// if it is permanent and ends in RDF, or if the two documents describe something in common.
pub(crate) fn retire_moved(
    store: &Store,
    address: &Address,
    status: Option<u16>,
    end: &Outcome,
    job: Option<u64>,
) -> Result<bool, Error> {
    let mut source = Source::read(store, address)?;
    let writer = store.writer()?;
    let snapshot = writer.snapshot();
    let is_stored = matches!(end.verdict, Verdict::Fetched | Verdict::Unchanged);
    let (Some(old), Some(new)) = (source.graph(), end.graph.as_deref().filter(|_| is_stored))
    else {
        return Ok(false);
    };
    let is_plain_move = matches!(status, Some(301 | 308)) && end.format.as_deref() != Some("html");
    if !is_document(snapshot, old) || !(is_plain_move || share_a_property(snapshot, old, new)) {
        return Ok(false);
    }
    let mut change = Change::new(author(job));
    change.drop_graph(old.into());
    Provenance::new(snapshot, job).forget(&mut change, old);
    source.graph = None;
    source.write(&mut change, address);
    writer.plan(change)?.commit()?.wait().map(|_| true)
}

/// Whether both graphs give some subject the same predicate.
fn share_a_property(snapshot: &Snapshot, old: NamedNodeRef<'_>, new: &str) -> bool {
    let graphs = snapshot
        .id(old)
        .zip(snapshot.id(NamedNodeRef::new_unchecked(new)));
    graphs.is_some_and(|(old, new)| {
        let mut quads = snapshot.scan(Order::Gspo, &[old]);
        quads.any(|quad| snapshot.count(Order::Gspo, &[new, quad.subject, quad.predicate]) > 0)
    })
}
