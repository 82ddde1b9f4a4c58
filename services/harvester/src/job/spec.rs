use lodeway_transfer::parse_graph_name;
use oxrdf::NamedNodeRef;
use serde::{Deserialize, Deserializer, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Interval;
use super::scope::Scope;
use crate::HarvestError;
use crate::address::Address;
use crate::keep::PROVENANCE;

const MOST_SEEDS: usize = 100_000;
const LONGEST_DELAY_MS: u64 = 24 * 3_600_000;

/// What a job is to do. Start from the default, and give `seeds` or `links_from`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct JobSpec {
    /// Resources, dumps, sitemaps, or VoID or DCAT descriptions.
    #[serde(deserialize_with = "one_or_many")]
    pub seeds: Vec<String>,
    /// A local graph, whose links to outside IRIs are seeds too.
    pub links_from: Option<String>,
    /// How many links away from a seed to go. By default 2, or 0 with `links_from`.
    pub depth: Option<u32>,
    /// The IRI prefixes to stay within, or `*`. By default the seeds' hosts.
    #[serde(deserialize_with = "one_or_many")]
    pub scope: Vec<String>,
    /// The predicates whose objects to follow. By default every subject and object.
    #[serde(deserialize_with = "one_or_many")]
    pub follow: Vec<String>,
    /// The most documents that a run stores or confirms.
    pub max_documents: Option<u64>,
    /// The pause between requests to one host.
    pub delay_ms: u64,
    /// A graph to keep as the merge of the documents.
    pub into: Option<String>,
    /// The time from the end of one run to the start of the next.
    pub every: Option<Interval>,
}

impl Default for JobSpec {
    fn default() -> Self {
        Self {
            seeds: Vec::new(),
            links_from: None,
            depth: None,
            scope: Vec::new(),
            follow: Vec::new(),
            max_documents: None,
            delay_ms: 500,
            into: None,
            every: None,
        }
    }
}

fn one_or_many<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a string or a list of strings")]
    enum Given {
        One(String),
        Many(Option<Vec<String>>),
    }
    Ok(match Given::deserialize(deserializer)? {
        Given::One(one) => vec![one],
        Given::Many(many) => many.unwrap_or_default(),
    })
}

impl JobSpec {
    /// Finds what is wrong with it, as far as that does not depend on a store.
    pub fn check(&self) -> Result<(), HarvestError> {
        let invalid =
            |field: &str, cause: String| HarvestError::Invalid(format!("`{field}`: {cause}"));
        let require = |holds: bool, field, cause: &str| {
            holds
                .then_some(())
                .ok_or_else(|| invalid(field, cause.to_owned()))
        };
        require(
            !self.seeds.is_empty() || self.links_from.is_some(),
            "seeds",
            "give at least one, or `links_from`",
        )?;
        require(
            self.seeds.len() <= MOST_SEEDS,
            "seeds",
            &format!("the limit is {MOST_SEEDS}; list more in a sitemap"),
        )?;
        require(
            self.max_documents != Some(0),
            "max_documents",
            "it must be 1 or more",
        )?;
        require(
            self.delay_ms <= LONGEST_DELAY_MS,
            "delay_ms",
            "it must be a day or less",
        )?;
        require(
            self.into.as_deref() != Some(PROVENANCE.as_str()),
            "into",
            "that is the provenance graph",
        )?;
        for seed in &self.seeds {
            Address::parse(seed).map_err(|cause| invalid("seeds", cause))?;
        }
        Scope::check(&self.scope).map_err(|cause| invalid("scope", cause))?;
        for (field, iri) in self
            .follow
            .iter()
            .map(|iri| ("follow", iri))
            .chain(self.into.iter().map(|iri| ("into", iri)))
        {
            NamedNodeRef::new(iri).map_err(|cause| {
                invalid(field, format!("{iri:?} is not an absolute IRI: {cause}"))
            })?;
        }
        let graph = self.links_from.as_deref().map(parse_graph_name).transpose();
        graph
            .map(drop)
            .map_err(|cause| invalid("links_from", cause.to_string()))
    }

    pub(crate) fn depth(&self) -> u32 {
        self.depth
            .unwrap_or(if self.links_from.is_some() { 0 } else { 2 })
    }

    /// What jobs share that differ only in their pace. Each is a refresh of the one before.
    pub(crate) fn crawl(&self) -> u64 {
        let fields = (
            &self.seeds,
            &self.links_from,
            self.depth(),
            &self.scope,
            &self.follow,
            self.max_documents,
            &self.into,
        );
        xxh3_64(&serde_json::to_vec(&fields).unwrap_or_default())
    }
}
