//! Sends each request to its handler, and does what all answers have in common.

mod admission;
mod backup;
mod crawling;
mod download;
mod exploring;
mod graph_list;
mod graph_store;
mod harvests;
mod history;
mod load;
mod lookup;
mod memento;
mod on_demand;
mod operations;
mod pages;
mod ranking;
mod resource;
mod route;
mod search;
mod uncached;

use std::sync::Arc;
use std::time::Instant;

use actix_web::dev::Payload;
use actix_web::http::header::{self, HeaderValue};
use actix_web::http::{Method, StatusCode};
use actix_web::{HttpRequest, HttpResponse};

pub(crate) use self::pages::{read_for, show};
pub(crate) use self::route::{Audience, Route};
pub(crate) use self::search::{catch_up, find};
use crate::http::{self, Problem, run_blocking};
use crate::page::assets;
use crate::{Site, fragments, reconcile, sparql};

pub(crate) async fn answer(
    site: &Arc<Site>,
    audience: Audience,
    request: &HttpRequest,
    payload: Payload,
) -> HttpResponse {
    let start = Instant::now();
    let route = Some(Route::of(request.path())).filter(|route| route.is_for(audience));
    let route = route.unwrap_or(Route::Unknown);
    // Those who watch the server must get through above all when it is busy.
    let place = (!route.is_probe()).then(|| site.gate.enter(site, request, start));
    let mut response = match place.transpose() {
        // A page would cost as much as the answer.
        Err(refusal) => refusal.to_json(),
        Ok(_place) => match dispatch(site, route, request, payload).await {
            Ok(response) => response,
            // A page takes its labels from the index.
            Err(problem) if site.store.ensure_sound().is_err() => problem.to_json(),
            Err(problem) => Box::pin(pages::report(site, request, problem)).await,
        },
    };

    // These go on every answer, so that a shared cache need not keep one copy for each origin.
    let headers = response.headers_mut();
    headers.insert(
        header::ACCESS_CONTROL_ALLOW_ORIGIN,
        HeaderValue::from_static("*"),
    );
    let exposed = HeaderValue::from_static(
        "ETag, Link, Location, Content-Location, Lodeway-Revision, Memento-Datetime, Retry-After",
    );
    headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, exposed);

    let (status, elapsed) = (response.status(), start.elapsed());
    site.metrics.observe(route, status, elapsed);
    if route.is_quick() && status < StatusCode::BAD_REQUEST {
        site.gate.demand.count_answer();
    }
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
    if route.needs_sound_index() {
        site.store.ensure_sound()?;
    }
    if admission::is_in_doubt(site, route, request) {
        Box::pin(admission::admit(site, route, request)).await?;
    }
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
        (Route::Graphs, _) if reads && graph_list::is_browsed(request) => {
            Box::pin(graph_list::show_graphs(site, request)).await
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
        (Route::Schema, _) if reads => Box::pin(exploring::list_schema(site, request)).await,
        (Route::Instances, _) if reads => Box::pin(exploring::filter_class(site, request)).await,
        (Route::Instances, &Method::POST) => {
            Box::pin(exploring::find_instances(site, request, payload)).await
        }
        (Route::Reach, _) if reads => Box::pin(exploring::follow_links(site, request)).await,
        (Route::Validate, _) if reads => Box::pin(exploring::validate_store(site, request)).await,
        (Route::Rank, _) if reads => Box::pin(ranking::list_or_rank_class(site, request)).await,
        (Route::Rank, &Method::POST) => {
            Box::pin(ranking::rank_by_body(site, request, payload)).await
        }
        (Route::Profile, _) if reads => Box::pin(ranking::rank_by_name(site, request)).await,
        (Route::History, _) if reads => Box::pin(history::list_changes(site, request)).await,
        (Route::Purge, &Method::POST) => Box::pin(history::purge_past(site, request)).await,
        (Route::Backup, _) if reads => backup::send_backup(site, request),
        (Route::Check, &Method::POST) => Box::pin(backup::check_store(site, request)).await,
        (Route::Healthy, _) if reads => operations::report_health(request),
        (Route::Ready, _) if reads => operations::report_readiness(site, request),
        (Route::Metrics, _) if reads => operations::report_metrics(site),
        (Route::Status, _) if reads => operations::report_status(site, request),
        (Route::Robots, _) if reads => crawling::serve_robots(site, request),
        (Route::Sitemap, _) if reads => Box::pin(crawling::serve_sitemap(site, request)).await,
        (Route::Home, _) if reads => Box::pin(pages::show_home(site, request)).await,
        (Route::Classes, _) if reads => Box::pin(pages::list_classes(site, request)).await,
        (Route::Links, _) if reads => Box::pin(pages::list_links(site, request)).await,
        (Route::Operator, _) if reads => pages::show_operator(site, request),
        (Route::Search, _) if reads => Box::pin(search::search(site, request)).await,
        (Route::Reconcile, _) if reads || method == Method::POST => {
            Box::pin(reconcile::reconcile(site, request, payload)).await
        }
        (Route::SuggestEntity, _) if reads => {
            Box::pin(reconcile::suggest_entities(site, request)).await
        }
        (Route::SuggestType, _) if reads => Box::pin(reconcile::suggest_types(site, request)).await,
        (Route::SuggestProperty, _) if reads => {
            Box::pin(reconcile::suggest_properties(site, request)).await
        }
        (Route::ProposeProperties, _) if reads => {
            Box::pin(reconcile::propose_properties(site, request)).await
        }
        (Route::Preview, _) if reads => Box::pin(reconcile::preview(site, request)).await,
        (Route::Asset, _) if reads => site
            .pages
            .assets
            .respond(&request.path()[assets::PREFIX.len()..], request),
        (Route::Icon, _) if reads => site.pages.assets.respond(&site.pages.assets.logo, request),
        (Route::OpenApi, _) if reads => site.pages.assets.respond("openapi.json", request),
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
