//! Reconciliation queries as clients send them.

use std::collections::BTreeMap;

use serde::Deserialize;

pub(super) type Batch = BTreeMap<String, Query>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Query {
    pub(super) query: Option<String>,
    #[serde(rename = "type")]
    pub(super) types: Option<OneOrMany<String>>,
    pub(super) type_strict: Option<Strictness>,
    pub(super) limit: Option<f64>,
    #[serde(default)]
    pub(super) properties: Vec<Condition>,
}

impl Query {
    /// The types and the properties that it names.
    pub(super) fn names_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let types = self.types.iter_mut().flat_map(OneOrMany::all_mut);
        types.chain(
            self.properties
                .iter_mut()
                .map(|condition| &mut condition.pid),
        )
    }
}

/// OpenRefine sends `should` when the user has picked a type, so that is taken as `any`.
#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Strictness {
    Any,
    Should,
    All,
}

#[derive(Deserialize)]
pub(super) struct Condition {
    pub(super) pid: String,
    pub(super) v: OneOrMany<Given>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a value or a list of values")]
pub(super) enum OneOrMany<T> {
    Many(Vec<T>),
    One(T),
}

impl<T> OneOrMany<T> {
    pub(super) fn all(&self) -> &[T] {
        match self {
            Self::Many(many) => many,
            Self::One(one) => std::slice::from_ref(one),
        }
    }

    fn all_mut(&mut self) -> &mut [T] {
        match self {
            Self::Many(many) => many,
            Self::One(one) => std::slice::from_mut(one),
        }
    }
}

#[derive(Deserialize)]
#[serde(untagged)]
pub(super) enum Given {
    Text(String),
    Number(serde_json::Number),
    Flag(bool),
    Entity { id: String },
}

impl Given {
    pub(super) fn text(&self) -> String {
        match self {
            Self::Text(text) | Self::Entity { id: text } => text.trim().to_owned(),
            Self::Number(number) => number.to_string(),
            Self::Flag(flag) => flag.to_string(),
        }
    }
}
