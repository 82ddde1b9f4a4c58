use std::io::{Seek, Write};
use std::time::Duration;

use actix_web::HttpRequest;
use actix_web::dev::Payload;
use actix_web::http::{StatusCode, header};
use futures_util::StreamExt;
use tempfile::SpooledTempFile;

use super::Problem;

const KEPT_IN_MEMORY: usize = 8 << 20;
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// Takes in a whole request body, so that a slow sender holds no thread and no lock.
pub(crate) async fn receive(
    request: &HttpRequest,
    mut payload: Payload,
    limit: u64,
) -> Result<SpooledTempFile, Problem> {
    let too_large = || {
        let detail = format!("the request body is larger than the limit of {limit} bytes");
        Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
    };
    if super::header(request, header::CONTENT_LENGTH)
        .parse()
        .is_ok_and(|length: u64| length > limit)
    {
        return Err(too_large());
    }
    let stalled = |_| {
        Problem::new(
            StatusCode::REQUEST_TIMEOUT,
            "the request body stopped coming",
        )
    };
    let mut body = SpooledTempFile::new(KEPT_IN_MEMORY);
    let mut length = 0;
    while let Some(chunk) = tokio::time::timeout(LONGEST_PAUSE, payload.next())
        .await
        .map_err(stalled)?
    {
        let chunk = chunk.map_err(|cause| {
            Problem::bad_request(format!("the request body is cut short: {cause}"))
        })?;
        length += chunk.len() as u64;
        if length > limit {
            return Err(too_large());
        }
        body.write_all(&chunk).map_err(Problem::internal)?;
    }
    body.rewind().map_err(Problem::internal)?;
    Ok(body)
}
