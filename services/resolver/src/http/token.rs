use actix_web::HttpRequest;
use actix_web::http::{StatusCode, header};
use subtle::ConstantTimeEq;

use super::Problem;
use crate::Site;

/// Checks the bearer token, and gives the name under which the caller's commits are recorded.
pub(crate) fn authorize(site: &Site, request: &HttpRequest) -> Result<&'static str, Problem> {
    let Some(token) = &site.settings.token else {
        let detail = "this server takes no writes: it was started without LODEWAY_TOKEN";
        return Err(Problem::new(StatusCode::FORBIDDEN, detail));
    };
    let credentials = super::header(request, header::AUTHORIZATION);
    let given = credentials
        .split_once(' ')
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("Bearer"));
    let detail = match given {
        Some((_, given)) if given.trim().as_bytes().ct_eq(token.as_bytes()).into() => {
            return Ok("token");
        }
        Some(_) => "the bearer token is wrong",
        None => "this request needs the header `Authorization: Bearer` with the server's token",
    };
    Err(Problem::new(StatusCode::UNAUTHORIZED, detail)
        .with_header(header::WWW_AUTHENTICATE, "Bearer"))
}
