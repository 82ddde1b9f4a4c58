//! What the parts of one node share.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use bytes::Bytes;
use lodeway_store::replication::Replica;
use parking_lot::{Condvar, Mutex};
use tokio::runtime::Handle;
use tokio::sync::{mpsc, watch};

use crate::log::{Grant, Message};
use crate::metrics::Metrics;
use crate::nats::Nats;
use crate::turns::Progress;
use crate::{ClusterError, Settings, Unreachable};

/// How long a message is tried, which is longer than NATS takes to choose a new leader.
pub(crate) const PATIENCE: Duration = Duration::from_secs(10);
const RETRY_PAUSE: Duration = Duration::from_millis(100);

pub(crate) struct Node {
    pub(crate) id: u64,
    pub(crate) settings: Settings,
    pub(crate) replica: Replica,
    pub(crate) metrics: Metrics,
    pub(crate) runtime: Handle,
    pub(crate) nats: OnceLock<Nats>,
    pub(crate) state: Mutex<State>,
    /// Tells of an outage or its end.
    pub(crate) changed: Condvar,
    pub(crate) phase: watch::Sender<Phase>,
    /// For the follower: a message with its sequence number, or just a call to look.
    pub(crate) inbox: mpsc::Sender<Option<(u64, Bytes)>>,
    /// The highest sequence number that the log is known to have.
    pub(crate) last_sequence: AtomicU64,
    pub(crate) last_revision: AtomicU64,
}

#[derive(Clone)]
pub(crate) enum Phase {
    Joining,
    /// It has caught up once.
    Member,
    Failed(ClusterError),
    Leaving,
}

#[derive(Default)]
pub(crate) struct State {
    pub(crate) outage: Option<Outage>,
    /// Its disk has failed it during this outage.
    pub(crate) cannot_store: bool,
    /// This node's tickets, by number.
    pub(crate) tickets: HashMap<u64, Progress>,
    pub(crate) tickets_issued: u64,
    pub(crate) head: Option<Head>,
    /// The sequence number that the follower has come to.
    pub(crate) read: u64,
    pub(crate) forgot_at: u64,
}

pub(crate) struct Outage {
    pub(crate) since: Instant,
    pub(crate) cause: Unreachable,
}

/// The turn that is running.
#[derive(Clone, Copy)]
pub(crate) struct Head {
    pub(crate) grant: Grant,
    pub(crate) heard: u64,
    pub(crate) heard_at: Instant,
}

impl Node {
    /// NATS, if writes can be taken.
    pub(crate) fn available(&self) -> Result<&Nats, Unreachable> {
        match (&self.state.lock().outage, self.nats.get()) {
            (Some(outage), _) => Err(outage.cause.clone()),
            (None, Some(nats)) if nats.is_connected() => Ok(nats),
            (None, _) => Err(Unreachable::because("NATS cannot be reached")),
        }
    }

    /// Refuses writes, until the follower has made sure of its place in the log again.
    pub(crate) fn suspend(&self, cause: Unreachable) {
        if matches!(*self.phase.borrow(), Phase::Failed(_) | Phase::Leaving) {
            return;
        }
        let mut state = self.state.lock();
        if state
            .outage
            .as_ref()
            .is_none_or(|outage| outage.cause.0 != cause.0)
        {
            tracing::warn!(%cause, "the cluster takes no writes through this node");
        }
        self.begin_outage(&mut state, cause);
    }

    pub(crate) fn resume(&self) {
        let mut state = self.state.lock();
        if state.outage.take().is_some() {
            tracing::info!(revision = %self.replica.store().revision(), "in step with the cluster");
        }
        state.cannot_store = false;
        self.metrics.connected.set(1);
        self.changed.notify_all();
        drop(state);
        self.phase.send_if_modified(|phase| {
            let is_first = matches!(phase, Phase::Joining);
            if is_first {
                *phase = Phase::Member;
            }
            is_first
        });
    }

    /// Stops following for good.
    pub(crate) fn end(&self, phase: Phase) {
        let cause = match &phase {
            Phase::Failed(_) => "this node has stopped following it; its log has the cause",
            _ => "this node is shutting down",
        };
        // Before that, whoever waits for the node to join reports the error.
        if let (Phase::Member, Phase::Failed(error)) =
            (self.phase.send_replace(phase.clone()), &phase)
        {
            tracing::error!(%error, "this node no longer follows its cluster");
        }
        let mut state = self.state.lock();
        self.begin_outage(&mut state, Unreachable::because(cause));
        state.forget_tickets();
    }

    fn begin_outage(&self, state: &mut State, cause: Unreachable) {
        let since = state
            .outage
            .as_ref()
            .map_or_else(Instant::now, |outage| outage.since);
        state.outage = Some(Outage { since, cause });
        state.tickets.values().for_each(Progress::wake);
        self.metrics.connected.set(0);
        self.changed.notify_all();
    }

    /// Hands the follower a message. If it is too busy for that, it fetches the message later.
    pub(crate) fn deliver(&self, sequence: u64, payload: Option<Bytes>) {
        self.last_sequence.fetch_max(sequence, Ordering::AcqRel);
        let _ = self
            .inbox
            .try_send(payload.map(|payload| (sequence, payload)));
    }

    /// Appends a message to the log, perhaps more than once.
    pub(crate) async fn send(&self, message: &Message, body: &[u8]) -> Result<(), Unreachable> {
        let nats = self
            .nats
            .get()
            .ok_or_else(|| Unreachable::because("NATS cannot be reached"))?;
        let (subject, payload) = (format!("log.{}", message.topic()), message.encode(body));
        let read = self.state.lock().read;
        let deadline = tokio::time::Instant::now() + PATIENCE;
        let mut cause = Unreachable::because("NATS does not answer");
        let attempts = async {
            loop {
                match nats.publish(&subject, payload.clone()).await {
                    Ok(sequence) => return sequence,
                    Err(error) => cause = error,
                }
                tokio::time::sleep(RETRY_PAUSE).await;
            }
        };
        let sequence = tokio::time::timeout_at(deadline, attempts)
            .await
            .map_err(|_| cause)?;
        // The follower has read another message under this number, and would pass this one over.
        if sequence <= read {
            self.suspend(Unreachable::lost_end());
        }
        self.deliver(sequence, Some(payload));
        Ok(())
    }
}

/// A number that no other process has.
pub(crate) fn random() -> u64 {
    RandomState::new().hash_one(std::time::SystemTime::now())
}
