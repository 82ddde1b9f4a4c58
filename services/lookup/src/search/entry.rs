//! What a resource is found by.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use lodeway_cache::{TooLong, View};
use lodeway_store::{Origin, Snapshot, TermId};
use oxrdf::vocab::rdf;
use oxrdf::{NamedNodeRef, TermRef};
use xxhash_rust::xxh3::xxh3_64;

use crate::LabelRules;
use crate::labels::{ALT_LABEL, LITERAL_FORM, Properties, SKOS_XL};
use crate::same_as::SAME_AS;
use crate::service::Finder;

/// Raise it with any change to the fields, the names or the folding, and each index is built again.
const LAYOUT: u32 = 2;
const DEPRECATED: &str = "http://www.w3.org/2002/07/owl#deprecated";

/// Besides `skos:altLabel`.
const ALTERNATIVES: [&str; 6] = [
    "http://www.w3.org/2008/05/skos-xl#altLabel",
    "https://schema.org/alternateName",
    "http://schema.org/alternateName",
    "http://purl.org/dc/terms/alternative",
    "http://www.geonames.org/ontology#alternateName",
    HIDDEN_LABEL,
];
const HIDDEN_LABEL: &str = "http://www.w3.org/2004/02/skos/core#hiddenLabel";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    Preferred,
    Alternative,
    /// A label that another one outranks in its language, as `skos:prefLabel` does `rdfs:label`.
    Secondary,
    /// Found by it, but never shown under it.
    Hidden,
}

/// One text that a resource is called by.
#[derive(Debug)]
pub(super) struct Name {
    pub(super) text: String,
    pub(super) standing: Standing,
    /// The tags that it has, with commas between.
    pub(super) languages: String,
    /// Whether it is only another host's word about one of the publisher's IRIs.
    pub(super) is_foreign: bool,
}

/// The properties that give names, and whose word counts.
pub(super) struct Naming {
    finder: Arc<Finder>,
    /// The site's label properties, and then the alternative ones.
    rules: LabelRules,
}

impl Naming {
    pub(super) fn new(finder: Arc<Finder>) -> Self {
        let mut rules = finder.rules.clone();
        rules.properties.extend(ALTERNATIVES.map(String::from));
        Self { finder, rules }
    }

    /// Differs whenever the same store would give another index.
    pub(super) fn fingerprint(&self) -> u64 {
        let bases = self.finder.authority.bases();
        xxh3_64(format!("{LAYOUT} {:?} {bases:?}", self.rules.properties).as_bytes())
    }

    /// The stored properties that can make their subject a part of the index.
    pub(super) fn predicates<'a>(&'a self, of: &'a Snapshot) -> impl Iterator<Item = TermId> + 'a {
        let properties = self.rules.properties.iter().map(String::as_str);
        stored(of, properties.chain([ALT_LABEL, rdf::TYPE.as_str()]))
    }

    /// The stored properties whose change is a change to the subject's entry.
    pub(super) fn watched<'a>(&'a self, of: &'a Snapshot) -> impl Iterator<Item = TermId> + 'a {
        (self.predicates(of)).chain(stored(of, [LITERAL_FORM].into_iter()))
    }

    /// The stored properties that lead to a SKOS-XL label.
    pub(super) fn indirect<'a>(&'a self, of: &'a Snapshot) -> impl Iterator<Item = TermId> + 'a {
        let properties = self.rules.properties.iter().map(String::as_str);
        stored(of, properties.filter(|iri| iri.starts_with(SKOS_XL)))
    }

