//! Fetches single IRIs as look-ups ask for them.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use lodeway_store::{Change, Error};
use moka::future::Cache;
use tokio::sync::Semaphore;
use tokio::task::JoinHandle;
use tokio::time::{Instant, timeout, timeout_at};

use crate::address::Address;
use crate::clock::is_older;
use crate::fetch::{MOST_REDIRECTS, Manners, blocking};
use crate::job::{Site, prefix_key};
use crate::keep::{self, Source};
use crate::visit::{Role, visit};
use crate::{Fetcher, Harvester, Interval, InvalidSetting, Outcome, Verdict};

/// Visitors decide what is asked for, so beyond this many waiting fetches none is started.
const MOST_PENDING: usize = 1_000;
const LONGEST_FETCH: Duration = Duration::from_secs(60);
const FAILURE_MEMORY: Duration = Duration::from_secs(300);
const REMEMBERED_URLS: u64 = 100_000;

/// Which look-ups may start a fetch. Start from the default, under which none does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OnDemandSettings {
    /// The IRI prefixes to fetch.
    pub prefixes: Vec<String>,
    /// How long a look-up waits for its fetch.
    pub wait: Duration,
    /// The age from which a copy is refreshed when it is used.
    pub max_age: Interval,
    /// The pause between requests to one host.
    pub delay: Duration,
}

impl Default for OnDemandSettings {
    fn default() -> Self {
        Self {
            prefixes: Vec::new(),
            wait: Duration::from_secs(2),
            max_age: Interval(Duration::from_secs(24 * 3_600)),
            delay: Duration::from_millis(500),
        }
    }
}

/// Fetches for look-ups.
pub struct OnDemand {
    shared: Arc<Shared>,
    /// As keys are spelled.
    prefixes: Vec<String>,
    pending: Arc<Semaphore>,
    _fetcher: Fetcher,
}

struct Shared {
    site: Arc<Site>,
    settings: OnDemandSettings,
    /// Callers share the fetch of a URL, and its result stays a while.
    steps: Cache<String, Step>,
}

/// What one URL on the way to a document gave.
#[derive(Clone, Default)]
struct Step {
    leads_to: Option<String>,
    /// `None` if the stored answer was fresh, or if no visit could be made.
    outcome: Option<Arc<Outcome>>,
    is_good: bool,
}

/// Holds the age from which a copy is stale.
struct Lifetimes(Duration);

impl moka::Expiry<String, Step> for Lifetimes {
    fn expire_after_create(
        &self,
        _: &String,
        step: &Step,
        _: std::time::Instant,
    ) -> Option<Duration> {
        Some(match step {
            Step { is_good: true, .. } => self.0.min(FAILURE_MEMORY),
            Step {
                outcome: Some(_), ..
            } => FAILURE_MEMORY,
            // It only waited too long for its turn.
            _ => Duration::from_secs(1),
        })
    }
}

impl OnDemand {
    /// Checks the settings.
    pub fn new(harvester: &Harvester, settings: OnDemandSettings) -> Result<Self, InvalidSetting> {
        let prefixes: Result<_, _> = settings
            .prefixes
            .iter()
            .map(|prefix| prefix_key(prefix))
            .collect();
        if !settings.prefixes.is_empty() {
            // Nothing records when the process before this one last fetched.
            harvester.site.web.hosts.assume_asked_at(Timestamp::now());
        }
        let steps = Cache::builder()
            .max_capacity(REMEMBERED_URLS)
            .expire_after(Lifetimes(settings.max_age.0));
        Ok(Self {
            prefixes: prefixes
                .map_err(|cause| InvalidSetting(format!("a prefix to fetch on demand: {cause}")))?,
            shared: Arc::new(Shared {
                site: Arc::clone(&harvester.site),
                settings,
                steps: steps.build(),
            }),
            pending: Arc::new(Semaphore::new(MOST_PENDING)),
            _fetcher: harvester.fetcher.clone(),
        })
    }

    /// Whether any look-up may start a fetch.
    pub fn is_on(&self) -> bool {
        !self.prefixes.is_empty()
    }

