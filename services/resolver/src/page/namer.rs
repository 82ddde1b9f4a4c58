//! Turns IRIs into links with names in the reader's language.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::{HashSet, HashSetExt};
use lodeway_cache::{TooLong, View};
use lodeway_lookup::Labeller;
use lodeway_store::{TermId, document_key};

use super::node::{ByIri, Node};
use super::overview::Overview;
use super::vocabulary::WIKIBASE_ROLES;
use super::{Frame, Visit, wording};
use crate::http::{Links, encode_component};
use crate::{Site, base};

/// A label of more columns is a text, and would swamp a list.
const LONGEST_NAME: usize = 300;
/// How far up from a blank node to look for the resource that it is a part of.
const FARTHEST_OWNER: usize = 32;
const USUAL_NODES: usize = 56;

pub(crate) struct Namer<'a> {
    pub(crate) site: &'a Site,
    pub(crate) view: &'a mut View,
    pub(crate) visit: &'a Visit,
    pub(crate) links: Links<'a>,
    /// The key of the document whose fragments have anchors in this page.
    pub(super) document: Option<String>,
    labeller: Labeller<'a>,
    nodes: HashSet<ByIri>,
    terms: HashSet<ByIri>,
}

impl<'a> Namer<'a> {
    pub(crate) fn new(site: &'a Site, view: &'a mut View, visit: &'a Visit) -> Self {
        Self {
            labeller: site
                .lookup
                .labeller_in(view, &visit.languages, visit.merged),
            links: visit.links(site),
            site,
            view,
            visit,
            document: None,
            nodes: HashSet::with_capacity(USUAL_NODES),
            terms: HashSet::with_capacity(USUAL_NODES / 2),
        }
    }

    pub(crate) fn node(&mut self, iri: &str) -> Result<Rc<Node>, TooLong> {
        self.node_with(iri, None)
    }

    fn node_with(&mut self, iri: &str, id: Option<TermId>) -> Result<Rc<Node>, TooLong> {
        if let Some(known) = self.nodes.get(iri) {
            return Ok(Rc::clone(&known.0));
        }
        let node = Rc::new(self.new_node(iri, id, |_| Ok(None))?);
        self.nodes.insert(ByIri(Rc::clone(&node)));
        Ok(node)
    }

    /// `words` may give a name and its language to an IRI that has no label.
    fn new_node(
        &mut self,
        iri: &str,
        id: Option<TermId>,
        words: impl FnOnce(&mut Self) -> Result<Option<(String, String)>, TooLong>,
    ) -> Result<Node, TooLong> {
        let id = id.or_else(|| self.view.id(iri));
        let label = match id {
            Some(id) => self.labeller.name(self.view, iri, id)?,
            // It may be stored in another spelling.
            None => self
                .labeller
                .label(self.view, iri)?
                .map(|label| (label.label, label.lang.unwrap_or_default())),
        };
        let is_local = self.links.served_part(iri).is_some() || self.view.is_described(iri)?;
        let has_label = label.is_some();
        let (name, lang) = match label {
            Some((name, lang)) if name.len() <= LONGEST_NAME => (name, lang),
            Some((name, lang)) => (wording::clipped(&name, LONGEST_NAME), lang),
            None => words(self)?.unwrap_or_else(|| (self.short_form(iri, is_local), String::new())),
        };
        Ok(Node {
            iri: iri.to_owned(),
            name,
            lang,
            id,
            href: match is_local {
                true => Some(self.address_of(iri)),
                false => is_safe(iri).then(|| iri.to_owned()),
            },
            host: (has_label && !self.site.lookup.authority().covers(iri))
                .then(|| wording::host_of(iri).map(String::from))
                .flatten(),
            has_label,
            is_local,
        })
    }

    /// For an IRI, or a blank node as `_:label`.
    pub(super) fn node_or_blank(&mut self, name: &str) -> Result<Rc<Node>, TooLong> {
        if name.starts_with("_:") {
            Ok(Node::text("(unnamed)", None))
        } else {
            self.node(name)
        }
    }

    /// A property or a class. One with no label is named by the words in its IRI.
    pub(crate) fn term(&mut self, iri: &str) -> Result<Rc<Node>, TooLong> {
        if let Some(known) = self.terms.get(iri) {
            return Ok(Rc::clone(&known.0));
        }
        let words = |namer: &mut Self| match wording::in_words(&wording::local_name(iri)) {
            Some(words) => Ok(Some((words, String::new()))),
            None => namer.wikibase_name(iri),
        };
        let node = Rc::new(self.new_node(iri, None, words)?);
        self.terms.insert(ByIri(Rc::clone(&node)));
        Ok(node)
    }

