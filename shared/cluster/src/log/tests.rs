use bytes::Bytes;
use lodeway_store::Revision;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::*;

#[derive(Clone, Debug)]
enum Step {
    Want(u64),
    /// The holder of the turn prepares an entry of this length.
    Write(usize),
    /// One of the prepared entries is sent, however late.
    Send(Index),
    Release,
    Evict,
    /// An earlier message comes again.
    Repeat(Index),
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        3 => (0..3_u64).prop_map(Step::Want),
        4 => (0..30_usize).prop_map(Step::Write),
        4 => any::<Index>().prop_map(Step::Send),
        1 => Just(Step::Release),
        1 => Just(Step::Evict),
        4 => any::<Index>().prop_map(Step::Repeat),
    ]
}

fn advance(sequencer: &mut Sequencer, bytes: &Bytes) -> Effect {
    sequencer.advance(Message::decode(bytes).expect("the format is ours"))
}

/// Each entry is made of the number of entries that its writer had seen.
#[derive(Default)]
struct Run {
    sequencer: Sequencer,
    log: Vec<Bytes>,
    prepared: Vec<Vec<Bytes>>,
    entries: Vec<(Position, Vec<u8>)>,
}

impl Run {
    fn take(&mut self, step: Step) {
        let number = self.log.len() as u64;
        let messages = match (step, self.sequencer.grant()) {
            (Step::Want(node), _) => vec![Message::Want(Ticket { node, number }).encode(b"")],
            (Step::Write(length), Some(grant)) => {
                let (seen, next) = (self.entries.len() as u8, self.entries.len() as u64 + 1);
                let (parts, commit) =
                    entry_messages(grant, &vec![seen; length].into(), Revision(next), 7);
                let messages = parts.into_iter().rev().chain([commit]);
                return self.prepared.push(
                    messages
                        .map(|(message, body)| message.encode(&body))
                        .collect(),
                );
            }
            (Step::Send(index), _) if !self.prepared.is_empty() => {
                self.prepared.remove(index.index(self.prepared.len()))
            }
            (Step::Release, Some(grant)) => vec![Message::Release(grant.ticket).encode(b"")],
            (Step::Evict, _) => vec![
                Message::Evict {
                    silent_since: self.sequencer.heard,
                }
                .encode(b""),
            ],
            (Step::Repeat(index), _) if !self.log.is_empty() => vec![index.get(&self.log).clone()],
            _ => Vec::new(),
        };
        for bytes in messages {
            if let Effect::Entry {
                mark,
                entry,
                revision,
            } = advance(&mut self.sequencer, &bytes)
            {
                let queue = self.sequencer.queue.clone();
                let position = Position {
                    cluster: String::new(),
                    mark,
                    revision,
                    queue,
                    forgot_at: 0,
                };
                self.entries.push((position, entry));
            }
            self.log.push(bytes);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn an_entry_counts_once_and_only_if_its_writer_saw_all_before_it(steps in prop::collection::vec(step(), 150)) {
        let mut run = Run::default();
        steps.into_iter().for_each(|step| run.take(step));
        for (seen, (position, entry)) in run.entries.iter().enumerate() {
            prop_assert_eq!(position.revision, Revision(seen as u64 + 1));
            prop_assert!(entry.iter().all(|&byte| usize::from(byte) == seen));

            let mut restarted = Sequencer::at(position);
            let tail = run.log[position.mark.sequence as usize..].iter();
            let later = tail.filter_map(|bytes| match advance(&mut restarted, bytes) {
                Effect::Entry { mark, .. } => Some(mark),
                _ => None,
            });
            let expected = run.entries[seen + 1..].iter().map(|(position, _)| position.mark);
            prop_assert_eq!(Vec::from_iter(later), Vec::from_iter(expected));
            prop_assert_eq!(restarted.grant(), run.sequencer.grant());
        }
    }

    #[test]
    fn an_entry_of_any_length_arrives_whole(length in 0..30_usize) {
        let mut run = Run::default();
        [Step::Want(0), Step::Write(length)].into_iter().for_each(|step| run.take(step));
        let effects = run.prepared[0].iter().map(|bytes| advance(&mut run.sequencer, bytes));
        let is_whole = matches!(effects.last(), Some(Effect::Entry { entry, .. }) if entry.len() == length);
        prop_assert!(is_whole);
    }
}

#[test]
fn only_a_silent_node_is_evicted_and_with_all_its_tickets() {
    let tickets = [(1, 0), (2, 0), (1, 1)].map(|(node, number)| Ticket { node, number });
    let mut sequencer = Sequencer::default();
    let mut send = |message: Message| advance(&mut sequencer, &message.encode(b""));
    for ticket in tickets {
        send(Message::Want(ticket));
    }
    send(Message::Alive { node: 1 });
    assert_eq!(send(Message::Evict { silent_since: 1 }), Effect::Nothing);
    assert_eq!(
        send(Message::Evict { silent_since: 4 }),
        Effect::Dropped(vec![tickets[0], tickets[2]])
    );
    assert_eq!(send(Message::Evict { silent_since: 4 }), Effect::Nothing);
}

#[test]
fn a_repeated_commit_is_told_from_one_whose_turn_was_missed() {
    let ticket = Ticket { node: 1, number: 0 };
    let (mut writer, mut reader) = (Sequencer::default(), Sequencer::default());
    advance(&mut writer, &Message::Want(ticket).encode(b""));
    advance(&mut reader, &Message::Alive { node: 2 }.encode(b""));
    let grant = writer.grant().expect("the ticket is at the head");
    let (_, (commit, body)) = entry_messages(grant, &Bytes::new(), Revision(1), 7);
    let commit = commit.encode(&body);
    let rejected = |is_outdated| Effect::Rejected {
        ticket,
        is_outdated,
    };

    assert!(matches!(
        advance(&mut writer, &commit),
        Effect::Entry { .. }
    ));
    assert_eq!(advance(&mut writer, &commit), rejected(true));
    assert_eq!(advance(&mut reader, &commit), rejected(false));
}

#[test]
fn a_strange_message_is_skipped_and_a_newer_one_stops_the_node() {
    for strange in ["", "hello\n", "{\"format\":1,\"message\":7}\n"] {
        assert!(matches!(Message::decode(&strange.into()), Ok(None)));
    }
    let newer = Message::decode(&"{\"format\":2,\"message\":7}\n".into());
    assert!(newer.is_err_and(|error| error.to_string().contains("upgrade this node")));
}
