//! Reads the headers that steer a crawler.

use std::time::{Duration, SystemTime};

use reqwest::header::{self, HeaderMap};

/// How long `Retry-After` asks to wait. A date is read against the server's own clock.
pub(super) fn retry_after(value: &str, date: &str) -> Option<Duration> {
    let value = value.trim();
    if let Ok(seconds) = value.parse() {
        return Some(Duration::from_secs(seconds));
    }
    let now = httpdate::parse_http_date(date).unwrap_or_else(|_| SystemTime::now());
    Some(
        httpdate::parse_http_date(value)
            .ok()?
            .duration_since(now)
            .unwrap_or_default(),
    )
}

/// How long `Cache-Control` lets an answer be used, if it says.
pub(super) fn max_age(value: &str) -> Option<Duration> {
    let ages = value.split(',').filter_map(|directive| {
        match directive.trim().to_ascii_lowercase().as_str() {
            "no-cache" | "no-store" => Some(0),
            other => other.strip_prefix("max-age=")?.parse().ok(),
        }
    });
    ages.min().map(Duration::from_secs)
}

/// The reference and media type of each `Link` with `rel="alternate"` (RFC 8288).
pub(crate) fn alternates(headers: &HeaderMap) -> Vec<(String, String)> {
    let values = headers.get_all(header::LINK).iter();
    let links = values
        .filter_map(|value| str::from_utf8(value.as_bytes()).ok())
        .flat_map(|value| split(value, ','));
    links.filter_map(alternate).collect()
}

fn alternate(link: &str) -> Option<(String, String)> {
    let (reference, parameters) = link.trim_start().strip_prefix('<')?.split_once('>')?;
    let parameter = |wanted: &str| {
        let mut pairs = split(parameters, ';').filter_map(|parameter| parameter.split_once('='));
        let (_, value) = pairs.find(|(name, _)| name.trim().eq_ignore_ascii_case(wanted))?;
        Some(value.trim().trim_matches('"'))
    };
    parameter("rel")?
        .split_whitespace()
        .find(|rel| rel.eq_ignore_ascii_case("alternate"))?;
    Some((reference.to_owned(), parameter("type")?.to_owned()))
}

/// Splits outside quotes and angle brackets.
fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut closer = None;
    text.split(move |character| {
        match (closer, character) {
            (None, '"') => closer = Some('"'),
            (None, '<') => closer = Some('>'),
            (None, _) => return character == separator,
            _ => closer = closer.filter(|&closer| closer != character),
        }
        false
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        let date = "Sun, 06 Nov 1994 08:49:37 GMT";
        for (value, seconds) in [
            ("120", Some(120)),
            ("Sun, 06 Nov 1994 08:50:00 GMT", Some(23)),
            ("Sun, 06 Nov 1994 08:00:00 GMT", Some(0)),
            ("-1", None),
            ("", None),
        ] {
            assert_eq!(retry_after(value, date), seconds.map(Duration::from_secs));
        }
    }

    #[test]
    fn the_strictest_cache_directive_counts() {
        for (value, seconds) in [
            ("public, Max-Age=60", Some(60)),
            ("max-age=60, no-cache", Some(0)),
            ("public", None),
        ] {
            assert_eq!(max_age(value), seconds.map(Duration::from_secs));
        }
    }

    #[test]
    fn alternates_are_found_among_other_links() {
        let value = r#"<n>; rel=next; type="a/b", <a,b;c>; title="x, <y>; type=z"; REL="meta alternate"; type=text/turtle, <u>; rel=alternate"#;
        let headers = HeaderMap::from_iter([(header::LINK, value.parse().unwrap())]);

        assert_eq!(
            alternates(&headers),
            [("a,b;c".to_owned(), "text/turtle".to_owned())]
        );
    }
}
