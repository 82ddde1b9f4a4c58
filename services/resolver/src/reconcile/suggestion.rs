//! What a client offers while its user types the name of an entity, a type or a property.

use std::sync::Arc;
use std::time::Duration;

use actix_web::{HttpRequest, HttpResponse};
use lodeway_lookup::{SearchQuery, fold};
use serde_json::{Value, json};

use super::Named;
use crate::Site;
use crate::http::{self, Parameters, Problem};
use crate::names::wanted_class;
use crate::page::Namer;
use crate::routes::{catch_up, find, read_for};

const PAGE: usize = 10;
const FARTHEST_CURSOR: usize = 1_000;
const PATIENCE: Duration = Duration::from_secs(2);

type Suggest = fn(&mut Namer<'_>, &str, usize) -> Result<Vec<Value>, Problem>;

pub(crate) async fn suggest_entities(
    site: &Arc<Site>,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    catch_up(site, PATIENCE).await?;
    answer(site, request, |namer, typed, skipped| {
        let mut search = SearchQuery::new(typed, skipped + PAGE);
        let class = wanted_class(namer.site, namer.visit.parameters());
        search.types.extend(class.ok().flatten());
        let mut suggestions = Vec::new();
        for hit in find(namer, search)?.into_iter().skip(skipped) {
            let card = namer.card(&hit.iri, 200)?;
            let notable = Vec::from_iter(card.types.iter().map(|class| Named::from(&**class)));
            let description = card.description.map_or_else(|| hit.iri.clone(), |description| description.text);
            suggestions.push(json!({"id": hit.iri, "name": card.node.name, "description": description, "notable": notable}));
        }
        Ok(suggestions)
    })
    .await
}

pub(crate) async fn suggest_types(
    site: &Arc<Site>,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    answer(site, request, |namer, typed, skipped| {
        among(namer, &namer.overview().classes, typed, skipped)
    })
    .await
}

pub(crate) async fn suggest_properties(
    site: &Arc<Site>,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    answer(site, request, |namer, typed, skipped| {
        among(namer, &namer.overview().properties, typed, skipped)
    })
    .await
}

async fn answer(
    site: &Arc<Site>,
    request: &HttpRequest,
    suggest: Suggest,
) -> Result<HttpResponse, Problem> {
    let parameters = Parameters(request.query_string());
    let typed = parameters.get("prefix").unwrap_or_default().into_owned();
    let skipped = parameters
        .get("cursor")
        .map_or(Some(0), |cursor| cursor.parse().ok());
    let skipped = skipped
        .filter(|&skipped| skipped <= FARTHEST_CURSOR)
        .ok_or_else(|| {
            Problem::bad_request(format!("`cursor` must be a number up to {FARTHEST_CURSOR}"))
        })?;
    let result = read_for(site, request, move |namer| suggest(namer, &typed, skipped)).await?;
    http::json(request, &json!({"result": result}))
}

/// The terms in use whose name or IRI has the text. They stay in order of use, but those whose name
/// starts with it go first.
fn among(
    namer: &mut Namer<'_>,
    terms: &[(String, u64)],
    typed: &str,
    skipped: usize,
) -> Result<Vec<Value>, Problem> {
    let (typed, mut found) = (fold(typed), Vec::new());
    for (iri, _) in terms {
        let node = namer.term(iri)?;
        let (name, short) = (fold(&node.name), namer.prefixed(iri).unwrap_or_default());
        if [&name, &fold(&short), &fold(iri)]
            .iter()
            .any(|text| text.contains(&typed))
        {
            found.push(((name != typed, !name.starts_with(&typed)), node));
        }
    }
    found.sort_by_key(|(rank, _)| *rank);
    let page = found.into_iter().skip(skipped).take(PAGE);
    Ok(page
        .map(|(_, node)| json!({"id": node.iri, "name": node.name, "description": node.iri}))
        .collect())
}
