//! The prefixes of one document: which are used, and those invented for it.

use std::borrow::Cow;

use crate::Prefixes;
use crate::prefixes::{is_plain, split};

/// Invented prefixes are searched one by one, and more would help no reader.
const MAX_INVENTED: usize = 32;

/// Parts of a namespace that do not tell it from others.
const GENERIC: &[&str] = &[
    "class",
    "core",
    "def",
    "http",
    "https",
    "ns",
    "onto",
    "ontologies",
    "ontology",
    "prop",
    "properties",
    "property",
    "terms",
    "urn",
    "vocab",
    "vocabulary",
    "www",
];

pub(crate) struct Namespaces<'a> {
    known: Cow<'a, Prefixes>,
    invented: Vec<(String, &'a str)>,
    /// By position, the known prefixes and then the invented ones.
    is_used: Vec<bool>,
    /// The positions that were used and not yet declared.
    pending: Vec<usize>,
}

impl<'a> Namespaces<'a> {
    pub(crate) fn new(known: Cow<'a, Prefixes>) -> Self {
        Self {
            is_used: vec![false; known.entries().len() + MAX_INVENTED],
            known,
            invented: Vec::new(),
            pending: Vec::with_capacity(16),
        }
    }

    /// The prefix name and local name of `iri`; the prefix then counts as used.
    pub(crate) fn shorten<'i>(&mut self, iri: &'i str) -> Option<(&str, &'i str)> {
        self.shorten_if(iri, |_, _, _| true)
    }

    /// The same, provided that `suits` accepts the name, the namespace and the local name.
    pub(crate) fn shorten_if<'i>(
        &mut self,
        iri: &'i str,
        suits: impl Fn(&str, &str, &str) -> bool,
    ) -> Option<(&str, &'i str)> {
        let (position, local) = self.find(iri)?;
        let (name, namespace) = self.entry(position);
        if !suits(name, namespace, local) {
            return None;
        }
        if !std::mem::replace(&mut self.is_used[position], true) {
            self.pending.push(position);
        }
        Some((self.entry(position).0, local))
    }

    pub(crate) fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Hands over the name and namespace of each prefix first used since the last call.
    pub(crate) fn declare(&mut self, mut declare: impl FnMut(&str, &str)) {
        self.pending.sort_unstable();
        for &position in &self.pending {
            let (name, namespace) = self.entry(position);
            declare(name, namespace);
        }
        self.pending.clear();
    }

    /// Makes up a prefix for the namespace of `iri`, if it has none.
    pub(crate) fn invent(&mut self, iri: &'a str) {
        if self.invented.len() == MAX_INVENTED || self.find(iri).is_some() {
            return;
        }
        let (namespace, local) = split(iri);
        if !is_plain(local) || !namespace.ends_with(['/', '#', ':']) {
            return;
        }
        let stem = stem(namespace);
        let mut name = stem.clone();
        for number in 2.. {
            if !self.has_name(&name) {
                break;
            }
            name = format!("{stem}{number}");
        }
        self.invented.push((name, namespace));
    }

    pub(crate) fn has_name(&self, name: &str) -> bool {
        self.known.has_name(name) || self.invented.iter().any(|entry| entry.0 == name)
    }

    fn find<'i>(&self, iri: &'i str) -> Option<(usize, &'i str)> {
        let (namespace, local) = split(iri);
        self.known.find((namespace, local), iri).or_else(|| {
            let position = self
                .invented
                .iter()
                .position(|entry| entry.1 == namespace)?;
            is_plain(local).then_some((self.known.entries().len() + position, local))
        })
    }

    fn entry(&self, position: usize) -> (&str, &str) {
        match self.known.entries().get(position) {
            Some((name, namespace)) => (name, namespace),
            None => {
                let (name, namespace) = &self.invented[position - self.known.entries().len()];
                (name, namespace)
            }
        }
    }
}

/// The most telling word of a namespace: the last of its path, else the first of its host.
fn stem(namespace: &str) -> String {
    let after_scheme = namespace.split_once("://").map(|(_, rest)| rest);
    let (host, path) = after_scheme
        .and_then(|rest| rest.split_once('/'))
        .unwrap_or(("", namespace));
    let parts = path.rsplit(['/', '#', ':']).chain(host.split('.'));
    parts
        .filter_map(|part| part.split(|c: char| !c.is_ascii_alphabetic()).next())
        .filter(|word| (2..=16).contains(&word.len()))
        .map(str::to_ascii_lowercase)
        .find(|word| !GENERIC.contains(&word.as_str()) && !word.starts_with("xml"))
        .unwrap_or_else(|| "ns".to_owned())
}
