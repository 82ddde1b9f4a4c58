"""Snapshots, and the trimming of the log that they allow."""

from collections.abc import Sequence
from typing import Any

from rig import data
from rig.agreement import converge, expect_equal_answers, expect_equal_dumps, expect_equal_etags
from rig.expect import expect, expect_same, wait_for
from rig.nats import SNAPSHOTS, STATE
from rig.node import RESTORED, TAKEN, Node
from rig.stage import Stage

SMALL_LOG = "--cluster-log-mb", "1"
OVER_THE_LIMIT_KILOBYTES = 1300
EDDYSTONE = "/lighthouse/eddystone"
DESCRIBED = ["/", EDDYSTONE, EDDYSTONE + "?inbound=true", "/vocab", "/place/world", "/it", "/tail"]
PAGES = ["/-/", "/-/classes"]


def new_and_late_nodes_start_from_a_snapshot(stage: Stage) -> None:
    nats = stage.nats()
    relay = stage.relay(nats)
    a, follower, stopped = stage.nodes("abc", nats.url, *SMALL_LOG)
    [cut_off] = stage.nodes("d", relay.url, *SMALL_LOG)
    for file in sorted(data.EXAMPLE.glob("*.ttl")):
        a.put(f"urn:graph:{file.name}", file.read_text()).ok()
    follower.put("urn:graph:it", data.labelled("it", "Obsolete beacon")).ok()
    converge([a, follower, stopped, cut_off])
    # This fills its caches and its search index with what will be out of date.
    _expect_label(cut_off, "it", "Obsolete beacon")
    stopped.stop()
    relay.cut()

    _change_much(a, follower)
    nats.wait_for_trim(past=nats.log_state()["last_seq"] - 1)
    expect(a.metric(TAKEN) + follower.metric(TAKEN) >= 1, "no node counts a snapshot as taken")
    revision = follower.put("urn:graph:tail", data.labelled("tail", "Trailing lamp")).ok().revision

    relay.mend()
    stopped.start()
    [new] = stage.nodes("e", nats.url, *SMALL_LOG)
    for node in new, stopped.ready():
        expect_same(f"the revision of {node.name} when it is ready", node.revision(), revision)
    cut_off.reach(revision)
    nodes = [a, follower, stopped, cut_off, new]
    expect_same("the snapshots restored", [n.metric(RESTORED) for n in nodes], [0, 0, 1, 1, 1])
    _expect_alike(nodes)

    # They are full members from then on, also after a crash.
    for node in stopped, cut_off, new:
        node.update(
            f"INSERT DATA {{ <{data.BASE}it> <urn:seen-by> [ <urn:n> '{node.name}' ] }}"
        ).ok()
    new.kill()
    new.start().ready()
    expect_same("the snapshots restored after a restart", new.metric(RESTORED), 0)
    _expect_alike(nodes)


def a_deleted_snapshot_is_taken_again(stage: Stage) -> None:
    nats = stage.nats()
    nodes, wire = stage.nodes("a", nats.url, *SMALL_LOG), stage.wire(nats)
    nodes[0].put("urn:graph", data.noise("bulk", OVER_THE_LIMIT_KILOBYTES)).ok()
    nats.wait_for_trim(past=1)
    for name, stream in ("b", SNAPSHOTS), ("c", STATE):
        wire.manage(f"STREAM.DELETE.{stream}")
        nodes += stage.nodes(name, nats.url, *SMALL_LOG)
        expect_equal_dumps(nodes)


