use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use actix_web::http::header::HeaderValue;
use lodeway_cache::{Cache, Caches};
use lodeway_explorer::Spellings;
use lodeway_harvester::{
    Federation, FetchSettings, Fetcher, HarvestError, Harvester, InvalidSetting, OnDemand,
};
use lodeway_lookup::{Lookup, Search};
use lodeway_query::Options;
use lodeway_store::{Change, Store};
use lodeway_transfer::PLACEHOLDER_BASE;
use parking_lot::Mutex;

use crate::describe::{Answer, Question};
use crate::http::Links;
use crate::metrics::Metrics;
use crate::page::Pages;
use crate::relocation::Relocations;
use crate::sparql::Pool;
use crate::traffic::Gate;
use crate::{Base, Role, Settings, subjects};

const BASE_NOTE: &str = "base";
const BASE_INTERVAL: Duration = Duration::from_millis(200);
/// Updates take turns at the store, but those that wait together share a flush.
const UPDATE_THREADS: usize = 8;

/// Why a site cannot start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SiteError {
    /// A setting cannot be used.
    #[error("{0}")]
    Setting(String),
    /// The store failed.
    #[error(transparent)]
    Store(#[from] lodeway_store::Error),
    /// The harvest jobs cannot be taken up.
    #[error(transparent)]
    Harvest(#[from] HarvestError),
}

impl SiteError {
    pub(crate) fn no_thread(error: std::io::Error) -> Self {
        Self::Setting(format!("no thread can be started: {error}"))
    }
}

impl From<InvalidSetting> for SiteError {
    fn from(error: InvalidSetting) -> Self {
        Self::Setting(error.to_string())
    }
}

/// A store as it is published.
pub struct Site {
    pub(crate) store: Store,
    pub(crate) settings: Settings,
    pub(crate) lookup: Lookup,
    pub(crate) search: Search,
    pub(crate) spellings: Spellings,
    pub(crate) pages: Pages,
    pub(crate) harvester: Harvester,
    pub(crate) on_demand: OnDemand,
    pub(crate) queries: Pool,
    pub(crate) updates: Pool,
    federation: Arc<Federation>,
    pub(crate) descriptions: Cache<Question, Answer>,
    pub(crate) relocations: Relocations,
    pub(crate) metrics: Metrics,
    pub(crate) gate: Gate,
    pub(crate) cache_control: HeaderValue,
    pub(crate) has_all_roles: bool,
    ready: AtomicBool,
    /// The last revision that was found to give no base.
    baseless: AtomicU64,
    /// Held while choosing. It keeps a base that is in use, but that the disk had no room for.
    unsaved_base: Mutex<Option<String>>,
}

impl Site {
    /// Prepares to publish a store.
    pub fn new(store: Store, settings: Settings) -> Result<Arc<Self>, SiteError> {
        let unusable = |error: prometheus::Error| SiteError::Setting(error.to_string());
        let metrics = Metrics::new().map_err(unusable)?;
        let caches = Caches::new(&store, &metrics.registry).map_err(unusable)?;
        let lookup = Lookup::new(&caches, settings.labels.clone(), settings.cache_bytes / 2);
        let fetcher = settings
            .fetcher
            .clone()
            .map_or_else(|| Fetcher::new(FetchSettings::default()), Ok)?;
        let federation = Arc::new(Federation::new(fetcher.clone(), settings.services.clone()));
        let pool = |name, threads, prepare: fn()| {
            Pool::start(name, threads, prepare).map_err(SiteError::no_thread)
        };
        let harvester = match &settings.cluster {
            Some(cluster) => {
                cluster
                    .register_metrics(&metrics.registry)
                    .map_err(unusable)?;
                Harvester::in_cluster(&store, fetcher, cluster)?
            }
            None => Harvester::new(&store, fetcher)?,
        };
        harvester
            .register_metrics(&metrics.registry)
            .map_err(unusable)?;
        let bases = Self::known_bases(&store, &settings.bases)?;
        if !bases.is_empty() {
            harvester.set_bases(&bases);
            lookup.set_bases(bases);
        }
        let cache_control = HeaderValue::from_str(&settings.cache_control).map_err(|_| {
            SiteError::Setting(format!(
                "{:?} cannot be sent as Cache-Control",
                settings.cache_control
            ))
        })?;
        let site = Arc::new(Self {
            has_all_roles: Role::ALL.iter().all(|role| settings.roles.contains(role)),
            baseless: AtomicU64::new(0),
            gate: Gate::new(&settings)?,
            spellings: Spellings::of(&store),
            pages: Pages::new(&settings.appearance)?,
            search: Search::new(&store, &lookup)
                .map_err(|error| SiteError::Setting(error.to_string()))?,
            descriptions: caches.cache("description", settings.cache_bytes / 2),
            relocations: Relocations::new(&settings.moved, &settings.gone),
            on_demand: OnDemand::new(&harvester, settings.on_demand.clone())?,
            queries: pool("query", settings.max_queries, lodeway_store::lower_priority)?,
            updates: pool("update", UPDATE_THREADS, || ())?,
            federation,
            harvester,
            store,
            settings,
            lookup,
            metrics,
            cache_control,
            ready: AtomicBool::new(false),
            unsaved_base: Mutex::default(),
        });
        if site.settings.cluster.is_some() {
            Self::watch_for_base(Arc::downgrade(&site));
        }
        Ok(site)
    }

    /// The data that gives the base may come through another node, and a harvester needs the base
    /// although no request may reach it.
    fn watch_for_base(site: Weak<Self>) {
        std::thread::spawn(move || {
            while let Some(site) = site.upgrade().filter(|site| site.bases().is_empty()) {
                if site.may_learn_base()
                    && let Err(error) = site.choose_base()
                {
                    return tracing::error!(%error, "the base IRI could not be stored");
                }
                drop(site);
                std::thread::sleep(BASE_INTERVAL);
            }
        });
    }

    /// The bases that are given, or else the one that a store remembers, if it has one.
    pub fn known_bases(store: &Store, given: &[Base]) -> Result<Vec<String>, SiteError> {
        Ok(match given {
            [] => Vec::from_iter(remembered_base(store)?),
            given => given.iter().map(ToString::to_string).collect(),
        })
    }

    /// The base IRIs; none until the settings or the data have given one.
    pub fn bases(&self) -> &[String] {
        self.lookup.authority().bases()
    }

    /// Declares that the data is in, takes the base from it if there is none yet, starts the
    /// search index and resumes the harvest jobs.
    ///
    /// Call it again after loading more: an empty store has no base to give.
    pub fn set_ready(&self) -> Result<(), SiteError> {
        self.choose_base()?;
        self.start_search();
        if !self.ready.swap(true, Ordering::AcqRel) && self.has_role(Role::Harvester) {
            self.harvester.resume()?;
        }
        Ok(())
    }

    /// The path of some resource under the first base, to show a new user.
    pub fn sample_path(&self) -> Option<String> {
        let links = Links::new(self, self.bases().first()?, "/");
        let snapshot = self.store.snapshot();
        let path = subjects::own_subjects(&snapshot)
            .take(100_000)
            .find_map(|iri| links.path_of(&iri));
        path.map(|path| format!("/{path}"))
    }

    /// The options for one request.
    pub(crate) fn query_options(&self) -> Options {
        let mut options = self.settings.query.clone();
        options.cancelled = Arc::default();
        options.web = Some(self.federation.clone());
        options
    }

    pub(crate) fn has_role(&self, role: Role) -> bool {
        self.settings.roles.contains(&role)
    }

    /// Whether another node may have written what gives this one its base.
    pub(crate) fn may_learn_base(&self) -> bool {
        self.settings.cluster.is_some()
            && self.bases().is_empty()
            && self.is_ready()
            && self.store.revision().0 > self.baseless.load(Ordering::Acquire)
    }

    fn start_search(&self) {
        if self.has_role(Role::Lookup) {
            self.search.start();
        }
    }

    pub(crate) fn is_ready(&self) -> bool {
        self.ready.load(Ordering::Acquire)
    }

    /// Lets a write give the site its base, but not before the files that it is to serve have.
    pub(crate) fn note_new_data(&self) -> Result<(), lodeway_store::Error> {
        if self.is_ready() {
            self.choose_base()
        } else {
            Ok(())
        }
    }

    fn choose_base(&self) -> Result<(), lodeway_store::Error> {
        let mut unsaved = self.unsaved_base.lock();
        if !self.bases().is_empty() {
            unsaved.take_if(|base| self.save_base(base).is_ok());
            return Ok(());
        }
        let base = match self.remember_base(&mut unsaved) {
            Ok(Some(base)) => base,
            Ok(None) | Err(lodeway_store::Error::Unavailable(_)) => return Ok(()),
            Err(error) => return Err(error),
        };
        if self.is_ready() {
            tracing::info!(%base, "chose the base IRI");
        }
        self.lookup.set_bases(vec![base]);
        self.harvester.set_bases(self.bases());
        self.descriptions.clear();
        self.start_search();
        Ok(())
    }

    /// Remembers the base for good, so that later data never moves the site. In a cluster the first
    /// node to choose decides. A full disk leaves it `unsaved` until a later write.
    fn remember_base(
        &self,
        unsaved: &mut Option<String>,
    ) -> Result<Option<String>, lodeway_store::Error> {
        if let Some(base) = remembered_base(&self.store)? {
            return Ok(Some(base));
        }
        let snapshot = self.store.snapshot();
        let Some(base) = subjects::most_used_base(&snapshot) else {
            self.baseless
                .store(snapshot.revision().0, Ordering::Release);
            return Ok(None);
        };
        // The placeholder lasts only until the publisher has given a real base.
        if base == PLACEHOLDER_BASE {
            return Ok(Some(base));
        }
        match self.save_base(&base) {
            Err(error) if error.is_disk_full() => {
                tracing::warn!(%error, "the base IRI cannot be stored yet");
                *unsaved = Some(base.clone());
                Ok(Some(base))
            }
            saved => saved.map(Some),
        }
    }

    /// Gives the base that counts, which another node may have stored first.
    fn save_base(&self, base: &str) -> Result<String, lodeway_store::Error> {
        let (writer, mut change) = (self.store.writer()?, Change::new(""));
        let base = remembered_base(&self.store)?.unwrap_or_else(|| base.to_owned());
        change.note(BASE_NOTE, Some(base.clone().into_bytes()));
        writer.plan(change)?.commit()?.wait().map(|_| base)
    }
}

fn remembered_base(store: &Store) -> Result<Option<String>, lodeway_store::Error> {
    Ok(store
        .note(BASE_NOTE)?
        .map(|base| String::from_utf8_lossy(&base).into_owned()))
}
