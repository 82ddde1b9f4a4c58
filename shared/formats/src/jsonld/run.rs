//! Runs `oxjsonld`, in whichever of its two modes is right for the text.
//!
//! Conformant, it drops bad and odd terms without a word. Lenient, it passes them on, but misses
//! some errors and takes keys that no context maps for properties.

use super::part::Document;
use crate::parsed::{Parsed, size};
use crate::{ReadError, batch::Discard, stack, term};
use oxjsonld::{JsonLdErrorCode as Code, JsonLdParser, JsonLdRemoteDocument, JsonLdSyntaxError};
use oxrdf::{BlankNodeRef, GraphName, Literal, NamedOrBlankNode, Quad, Term};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Default)]
pub(super) struct Run {
    /// Their terms are not checked.
    pub(super) quads: Vec<Quad>,
    pub(super) errors: Vec<JsonLdSyntaxError>,
}

impl Document<'_> {
    pub(super) fn run(&self, json: &str) -> Result<Run, ReadError> {
        let mut run = self.run_in_mode(json, true)?;
        let count = run.quads.len();
        run.quads
            .retain(|quad| quad.predicate.as_str().contains(':'));
        let has_unmapped_keys = run.quads.len() < count;
        // What lies below an unmapped key means nothing. But keeping it does less harm than losing
        // other statements unreported.
        let should_prune = has_unmapped_keys && !run.quads.iter().any(needs_leniency);
        if !should_prune && !self.reader.strict {
            return Ok(run);
        }
        let conformant = self.run_in_mode(json, false)?;
        if self.reader.strict && !conformant.errors.is_empty() {
            return Ok(conformant);
        }
        if should_prune && conformant.errors.iter().all(spoils_one_value) {
            run.quads.retain(|quad| term::check(quad.as_ref()).is_err());
            run.quads.extend(conformant.quads);
        }
        Ok(run)
    }

    /// Parses on a stack that is large enough, starting over if a remote context needs more.
    fn run_in_mode(&self, json: &str, lenient: bool) -> Result<Run, ReadError> {
        loop {
            let own = self.outline.stack_bytes();
            let total = own
                .saturating_add(self.contexts.stack_bytes())
                .max(stack::SPARE_BYTES);
            let outcome = stack::with_stack(total, || {
                // `oxjsonld` asserts things that some faulty documents make untrue.
                panic::catch_unwind(AssertUnwindSafe(|| {
                    self.run_here(json, lenient, total - own)
                }))
                .unwrap_or_else(|_| Err(ReadError::syntax("the JSON-LD cannot be processed")))
            });
            if self.contexts.stack_bytes() <= total - own {
                return outcome;
            }
        }
    }

    fn run_here(&self, json: &str, lenient: bool, context_stack: usize) -> Result<Run, ReadError> {
        let mut parser = if lenient {
            JsonLdParser::new().lenient()
        } else {
            JsonLdParser::new()
        };
        if let Some(base) = self.base {
            parser = parser
                .with_base_iri(base)
                .map_err(|it| ReadError::syntax(it.to_string()))?;
        }
        let failure = Arc::new(Mutex::new(None));
        let estimate = Arc::clone(&self.outline.estimate);
        let shared = AssertUnwindSafe((self.contexts.clone(), estimate, failure.clone()));
        let parser = parser
            .for_slice(json)
            .with_load_document_callback(move |url, _| {
                let (contexts, estimate, failure) = &*shared;
                let mut failure = failure.lock().unwrap_or_else(PoisonError::into_inner);
                match failure.is_none().then(|| contexts.get(url, estimate)) {
                    Some(Ok(context)) if contexts.stack_bytes() <= context_stack => {
                        return Ok(JsonLdRemoteDocument {
                            document: context.json,
                            document_url: context.url,
                        });
                    }
                    Some(Err(error)) => *failure = Some(error),
                    _ => {}
                }
                Err("not loaded".into())
            });

        let mut run = Run::default();
        let mut allowance = Parsed::<Discard>::new(self.reader.limits.expansion_of(json.len()));
        for outcome in parser {
            match outcome {
                Ok(quad) => {
                    allowance.spend(size(quad.as_ref()))?;
                    run.quads.push(quad);
                }
                Err(error) => {
                    let is_fatal = !spoils_one_value(&error);
                    run.errors.push(error);
                    if is_fatal {
                        break;
                    }
                }
            }
        }
        let failure = failure
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        failure.map_or(Ok(run), Err)
    }
}

/// Whether the conformant mode would drop `quad` though it is readable, or nodes below it.
fn needs_leniency(quad: &Quad) -> bool {
    let is_odd = |node: &oxrdf::BlankNode| BlankNodeRef::new(node.as_str()).is_err();
    let has_odd_object = match &quad.object {
        Term::BlankNode(node) => is_odd(node),
        Term::Literal(literal) => literal.language().is_some_and(|tag| {
            term::name::is_language_tag(tag)
                && Literal::new_language_tagged_literal("", tag).is_err()
        }),
        _ => false,
    };
    has_odd_object
        || matches!(&quad.subject, NamedOrBlankNode::BlankNode(node) if is_odd(node))
        || matches!(&quad.graph_name, GraphName::BlankNode(node) if is_odd(node))
        || !quad.object.is_literal() && !term::iri::is_valid(quad.predicate.as_str())
}

/// Whether the rest of the document still means what it says. After a fault in a context it may not.
#[rustfmt::skip]
pub(super) fn spoils_one_value(error: &JsonLdSyntaxError) -> bool {
    matches!(error.code(), Some(
        Code::InvalidIdValue | Code::InvalidTypeValue | Code::InvalidTypedValue
        | Code::InvalidValueObject | Code::InvalidValueObjectValue | Code::InvalidIndexValue
        | Code::InvalidLanguageTaggedString | Code::InvalidLanguageTaggedValue
        | Code::InvalidLanguageMapValue | Code::InvalidReversePropertyValue
        | Code::InvalidReverseValue | Code::InvalidIncludedValue | Code::InvalidSetOrListObject
    ))
}
