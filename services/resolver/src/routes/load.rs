//! The server's half of `lodeway load --server`.

use std::sync::Arc;

use actix_web::dev::Payload;
use actix_web::{HttpRequest, HttpResponse};
use lodeway_formats::Format;
use lodeway_store::Change;
use lodeway_transfer::{Claims, Delivery, read_into};

use super::run_blocking;
use crate::Site;
use crate::http::{self, Problem, REVISION};

/// Commits N-Quads that a client has read from its files, on the terms of a local load.
pub(super) async fn load_input(
    site: &Arc<Site>,
    request: &HttpRequest,
    payload: Payload,
) -> Result<HttpResponse, Problem> {
    let author = http::authorize(site, request)?;
    let mut delivery: Delivery = serde_urlencoded::from_str(request.query_string())
        .map_err(|cause| Problem::bad_request(format!("the parameters cannot be read: {cause}")))?;
    let destination = delivery.destination()?;
    let body = http::receive(request, payload, site.settings.max_body_bytes).await?;
    let site = Arc::clone(site);
    let outcome = run_blocking(move || {
        // Lenient, since the client may have kept terms that are unusual.
        let reader = site.settings.reader.clone().format(Format::NQuads);
        let mut change = Change::new(author);
        let report = read_into(&mut change, destination, &reader, body, drop)?;
        if report.skipped > 0 {
            return Err(Problem::bad_request(format!(
                "{} lines of the body are not N-Quads",
                report.skipped
            )));
        }
        delivery.statements = report.statements;
        let (outcome, pending) = delivery.commit(&site.store, change, &mut Claims::default())?;
        pending.wait()?;
        site.note_new_data()?;
        Ok(outcome)
    })
    .await?;
    Ok(HttpResponse::Ok()
        .insert_header((REVISION, outcome.revision.0))
        .json(outcome))
}
