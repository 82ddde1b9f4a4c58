//! A request for instances, as it is written.

use std::collections::BTreeMap;

use lodeway_writers::Prefixes;
use serde::{Deserialize, Serialize};

use crate::ExploreError;

/// A request for instances. `docs/exploring.md` gives its JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct InstanceQuery {
    pub(super) prefixes: BTreeMap<String, String>,
    pub(super) select: Vec<String>,
    pub(super) types: BTreeMap<String, String>,
    #[serde(rename = "where")]
    pub(super) conditions: Vec<Condition>,
    pub(super) order: Vec<Ordering>,
    pub(super) limit: Option<usize>,
    /// The `next` of the page before.
    pub after: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Condition {
    pub(super) subject: String,
    pub(super) property: String,
    pub(super) object: Option<String>,
    pub(super) op: Option<Operator>,
    pub(super) value: Option<serde_json::Value>,
    #[serde(alias = "language")]
    pub(super) lang: Option<String>,
    pub(super) datatype: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Operator {
    #[serde(rename = "=")]
    Equal,
    #[serde(rename = "!=")]
    Unequal,
    #[serde(rename = "<")]
    Less,
    #[serde(rename = "<=")]
    AtMost,
    #[serde(rename = ">")]
    Greater,
    #[serde(rename = ">=")]
    AtLeast,
    #[serde(rename = "contains")]
    Contains,
    #[serde(rename = "regex")]
    Regex,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Ordering {
    pub(super) variable: String,
    /// With none, by IRI.
    pub(super) property: Option<String>,
    #[serde(default)]
    pub(super) descending: bool,
}

impl InstanceQuery {
    /// The one variable of [`Self::from_parameters`].
    pub const VARIABLE: &str = "instance";

    /// Reads the JSON form.
    pub fn from_json(json: &str) -> Result<Self, ExploreError> {
        serde_json::from_str(json.trim_start_matches('\u{feff}'))
            .map_err(|cause| ExploreError::Invalid(format!("the request cannot be read: {cause}")))
    }

    /// Adds prefixes for those that it does not declare itself.
    pub fn declare(&mut self, prefixes: &[(String, String)]) {
        for (name, namespace) in prefixes {
            self.prefixes
                .entry(name.clone())
                .or_insert_with(|| namespace.clone());
        }
    }

    /// Reads the short form for one class. Each `property` starts a condition, which takes the `op`,
    /// `value` and `object` after it. One with neither a value nor an object is left out, as a form sends it.
    pub fn from_parameters<'a>(
        parameters: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, ExploreError> {
        let (mut query, mut descending) = (Self::default(), false);
        let invalid = |cause: String| ExploreError::Invalid(cause);
        for (name, text) in parameters {
            let given = Some(text.to_owned()).filter(|text| !text.is_empty());
            match (name, query.conditions.last_mut()) {
                ("class" | "type", _) => query
                    .types
                    .extend(given.map(|class| (Self::VARIABLE.to_owned(), class))),
                ("property", _) => query.conditions.push(Condition {
                    subject: format!("?{}", Self::VARIABLE),
                    property: text.to_owned(),
                    object: None,
                    op: None,
                    value: None,
                    lang: None,
                    datatype: None,
                }),
                ("op", Some(last)) => {
                    last.op = Some(
                        serde_json::from_value(text.into())
                            .map_err(|cause| invalid(format!("`op`: {cause}")))?,
                    )
                }
                ("value", Some(last)) => last.value = given.map(Into::into),
                ("object", Some(last)) => last.object = given,
                ("op" | "value" | "object", None) => {
                    return Err(invalid(format!("`{name}` must come after its `property`")));
                }
                ("order", _) if given.is_some() => query.order.push(Ordering {
                    variable: Self::VARIABLE.to_owned(),
                    property: given,
                    descending: false,
                }),
                ("descending", _) => descending = !matches!(text, "false" | "0"),
                ("limit", _) => query.limit = Some(text.parse().unwrap_or(0)),
                ("after", _) => query.after = given,
                _ => {}
            }
        }
        query.conditions.retain(|condition| {
            !condition.property.is_empty()
                && (condition.value.is_some() || condition.object.is_some())
        });
        query
            .order
            .iter_mut()
            .for_each(|order| order.descending = descending);
        match query.types.is_empty() {
            true => Err(invalid("the parameter `class` is missing".to_owned())),
            false => Ok(query),
        }
    }
}

/// As [`Prefixes::expand`], with a request's own prefixes before the usual ones.
pub(crate) fn expand(name: &str, own: &BTreeMap<String, String>, usual: &Prefixes) -> String {
    name.split_once(':')
        .filter(|(_, local)| !local.starts_with("//"))
        .and_then(|(prefix, local)| Some(format!("{}{local}", own.get(prefix)?)))
        .unwrap_or_else(|| usual.expand(name))
}
