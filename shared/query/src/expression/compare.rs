//! `=` and `<`.

use std::cmp::Ordering;

use oxrdf::vocab::xsd;
use oxsdatatypes::{Date, DateTime, Duration, Time};

use super::value::Text;
use super::{Number, Value};

/// A value in the space where it can be compared.
pub(super) enum Kind<'a> {
    Node,
    Text(Text<'a>),
    Number(Number),
    Boolean(bool),
    DateTime(DateTime),
    Date(Date),
    Time(Time),
    Duration(Duration),
    /// A literal of an unknown datatype, or an ill-typed one.
    Opaque,
}

impl<'a> Kind<'a> {
    pub(super) fn of(value: &'a Value<'_>) -> Self {
        let literal = match (value, value.literal()) {
            (Value::Number(number), _) => return Self::Number(*number),
            (Value::Boolean(truth), _) => return Self::Boolean(*truth),
            (_, None) => return Self::Node,
            (_, Some(literal)) => literal,
        };
        if let Some(number) = Number::parse(literal) {
            return Self::Number(number);
        }
        let text = literal.value();
        let kind = match literal.datatype() {
            _ if literal.language().is_some() => Some(Self::Text((text, literal.language()))),
            xsd::STRING => Some(Self::Text((text, None))),
            xsd::BOOLEAN => value.boolean().map(Self::Boolean),
            xsd::DATE_TIME | xsd::DATE_TIME_STAMP => text.parse().ok().map(Self::DateTime),
            xsd::DATE => text.parse().ok().map(Self::Date),
            xsd::TIME => text.parse().ok().map(Self::Time),
            xsd::DURATION | xsd::DAY_TIME_DURATION | xsd::YEAR_MONTH_DURATION => {
                text.parse().ok().map(Self::Duration)
            }
            _ => None,
        };
        kind.unwrap_or(Self::Opaque)
    }
}

pub(super) fn equals(a: &Value<'_>, b: &Value<'_>) -> Option<bool> {
    Some(match (Kind::of(a), Kind::of(b)) {
        (Kind::Text(a), Kind::Text(b)) => a == b,
        (Kind::Node, Kind::Node) => a.term() == b.term(),
        (Kind::Node | Kind::Text((_, Some(_))), _) | (_, Kind::Node | Kind::Text((_, Some(_)))) => {
            false
        }
        // Nobody knows whether two other spellings stand for one value.
        (Kind::Opaque, _) | (_, Kind::Opaque) => (a.term() == b.term()).then_some(true)?,
        (Kind::Date(a), Kind::Date(b)) => a.partial_cmp(&b)?.is_eq(),
        (a, b) => order_kinds(a, b) == Some(Some(Ordering::Equal)),
    })
}

/// An error if they cannot be compared, and no ordering for NaN.
pub(super) fn order(a: &Value<'_>, b: &Value<'_>) -> Option<Option<Ordering>> {
    match (Kind::of(a), Kind::of(b)) {
        // Years are common in data and compare well as numbers, though SPARQL leaves them out.
        (Kind::Opaque, Kind::Opaque) => Some(Some(year(a)?.cmp(&year(b)?))),
        (a, b) => order_kinds(a, b),
    }
}

fn year(value: &Value<'_>) -> Option<i64> {
    value
        .literal()
        .filter(|literal| literal.datatype() == xsd::G_YEAR)?
        .value()
        .parse()
        .ok()
}

fn order_kinds(a: Kind<'_>, b: Kind<'_>) -> Option<Option<Ordering>> {
    Some(Some(match (a, b) {
        (Kind::Number(a), Kind::Number(b)) => return Some(a.order(b)),
        (Kind::Text(a), Kind::Text(b)) if a.1 == b.1 => a.0.cmp(b.0),
        (Kind::Boolean(a), Kind::Boolean(b)) => a.cmp(&b),
        (Kind::DateTime(a), Kind::DateTime(b)) => a.partial_cmp(&b)?,
        (Kind::Date(a), Kind::Date(b)) => a.partial_cmp(&b)?,
        (Kind::Time(a), Kind::Time(b)) => a.partial_cmp(&b)?,
        (Kind::Duration(a), Kind::Duration(b)) => a.partial_cmp(&b)?,
        _ => return None,
    }))
}
