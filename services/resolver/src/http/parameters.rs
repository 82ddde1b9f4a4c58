use std::borrow::Cow;

use lodeway_formats::Format;
use lodeway_reason::Entailment;
use lodeway_transfer::LARGEST_PAGE;
use oxrdf::NamedNodeRef;

use super::{Problem, cursor};

/// A request's query string.
#[derive(Clone, Copy)]
pub(crate) struct Parameters<'a>(pub(crate) &'a str);

impl<'a> Parameters<'a> {
    pub(crate) fn get(self, name: &str) -> Option<Cow<'a, str>> {
        // Our names need no escapes, so only the value that is asked for is decoded.
        let is_named = |pair: &&[u8]| {
            let rest = pair.strip_prefix(name.as_bytes());
            rest.is_some_and(|rest| matches!(rest, [] | [b'=', ..]))
        };
        let pair = self
            .0
            .as_bytes()
            .split(|&byte| byte == b'&')
            .find(is_named)?;
        form_urlencoded::parse(pair).next().map(|(_, value)| value)
    }

    /// Every value of a parameter that is not empty.
    pub(crate) fn all(self, name: &str) -> Vec<String> {
        let pairs = form_urlencoded::parse(self.0.as_bytes())
            .filter(|(key, value)| key == name && !value.is_empty());
        pairs.map(|(_, value)| value.into_owned()).collect()
    }

    /// `None` if it is missing or empty.
    pub(crate) fn number<N: std::str::FromStr>(self, name: &str) -> Result<Option<N>, Problem> {
        let number = self
            .get(name)
            .filter(|number| !number.is_empty())
            .map(|number| number.parse())
            .transpose();
        number.map_err(|_| Problem::bad_request(format!("`{name}` must be a whole number")))
    }

    pub(crate) fn entailment(self) -> Result<Entailment, Problem> {
        Ok(self
            .get("entailment")
            .map(|name| name.parse())
            .transpose()?
            .unwrap_or_default())
    }

    pub(crate) fn flag(self, name: &str) -> Result<bool, Problem> {
        match self.get(name).as_deref() {
            None | Some("false" | "0") => Ok(false),
            Some("true" | "1" | "") => Ok(true),
            Some(other) => Err(Problem::bad_request(format!(
                "`{name}` must be true or false, not {other:?}"
            ))),
        }
    }

    pub(crate) fn optional_iri(self, name: &str) -> Result<Option<String>, Problem> {
        let check = |iri: Cow<'_, str>| match NamedNodeRef::new(&iri) {
            Ok(_) => Ok(iri.into_owned()),
            Err(cause) => Err(Problem::bad_request(format!(
                "`{name}` must be an absolute IRI, and {iri:?} is not: {cause}"
            ))),
        };
        self.get(name).map(check).transpose()
    }

    pub(crate) fn iri(self) -> Result<String, Problem> {
        self.required_iri("iri")
    }

    pub(crate) fn required_iri(self, name: &str) -> Result<String, Problem> {
        self.optional_iri(name)?
            .ok_or_else(|| Problem::bad_request(format!("the parameter `{name}` is missing")))
    }

    pub(crate) fn format(self) -> Result<Option<Format>, Problem> {
        let format = self
            .get("format")
            .map(|name| name.parse::<Format>())
            .transpose();
        format.map_err(|error| Problem::bad_request(format!("`format`: {error}")))
    }

    pub(crate) fn after(self) -> Result<Option<String>, Problem> {
        self.get("after")
            .map(|after| cursor::decode(&after))
            .transpose()
    }

    pub(crate) fn limit(self) -> Result<usize, Problem> {
        self.limit_within(1_000, LARGEST_PAGE)
    }

    pub(crate) fn limit_within(self, usual: usize, most: usize) -> Result<usize, Problem> {
        let limit = self
            .get("limit")
            .map_or(Some(usual), |limit| limit.parse().ok());
        limit
            .filter(|limit| (1..=most).contains(limit))
            .ok_or_else(|| {
                Problem::bad_request(format!("`limit` must be a number from 1 to {most}"))
            })
    }
}
