//! Look-ups that may start a fetch.

use std::sync::Arc;

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse};

use super::{Route, lookup, resource};
use crate::Site;
use crate::http::{Parameters, Problem};

/// Answers `/-/label` or `/-/resource`, and after a miss once more.
pub(super) async fn look_up(
    site: &Arc<Site>,
    route: Route,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    let iri = Parameters(request.query_string()).iri()?;
    let answer = async || match route {
        Route::Label => lookup::get_label(site, request).await,
        _ => resource::describe_resource(site, request).await,
    };
    match answer().await {
        Err(problem)
            if problem.status == StatusCode::NOT_FOUND
                && site.on_demand.fetch_missing([&*iri]).await =>
        {
            answer().await
        }
        first => first.inspect(|_| site.on_demand.refresh_if_stale(&iri)),
    }
}
