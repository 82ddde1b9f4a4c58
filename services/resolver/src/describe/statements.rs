use foldhash::HashMap;
use lodeway_cache::{TooLong, View};
use lodeway_store::{IdQuad, StoredTerm, TermId};
use lodeway_transfer::as_quad;
use oxrdf::QuadRef;

use super::gather::Description;

/// A description in words, in an order that depends on its content alone.
pub(super) struct Statements {
    /// Sorted, which puts IRIs before blank nodes.
    terms: Vec<StoredTerm>,
    /// Subject, predicate, object and graph, as positions in `terms`; the main resource first.
    rows: Vec<[u32; 4]>,
}

impl Statements {
    /// Reads the terms that the description lacks, and takes over the others.
    pub(super) fn read(view: &mut View, description: &mut Description) -> Result<Self, TooLong> {
        let ids = |quad: &IdQuad| [quad.subject, quad.predicate, quad.object, quad.graph];
        let mut terms = std::mem::take(&mut description.terms);
        for id in description.quads.iter().flat_map(ids) {
            terms.entry(id).or_insert_with(|| view.term(id));
        }
        let mut terms: Vec<(TermId, StoredTerm)> = terms.into_iter().collect();
        view.spend(terms.iter().map(|(_, term)| term.size()).sum::<usize>() / 256)?;
        terms.sort_unstable_by(|a, b| a.1.cmp(&b.1));
        let is_main = |term: &StoredTerm| {
            term.as_iri()
                .is_some_and(|iri| iri.as_str() == description.iri)
        };
        let main = terms
            .iter()
            .position(|(_, term)| is_main(term))
            .map(|main| main as u32);

        let positions: HashMap<TermId, u32> = terms.iter().map(|(id, _)| *id).zip(0..).collect();
        let mut rows: Vec<[u32; 4]> = description
            .quads
            .iter()
            .map(|quad| ids(quad).map(|id| positions[&id]))
            .collect();
        rows.sort_unstable_by_key(|&row| (Some(row[0]) != main, row));
        rows.dedup();
        Ok(Self {
            terms: terms.into_iter().map(|(_, term)| term).collect(),
            rows,
        })
    }

    pub(super) fn quads(&self) -> Vec<QuadRef<'_>> {
        let quad = |row: &[u32; 4]| as_quad(row.map(|position| &self.terms[position as usize]));
        let mut quads = Vec::with_capacity(self.rows.len());
        quads.extend(self.rows.iter().filter_map(quad));
        quads
    }
}
