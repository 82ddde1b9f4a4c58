//! Tasks for whichever node is free. Those of a node that dies go to the others.

use std::sync::Arc;
use std::time::Duration;

use async_nats::jetstream::consumer::{AckPolicy, PullConsumer, pull};
use async_nats::jetstream::stream::LastRawMessageErrorKind;
use async_nats::jetstream::{self, AckKind};
use bytes::Bytes;
use futures_util::StreamExt;
use parking_lot::Mutex;
use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::Unreachable;
use crate::leases::key_of;
use crate::node::Node;

/// A task of which nothing is heard for so long is given out again.
const LONGEST_SILENCE: Duration = Duration::from_secs(6);
const HEARTBEAT: Duration = Duration::from_millis(1_500);
const LONGEST_WAIT: Duration = Duration::from_secs(1);

/// The cluster's queue of tasks. A task may be given out more than once.
#[derive(Clone)]
pub struct WorkQueue {
    node: Arc<Node>,
    /// Kept only while it works, since it may be deleted in NATS.
    consumer: Arc<Mutex<Option<PullConsumer>>>,
}

/// A task that is this node's until it is dropped. Unless it is done by then, it goes back.
pub struct Task {
    payload: Bytes,
    done: oneshot::Sender<()>,
}

impl Task {
    /// What was offered.
    pub fn payload(&self) -> &[u8] {
        &self.payload
    }

    /// Takes it off the queue.
    pub fn done(self) {
        let _ = self.done.send(());
    }
}

impl WorkQueue {
    pub(crate) fn new(node: &Arc<Node>) -> Self {
        Self {
            node: Arc::clone(node),
            consumer: Arc::default(),
        }
    }

    /// Adds a task, unless one of its name is waiting or under way.
    pub async fn offer(&self, name: &str, payload: Vec<u8>) -> Result<(), Unreachable> {
        let (nats, subject) = (self.node.available()?, format!("work.{}", key_of(name)));
        match nats
            .work
            .get_last_raw_message_by_subject(&nats.names.subject(&subject))
            .await
        {
            Ok(_) => Ok(()),
            Err(error) if error.kind() == LastRawMessageErrorKind::NoMessageFound => {
                nats.publish(&subject, payload.into()).await.map(drop)
            }
            Err(error) => Err(Unreachable::because(error)),
        }
    }

    /// Asks for up to `most` tasks, and hands over each that comes within a second.
    pub async fn take(&self, most: usize, mut accept: impl FnMut(Task)) -> Result<(), Unreachable> {
        let consumer = self.consumer().await?;
        let batch = consumer.batch().max_messages(most).expires(LONGEST_WAIT);
        let mut batch = batch.messages().await.map_err(Unreachable::because)?;
        while let Some(message) = timeout(2 * LONGEST_WAIT, batch.next())
            .await
            .map_err(Unreachable::because)?
        {
            let (message, (done, is_done)) =
                (message.map_err(Unreachable::because)?, oneshot::channel());
            let payload = message.payload.clone();
            self.node.runtime.spawn(claim(message, is_done));
            accept(Task { payload, done });
        }
        *self.consumer.lock() = Some(consumer);
        Ok(())
    }

    async fn consumer(&self) -> Result<PullConsumer, Unreachable> {
        let work = &self.node.available()?.work;
        let known = self.consumer.lock().take();
        if let Some(consumer) = known {
            return Ok(consumer);
        }
        let config = pull::Config {
            durable_name: Some("workers".to_owned()),
            ack_policy: AckPolicy::Explicit,
            ack_wait: LONGEST_SILENCE,
            max_ack_pending: -1,
            ..pull::Config::default()
        };
        let consumer = work.get_or_create_consumer("workers", config);
        consumer.await.map_err(Unreachable::because)
    }
}

/// A word that is lost only makes the task come again.
async fn claim(message: jetstream::Message, mut is_done: oneshot::Receiver<()>) {
    let verdict = loop {
        match timeout(HEARTBEAT, &mut is_done).await {
            Ok(Ok(())) => break AckKind::Ack,
            Ok(Err(_)) => break AckKind::Nak(Some(HEARTBEAT)),
            Err(_) => drop(message.ack_with(AckKind::Progress).await),
        }
    };
    let _ = message.ack_with(verdict).await;
}
