use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use lodeway_formats::Limits;
use lodeway_resolver::{Base, Settings};
use lodeway_writers::PublisherContext;

use super::cluster::Clustering;
use super::database::Attaching;
use super::fetching::OnDemand;
use super::pages::Pages;
use super::sparql::Querying;
use super::traffic::Traffic;
use super::{Common, DataFolder, Reading, Styling, values};
use crate::contexts::read_context;
use crate::failure::Failure;
use crate::loading::Readers;

/// How many times `--max-body-mb` a compressed body may unpack to.
const BODY_GROWTH: u64 = 8;

#[derive(Args)]
pub(crate) struct Serve {
    /// Files or folders to keep the store level with
    #[arg(value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// Load each file again when it has changed and settled
    #[arg(long, env = "LODEWAY_WATCH", value_parser = values::switch())]
    pub(crate) watch: bool,
    /// Replace a graph even with an empty or damaged file, or one from elsewhere
    #[arg(long)]
    pub(crate) force: bool,
    #[command(flatten)]
    pub(crate) folder: DataFolder,
    /// The address to listen on
    #[arg(
        long,
        env = "LODEWAY_LISTEN",
        default_value = "127.0.0.1:8080",
        value_name = "ADDR"
    )]
    pub(crate) listen: String,
    /// Serve /metrics on this address only
    #[arg(long, env = "LODEWAY_METRICS_LISTEN", value_name = "ADDR")]
    pub(crate) metrics_listen: Option<String>,
    /// Threads that answer requests [default: one for each core]
    #[arg(long, env = "LODEWAY_THREADS", value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
    /// Megabytes for all caches; 0 turns them off
    #[arg(
        long,
        env = "LODEWAY_CACHE_MB",
        default_value_t = 512,
        value_name = "N"
    )]
    cache_mb: u32,
    /// The largest request body, in megabytes
    #[arg(
        long,
        env = "LODEWAY_MAX_BODY_MB",
        default_value_t = 1024,
        value_name = "N"
    )]
    max_body_mb: u32,
    #[command(flatten)]
    publishing: Publishing,
    #[command(flatten)]
    traffic: Traffic,
    #[command(flatten)]
    pages: Pages,
    #[command(flatten)]
    styling: Styling,
    #[command(flatten)]
    pub(crate) reading: Reading,
    #[command(flatten)]
    on_demand: OnDemand,
    #[command(flatten)]
    querying: Querying,
    /// A folder of profiles to rank by, in TOML or JSON
    #[arg(long, env = "LODEWAY_PROFILES", value_name = "DIR")]
    profiles: Option<PathBuf>,
    /// Queries that run at a time [default: two for each core]
    #[arg(long, env = "LODEWAY_MAX_QUERIES", value_name = "N")]
    max_queries: Option<NonZeroUsize>,
    #[command(flatten)]
    pub(crate) clustering: Clustering,
    #[command(flatten)]
    pub(crate) attaching: Attaching,
}

#[derive(Args)]
#[command(next_help_heading = "Publishing")]
struct Publishing {
    /// The address that visitors use, for absolute links [default: links are relative]
    #[arg(long, env = "LODEWAY_PUBLIC_URL", value_name = "URL")]
    public_url: Option<Base>,
    /// Answer for a resource with a 303 redirect to its document
    #[arg(long, env = "LODEWAY_SEE_OTHER", value_parser = values::switch())]
    see_other: bool,
    /// The Cache-Control header of descriptions
    #[arg(
        long,
        env = "LODEWAY_CACHE_CONTROL",
        default_value = "no-cache",
        value_name = "VALUE"
    )]
    cache_control: String,
    /// Redirect an IRI with 301; a final * on both makes them prefixes
    #[arg(long, env = "LODEWAY_MOVED", value_name = "FROM=TO", value_delimiter = ' ', value_parser = values::relocation)]
    moved: Vec<(String, String)>,
    /// Retire an IRI with 410; a final * makes it a prefix
    #[arg(long, env = "LODEWAY_GONE", value_name = "IRI", value_delimiter = ' ', value_parser = values::iri)]
    gone: Vec<String>,
    /// The language that labels fall back on
    #[arg(
        long,
        env = "LODEWAY_LANGUAGE",
        default_value = "en",
        value_name = "TAG"
    )]
    language: String,
    /// A label property, best first [default: skos:prefLabel, rdfs:label and others]
    #[arg(long = "label-property", env = "LODEWAY_LABEL_PROPERTY", value_name = "IRI", value_delimiter = ',', value_parser = values::iri)]
    label_properties: Vec<String>,
    /// The data's licence, for the home page and /.well-known/void
    #[arg(long, alias = "licence", env = "LODEWAY_LICENSE", value_name = "IRI", value_parser = values::iri)]
    license: Option<String>,
    /// Let anyone read past states and changes, retracted data too
    #[arg(long, env = "LODEWAY_PUBLIC_HISTORY", value_parser = values::switch())]
    public_history: bool,
    /// Compact JSON-LD against this context
    #[arg(long, env = "LODEWAY_JSONLD_CONTEXT", value_name = "FILE")]
    jsonld_context: Option<PathBuf>,
    /// Refer to that context by this URL, instead of inlining it
    #[arg(long, env = "LODEWAY_JSONLD_CONTEXT_URL", value_name = "URL", value_parser = values::iri)]
    jsonld_context_url: Option<String>,
}

