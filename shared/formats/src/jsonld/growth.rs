//! Estimates the text of a document's terms, since `oxjsonld` spells out a whole node before it
//! gives any of its statements.

use crate::parsed::too_much_expansion;
use crate::{Limits, ReadError};
use std::collections::{HashMap, HashSet};

/// What is known of a document, or of the remote contexts that it uses.
#[derive(Default)]
pub(super) struct Estimate {
    length: usize,
    items: usize,
    /// What is repeated if `@id` has no unusual alias, and if any string may be one.
    repeated: [usize; 2],
    has_id_alias: bool,
    longest_definition: usize,
    /// The terms that are defined by extending another, with what they add to it.
    extensions: HashMap<String, usize>,
    extended: HashSet<String>,
}

impl Estimate {
    pub(super) fn add_context(&mut self, context: &Self) {
        self.length += context.length;
        self.items += context.items;
        self.has_id_alias |= context.has_id_alias;
        self.longest_definition = self.longest_definition.max(context.longest_definition);
        for (term, bytes) in &context.extensions {
            self.extend(term, *bytes);
        }
        self.extended.extend(context.extended.iter().cloned());
    }

    /// Refuses a document that would come to too much if these contexts were written into it.
    pub(super) fn check(&self, contexts: &Self, limits: &Limits) -> Result<(), ReadError> {
        let both = [self, contexts];
        let mut extended = both.into_iter().flat_map(|each| &each.extended);
        let has_escapes = extended.any(|term| term.contains('\\'));
        let mut stem = self.longest_definition.max(contexts.longest_definition);
        for (term, &bytes) in both.into_iter().flat_map(|each| &each.extensions) {
            let is_extended = both.iter().any(|each| each.extended.contains(term));
            if has_escapes || is_extended || term.contains(['\\', '@']) {
                stem += bytes;
            }
        }
        let alias = usize::from(self.has_id_alias || contexts.has_id_alias);
        let bytes = stem
            .saturating_mul(self.items + contexts.items)
            .saturating_add(self.repeated[alias]);
        let most_bytes = limits.expansion_of(self.length + contexts.length);
        if bytes > most_bytes {
            return Err(too_much_expansion(most_bytes));
        }
        Ok(())
    }

    fn extend(&mut self, term: &str, bytes: usize) {
        *self.extensions.entry(term.to_owned()).or_default() += bytes;
    }
}

/// An open object or array.
#[derive(Default)]
struct Level<'a> {
    /// The key that it is the value of, and the last such that is no keyword.
    key: &'a str,
    term: &'a str,
    is_in_context: bool,
    /// The keys and values below it, each of which may repeat its key and its `@id`.
    items: usize,
    id_bytes: usize,
    longest_string: usize,
}

/// Takes the tokens of a document in order.
#[derive(Default)]
pub(super) struct Growth<'a> {
    levels: Vec<Level<'a>>,
    previous: &'a str,
    /// The key whose value comes next.
    key: &'a str,
    estimate: Estimate,
}

impl<'a> Growth<'a> {
    pub(super) fn read(&mut self, token: &'a str) {
        match token {
            ":" => self.key = self.previous.trim_matches('"'),
            "," => self.key = "",
            "{" | "[" => {
                let level = Level {
                    key: self.key,
                    term: self.term(),
                    is_in_context: self.is_in_context() || may_be(self.key, "@context"),
                    ..Level::default()
                };
                self.levels.push(level);
                self.key = "";
            }
            "}" | "]" => self.close(),
            _ => self.item(token),
        }
        self.previous = token;
    }

    /// Ends a text of so many bytes.
    pub(super) fn finish(self, length: usize) -> Estimate {
        Estimate {
            length,
            ..self.estimate
        }
    }

    fn is_in_context(&self) -> bool {
        self.levels.last().is_some_and(|level| level.is_in_context)
    }

    fn term(&self) -> &'a str {
        match self.levels.last() {
            Some(level) if self.key.is_empty() || self.key.starts_with('@') => level.term,
            _ => self.key,
        }
    }

    fn item(&mut self, token: &'a str) {
        self.estimate.items += 1;
        let is_value = self.previous == ":" && token.starts_with('"');
        if is_value && self.is_in_context() {
            self.define(token.trim_matches('"'));
        }
        let Some(level) = self.levels.last_mut() else {
            return;
        };
        level.items += 1;
        if is_value {
            level.longest_string = level.longest_string.max(token.len());
            if self.key == "id" || may_be(self.key, "@id") {
                level.id_bytes = level.id_bytes.max(token.len());
            }
        }
    }

    fn define(&mut self, value: &'a str) {
        let term = self.term();
        self.estimate.longest_definition = self.estimate.longest_definition.max(value.len());
        self.estimate.has_id_alias |=
            may_be(value, "@id") && term != "id" && !matches!(self.key, "@type" | "@container");
        let (prefix, suffix) = value.split_once(':').unwrap_or((value, ""));
        if suffix.starts_with("//") || suffix.starts_with(r"\/\/") {
            return;
        }
        self.estimate.extended.insert(prefix.to_owned());
        // These may be relative to those of the context before.
        if may_be(self.key, "@vocab") || may_be(self.key, "@base") {
            self.estimate.extend(self.key, value.len());
        } else if !suffix.is_empty() {
            self.estimate.extend(term, suffix.len());
        }
    }

    fn close(&mut self) {
        let Some(level) = self.levels.pop() else {
            return;
        };
        let ids = [level.id_bytes, level.longest_string];
        for (repeated, id_bytes) in self.estimate.repeated.iter_mut().zip(ids) {
            let bytes = (level.key.len() + id_bytes).saturating_mul(level.items);
            *repeated = repeated.saturating_add(bytes);
        }
        if let Some(outer) = self.levels.last_mut() {
            outer.items += level.items + 1;
        }
    }
}

/// A keyword can be spelt with escapes.
fn may_be(text: &str, keyword: &str) -> bool {
    let escapes_letter = || {
        let mut escapes = text.split("\\u00").skip(1);
        escapes.any(|digits| digits.starts_with(['4', '6', '7']))
    };
    text == keyword || (text.len() <= 6 * keyword.len() && escapes_letter())
}
