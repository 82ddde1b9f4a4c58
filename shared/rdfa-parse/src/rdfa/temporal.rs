//! Infers the datatype of `datetime` and `<time>` from the form of the value.

use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;

pub(super) fn datatype(text: &str) -> Option<NamedNodeRef<'static>> {
    let is_whole = |rest: Option<&str>| rest.is_some_and(|rest| rest.is_empty() || is_zone(rest));
    let after_year = year(text);
    let after_month = after_year.and_then(|rest| field(rest, "-", 1, 12));
    let after_day = after_month.and_then(|rest| field(rest, "-", 1, 31));
    [
        (
            is_whole(after_day.and_then(|rest| time(rest, "T"))),
            xsd::DATE_TIME,
        ),
        (is_whole(after_day), xsd::DATE),
        (is_whole(after_month), xsd::G_YEAR_MONTH),
        (is_whole(after_year), xsd::G_YEAR),
        (is_whole(time(text, "")), xsd::TIME),
        (is_duration(text), xsd::DURATION),
    ]
    .into_iter()
    .find_map(|(fits, datatype)| fits.then_some(datatype))
}

// Each of these reads one part and returns the rest.

fn digits(text: &str, at_least: usize) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    (text.len() - rest.len() >= at_least).then_some(rest)
}

fn fraction(text: &str) -> Option<&str> {
    text.strip_prefix('.')
        .map_or(Some(text), |rest| digits(rest, 1))
}

fn year(text: &str) -> Option<&str> {
    digits(text.strip_prefix('-').unwrap_or(text), 4)
}

fn field<'a>(text: &'a str, separator: &str, min: u8, max: u8) -> Option<&'a str> {
    let (number, rest) = text.strip_prefix(separator)?.split_at_checked(2)?;
    digits(number, 2)?;
    (min..=max).contains(&number.parse().ok()?).then_some(rest)
}

fn time<'a>(text: &'a str, separator: &str) -> Option<&'a str> {
    let rest = field(text, separator, 0, 24)?;
    let rest = field(rest, ":", 0, 59)?;
    fraction(field(rest, ":", 0, 59)?)
}

fn is_zone(text: &str) -> bool {
    let hours = field(text, "+", 0, 14).or_else(|| field(text, "-", 0, 14));
    text == "Z" || hours.and_then(|rest| field(rest, ":", 0, 59)) == Some("")
}

fn is_duration(text: &str) -> bool {
    let Some(parts) = text.strip_prefix('-').unwrap_or(text).strip_prefix('P') else {
        return false;
    };
    let (date, time) = parts.split_once('T').unwrap_or((parts, ""));
    !parts.is_empty() && !parts.ends_with('T') && has_units(date, "YMD") && has_units(time, "HMS")
}

/// Whether `text` is numbers followed by some of `units`, in their order.
fn has_units(mut text: &str, units: &str) -> bool {
    for unit in units.chars() {
        let number = digits(text, 1);
        let number = if unit == 'S' {
            number.and_then(fraction)
        } else {
            number
        };
        text = number
            .and_then(|rest| rest.strip_prefix(unit))
            .unwrap_or(text);
    }
    text.is_empty()
}
