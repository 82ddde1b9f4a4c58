//! Parses some of a document's nodes, and places their faults.

use super::run::{Run, spoils_one_value};
use super::{contexts::Contexts, outline::Outline, places::Places, tokens::Tokens};
use crate::input::LineNumbers;
use crate::parsed::{Effect, Fault, Parsed};
use crate::term::{self, name::portable_label};
use crate::{Batch, ErrorKind, ReadError, Reader};
use oxjsonld::{JsonLdErrorCode as Code, JsonLdSyntaxError};
use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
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

impl Document<'_> {
    pub(super) fn parse<B: Batch>(
        &self,
        nodes: Range<usize>,
        parsed: &mut Parsed<B>,
    ) -> Result<(), ReadError> {
        let (mut pending, mut halvings) = (vec![nodes], 0);
        while let Some(nodes) = pending.pop() {
            let json = self.json_of(&nodes);
            self.check_size(&json)
                .map_err(|error| error.at_line(self.line_of(&nodes)))?;
            let run = self.run(&json)?;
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

    /// `oxjsonld` holds every token of a node in memory, at many times the size of a short one.
    fn check_size(&self, json: &str) -> Result<(), ReadError> {
        let most_bytes = self.reader.limits.statement_bytes;
        let most_tokens = most_bytes / 8;
        if json.len() > most_bytes {
            return Err(ReadError::limit("one top-level node", most_bytes, "bytes"));
        }
        if json.len() > most_tokens && Tokens::new(json).count() > most_tokens {
            return Err(ReadError::limit(
                "one top-level node",
                most_tokens,
                "tokens",
            ));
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
