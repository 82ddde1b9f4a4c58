use clap::Args;
use lodeway_harvester::{Interval, JobSpec, Verdict};

use super::{Place, Sources, Styling};
use crate::failure::Failure;

#[derive(Args)]
pub(crate) struct Harvest {
    /// Resources, dumps, sitemaps, or VoID or DCAT descriptions
    #[arg(value_name = "URL", required_unless_present = "links_from")]
    seeds: Vec<String>,
    /// Take the outside IRIs that this local graph links to as seeds
    #[arg(long, value_name = "GRAPH")]
    links_from: Option<String>,
    /// How many links away from a seed to go [default: 2, or 0 with --links-from]
    #[arg(long, value_name = "N")]
    depth: Option<u32>,
    /// Stay within this IRI prefix, or * for any [default: the seeds' hosts]
    #[arg(long, value_name = "PREFIX", value_delimiter = ',')]
    scope: Vec<String>,
    /// Follow only this predicate, which may have a prefix [default: all]
    #[arg(long, value_name = "IRI", value_delimiter = ',')]
    follow: Vec<String>,
    /// Stop after so many documents
    #[arg(long, value_name = "N")]
    max_documents: Option<u64>,
    /// The pause between requests to one host
    #[arg(
        long,
        env = "LODEWAY_DELAY_MS",
        default_value_t = 500,
        value_name = "N"
    )]
    delay_ms: u64,
    /// Also keep the merge of the documents as this graph
    #[arg(long, value_name = "IRI")]
    into: Option<String>,
    /// Have the server repeat the job, such as every 12h or 7d
    #[arg(long, value_name = "TIME")]
    every: Option<Interval>,
    #[command(flatten)]
    pub(crate) place: Place,
    #[command(flatten)]
    styling: Styling,
    #[command(flatten)]
    pub(crate) sources: Sources,
}

impl Harvest {
    pub(crate) fn spec(&self) -> Result<JobSpec, Failure> {
        let prefixes = self.styling.prefixes()?;
        let mut spec = JobSpec::default();
        spec.seeds.clone_from(&self.seeds);
        spec.links_from.clone_from(&self.links_from);
        spec.scope.clone_from(&self.scope);
        spec.follow = Vec::from_iter(self.follow.iter().map(|name| prefixes.expand(name)));
        spec.into.clone_from(&self.into);
        (spec.depth, spec.max_documents) = (self.depth, self.max_documents);
        (spec.delay_ms, spec.every) = (self.delay_ms, self.every);
        Ok(spec)
    }
}

#[derive(Args)]
pub(crate) struct Harvests {
    /// List this job's URLs instead
    pub(crate) id: Option<u64>,
    /// Only the URLs with this outcome, such as failed
    #[arg(long, requires = "id", value_name = "WORD")]
    pub(crate) outcome: Option<Verdict>,
    /// Only this URL
    #[arg(long, requires = "id", conflicts_with = "outcome")]
    pub(crate) url: Option<String>,
    /// Stop the job, and its repeating
    #[arg(long, requires = "id", conflicts_with_all = ["outcome", "url"])]
    pub(crate) cancel: bool,
    #[command(flatten)]
    pub(crate) place: Place,
}
