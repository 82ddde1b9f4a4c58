//! Copies of the whole store in the object store. They stand for the log up to them, which can go.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek};
use std::sync::Arc;
use std::time::Duration;

use async_nats::jetstream::object_store::InfoErrorKind;
use async_nats::jetstream::stream::Stream;
use lodeway_store::Error;
use lodeway_store::replication::{Log, Notes};
use serde::{Deserialize, Serialize};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::error::Fault;
use crate::follower::wait;
use crate::log::{Message, Position, Ticket};
use crate::nats::Nats;
use crate::node::{Node, PATIENCE, random};
use crate::turns::Turns;
use crate::{Leases, Unreachable};

const KEY: &str = "snapshot";
const INTERVAL: Duration = Duration::from_secs(2);
/// The log before a new snapshot stays so long, for the nodes that are a little behind.
const GRACE: Duration = Duration::from_secs(15);

/// Names the newest snapshot.
#[derive(Default, Serialize, Deserialize)]
struct Pointer {
    object: String,
    /// The sequence number of its last entry in the log.
    sequence: u64,
    bytes: u64,
    /// What the object store holds before this is older, or was never finished.
    first_chunk: u64,
}

/// Takes a snapshot and trims the log whenever that is due, unless another node does.
pub(crate) async fn keep_log_short(node: Arc<Node>, leases: Leases) {
    loop {
        tokio::time::sleep(INTERVAL).await;
        if let Ok(nats) = node.available()
            && let Err(cause) = shorten(&node, nats, &leases).await
        {
            tracing::warn!(%cause, "the cluster's log could not be trimmed");
            tokio::time::sleep(GRACE).await;
        }
    }
}

async fn shorten(node: &Arc<Node>, nats: &Nats, leases: &Leases) -> Result<(), Unreachable> {
    let (log, (newest, version)) = (nats.log_state().await?, pointer(nats).await?);
    let has_gap = has_gap(nats, &newest, log.first_sequence).await?;
    if !has_gap && log.first_sequence < newest.sequence {
        tokio::time::sleep(GRACE).await;
        // The entry at the snapshot stays, for a node to check its place by.
        purge(&chunks(nats).await?, newest.first_chunk).await?;
        return purge(&nats.log, newest.sequence).await;
    }
    let holds_purged_data = node.state.lock().forgot_at > newest.sequence;
    if !has_gap && !holds_purged_data && log.bytes <= node.settings.log_bytes.max(newest.bytes) {
        return Ok(());
    }
    let Some(_lease) = leases.try_take("snapshot").await? else {
        return Ok(());
    };
    if pointer(nats).await?.1 != version {
        return Ok(());
    }
    let exporter = Arc::clone(node);
    let exported = tokio::task::spawn_blocking(move || {
        // The log may end in many turns that wrote nothing.
        let turn = Turns(Arc::clone(&exporter)).turn()?;
        turn.append(exporter.replica.empty_entry()?, exporter.replica.revision())?;
        export(&exporter)
    });
    let (file, notes) = exported
        .await
        .map_err(Unreachable::because)?
        .map_err(Unreachable::because)?;
    let position = Position::among(&notes).map_err(Unreachable::because)?;
    let sequence = position.map_or(0, |position| position.mark.sequence);
    let pointer = Pointer {
        sequence,
        ..upload(nats, file).await?
    };
    let value = serde_json::to_vec(&pointer).map_err(Unreachable::because)?;
    nats.state
        .update(KEY, value.into(), version)
        .await
        .map_err(Unreachable::because)?;
    node.metrics.snapshots.with_label_values(&["taken"]).inc();
    tracing::info!(bytes = pointer.bytes, "took a snapshot for the cluster");
    Ok(())
}

/// Whether a new node could not join, since something was deleted in NATS.
async fn has_gap(nats: &Nats, newest: &Pointer, first_sequence: u64) -> Result<bool, Unreachable> {
    if first_sequence <= 1 {
        return Ok(false);
    }
    if newest.sequence < first_sequence {
        return Ok(true);
    }
    match nats.snapshots.info(&newest.object).await {
        Ok(info) => Ok(info.deleted),
        Err(error) if matches!(error.kind(), InfoErrorKind::NotFound) => Ok(true),
        Err(error) => Err(Unreachable::because(error)),
    }
}