def a_purge_reaches_every_node_and_leaves_nats(stage: Stage) -> None:
    nats = stage.nats()
    nodes = a, b, stopped = stage.nodes("abc", nats.url, *SMALL_LOG)
    # Commits are compressed, so it is by its size that the secret can be followed through NATS.
    secret = data.labelled("it", "confidential") + data.noise("it", OVER_THE_LIMIT_KILOBYTES)
    past = a.put("urn:graph", secret).ok().revision
    wait_for("a snapshot with the secret", lambda: sum(node.metric(TAKEN) for node in nodes))
    a.put("urn:graph", data.labelled("it", "public")).ok()
    converge(nodes)
    expect(all(_remembers(node, past) for node in nodes), "there is no past to purge")
    expect(nats.stored_bytes() > 2 * 1024 * OVER_THE_LIMIT_KILOBYTES, "NATS lacks the two copies")
    stopped.stop()

    end = nats.log_state()["last_seq"]
    revision = b.request("POST", "/-/purge?graph=urn:graph").ok().revision
    expect(not _remembers(b, past), "b remembers what it has purged")
    a.reach(revision)
    expect(not _remembers(a, past), "a remembers what was purged")
    nats.wait_for_trim(past=end)
    wait_for("the secret to leave NATS", lambda: nats.stored_bytes() < 50_000)

    nodes = [a, b, stopped.start().ready(), *stage.nodes("d", nats.url, *SMALL_LOG)]
    for node in nodes:
        expect(not _remembers(node, past), f"{node.name} remembers what was purged")
        node.put(f"urn:graph:{node.name}", data.labelled(node.name, "afterwards")).ok()
    expect_same("the quads that are left", len(expect_equal_dumps(nodes)), 1 + len(nodes))
    expect_equal_etags(nodes, ["/it"])


def _change_much(a: Node, b: Node) -> None:
    """Ends with the commit that takes the log over its limit."""
    b.put("urn:graph:it", data.labelled("it", "Renewed beacon")).ok()
    # Now most subjects are another site's, which must not move the base on a node that comes late.
    links = (
        f"<http://other.example/{n}> <urn:to> <{data.BASE}{EDDYSTONE[1:]}> ." for n in range(400)
    )
    a.put("urn:graph:other", "\n".join(links)).ok()
    b.put("urn:graph:gone", data.labelled("gone", "Gone")).ok()
    a.delete("urn:graph:gone").ok()
    a.put("urn:graph:bulk", data.noise("bulk", OVER_THE_LIMIT_KILOBYTES)).ok()


def _expect_alike(nodes: Sequence[Node]) -> None:
    expect_equal_dumps(nodes)
    expect_equal_etags(nodes, DESCRIBED)
    for page in PAGES:
        expect_equal_answers(nodes, page, {"Accept": "text/html"})
    expect_equal_answers(nodes, "/-/graphs?graph=urn:graph:links.ttl", {"Accept": "text/turtle"})
    history = nodes[0].history(data.BASE + "it")
    for node in nodes:
        expect_same(f"the bases of {node.name}", node.get("/-/ready").json()["bases"], [data.BASE])
        expect_same(f"the history on {node.name}", node.history(data.BASE + "it"), history)
        _expect_label(node, "it", "Renewed beacon")
        _expect_label(node, "tail", "Trailing lamp")
        expect_same(f"a search for an old name on {node.name}", _search(node, "Obsolete"), [])
        expect(data.BASE + EDDYSTONE[1:] in _search(node, "eddistone"), f"{node.name} misses a hit")


def _expect_label(node: Node, name: str, label: str) -> None:
    iri = data.BASE + name
    expect(label in node.get(f"/{name}").ok().text, f"{node.name} describes {name} wrongly")
    expect_same(f"a label on {node.name}", node.get("/-/label", iri=iri).json()["label"], label)
    expect_same(f"a search for {label} on {node.name}", _search(node, label)[:1], [iri])


def _search(node: Node, words: str) -> list[str]:
    def complete() -> Any:
        answer = node.get("/-/search", q=words).json()
        return answer if answer["complete"] else None

    return [hit["iri"] for hit in wait_for(f"the index of {node.name}", complete)["results"]]


def _remembers(node: Node, revision: int) -> bool:
    history, past = node.history(data.BASE + "it"), node.get("/it", at=revision)
    expect(past.status < 500, f"the past cannot be read: {past}")
    return "confidential" in f"{history} {past.text}"
