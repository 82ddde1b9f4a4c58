use jiff::Timestamp;
use lodeway_formats::Format;
use lodeway_store::{Change, Error, Revision, Snapshot, Store};
use oxrdf::{NamedNode, NamedNodeRef};
use serde::{Deserialize, Serialize};

use super::{Verdict, is_document};
use crate::address::Address;
use crate::fetch::Validators;
use crate::notes;
use crate::visit::Listing;

/// The last good answer from a URL, whichever job or look-up asked.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Source {
    kind: Kind,
    /// When it was last given or confirmed.
    pub(crate) confirmed: Option<Timestamp>,
    pub(crate) validators: Validators,
    /// The target of a redirect, or a page's alternate.
    pub(crate) leads_to: Option<String>,
    /// The graph of its last document. The first spelling of the URL names it for good.
    pub(crate) graph: Option<String>,
    pub(super) format: Option<String>,
    pub(super) guessed: bool,
    /// The revision of that graph that the provenance tells of.
    pub(super) revision: Revision,
    /// How many times in a row it has since been 404.
    pub(super) misses: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    #[default]
    Pointer,
    Sitemap,
    Document,
}

impl Source {
    pub(crate) fn read(store: &Store, address: &Address) -> Result<Self, Error> {
        notes::read(store, &key(address)).map(Option::unwrap_or_default)
    }

    pub(super) fn write(&self, change: &mut Change, address: &Address) {
        if *self == Self::default() {
            change.note(key(address), None);
            change.note(listing_key(address), None);
        } else {
            notes::write(change, key(address), self);
        }
    }

    pub(crate) fn graph(&self) -> Option<NamedNodeRef<'_>> {
        self.graph.as_deref().map(NamedNodeRef::new_unchecked)
    }

    /// The graph that a document from here has, or would get.
    pub(crate) fn graph_name<'a>(&'a self, address: &'a Address) -> NamedNodeRef<'a> {
        self.graph()
            .unwrap_or(NamedNodeRef::new_unchecked(&address.iri))
    }

    /// The graph, unless the URL has since led elsewhere.
    pub(crate) fn document(&self) -> Option<NamedNodeRef<'_>> {
        self.graph().filter(|_| self.kind == Kind::Document)
    }

    pub(crate) fn listing(
        &self,
        store: &Store,
        address: &Address,
    ) -> Result<Option<Listing>, Error> {
        match self.kind {
            Kind::Sitemap => notes::read(store, &listing_key(address)),
            _ => Ok(None),
        }
    }

    pub(crate) fn is_page(&self) -> bool {
        self.format.as_deref() == Some(Format::Html.name())
    }

    /// Whether the store still has the answer as it came, so that a 304 would be of use.
    pub(crate) fn is_intact(&self, snapshot: &Snapshot) -> bool {
        self.document().is_none_or(|name| {
            is_document(snapshot, name)
                && snapshot
                    .graph(name.into())
                    .is_some_and(|info| info.revision == self.revision)
        })
    }

    /// The verdict on an answer that was no document.
    pub(super) fn standing(&self) -> Option<Verdict> {
        match self.kind {
            Kind::Pointer => Some(Verdict::Redirected),
            Kind::Sitemap => Some(Verdict::Listed),
            Kind::Document => None,
        }
    }

    /// Takes in a new answer, which is only a pointer until it is given a listing or a graph.
    pub(super) fn renew(&mut self, validators: Validators, leads_to: Option<String>) {
        (self.kind, self.confirmed) = (Kind::Pointer, Some(Timestamp::now()));
        (self.validators, self.leads_to) = (validators, leads_to);
    }

    pub(super) fn list(&mut self, change: &mut Change, address: &Address, listing: &Listing) {
        self.kind = Kind::Sitemap;
        notes::write(change, listing_key(address), listing);
    }

    pub(super) fn hold(&mut self, graph: NamedNode, format: Format, guessed: bool) {
        (self.kind, self.graph) = (Kind::Document, Some(graph.into_string()));
        (self.format, self.guessed) = (Some(format.name().to_owned()), guessed);
    }
}

fn key(address: &Address) -> String {
    format!("harvest/source/{}", address.key)
}

fn listing_key(address: &Address) -> String {
    format!("harvest/sitemap/{}", address.key)
}
