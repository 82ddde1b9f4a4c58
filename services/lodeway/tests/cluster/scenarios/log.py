"""How commits travel through the log."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from rig import data
from rig.agreement import expect_equal_dumps
from rig.expect import expect, expect_none, expect_same, wait_for
from rig.nats import Nats
from rig.node import Node
from rig.stage import Stage
from rig.wire import Message, Wire

NATS_MESSAGE_KILOBYTES = 1024


def a_commit_may_be_larger_than_a_message(stage: Stage) -> None:
    nats = stage.nats()
    nodes = stage.nodes("ab", nats.url)
    bodies = {node.name: data.noise(node.name, 3 * NATS_MESSAGE_KILOBYTES, 500) for node in nodes}
    with ThreadPoolExecutor() as pool:
        answers = pool.map(lambda node: node.put(f"urn:{node.name}", bodies[node.name]), nodes)
        expect_same("the revisions", sorted(answer.ok().revision for answer in answers), [1, 2])
    expect(nats.log_state()["bytes"] > 6 * NATS_MESSAGE_KILOBYTES * 1024, "the log is too small")

    nodes += stage.nodes("c", nats.url)
    expect_same("the revision of a new node when it is ready", nodes[-1].revision(), 2)
    quads = {
        f"{line.removesuffix('.')}<urn:{name}> ."
        for name, body in bodies.items()
        for line in body.splitlines()
    }
    expect_none("quads differ from those written", set(expect_equal_dumps(nodes)) ^ quads)


def a_large_commit_gets_through_a_slow_link(stage: Stage) -> None:
    relay = stage.relay(stage.nats())
    [node] = stage.nodes("a", relay.url)
    relay.bytes_a_second = 600_000
    node.put("urn:graph", data.noise("large", 3 * NATS_MESSAGE_KILOBYTES)).ok()
    expect("takes no writes" not in node.output(), "the node took its own parts for an outage")


def a_reader_notices_that_the_end_of_the_log_was_replaced(stage: Stage) -> None:
    nats = stage.nats()
    [reader] = stage.nodes("a", nats.url)
    reader.put("urn:graph:kept", data.labelled("kept", "kept")).ok()
    # The log has grown again before the reader can see that it had shrunk.
    reader.pause()
    try:
        _announce_a_lost_message(stage, nats)
        [writer] = stage.nodes("b", nats.url)
        writer.put("urn:graph:next", data.labelled("next", "next")).ok()
    finally:
        reader.resume()
    expect_equal_dumps([reader, writer])


def a_writer_notices_that_the_end_of_the_log_was_lost(stage: Stage) -> None:
    nats = stage.nats()
    [node] = stage.nodes("a", nats.url)
    node.put("urn:graph:kept", data.labelled("kept", "kept")).ok()
    _announce_a_lost_message(stage, nats)
    body = data.labelled("next", "next")
    wait_for("a write", lambda: node.put("urn:graph:next", body).status < 300)
    expect_same("the revision", node.revision(), 2)


def _announce_a_lost_message(stage: Stage, nats: Nats) -> None:
    """To the nodes it is as if a server had stored a message, and lost it in a crash."""
    sequence = f"Nats-Sequence: {nats.log_state()['last_seq'] + 1}".encode()
    body = b'{"format":1,"message":{"alive":{"node":1}}}\n'
    stage.wire(nats).publish(Message("lodeway.lodeway.live.turn", [sequence], body))


def a_commit_that_is_cut_short_leaves_no_trace(stage: Stage) -> None:
    nats = stage.nats()
    relay, wire = stage.relay(nats), stage.wire(nats)
    [a], [b] = stage.nodes("a", relay.url), stage.nodes("b", nats.url)
    wire.subscribe("lodeway.lodeway.live.part")
    relay.bytes_a_second = 500_000
    with ThreadPoolExecutor() as pool:
        unfinished = pool.submit(a.put, "urn:graph:cut", data.noise("cut", 3000))
        wire.receive()
        a.kill()
        relay.cut()
        expect(unfinished.exception(), "the write was answered before its node was killed")

    # This one has parts too, which must not be mixed with those left behind.
    expect_same("the revision", b.put("urn:graph", data.noise("whole", 600)).ok().revision, 1)
    relay.bytes_a_second = float("inf")
    relay.mend()
    dump = expect_equal_dumps([a.start().ready(), b, *stage.nodes("c", nats.url)])
    expect_same("the subjects", {quad.split()[0] for quad in dump}, {f"<{data.BASE}whole>"})


def messages_published_again_are_not_applied_again(stage: Stage) -> None:
    nats = stage.nats()
    nodes = a, b = stage.nodes("ab", nats.url)
    wire = stage.wire(nats)

    # First each message is repeated as soon as it appears, as by a publisher that retries.
    with ThreadPoolExecutor() as pool:
        writing = pool.submit(_write_in_turns, a, b)
        originals = list(_echo(nats, wire, writing))
        revision = writing.result()
    kinds = {message.subject.rpartition(".")[2] for message in originals}
    expect_same("the kinds of message repeated", kinds, {"turn", "part", "commit"})
    before = expect_equal_dumps(nodes)
    expect_same("the revision after the echoes", b.revision(), revision)

    # Then all come again long after, and out of order.
    for message in [*originals, *reversed(originals)]:
        wire.append(message)
    for number, node in enumerate(nodes, 1):
        answer = node.put("urn:graph:last", data.labelled("last", node.name))
        expect_same("the next revision", answer.ok().revision, revision + number)
    a.delete("urn:graph:last").ok()
    b.kill()
    b.start().ready()
    nodes += stage.nodes("c", nats.url)
    expect_none("quads were changed by the copies", set(expect_equal_dumps(nodes)) ^ set(before))


def _write_in_turns(a: Node, b: Node) -> int:
    """Makes commits that would each undo a later one if it came again. Gives their number."""
    answers = [
        a.put(data.COUNTER_GRAPH, data.COUNTER_AT_ZERO),
        b.update(data.increment("urn:writer:b")),
        a.put("urn:graph:large", data.noise("first", 900)),
        b.put("urn:graph:large", data.noise("second", 900)),
        b.put("urn:graph:gone", "[] <urn:p> [] ."),
        a.delete("urn:graph:gone"),
        a.update(data.increment("urn:writer:a")),
    ]
    revisions = [answer.ok().revision for answer in answers]
    expect_same("the revisions", revisions, list(range(1, len(answers) + 1)))
    return len(answers)


def _echo(nats: Nats, wire: Wire, writing: Future[int]) -> Iterator[Message]:
    """Appends a copy of each message that the nodes write, and yields it."""
    copies: set[int] = set()
    position = 0
    while True:
        is_last_round, end = writing.done(), nats.log_state()["last_seq"]
        for sequence in range(position + 1, end + 1):
            if sequence not in copies:
                message = wire.read_log(sequence)
                copies.add(wire.append(message))
                yield message
        if is_last_round:
            return
        position = end
