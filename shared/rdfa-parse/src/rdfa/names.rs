//! Turns attribute values into IRIs and blank nodes (RDFa Core 1.1, section 7.4).

use std::collections::HashMap;
use std::rc::Rc;

use oxiri::{Iri, IriParseError};

use super::bindings::{Bindings, is_name};
use super::initial_context;
use super::output::Value;
use crate::HostLanguage;
use crate::error::Fault;
use crate::limits::Budget;
use crate::reference::{has_scheme, resolve};

/// What an element inherits whether or not it takes part in a statement.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub(super) base: Rc<Iri<String>>,
    pub(super) vocabulary: Option<Rc<str>>,
    pub(super) language: Option<&'a str>,
}

pub(super) struct Names<'a> {
    pub(super) bindings: Bindings<'a>,
    pub(super) scope: Scope<'a>,
    /// The line of the current element.
    pub(super) line: u64,
    labels: HashMap<&'a str, Value>,
    blank_nodes: u64,
    host: HostLanguage,
    location: &'a Iri<String>,
    budget: &'a Budget,
}

impl<'a> Names<'a> {
    pub(super) fn new(
        host: HostLanguage,
        location: &'a Iri<String>,
        base: &Iri<String>,
        budget: &'a Budget,
    ) -> Self {
        Self {
            bindings: Bindings::default(),
            scope: Scope {
                base: Rc::new(base.clone()),
                vocabulary: None,
                language: None,
            },
            line: 1,
            labels: HashMap::new(),
            blank_nodes: 0,
            host,
            location,
            budget,
        }
    }

    pub(super) fn blank_node(&mut self) -> Value {
        self.blank_nodes += 1;
        Value::Blank(self.blank_nodes)
    }

    /// The value of `href`, `src` or `vocab`.
    pub(super) fn iri(&self, reference: &str) -> Result<Value, Fault> {
        self.resolve(&self.scope.base, reference)
    }

    /// The value of `about` or `resource`; `None` for a safe CURIE that means nothing.
    pub(super) fn resource(&mut self, text: &'a str) -> Result<Option<Value>, Fault> {
        let text = text.trim_ascii();
        if let Some(curie) = text
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
        {
            return self.curie(curie);
        }
        match self.curie(text)? {
            Some(value) => Ok(Some(value)),
            None => self.iri(text).map(Some),
        }
    }

    /// One token of `typeof` or `datatype`; `None` for a term that means nothing.
    pub(super) fn name(&mut self, token: &'a str) -> Result<Option<Value>, Fault> {
        if !token.contains(':') {
            return self.term(token);
        }
        Ok(Some(match self.curie(token)? {
            Some(value) => value,
            None => self.checked(token, Iri::parse(token.to_owned())),
        }))
    }

    /// The tokens of `property`, `rel` or `rev`. A blank node cannot be a predicate.
    pub(super) fn predicates(
        &mut self,
        list: Option<&'a str>,
        ignore_terms: bool,
    ) -> Result<Vec<Value>, Fault> {
        let mut predicates = Vec::new();
        for token in list.unwrap_or_default().split_ascii_whitespace() {
            if !token.starts_with("_:") && (token.contains(':') || !ignore_terms) {
                predicates.extend(self.name(token)?);
            }
        }
        Ok(predicates)
    }

    fn term(&self, term: &str) -> Result<Option<Value>, Fault> {
        if !is_name(term, "/") {
            return Ok(None);
        }
        if let Some(vocabulary) = &self.scope.vocabulary {
            return self.join(vocabulary, term).map(Some);
        }
        let term = term.to_ascii_lowercase();
        initial_context::term_namespace(&term, self.host)
            .map(|namespace| self.join(namespace, &term))
            .transpose()
    }

    fn curie(&mut self, text: &'a str) -> Result<Option<Value>, Fault> {
        match text.split_once(':') {
            Some(("_", label)) => {
                let fresh = self.blank_node();
                Ok(Some(self.labels.entry(label).or_insert(fresh).clone()))
            }
            // The grammar rules out `//`, so that no prefix can capture an `http://` IRI.
            Some((prefix, local)) if !local.starts_with("//") => {
                let namespace = self.bindings.prefix(prefix);
                namespace.map(|iri| self.join(iri, local)).transpose()
            }
            _ => Ok(None),
        }
    }

    fn join(&self, namespace: &str, local: &str) -> Result<Value, Fault> {
        // RDFa leaves a relative namespace unresolved, so `<base>` has no bearing on it.
        self.resolve(self.location, &[namespace, local].concat())
    }

    fn resolve(&self, base: &Iri<String>, reference: &str) -> Result<Value, Fault> {
        let inherited = if has_scheme(reference) { 0 } else { base.len() };
        self.budget.spend(inherited + reference.len())?;
        Ok(self.checked(reference, resolve(base, reference)))
    }

    fn checked(&self, written: &str, parsed: Result<Iri<String>, IriParseError>) -> Value {
        match parsed {
            Ok(iri) => Value::Iri(iri.as_str().into()),
            Err(cause) => {
                let shown = &written[..written.floor_char_boundary(200)];
                Value::Invalid {
                    line: self.line,
                    cause: format!("invalid IRI {shown:?}: {cause}").into(),
                }
            }
        }
    }
}
