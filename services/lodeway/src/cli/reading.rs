//! The settings for reading and writing RDF, which several commands share.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use lodeway_harvester::Fetcher;
use lodeway_resolver::Base;
use lodeway_writers::Prefixes;

use super::fetching::Fetching;
use super::{InputFormat, values};
use crate::contexts::Contexts;
use crate::failure::Failure;

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// ttl, nt, nq, trig, jsonld, rdf, html or relation [default: by name and content]
    #[arg(long, env = "LODEWAY_FORMAT")]
    pub(crate) format: Option<InputFormat>,
    /// What relative IRIs resolve against [default: --base and the file's name]
    #[arg(long, env = "LODEWAY_BASE_IRI", value_name = "IRI", value_parser = values::iri)]
    pub(crate) base_iri: Option<String>,
    /// Refuse input with an unreadable statement, instead of skipping it
    #[arg(long, env = "LODEWAY_STRICT", value_parser = values::switch())]
    pub(crate) strict: bool,
    #[command(flatten)]
    pub(crate) sources: Sources,
}

/// What reading files and harvesting have in common.
#[derive(Args)]
pub(crate) struct Sources {
    /// The IRI that the site's root stands for; with several, the Host header picks [default: from the data]
    #[arg(
        long = "base",
        env = "LODEWAY_BASE",
        value_name = "IRI",
        value_delimiter = ','
    )]
    pub(crate) bases: Vec<Base>,
    /// Read a remote JSON-LD context from a local file
    #[arg(long = "context", env = "LODEWAY_CONTEXT", value_name = "URL=FILE", value_delimiter = ',', value_parser = values::context)]
    contexts: Vec<(String, PathBuf)>,
    #[command(flatten)]
    fetching: Fetching,
}

impl Sources {
    /// Gives the fetcher, and the contexts that it need not fetch.
    pub(crate) fn fetcher(&self) -> Result<(Fetcher, Arc<Contexts>), Failure> {
        let contexts = Arc::new(Contexts::read(&self.contexts)?);
        let mut settings = self.fetching.settings();
        settings.local_contexts = Some(contexts.clone());
        Ok((Fetcher::new(settings)?, contexts))
    }
}

#[derive(Args)]
pub(crate) struct Styling {
    /// Use this prefix, besides the well-known ones
    #[arg(long = "prefix", env = "LODEWAY_PREFIX", value_name = "NAME=IRI", value_delimiter = ',', value_parser = values::prefix)]
    pub(super) prefixes: Vec<(String, String)>,
}

impl Styling {
    pub(crate) fn prefixes(&self) -> Result<Prefixes, Failure> {
        let mut prefixes = Prefixes::default();
        for (name, namespace) in &self.prefixes {
            prefixes
                .insert(name, namespace)
                .map_err(|error| Failure::Usage(error.to_string()))?;
        }
        Ok(prefixes)
    }
}