/// Offers this node's store as the cluster's first state.
pub(crate) fn offer(node: &Node, nats: &Nats, ticket: Ticket) -> Result<(), Fault> {
    let (file, _) = export(node)?;
    let object = wait(node, upload(nats, file))??.object;
    let (fingerprint, revision) = (node.replica.fingerprint()?, node.replica.revision());
    Ok(wait(
        node,
        node.send(
            &Message::Adopt {
                ticket,
                object,
                fingerprint,
                revision,
            },
            b"",
        ),
    )??)
}

/// Replaces the store with the newest snapshot, which must include the message `needed`.
pub(crate) fn restore_newest(node: &Node, nats: &Nats, needed: u64) -> Result<(), Fault> {
    let (newest, _) = wait(node, pointer(nats))??;
    if newest.sequence < needed {
        let cause =
            format!("the log is trimmed past message {needed}, and no snapshot covers that");
        return Err(Unreachable(cause).into());
    }
    restore(node, nats, &newest.object, Notes::new())
}

pub(crate) fn restore(node: &Node, nats: &Nats, object: &str, notes: Notes) -> Result<(), Fault> {
    tracing::info!("restoring the cluster's snapshot");
    let mut file = scratch_file(node)?;
    wait(node, download(nats, object, file.try_clone()?))??;
    file.rewind()?;
    node.replica.import(BufReader::new(file), notes)?;
    node.metrics
        .snapshots
        .with_label_values(&["restored"])
        .inc();
    Ok(())
}

/// The pointer, with its version in the bucket.
async fn pointer(nats: &Nats) -> Result<(Pointer, u64), Unreachable> {
    match nats.state.entry(KEY).await.map_err(Unreachable::because)? {
        Some(entry) => Ok((
            serde_json::from_slice(&entry.value).unwrap_or_default(),
            entry.revision,
        )),
        None => Ok((Pointer::default(), 0)),
    }
}

fn scratch_file(node: &Node) -> io::Result<File> {
    tempfile::tempfile_in(node.replica.store().folder())
}

fn export(node: &Node) -> Result<(File, Notes), Error> {
    let mut file = scratch_file(node)?;
    let notes = node.replica.export(BufWriter::new(&file))?;
    file.rewind()?;
    Ok((file, notes))
}

async fn upload(nats: &Nats, file: File) -> Result<Pointer, Unreachable> {
    let before = chunks(nats).await?.cached_info().state.last_sequence;
    let (object, mut file) = (
        format!("{:016x}", random()),
        tokio::fs::File::from_std(file),
    );
    let stored = nats.snapshots.put(object.as_str(), &mut file).await;
    let stored =
        stored.map_err(|cause| Unreachable(format!("a snapshot cannot be stored: {cause}")))?;
    Ok(Pointer {
        object,
        sequence: 0,
        bytes: stored.size as u64,
        first_chunk: before + 1,
    })
}

/// The client checks the object's digest at its end.
async fn download(nats: &Nats, object: &str, file: File) -> Result<(), Fault> {
    let unread = |cause: &dyn std::fmt::Display| {
        Unreachable(format!("the snapshot cannot be fetched: {cause}"))
    };
    let mut object = nats
        .snapshots
        .get(object)
        .await
        .map_err(|cause| unread(&cause))?;
    let (mut file, mut buffer) = (tokio::fs::File::from_std(file), vec![0; 1 << 17]);
    loop {
        let read = tokio::time::timeout(PATIENCE, object.read(&mut buffer)).await;
        match read
            .map_err(|cause| unread(&cause))?
            .map_err(|cause| unread(&cause))?
        {
            0 => return Ok(file.flush().await?),
            length => file.write_all(&buffer[..length]).await?,
        }
    }
}

/// The stream behind the object store.
async fn chunks(nats: &Nats) -> Result<Stream, Unreachable> {
    let name = format!("OBJ_{}", nats.names.resource("snapshots"));
    nats.context
        .get_stream(name)
        .await
        .map_err(Unreachable::because)
}

async fn purge(stream: &Stream, before: u64) -> Result<(), Unreachable> {
    // To NATS, a purge before 0 or 1 is one of everything.
    if before > 1 {
        stream
            .purge()
            .sequence(before)
            .await
            .map_err(Unreachable::because)?;
    }
    Ok(())
}
