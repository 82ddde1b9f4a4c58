//! The IRIs that a stored graph leads to. Reading them from the store serves a new document, a 304
//! and the last good copy of a failed one alike.

use foldhash::{HashMap, HashSet};
use lodeway_formats::Format;
use lodeway_store::{IdQuad, Order, Snapshot, TermId};
use oxrdf::{NamedNodeRef, TermRef};

use crate::address::Address;

const DUMP_PROPERTIES: [&str; 2] = [
    "http://rdfs.org/ns/void#dataDump",
    "http://www.w3.org/ns/dcat#downloadURL",
];
const MEDIA_TYPE: &str = "http://www.w3.org/ns/dcat#mediaType";

fn ids<'a>(snapshot: &Snapshot, iris: impl IntoIterator<Item = &'a str>) -> Vec<TermId> {
    iris.into_iter()
        .filter_map(|iri| snapshot.id(NamedNodeRef::new_unchecked(iri)))
        .collect()
}

/// The distinct terms that can be fetched.
fn addresses<'a>(
    snapshot: &'a Snapshot,
    terms: impl Iterator<Item = TermId> + 'a,
) -> impl Iterator<Item = Address> + 'a {
    let mut seen = HashSet::default();
    let distinct = terms.filter(move |&id| seen.insert(id));
    distinct.filter_map(|id| Address::parse(snapshot.term(id).as_iri()?.as_str()).ok())
}

/// The objects of the predicates in `follow`, or of any if it is empty.
pub(super) fn objects<'a>(
    snapshot: &'a Snapshot,
    graph: TermId,
    follow: &'a [String],
) -> impl Iterator<Item = Address> + 'a {
    let followed = ids(snapshot, follow.iter().map(String::as_str));
    let quads = snapshot.scan(Order::Gspo, &[graph]);
    let links = quads.filter(move |quad| follow.is_empty() || followed.contains(&quad.predicate));
    addresses(snapshot, links.map(|quad| quad.object))
}

pub(super) fn subjects(snapshot: &Snapshot, graph: TermId) -> impl Iterator<Item = Address> + '_ {
    addresses(
        snapshot,
        snapshot
            .scan(Order::Gspo, &[graph])
            .map(|quad| quad.subject),
    )
}

/// The host of most of a graph's subjects.
pub(super) fn home_of(snapshot: &Snapshot, graph: TermId) -> Option<String> {
    let mut counts: HashMap<String, u64> = HashMap::default();
    subjects(snapshot, graph)
        .for_each(|subject| *counts.entry(subject.host().to_owned()).or_default() += 1);
    counts
        .into_iter()
        .map(|(host, count)| (count, host))
        .max()
        .map(|(_, host)| host)
}

/// The dumps that a VoID or DCAT description names, less those that it says are not RDF.
pub(super) fn dumps(snapshot: &Snapshot, graph: TermId) -> impl Iterator<Item = Address> + '_ {
    let media_type = snapshot.id(NamedNodeRef::new_unchecked(MEDIA_TYPE));
    let may_be_rdf = move |dump: &IdQuad| {
        let stated = media_type.and_then(|by| {
            snapshot
                .scan(Order::Gspo, &[graph, dump.subject, by])
                .next()
        });
        match stated
            .map(|quad| snapshot.term(quad.object))
            .as_ref()
            .and_then(|term| term.as_term())
        {
            Some(TermRef::NamedNode(iri)) => iri
                .as_str()
                .split_once("media-types/")
                .is_none_or(|(_, name)| may_hold_rdf(name)),
            Some(TermRef::Literal(name)) => may_hold_rdf(name.value()),
            _ => true,
        }
    };
    let properties = ids(snapshot, DUMP_PROPERTIES);
    let links = snapshot
        .scan(Order::Gspo, &[graph])
        .filter(move |quad| properties.contains(&quad.predicate));
    addresses(snapshot, links.filter(may_be_rdf).map(|quad| quad.object))
}

fn may_hold_rdf(media_type: &str) -> bool {
    let vague = ["gzip", "bzip", "zstd", "xz", "octet-stream", "text/plain"];
    Format::from_media_type(media_type).is_some()
        || vague.iter().any(|word| media_type.contains(word))
}
