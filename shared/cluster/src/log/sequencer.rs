//! Decides, from the messages alone, whose turn it is and which entries count.

use std::collections::{BTreeMap, VecDeque};

use bytes::Bytes;
use lodeway_store::Revision;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::{Mark, Message, Position, Ticket};

/// One turn. A ticket that queues again, because its message came twice, gets another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Grant {
    pub(crate) ticket: Ticket,
    /// The sequence number at which the turn began.
    at: u64,
    /// The entry that it builds on.
    after: Option<Mark>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Nothing,
    /// These tickets left the queue without an entry.
    Dropped(Vec<Ticket>),
    Entry {
        mark: Mark,
        entry: Vec<u8>,
        revision: Revision,
    },
    Adopted {
        mark: Mark,
        object: String,
        fingerprint: u64,
        revision: Revision,
    },
    /// A commit came out of turn.
    Rejected {
        ticket: Ticket,
        /// It builds on an entry before the last, so it cannot count for any node.
        is_outdated: bool,
    },
}

#[derive(Default)]
pub(crate) struct Sequencer {
    /// The sequence number of the last message.
    pub(crate) read: u64,
    pub(crate) queue: VecDeque<Ticket>,
    mark: Option<Mark>,
    turn_began: u64,
    /// When the node at the head last spoke, or came there.
    pub(crate) heard: u64,
    parts: BTreeMap<usize, Bytes>,
}

impl Sequencer {
    /// As it was just after an entry.
    pub(crate) fn at(position: &Position) -> Self {
        let sequence = position.mark.sequence;
        Self {
            read: sequence,
            queue: position.queue.clone(),
            mark: Some(position.mark),
            turn_began: sequence,
            heard: sequence,
            parts: BTreeMap::new(),
        }
    }

    pub(crate) fn grant(&self) -> Option<Grant> {
        let ticket = *self.queue.front()?;
        Some(Grant {
            ticket,
            at: self.turn_began,
            after: self.mark,
        })
    }

    /// Takes the next message, if there is one that can be read.
    pub(crate) fn advance(&mut self, message: Option<(Message, Bytes)>) -> Effect {
        self.read += 1;
        let head = self.queue.front().copied();
        let effect = message.map_or(Effect::Nothing, |(message, body)| self.take(message, body));
        if self.queue.front().copied() != head {
            (self.turn_began, self.heard) = (self.read, self.read);
            self.parts.clear();
        }
        effect
    }

    fn take(&mut self, message: Message, body: Bytes) -> Effect {
        let leading = self.queue.front().map(|ticket| ticket.node);
        match message {
            Message::Want(ticket) if !self.queue.contains(&ticket) => self.queue.push_back(ticket),
            Message::Release(ticket) => return self.remove(|queued| queued == ticket),
            Message::Alive { node } if Some(node) == leading => self.heard = self.read,
            Message::Evict { silent_since } if silent_since >= self.heard => {
                return self.remove(|queued| Some(queued.node) == leading);
            }
            Message::Part { grant, index } if Some(grant) == self.grant() => {
                self.heard = self.read;
                self.parts.insert(index, body);
            }
            Message::Commit {
                grant,
                revision,
                checksum,
            } if Some(grant) == self.grant() => {
                let parts = self.parts.values().chain([&body]);
                let entry = Vec::from_iter(parts.map(|part| &part[..])).concat();
                if xxh3_64(&entry) != checksum {
                    return self.remove(|queued| queued == grant.ticket);
                }
                self.queue.pop_front();
                return Effect::Entry {
                    mark: self.mark_with(grant.ticket),
                    entry,
                    revision,
                };
            }
            Message::Commit { grant, .. } => {
                let sequence = |mark: Option<Mark>| mark.map_or(0, |mark| mark.sequence);
                return Effect::Rejected {
                    ticket: grant.ticket,
                    is_outdated: sequence(grant.after) < sequence(self.mark),
                };
            }
            Message::Adopt {
                ticket,
                object,
                fingerprint,
                revision,
            } if self.mark.is_none() => {
                self.queue.clear();
                return Effect::Adopted {
                    mark: self.mark_with(ticket),
                    object,
                    fingerprint,
                    revision,
                };
            }
            _ => {}
        }
        Effect::Nothing
    }

    fn mark_with(&mut self, ticket: Ticket) -> Mark {
        *self.mark.insert(Mark {
            sequence: self.read,
            ticket,
        })
    }

    fn remove(&mut self, goes: impl Fn(Ticket) -> bool) -> Effect {
        let dropped = self
            .queue
            .iter()
            .copied()
            .filter(|&ticket| goes(ticket))
            .collect();
        self.queue.retain(|&ticket| !goes(ticket));
        Effect::Dropped(dropped)
    }
}
