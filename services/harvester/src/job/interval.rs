use std::str::FromStr;
use std::time::Duration;

use jiff::{Span, SpanRelativeTo};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::InvalidSetting;

/// A second or more. It is read from a number of seconds, from text such as `90m` or `7d`, or from
/// an ISO 8601 duration, and written as seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval(pub(crate) Duration);

impl From<Interval> for Duration {
    fn from(interval: Interval) -> Self {
        interval.0
    }
}

impl FromStr for Interval {
    type Err = InvalidSetting;

    fn from_str(text: &str) -> Result<Self, InvalidSetting> {
        let spelled = || {
            let span: Span = text.parse().ok()?;
            span.to_duration(SpanRelativeTo::days_are_24_hours())
                .ok()?
                .try_into()
                .ok()
        };
        let length = text.parse().ok().map(Duration::from_secs).or_else(spelled);
        match length.map(|length| length.as_secs()) {
            Some(seconds @ 1..) => Ok(Self(Duration::from_secs(seconds))),
            _ => Err(InvalidSetting(format!(
                "{text:?} is not a time of a second or more, such as 3600, 90m or 7d"
            ))),
        }
    }
}

impl Serialize for Interval {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_secs().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Interval {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = serde_json::Value::deserialize(deserializer)?;
        let text = value
            .as_str()
            .map_or_else(|| value.to_string(), String::from);
        text.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::Interval;

    #[test]
    fn an_interval_is_seconds_or_has_a_unit() {
        let seconds = |json| {
            serde_json::from_str::<Interval>(json)
                .ok()
                .map(|interval| interval.0.as_secs())
        };
        for (json, expected) in [
            ("2", 2),
            (r#""2""#, 2),
            (r#""90m""#, 5_400),
            (r#""1w""#, 604_800),
            (r#""P1DT1S""#, 86_401),
        ] {
            assert_eq!(seconds(json), Some(expected));
        }
        for json in ["0", "-1", r#""soon""#, r#""1mo""#, "[]"] {
            assert_eq!(seconds(json), None);
        }
    }
}
