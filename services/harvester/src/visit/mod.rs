//! Asks for one URL, and reads the answer.

mod reading;
mod sitemap;

use std::sync::Arc;

use lodeway_formats::Format;
use lodeway_store::{Batch, Store};
use serde::{Deserialize, Serialize};

use self::reading::Reading;
pub(crate) use self::sitemap::Listing;
use crate::address::Address;
use crate::fetch::{FetchError, Manners, Request, Response, Validators, Web, blocking};
use crate::keep::{NAME_IS_TAKEN, Source, is_taken};

pub(crate) const ACCEPT: &str = "text/turtle, application/n-triples;q=0.95, application/rdf+xml;q=0.9, \
    application/ld+json;q=0.85, application/trig;q=0.8, application/n-quads;q=0.8, \
    text/html;q=0.3, application/xhtml+xml;q=0.3, */*;q=0.1";
const LARGE_BODY: u64 = 1 << 20;

/// What a URL is taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    /// It may be a sitemap or a dump, or name dumps.
    Seed,
    Dump,
    Document,
}

pub(crate) struct Visit {
    pub(crate) address: Address,
    /// What was known before.
    pub(crate) source: Source,
    pub(crate) status: Option<u16>,
    pub(crate) finding: Finding,
}

pub(crate) enum Finding {
    Content(Box<Content>),
    Redirect(Address),
    NotModified,
    NotFound,
    Gone,
    Failed(String),
    Skipped(String),
}

/// What a body held.
#[derive(Default)]
pub(crate) struct Content {
    pub(crate) validators: Validators,
    pub(crate) statements: Option<Statements>,
    /// The RDF that a page points to.
    pub(crate) alternate: Option<Address>,
    pub(crate) listing: Option<Listing>,
}

pub(crate) struct Statements {
    pub(crate) batches: Vec<Batch>,
    pub(crate) count: u64,
    pub(crate) format: Format,
    pub(crate) guessed: bool,
    pub(crate) warnings: Vec<String>,
}

impl Visit {
    /// The statements that it holds in memory.
    pub(crate) fn size(&self) -> u64 {
        match &self.finding {
            Finding::Content(content) => content.statements.as_ref().map_or(0, |read| read.count),
            _ => 0,
        }
    }
}

pub(crate) async fn visit(
    web: &Arc<Web>,
    store: &Store,
    address: Address,
    role: Role,
    manners: Manners,
) -> Result<Visit, lodeway_store::Error> {
    let source = Source::read(store, &address)?;
    let visit = |address, source, status, finding| {
        Ok(Visit {
            address,
            source,
            status,
            finding,
        })
    };
    if is_taken(&store.snapshot(), source.graph_name(&address)) {
        return visit(
            address,
            source,
            None,
            Finding::Skipped(NAME_IS_TAKEN.to_owned()),
        );
    }
    let is_intact = source.is_intact(&store.snapshot());
    let request = Request {
        accept: ACCEPT,
        validators: if is_intact {
            source.validators.clone()
        } else {
            Validators::default()
        },
        most_bytes: match role {
            Role::Document => web.settings.document_bytes,
            Role::Seed | Role::Dump => web.settings.dump_bytes,
        },
        takes_start: false,
        sparql: None,
    };
    let response = match get(web, &address, &request, manners).await {
        Ok(response) => response,
        Err(error @ FetchError::Disallowed) => {
            return visit(address, source, None, Finding::Skipped(error.to_string()));
        }
        Err(error) => return visit(address, source, None, Finding::Failed(error.to_string())),
    };
    let status = response.status;
    let finding = match (status, response.location()) {
        (_, Some(reference)) => match address.resolve(reference) {
            Ok(target) => Finding::Redirect(target),
            Err(cause) => Finding::Failed(format!("the redirect is refused: {cause}")),
        },
        (304, _) if request.validators != Validators::default() => Finding::NotModified,
        (404, _) => Finding::NotFound,
        (410, _) => Finding::Gone,
        _ if !response.is_success() => Finding::Failed(response.complaint()),
        _ => {
            let reading = Reading::new(
                web,
                store,
                &address,
                &source,
                role,
                manners,
                request.most_bytes,
            );
            let _room = match response.length {
                ..LARGE_BODY => None,
                _ => web.large_readings.acquire().await.ok(),
            };
            blocking(move || reading.read(response)).await
        }
    };
    visit(address, source, Some(status), finding)
}

/// A redirect to another spelling of the same URL is followed at once, since it is no other URL.
async fn get(
    web: &Web,
    address: &Address,
    request: &Request,
    manners: Manners,
) -> Result<Response, FetchError> {
    let response = web.get(address, request, manners).await?;
    match response
        .location()
        .map(|reference| address.resolve(reference))
    {
        Some(Ok(target)) if target.key == address.key && target.url != address.url => {
            Box::pin(web.get(&target, request, manners)).await
        }
        _ => Ok(response),
    }
}
