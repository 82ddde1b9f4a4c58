//! Reads the log in order, on a thread of its own, and applies its entries to the store.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::SyncSender;
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::future::join_all;
use lodeway_store::replication::Replica;
use lodeway_store::{Error, Revision};
use tokio::sync::mpsc;

use crate::error::Fault;
use crate::log::{Effect, Mark, Message, Position, Sequencer, Ticket};
use crate::nats::Nats;
use crate::node::{Head, Node, Phase};
use crate::pace::Pace;
use crate::turns::Status;
use crate::{ClusterError, Unreachable, monitor, snapshots};

const LARGEST_BATCH: usize = 64;
const RETRY_PAUSE: Duration = Duration::from_millis(500);
/// Each attempt may fetch a large commit or a snapshot.
const DISK_PAUSE: Duration = Duration::from_secs(3);

pub(crate) struct Follower<'a> {
    node: &'a Arc<Node>,
    nats: &'a Nats,
    inbox: mpsc::Receiver<Option<(u64, Bytes)>>,
    flusher: SyncSender<()>,
    sequencer: Sequencer,
    /// `None` before the store's first entry.
    position: Option<Position>,
    /// The sequence number of the last commit for which it has read the log a second time.
    doubted: u64,
}

/// Runs a future to its end, unless the node leaves first.
pub(crate) fn wait<T>(node: &Node, future: impl Future<Output = T>) -> Result<T, Unreachable> {
    let mut phase = node.phase.subscribe();
    node.runtime.block_on(async {
        tokio::select! {
            biased;
            _ = phase.wait_for(|phase| matches!(phase, Phase::Leaving | Phase::Failed(_))) => {
                Err(Unreachable::because("this node is shutting down"))
            }
            value = future => Ok(value),
        }
    })
}

/// Repeats `attempt` until it works, fails for good, or the node leaves.
pub(crate) fn persist<T>(node: &Node, mut attempt: impl FnMut() -> Result<T, Fault>) -> Option<T> {
    loop {
        let mut pause = RETRY_PAUSE;
        match attempt() {
            Ok(value) => return Some(value),
            Err(Fault::Passing(cause)) => node.suspend(cause),
            Err(Fault::Disk(cause)) => {
                node.state.lock().cannot_store = true;
                node.suspend(cause);
                pause = DISK_PAUSE;
            }
            Err(Fault::Lasting(error)) => node.end(Phase::Failed(error)),
        }
        wait(node, async { tokio::time::sleep(pause).await }).ok()?;
    }
}

impl<'a> Follower<'a> {
    pub(crate) fn new(
        node: &'a Arc<Node>,
        nats: &'a Nats,
        inbox: mpsc::Receiver<Option<(u64, Bytes)>>,
        flusher: SyncSender<()>,
    ) -> Self {
        Self {
            node,
            nats,
            inbox,
            flusher,
            sequencer: Sequencer::default(),
            position: None,
            doubted: 0,
        }
    }

    /// Finds its place in the log, and follows it until something goes wrong.
    pub(crate) fn follow(&mut self) -> Result<(), Fault> {
        self.find_place()?;
        loop {
            let delivered = wait(self.node, self.inbox.recv())?.flatten();
            if self.node.replica.is_halted() || self.node.state.lock().outage.is_some() {
                self.find_place()?;
                continue;
            }
            if let Some((sequence, payload)) = delivered {
                self.read_until(sequence - 1)?;
                if sequence == self.sequencer.read + 1 {
                    self.take(&payload)?;
                }
            }
            let last = self.node.last_sequence.load(Ordering::Acquire);
            if self.inbox.is_empty() {
                self.read_until(last)?;
            }
        }
    }

