use std::cmp::Ordering;
use std::sync::LazyLock;

use oxrdf::TermRef;
use oxsdatatypes::{DateTime, Decimal};

use super::compare::Kind;
use super::{Number, Value};

/// A value's place in `ORDER BY`. Unlike `<`, the order is total.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SortKey {
    #[default]
    Unbound,
    Blank(String),
    Iri(String),
    Number(Magnitude),
    Boolean(bool),
    /// In seconds. With no time zone it counts as UTC.
    Instant(Decimal),
    /// The text, and the language or datatype.
    Literal(String, String),
}

/// A number, exactly where a decimal can hold it, and beyond that as a float.
#[derive(Clone, Copy)]
pub(crate) struct Magnitude(Decimal, f64);

impl Ord for Magnitude {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0).then(self.1.total_cmp(&other.1))
    }
}

impl PartialOrd for Magnitude {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Magnitude {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Magnitude {}

impl From<Number> for Magnitude {
    fn from(number: Number) -> Self {
        if let Some(exact) = number.exact() {
            return Self(exact, 0.0);
        }
        let value = number.to_f64();
        let end = if value > 0.0 {
            Decimal::MAX
        } else {
            Decimal::MIN
        };
        match value.to_string().parse() {
            Ok(exact) => Self(exact, 0.0),
            Err(_) => Self(
                oxsdatatypes::Double::from(value).try_into().unwrap_or(end),
                value,
            ),
        }
    }
}

static EPOCHS: LazyLock<Vec<DateTime>> = LazyLock::new(|| {
    let spellings = ["1970-01-01T00:00:00Z", "1970-01-01T00:00:00"];
    spellings
        .iter()
        .filter_map(|epoch| epoch.parse().ok())
        .collect()
});

impl SortKey {
    pub(crate) fn of(value: Option<&Value<'_>>) -> Self {
        let Some(value) = value else {
            return Self::Unbound;
        };
        let instant = match Kind::of(value) {
            Kind::Number(number) => return Self::Number(number.into()),
            Kind::Boolean(truth) => return Self::Boolean(truth),
            Kind::DateTime(time) => Some(time),
            Kind::Date(date) => date.try_into().ok(),
            _ => None,
        };
        if let Some(since) =
            instant.and_then(|time| EPOCHS.iter().find_map(|&epoch| time.checked_sub(epoch)))
        {
            return Self::Instant(since.as_seconds());
        }
        match value.term().as_term() {
            None => Self::Unbound,
            Some(TermRef::BlankNode(node)) => Self::Blank(node.as_str().to_owned()),
            Some(TermRef::NamedNode(iri)) => Self::Iri(iri.as_str().to_owned()),
            Some(TermRef::Literal(literal)) => {
                let kind = value
                    .text()
                    .map_or(Some(literal.datatype().as_str()), |(_, language)| language);
                Self::Literal(
                    literal.value().to_owned(),
                    kind.unwrap_or_default().to_owned(),
                )
            }
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Blank(text) | Self::Iri(text) => text.len(),
                Self::Literal(text, kind) => text.len() + kind.len(),
                _ => 0,
            }
    }
}
