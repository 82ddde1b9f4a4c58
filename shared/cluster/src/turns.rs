//! The writer's side of the log: queueing for a turn, and appending an entry.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::future::try_join_all;
use lodeway_store::replication::{Log, Turn};
use lodeway_store::{Error, Revision};
use parking_lot::Condvar;

use crate::Unreachable;
use crate::log::{Grant, Message, Ticket, entry_messages};
use crate::node::{Node, PATIENCE, State};
use crate::pace::Pace;

/// A quarter of what NATS takes by default, so that other messages get through between the parts.
const PART_BYTES: usize = 256 << 10;
const PARTS_AT_ONCE: usize = 8;
const HEARTBEAT: Duration = Duration::from_secs(1);
/// A node that holds the turn and is silent for so long loses it.
const LONGEST_SILENCE: Duration = Duration::from_secs(4);

#[derive(Clone)]
pub(crate) enum Status {
    Queued,
    Granted(Grant),
    Applied,
    /// It left the queue, and no entry of it counts.
    Dropped,
    /// What the log says of it may never be seen.
    Unknown(Unreachable),
}

pub(crate) struct Progress {
    status: Status,
    issued: Instant,
    changed: Arc<Condvar>,
}

impl Progress {
    pub(crate) fn wake(&self) {
        self.changed.notify_one();
    }
}

impl State {
    /// Moves one of this node's tickets on, unless its fate is sealed.
    pub(crate) fn report(&mut self, number: u64, status: Status) {
        if let Some(progress) = self.tickets.get_mut(&number)
            && matches!(progress.status, Status::Queued | Status::Granted(_))
        {
            progress.status = status;
            progress.wake();
        }
    }

    pub(crate) fn forget_tickets(&mut self) {
        for number in Vec::from_iter(self.tickets.keys().copied()) {
            self.report(
                number,
                Status::Unknown(Unreachable::because("this node lost its place in the log")),
            );
        }
    }
}

pub(crate) struct Turns(pub(crate) Arc<Node>);

impl Log for Turns {
    fn turn(&self) -> Result<Box<dyn Turn>, Error> {
        loop {
            self.0.available()?;
            let place = Place::take(&self.0);
            match place.wait(Duration::ZERO, |status| matches!(status, Status::Queued)) {
                Status::Granted(grant) => return Ok(Box::new(Granted { place, grant })),
                Status::Unknown(cause) => return Err(cause.into()),
                _ => {}
            }
        }
    }
}

/// A ticket of this node, which is given back when this is dropped.
struct Place {
    node: Arc<Node>,
    ticket: Ticket,
    changed: Arc<Condvar>,
}

impl Place {
    fn take(node: &Arc<Node>) -> Self {
        let (mut state, changed) = (node.state.lock(), Arc::new(Condvar::new()));
        state.tickets_issued += 1;
        let ticket = Ticket {
            node: node.id,
            number: state.tickets_issued,
        };
        let progress = Progress {
            status: Status::Queued,
            issued: Instant::now(),
            changed: Arc::clone(&changed),
        };
        state.tickets.insert(ticket.number, progress);
        drop(state);
        let place = Self {
            node: Arc::clone(node),
            ticket,
            changed,
        };
        place.send(Vec::new(), (Message::Want(ticket), Bytes::new()));
        place
    }

    /// Sends `parts` and then `last`, in the background.
    fn send(&self, parts: Vec<(Message, Bytes)>, last: (Message, Bytes)) {
        let (node, number) = (Arc::clone(&self.node), self.ticket.number);
        self.node.runtime.spawn(async move {
            if let Err(cause) = send_all(&node, &parts, &last).await {
                node.state.lock().report(number, Status::Unknown(cause));
            }
        });
    }

