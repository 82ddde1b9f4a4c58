//! A description as RDF/XML.

use super::outline::{Node, Outline, Shape, Statement};
use crate::Prefixes;
use crate::namespaces::Namespaces;
use crate::text::xml::{self, Tag};
use crate::text::{push_line, push_numbered};

const INDENT: usize = 2;

/// Every statement must have passed [`xml::check`].
pub(super) fn write<'a>(outline: &Outline<'a>, prefixes: &'a Prefixes) -> String {
    let mut writer = Writer {
        outline,
        namespaces: outline.namespaces(prefixes),
        out: outline.buffer(),
    };
    for block in outline.roots() {
        writer.node_element(block.subject, outline.statements_of(block), INDENT);
    }
    let mut document = String::with_capacity(1024 + writer.out.len());
    xml::push_prologue(&mut document, |declare| writer.namespaces.declare(declare));
    document + &writer.out + xml::EPILOGUE
}

struct Writer<'o, 'a> {
    outline: &'o Outline<'a>,
    namespaces: Namespaces<'a>,
    out: String,
}

impl<'a> Writer<'_, 'a> {
    fn node_element(&mut self, node: Node<'a>, statements: &[Statement<'a>], indent: usize) {
        push_line(&mut self.out, indent);
        let (tag, statements) = if let [first, rest @ ..] = statements
            && first.is_type()
            && let Node::Iri(class) = first.object
            && let Some(tag) = Tag::open(&mut self.out, class, &mut self.namespaces)
        {
            (tag, rest)
        } else {
            (Tag::open_description(&mut self.out), statements)
        };
        self.identify(node, "rdf:about");
        if statements.is_empty() {
            return self.out.push_str("/>");
        }
        self.out.push('>');
        for statement in statements {
            self.property_element(statement, indent + INDENT);
        }
        push_line(&mut self.out, indent);
        tag.close(&mut self.out);
    }

    fn property_element(&mut self, statement: &Statement<'a>, indent: usize) {
        let outline = self.outline;
        push_line(&mut self.out, indent);
        let tag = Tag::open(&mut self.out, statement.predicate, &mut self.namespaces)
            .expect("the predicate was checked");
        match statement.object {
            Node::Literal(literal) => return tag.close_with(&mut self.out, literal),
            Node::Blank(id) if outline.blanks[id].shape == Shape::Nested => {
                self.out.push('>');
                self.inner_node(statement.object, indent + INDENT);
            }
            Node::Blank(id) if outline.blanks[id].shape == Shape::ListCell => {
                self.out.push_str(" rdf:parseType=\"Collection\">");
                for member in outline.members(id) {
                    self.inner_node(member, indent + INDENT);
                }
            }
            reference => {
                self.identify(reference, "rdf:resource");
                return self.out.push_str("/>");
            }
        }
        push_line(&mut self.out, indent);
        tag.close(&mut self.out);
    }

    fn inner_node(&mut self, node: Node<'a>, indent: usize) {
        let statements = match node {
            Node::Blank(id) if self.outline.blanks[id].shape == Shape::Nested => {
                self.outline.statements_about(id)
            }
            _ => &[],
        };
        self.node_element(node, statements, indent);
    }

    fn identify(&mut self, node: Node<'_>, iri_attribute: &str) {
        if let Node::Iri(iri) = node {
            xml::push_attribute(&mut self.out, iri_attribute, iri);
        } else if let Node::Blank(id) = node
            && let Shape::Labelled(number) = self.outline.blanks[id].shape
        {
            push_numbered(&mut self.out, " rdf:nodeID=\"b", number);
            self.out.push('"');
        }
    }
}
