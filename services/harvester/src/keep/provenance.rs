//! PROV-O for each stored copy. The copy is the subject, not its URL, which is often the IRI of a
//! resource whose description this must stay out of.

use jiff::Timestamp;
use lodeway_store::{Change, Destination, Mode, Order, Origin, Snapshot};
use lodeway_transfer::as_quad;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, LiteralRef, NamedNode, NamedNodeRef, QuadRef, TermRef};

use super::Source;

pub(crate) const PROVENANCE: NamedNodeRef<'_> = iri("urn:lodeway:provenance");
const ENTITY: NamedNodeRef<'_> = iri("http://www.w3.org/ns/prov#Entity");
const ACTIVITY: NamedNodeRef<'_> = iri("http://www.w3.org/ns/prov#Activity");
const DERIVED_FROM: NamedNodeRef<'_> = iri("http://www.w3.org/ns/prov#wasDerivedFrom");
const GENERATED_AT: NamedNodeRef<'_> = iri("http://www.w3.org/ns/prov#generatedAtTime");
const GENERATED_BY: NamedNodeRef<'_> = iri("http://www.w3.org/ns/prov#wasGeneratedBy");
const ETAG: NamedNodeRef<'_> = iri("http://www.w3.org/2011/http-headers#etag");
const LAST_MODIFIED: NamedNodeRef<'_> = iri("http://www.w3.org/2011/http-headers#last-modified");

const fn iri(text: &str) -> NamedNodeRef<'_> {
    NamedNodeRef::new_unchecked(text)
}

pub(super) struct Provenance<'a> {
    snapshot: &'a Snapshot,
    activity: NamedNode,
    /// The publisher may have loaded a graph of that name, from a dump.
    is_ours: bool,
    is_started: bool,
}

impl<'a> Provenance<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, job: Option<u64>) -> Self {
        let job = job.map_or("on-demand".to_owned(), |id| id.to_string());
        Self {
            snapshot,
            activity: NamedNode::new_unchecked(format!("urn:lodeway:harvest:{job}")),
            is_ours: snapshot
                .graph(PROVENANCE.into())
                .is_none_or(|info| info.origin != Origin::Own),
            is_started: false,
        }
    }

    pub(super) fn record(&mut self, change: &mut Change, source: &Source, time: Timestamp) {
        let Some(graph) = source.graph().filter(|_| self.is_ours) else {
            return;
        };
        if !std::mem::replace(&mut self.is_started, true) {
            let mut destination = Destination::new(PROVENANCE, Mode::Append, "harvester");
            destination.origin = Origin::Harvested { host: None };
            change.document(destination).finish();
            change.add(QuadRef::new(
                &self.activity,
                rdf::TYPE,
                ACTIVITY,
                PROVENANCE,
            ));
        }
        self.forget(change, graph);
        let (copy, time) = (
            copy_of(graph),
            Literal::new_typed_literal(format!("{time:.3}"), xsd::DATE_TIME),
        );
        let mut add = |predicate, object: TermRef<'_>| {
            change.add(QuadRef::new(&copy, predicate, object, PROVENANCE))
        };
        add(rdf::TYPE, ENTITY.into());
        add(DERIVED_FROM, graph.into());
        add(GENERATED_AT, time.as_ref().into());
        add(GENERATED_BY, self.activity.as_ref().into());
        for (predicate, value) in [
            (ETAG, &source.validators.etag),
            (LAST_MODIFIED, &source.validators.last_modified),
        ] {
            if let Some(value) = value {
                add(predicate, LiteralRef::new_simple_literal(value).into());
            }
        }
    }

    pub(super) fn forget(&self, change: &mut Change, graph: NamedNodeRef<'_>) {
        let snapshot = self.snapshot;
        let copy = snapshot.id(&copy_of(graph)).filter(|_| self.is_ours);
        let Some((copy, provenance)) = copy.and_then(|copy| Some((copy, snapshot.id(PROVENANCE)?)))
        else {
            return;
        };
        for quad in snapshot.scan(Order::Gspo, &[provenance, copy]) {
            let terms =
                [quad.subject, quad.predicate, quad.object, quad.graph].map(|id| snapshot.term(id));
            if let Some(quad) = as_quad(terms.each_ref()) {
                change.remove(quad);
            }
        }
    }
}

fn copy_of(graph: NamedNodeRef<'_>) -> NamedNode {
    // Only a host may hold the brackets of an IPv6 address.
    let url = graph.as_str().replace('[', "%5B").replace(']', "%5D");
    NamedNode::new_unchecked(format!("urn:lodeway:copy:{url}"))
}
