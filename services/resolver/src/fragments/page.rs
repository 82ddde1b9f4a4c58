//! One page of a pattern's matches.

use lodeway_store::{IdQuad, Order, Snapshot, TermId};
use oxrdf::{GraphName, GraphNameRef, NamedNode, Quad, Term};

use super::terms;
use crate::http::{Parameters, Problem, cursor};

/// Stands for the default graph in `graph=`.
pub(super) const DEFAULT_GRAPH: &str = "urn:lodeway:default";
/// A page ends here even if it is not full, so that no request costs more.
const MOST_READ: usize = 100_000;

pub(super) struct Selector {
    /// Subject, predicate, object and graph.
    terms: [Option<Term>; 4],
    /// Whether the matches are triples of the default graph.
    is_default: bool,
    is_union: bool,
    only_literals: bool,
    after: Option<IdQuad>,
    limit: usize,
}

pub(super) struct Page {
    pub(super) quads: Vec<Quad>,
    /// At least the number of matches on all pages.
    pub(super) count: u64,
    pub(super) size: usize,
    pub(super) next: Option<String>,
}

fn parts(quad: IdQuad) -> [TermId; 4] {
    [quad.subject, quad.predicate, quad.object, quad.graph]
}

impl Selector {
    pub(super) fn parse(
        parameters: Parameters<'_>,
        has_graphs: bool,
        is_union: bool,
    ) -> Result<Self, Problem> {
        let term = |name| {
            terms::parse(&parameters.get(name).unwrap_or_default())
                .map_err(|cause| Problem::bad_request(format!("`{name}`: {cause}")))
        };
        let mut graph = term("graph")?;
        let names_default = graph
            .take_if(|graph| *graph == NamedNode::new_unchecked(DEFAULT_GRAPH).into())
            .is_some();
        let position = |after: String| {
            let ids: Option<Vec<TermId>> = after
                .split(' ')
                .map(|id| id.parse().ok().map(TermId::new))
                .collect();
            let [subject, predicate, object, graph] = ids
                .and_then(|ids| ids.try_into().ok())
                .ok_or_else(cursor::invalid)?;
            Ok::<_, Problem>(IdQuad {
                subject,
                predicate,
                object,
                graph,
            })
        };
        Ok(Self {
            is_default: names_default || (graph.is_none() && !has_graphs),
            terms: [term("subject")?, term("predicate")?, term("object")?, graph],
            is_union,
            only_literals: match parameters.get("only").as_deref() {
                None => false,
                Some("literals") => true,
                Some(other) => {
                    return Err(Problem::bad_request(format!(
                        "`only` can only be `literals`, not {other:?}"
                    )));
                }
            },
            after: parameters.after()?.map(position).transpose()?,
            limit: parameters.limit()?,
        })
    }

    /// `None` if the store lacks one of the terms.
    fn ids(&self, snapshot: &Snapshot) -> Option<[Option<TermId>; 4]> {
        let mut ids = [None; 4];
        for (id, term) in ids.iter_mut().zip(&self.terms) {
            *id = term
                .as_ref()
                .map_or(Some(None), |term| snapshot.id(term).map(Some))?;
        }
        if self.is_default && !self.is_union {
            ids[3] = Some(snapshot.graph_id(GraphNameRef::DefaultGraph)?);
        }
        Some(ids)
    }

    pub(super) fn page(&self, snapshot: &Snapshot) -> Page {
        let mut page = Page {
            quads: Vec::new(),
            count: 0,
            size: self.limit,
            next: None,
        };
        let Some(ids @ [s, p, o, g]) = self.ids(snapshot) else {
            return page;
        };
        let indexes = [
            (Order::Spog, [s, p, o, g]),
            (Order::Posg, [p, o, s, g]),
            (Order::Opsg, [o, p, s, g]),
            (Order::Gspo, [g, s, p, o]),
        ];
        let prefixes = indexes
            .map(|(order, parts)| (order, Vec::from_iter(parts.into_iter().map_while(|id| id))));
        // The choice depends on the pattern alone, so that every page uses the same order.
        let reach = |(order, prefix): &&(Order, Vec<TermId>)| {
            (
                prefix.len() - usize::from(*order == Order::Gspo && !prefix.is_empty()),
                prefix.len(),
            )
        };
        let Some((order, prefix)) = prefixes.iter().rev().max_by_key(reach) else {
            return page;
        };
        let scan = match self.after {
            Some(quad) => snapshot.scan_after(*order, prefix, quad),
            None => snapshot.scan(*order, prefix),
        };
        let mut last = self.after;
        for (read, quad) in scan.enumerate() {
            if let Some(last) = last.filter(|_| page.quads.len() == self.limit || read == MOST_READ)
            {
                page.next = Some(cursor::encode(
                    &parts(last).map(|id| id.number().to_string()).join(" "),
                ));
                break;
            }
            let is_repeat = last.replace(quad).is_some_and(|last| {
                self.is_default && g.is_none() && parts(last)[..3] == parts(quad)[..3]
            });
            if !is_repeat
                && parts(quad)
                    .iter()
                    .zip(ids)
                    .all(|(part, id)| id.is_none_or(|id| id == *part))
            {
                page.quads.extend(self.spell(snapshot, quad));
            }
        }
        let is_whole = self.after.is_none() && page.next.is_none();
        page.count = if is_whole {
            page.quads.len() as u64
        } else {
            snapshot.count(*order, prefix)
        };
        page
    }

    fn spell(&self, snapshot: &Snapshot, quad: IdQuad) -> Option<Quad> {
        let term = |id| snapshot.term(id).as_term().map(terms::skolemise);
        let iri = |id| NamedNode::try_from(term(id)?).ok();
        let object =
            term(quad.object).filter(|object| object.is_literal() || !self.only_literals)?;
        let graph = iri(quad.graph)
            .filter(|_| !self.is_default)
            .map_or(GraphName::DefaultGraph, Into::into);
        Some(Quad::new(
            iri(quad.subject)?,
            iri(quad.predicate)?,
            object,
            graph,
        ))
    }
}
