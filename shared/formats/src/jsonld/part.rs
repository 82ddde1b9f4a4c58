//! Runs `oxjsonld` on some of a document's nodes.

use super::{contexts::Contexts, outline::Outline, places::Places};
use crate::input::LineNumbers;
use crate::parsed::{Effect, Fault, Parsed, size};
use crate::term::{self, name::portable_label};
use crate::{Batch, ErrorKind, ReadError, Reader, stack};
use oxjsonld::{JsonLdErrorCode as Code, JsonLdParser, JsonLdRemoteDocument, JsonLdSyntaxError};
use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};
use std::{borrow::Cow, ops::Range};

/// How often a part is halved to find the nodes that its errors are in.
const MOST_HALVINGS: usize = 64;

pub(super) struct Document<'a> {
    pub(super) reader: &'a Reader,
    pub(super) text: &'a str,
    pub(super) outline: &'a Outline,
    pub(super) base: Option<&'a str>,
    pub(super) contexts: &'a Contexts,
}

#[derive(Default)]
struct Run {
    quads: Vec<Quad>,
    errors: Vec<JsonLdSyntaxError>,
}

impl Document<'_> {
    pub(super) fn parse<B: Batch>(
        &self,
        nodes: Range<usize>,
        parsed: &mut Parsed<B>,
    ) -> Result<(), ReadError> {
        let (mut pending, mut halvings) = (vec![nodes], 0);
        while let Some(nodes) = pending.pop() {
            let json = self.json_of(&nodes);
            // Only when lenient does `oxjsonld` pass on bad terms, but then it misses some errors.
            let mut run = self.run(&json, true)?;
            if self.reader.strict && run.errors.is_empty() {
                run.errors = self.run(&json, false)?.errors;
            }
            if let Some(error) = run.errors.iter().find(|error| !spoils_one_value(error)) {
                return Err(self.refusal(error, &nodes));
            }
            if !run.errors.is_empty() && nodes.len() > 1 && halvings < MOST_HALVINGS {
                let middle = nodes.start + nodes.len() / 2;
                pending.extend([middle..nodes.end, nodes.start..middle]);
                halvings += 1;
            } else {
                self.deliver(run, &nodes, parsed)?;
            }
        }
        Ok(())
    }

    fn json_of(&self, nodes: &Range<usize>) -> Cow<'_, str> {
        let all = 0..self.outline.nodes.len();
        if *nodes == all {
            return self.text.into();
        }
        let (all, own) = (self.outline.span_of(&all), self.outline.span_of(nodes));
        [
            &self.text[..all.start],
            &self.text[own],
            &self.text[all.end..],
        ]
        .concat()
        .into()
    }

    fn line_of(&self, nodes: &Range<usize>) -> u64 {
        self.outline
            .nodes
            .get(nodes.start)
            .map_or(self.outline.first_line, |node| node.line)
    }

    /// Parses on a stack that is large enough, starting over if a remote context needs more.
    fn run(&self, json: &str, lenient: bool) -> Result<Run, ReadError> {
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
        let shared = AssertUnwindSafe((self.contexts.clone(), failure.clone()));
        let parser = parser
            .for_slice(json)
            .with_load_document_callback(move |url, _| {
                let (contexts, failure) = &*shared;
                let mut failure = failure.lock().unwrap_or_else(PoisonError::into_inner);
                match failure.is_none().then(|| contexts.get(url)) {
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
        let mut allowance = Parsed::<Vec<Quad>>::new(self.reader.limits.expansion_of(json.len()));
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

    fn refusal(&self, error: &JsonLdSyntaxError, nodes: &Range<usize>) -> ReadError {
        let kind = match error.code() {
            Some(Code::LoadingRemoteContextFailed | Code::InvalidRemoteContext) => {
                ErrorKind::Context
            }
            Some(Code::ContextOverflow) => ErrorKind::Limit,
            _ => ErrorKind::Syntax,
        };
        let mut lines = LineNumbers::new(self.text, self.outline.first_line);
        let Some(place) = error.location().map(|range| range.start) else {
            let line = self
                .text
                .find("\"@context\"")
                .map(|offset| lines.at(offset));
            return ReadError::new(kind, error.to_string()).at_line(line);
        };
        // The offset is into the part, which lacks the nodes before and after its own.
        let all = self.outline.span_of(&(0..self.outline.nodes.len()));
        let own = self.outline.span_of(nodes);
        let offset = match place.offset as usize {
            offset if offset < all.start => offset,
            offset if offset < all.start + own.len() => offset + own.start - all.start,
            offset => offset + all.len() - own.len(),
        };
        let message = error.to_string();
        let cause = message
            .split_once(": ")
            .map_or(&*message, |(_, cause)| cause);
        ReadError::new(kind, format!("invalid JSON: {cause}")).at_line(lines.at(offset))
    }

    fn deliver<B: Batch>(
        &self,
        run: Run,
        nodes: &Range<usize>,
        parsed: &mut Parsed<B>,
    ) -> Result<(), ReadError> {
        let first_line = self.line_of(nodes);
        let mut places = Places::new(&self.text[self.outline.span_of(nodes)], first_line);
        for error in run.errors {
            parsed.faults.skip(first_line, error.to_string());
        }
        for mut quad in run.quads {
            relabel(&mut quad);
            match term::check(quad.as_ref()) {
                Ok(()) => parsed.push(quad.as_ref())?,
                Err(bad) => {
                    let is_object = matches!(&quad.object, Term::NamedNode(iri) if iri == bad.text);
                    let repeats =
                        !is_object && quad.predicate != bad.text && bad.text.contains(':');
                    let line = places.line_of(bad.text, repeats).unwrap_or(first_line);
                    parsed
                        .faults
                        .add(Fault::new(Effect::Dropped, line, bad.cause));
                }
            }
        }
        Ok(())
    }
}

/// Whether the rest of the document still means what it says. After a fault in a context it may not.
#[rustfmt::skip]
fn spoils_one_value(error: &JsonLdSyntaxError) -> bool {
    matches!(error.code(), Some(
        Code::InvalidIdValue | Code::InvalidTypeValue | Code::InvalidTypedValue
        | Code::InvalidValueObject | Code::InvalidValueObjectValue | Code::InvalidIndexValue
        | Code::InvalidLanguageTaggedString | Code::InvalidLanguageTaggedValue
        | Code::InvalidLanguageMapValue | Code::InvalidReversePropertyValue
        | Code::InvalidReverseValue | Code::InvalidIncludedValue | Code::InvalidSetOrListObject
    ))
}

/// JSON-LD allows any string as a blank node's identifier, and language tags in any case.
fn relabel(quad: &mut Quad) {
    let mend = |node: &mut BlankNode| {
        if let Cow::Owned(label) = portable_label(node.as_str()) {
            *node = BlankNode::new_unchecked(label);
        }
    };
    if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
        mend(node);
    }
    if let GraphName::BlankNode(node) = &mut quad.graph_name {
        mend(node);
    }
    match &mut quad.object {
        Term::BlankNode(node) => mend(node),
        Term::Literal(literal) => {
            if let Some(tag) = literal.language()
                && tag.bytes().any(|byte| byte.is_ascii_uppercase())
                && term::name::is_language_tag(tag)
            {
                let tag = tag.to_ascii_lowercase();
                *literal =
                    oxrdf::Literal::new_language_tagged_literal_unchecked(literal.value(), tag);
            }
        }
        _ => {}
    }
}
