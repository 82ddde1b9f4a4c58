use std::io;
use std::process::ExitCode;

use lodeway_cluster::ClusterError;
use lodeway_formats::{ErrorKind, ReadError};
use lodeway_harvester::{HarvestError, InvalidSetting};
use lodeway_transfer::DeliveryError;

use crate::output::Voice;

/// Why a command did not do all that it was asked to.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// The command line or the configuration is wrong.
    #[error("{0}")]
    Usage(String),
    /// The server cannot be reached or takes no writes, so further inputs would fare no better.
    #[error("{0}")]
    Server(String),
    /// The cluster takes no writes for now.
    #[error("{0}")]
    Unavailable(String),
    #[error("no RDF was found")]
    NoRdf,
    #[error("{0}")]
    Other(String),
    #[error(transparent)]
    Read(ReadError),
    #[error(transparent)]
    Delivery(#[from] DeliveryError),
    #[error(transparent)]
    Site(#[from] lodeway_resolver::SiteError),
    #[error(transparent)]
    Moment(#[from] lodeway_transfer::MomentError),
    #[error("the output cannot be written: {0}")]
    Output(#[from] io::Error),
}

impl Failure {
    /// Names the file or address that an operation failed on.
    pub(crate) fn at(place: impl std::fmt::Display, cause: impl std::fmt::Display) -> Self {
        Self::Other(format!("{place}: {cause}"))
    }

    /// Whether the cause is an outage of the cluster.
    pub(crate) fn will_pass(&self) -> bool {
        matches!(
            self,
            Self::Unavailable(_)
                | Self::Delivery(DeliveryError::Store(lodeway_store::Error::Unavailable(_)))
        )
    }

    /// Prints the failure, and gives the exit status.
    pub(crate) fn report(self, voice: Voice) -> ExitCode {
        // A reader such as `head` has had enough.
        if matches!(&self, Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        voice.error(&self);
        ExitCode::from(if matches!(self, Self::Usage(_)) { 2 } else { 1 })
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        match error.kind() {
            ErrorKind::Rejected => match error.into_io().downcast::<lodeway_writers::Error>() {
                Ok(error) => error.into(),
                Err(error) => error.into(),
            },
            _ => Self::Read(error),
        }
    }
}

impl From<lodeway_store::Error> for Failure {
    fn from(error: lodeway_store::Error) -> Self {
        if let lodeway_store::Error::Unavailable(cause) = error {
            return Self::Unavailable(cause);
        }
        Self::Other(match error {
            lodeway_store::Error::Locked(_) => {
                format!("{error}; if it is a server, act through it with --server URL")
            }
            lodeway_store::Error::Missing(_) => {
                format!("{error}; name the folder with --data, or fill one with `lodeway load`")
            }
            lodeway_store::Error::Damaged(_) => format!(
                "{error}; make a new store of a backup with `lodeway restore`, or, if this one \
                 still opens, save its present state with `lodeway dump`"
            ),
            _ => error.to_string(),
        })
    }
}

impl From<lodeway_writers::Error> for Failure {
    fn from(error: lodeway_writers::Error) -> Self {
        match error {
            lodeway_writers::Error::Io(error) => Self::Output(error),
            other => Self::Other(other.to_string()),
        }
    }
}

impl From<ClusterError> for Failure {
    fn from(error: ClusterError) -> Self {
        match error {
            ClusterError::Setting(cause) => Self::Usage(cause),
            other => Self::Other(other.to_string()),
        }
    }
}

impl From<lodeway_explorer::ExploreError> for Failure {
    fn from(error: lodeway_explorer::ExploreError) -> Self {
        Self::Other(error.to_string())
    }
}

impl From<lodeway_tables::TableError> for Failure {
    fn from(error: lodeway_tables::TableError) -> Self {
        if error.is_usage() {
            Self::Usage(error.to_string())
        } else {
            Self::Other(error.to_string())
        }
    }
}

impl From<InvalidSetting> for Failure {
    fn from(error: InvalidSetting) -> Self {
        Self::Usage(error.to_string())
    }
}

impl From<HarvestError> for Failure {
    fn from(error: HarvestError) -> Self {
        match error {
            HarvestError::Invalid(cause) => Self::Usage(cause),
            other => Self::Other(other.to_string()),
        }
    }
}

impl From<lodeway_query::Error> for Failure {
    fn from(error: lodeway_query::Error) -> Self {
        match error {
            lodeway_query::Error::Output(error) => Self::Output(error),
            other => Self::Other(other.to_string()),
        }
    }
}
