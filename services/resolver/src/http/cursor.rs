//! Cursors of lists: text that needs no escaping in a URL.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;

use super::Problem;

pub(crate) fn encode(position: &str) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(position)
}

pub(crate) fn decode(cursor: &str) -> Result<String, Problem> {
    let bytes = BASE64_URL_SAFE_NO_PAD
        .decode(cursor)
        .map_err(|_| invalid())?;
    String::from_utf8(bytes).map_err(|_| invalid())
}

pub(crate) fn invalid() -> Problem {
    Problem::bad_request("`after` must be the cursor that the page before gave as `next`")
}
