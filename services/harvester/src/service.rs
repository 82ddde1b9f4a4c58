use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use jiff::Timestamp;
use lodeway_cluster::{Cluster, Leases, WorkQueue};
use lodeway_store::replication::Replica;
use lodeway_store::{Origin, Store};
use lodeway_transfer::parse_graph_name;
use oxrdf::NamedNodeRef;
use parking_lot::Mutex;
use prometheus::Registry;
use tokio::sync::{Notify, watch};

use crate::address::Address;
use crate::job::{Entries, Runner, Site, shared};
use crate::{Fetcher, Job, JobSpec, JobState, UrlReport, Verdict};

/// Why a job cannot start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HarvestError {
    /// A field or a URL cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// `into` names a graph that a harvest must not replace.
    #[error(
        "`into`: the graph {0} exists and is no merge of a harvest; drop it or choose another name"
    )]
    GraphIsTaken(String),
    /// Every URL failed; this is one of the failures.
    #[error("nothing could be fetched: {0}")]
    Fruitless(String),
    /// The store failed.
    #[error(transparent)]
    Store(#[from] lodeway_store::Error),
}

/// The jobs of one store. Its methods block.
///
/// Jobs stop when the last clone of the [`Fetcher`] goes, and stay in the store to be resumed.
pub struct Harvester {
    pub(crate) site: Arc<Site>,
    /// The jobs that this process drives.
    driven: Mutex<BTreeMap<u64, Driven>>,
    /// Held while a job is made, resumed or cancelled.
    deciding: Mutex<()>,
    pub(crate) fetcher: Fetcher,
    sharing: Option<Sharing>,
}

struct Sharing {
    leases: Leases,
    /// It is taken when the work starts.
    queue: Mutex<Option<WorkQueue>>,
}

#[derive(Clone)]
struct Driven {
    job: watch::Receiver<Job>,
    cancel: Arc<Notify>,
}

impl Harvester {
    /// Prepares to harvest into a store. No job runs until it is submitted or resumed.
    pub fn new(store: &Store, fetcher: Fetcher) -> Result<Self, HarvestError> {
        let mut last_request = Timestamp::default();
        for job in Job::all(store, 0) {
            last_request = last_request.max(job?.finished.unwrap_or_else(Timestamp::now));
        }
        fetcher.web.hosts.assume_asked_at(last_request);
        fetcher.remember_in(store);
        Ok(Self {
            site: Arc::new(Site {
                web: Arc::clone(&fetcher.web),
                store: store.clone(),
                bases: OnceLock::new(),
            }),
            driven: Mutex::default(),
            deciding: Mutex::default(),
            fetcher,
            sharing: None,
        })
    }

    /// As [`Self::new`], for a store in a cluster. A job is then shared by all nodes that have called
    /// [`Self::resume`], whichever it was submitted to, and delays hold across them.
    pub fn in_cluster(
        store: &Store,
        fetcher: Fetcher,
        cluster: &Cluster,
    ) -> Result<Self, HarvestError> {
        fetcher.web.leases.get_or_init(|| cluster.leases());
        let sharing = Sharing {
            leases: cluster.leases(),
            queue: Mutex::new(Some(cluster.work_queue())),
        };
        Ok(Self {
            sharing: Some(sharing),
            ..Self::new(store, fetcher)?
        })
    }

    /// Adds the `lodeway_harvest_*` metrics to a registry.
    pub fn register_metrics(&self, registry: &Registry) -> prometheus::Result<()> {
        self.site.web.metrics.register(registry)
    }

    /// Says which IRIs are the publisher's own. Only the first call with any counts.
    pub fn set_bases(&self, bases: &[String]) {
        if !bases.is_empty() {
            self.site.bases.get_or_init(|| bases.to_vec());
        }
    }

    /// Takes up every job that was interrupted, or that repeats.
    pub fn resume(&self) -> Result<(), HarvestError> {
        if let Some(Sharing { leases, queue }) = &self.sharing {
            if let Some(queue) = queue.lock().take() {
                let (site, runtime) = (&self.site, &self.site.web.runtime);
                runtime.spawn(shared::supervise(
                    Arc::clone(site),
                    leases.clone(),
                    queue.clone(),
                ));
                runtime.spawn(shared::work(Arc::clone(site), queue));
            }
            return Ok(());
        }
        let _deciding = self.deciding.lock();
        for job in Job::all(&self.site.store, 0) {
            let job = job?;
            if job.is_live() && !self.driven.lock().contains_key(&job.id) {
                self.drive(job);
            }
        }
        Ok(())
    }

