//! Harvest jobs, and what became of their URLs.

use std::io::BufReader;
use std::sync::Arc;

use actix_web::dev::Payload;
use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse};
use lodeway_harvester::{HarvestError, Job, JobSpec, Verdict};
use serde_json::json;

use super::run_blocking;
use crate::http::{self, Links, Parameters, Problem, cursor};
use crate::{Site, names};

pub(super) const JOB_PREFIX: &str = "/-/harvests/";
pub(super) const URLS_SUFFIX: &str = "/urls";
const LARGEST_BODY: u64 = 16 << 20;

pub(super) async fn create_job(
    site: &Arc<Site>,
    request: &HttpRequest,
    payload: Payload,
) -> Result<HttpResponse, Problem> {
    http::authorize(site, request)?;
    let body = http::receive(request, payload, LARGEST_BODY).await?;
    let mut spec: JobSpec = serde_json::from_reader(BufReader::new(body)).map_err(|cause| {
        Problem::bad_request(format!(
            r#"the body must be JSON like {{"seeds": […]}}: {cause}"#
        ))
    })?;
    for name in &mut spec.follow {
        *name = names::in_full(site, name);
    }
    // A harvest must know the publisher's graphs and base before it starts.
    if !site.is_ready() {
        return Err(Problem::still_loading());
    }
    let owner = Arc::clone(site);
    let job = run_blocking(move || Ok(owner.harvester.submit(spec)?)).await?;
    let jobs = Links::new(site, "", request.path()).sibling(request.path());
    Ok(HttpResponse::Created()
        .insert_header((header::LOCATION, format!("{jobs}/{}", job.id)))
        .json(job))
}

pub(super) async fn list_jobs(
    site: &Arc<Site>,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    http::authorize(site, request)?;
    let parameters = Parameters(request.query_string());
    let after = parameters
        .after()?
        .map_or(Ok(0), |id| id.parse().map_err(|_| cursor::invalid()))?;
    let (site, limit) = (Arc::clone(site), parameters.limit()?);
    let (jobs, next) =
        run_blocking(move || page(site.harvester.jobs(after), limit, |job| job.id.to_string()))
            .await?;
    http::json(request, &json!({"harvests": jobs, "next": next}))
}

pub(super) fn get_job(site: &Site, request: &HttpRequest) -> Result<HttpResponse, Problem> {
    http::json(request, &named_job(site, request)?)
}

pub(super) async fn cancel_job(
    site: &Arc<Site>,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    let (id, site) = (named_job(site, request)?.id, Arc::clone(site));
    http::json(
        request,
        &run_blocking(move || Ok(site.harvester.cancel(id)?)).await?,
    )
}

pub(super) async fn list_urls(
    site: &Arc<Site>,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    let (job, parameters) = (
        named_job(site, request)?,
        Parameters(request.query_string()),
    );
    if let Some(url) = parameters.get("url") {
        let unknown = || Problem::not_found(format!("harvest {} has not come to {url}", job.id));
        return http::json(
            request,
            &site.harvester.report(&job, &url)?.ok_or_else(unknown)?,
        );
    }
    let wanted = parameters
        .get("outcome")
        .map(|word| word.parse::<Verdict>())
        .transpose();
    let wanted = wanted.map_err(|cause| Problem::bad_request(format!("`outcome`: {cause}")))?;
    let (reports, limit) = (
        site.harvester
            .reports(&job, parameters.after()?.as_deref(), wanted)?,
        parameters.limit()?,
    );
    let (urls, next) =
        run_blocking(move || page(reports, limit, |report| report.url.clone())).await?;
    http::json(request, &json!({"urls": urls, "next": next}))
}

fn named_job(site: &Site, request: &HttpRequest) -> Result<Job, Problem> {
    http::authorize(site, request)?;
    let id = request
        .path()
        .trim_start_matches(JOB_PREFIX)
        .trim_end_matches(URLS_SUFFIX);
    let job = id
        .parse()
        .ok()
        .map(|id| site.harvester.job(id))
        .transpose()?;
    job.flatten()
        .ok_or_else(|| Problem::not_found(format!("there is no harvest {id}")))
}

/// The first items, with the cursor of the rest.
fn page<T>(
    mut items: impl Iterator<Item = Result<T, HarvestError>>,
    limit: usize,
    position: impl Fn(&T) -> String,
) -> Result<(Vec<T>, Option<String>), Problem> {
    let first: Vec<T> = items.by_ref().take(limit).collect::<Result<_, _>>()?;
    let next = items
        .next()
        .and(first.last())
        .map(|last| cursor::encode(&position(last)));
    Ok((first, next))
}
