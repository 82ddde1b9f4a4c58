use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use bytes::Bytes;
use lodeway_store::Store;
use lodeway_store::replication::{Log, Replica};
use parking_lot::{Condvar, Mutex};
use prometheus::Registry;
use tokio::runtime::Runtime;
use tokio::sync::{mpsc, watch};

use crate::error::Fault;
use crate::follower::{Follower, persist, wait};
use crate::log::Position;
use crate::metrics::Metrics;
use crate::nats::{self, Nats};
use crate::node::{Node, Outage, Phase, State, random};
use crate::turns::{self, Turns};
use crate::{ClusterError, Leases, Settings, Unreachable, WorkQueue, monitor, snapshots};

const JOINING: &str = "this node has not joined it yet";
/// Most faults of a setting or a folder show within this time.
const FIRST_CONTACT: Duration = Duration::from_secs(3);
const INBOX: usize = 256;

/// A store's membership of a cluster. Clones share it, and the store leaves with the last of them.
#[derive(Clone)]
pub struct Cluster(Arc<Membership>);

struct Membership {
    node: Arc<Node>,
    leases: Leases,
    _log: Arc<dyn Log>,
    follower: Option<JoinHandle<()>>,
    runtime: Option<Runtime>,
}

impl Cluster {
    /// Makes `store` a node. If NATS is away, or there is much to catch up on, this returns before
    /// the node [is ready](Self::readiness), and it goes on in the background.
    pub fn join(store: &Store, settings: Settings) -> Result<Self, ClusterError> {
        nats::check(&settings)?;
        let stuck = |cause: &dyn std::fmt::Display| ClusterError::Stuck(cause.to_string());
        let mut runtime = tokio::runtime::Builder::new_multi_thread();
        let runtime = runtime
            .worker_threads(1)
            .thread_name("cluster")
            .enable_all()
            .build();
        let (runtime, (inbox, delivered)) = (
            runtime.map_err(|cause| stuck(&cause))?,
            mpsc::channel(INBOX),
        );
        let outage = Outage {
            since: Instant::now(),
            cause: Unreachable::because(JOINING),
        };
        let node = Arc::new(Node {
            id: random(),
            settings,
            replica: Replica::of(store),
            metrics: Metrics::new().map_err(|cause| stuck(&cause))?,
            runtime: runtime.handle().clone(),
            nats: OnceLock::new(),
            state: Mutex::new(State {
                outage: Some(outage),
                ..State::default()
            }),
            changed: Condvar::new(),
            phase: watch::Sender::new(Phase::Joining),
            inbox,
            last_sequence: 0.into(),
            last_revision: 0.into(),
        });
        let (log, leases): (Arc<dyn Log>, _) =
            (Arc::new(Turns(Arc::clone(&node))), Leases::new(&node));
        node.replica.order_by(Arc::downgrade(&log));
        let follower = thread::Builder::new()
            .name("cluster-follower".to_owned())
            .spawn({
                let (node, leases) = (Arc::clone(&node), leases.clone());
                move || run(&node, leases, delivered)
            });
        let follower = Some(follower.map_err(|cause| stuck(&cause))?);
        let cluster = Self(Arc::new(Membership {
            node,
            leases,
            _log: log,
            follower,
            runtime: Some(runtime),
        }));
        cluster.await_first_contact().map(|()| cluster)
    }

    fn await_first_contact(&self) -> Result<(), ClusterError> {
        let node = &self.0.node;
        let is_untried = |state: &mut State| {
            state
                .outage
                .as_ref()
                .is_some_and(|outage| outage.cause.0 == JOINING)
        };
        node.changed
            .wait_while_for(&mut node.state.lock(), is_untried, FIRST_CONTACT);
        self.has_joined().map(drop)
    }

    /// Whether the node has caught up once. It is an error if it has stopped following.
    pub fn has_joined(&self) -> Result<bool, ClusterError> {
        match &*self.0.node.phase.borrow() {
            Phase::Failed(error) => Err(error.clone()),
            phase => Ok(matches!(phase, Phase::Member)),
        }
    }

    /// Whether the node is fit for readers: it has caught up once, has not stopped following, and
    /// has not been left behind for want of disk.
    pub fn readiness(&self) -> Result<(), Unreachable> {
        let is_member = matches!(*self.0.node.phase.borrow(), Phase::Member);
        // One commit may be too much for every disk, and the cluster must still be read. A second
        // shows that some node has stored the first.
        let cannot_store = self.0.node.state.lock().cannot_store;
        let is_left_behind = cannot_store && self.lag() > 1;
        if is_member && !is_left_behind {
            Ok(())
        } else {
            self.0.node.available().map(drop)
        }
    }

    /// How many revisions the log is known to have that readers cannot see yet.
    pub fn lag(&self) -> u64 {
        let node = &self.0.node;
        node.last_revision
            .load(Ordering::Acquire)
            .saturating_sub(node.replica.store().revision().0)
    }

    /// Locks across the cluster.
    pub fn leases(&self) -> Leases {
        self.0.leases.clone()
    }

    /// The cluster's queue of tasks.
    pub fn work_queue(&self) -> WorkQueue {
        WorkQueue::new(&self.0.node)
    }

    /// Adds the metrics that only a cluster has to a registry.
    pub fn register_metrics(&self, registry: &Registry) -> prometheus::Result<()> {
        self.0.node.metrics.register(registry)
    }
}

fn run(node: &Arc<Node>, leases: Leases, delivered: mpsc::Receiver<Option<(u64, Bytes)>>) {
    if let Some(nats) = persist(node, || connect(node)) {
        node.runtime.spawn(monitor::watch(Arc::clone(node)));
        node.runtime
            .spawn(monitor::keep_resources(Arc::clone(node)));
        node.runtime.spawn(turns::tend(Arc::clone(node)));
        node.runtime
            .spawn(snapshots::keep_log_short(Arc::clone(node), leases));
        // Flushing beside the follower lets it hand on the next turn while the disk works.
        let (flusher, due) = std::sync::mpsc::sync_channel(1);
        thread::scope(|threads| {
            threads.spawn(move || {
                for () in due {
                    // A failed flush halts the store, which the follower finds and may resume.
                    if node.replica.flush().is_err() {
                        let _ = node.inbox.try_send(None);
                    }
                }
            });
            let mut follower = Follower::new(node, nats, delivered, flusher);
            persist(node, || follower.follow());
        });
    }
}

fn connect(node: &Arc<Node>) -> Result<&Nats, Fault> {
    let may_found = node.settings.refound || Position::read(node.replica.store())?.is_none();
    let nats = wait(node, Nats::open(&node.settings, may_found))??;
    let live = wait(node, nats.client.subscribe(nats.names.subject("live.*")))?;
    node.runtime.spawn(monitor::listen(
        Arc::clone(node),
        live.map_err(Unreachable::because)?,
    ));
    Ok(node.nats.get_or_init(|| nats))
}

impl Drop for Membership {
    fn drop(&mut self) {
        self.node.end(Phase::Leaving);
        if let Some(follower) = self.follower.take() {
            let _ = follower.join();
        }
        if let Some(runtime) = self.runtime.take() {
            // Shutting down waits for its tasks to let go of the store, which an async caller must not.
            let _ = thread::spawn(move || runtime.shutdown_timeout(Duration::from_secs(2))).join();
        }
    }
}