    /// NATS may have lost the end of the log while it was away, and given its numbers to other
    /// messages. So this goes back to the last entry, checks that, and reads on from there.
    fn find_place(&mut self) -> Result<(), Fault> {
        let mut last = wait(self.node, self.nats.log_state())??.last_sequence;
        self.node.last_sequence.store(last, Ordering::Release);
        wait(
            self.node,
            monitor::learn_last_revision(self.node, self.nats),
        )?;
        while self.inbox.try_recv().is_ok() {}
        self.doubted = 0;
        if self.node.replica.is_halted() {
            self.resume_store()?;
        }
        self.rewind()?;
        if !self.is_last_entry_kept()? {
            self.leap(self.sequencer.read)?;
        }
        self.read_until(last)?;
        if self.has_own_history() {
            let ticket = Ticket {
                node: self.node.id,
                number: 0,
            };
            snapshots::offer(self.node, self.nats, ticket)?;
        }
        // Restoring a snapshot takes a while, in which the log grows.
        last = self.node.last_sequence.load(Ordering::Acquire);
        self.read_until(last)?;
        self.node.replica.flush()?;
        self.node.resume();
        Ok(())
    }

    /// The store may go back by some entries. A writer that built on that state with a turn from
    /// before would put an entry in the log that no node can apply.
    fn resume_store(&self) -> Result<(), Fault> {
        let is_suspended = self.node.state.lock().outage.is_some();
        if !is_suspended {
            self.node
                .suspend(Unreachable::because("this node cannot write to its disk"));
        }
        self.node.state.lock().forget_tickets();
        self.node.replica.resume().map_err(|error| match error {
            Error::Halted(_) => Fault::Lasting(ClusterError::Stuck(error.to_string())),
            other => other.into(),
        })
    }

    fn rewind(&mut self) -> Result<(), Fault> {
        let replica = &self.node.replica;
        self.position = Position::read(replica.store())?;
        if let Some(position) = &self.position {
            let cause = match position.cluster == self.nats.id {
                true if position.revision == replica.revision() => None,
                true => Some("it has been written to outside the cluster"),
                false if self.node.settings.refound => {
                    self.position = None;
                    None
                }
                false => Some("it has been in another cluster, or NATS has lost this one's log"),
            };
            cause.map_or(Ok(()), |cause| Err(self.other_history(cause)))?;
        }
        self.sequencer = self
            .position
            .as_ref()
            .map(Sequencer::at)
            .unwrap_or_default();
        self.publish(Vec::new());
        Ok(())
    }

    /// Fails if the log holds another message in its place.
    fn is_last_entry_kept(&self) -> Result<bool, Fault> {
        let Some(Position { mark, .. }) = self.position else {
            return Ok(true);
        };
        let Some(payload) = wait(self.node, self.nats.message(mark.sequence))?? else {
            return Ok(false);
        };
        match Message::decode(&payload)?.and_then(|(message, _)| message.outcome()) {
            Some((ticket, _)) if ticket == mark.ticket => Ok(true),
            _ => Err(self.other_history("it holds a commit that NATS has lost")),
        }
    }

