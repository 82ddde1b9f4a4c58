//! Keeps several stores alike through a log in NATS JetStream. `docs/cluster.md` gives the guarantees.
//!
//! [`Cluster::join`] makes a store's writers take turns through the log, and applies what the log
//! brings. [`Leases`] and a [`WorkQueue`] let the nodes share other work.

mod cluster;
mod error;
mod follower;
mod leases;
mod log;
mod metrics;
mod monitor;
mod nats;
mod node;
mod pace;
mod settings;
mod snapshots;
mod turns;
mod work_queue;

pub use self::cluster::Cluster;
pub use self::error::{ClusterError, Unreachable};
pub use self::leases::{Lease, Leases};
pub use self::settings::{Login, Settings};
pub use self::work_queue::{Task, WorkQueue};
