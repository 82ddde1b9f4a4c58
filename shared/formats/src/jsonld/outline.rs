//! A quick pass over JSON for its depth and its top-level nodes. Validation is the parser's.

use super::growth::{Estimate, Growth};
use super::tokens::{Tokens, top_level_nodes};
use crate::{Limits, ReadError, input::LineNumbers};
use std::ops::Range;
use std::sync::Arc;

/// `oxjsonld` recurses for each level of nesting, and for each term that is defined by another.
/// These are its frames in an unoptimised build, with room to spare.
const STACK_PER_LEVEL: usize = 96 << 10;
const STACK_PER_TERM: usize = 8 << 10;
const MOST_TERMS: usize = 100_000;

pub(super) struct Outline {
    /// The members of the top-level array or `@graph`, if they can be parsed apart from each other.
    pub(super) nodes: Vec<Node>,
    pub(super) first_line: u64,
    /// Whether there is anything but brackets.
    pub(super) has_content: bool,
    pub(super) has_keywords: bool,
    pub(super) estimate: Arc<Estimate>,
    length: usize,
    depth: usize,
    /// The most keys in one `@context`.
    terms: usize,
}

pub(super) struct Node {
    pub(super) span: Range<usize>,
    pub(super) line: u64,
}

impl Outline {
    pub(super) fn of(text: &str, first_line: u64, limits: &Limits) -> Result<Self, ReadError> {
        let mut outline = Self {
            nodes: Vec::new(),
            first_line,
            has_content: false,
            has_keywords: false,
            estimate: Arc::default(),
            length: text.len(),
            depth: 0,
            terms: 0,
        };
        let mut lines = LineNumbers::new(text, first_line);
        outline
            .measure(text, limits)
            .map_err(|(error, at)| error.at_line(lines.at(at)))?;
        let spans = top_level_nodes(text).unwrap_or_default().into_iter();
        outline.nodes = spans
            .map(|span| Node {
                line: lines.at(span.start),
                span,
            })
            .collect();
        Ok(outline)
    }

    fn measure(&mut self, text: &str, limits: &Limits) -> Result<(), (ReadError, usize)> {
        let mut tokens = Tokens::new(text);
        let (mut depth, mut previous) = (0_usize, "");
        // The depth of the `@context` key being read, and the keys so far in its value.
        let mut context: Option<(usize, usize)> = None;
        let mut growth = Growth::default();
        while let Some(token) = tokens.next() {
            match token {
                "{" | "[" if depth == limits.nesting => {
                    return Err((limits.too_deep(), tokens.position));
                }
                "{" | "[" => depth += 1,
                "}" | "]" => depth = depth.saturating_sub(1),
                ":" => {
                    self.has_keywords |=
                        matches!(previous, "\"@context\"" | "\"@id\"" | "\"@graph\"");
                    // An escaped key may be `@context` too.
                    if previous == "\"@context\"" || previous.contains("\\u") {
                        context.get_or_insert((depth, 0));
                    }
                }
                _ => {}
            }
            self.has_content |= !matches!(token, "{" | "}" | "[" | "]");
            self.depth = self.depth.max(depth);
            context = match context {
                Some((outer, terms)) if token == ":" => Some((outer, terms + 1)),
                other => other.filter(|&(outer, _)| depth > outer),
            };
            self.terms = self.terms.max(context.map_or(0, |(_, terms)| terms));
            if self.terms > MOST_TERMS {
                return Err((
                    ReadError::limit("one context", MOST_TERMS, "keys"),
                    tokens.position,
                ));
            }
            growth.read(token);
            previous = token;
        }
        if depth > 0 {
            return Err((
                ReadError::cut_short("the JSON"),
                text.trim_ascii_end().len(),
            ));
        }
        self.estimate = Arc::new(growth.finish(text.len()));
        self.estimate
            .check(&Estimate::default(), limits)
            .map_err(|error| (error, 0))
    }

    pub(super) fn stack_bytes(&self) -> usize {
        self.depth
            .saturating_mul(STACK_PER_LEVEL)
            .saturating_add(self.terms * STACK_PER_TERM)
    }

    /// Where `nodes` lie in the text. No nodes stand for the whole document.
    pub(super) fn span_of(&self, nodes: &Range<usize>) -> Range<usize> {
        match &self.nodes[nodes.clone()] {
            [] => 0..self.length,
            [only] => only.span.clone(),
            [first, .., last] => first.span.start..last.span.end,
        }
    }

    /// The size of `nodes` with what surrounds all nodes.
    pub(super) fn size_of(&self, nodes: &Range<usize>) -> usize {
        self.length - self.span_of(&(0..self.nodes.len())).len() + self.span_of(nodes).len()
    }

    /// Runs of nodes of about `bytes` each, or larger if a large context has to be repeated.
    pub(super) fn parts(&self, bytes: usize) -> Vec<Range<usize>> {
        let surroundings = self.length - self.span_of(&(0..self.nodes.len())).len();
        let (mut parts, mut start) = (Vec::new(), 0);
        for end in 1..self.nodes.len() {
            if self.span_of(&(start..end)).len() >= bytes.max(surroundings) {
                parts.push(start..end);
                start = end;
            }
        }
        parts.push(start..self.nodes.len());
        parts
    }
}
