//! Routes for the machines that watch and crawl a server.

use actix_web::{HttpRequest, HttpResponse};
use serde_json::json;

use crate::Site;
use crate::http::{self, Problem};

pub(super) fn report_health(request: &HttpRequest) -> Result<HttpResponse, Problem> {
    http::json(request, &json!({"status": "healthy"}))
}

pub(super) fn report_readiness(
    site: &Site,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    if !site.is_ready() {
        return Err(Problem::still_loading());
    }
    http::json(
        request,
        &json!({"status": "ready", "revision": site.store.revision(), "bases": site.bases()}),
    )
}

pub(super) fn report_metrics(site: &Site) -> Result<HttpResponse, Problem> {
    let text = site
        .metrics
        .render(&site.store.snapshot())
        .map_err(Problem::internal)?;
    Ok(HttpResponse::Ok()
        .content_type("text/plain; version=0.0.4; charset=utf-8")
        .body(text))
}

pub(super) fn serve_robots() -> HttpResponse {
    HttpResponse::Ok()
        .content_type("text/plain; charset=utf-8")
        .body("User-agent: *\nAllow: /\n")
}
