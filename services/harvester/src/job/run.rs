//! Drives a job. Visits go on side by side while the ledger stores, in one commit, all that have
//! ended since its last.

use std::pin::pin;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures_util::future::{Either, select};
use jiff::Timestamp;
use lodeway_store::{Change, Error, Store};
use tokio::sync::{Notify, watch};
use tokio::task::JoinSet;
use tokio::time::{Instant, timeout_at};

use super::lanes::Lanes;
use super::ledger::Ledger;
use super::shared::Claim;
use super::{Job, JobState};
use crate::HarvestError;
use crate::address::Address;
use crate::clock::{after, until};
use crate::fetch::{Manners, Web, blocking};
use crate::visit::{Visit, visit};

const ATTEMPTS: u32 = 3;
/// Most visits only wait for their host's turn.
pub(super) const MOST_VISITS: usize = 4_096;
/// While other visits are under way, one that has ended waits this long to share their commit.
const GROUPING_TIME: Duration = Duration::from_millis(50);
pub(super) const FULL_GROUP: usize = 512;
/// No visit starts while this many visits, or statements, wait to be stored.
const MOST_WAITING: usize = 2_048;
pub(super) const MOST_WAITING_STATEMENTS: u64 = 500_000;

/// What all jobs and look-ups share.
pub(crate) struct Site {
    pub(crate) web: Arc<Web>,
    pub(crate) store: Store,
    pub(crate) bases: OnceLock<Vec<String>>,
}

pub(crate) struct Runner {
    pub(crate) site: Arc<Site>,
    pub(crate) job: watch::Sender<Job>,
    pub(crate) cancel: Arc<Notify>,
    /// Only in a cluster.
    pub(crate) claim: Option<Claim>,
}

enum Event {
    Visited(Box<Visit>),
    /// With the host of each visit.
    Settled(Box<Ledger>, Vec<String>),
}

pub(super) enum End {
    Reached,
    Cancelled,
}

impl Runner {
    /// Runs the job, again and again if it repeats, until it has no work ahead. If the cluster takes
    /// no writes, it leaves the job as it is stored, for the next driver.
    pub(crate) async fn drive(self) {
        loop {
            let mut job = self.job.borrow().clone();
            match (job.state, job.next_run) {
                (JobState::Running, _) => match self.run().await {
                    Some(ended) => job = ended,
                    None => return,
                },
                (_, None) => return,
                (_, Some(due)) => {
                    match tokio::time::timeout(until(due), self.cancel.notified()).await {
                        Ok(()) => (job.state, job.next_run) = (JobState::Cancelled, None),
                        Err(_) => job = Job::starting(job.id, job.spec, job.runs + 1),
                    }
                }
            }
            let (store, claim, stored) = (self.site.store.clone(), self.claim.clone(), job.clone());
            match blocking(move || stored.commit_with(&store, claim.as_ref(), Change::new("")))
                .await
            {
                Ok(()) => {}
                Err(Error::Unavailable(_)) => return,
                Err(error) => {
                    // The store may take writes again by the next run, as after a full disk. In a
                    // cluster the job is left to a node whose store does.
                    job.next_run = next_run(&job).filter(|_| self.claim.is_none());
                    job.finished.get_or_insert_with(Timestamp::now);
                    (job.state, job.error) = (JobState::Failed, Some(public_cause(error.into())));
                }
            }
            self.job.send_replace(job);
        }
    }

    async fn run(&self) -> Option<Job> {
        let metrics = &self.site.web.metrics;
        metrics.running.inc();
        metrics.queued.add(self.job.borrow().queued as i64);
        let end = self.crawl().await;
        let mut job = self.job.borrow().clone();
        metrics.running.dec();
        metrics.queued.sub(job.queued as i64);

        job.skipped += std::mem::take(&mut job.queued);
        job.finished = Some(Timestamp::now());
        (job.state, job.error) = match end {
            Ok(End::Reached) => (JobState::Done, None),
            Ok(End::Cancelled) => (JobState::Cancelled, None),
            Err(HarvestError::Store(Error::Unavailable(_))) => return None,
            Err(error) => (JobState::Failed, Some(public_cause(error))),
        };
        job.next_run = next_run(&job);
        Some(job)
    }

    async fn crawl(&self) -> Result<End, HarvestError> {
        let (site, job) = (Arc::clone(&self.site), self.job.borrow().clone());
        let claim = self.claim.clone();
        let open = move || {
            Ledger::open(
                site.store.clone(),
                job,
                claim,
                site.bases.get().map_or(&[], Vec::as_slice),
            )
        };
        let (mut ledger, mut end) = self.visit_all(blocking(open).await?).await?;
        if matches!(end, End::Reached) && ledger.job.room() > 0 {
            let with_leftovers = blocking(move || ledger.queue_leftovers().map(|()| ledger));
            (ledger, end) = self.visit_all(with_leftovers.await?).await?;
        }
        let (tidied, job) = blocking(move || (ledger.tidy(), ledger.job)).await;
        self.publish(&job);
        match (tidied, end) {
            (Err(error), End::Reached) => Err(error),
            (_, end) => Ok(end),
        }
    }

