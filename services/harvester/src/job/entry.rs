//! A crawl's durable record of each URL, which is both its frontier and its log.

use jiff::Timestamp;
use lodeway_store::{Change, Error, Store};
use serde::{Deserialize, Serialize};

use super::Job;
use crate::address::Address;
use crate::fetch::MOST_REDIRECTS;
use crate::visit::Role;
use crate::{Outcome, Verdict, notes};

/// How a run came to a URL.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Route {
    /// `None` for a document of an earlier run that nothing links to any more.
    pub(super) depth: Option<u32>,
    pub(super) role: Role,
    /// The redirects and sitemaps passed since the last link.
    pub(super) hops: u8,
}

impl Route {
    /// The less, the sooner a URL is visited and the further its links are followed.
    pub(super) fn distance(self) -> u32 {
        self.depth.unwrap_or(u32::MAX)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) url: String,
    /// The start of the run that last came to it.
    pub(super) run: Timestamp,
    pub(super) route: Route,
    /// While it is queued, only the graph is known.
    pub(super) outcome: Outcome,
}

/// What became of a URL in the last run that came to it, after its redirects.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UrlReport {
    /// The URL.
    pub url: String,
    /// How many links it is from a seed; none if nothing links to it any more.
    pub depth: Option<u32>,
    /// Each URL that it led to.
    pub redirects: Vec<String>,
    /// What became of the last of them.
    #[serde(flatten)]
    pub outcome: Outcome,
}

/// The entries of one crawl.
#[derive(Clone)]
pub(crate) struct Entries {
    store: Store,
    prefix: String,
}

impl Entries {
    pub(crate) fn of(store: &Store, job: &Job) -> Self {
        Self {
            store: store.clone(),
            prefix: format!("harvest/url/{:016x}/", job.spec.crawl()),
        }
    }

    pub(super) fn get(&self, key: &str) -> Result<Option<Entry>, Error> {
        notes::read(&self.store, &format!("{}{key}", self.prefix))
    }

    pub(super) fn write(&self, change: &mut Change, key: &str, entry: &Entry) {
        notes::write(change, format!("{}{key}", self.prefix), entry);
    }

    pub(super) fn delete(&self, change: &mut Change, key: &str) {
        change.note(format!("{}{key}", self.prefix), None);
    }

    /// Each with its URL's key.
    pub(super) fn all(&self) -> impl Iterator<Item = Result<(String, Entry), Error>> + use<> {
        notes::scan(&self.store, &self.prefix, "")
    }

    pub(crate) fn report(&self, address: &Address) -> Result<Option<UrlReport>, Error> {
        self.get(&address.key)?
            .map(|entry| self.follow(entry))
            .transpose()
    }

    /// In the order of the URLs, starting after `after`.
    pub(crate) fn reports(
        self,
        after: Option<&Address>,
    ) -> impl Iterator<Item = Result<UrlReport, Error>> + use<> {
        let entries = notes::scan(
            &self.store,
            &self.prefix,
            after.map_or("", |address| &address.key),
        );
        entries.map(move |entry| self.follow(entry?.1))
    }

    pub(super) fn follow(&self, entry: Entry) -> Result<UrlReport, Error> {
        let (mut outcome, mut redirects) = (entry.outcome, Vec::new());
        while let Some(target) = outcome.leads_to.take() {
            let key = Address::parse(&target).map_or_else(|_| String::new(), |address| address.key);
            redirects.push(target);
            match self.get(&key)? {
                Some(next)
                    if redirects.len() <= MOST_REDIRECTS.into()
                        && outcome.verdict == Verdict::Redirected =>
                {
                    outcome = next.outcome
                }
                _ => break,
            }
        }
        Ok(UrlReport {
            url: entry.url,
            depth: entry.route.depth,
            redirects,
            outcome,
        })
    }
}