impl Serve {
    /// Checks the arguments, and turns them into the site's settings.
    pub(crate) fn settings(&self, common: &Common, readers: &Readers) -> Result<Settings, Failure> {
        let publishing = &self.publishing;
        let mut settings = Settings::default();
        settings.bases.clone_from(&self.reading.sources.bases);
        if let Some([first, second]) = Base::sharing_a_host(&settings.bases) {
            return Err(Failure::Usage(format!(
                "the bases {first} and {second} are on one host; give the start that they share instead"
            )));
        }
        settings.public_url.clone_from(&publishing.public_url);
        settings.see_other = publishing.see_other;
        settings.cache_bytes = u64::from(self.cache_mb) << 20;
        settings.cache_control.clone_from(&publishing.cache_control);
        settings.token.clone_from(&common.token);
        settings.named_tokens.clone_from(&common.named_tokens);
        settings.public_history = publishing.public_history;
        settings.appearance = self.pages.appearance();
        settings.license.clone_from(&publishing.license);
        settings.query = self.querying.options(true);
        settings.services.clone_from(&self.querying.services);
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        settings.max_queries = self.max_queries.map_or(2 * cores, NonZeroUsize::get);
        settings.max_body_bytes = u64::from(self.max_body_mb) << 20;
        self.traffic.apply_to(&mut settings);
        settings.moved.clone_from(&publishing.moved);
        settings.gone.clone_from(&publishing.gone);
        settings.labels.language.clone_from(&publishing.language);
        if !publishing.label_properties.is_empty() {
            settings
                .labels
                .properties
                .clone_from(&publishing.label_properties);
        }
        settings.style.prefixes = self.styling.prefixes()?;
        if let Some(folder) = &self.profiles {
            settings.profiles = super::ranking::read_profiles(folder, &settings.style.prefixes)?;
        }
        settings.style.context = publishing.context(readers)?;
        let mut limits = Limits::default();
        limits.decompressed_bytes = settings.max_body_bytes * BODY_GROWTH;
        settings.reader = settings
            .reader
            .limits(limits)
            .contexts(Arc::new(readers.fetcher.clone()));
        settings.fetcher = Some(readers.fetcher.clone());
        settings.on_demand = self.on_demand.settings();
        if !self.clustering.roles.is_empty() {
            settings.roles.clone_from(&self.clustering.roles);
        }
        Ok(settings)
    }
}

impl Publishing {
    fn context(&self, readers: &Readers) -> Result<Option<PublisherContext>, Failure> {
        let url = self.jsonld_context_url.as_deref();
        let Some(file) = &self.jsonld_context else {
            let alone = || Failure::Usage("--jsonld-context-url needs --jsonld-context".to_owned());
            return url.map_or(Ok(None), |_| Err(alone()));
        };
        let context = PublisherContext::new(&read_context(file)?, url, &readers.contexts.to_map());
        context
            .map(Some)
            .map_err(|error| Failure::Usage(format!("{}: {error}", file.display())))
    }
}
