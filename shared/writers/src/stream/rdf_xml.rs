//! A stream as RDF/XML.

use std::borrow::Cow;

use oxrdf::{NamedOrBlankNode, TermRef, TripleRef};

use crate::namespaces::Namespaces;
use crate::text::push_label;
use crate::text::xml::{self, Tag};
use crate::{Error, Prefixes};

pub(super) struct Encoder {
    namespaces: Namespaces<'static>,
    subject: Option<NamedOrBlankNode>,
}

impl Encoder {
    pub(super) fn start(out: &mut String, prefixes: &Prefixes) -> Self {
        xml::push_prologue(out, |declare| {
            for (name, namespace) in prefixes.entries() {
                declare(name, namespace);
            }
        });
        Self {
            namespaces: Namespaces::new(Cow::Owned(prefixes.clone())),
            subject: None,
        }
    }

    pub(super) fn write(&mut self, out: &mut String, triple: TripleRef<'_>) -> Result<(), Error> {
        xml::check(triple)?;
        if (self.subject.as_ref()).is_none_or(|open| open.as_ref() != triple.subject) {
            self.close(out);
            out.push_str("\n  <rdf:Description");
            identify(out, triple.subject.into(), "rdf:about");
            out.push('>');
            self.subject = Some(triple.subject.into_owned());
        }
        out.push_str("\n    ");
        let tag = Tag::open(out, triple.predicate.as_str(), &mut self.namespaces)
            .expect("the predicate was checked");
        if let TermRef::Literal(literal) = triple.object {
            tag.close_with(out, literal);
        } else {
            identify(out, triple.object, "rdf:resource");
            out.push_str("/>");
        }
        Ok(())
    }

    pub(super) fn finish(&mut self, out: &mut String) {
        self.close(out);
        out.push_str(xml::EPILOGUE);
    }

    fn close(&mut self, out: &mut String) {
        if self.subject.take().is_some() {
            out.push_str("\n  </rdf:Description>");
        }
    }
}

fn identify(out: &mut String, node: TermRef<'_>, iri_attribute: &str) {
    if let TermRef::NamedNode(iri) = node {
        xml::push_attribute(out, iri_attribute, iri.as_str());
    } else if let TermRef::BlankNode(node) = node {
        // An NCName cannot start with a digit.
        out.push_str(" rdf:nodeID=\"b");
        push_label(out, node.as_str());
        out.push('"');
    }
}
