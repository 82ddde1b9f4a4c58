//! The settings of everything that fetches.

use std::time::Duration;

use clap::Args;
use lodeway_harvester::{AllowedHost, FetchSettings, Interval, OnDemandSettings};
use reqwest::Url;

use super::values;

#[derive(Args)]
#[command(next_help_heading = "Fetching")]
pub(crate) struct Fetching {
    /// Fetch from this host although its address is loopback, private or link-local
    #[arg(
        long = "allow-host",
        env = "LODEWAY_ALLOW_HOST",
        value_name = "HOST[:PORT]",
        value_delimiter = ','
    )]
    allow_hosts: Vec<AllowedHost>,
    /// Send every request through this HTTP proxy
    #[arg(long, env = "LODEWAY_PROXY", value_name = "URL", value_parser = values::server_url, hide_env_values = true)]
    proxy: Option<Url>,
    /// A URL or mail address for webmasters, sent in User-Agent
    #[arg(long, env = "LODEWAY_CONTACT", value_name = "TEXT")]
    contact: Option<String>,
    /// The time that an answer may take, and a second more for each 256 KiB of it
    #[arg(long, env = "LODEWAY_FETCH_TIMEOUT", default_value_t = 30, value_name = "SECONDS", value_parser = values::positive())]
    fetch_timeout: u32,
    /// The largest document, in megabytes once decompressed
    #[arg(long, env = "LODEWAY_MAX_DOCUMENT_MB", default_value_t = 64, value_name = "N", value_parser = values::positive())]
    max_document_mb: u32,
    /// The same for a seed, and for a dump that a seed names
    #[arg(long, env = "LODEWAY_MAX_DUMP_MB", default_value_t = 1024, value_name = "N", value_parser = values::positive())]
    max_dump_mb: u32,
}

impl Fetching {
    pub(crate) fn settings(&self) -> FetchSettings {
        let mut settings = FetchSettings::default();
        settings.allowed_hosts.clone_from(&self.allow_hosts);
        settings.proxy.clone_from(&self.proxy);
        settings.contact.clone_from(&self.contact);
        settings.timeout = Duration::from_secs(self.fetch_timeout.into());
        settings.document_bytes = u64::from(self.max_document_mb) << 20;
        settings.dump_bytes = u64::from(self.max_dump_mb) << 20;
        settings
    }
}

#[derive(Args)]
#[command(next_help_heading = "Look-ups on demand")]
pub(super) struct OnDemand {
    /// Fetch an IRI with this prefix when a label or resource look-up misses it
    #[arg(
        long,
        env = "LODEWAY_ON_DEMAND",
        value_name = "PREFIX",
        value_delimiter = ','
    )]
    on_demand: Vec<String>,
    /// How long the look-up waits for it
    #[arg(
        long,
        env = "LODEWAY_ON_DEMAND_WAIT_MS",
        default_value_t = 2000,
        value_name = "N"
    )]
    on_demand_wait_ms: u32,
    /// The age from which a copy is refreshed when it is used
    #[arg(
        long,
        env = "LODEWAY_ON_DEMAND_MAX_AGE",
        default_value = "1d",
        value_name = "TIME"
    )]
    on_demand_max_age: Interval,
    /// The pause between requests to one host
    #[arg(
        long,
        env = "LODEWAY_ON_DEMAND_DELAY_MS",
        default_value_t = 500,
        value_name = "N"
    )]
    on_demand_delay_ms: u32,
}

impl OnDemand {
    pub(super) fn settings(&self) -> OnDemandSettings {
        let mut settings = OnDemandSettings::default();
        settings.prefixes.clone_from(&self.on_demand);
        settings.wait = Duration::from_millis(self.on_demand_wait_ms.into());
        settings.max_age = self.on_demand_max_age;
        settings.delay = Duration::from_millis(self.on_demand_delay_ms.into());
        settings
    }
}
