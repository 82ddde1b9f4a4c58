//! Listens to the log, and watches whether NATS is there.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use async_nats::Subscriber;
use async_nats::header::NATS_SEQUENCE;
use futures_util::StreamExt;

use crate::Unreachable;
use crate::log::Message;
use crate::nats::Nats;
use crate::node::Node;

const INTERVAL: Duration = Duration::from_millis(500);
/// One unanswered request can be a busy server, or a quick change of leader.
const FAILURES_OF_AN_OUTAGE: u32 = 2;
/// A server that hangs keeps its connections open, so the client would not try another by itself.
const FAILURES_TO_RECONNECT: u32 = 4;
const INVENTORY_INTERVAL: Duration = Duration::from_secs(5);

/// NATS repeats each message that it has stored to plain subscribers. Unlike a consumer, that has no
/// state on a server to lose. The follower fetches what does not arrive.
pub(crate) async fn listen(node: Arc<Node>, mut live: Subscriber) {
    while let Some(message) = live.next().await {
        let sequence = message
            .headers
            .as_ref()
            .and_then(|headers| headers.get(NATS_SEQUENCE));
        if let Some(sequence @ 1..) = sequence.and_then(|sequence| sequence.as_str().parse().ok()) {
            node.deliver(sequence, Some(message.payload));
        }
    }
}

pub(crate) async fn watch(node: Arc<Node>) {
    let Some(nats) = node.nats.get() else { return };
    let connections = || nats.client.statistics().connects.load(Ordering::Relaxed);
    let (mut failures, mut known_connections) = (0, connections());
    loop {
        failures = match look(&node, nats).await {
            Ok(()) => 0,
            Err(cause) => {
                if failures + 1 >= FAILURES_OF_AN_OUTAGE || !nats.is_connected() {
                    node.suspend(cause);
                }
                failures + 1
            }
        };
        if failures > 0 && failures.is_multiple_of(FAILURES_TO_RECONNECT) && nats.is_connected() {
            let _ = nats.client.force_reconnect().await;
        }
        if std::mem::replace(&mut known_connections, connections()) != known_connections {
            node.suspend(Unreachable::because("the connection to NATS was lost"));
            node.deliver(0, None);
        }
        tokio::time::sleep(INTERVAL).await;
    }
}

pub(crate) async fn keep_resources(node: Arc<Node>) {
    loop {
        tokio::time::sleep(INVENTORY_INTERVAL).await;
        if let Ok(nats) = node.available() {
            // What fails is missed again the next time round.
            let _ = nats.replace_deleted().await;
        }
    }
}

async fn look(node: &Node, nats: &Nats) -> Result<(), Unreachable> {
    if !nats.is_connected() {
        return Err(Unreachable::because("NATS cannot be reached"));
    }
    let read = node.state.lock().read;
    let log = nats.log_state().await?;
    if log.last_sequence < read {
        return Err(Unreachable::lost_end());
    }
    node.metrics.log_bytes.set(log.bytes as i64);
    node.deliver(log.last_sequence, None);
    if log.last_sequence == read {
        // A commit that was seen ahead may not have counted.
        node.last_revision.store(0, Ordering::Release);
    } else {
        learn_last_revision(node, nats).await;
    }
    Ok(())
}

pub(crate) async fn learn_last_revision(node: &Node, nats: &Nats) {
    if let Ok(last) = nats
        .log
        .direct_get_last_for_subject(nats.names.subject("log.commit"))
        .await
        && let Ok(Some((message, _))) = Message::decode(&last.payload)
        && let Some((_, revision)) = message.outcome()
    {
        node.last_revision.store(revision.0, Ordering::Release);
    }
}