    /// Fetches IRIs that a look-up missed, and waits a short time. Says whether to look again.
    pub async fn fetch_missing<'a>(&self, iris: impl IntoIterator<Item = &'a str>) -> bool {
        let deadline = Instant::now() + self.shared.settings.wait;
        let fetches: Vec<_> = iris
            .into_iter()
            .filter_map(|iri| self.start(self.covered(iri)?, true))
            .collect();
        let has_started = !fetches.is_empty();
        for fetch in fetches {
            let _ = timeout_at(deadline, fetch).await;
        }
        has_started
    }

    /// Refreshes the copy of an IRI that a look-up found, in the background, if it is stale.
    pub fn refresh_if_stale(&self, iri: &str) {
        if let Some(address) = self
            .covered(iri)
            .filter(|address| !self.shared.steps.contains_key(&address.key))
        {
            self.start(address, false);
        }
    }

    fn covered(&self, iri: &str) -> Option<Address> {
        let address = self.is_on().then(|| Address::parse(iri).ok())??;
        self.prefixes
            .iter()
            .any(|prefix| address.key.starts_with(prefix))
            .then_some(address)
    }

    fn start(&self, address: Address, is_missing: bool) -> Option<JoinHandle<()>> {
        let permit = Arc::clone(&self.pending).try_acquire_owned().ok()?;
        let shared = Arc::clone(&self.shared);
        Some(self.shared.site.web.runtime.spawn(async move {
            if let Err(error) = shared.follow(address, is_missing).await {
                tracing::warn!(%error, "a document could not be fetched on demand");
            }
            drop(permit);
        }))
    }
}

impl Shared {
    async fn follow(&self, mut address: Address, is_missing: bool) -> Result<(), Arc<Error>> {
        // What was found without ever being fetched came from elsewhere.
        if !is_missing
            && Source::read(&self.site.store, &address)?
                .confirmed
                .is_none()
        {
            return Ok(());
        }
        let mut moved = Vec::new();
        for _ in 0..=MOST_REDIRECTS {
            let step = self
                .steps
                .try_get_with_by_ref(&address.key, Box::pin(self.step(&address)))
                .await?;
            if let Some(target) = step.leads_to.and_then(|url| Address::parse(&url).ok()) {
                let from = std::mem::replace(&mut address, target);
                let had_graph = step
                    .outcome
                    .filter(|o| o.verdict == Verdict::Redirected && o.graph.is_some());
                moved.extend(had_graph.map(|outcome| (from, outcome.status)));
                continue;
            }
            for ((from, status), end) in moved.into_iter().zip(step.outcome.into_iter().cycle()) {
                let store = self.site.store.clone();
                blocking(move || keep::retire_moved(&store, &from, status, &end, None)).await?;
            }
            break;
        }
        Ok(())
    }

    async fn step(&self, address: &Address) -> Result<Step, Error> {
        let (site, max_age) = (Arc::clone(&self.site), self.settings.max_age.0);
        let source = Source::read(&site.store, address)?;
        if source
            .confirmed
            .is_some_and(|time| !is_older(time, max_age))
            && source.is_intact(&site.store.snapshot())
        {
            return Ok(Step {
                leads_to: source.leads_to,
                outcome: None,
                is_good: true,
            });
        }
        let manners = Manners {
            delay: self.settings.delay,
            attempts: 1,
            robots_since: Some(Timestamp::default()),
        };
        let visiting = visit(
            &site.web,
            &site.store,
            address.clone(),
            Role::Document,
            manners,
        );
        let Ok(visited) = timeout(LONGEST_FETCH, visiting).await else {
            return Ok(Step::default());
        };
        blocking(move || {
            let (mut kept, _) = keep::keep(&site.store, vec![visited?], None)?;
            site.store.commit(Change::new(""))?;
            Ok(kept.pop().map_or_else(Step::default, |kept| {
                site.web.metrics.count_visit(kept.outcome.verdict);
                Step {
                    leads_to: kept.source.leads_to,
                    is_good: kept.outcome.error.is_none(),
                    outcome: Some(Arc::new(kept.outcome)),
                }
            }))
        })
        .await
    }
}
