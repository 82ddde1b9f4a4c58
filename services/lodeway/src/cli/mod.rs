//! The command line. An argument with a `LODEWAY_*` variable is a setting, and so also a key in
//! the configuration file.

mod backup;
mod cluster;
mod configuration;
mod database;
mod exploring;
mod fetching;
mod formats;
mod graphs;
mod harvest;
mod import;
mod pages;
mod ranking;
mod reading;
mod serve;
mod sparql;
mod traffic;
mod unused;
mod values;

use std::path::PathBuf;
use std::time::Duration;

use clap::parser::ValueSource;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use reqwest::Url;

pub(crate) use self::backup::{Backup, Restore};
use self::configuration::Configuration;
pub(crate) use self::configuration::decode_text;
pub(crate) use self::database::{Export, parse_database};
pub(crate) use self::exploring::{Exploring, Find, Reach, Validate};
pub(crate) use self::formats::{InputFormat, Notation, OutputFormat};
pub(crate) use self::graphs::{Convert, DropGraph, Dump, Load, Purge};
pub(crate) use self::harvest::{Harvest, Harvests};
pub(crate) use self::import::Import;
pub(crate) use self::ranking::{Rank, read_profile};
pub(crate) use self::reading::{Reading, Sources, Styling};
pub(crate) use self::serve::Serve;
pub(crate) use self::sparql::{Query, Sparql};
use crate::failure::Failure;

/// Publishes RDF as Linked Data
#[derive(Parser)]
#[command(
    name = "lodeway",
    version,
    max_term_width = 100,
    after_help = "Example:\n  lodeway serve thesaurus.ttl"
)]
pub(crate) struct Invocation {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Load files or folders, and serve the store over HTTP
    #[command(after_help = "Example:\n  lodeway serve data/ --watch --base https://data.example/")]
    Serve(Box<Serve>),
    /// Replace or extend graphs with the content of files
    #[command(
        after_help = "Example:\n  lodeway load a.ttl b.rdf.gz --graph https://data.example/graph"
    )]
    Load(Load),
    /// Turn the rows of a CSV file or an SQL database into resources
    #[command(after_help = "Example:\n  lodeway import cities.csv --base https://data.example/")]
    Import(Box<Import>),
    /// Write an ontology and its instances as the tables of an SQL database
    #[command(after_help = "Example:\n  lodeway export wines.sqlite --entailment owl")]
    Export(Export),
    /// Parse a file and print it in another format, with no store
    #[command(after_help = "Example:\n  lodeway convert ontology.owl --to ttl")]
    Convert(Convert),
    /// Print the store, or one graph
    #[command(after_help = "Example:\n  lodeway dump --graph urn:lodeway:file:a.ttl --to ttl")]
    Dump(Dump),
    /// List the graphs with their size, source and time
    #[command(after_help = "Example:\n  lodeway graphs --server http://127.0.0.1:8080")]
    Graphs(Place),
    /// Drop a graph
    #[command(after_help = "Example:\n  lodeway drop urn:lodeway:file:a.ttl")]
    Drop(DropGraph),
    /// Run a SPARQL query
    #[command(after_help = "Example:\n  lodeway query 'SELECT * { ?s ?p ?o } LIMIT 10'")]
    Query(Box<Query>),
    /// Run a SPARQL update
    #[command(
        after_help = "Example:\n  lodeway update --file fix.ru --server http://127.0.0.1:8080"
    )]
    Update(Box<Sparql>),
    /// Find instances by class, values and links
    #[command(after_help = "Example:\n  lodeway find --file pilots.json --json")]
    Find(Box<Find>),
    /// Rank instances by preferences, with the reasons
    #[command(after_help = "Example:\n  lodeway rank --profile jobs.toml --limit 5")]
    Rank(Box<Rank>),
    /// List what a resource leads to, or find the shortest path to something
    #[command(after_help = "Example:\n  lodeway reach https://data.example/mallard Anseriformes")]
    Reach(Box<Reach>),
    /// Report contradictions, and values that do not fit their range
    #[command(after_help = "Example:\n  lodeway validate --ontology urn:lodeway:file:schema.ttl")]
    Validate(Box<Validate>),
    /// Forget a graph's past, or all that is older than a moment, for good
    #[command(after_help = "Example:\n  lodeway purge urn:lodeway:file:people.ttl")]
    Purge(Purge),
    /// Copy the store, with its history, to one file
    #[command(
        after_help = "Example:\n  lodeway backup nightly.backup --server http://127.0.0.1:8080"
    )]
    #[command(mut_arg("keep_history", |flag| flag.hide(true)))]
    Backup(Backup),
    /// Make a store of a backup, in an empty folder
    #[command(after_help = "Example:\n  lodeway restore nightly.backup --data new-store")]
    #[command(mut_arg("keep_history", |flag| flag.hide(true)))]
    Restore(Restore),
    /// Verify the store's checksums, and rebuild what is derived
    #[command(after_help = "Example:\n  lodeway check --data my-store")]
    Check(Place),
    /// Crawl from seeds to the end, and keep each document as a graph
    #[command(
        after_help = "Example:\n  lodeway harvest https://data.example/sitemap.xml --contact me@example.org"
    )]
    Harvest(Box<Harvest>),
    /// List the harvest jobs or the URLs of one, or cancel it
    #[command(after_help = "Example:\n  lodeway harvests 1 --outcome failed")]
    Harvests(Harvests),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(lodeway completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, or write one for each command to a folder
    #[command(after_help = "Example:\n  lodeway man ~/.local/share/man/man1")]
    Man {
        /// Where to write the pages
        #[arg(value_name = "DIR")]
        folder: Option<PathBuf>,
    },
}

