//! Sends each request to its handler, and does what all answers have in common.

mod download;
mod graph_list;
mod graph_store;
mod harvests;
mod history;
mod load;
mod lookup;
mod memento;
mod on_demand;
mod operations;
mod resource;

use std::sync::Arc;
use std::time::Instant;

use actix_web::dev::Payload;
use actix_web::http::header::{self, HeaderValue};
use actix_web::http::{Method, StatusCode};
use actix_web::{HttpRequest, HttpResponse};

use crate::http::{self, Problem};
use crate::{Site, fragments, sparql};

/// Whom a socket is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    Everyone,
    Public,
    Operator,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    Resource,
    Lookup,
    Label,
    Labels,
    SameAs,
    Graphs,
    Load,
    Dump,
    Sparql,
    Fragments,
    Void,
    History,
    Purge,
    Harvests,
    Harvest,
    HarvestUrls,
    Healthy,
    Ready,
    Metrics,
    Robots,
    Unknown,
}

impl Route {
    /// Each route with its path or, if it has none, a name for metrics; in declaration order.
    pub(crate) const ALL: [(Self, &str); 21] = [
        (Self::Resource, "resource"),
        (Self::Lookup, "/-/resource"),
        (Self::Label, "/-/label"),
        (Self::Labels, "/-/labels"),
        (Self::SameAs, "/-/sameas"),
        (Self::Graphs, "/-/graphs"),
        (Self::Load, "/-/load"),
        (Self::Dump, "/-/dump"),
        (Self::Sparql, "/sparql"),
        (Self::Fragments, "/-/fragments"),
        (Self::Void, "/.well-known/void"),
        (Self::History, "/-/history"),
        (Self::Purge, "/-/purge"),
        (Self::Harvests, "/-/harvests"),
        (Self::Harvest, "/-/harvests/{id}"),
        (Self::HarvestUrls, "/-/harvests/{id}/urls"),
        (Self::Healthy, "/-/healthy"),
        (Self::Ready, "/-/ready"),
        (Self::Metrics, "/metrics"),
        (Self::Robots, "/robots.txt"),
        (Self::Unknown, "unknown"),
    ];

    pub(crate) fn of(path: &str) -> Self {
        match Self::ALL.iter().find(|(_, name)| *name == path) {
            _ if !path.starts_with('/') => Self::Unknown,
            Some(&(route, _)) => route,
            None if path.starts_with(harvests::JOB_PREFIX) => {
                match path.ends_with(harvests::URLS_SUFFIX) {
                    true => Self::HarvestUrls,
                    false => Self::Harvest,
                }
            }
            None if path == "/favicon.ico" || path.starts_with("/-/") => Self::Unknown,
            None => Self::Resource,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    fn methods(self) -> &'static str {
        match self {
            Self::Labels | Self::Load | Self::Purge => "POST, OPTIONS",
            Self::Graphs => "GET, HEAD, PUT, POST, DELETE, OPTIONS",
            Self::Harvests | Self::Sparql => "GET, HEAD, POST, OPTIONS",
            Self::Harvest => "GET, HEAD, DELETE, OPTIONS",
            _ => "GET, HEAD, OPTIONS",
        }
    }

    fn is_for(self, audience: Audience) -> bool {
        match audience {
            Audience::Everyone => true,
            Audience::Public => self != Self::Metrics,
            Audience::Operator => matches!(self, Self::Metrics | Self::Healthy | Self::Ready),
        }
    }
}

pub(crate) async fn answer(
    site: &Arc<Site>,
    audience: Audience,
    request: &HttpRequest,
    payload: Payload,
) -> HttpResponse {
    let start = Instant::now();
    let route = Some(Route::of(request.path())).filter(|route| route.is_for(audience));
    let route = route.unwrap_or(Route::Unknown);
    let result = dispatch(site, route, request, payload).await;
    let mut response = result.unwrap_or_else(|problem| problem.respond_to(request));

    // These go on every answer, so that a shared cache need not keep one copy for each origin.
    let headers = response.headers_mut();
    headers.insert(
        header::ACCESS_CONTROL_ALLOW_ORIGIN,
        HeaderValue::from_static("*"),
    );
    let exposed = HeaderValue::from_static(
        "ETag, Link, Location, Content-Location, Lodeway-Revision, Memento-Datetime",
    );
    headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, exposed);

