//! Keeps the server answering when clients are too many, too eager or too slow.

mod backlog;
mod connection;
mod demand;
mod rate;

use std::net::IpAddr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use actix_web::HttpRequest;
use actix_web::http::header::{self, HeaderName};
use actix_web::http::{Method, StatusCode};

pub(crate) use self::connection::{Connection, OurTurn, patience_with};
use self::demand::Demand;
use self::rate::RateLimit;
use crate::http::{self, Problem};
use crate::{Settings, Site, SiteError};

pub(crate) struct Gate {
    pub(crate) demand: Demand,
    rate: Option<RateLimit>,
    client_header: Option<HeaderName>,
    reads: AtomicUsize,
    /// Counted apart, so that slow senders cannot shut out readers.
    uploads: AtomicUsize,
}

/// A request's place among those in progress.
pub(crate) struct Place<'a>(&'a AtomicUsize);

impl Drop for Place<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}

impl Gate {
    pub(crate) fn new(settings: &Settings) -> Result<Self, SiteError> {
        let parse = |name: &String| {
            let unfit = |_| SiteError::Setting(format!("{name:?} is not the name of a header"));
            HeaderName::try_from(name).map_err(unfit)
        };
        Ok(Self {
            demand: Demand::watch().map_err(SiteError::no_thread)?,
            rate: settings.rate_limit.map(RateLimit::new),
            client_header: settings.client_header.as_ref().map(parse).transpose()?,
            reads: AtomicUsize::new(0),
            uploads: AtomicUsize::new(0),
        })
    }

    /// Lets a request in, or refuses it before it has cost anything.
    pub(crate) fn enter(
        &self,
        site: &Site,
        request: &HttpRequest,
        now: Instant,
    ) -> Result<Place<'_>, Problem> {
        if let Some(rate) = &self.rate
            && let Some(client) = self.client_of(request)
            && http::authorize(site, request).is_err()
            && !rate.admits(client, now)
        {
            let detail = format!("a client may send {} requests a second", rate.per_second);
            return Err(come_back(StatusCode::TOO_MANY_REQUESTS, detail));
        }
        let count = match *request.method() {
            Method::POST | Method::PUT => &self.uploads,
            _ => &self.reads,
        };
        let (others, place) = (count.fetch_add(1, Ordering::Relaxed), Place(count));
        if others >= site.settings.max_pending || backlog::is_too_long(now) {
            let detail = "the server has more requests than it can answer now";
            return Err(come_back(StatusCode::SERVICE_UNAVAILABLE, detail));
        }
        Ok(place)
    }

    fn client_of(&self, request: &HttpRequest) -> Option<IpAddr> {
        let named = self
            .client_header
            .clone()
            .and_then(|name| rate::last_address(&http::header(request, name)));
        named.or_else(|| Some(request.peer_addr()?.ip()))
    }
}

fn come_back(status: StatusCode, detail: impl Into<String>) -> Problem {
    Problem::new(status, detail).with_header(header::RETRY_AFTER, "1")
}