#[derive(Args)]
#[command(next_help_heading = "General")]
pub(crate) struct Common {
    /// A TOML file of settings; flags and variables override it
    #[arg(long, global = true, env = "LODEWAY_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// Print results as JSON
    #[arg(long, global = true, env = "LODEWAY_JSON", value_parser = values::switch())]
    pub(crate) json: bool,
    /// error, warn, info, or debug to log every request
    #[arg(
        long,
        global = true,
        env = "LODEWAY_LOG_LEVEL",
        default_value = "info",
        value_name = "LEVEL"
    )]
    pub(crate) log_level: tracing::Level,
    /// How logs are written
    #[arg(
        long,
        global = true,
        env = "LODEWAY_LOG_FORMAT",
        default_value = "text",
        value_name = "FORMAT"
    )]
    pub(crate) log_format: LogFormat,
    /// Never a flag, since other users can read a process's arguments.
    #[arg(skip)]
    pub(crate) token: Option<String>,
    /// Each after its name.
    #[arg(skip)]
    pub(crate) named_tokens: Vec<(String, String)>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum LogFormat {
    Text,
    Json,
}

#[derive(Args)]
pub(crate) struct DataFolder {
    /// The store's folder
    #[arg(
        long,
        env = "LODEWAY_DATA",
        default_value = "lodeway-data",
        value_name = "DIR"
    )]
    pub(crate) data: PathBuf,
    /// How long past states are kept, such as 90d, or 0 for not at all [default: for ever]
    #[arg(long, env = "LODEWAY_KEEP_HISTORY", value_name = "TIME", value_parser = values::retention)]
    pub(crate) keep_history: Option<Duration>,
}

#[derive(Args)]
pub(crate) struct Place {
    #[command(flatten)]
    pub(crate) folder: DataFolder,
    /// Act on a running server instead; writes need LODEWAY_TOKEN
    #[arg(long, env = "LODEWAY_SERVER", value_name = "URL", value_parser = values::server_url)]
    pub(crate) server: Option<Url>,
}

/// Reads flags, variables and the configuration file, in that order of precedence.
pub(crate) fn parse() -> Result<Invocation, Failure> {
    let mut matches = Invocation::command().get_matches();
    let mut token = std::env::var("LODEWAY_TOKEN").ok();
    let mut named = std::env::var("LODEWAY_TOKENS")
        .ok()
        .map(|list| values::named_tokens(&list))
        .transpose()?;
    if let Some(file) = matches.get_one::<PathBuf>("config") {
        let configuration = Configuration::read(file)?;
        matches = configuration
            .supply_defaults(Invocation::command())?
            .get_matches();
        token = token.or(configuration.token()?);
        named = named.or(configuration.named_tokens()?);
    }
    let mut invocation =
        Invocation::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    invocation.common.named_tokens = named.unwrap_or_default();
    invocation.common.token = token
        .map(|token| token.trim().to_owned())
        .filter(|token| !token.is_empty());

    // `--data` and `--server` answer one question, so the more direct of them decides.
    if let (Some(place), Some((_, matches))) = (invocation.command.place(), matches.subcommand()) {
        match [matches.value_source("data"), matches.value_source("server")] {
            [
                Some(ValueSource::CommandLine),
                Some(ValueSource::CommandLine),
            ] => {
                return Err(Failure::Usage(
                    "give --data or --server, not both".to_owned(),
                ));
            }
            [data, server] if data > server => place.server = None,
            _ => {}
        }
    }
    if let Some((name, matches)) = matches.subcommand() {
        let place = invocation.command.place();
        let is_remote = place.is_some_and(|place| place.server.is_some());
        unused::warn_of_flags(name, matches, is_remote);
    }
    // History would otherwise expire in the middle of a long backup.
    if let Command::Backup(backup) = &mut invocation.command {
        backup.place.folder.keep_history = None;
    }
    Ok(invocation)
}

impl Command {
    fn place(&mut self) -> Option<&mut Place> {
        match self {
            Self::Serve(_)
            | Self::Export(_)
            | Self::Restore(_)
            | Self::Convert(_)
            | Self::Completions { .. }
            | Self::Man { .. } => None,
            Self::Harvest(harvest) => Some(&mut harvest.place),
            Self::Import(import) => Some(&mut import.place),
            Self::Query(query) => Some(&mut query.sparql.place),
            Self::Find(find) => Some(&mut find.exploring.place),
            Self::Rank(rank) => Some(&mut rank.exploring.place),
            Self::Reach(reach) => Some(&mut reach.exploring.place),
            Self::Validate(validate) => Some(&mut validate.exploring.place),
            Self::Update(update) => Some(&mut update.place),
            Self::Purge(Purge { place, .. })
            | Self::Harvests(Harvests { place, .. })
            | Self::Load(Load { place, .. })
            | Self::Dump(Dump { place, .. })
            | Self::Drop(DropGraph { place, .. })
            | Self::Backup(Backup { place, .. })
            | Self::Check(place)
            | Self::Graphs(place) => Some(place),
        }
    }
}