    fn read_until(&mut self, last: u64) -> Result<(), Fault> {
        let mut pace = Pace::up_to(LARGEST_BATCH);
        while self.sequencer.read < last {
            let (read, asked) = (self.sequencer.read, Instant::now());
            let end = last.min(read + pace.size() as u64);
            let batch = join_all((read + 1..=end).map(|sequence| self.nats.message(sequence)));
            let batch = wait(self.node, batch)?;
            pace.adapt(asked.elapsed());
            for (sequence, payload) in (read + 1..).zip(batch) {
                match payload? {
                    Some(payload) => self.take(&payload)?,
                    None => self.leap(sequence)?,
                }
                // It has gone back, or on to a snapshot.
                if self.sequencer.read != sequence {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Gets past a message that the log does not hold, by a snapshot from after it.
    fn leap(&mut self, missing: u64) -> Result<(), Fault> {
        if wait(self.node, self.nats.log_state())??.first_sequence <= missing {
            let cause =
                format!("NATS has lost message {missing} of the log, which this node needs");
            return Err(Unreachable(cause).into());
        }
        self.check_has_no_own_history()?;
        snapshots::restore_newest(self.node, self.nats, missing)?;
        self.node.state.lock().forget_tickets();
        self.rewind()
    }

    fn take(&mut self, payload: &Bytes) -> Result<(), Fault> {
        let mut fates = Vec::new();
        match self.sequencer.advance(Message::decode(payload)?) {
            Effect::Nothing => {}
            Effect::Dropped(tickets) => {
                fates.extend(tickets.into_iter().map(|ticket| (ticket, Status::Dropped)))
            }
            // Mostly it came twice, or late. But if NATS has lost messages that this node has read,
            // and given their numbers to others, it may count for every node but this one.
            Effect::Rejected {
                ticket,
                is_outdated,
            } => {
                self.is_last_entry_kept()?;
                if !is_outdated && self.sequencer.read > self.doubted {
                    self.doubted = self.sequencer.read;
                    return self.rewind();
                }
                // A writer that still waits for it has had a turn that the log no longer shows.
                fates.push((ticket, Status::Unknown(Unreachable::lost_end())));
            }
            Effect::Entry {
                mark,
                entry,
                revision,
            } => {
                self.check_has_no_own_history()?;
                let position = self.position_at(mark, revision, Replica::forgets(&entry));
                self.node.replica.apply(&entry, position.to_notes())?;
                self.arrive(position);
                fates.push((mark.ticket, Status::Applied));
            }
            Effect::Adopted {
                mark,
                object,
                fingerprint,
                revision,
            } => {
                let position = self.position_at(mark, revision, false);
                if self.node.replica.fingerprint()? == fingerprint {
                    self.node.replica.note(position.to_notes())?;
                } else {
                    self.check_has_no_own_history()?;
                    snapshots::restore(self.node, self.nats, &object, position.to_notes())?;
                }
                self.arrive(position);
                self.node.state.lock().forget_tickets();
            }
        }
        self.publish(fates);
        Ok(())
    }

    fn position_at(&self, mark: Mark, revision: Revision, forgets: bool) -> Position {
        Position {
            cluster: self.nats.id.clone(),
            mark,
            revision,
            queue: self.sequencer.queue.clone(),
            forgot_at: if forgets {
                mark.sequence
            } else {
                self.forgot_at()
            },
        }
    }

    fn forgot_at(&self) -> u64 {
        self.position
            .as_ref()
            .map_or(0, |position| position.forgot_at)
    }

    fn arrive(&mut self, position: Position) {
        self.node
            .last_revision
            .fetch_max(position.revision.0, Ordering::AcqRel);
        self.position = Some(position);
        // A full channel means that it will flush anyway.
        let _ = self.flusher.try_send(());
    }

    /// Tells this node's writers where they stand.
    fn publish(&self, mut fates: Vec<(Ticket, Status)>) {
        let (mut state, heard) = (self.node.state.lock(), self.sequencer.heard);
        let grant = self.sequencer.grant();
        fates.extend(grant.map(|grant| (grant.ticket, Status::Granted(grant))));
        for (ticket, status) in fates
            .into_iter()
            .filter(|(ticket, _)| ticket.node == self.node.id)
        {
            state.report(ticket.number, status);
        }
        let unchanged = state.head.filter(|head| head.heard == heard);
        let heard_at = unchanged.map_or_else(Instant::now, |head| head.heard_at);
        state.head = grant.map(|grant| Head {
            grant,
            heard,
            heard_at,
        });
        (state.read, state.forgot_at) = (self.sequencer.read, self.forgot_at());
    }

    fn has_own_history(&self) -> bool {
        self.position.is_none() && self.node.replica.revision() > Revision(0)
    }

    fn check_has_no_own_history(&self) -> Result<(), Fault> {
        match self.has_own_history() {
            true => Err(self.other_history("both hold data already")),
            false => Ok(()),
        }
    }

    fn other_history(&self, cause: &'static str) -> Fault {
        ClusterError::OtherHistory {
            cluster: self.node.settings.name.clone(),
            cause,
        }
        .into()
    }
}
