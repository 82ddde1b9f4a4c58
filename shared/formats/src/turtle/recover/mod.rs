//! Reads Turtle and TriG that have faults, at the cost of only the triples that hold them.
//!
//! A bad term keeps its place in the grammar as the reason why it is bad, and each triple that uses
//! it is skipped. After a fault in the grammar itself, reading resumes at the next separator.

mod lookahead;
mod objects;

use super::lexer::{Kind, Lexer, Token};
use super::terms::{self, Reading, unexpected};
use super::{Rules, prologue::Prologue};
use crate::{Batch, ReadError, input::LineNumbers, parsed::Parsed};
use oxrdf::{BlankNode, GraphName, NamedNode, NamedOrBlankNode, QuadRef, Term};

/// The stack that one level of brackets takes, with room to spare in an unoptimised build.
pub(super) const STACK_PER_LEVEL: usize = 16 << 10;

pub(super) fn parse<B: Batch>(
    text: &str,
    first_line: u64,
    prologue: Prologue,
    rules: Rules<'_>,
) -> Result<Parsed<B>, ReadError> {
    let mut parser = Parser {
        text,
        lexer: Lexer::new(text),
        lines: LineNumbers::new(text, first_line),
        prologue,
        rules,
        graph: Ok(GraphName::DefaultGraph),
        is_in_graph: false,
        depth: 0,
        parsed: Parsed::new(rules.limits.expansion_of(text.len())),
    };
    parser.document()?;
    Ok(parser.parsed)
}

struct Parser<'a, B> {
    text: &'a str,
    lexer: Lexer<'a>,
    lines: LineNumbers<'a>,
    prologue: Prologue,
    rules: Rules<'a>,
    graph: Reading<GraphName>,
    is_in_graph: bool,
    depth: usize,
    parsed: Parsed<B>,
}

impl<'a, B: Batch> Parser<'a, B> {
    fn document(&mut self) -> Result<(), ReadError> {
        loop {
            let token = self.lexer.peek();
            match token.kind {
                Kind::End => return Ok(()),
                Kind::Directive => self.directive(),
                Kind::CloseBrace if self.is_in_graph => {
                    self.lexer.next_token();
                    (self.graph, self.is_in_graph) = (Ok(GraphName::DefaultGraph), false);
                }
                Kind::Dot | Kind::CloseBrace => {
                    self.lexer.next_token();
                    self.repair(token, format!("a stray '{}'", token.text));
                }
                _ => match self.graph_header() {
                    Some(name) => self.open_graph(token, name),
                    None => self.statement()?,
                },
            }
        }
    }

    fn directive(&mut self) {
        let keyword = self.lexer.next_token();
        let outcome = self.prologue.apply(keyword, &mut self.lexer);
        let has_dot = self.lexer.take(Kind::Dot).is_some();
        match outcome {
            Err(cause) => self.repair(keyword, cause),
            Ok(()) if has_dot == keyword.text.starts_with('@') => {}
            Ok(()) if has_dot => self.repair(keyword, format!("{} takes no '.'", keyword.text)),
            Ok(()) => self.repair(keyword, format!("a '.' is missing after {}", keyword.text)),
        }
    }

    /// Takes `GRAPH name {`, or a shorter form of it.
    fn graph_header(&mut self) -> Option<Reading<GraphName>> {
        let mut lexer = self.lexer.clone();
        if lexer.peek().is_graph_keyword() {
            lexer.next_token();
        }
        let name = lexer.next_token();
        if name.kind == Kind::OpenBracket {
            lexer.take(Kind::CloseBracket)?;
        }
        if name.kind != Kind::OpenBrace {
            lexer.take(Kind::OpenBrace)?;
        }
        self.lexer = lexer;
        Some(match name.kind {
            Kind::OpenBrace => Ok(GraphName::DefaultGraph),
            Kind::OpenBracket => Ok(BlankNode::default().into()),
            _ => terms::node(name, &self.prologue).map(Into::into),
        })
    }

    fn open_graph(&mut self, at: Token<'_>, name: Reading<GraphName>) {
        if self.is_in_graph {
            self.repair(at, "a '}' is missing before this graph");
        }
        self.is_in_graph = true;
        self.graph = match self.rules.graphs {
            true => name,
            false => Err("Turtle cannot hold graphs; read the input as TriG".to_owned()),
        };
    }

    fn statement(&mut self) -> Result<(), ReadError> {
        let first = self.lexer.peek();
        let mut subject = match first.kind {
            Kind::OpenBracket | Kind::OpenParenthesis => Ok(self.nested()?),
            _ => {
                self.lexer.next_token();
                let subject = terms::node(first, &self.prologue);
                self.note_missing_escapes(first, subject.is_ok());
                subject
            }
        };
        let next = self.lexer.peek();
        let stands_alone = first.kind == Kind::OpenBracket && objects::ends_a_list(next.kind);
        if !stands_alone {
            // If what follows is no predicate and object, it may be the rest of a damaged subject.
            let is_pair = lookahead::count_terms(&mut self.lexer.clone()).0 == 2;
            if subject.is_ok() && !is_pair && self.predicate(next).is_err() {
                subject = Err(unexpected(next, "a predicate"));
            }
            self.predicates(&subject)?;
        }
        // Otherwise the missing dot has been reported, and what follows starts something new.
        if self.lexer.take(Kind::Dot).is_none()
            && let Some(brace) = self.lexer.take(Kind::OpenBrace)
        {
            self.open_graph(
                brace,
                Err("these braces have no graph name of their own".into()),
            );
        }
        Ok(())
    }

    fn emit(
        &mut self,
        at: Token<'_>,
        subject: &Reading<NamedOrBlankNode>,
        predicate: &Reading<NamedNode>,
        object: &Reading<Term>,
    ) -> Result<(), ReadError> {
        match (subject, predicate, object, &self.graph) {
            (Ok(s), Ok(p), Ok(o), Ok(g)) => self.parsed.push(QuadRef::new(s, p, o, g)),
            (Err(cause), ..) | (_, Err(cause), ..) | (_, _, Err(cause), _) | (.., Err(cause)) => {
                self.parsed.faults.skip(self.lines.at(at.start), cause);
                Ok(())
            }
        }
    }

    fn repair(&mut self, at: Token<'_>, cause: impl Into<String>) {
        self.parsed.faults.repair(self.lines.at(at.start), cause);
    }

    fn note_missing_escapes(&mut self, token: Token<'a>, was_read: bool) {
        if was_read && terms::lacks_escapes(token) {
            let name = crate::error::excerpt(token.text);
            self.repair(
                token,
                format!("'{name}' has characters that a prefixed name cannot hold"),
            );
        }
    }
}
