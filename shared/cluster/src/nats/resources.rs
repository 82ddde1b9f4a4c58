//! Finds or makes the streams and buckets of a cluster. Those that exist are left as they are, so
//! that an operator's changes to them stay.

use std::collections::HashMap;
use std::time::Duration;

use async_nats::jetstream::context::{
    CreateStreamError, CreateStreamErrorKind, GetStreamErrorKind,
};
use async_nats::jetstream::stream::{Config, Republish, RetentionPolicy, Stream};
use async_nats::jetstream::{self, Context, ErrorCode, kv, object_store};

use super::{Names, Nats, connection};
use crate::error::Fault;
use crate::{ClusterError, Settings, Unreachable};

pub(super) const ID_KEY: &str = "lodeway_cluster";
const OLDEST_SERVER: (i64, i64) = (2, 10);
const REQUEST_TIME: Duration = Duration::from_secs(2);
/// The longest delay for a host is far shorter, so a lease that has gone is one that is long free.
const LEASE_MEMORY: Duration = Duration::from_secs(24 * 3_600);

impl Nats {
    /// `may_found` is false for a store whose log must be there already.
    pub(crate) async fn open(settings: &Settings, may_found: bool) -> Result<Self, Fault> {
        let client = connection::connect(settings).await?;
        let server = client.server_info();
        let (major, minor) = OLDEST_SERVER;
        if !client.is_server_compatible(major, minor, 0) {
            let cause = format!(
                "its version is {}, and {major}.{minor} or later is needed",
                server.version
            );
            return Err(ClusterError::Refused(cause).into());
        }
        if !server.jetstream {
            return Err(ClusterError::Refused(
                "JetStream is off; start it with --jetstream".to_owned(),
            )
            .into());
        }
        let mut context = jetstream::new(client.clone());
        context.set_timeout(REQUEST_TIME);
        let names = Names(settings.name.clone());
        let log = match find(&context, &names.resource("log")).await? {
            Some(log) => log,
            None if may_found => {
                let replicas =
                    settings
                        .replicas
                        .unwrap_or(if server.cluster.is_some() { 3 } else { 1 });
                match context.create_stream(log_config(&names, replicas)).await {
                    Ok(log) => log,
                    // Another node may have been quicker.
                    Err(error) => find(&context, &names.resource("log"))
                        .await?
                        .ok_or_else(|| not_made(error))?,
                }
            }
            None => {
                let (cluster, cause) = (
                    settings.name.clone(),
                    "it has been in a cluster, and NATS holds none of this name",
                );
                return Err(ClusterError::OtherHistory { cluster, cause }.into());
            }
        };
        let config = &log.cached_info().config;
        let not_ours =
            || ClusterError::Refused(format!("the stream {} is not Lodeway's", config.name));
        let (id, replicas) = (
            config.metadata.get(ID_KEY).ok_or_else(not_ours)?.clone(),
            config.num_replicas,
        );
        let (work, state, leases, snapshots) = beside_log(&context, &names, replicas).await?;
        Ok(Self {
            work,
            state,
            leases,
            snapshots,
            client,
            context,
            names,
            id,
            log,
        })
    }

    /// Makes anew what has been deleted, except the log. Handles go by name, so they work again.
    pub(crate) async fn replace_deleted(&self) -> Result<(), Fault> {
        let replicas = self.log.cached_info().config.num_replicas;
        beside_log(&self.context, &self.names, replicas).await?;
        Ok(())
    }
}

/// The work queue, the state, the leases and the snapshots, all of which nodes can fill again.
async fn beside_log(
    context: &Context,
    names: &Names,
    replicas: usize,
) -> Result<(Stream, kv::Store, kv::Store, object_store::ObjectStore), Fault> {
    let work = context.get_or_create_stream(Config {
        name: names.resource("work"),
        subjects: vec![names.subject("work.>")],
        retention: RetentionPolicy::WorkQueue,
        num_replicas: replicas,
        ..Config::default()
    });
    let work = work.await.map_err(not_made)?;
    let state = bucket(context, names.resource("state"), replicas, Duration::ZERO).await?;
    let leases = bucket(context, names.resource("leases"), replicas, LEASE_MEMORY).await?;
    let snapshots = objects(context, names.resource("snapshots"), replicas).await?;
    Ok((work, state, leases, snapshots))
}

fn log_config(names: &Names, replicas: usize) -> Config {
    Config {
        name: names.resource("log"),
        subjects: vec![names.subject("log.>")],
        num_replicas: replicas,
        allow_direct: true,
        republish: Some(Republish {
            source: names.subject("log.>"),
            destination: names.subject("live.>"),
            headers_only: false,
        }),
        metadata: HashMap::from([(ID_KEY.to_owned(), format!("{:016x}", crate::node::random()))]),
        ..Config::default()
    }
}

async fn find(context: &Context, name: &str) -> Result<Option<Stream>, Unreachable> {
    match context.get_stream(name).await {
        Ok(stream) => Ok(Some(stream)),
        Err(error) => match error.kind() {
            GetStreamErrorKind::JetStream(cause)
                if cause.error_code() == ErrorCode::STREAM_NOT_FOUND =>
            {
                Ok(None)
            }
            _ => Err(Unreachable(format!("JetStream does not answer: {error}"))),
        },
    }
}

/// Mostly too few servers are up yet.
fn not_made(error: CreateStreamError) -> Fault {
    let cause = format!("a stream cannot be made: {error}");
    match error.kind() {
        CreateStreamErrorKind::JetStream(error)
            if [
                ErrorCode::STREAM_REPLICAS_NOT_SUPPORTED,
                ErrorCode::STREAM_INVALID_CONFIG,
            ]
            .contains(&error.error_code()) =>
        {
            ClusterError::Refused(cause).into()
        }
        _ => Unreachable(cause).into(),
    }
}

async fn bucket(
    context: &Context,
    bucket: String,
    num_replicas: usize,
    max_age: Duration,
) -> Result<kv::Store, Unreachable> {
    if let Ok(found) = context.get_key_value(&bucket).await {
        return Ok(found);
    }
    let config = kv::Config {
        bucket,
        history: 1,
        max_age,
        num_replicas,
        ..kv::Config::default()
    };
    context
        .create_key_value(config)
        .await
        .map_err(Unreachable::because)
}

async fn objects(
    context: &Context,
    bucket: String,
    num_replicas: usize,
) -> Result<object_store::ObjectStore, Unreachable> {
    if let Ok(found) = context.get_object_store(&bucket).await {
        return Ok(found);
    }
    let config = object_store::Config {
        bucket,
        num_replicas,
        ..object_store::Config::default()
    };
    context
        .create_object_store(config)
        .await
        .map_err(Unreachable::because)
}
