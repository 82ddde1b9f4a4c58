use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::InvalidSetting;

/// What became of a URL, in a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// It has not been visited.
    #[default]
    Queued,
    /// Its document is new or has changed.
    Fetched,
    /// Its document is as it was.
    Unchanged,
    /// It leads to another URL.
    Redirected,
    /// It is a sitemap.
    Listed,
    /// Its document is gone, and so is the graph.
    Dropped,
    /// It gave no usable answer. Any earlier copy stays.
    Failed,
    /// It was not asked for, or its graph's name is taken.
    Skipped,
}

impl Verdict {
    pub(crate) const SETTLED: [Self; 7] = [
        Self::Fetched,
        Self::Unchanged,
        Self::Redirected,
        Self::Listed,
        Self::Dropped,
        Self::Failed,
        Self::Skipped,
    ];

    /// The word, as JSON and metrics have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Fetched => "fetched",
            Self::Unchanged => "unchanged",
            Self::Redirected => "redirected",
            Self::Listed => "listed",
            Self::Dropped => "dropped",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
        }
    }
}

impl FromStr for Verdict {
    type Err = InvalidSetting;

    fn from_str(word: &str) -> Result<Self, InvalidSetting> {
        let verdict = serde_json::from_value(word.into());
        verdict.map_err(|cause| InvalidSetting(cause.to_string().replace("variant", "outcome")))
    }
}

/// What became of a URL.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Outcome {
    /// In a word.
    #[serde(rename = "outcome")]
    pub verdict: Verdict,
    /// The status of the answer, if there was one.
    pub status: Option<u16>,
    /// The graph that holds its last good copy.
    pub graph: Option<String>,
    /// The syntax that it was read as.
    pub format: Option<String>,
    /// Whether the content decided that, for want of a label that agreed with it.
    pub guessed: bool,
    /// The size of its graph.
    pub triples: u64,
    /// The first faults that reading got past.
    pub warnings: Vec<String>,
    /// Why it gave no document.
    pub error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) leads_to: Option<String>,
}
