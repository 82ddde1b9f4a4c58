use std::fmt::Display;

/// Why a node cannot be a part of its cluster. Waiting does not mend it.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ClusterError {
    /// A setting cannot be used.
    #[error("{0}")]
    Setting(String),
    /// NATS will not have this node, or cannot hold the cluster.
    #[error("NATS refuses this node: {0}")]
    Refused(String),
    /// The data folder holds something else than the cluster.
    #[error(
        "the data folder has another history than the cluster `{cluster}`, and is left as it is: \
         {cause}. To join, use an empty folder. To start a new cluster from this one, give a new \
         --cluster-name and --cluster-refound"
    )]
    OtherHistory {
        /// The cluster's name.
        cluster: String,
        /// How the two differ.
        cause: &'static str,
    },
    /// The store, or this release, cannot take what the log holds.
    #[error("the cluster's log cannot be followed: {0}")]
    Stuck(String),
}

/// NATS did not do what was asked. It may later.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unreachable(pub(crate) String);

impl Unreachable {
    pub(crate) fn because(cause: impl Display) -> Self {
        Self(cause.to_string())
    }

    pub(crate) fn lost_end() -> Self {
        Self::because("NATS has lost the end of the log")
    }

    /// Clients see the cause of an outage, so one that may name local paths goes to the log.
    pub(crate) fn by_disk(error: &lodeway_store::Error) -> Self {
        tracing::warn!(%error, "this node cannot store a commit");
        Self::because(if error.is_disk_full() {
            "this node's disk is full"
        } else {
            "this node cannot write to its disk"
        })
    }
}

impl From<Unreachable> for lodeway_store::Error {
    fn from(cause: Unreachable) -> Self {
        Self::Unavailable(format!("the cluster takes no writes now: {cause}"))
    }
}

/// What keeps a node from following the log.
pub(crate) enum Fault {
    Passing(Unreachable),
    /// Its own disk, which can be cleared or mended.
    Disk(Unreachable),
    Lasting(ClusterError),
}

impl From<Unreachable> for Fault {
    fn from(cause: Unreachable) -> Self {
        Self::Passing(cause)
    }
}

impl From<ClusterError> for Fault {
    fn from(error: ClusterError) -> Self {
        Self::Lasting(error)
    }
}

impl From<lodeway_store::Error> for Fault {
    fn from(error: lodeway_store::Error) -> Self {
        match error {
            // Whether a halt lasts shows when the follower tries to end it.
            lodeway_store::Error::Io(_) | lodeway_store::Error::Halted(_) => {
                Self::Disk(Unreachable::by_disk(&error))
            }
            lodeway_store::Error::Unavailable(cause) => Self::Passing(Unreachable(cause)),
            other => Self::Lasting(ClusterError::Stuck(other.to_string())),
        }
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        lodeway_store::Error::Io(error).into()
    }
}
