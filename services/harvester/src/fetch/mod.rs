//! The one way onto the web.

mod client;
mod contexts;
pub(crate) mod headers;
mod hosts;
mod policy;
mod reactor;
mod robots;
mod robots_txt;
mod web;

use std::sync::Arc;
use std::time::Duration;

use lodeway_formats::{ContextLoader, LoadedContext};
use lodeway_store::Store;
use reqwest::Url;

pub(crate) use self::client::{Request, Response, Validators};
pub(crate) use self::contexts::Contexts;
pub(crate) use self::hosts::CONNECTIONS_TO_A_HOST;
pub use self::policy::AllowedHost;
use self::reactor::Reactor;
pub(crate) use self::reactor::blocking;
pub(crate) use self::web::{FetchError, MOST_REDIRECTS, Manners, Web};

/// What may be fetched, and how. Start from the default.
#[derive(Clone)]
#[non_exhaustive]
pub struct FetchSettings {
    /// Hosts that may be fetched although their address is not public.
    pub allowed_hosts: Vec<AllowedHost>,
    /// The proxy for all requests, which then resolves the names.
    pub proxy: Option<Url>,
    /// How webmasters can reach the operator. It goes into `User-Agent`.
    pub contact: Option<String>,
    /// The time that an answer may take, and a second more for each 256 KiB that it brings.
    pub timeout: Duration,
    /// The size of a document, once decompressed.
    pub document_bytes: u64,
    /// The size of a seed, or of a dump that a seed names.
    pub dump_bytes: u64,
    /// JSON-LD contexts that need no fetching.
    pub local_contexts: Option<Arc<dyn ContextLoader>>,
}

impl Default for FetchSettings {
    fn default() -> Self {
        Self {
            allowed_hosts: Vec::new(),
            proxy: None,
            contact: None,
            timeout: Duration::from_secs(30),
            document_bytes: 64 << 20,
            dump_bytes: 1 << 30,
            local_contexts: None,
        }
    }
}

/// A setting that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvalidSetting(pub(crate) String);

/// Fetches under one policy, on a thread of its own that ends with the last clone.
///
/// As a [`ContextLoader`] it serves documents that the user brought, so it asks no robots.txt.
#[derive(Clone)]
pub struct Fetcher {
    pub(crate) web: Arc<Web>,
    _reactor: Arc<Reactor>,
}

impl Fetcher {
    /// Checks the settings. Nothing is sent until something is needed.
    pub fn new(settings: FetchSettings) -> Result<Self, InvalidSetting> {
        let reactor = Reactor::start().map_err(|error| InvalidSetting(error.to_string()))?;
        Ok(Self {
            web: Arc::new(Web::new(settings, reactor.handle())?),
            _reactor: Arc::new(reactor),
        })
    }

    /// Keeps contexts and the wishes of hosts in a store. Only the first call counts.
    pub fn remember_in(&self, store: &Store) {
        self.web.store.get_or_init(|| store.clone());
    }
}

impl ContextLoader for Fetcher {
    fn load(&self, url: &str) -> Result<LoadedContext, String> {
        let manners = Manners {
            delay: Duration::ZERO,
            attempts: 2,
            robots_since: None,
        };
        Contexts(Arc::clone(&self.web), manners).load(url)
    }
}
