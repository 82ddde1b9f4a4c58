//! Pages of the links that point at a resource.

use lodeway_cache::View;
use lodeway_store::{IdQuad, StoredTerm, TermId};
use lodeway_transfer::{parse_graph_name, spell_graph_name};
use oxrdf::{GraphName, GraphNameRef};

use super::Stop;
use super::gather::Admits;
use crate::http::cursor;

const PAGE_LINKS: usize = 1_000;

pub(super) struct Page {
    pub(super) links: Vec<IdQuad>,
    pub(super) next: Option<String>,
}

/// The links to each of `objects` in turn, starting after the link that `after` spells.
pub(super) fn page(
    view: &mut View,
    objects: &[(TermId, StoredTerm)],
    after: Option<&str>,
    admits: Admits<'_>,
) -> Result<Page, Stop> {
    let mut after = after
        .map(|after| read_link(view, after).ok_or_else(cursor::invalid))
        .transpose()?;
    let first = after.map_or(Some(0), |link| {
        objects.iter().position(|(id, _)| *id == link.object)
    });
    let mut links = Vec::new();
    for (object, _) in &objects[first.ok_or_else(cursor::invalid)?..] {
        links.extend(view.incoming(*object, after.take(), PAGE_LINKS + 1 - links.len())?);
        if links.len() > PAGE_LINKS {
            break;
        }
    }
    let next = (links.len() > PAGE_LINKS)
        .then(|| cursor::encode(&spell_link(view, links[PAGE_LINKS - 1])));
    links.truncate(PAGE_LINKS);
    links.retain(|link| admits(view, link.graph));
    Ok(Page { links, next })
}

/// Every part of a link is an IRI or a blank node, and so can be spelled as a graph's name is.
/// Ids would be shorter, but they do not outlive the process.
fn spell_link(view: &View, link: IdQuad) -> String {
    let ids = [link.subject, link.predicate, link.object, link.graph];
    ids.map(|id| spell_graph_name(view.term(id).as_graph_name()))
        .join(" ")
}

fn read_link(view: &View, spelled: &str) -> Option<IdQuad> {
    let id = |name: GraphName| view.snapshot().graph_id(GraphNameRef::from(&name));
    let mut ids = spelled
        .split(' ')
        .map(|name| parse_graph_name(name).ok().and_then(id));
    Some(IdQuad {
        subject: ids.next()??,
        predicate: ids.next()??,
        object: ids.next()??,
        graph: ids.next()??,
    })
}