    /// Waits while the status `is_pending`, unless an outage lasts longer than `patience`.
    fn wait(&self, patience: Duration, is_pending: impl Fn(&Status) -> bool) -> Status {
        let mut state = self.node.state.lock();
        loop {
            let status = &state.tickets[&self.ticket.number].status;
            if !is_pending(status) {
                return status.clone();
            }
            match &state.outage {
                Some(outage) if outage.since.elapsed() >= patience => {
                    return Status::Unknown(outage.cause.clone());
                }
                Some(outage) => {
                    let deadline = outage.since + patience;
                    self.changed.wait_until(&mut state, deadline);
                }
                None => self.changed.wait(&mut state),
            }
        }
    }
}

async fn send_all(
    node: &Node,
    mut parts: &[(Message, Bytes)],
    last: &(Message, Bytes),
) -> Result<(), Unreachable> {
    let mut pace = Pace::up_to(PARTS_AT_ONCE);
    while !parts.is_empty() {
        let (batch, rest) = parts.split_at(pace.size().min(parts.len()));
        let sends = Vec::from_iter(batch.iter().map(|(message, body)| node.send(message, body)));
        let started = Instant::now();
        try_join_all(sends).await?;
        pace.adapt(started.elapsed());
        parts = rest;
    }
    node.send(&last.0, &last.1).await
}

impl Drop for Place {
    fn drop(&mut self) {
        let progress = self.node.state.lock().tickets.remove(&self.ticket.number);
        if progress
            .is_some_and(|progress| !matches!(progress.status, Status::Applied | Status::Dropped))
        {
            self.send(Vec::new(), (Message::Release(self.ticket), Bytes::new()));
        }
    }
}

struct Granted {
    place: Place,
    grant: Grant,
}

impl Turn for Granted {
    fn append(self: Box<Self>, entry: Vec<u8>, revision: Revision) -> Result<(), Error> {
        let node = &self.place.node;
        let most = node.available()?.client.max_payload() / 2;
        // An entry in the log counts whether or not its writer can store it.
        let room = node.replica.ensure_room(entry.len());
        room.map_err(|error| Unreachable::by_disk(&error))?;
        // The entry may be built on another state than the one that the turn was given for.
        if let Status::Unknown(cause) = self.place.wait(Duration::ZERO, |_| false) {
            return Err(cause.into());
        }
        let (parts, commit) = entry_messages(
            self.grant,
            &entry.into(),
            revision,
            PART_BYTES.min(most).max(1),
        );
        self.place.send(parts, commit);
        let cause = match self.place.wait(PATIENCE, |status| matches!(status, Status::Granted(_))) {
            Status::Applied => return Ok(()),
            Status::Unknown(cause) => format!("the cluster did not confirm the write, which may or may not take effect: {cause}"),
            _ => "the write did not take effect: this node was silent for too long, and lost its turn".to_owned(),
        };
        Err(Error::Unavailable(cause))
    }
}

/// Keeps the queue moving: says that this node lives, and removes the tickets that nobody will use.
pub(crate) async fn tend(node: Arc<Node>) {
    let mut last_heartbeat = Instant::now();
    loop {
        tokio::time::sleep(HEARTBEAT / 4).await;
        let mut due = Vec::new();
        if node.available().is_ok() {
            let state = node.state.lock();
            let is_waiting = state
                .tickets
                .values()
                .any(|progress| progress.issued.elapsed() >= HEARTBEAT);
            if is_waiting && last_heartbeat.elapsed() >= HEARTBEAT {
                last_heartbeat = Instant::now();
                due.push(Message::Alive { node: node.id });
            }
            due.extend(clearing(&state, node.id));
        }
        for message in due {
            // What fails is due again the next time round.
            let _ = node.send(&message, b"").await;
        }
    }
}

/// The message that frees the head of the queue, if it is stuck.
fn clearing(state: &State, own: u64) -> Option<Message> {
    let head = state.head?;
    let (ticket, silence) = (head.grant.ticket, head.heard_at.elapsed());
    match ticket.node == own {
        true => (!state.tickets.contains_key(&ticket.number)).then_some(Message::Release(ticket)),
        false if state.tickets.is_empty() || silence < LONGEST_SILENCE => None,
        false => Some(Message::Evict {
            silent_since: head.heard,
        }),
    }
}