    pub(super) fn properties(&self, view: &View) -> Properties<'_> {
        Properties::new(&self.rules, view)
    }

    pub(super) fn names(
        &self,
        view: &mut View,
        properties: &Properties<'_>,
        iri: &str,
        id: TermId,
    ) -> Result<Vec<Name>, TooLong> {
        let authority = &self.finder.authority;
        let mut names: BTreeMap<String, Name> = BTreeMap::new();
        for is_foreign in [false, true] {
            let admits = |view: &View, graph| authority.admits(view, iri, graph) != is_foreign;
            let mut best_ranks: BTreeMap<String, usize> = BTreeMap::new();
            for label in properties.candidates(view, id, admits, |_| true)? {
                // They come in the order of their properties.
                let best = *best_ranks
                    .entry(label.language.clone())
                    .or_insert(label.rank);
                let is_label = label.rank < self.finder.rules.properties.len();
                let standing = match self.rules.property(label.rank) {
                    _ if is_label && label.rank == best => Standing::Preferred,
                    _ if is_label => Standing::Secondary,
                    HIDDEN_LABEL => Standing::Hidden,
                    _ => Standing::Alternative,
                };
                let name = names.entry(label.text).or_insert_with_key(|text| Name {
                    text: text.clone(),
                    standing,
                    languages: String::new(),
                    is_foreign,
                });
                if name.is_foreign == is_foreign {
                    name.standing = name.standing.min(standing);
                    name.languages.extend([&*label.language, ","]);
                }
            }
        }
        let mut names: Vec<Name> = names.into_values().collect();
        if names.iter().all(|name| name.is_foreign) && !self.types(view, iri, id)?.is_empty() {
            names.extend(names_in(iri).into_iter().flatten().map(|text| Name {
                text,
                standing: Standing::Hidden,
                languages: String::new(),
                is_foreign: false,
            }));
        }
        Ok(names)
    }

    pub(super) fn types(
        &self,
        view: &mut View,
        iri: &str,
        id: TermId,
    ) -> Result<Vec<String>, TooLong> {
        let mut quads = view.outgoing_by(id, view.predicate(rdf::TYPE.as_str()))?;
        quads.retain(|quad| self.finder.authority.admits(view, iri, quad.graph));
        Ok(iris(view, quads.iter().map(|quad| quad.object)))
    }

    pub(super) fn is_deprecated(
        &self,
        view: &mut View,
        iri: &str,
        id: TermId,
    ) -> Result<bool, TooLong> {
        let quads = view.outgoing_by(id, view.predicate(DEPRECATED))?;
        let mut admitted = quads
            .iter()
            .filter(|quad| self.finder.authority.admits(view, iri, quad.graph));
        Ok(admitted.any(|quad| matches!(view.term(quad.object).as_term(), Some(TermRef::Literal(flag)) if ["true", "1"].contains(&flag.value()))))
    }

    /// The publisher's IRIs that its own graphs declare the same as an outside one.
    pub(super) fn own_twins(
        &self,
        view: &mut View,
        iri: &str,
        id: TermId,
    ) -> Result<Vec<String>, TooLong> {
        if self.finder.authority.covers(iri) {
            return Ok(Vec::new());
        }
        let mut links = view.some_incoming_by(id, view.predicate(SAME_AS), None, 8)?;
        links.retain(|link| view.origin(link.graph) == Origin::Own);
        let mut twins = iris(view, links.iter().map(|link| link.subject));
        twins.retain(|twin| self.finder.authority.covers(twin));
        Ok(twins)
    }
}

/// The end of an IRI, if that is words: as it is written, and split at its capitals. Many ontologies
/// have no other names.
fn names_in(iri: &str) -> Option<BTreeSet<String>> {
    let (_, name) = iri.rsplit_once(['/', '#'])?;
    let name = percent_encoding::percent_decode_str(name)
        .decode_utf8()
        .ok()?;
    let digits = name.chars().filter(char::is_ascii_digit).count();
    if name.len() < 3 || digits * 3 > name.len() || name == "this" {
        return None;
    }
    let (mut words, mut last) = (String::new(), ' ');
    for letter in name.chars() {
        words.extend((last.is_lowercase() && letter.is_uppercase()).then_some(' '));
        words.push(letter);
        last = letter;
    }
    Some(BTreeSet::from([words, name.into_owned()]))
}

fn stored<'a>(
    snapshot: &Snapshot,
    iris: impl Iterator<Item = &'a str>,
) -> impl Iterator<Item = TermId> {
    iris.filter_map(|iri| snapshot.id(NamedNodeRef::new_unchecked(iri)))
}

fn iris(view: &View, ids: impl Iterator<Item = TermId>) -> Vec<String> {
    ids.filter_map(|id| Some(view.term(id).as_iri()?.as_str().to_owned()))
        .collect()
}