    let (status, elapsed) = (response.status(), start.elapsed());
    site.metrics.observe(route, status, elapsed);
    tracing::debug!(method = %request.method(), url = %request.uri(), status = status.as_u16(), ?elapsed, "answered");
    response
}

/// The rarer handlers are boxed, so that every request's future stays small.
async fn dispatch(
    site: &Arc<Site>,
    route: Route,
    request: &HttpRequest,
    payload: Payload,
) -> Result<HttpResponse, Problem> {
    let method = request.method();
    let reads = method == Method::GET || method == Method::HEAD;
    match (route, method) {
        (_, &Method::OPTIONS) => Ok(answer_preflight(route, request)),
        (Route::Lookup | Route::Label, _) if reads && site.on_demand.is_on() => {
            Box::pin(on_demand::look_up(site, route, request)).await
        }
        (Route::Resource | Route::Lookup, _) if reads => {
            resource::describe_resource(site, request).await
        }
        (Route::Label, _) if reads => lookup::get_label(site, request).await,
        (Route::SameAs, _) if reads => lookup::get_same_as(site, request).await,
        (Route::Labels, &Method::POST) => {
            Box::pin(lookup::get_labels(site, request, payload)).await
        }
        (Route::Graphs, _) if reads => graph_store::read_graph(site, request),
        (Route::Graphs, &Method::PUT | &Method::POST) => {
            Box::pin(graph_store::write_graph(site, request, payload)).await
        }
        (Route::Graphs, &Method::DELETE) => {
            Box::pin(graph_store::delete_graph(site, request)).await
        }
        (Route::Load, &Method::POST) => Box::pin(load::load_input(site, request, payload)).await,
        (Route::Dump, _) if reads => download::dump_graphs(site, request),
        (Route::Harvests, &Method::POST) => {
            Box::pin(harvests::create_job(site, request, payload)).await
        }
        (Route::Harvests, _) if reads => Box::pin(harvests::list_jobs(site, request)).await,
        (Route::Harvest, _) if reads => harvests::get_job(site, request),
        (Route::Harvest, &Method::DELETE) => Box::pin(harvests::cancel_job(site, request)).await,
        (Route::HarvestUrls, _) if reads => Box::pin(harvests::list_urls(site, request)).await,
        (Route::Sparql, _) if reads || method == Method::POST => {
            Box::pin(sparql::answer_sparql(site, request, payload)).await
        }
        (Route::Void, _) if reads => Box::pin(sparql::describe_dataset(site, request)).await,
        (Route::Fragments, _) if reads => Box::pin(fragments::get_fragment(site, request)).await,
        (Route::History, _) if reads => Box::pin(history::list_changes(site, request)).await,
        (Route::Purge, &Method::POST) => Box::pin(history::purge_past(site, request)).await,
        (Route::Healthy, _) if reads => operations::report_health(request),
        (Route::Ready, _) if reads => operations::report_readiness(site, request),
        (Route::Metrics, _) if reads => operations::report_metrics(site),
        (Route::Robots, _) if reads => Ok(operations::serve_robots()),
        (Route::Unknown, _) => Err(Problem::not_found(format!(
            "there is no route {}",
            request.path()
        ))),
        _ => {
            let detail = format!("{method} is not allowed here; use {}", route.methods());
            Err(Problem::new(StatusCode::METHOD_NOT_ALLOWED, detail)
                .with_header(header::ALLOW, route.methods()))
        }
    }
}

fn answer_preflight(route: Route, request: &HttpRequest) -> HttpResponse {
    let asked = http::header(request, header::ACCESS_CONTROL_REQUEST_HEADERS);
    let allowed = if asked.is_empty() {
        "Accept, Authorization, Content-Type"
    } else {
        &asked
    };
    HttpResponse::NoContent()
        .insert_header((header::ALLOW, route.methods()))
        .insert_header((header::ACCESS_CONTROL_ALLOW_METHODS, route.methods()))
        .insert_header((header::ACCESS_CONTROL_ALLOW_HEADERS, allowed))
        .insert_header((header::ACCESS_CONTROL_MAX_AGE, "86400"))
        .finish()
}

/// Runs work that may block, away from the threads that serve requests.
async fn run_blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    actix_web::web::block(work)
        .await
        .map_err(Problem::internal)?
}

#[cfg(test)]
mod tests {
    use super::Route;

    #[test]
    fn each_route_is_found_at_its_own_position() {
        for (position, (route, _)) in Route::ALL.into_iter().enumerate() {
            assert_eq!(route as usize, position);
        }
    }
}
