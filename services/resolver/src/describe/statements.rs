use std::cmp::Ordering;

use lodeway_cache::{TooLong, View};
use lodeway_store::Terms;
use oxrdf::{GraphNameRef, NamedOrBlankNodeRef, QuadRef, TermRef};

use super::gather::Description;

/// A description in words, in an order that depends on its content alone.
pub(super) struct Statements {
    terms: Terms,
    /// Subject, predicate, object and graph, as positions in `terms`.
    rows: Vec<[usize; 4]>,
}

impl Statements {
    pub(super) fn read(view: &mut View, description: &Description) -> Result<Self, TooLong> {
        // The quads come in the order of an index, so most repeats are of the term right above.
        let mut ids = Vec::with_capacity(2 * description.quads.len() + 2);
        let mut row = [usize::MAX; 4];
        let rows = description.quads.iter().map(|quad| {
            let parts = [quad.subject, quad.predicate, quad.object, quad.graph];
            for (position, id) in row.iter_mut().zip(parts) {
                if ids.get(*position) != Some(&id) {
                    *position = ids.len();
                    ids.push(id);
                }
            }
            row
        });
        let rows = Vec::from_iter(rows);
        let terms = view.snapshot().terms(&ids, |id| description.terms.get(id));
        view.spend(terms.size() / 256)?;

        let compare = |a: &[usize; 4], b: &[usize; 4]| {
            let differing = a.iter().zip(b).find(|(a, b)| ids[**a] != ids[**b]);
            differing.map_or(Ordering::Equal, |(&a, &b)| {
                terms.sort_key(a).cmp(terms.sort_key(b))
            })
        };
        // The statements of a subject and predicate mostly lie together, and can be placed as one.
        let is_same_place = |a: &[usize; 4], b: &[usize; 4]| a[..2] == b[..2];
        let mut groups = Vec::with_capacity(rows.len());
        groups.extend(rows.chunk_by(is_same_place));
        groups.sort_unstable_by(|a, b| compare(&a[0], &b[0]));
        let mut rows = groups.concat();
        let place = |row: &[usize; 4]| (ids[row[0]], ids[row[1]]);
        for group in rows.chunk_by_mut(|a, b| place(a) == place(b)) {
            group.sort_unstable_by(compare);
        }
        rows.dedup_by(|a, b| a.map(|at| ids[at]) == b.map(|at| ids[at]));
        Ok(Self { terms, rows })
    }

    /// The quads of the resource `main` first, and those of IRIs before those of blank nodes.
    pub(super) fn quads(&self, main: &str) -> Vec<QuadRef<'_>> {
        let terms = Vec::from_iter(self.terms.iter());
        let quad = |&[subject, predicate, object, graph]: &[usize; 4]| {
            let TermRef::NamedNode(predicate) = terms[predicate]? else {
                return None;
            };
            let graph = terms[graph]
                .and_then(as_node)
                .map_or(GraphNameRef::DefaultGraph, Into::into);
            Some(QuadRef::new(
                as_node(terms[subject]?)?,
                predicate,
                terms[object]?,
                graph,
            ))
        };
        let mut quads = Vec::with_capacity(self.rows.len());
        quads.extend(self.rows.iter().filter_map(quad));

        let is_main = |quad: &QuadRef<'_>| matches!(quad.subject, NamedOrBlankNodeRef::NamedNode(iri) if iri.as_str() == main);
        if let Some(start @ 1..) = quads.iter().position(is_main) {
            let end = start + quads[start..].partition_point(is_main);
            quads[..end].rotate_left(start);
        }
        quads
    }
}

fn as_node(term: TermRef<'_>) -> Option<NamedOrBlankNodeRef<'_>> {
    match term {
        TermRef::NamedNode(iri) => Some(iri.into()),
        TermRef::BlankNode(node) => Some(node.into()),
        TermRef::Literal(_) => None,
    }
}
