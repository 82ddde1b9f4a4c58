//! Search by name, for programs, for the suggestion box and as a page.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use actix_web::http::header::{self, HeaderValue};
use actix_web::{HttpRequest, HttpResponse};
use lodeway_cache::TooLong;
use lodeway_lookup::{Hit, SearchQuery, fold};
use serde::Serialize;

use super::pages::{read_for, show};
use crate::Site;
use crate::http::{self, Parameters, Problem, run_blocking};
use crate::names::wanted_class;
use crate::page::{self, Card, Namer, Node};

const MOST_RESULTS: usize = 1_000;
/// How long a search waits for the index to take in the last commits.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Serialize)]
struct Results {
    results: Vec<Found>,
    complete: bool,
}

#[derive(Serialize)]
struct Found {
    iri: String,
    label: String,
    lang: Option<String>,
    types: Vec<String>,
    score: f32,
    matched: Option<String>,
    kind: Option<String>,
    page: String,
}

#[derive(Serialize)]
struct SearchPage {
    query: String,
    class: Option<Rc<Node>>,
    results: Vec<Shown>,
    is_complete: bool,
    /// The address of a longer list.
    more: Option<String>,
    /// The address of the same search in all classes.
    anywhere: String,
}

#[derive(Serialize)]
struct Shown {
    card: Card,
    matched: Option<String>,
}

pub(super) async fn search(
    site: &Arc<Site>,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    let (parameters, wants_page) = (Parameters(request.query_string()), page::is_wanted(request));
    let text = parameters.get("q").or(wants_page.then(Default::default));
    let text = text.ok_or_else(|| Problem::bad_request("the parameter `q` is missing"))?;
    let mut query = SearchQuery::new(text, parameters.limit_within(20, MOST_RESULTS)?);
    query.merged = parameters.flag("merged")?;
    query.types.extend(wanted_class(site, parameters)?);
    let complete = catch_up(site, PATIENCE).await?;
    if wants_page {
        return show(site, request, move |namer| render(namer, query, complete)).await;
    }
    let results = read_for(site, request, move |namer| {
        let hits = find(namer, query)?.into_iter();
        Ok(hits
            .map(|hit| describe(namer, hit))
            .collect::<Result<_, _>>()?)
    });
    let results = results.await?;
    let mut response = http::json(request, &Results { results, complete })?;
    response
        .headers_mut()
        .append(header::VARY, HeaderValue::from_static("Accept"));
    Ok(response)
}

/// Whether the index has all commits so far, or gets them in time.
pub(crate) async fn catch_up(site: &Arc<Site>, patience: Duration) -> Result<bool, Problem> {
    if site.search.catch_up(Duration::ZERO) {
        return Ok(true);
    }
    let site = Arc::clone(site);
    run_blocking(move || Ok(site.search.catch_up(patience))).await
}

/// Searches in the reader's languages.
pub(crate) fn find(namer: &mut Namer<'_>, mut query: SearchQuery) -> Result<Vec<Hit>, Problem> {
    query.languages = namer.visit.languages.clone();
    namer
        .site
        .search
        .find(namer.view, &query)
        .map_err(Problem::internal)
}

fn describe(namer: &mut Namer<'_>, hit: Hit) -> Result<Found, TooLong> {
    let (node, types) = (namer.node(&hit.iri)?, namer.types(&hit.iri)?);
    Ok(Found {
        label: node.name.clone(),
        lang: Some(node.lang.clone()).filter(|tag| !tag.is_empty()),
        kind: types.first().map(|class| class.name.clone()),
        types: types.iter().map(|class| class.iri.clone()).collect(),
        score: hit.score,
        matched: hit.name.filter(|name| *name != node.name),
        page: namer.visit.carry(namer.links.place_of(&hit.iri)),
        iri: hit.iri,
    })
}

fn render(namer: &mut Namer<'_>, query: SearchQuery, is_complete: bool) -> Result<String, Problem> {
    let (text, limit) = (query.text.clone(), query.limit);
    let class = query
        .types
        .first()
        .map(|class| namer.term(class))
        .transpose()?;
    let mut results = Vec::new();
    for hit in find(namer, query)? {
        let card = namer.card(&hit.iri, 220)?;
        let matched = hit.name.filter(|name| fold(name) != fold(&card.node.name));
        results.push(Shown { card, matched });
    }
    let longer = (limit * 5).min(MOST_RESULTS).to_string();
    let page = SearchPage {
        query: text,
        class,
        more: (results.len() == limit && limit < MOST_RESULTS)
            .then(|| namer.visit.with("limit", Some(&longer))),
        anywhere: namer.visit.with("type", None),
        results,
        is_complete,
    };
    namer.site.pages.render("search.html", &namer.frame(), page)
}
