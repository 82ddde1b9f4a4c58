//! Turns triples into what the template shows.

use foldhash::{HashMap, HashSet};
use lodeway_cache::{TooLong, View};
use lodeway_lookup::Labeller;
use lodeway_store::document_key;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};

use super::{Request, markup};
use crate::{Site, base};

/// What a node is called on the page.
#[derive(Clone)]
pub(super) struct Name {
    pub(super) text: String,
    /// Empty if it is in no language.
    pub(super) language: String,
}

/// A node as the page shows it.
#[derive(Clone)]
pub(super) struct Node {
    /// For RDFa.
    pub(super) reference: String,
    pub(super) name: Name,
    /// `None` for an IRI that is not safe to follow.
    pub(super) href: Option<String>,
}

/// The statements about one subject.
pub(super) struct Section<'a> {
    pub(super) subject: Node,
    pub(super) anchor: Option<String>,
    pub(super) is_main: bool,
    pub(super) properties: Vec<Property<'a>>,
}

pub(super) struct Property<'a> {
    pub(super) predicate: Node,
    /// Each with whether it carries RDFa.
    pub(super) values: Vec<(Value<'a>, bool)>,
}

pub(super) enum Value<'a> {
    Node(Node),
    Literal {
        /// Already escaped.
        html: String,
        language: &'a str,
        datatype: Option<&'a str>,
        /// RDFa would take its value from the page's own markup, unless `content` gives it.
        is_markup: bool,
        /// The language or the datatype, for the reader.
        note: String,
    },
}

pub(super) struct Builder<'a> {
    site: &'a Site,
    view: &'a mut View,
    request: &'a Request<'a>,
    labeller: Labeller<'a>,
    iris: HashMap<String, Node>,
    blank_nodes: HashMap<String, usize>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(site: &'a Site, view: &'a mut View, request: &'a Request<'a>) -> Self {
        Self {
            labeller: site
                .lookup
                .labeller_in(view, request.languages, request.merged),
            site,
            view,
            request,
            iris: HashMap::default(),
            blank_nodes: HashMap::default(),
        }
    }

    pub(super) fn sections<'t>(
        &mut self,
        triples: &[TripleRef<'t>],
    ) -> Result<Vec<Section<'t>>, TooLong> {
        let mut anchors = HashSet::default();
        let mut sections = Vec::new();
        for triples in triples.chunk_by(|a, b| a.subject == b.subject) {
            let mut groups: Vec<_> = triples
                .chunk_by(|a, b| a.predicate == b.predicate)
                .collect();
            groups.sort_by_key(|group| group[0].predicate != rdf::TYPE);
            let subject = self.node(triples[0].subject)?;
            let anchor = subject
                .href
                .as_ref()
                .and_then(|href| href.strip_prefix('#'));
            sections.push(Section {
                anchor: anchor
                    .map(String::from)
                    .filter(|anchor| anchors.insert(anchor.clone())),
                is_main: subject.reference == self.request.iri,
                subject,
                properties: groups
                    .into_iter()
                    .map(|group| self.property(group))
                    .collect::<Result<_, _>>()?,
            });
        }
        Ok(sections)
    }

    /// An IRI's label, or else its short form.
    pub(super) fn name(&mut self, iri: &str) -> Result<Name, TooLong> {
        Ok(match self.labeller.label(self.view, iri)? {
            Some(label) => Name {
                text: label.label.replace('\0', "\u{fffd}"),
                language: label.lang.unwrap_or_default(),
            },
            None => Name {
                text: self.shorten(iri),
                language: String::new(),
            },
        })
    }

    fn shorten(&self, iri: &str) -> String {
        let prefixed = self.site.settings.style.prefixes.shorten(iri);
        prefixed.map_or_else(
            || iri.to_owned(),
            |(prefix, local)| format!("{prefix}:{local}"),
        )
    }

    fn property<'t>(&mut self, triples: &[TripleRef<'t>]) -> Result<Property<'t>, TooLong> {
        let values = triples
            .iter()
            .map(|&triple| Ok((self.value(triple.object)?, markup::fits_rdfa(triple))));
        Ok(Property {
            values: values.collect::<Result<_, _>>()?,
            predicate: self.node(triples[0].predicate.into())?,
        })
    }

    fn value<'t>(&mut self, term: TermRef<'t>) -> Result<Value<'t>, TooLong> {
        Ok(match term {
            TermRef::NamedNode(iri) => Value::Node(self.node(iri.into())?),
            TermRef::BlankNode(node) => Value::Node(self.blank_node(node)),
            TermRef::Literal(literal) => {
                let is_plain = literal.language().is_some() || literal.datatype() == xsd::STRING;
                let datatype = (!is_plain).then(|| literal.datatype().as_str());
                let language = literal.language().unwrap_or_default();
                Value::Literal {
                    html: markup::escape(literal.value()),
                    language,
                    datatype,
                    is_markup: [rdf::XML_LITERAL, rdf::HTML].contains(&literal.datatype()),
                    note: datatype.map_or_else(|| language.to_owned(), |iri| self.shorten(iri)),
                }
            }
        })
    }

    fn node(&mut self, node: NamedOrBlankNodeRef<'_>) -> Result<Node, TooLong> {
        let iri = match node {
            NamedOrBlankNodeRef::NamedNode(iri) => iri.as_str(),
            NamedOrBlankNodeRef::BlankNode(node) => return Ok(self.blank_node(node)),
        };
        if let Some(known) = self.iris.get(iri) {
            return Ok(known.clone());
        }
        let node = Node {
            reference: iri.to_owned(),
            name: self.name(iri)?,
            href: self.href(iri)?,
        };
        self.iris.insert(iri.to_owned(), node.clone());
        Ok(node)
    }

    fn blank_node(&mut self, node: BlankNodeRef<'_>) -> Node {
        let count = self.blank_nodes.len();
        let number = *self
            .blank_nodes
            .entry(node.as_str().to_owned())
            .or_insert(count + 1);
        Node {
            reference: markup::reference(node.into()),
            name: Name {
                text: format!("unnamed {number}"),
                language: String::new(),
            },
            // No fragment of an IRI can hold brackets, so this anchor is free.
            href: Some(format!("#[{number}]")),
        }
    }

    fn href(&mut self, iri: &str) -> Result<Option<String>, TooLong> {
        if let Some((_, fragment)) = iri
            .split_once('#')
            .filter(|(_, fragment)| !fragment.is_empty())
            && document_key(iri) == document_key(self.request.iri)
        {
            return Ok(Some(format!("#{fragment}")));
        }
        let links = self.request.links;
        Ok(
            if links.path_of(iri).is_some() || self.view.is_described(iri)? {
                Some(links.description_of(iri))
            } else {
                (base::site_of(iri).is_some() || iri.starts_with("mailto:")).then(|| iri.to_owned())
            },
        )
    }
}
