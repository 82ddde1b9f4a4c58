use std::sync::OnceLock;

use lodeway_cache::View;
use lodeway_store::{Origin, TermId};

/// The publisher's base IRIs, and the rule that other hosts have no say under them.
#[derive(Default)]
pub struct Authority {
    bases: OnceLock<Vec<String>>,
}

impl Authority {
    /// The base IRIs, each ending in `/`; none while they are not known yet.
    pub fn bases(&self) -> &[String] {
        self.bases.get().map_or(&[], Vec::as_slice)
    }

    /// Sets the bases. They never change, so only the first call counts.
    pub(crate) fn settle(&self, bases: Vec<String>) -> bool {
        self.bases.set(bases).is_ok()
    }

    /// Whether an IRI is under a base, or is one but for the final slash.
    pub fn covers(&self, iri: &str) -> bool {
        self.bases().iter().any(|base| {
            let rest = iri.strip_prefix(base.trim_end_matches('/'));
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '#', '?']))
        })
    }

    /// Whether what a graph says about an IRI belongs in that IRI's own description.
    pub fn admits(&self, view: &View, iri: &str, graph: TermId) -> bool {
        match view.origin(graph) {
            Origin::Own => true,
            _ if !self.covers(iri) => true,
            Origin::Harvested { host: Some(host) } => host.eq_ignore_ascii_case(host_of(iri)),
            _ => false,
        }
    }
}

/// The host and port of an IRI.
fn host_of(iri: &str) -> &str {
    let rest = iri.split_once("://").map_or("", |(_, rest)| rest);
    rest.split(['/', '?', '#']).next().unwrap_or_default()
}