    /// Visits what the ledger has queued, and all that it leads to.
    async fn visit_all(&self, ledger: Ledger) -> Result<(Ledger, End), Error> {
        if let Some(claim) = &self.claim {
            return self.share_all(claim, ledger).await;
        }
        let manners = manners(&ledger.job);
        let mut lanes = Lanes::for_delay(manners.delay);
        let mut tasks = JoinSet::new();
        let (mut waiting, mut waiting_statements) = (Vec::new(), 0);
        let mut due: Option<Instant> = None;
        let (mut idle, mut unsettled, mut room) = (Some(ledger), 0, 0);
        let (mut cancelled, mut end) = (pin!(self.cancel.notified()), End::Reached);
        loop {
            if let Some(mut ledger) = idle.take() {
                lanes.extend(std::mem::take(&mut ledger.errands));
                room = ledger.job.room();
                if matches!(end, End::Cancelled) {
                    return Ok((ledger, end));
                }
                idle = Some(ledger);
            }
            while unsettled < room
                && matches!(end, End::Reached)
                && tasks.len() < MOST_VISITS
                && waiting.len() < MOST_WAITING
                && waiting_statements < MOST_WAITING_STATEMENTS
                && let Some(errand) = lanes.start()
            {
                let site = Arc::clone(&self.site);
                unsettled += 1;
                tasks.spawn(async move {
                    let address = Address::parse(&errand.url).map_err(Error::Damaged)?;
                    visit(&site.web, &site.store, address, errand.role, manners)
                        .await
                        .map(|visit| Event::Visited(visit.into()))
                });
            }
            let is_due = tasks.is_empty()
                || waiting.len() >= FULL_GROUP
                || due.is_some_and(|due| due <= Instant::now());
            if let Some(ledger) = idle.take_if(|_| is_due && !waiting.is_empty()) {
                (waiting_statements, due) = (0, None);
                self.settle(&mut tasks, ledger, std::mem::take(&mut waiting));
                continue;
            }
            if let Some(ledger) = idle.take_if(|_| tasks.is_empty()) {
                self.publish(&ledger.job);
                return Ok((ledger, end));
            }
            let next = async {
                match due.filter(|_| idle.is_some()) {
                    Some(due) => timeout_at(due, tasks.join_next()).await.ok()?,
                    None => tasks.join_next().await,
                }
            };
            let next = match select(cancelled.as_mut(), pin!(next)).await {
                Either::Right((next, _)) => next,
                Either::Left(_) => {
                    // A further wait on it would return at once.
                    cancelled.set(self.cancel.notified());
                    end = End::Cancelled;
                    continue;
                }
            };
            let next = next.transpose().map_err(std::io::Error::other)?.transpose();
            if next.is_err() && matches!(end, End::Cancelled) {
                // A run that fails is repeated, so the cancellation must outlast it.
                self.cancel.notify_one();
            }
            match next? {
                Some(Event::Visited(visit)) => {
                    lanes.visited(visit.address.host());
                    waiting_statements += visit.size();
                    waiting.push(*visit);
                    due.get_or_insert_with(|| Instant::now() + GROUPING_TIME);
                }
                Some(Event::Settled(ledger, hosts)) => {
                    hosts.iter().for_each(|host| lanes.settled(host));
                    unsettled -= hosts.len() as u64;
                    self.publish(&ledger.job);
                    idle = Some(*ledger);
                }
                None => {}
            }
        }
    }

    fn settle(
        &self,
        tasks: &mut JoinSet<Result<Event, Error>>,
        mut ledger: Ledger,
        visits: Vec<Visit>,
    ) {
        let site = Arc::clone(&self.site);
        tasks.spawn_blocking(move || {
            let hosts = visits
                .iter()
                .map(|visit| visit.address.host().to_owned())
                .collect();
            ledger.settle(visits, &site.web.metrics)?;
            Ok(Event::Settled(Box::new(ledger), hosts))
        });
    }

    pub(super) fn publish(&self, job: &Job) {
        let before = self.job.send_replace(job.clone());
        self.site
            .web
            .metrics
            .queued
            .add(job.queued as i64 - before.queued as i64);
    }
}

/// When a job whose run ends now is due again.
fn next_run(job: &Job) -> Option<Timestamp> {
    let every = job.spec.every.filter(|_| job.state != JobState::Cancelled);
    every.map(|every| after(Timestamp::now(), every.0))
}

pub(super) fn manners(job: &Job) -> Manners {
    Manners {
        delay: Duration::from_millis(job.spec.delay_ms),
        attempts: ATTEMPTS,
        robots_since: Some(job.started),
    }
}

/// A store's error may name local paths, so it goes to the log.
fn public_cause(error: HarvestError) -> String {
    match error {
        HarvestError::Store(error) => {
            tracing::error!(%error, "a harvest cannot go on");
            "the store failed; the log has the cause".to_owned()
        }
        other => other.to_string(),
    }
}
