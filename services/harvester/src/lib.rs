//! A polite, resumable crawler that keeps remote RDF documents as named graphs.
//!
//! A [`Fetcher`] is the process's one way onto the web: it applies the fetch policy, takes turns at
//! each host, and loads JSON-LD contexts. A [`Harvester`] runs [`Job`]s on it, each from a
//! [`JobSpec`], and gives a [`UrlReport`] for every URL. [`OnDemand`] fetches single IRIs as
//! look-ups miss them. `docs/harvesting.md` has the rules.
//!
//! Inside, a URL is *visited* (one request, and parsing), the finding is *kept* (graph, provenance
//! and validators), and the job's *ledger* then queues what it leads to. Each redirect is a URL of
//! its own, so that many IRIs can lead to one download.

mod address;
mod clock;
mod federation;
mod fetch;
mod job;
mod keep;
mod metrics;
mod notes;
mod on_demand;
mod service;
mod visit;

pub use federation::Federation;
pub use fetch::{AllowedHost, FetchSettings, Fetcher, InvalidSetting};
pub use job::{Interval, Job, JobSpec, JobState, UrlReport};
pub use keep::{Outcome, Verdict};
pub use on_demand::{OnDemand, OnDemandSettings};
pub use service::{HarvestError, Harvester};
