//! The prefixes and XML namespaces in scope (step 3).

use std::collections::BTreeMap;

use super::initial_context;
use crate::HostLanguage;
use crate::markup::Element;

#[derive(Default)]
pub(super) struct Bindings<'a> {
    /// CURIE prefixes, in lower case.
    prefixes: Scoped<'a>,
    /// XML namespaces, by the name of the attribute that declares them.
    namespaces: Scoped<'a>,
}

impl<'a> Bindings<'a> {
    pub(super) fn enter(&mut self, element: &'a Element, host: HostLanguage) {
        self.prefixes.enter();
        self.namespaces.enter();
        for (name, iri) in element.attributes() {
            let prefix = name.strip_prefix("xmlns:");
            if prefix.is_some() || name == "xmlns" {
                self.namespaces.bind(name.to_owned(), iri);
            }
            if let Some(prefix) = prefix.filter(|_| !iri.is_empty()) {
                self.bind_prefix(prefix, iri.trim_ascii());
            }
        }
        let declarations = element.attribute("prefix").unwrap_or_default();
        let mut tokens = declarations.split_ascii_whitespace();
        while let Some(token) = tokens.next() {
            if let Some(prefix) = token.strip_suffix(':')
                && let Some(iri) = tokens.next()
            {
                // The conformance suite lets XHTML 1, and no other host, rebind the empty prefix.
                if prefix.is_empty() && host == HostLanguage::Xhtml1 {
                    self.prefixes.bind(String::new(), iri);
                } else {
                    self.bind_prefix(prefix, iri);
                }
            }
        }
    }

    pub(super) fn leave(&mut self) {
        self.prefixes.leave();
        self.namespaces.leave();
    }

    fn bind_prefix(&mut self, prefix: &str, iri: &'a str) {
        if prefix != "_" && is_name(prefix, "") {
            self.prefixes.bind(prefix.to_lowercase(), iri);
        }
    }

    pub(super) fn prefix(&self, prefix: &str) -> Option<&'a str> {
        let prefix = prefix.to_lowercase();
        let declared = self.prefixes.current.get(&prefix).copied();
        declared.or_else(|| initial_context::prefix(&prefix))
    }

    /// The `xmlns` attributes that keep everything in scope meaningful inside an XML literal.
    pub(super) fn declarations(&self) -> Vec<(String, &'a str)> {
        let prefixes = self.prefixes.current.iter();
        let mut all: BTreeMap<_, _> = prefixes
            .filter(|(prefix, _)| !matches!(prefix.as_str(), "" | "xml" | "xmlns"))
            .map(|(prefix, iri)| (format!("xmlns:{prefix}"), *iri))
            .collect();
        all.extend(self.namespaces.current.clone());
        all.into_iter().collect()
    }
}

/// Whether `text` is an NCName, if it may also hold the characters of `extra` after the first.
pub(super) fn is_name(text: &str, extra: &str) -> bool {
    let starts = |c: char| c.is_ascii_alphabetic() || c == '_' || c >= '\u{c0}';
    let continues = |c: char| starts(c) || matches!(c, '0'..='9' | '-' | '.' | '\u{b7}');
    text.starts_with(starts) && text.chars().all(|c| continues(c) || extra.contains(c))
}

/// A map whose changes are undone on leaving the element that made them, so that no element
/// pays for what its ancestors declared.
#[derive(Default)]
struct Scoped<'a> {
    current: BTreeMap<String, &'a str>,
    shadowed: Vec<(String, Option<&'a str>)>,
    marks: Vec<usize>,
}

impl<'a> Scoped<'a> {
    fn enter(&mut self) {
        self.marks.push(self.shadowed.len());
    }

    fn bind(&mut self, name: String, iri: &'a str) {
        let before = self.current.insert(name.clone(), iri);
        self.shadowed.push((name, before));
    }

    fn leave(&mut self) {
        let mark = self.marks.pop().unwrap_or_default();
        for (name, before) in self.shadowed.drain(mark..).rev() {
            match before {
                Some(iri) => self.current.insert(name, iri),
                None => self.current.remove(&name),
            };
        }
    }
}
