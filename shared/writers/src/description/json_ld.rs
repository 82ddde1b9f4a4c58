//! A description as JSON-LD with a context of its own.

use super::json_ld_terms::{Terms, is_keyword_type};
use super::outline::{Node, Outline, Shape, Statement};
use crate::Prefixes;
use crate::text::{json, push_all, push_line, push_numbered};

const INDENT: usize = 2;

pub(super) fn write<'a>(outline: &Outline<'a>, prefixes: &'a Prefixes) -> String {
    let mut writer = Writer {
        outline,
        terms: Terms::new(outline, prefixes),
        out: outline.buffer(),
    };
    let roots: Vec<_> = outline.roots().collect();
    if let [only] = roots[..] {
        writer.entries(only.subject, outline.statements_of(only), INDENT);
    } else {
        writer.out.push_str("\n  \"@graph\": ");
        writer.array(roots, INDENT, |writer, block, indent| {
            writer.node_object(block.subject, outline.statements_of(block), indent);
        });
    }
    let mut document = String::with_capacity(2048 + writer.out.len());
    document.push_str("{\n  \"@context\": ");
    writer.terms.push_context(&mut document);
    document + "," + &writer.out + "\n}\n"
}

struct Writer<'o, 'a> {
    outline: &'o Outline<'a>,
    terms: Terms<'a>,
    out: String,
}

impl<'a> Writer<'_, 'a> {
    fn node_object(&mut self, node: Node<'a>, statements: &[Statement<'a>], indent: usize) {
        self.out.push('{');
        self.entries(node, statements, indent + INDENT);
        if !statements.is_empty() {
            push_line(&mut self.out, indent);
        }
        self.out.push('}');
    }

    fn entries(&mut self, node: Node<'a>, statements: &[Statement<'a>], indent: usize) {
        let mut has_entry = self.has_id(node);
        if has_entry {
            push_line(&mut self.out, indent);
            self.out.push_str("\"@id\": ");
            self.id(node);
        }
        // A key may appear only once, so the order of the input is not relied on.
        let key = |statement: &Statement<'a>| {
            (!is_keyword_type(statement)).then_some(statement.predicate)
        };
        let mut sorted: Vec<_> = statements.iter().collect();
        sorted.sort_by_key(|statement| key(statement));
        for group in sorted.chunk_by(|a, b| key(a) == key(b)) {
            if std::mem::replace(&mut has_entry, true) {
                self.out.push(',');
            }
            push_line(&mut self.out, indent);
            let is_reference = self.key(key(group[0]));
            match group {
                [only] => self.value(only.object, is_reference, indent),
                _ => self.array(group, indent, |writer, statement, indent| {
                    writer.value(statement.object, is_reference, indent);
                }),
            }
        }
    }

    /// Writes the key for `predicate`, or `@type`; returns whether strings under it are references.
    fn key(&mut self, predicate: Option<&str>) -> bool {
        let Some(predicate) = predicate else {
            self.out.push_str("\"@type\": ");
            return true;
        };
        let property = self.terms.property(predicate);
        match property.term {
            Some(term) => push_all(&mut self.out, ["\"", term, "\""]),
            None => self.terms.push_iri(&mut self.out, predicate),
        }
        self.out.push_str(": ");
        property.is_reference
    }

    fn value(&mut self, node: Node<'a>, is_reference: bool, indent: usize) {
        let outline = self.outline;
        match node {
            Node::Literal(literal) => {
                json::push_literal(&mut self.out, literal, |out, iri| {
                    self.terms.push_iri(out, iri)
                });
            }
            Node::Blank(id) if outline.blanks[id].shape == Shape::Nested => {
                self.node_object(node, outline.statements_about(id), indent);
            }
            Node::Blank(id) if outline.blanks[id].shape == Shape::ListCell => {
                self.out.push_str("{ \"@list\": ");
                self.array(outline.members(id), indent, |writer, member, indent| {
                    writer.value(member, false, indent);
                });
                self.out.push_str(" }");
            }
            _ if is_reference => self.id(node),
            _ => {
                self.out.push_str("{ \"@id\": ");
                self.id(node);
                self.out.push_str(" }");
            }
        }
    }

    fn array<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        indent: usize,
        write: impl Fn(&mut Self, T, usize),
    ) {
        self.out.push('[');
        for (position, item) in items.into_iter().enumerate() {
            if position > 0 {
                self.out.push(',');
            }
            push_line(&mut self.out, indent + INDENT);
            write(self, item, indent + INDENT);
        }
        push_line(&mut self.out, indent);
        self.out.push(']');
    }

    fn has_id(&self, node: Node<'_>) -> bool {
        !matches!(node, Node::Blank(id) if self.outline.blanks[id].shape == Shape::Nested)
    }

    fn id(&mut self, node: Node<'_>) {
        if let Node::Iri(iri) = node {
            self.terms.push_iri(&mut self.out, iri);
        } else if let Node::Blank(id) = node
            && let Shape::Labelled(number) = self.outline.blanks[id].shape
        {
            push_numbered(&mut self.out, "\"_:b", number);
            self.out.push('"');
        }
    }
}
