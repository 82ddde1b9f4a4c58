//! Predicate-object lists, and what nests in them.

use super::Parser;
use super::lookahead::{self, Shape};
use crate::turtle::lexer::{Kind, Token};
use crate::turtle::terms::{self, Reading, unexpected};
use crate::{Batch, ReadError};
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, Term};

/// What follows an object.
#[derive(PartialEq)]
enum Next {
    Object,
    Predicate,
    Nothing,
}

pub(super) fn ends_a_list(kind: Kind) -> bool {
    matches!(
        kind,
        Kind::Dot | Kind::End | Kind::Directive | Kind::OpenBrace | Kind::CloseBrace
    )
}

impl<'a, B: Batch> Parser<'a, B> {
    pub(super) fn predicates(
        &mut self,
        subject: &Reading<NamedOrBlankNode>,
    ) -> Result<(), ReadError> {
        loop {
            let token = self.lexer.peek();
            let predicate = self.predicate(token);
            if starts_a_plain_term(token.kind) {
                self.lexer.next_token();
                self.note_missing_escapes(token, predicate.is_ok());
            }
            let mut next = Next::Object;
            while next == Next::Object {
                let at = self.lexer.peek();
                let mut object = match at.kind {
                    // In a predicate's place it is no collection, but the rest of a name.
                    Kind::OpenParenthesis if at.start == token.start => Err(String::new()),
                    _ => self.object()?,
                };
                next = self.separator(at, &mut object);
                let at = if predicate.is_err() { token } else { at };
                self.emit(at, subject, &predicate, &object)?;
            }
            while next == Next::Predicate && self.lexer.take(Kind::Semicolon).is_some() {}
            if next == Next::Nothing || self.is_at_end_of_list() {
                return Ok(());
            }
        }
    }

    pub(super) fn predicate(&self, token: Token<'_>) -> Reading<NamedNode> {
        match token.kind {
            Kind::Word if token.text == "a" => Ok(rdf::TYPE.into_owned()),
            Kind::Iri | Kind::Word if token.text.contains([':', '<']) => {
                terms::iri(token, &self.prologue)
            }
            _ => Err(unexpected(token, "a predicate")),
        }
    }

    fn is_at_end_of_list(&self) -> bool {
        let kind = self.lexer.peek().kind;
        ends_a_list(kind) || kind == Kind::CloseBracket && self.depth > 0
    }

    fn object(&mut self) -> Result<Reading<Term>, ReadError> {
        let token = self.lexer.peek();
        if matches!(token.kind, Kind::OpenBracket | Kind::OpenParenthesis) {
            return Ok(Ok(self.nested()?.into()));
        }
        if !starts_a_plain_term(token.kind) {
            return Ok(Err(unexpected(token, "an object")));
        }
        self.lexer.next_token();
        if token.kind == Kind::Word && lookahead::name_runs_on(self.lexer.clone()) {
            self.lexer.next_token();
            return Ok(Err("a comma in a prefixed name is not escaped".to_owned()));
        }
        let object = terms::object(token, &mut self.lexer, &self.prologue);
        self.note_missing_escapes(token, object.is_ok());
        Ok(object)
    }

    /// Moves past the separator after an object. Anything before it spoils the object, which may
    /// be only the start of what was meant.
    fn separator(&mut self, object_start: Token<'_>, object: &mut Reading<Term>) -> Next {
        let mut brackets = 0_usize;
        loop {
            let token = self.lexer.peek();
            let gap = &self.text[self.lexer.position()..token.start];
            match token.kind {
                Kind::Comma if brackets == 0 => return self.pass(Next::Object),
                Kind::Semicolon if brackets == 0 => return self.pass(Next::Predicate),
                Kind::CloseBracket if brackets == 0 && self.depth > 0 => return Next::Nothing,
                Kind::Directive | Kind::OpenBrace if object.is_ok() => {
                    self.repair(object_start, "a '.' is missing after this statement");
                    return Next::Nothing;
                }
                kind if ends_a_list(kind) => return Next::Nothing,
                _ => {}
            }
            let shape = match gap.contains(['\n', '\r']) {
                true => lookahead::shape(self.lexer.clone()),
                false => Shape::Unclear,
            };
            // A `#` right after a quote is more likely the rest of the string than a comment.
            if object.is_ok() && (shape == Shape::Unclear || gap.starts_with('#')) {
                *object = Err(unexpected(token, "',', ';' or '.' after the object"));
            }
            let (next, missing) = match shape {
                Shape::Pair => (Next::Predicate, ';'),
                Shape::Statement => (Next::Nothing, '.'),
                Shape::Unclear => {
                    match self.lexer.next_token().kind {
                        Kind::OpenBracket => brackets += 1,
                        Kind::CloseBracket => brackets = brackets.saturating_sub(1),
                        _ => {}
                    }
                    continue;
                }
            };
            if object.is_ok() {
                self.repair(
                    object_start,
                    format!("a '{missing}' is missing after this object"),
                );
            }
            return next;
        }
    }

    fn pass(&mut self, next: Next) -> Next {
        self.lexer.next_token();
        next
    }

    /// Reads `[ … ]` or `( … )`.
    pub(super) fn nested(&mut self) -> Result<NamedOrBlankNode, ReadError> {
        let open = self.lexer.next_token();
        self.depth += 1;
        if self.depth > self.rules.limits.nesting {
            return Err(self
                .rules
                .limits
                .too_deep()
                .at_line(self.lines.at(open.start)));
        }
        let (node, close) = if open.kind == Kind::OpenBracket {
            let node = NamedOrBlankNode::from(BlankNode::default());
            if !self.is_at_end_of_list() {
                self.predicates(&Ok(node.clone()))?;
            }
            (node, Kind::CloseBracket)
        } else {
            (self.collection()?, Kind::CloseParenthesis)
        };
        self.depth -= 1;
        if self.lexer.take(close).is_none() {
            self.repair(open, format!("this '{}' is not closed", open.text));
        }
        Ok(node)
    }

    /// An unreadable member leaves its cell without `rdf:first`, so the others keep their places.
    fn collection(&mut self) -> Result<NamedOrBlankNode, ReadError> {
        let (first, rest) = (Ok(rdf::FIRST.into_owned()), Ok(rdf::REST.into_owned()));
        let head = self.next_cell();
        let mut cell = head.clone();
        while cell.is_blank_node() {
            let (at, subject) = (self.lexer.peek(), Ok(cell));
            let member = self.object()?;
            self.emit(at, &subject, &first, &member)?;
            cell = self.next_cell();
            self.emit(at, &subject, &rest, &Ok(cell.clone().into()))?;
        }
        Ok(head)
    }

    fn next_cell(&mut self) -> NamedOrBlankNode {
        while let Some(comma) = self.lexer.take(Kind::Comma) {
            self.repair(comma, "the members of a collection take no commas");
        }
        match self.lexer.peek().kind {
            Kind::OpenBracket | Kind::OpenParenthesis => BlankNode::default().into(),
            kind if starts_a_plain_term(kind) => BlankNode::default().into(),
            _ => rdf::NIL.into(),
        }
    }
}

fn starts_a_plain_term(kind: Kind) -> bool {
    matches!(
        kind,
        Kind::Iri | Kind::Word | Kind::String | Kind::Number | Kind::Broken
    )
}