    fn wikibase_name(&mut self, iri: &str) -> Result<Option<(String, String)>, TooLong> {
        let Some(id) = self.view.id(iri) else {
            return Ok(None);
        };
        for (role, remark) in WIKIBASE_ROLES {
            let role = self.view.predicate(role);
            if let Some(link) = self.view.some_incoming_by(id, role, None, 1)?.first()
                && let Some(entity) = self.node_of(link.subject)?.filter(|node| node.has_label)
            {
                return Ok(Some((entity.name.clone() + remark, entity.lang.clone())));
            }
        }
        Ok(None)
    }

    /// `None` for what is not an IRI.
    pub(crate) fn node_of(&mut self, id: TermId) -> Result<Option<Rc<Node>>, TooLong> {
        let term = self.view.term(id);
        term.as_iri()
            .map(|iri| self.node_with(iri.as_str(), Some(id)))
            .transpose()
    }

    /// As [`Self::node_of`], but a blank node gives the resource that it hangs from.
    pub(super) fn owner_of(&mut self, mut id: TermId) -> Result<Option<Rc<Node>>, TooLong> {
        for _ in 0..FARTHEST_OWNER {
            if let Some(node) = self.node_of(id)? {
                return Ok(Some(node));
            }
            match self.view.incoming(id, None, 1)?.first() {
                Some(link) => id = link.subject,
                None => break,
            }
        }
        Ok(None)
    }

    /// The IRIs among `ids`, each once, in the order of their names.
    pub(super) fn sorted(&mut self, ids: &[TermId]) -> Result<Vec<Rc<Node>>, TooLong> {
        let mut nodes = Vec::with_capacity(ids.len());
        for &id in ids {
            nodes.extend(self.node_of(id)?);
        }
        sort_by_name(&mut nodes);
        Ok(nodes)
    }

    /// The id of an IRI. Most that a page asks about have been named already.
    pub(super) fn id(&mut self, iri: &str) -> Option<TermId> {
        match self.nodes.get(iri) {
            Some(known) => known.0.id,
            None => self.view.id(iri),
        }
    }

    pub(crate) fn overview(&self) -> Arc<Overview> {
        (self.site.pages.overviews).of(self.view.snapshot(), &self.site.settings.labels)
    }

    /// The frame of a page about the whole site, with a switch among the site's languages.
    pub(crate) fn frame(&self) -> Frame<'a> {
        let overview = self.overview();
        let current = overview
            .languages
            .iter()
            .min_by_key(|tag| self.rank_of_language(tag));
        Frame::new(self.site, self.visit)
            .offering(&overview.languages, current.map_or("", String::as_str))
    }

    /// Whether what a graph says of an IRI is for this reader to see.
    pub(crate) fn admits(&self, iri: &str, graph: TermId) -> bool {
        self.visit.merged || self.site.lookup.authority().admits(self.view, iri, graph)
    }

    /// The address of one of the site's own routes, whose parameters are escaped here.
    pub(crate) fn route(&self, path: &str, parameters: &[(&str, &str)]) -> String {
        let mut address = self.links.relative_root() + path;
        for (position, (name, value)) in parameters.iter().enumerate() {
            let separator = if position == 0 { '?' } else { '&' };
            address += &format!("{separator}{name}={}", encode_component(value));
        }
        self.visit.carry(address)
    }

    pub(super) fn anchor_of<'i>(&self, iri: &'i str) -> Option<&'i str> {
        let (_, fragment) = iri.split_once('#')?;
        (!fragment.is_empty() && self.document.as_deref() == Some(&document_key(iri)))
            .then_some(fragment)
    }

    fn address_of(&self, iri: &str) -> String {
        match self.anchor_of(iri) {
            Some(anchor) => format!("#{anchor}"),
            None => self.visit.carry(self.links.description_of(iri)),
        }
    }

    /// An IRI with a prefix, if it has one.
    pub(crate) fn prefixed(&self, iri: &str) -> Option<String> {
        let (prefix, local) = self.site.settings.style.prefixes.shorten(iri)?;
        Some(format!("{prefix}:{local}"))
    }

    pub(super) fn short_form(&self, iri: &str, is_local: bool) -> String {
        let fragment = iri.split_once('#').map(|(_, fragment)| fragment);
        let fragment = fragment.filter(|name| is_local && !["", "this", "id", "me"].contains(name));
        let short = fragment.or(self.links.below_base(iri).filter(|rest| !rest.is_empty()));
        let short = short.unwrap_or_else(|| wording::without_scheme(iri));
        (self.prefixed(iri))
            .unwrap_or_else(|| wording::clipped(&wording::unescaped(short), LONGEST_NAME))
    }
}

/// Other schemes could run a script or open a program.
pub(super) fn is_safe(iri: &str) -> bool {
    base::site_of(iri).is_some() || iri.starts_with("mailto:")
}

/// Also drops repeats.
pub(super) fn sort_by_name(nodes: &mut Vec<Rc<Node>>) {
    if nodes.len() > 1 {
        nodes.sort_by(|a, b| a.iri.cmp(&b.iri));
        nodes.sort_by_cached_key(|node| wording::sort_key(&node.name));
        nodes.dedup_by(|a, b| a.iri == b.iri);
    }
}
