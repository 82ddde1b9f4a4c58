//! The classes and properties that are declared or in use.

use std::collections::{BTreeMap, BTreeSet};

use lodeway_reason::{ANY, Entailed, Entailment, local_name};
use lodeway_store::{Order, TermId};
use oxrdf::NamedNodeRef;
use oxrdf::vocab::{rdf, rdfs};
use serde::{Deserialize, Serialize};

use crate::statement::text;
use crate::{ExploreError, Inquiry};

const MOST_NEAREST: usize = 3;

/// A part of the schema. The classes come first, and each list is in the order of its IRIs.
#[derive(Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SchemaPage {
    /// Classes.
    pub classes: Vec<SchemaTerm>,
    /// Properties.
    pub properties: Vec<SchemaTerm>,
    /// Where the next page starts.
    pub next: Option<String>,
}

/// A class or a property.
#[derive(Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SchemaTerm {
    /// Its IRI.
    pub iri: String,
    /// Its label.
    pub label: Option<String>,
    /// Whether the ontology speaks of it.
    pub declared: bool,
    /// The statements that use it, each once for every graph that has it.
    pub count: u64,
    /// The classes or properties that it is said to lie below.
    pub parents: Vec<String>,
    /// A property's domains.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub domain: Vec<String>,
    /// A property's ranges.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub range: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Class,
    Property,
}

impl Inquiry<'_> {
    /// Up to `limit` classes and properties, after those of the page that gave `after`.
    pub fn schema(&self, after: Option<&str>, limit: usize) -> Result<SchemaPage, ExploreError> {
        let (schema, mut labels) = (self.entail(Entailment::Rdfs)?, self.labels());
        let ontology = self.options.reasoner.entail(
            self.snapshot,
            Entailment::None,
            self.options.reasoner.ontology_scope(self.snapshot),
            &|| true,
        )?;
        let sorts = [
            (Sort::Class, 'c', rdfs::SUB_CLASS_OF),
            (Sort::Property, 'p', rdfs::SUB_PROPERTY_OF),
        ];
        let all = sorts.into_iter().flat_map(|(sort, letter, upwards)| {
            self.terms(&schema, sort)
                .into_iter()
                .map(move |(iri, term)| (format!("{letter}{iri}"), sort, upwards, term))
        });
        let mut all = all
            .filter(|(position, ..)| after.is_none_or(|after| position.as_str() > after))
            .peekable();
        let mut page = SchemaPage::default();
        for (position, sort, upwards, (id, declared)) in all.by_ref().take(limit) {
            let said = |word: NamedNodeRef<'_>| {
                let triples = self
                    .snapshot
                    .id(word)
                    .map(|word| ontology.all([id.number(), word.number(), ANY]));
                let iris = triples
                    .into_iter()
                    .flatten()
                    .map(|triple| schema.term(triple[2]))
                    .filter(|term| term.as_iri().is_some());
                Vec::from_iter(BTreeSet::from_iter(iris.map(|iri| text(&iri))))
            };
            let list = if sort == Sort::Class {
                &mut page.classes
            } else {
                &mut page.properties
            };
            list.push(SchemaTerm {
                iri: position[1..].to_owned(),
                label: labels.of(&position[1..]),
                declared,
                count: self.uses(sort, id),
                parents: said(upwards),
                domain: said(rdfs::DOMAIN),
                range: said(rdfs::RANGE),
            });
            page.next = Some(position);
        }
        page.next.take_if(|_| all.peek().is_none());
        Ok(page)
    }

    /// Refuses a class or a property that [`Self::schema`] does not list, and names the nearest that it does.
    pub(crate) fn check(&self, sort: Sort, iri: &str, written: &str) -> Result<(), ExploreError> {
        if self
            .snapshot
            .id(NamedNodeRef::new_unchecked(iri))
            .is_some_and(|id| self.uses(sort, id) > 0)
        {
            return Ok(());
        }
        let terms = self.terms(
            &self.entail(Entailment::Rdfs.max(self.options.entailment))?,
            sort,
        );
        if terms.contains_key(iri) {
            return Ok(());
        }
        let local = |iri: &str| {
            local_name(iri)
                .chars()
                .take(100)
                .collect::<String>()
                .to_lowercase()
        };
        let wanted = local(iri);
        let mut nearest = Vec::from_iter(
            terms
                .keys()
                .map(|known| (strsim::jaro_winkler(&wanted, &local(known)), known.as_str())),
        );
        nearest.sort_by(|a, b| b.0.total_cmp(&a.0));
        let nearest =
            Vec::from_iter(nearest.iter().take(MOST_NEAREST).map(|(_, iri)| *iri)).join(", ");
        let noun = if sort == Sort::Class {
            "class"
        } else {
            "property"
        };
        let is_scheme = |prefix: &str| {
            let start = format!("{prefix}:");
            prefix == "urn" || terms.keys().any(|known| known.starts_with(&start))
        };
        let undeclared = written
            .split_once(':')
            .filter(|&(prefix, rest)| {
                written == iri && !rest.starts_with("//") && !is_scheme(prefix)
            })
            .map(|(prefix, _)| format!("the prefix `{prefix}:` is not declared, so "))
            .unwrap_or_default();
        let missing = format!("{undeclared}there is no {noun} {written}");
        Err(ExploreError::Invalid(match nearest.is_empty() {
            true => format!("{missing}, nor any other"),
            false => format!("{missing}; the nearest are {nearest}"),
        }))
    }

    fn prefix_of(&self, sort: Sort) -> Option<Vec<TermId>> {
        match sort {
            Sort::Class => self.snapshot.id(rdf::TYPE).map(|is_a| vec![is_a]),
            Sort::Property => Some(Vec::new()),
        }
    }

    fn uses(&self, sort: Sort, id: TermId) -> u64 {
        self.prefix_of(sort).map_or(0, |prefix| {
            self.snapshot
                .count(Order::Posg, &[&prefix[..], &[id]].concat())
        })
    }

    /// By IRI, each with whether it is declared.
    fn terms(&self, schema: &Entailed, sort: Sort) -> BTreeMap<String, (TermId, bool)> {
        let used = self
            .prefix_of(sort)
            .map(|prefix| self.snapshot.distinct(Order::Posg, &prefix));
        let declared = match sort {
            Sort::Class => Vec::from_iter(schema.classes()),
            Sort::Property => Vec::from_iter(schema.properties()),
        };
        let ids = used
            .into_iter()
            .flatten()
            .map(|id| (id, false))
            .chain(declared.into_iter().map(|id| (TermId::new(id), true)));
        let mut terms = BTreeMap::new();
        terms.extend(ids.filter_map(|term| {
            Some((
                schema.term(term.0.number()).as_iri()?.as_str().to_owned(),
                term,
            ))
        }));
        terms
    }
}