    /// Starts a job, which is durable when this returns.
    ///
    /// A job that differs from an earlier one only in `delay_ms` and `every` is a refresh of it,
    /// and takes its place. One that was interrupted, or runs with the same fields, goes on instead.
    pub fn submit(&self, mut spec: JobSpec) -> Result<Job, HarvestError> {
        spec.check()?;
        self.check_graphs(&spec)?;
        if self.sharing.is_some() {
            return Ok(shared::submit(&self.site.store, spec)?);
        }
        let _deciding = self.deciding.lock();
        let (crawl, mut last_id) = (spec.crawl(), 0);
        let (mut interrupted, mut replaced) = (None, Vec::new());
        for job in self.jobs(0) {
            let job = job?;
            last_id = job.id;
            if !job.is_live() || job.spec.crawl() != crawl {
                continue;
            }
            spec.every = spec.every.or(job.spec.every);
            match (job.state, self.driven.lock().contains_key(&job.id)) {
                (JobState::Running, false) => interrupted = Some(job),
                (JobState::Running, true) if job.spec == spec => return Ok(job),
                _ => replaced.push(job),
            }
        }
        for job in replaced {
            self.stop(job)?;
        }
        if let Some(job) = interrupted {
            return Ok(self.drive(Job { spec, ..job }));
        }
        let job = Job::starting(last_id + 1, spec, 1);
        job.commit(&self.site.store)?;
        Ok(self.drive(job))
    }

    /// A job as it stands.
    pub fn job(&self, id: u64) -> Result<Option<Job>, HarvestError> {
        Ok(Job::read(&self.site.store, id)?.map(|job| self.freshest(job)))
    }

    /// The jobs with a number above `after`, oldest first.
    pub fn jobs(&self, after: u64) -> impl Iterator<Item = Result<Job, HarvestError>> {
        Job::all(&self.site.store, after).map(|job| Ok(self.freshest(job?)))
    }

    /// Stops a job's run and its repeating, and waits until it has. What it has stored stays.
    pub fn cancel(&self, id: u64) -> Result<Option<Job>, HarvestError> {
        if self.sharing.is_some() {
            return Ok(shared::cancel(&self.site.store, id)?);
        }
        let _deciding = self.deciding.lock();
        self.job(id)?.map(|job| self.stop(job)).transpose()
    }

    /// What became of one URL in the last run of a job's crawl that came to it.
    pub fn report(&self, job: &Job, url: &str) -> Result<Option<UrlReport>, HarvestError> {
        let address = Address::parse(url).map_err(HarvestError::Invalid)?;
        Ok(Entries::of(&self.site.store, job).report(&address)?)
    }

    /// The same for its URLs with the outcome `wanted`, or all, in order and after the URL `after`.
    pub fn reports(
        &self,
        job: &Job,
        after: Option<&str>,
        wanted: Option<Verdict>,
    ) -> Result<impl Iterator<Item = Result<UrlReport, HarvestError>> + use<>, HarvestError> {
        let after = after
            .map(Address::parse)
            .transpose()
            .map_err(HarvestError::Invalid)?;
        Ok(Entries::of(&self.site.store, job)
            .reports(after.as_ref())
            .filter(move |report| match (report, wanted) {
                // A report has the outcome of the last URL that it led to.
                (Ok(report), Some(Verdict::Redirected)) => !report.redirects.is_empty(),
                (Ok(report), Some(wanted)) => report.outcome.verdict == wanted,
                _ => true,
            })
            .map(|report| Ok(report?)))
    }

    fn check_graphs(&self, spec: &JobSpec) -> Result<(), HarvestError> {
        let snapshot = self.site.store.snapshot();
        if let Some(into) = &spec.into
            && let Some(info) = snapshot.graph(NamedNodeRef::new_unchecked(into).into())
            && info.origin != (Origin::Harvested { host: None })
        {
            return Err(HarvestError::GraphIsTaken(into.clone()));
        }
        let exists =
            |name| parse_graph_name(name).is_ok_and(|name| snapshot.graph(name.as_ref()).is_some());
        match &spec.links_from {
            Some(name) if !exists(name) => Err(HarvestError::Invalid(format!(
                "`links_from`: there is no graph {name}"
            ))),
            _ => Ok(()),
        }
    }

    /// A job's note is written a moment before what it counts is visible, and its runner speaks after.
    fn freshest(&self, stored: Job) -> Job {
        if self.sharing.is_some() {
            // A failure halts the store, and shows at the next write.
            let _ = Replica::of(&self.site.store).flush();
        }
        let driven = self.driven.lock();
        driven
            .get(&stored.id)
            .map_or(stored, |driven| driven.job.borrow().clone())
    }

    fn drive(&self, job: Job) -> Job {
        let ((sender, receiver), cancel) = (watch::channel(job.clone()), Arc::new(Notify::new()));
        let runner = Runner {
            site: Arc::clone(&self.site),
            job: sender,
            cancel: Arc::clone(&cancel),
            claim: None,
        };
        let mut driven = self.driven.lock();
        driven.retain(|_, driven| driven.job.borrow().is_live());
        driven.insert(
            job.id,
            Driven {
                job: receiver,
                cancel,
            },
        );
        self.site.web.runtime.spawn(runner.drive());
        job
    }

    fn stop(&self, mut job: Job) -> Result<Job, HarvestError> {
        let driven = self.driven.lock().get(&job.id).cloned();
        if let Some(mut driven) = driven {
            driven.cancel.notify_one();
            let _ = pollster::block_on(driven.job.wait_for(|job| !job.is_live()));
            return Ok(driven.job.borrow().clone());
        }
        if job.is_live() {
            job.cancel();
            job.commit(&self.site.store)?;
        }
        Ok(job)
    }
}
