use std::cell::Cell;
use std::collections::BTreeMap;

use lodeway_cache::{Predicate, TooLong, View, Weigh};
use lodeway_store::TermId;

use crate::choice::{self, Candidate};
use crate::labels::Properties;
use crate::same_as::{Scope, Set};
use crate::service::{Finder, find};
use crate::{Label, Languages};

/// A sameAs set with its best label in each language.
pub(crate) struct Lenders {
    set: Set,
    labels: Vec<Candidate>,
}

impl Weigh for Lenders {
    fn bytes(&self) -> usize {
        self.set.bytes()
            + self
                .labels
                .iter()
                .map(|label| 200 + label.text.len())
                .sum::<usize>()
    }
}

/// Chooses labels for one reader from one view.
pub struct Labeller<'a> {
    finder: &'a Finder,
    properties: Properties<'a>,
    same_as: Predicate,
    languages: &'a Languages,
    merged: bool,
}

impl<'a> Labeller<'a> {
    pub(crate) fn new(
        finder: &'a Finder,
        view: &View,
        languages: &'a Languages,
        merged: bool,
    ) -> Self {
        Self {
            finder,
            properties: Properties::new(&finder.rules, view),
            same_as: view.predicate(crate::same_as::SAME_AS),
            languages,
            merged,
        }
    }

    /// The label that [`Lookup::label`] gives.
    pub fn label(&self, view: &mut View, iri: &str) -> Result<Option<Label>, TooLong> {
        let Some((id, stored)) = find(view, iri)? else {
            return Ok(None);
        };
        let chosen = self.choose(view, &stored, id)?;
        Ok(chosen.map(|chosen| Label {
            iri: iri.to_owned(),
            label: chosen.text,
            lang: Some(chosen.language).filter(|tag| !tag.is_empty()),
            property: self.finder.rules.property(chosen.rank).to_owned(),
            via: chosen.via,
        }))
    }

    /// Only the text and the language of [`Self::label`], for an IRI whose id is known.
    pub fn name(
        &self,
        view: &mut View,
        iri: &str,
        id: TermId,
    ) -> Result<Option<(String, String)>, TooLong> {
        Ok(self
            .choose(view, iri, id)?
            .map(|chosen| (chosen.text, chosen.language)))
    }

    fn choose(&self, view: &mut View, iri: &str, id: TermId) -> Result<Option<Candidate>, TooLong> {
        let scope = self.finder.scope(iri, false, self.merged);
        let (first, has_others) = (
            self.languages.iter().next().unwrap_or_default(),
            Cell::new(false),
        );
        let is_first = |language: &str| {
            let is_first = crate::languages::matches(language, first);
            has_others.set(has_others.get() || !is_first);
            is_first
        };
        let mut own = self.candidates(view, iri, id, scope, is_first)?;
        if let Some(chosen) = choice::unbeatable(&own, self.languages) {
            return Ok(Some(own.swap_remove(chosen)));
        }
        if has_others.get() {
            own = self.candidates(view, iri, id, scope, |_| true)?;
        }
        let choose =
            |lent| choice::choose(&own, lent, self.languages, &self.finder.rules.language).cloned();
        if view.outgoing_by(id, self.same_as)?.is_empty()
            && view.some_incoming_by(id, self.same_as, None, 1)?.is_empty()
        {
            return Ok(choose(&[]));
        }
        let fits = |lenders: &Lenders| lenders.set.is_of(iri, scope);
        let lenders = self
            .finder
            .large_lenders
            .get(view, fits, |view| self.lenders(view, id, scope))?;
        Ok(choose(&lenders.labels))
    }

    fn candidates(
        &self,
        view: &mut View,
        iri: &str,
        id: TermId,
        scope: Scope,
        in_language: impl Fn(&str) -> bool,
    ) -> Result<Vec<Candidate>, TooLong> {
        let admits =
            |view: &View, graph| !scope.guarded || self.finder.authority.admits(view, iri, graph);
        self.properties.candidates(view, id, admits, in_language)
    }

    fn lenders(&self, view: &mut View, id: TermId, scope: Scope) -> Result<Lenders, TooLong> {
        let set = self.finder.walk_set(view, id, scope)?;
        let mut best: BTreeMap<(String, bool), Candidate> = BTreeMap::new();
        // A resource that is alone in its set has nobody to borrow from.
        for (iri, id) in set.members.iter().filter(|_| set.members.len() > 1) {
            for mut candidate in self.candidates(view, iri, *id, scope, |_| true)? {
                candidate.via = Some(iri.clone());
                let kind = (candidate.language.clone(), candidate.alternative);
                if best.get(&kind).is_none_or(|best| candidate < *best) {
                    best.insert(kind, candidate);
                }
            }
        }
        Ok(Lenders {
            set,
            labels: best.into_values().collect(),
        })
    }
}
