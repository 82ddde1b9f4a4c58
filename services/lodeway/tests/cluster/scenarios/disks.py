"""A node whose disk fills."""

from rig import data
from rig.agreement import converge, expect_equal_dumps
from rig.disk import Quota, SmallDisk
from rig.expect import expect, expect_same, wait_for
from rig.node import RESTORED, Node, at_least
from rig.stage import Stage
from scenarios.metrics import CONNECTED, LAG
from scenarios.outages import AT_ONCE_SECONDS


def a_node_with_a_full_disk_reads_on_and_catches_up(stage: Stage) -> None:
    nats = stage.nats()
    [other] = stage.nodes("a", nats.url, "--cluster-log-mb", "1")
    full = stage.node("full", nats.url)
    disk = SmallDisk(full)
    nodes = [other, full.start().ready()]
    other.put("urn:graph", data.labelled("it", "lantern")).ok()
    converge(nodes)

    # No commit has told the node yet that it has no room.
    disk.fill()
    _expect_read_only(full)
    expect_same("the revision after the refusals", _write(other, "missed"), 2)

    # For all that it knows, no node could store that commit, and readers have nowhere better to go.
    _expect_behind(full, by=1)
    full.get("/-/ready").ok()
    last = _write(other, "missed-too")
    _expect_behind(full, by=2)
    full.get("/-/ready").has_status(503)
    full.get("/it", at_least(last)).has_status(503)
    _expect_to_catch_up(full, disk, other)
    expect_same("the snapshots restored", full.metric(RESTORED), 0)

    # This time the log is trimmed meanwhile, and the snapshot finds no room either.
    disk.fill()
    other.put("urn:graph:large", data.noise("large", 1100)).ok()
    nats.wait_for_trim(past=nats.log_state()["first_seq"])
    wait_for("an attempt at the snapshot", lambda: "restoring" in full.output())
    _expect_behind(full, by=1)
    _expect_to_catch_up(full, disk, other)
    expect_same("the snapshots restored", full.metric(RESTORED), 1)


def a_node_over_its_quota_catches_up_without_a_restart(stage: Stage) -> None:
    nats = stage.nats()
    [other] = stage.nodes("a", nats.url)
    full = stage.node("full", nats.url)
    quota = Quota(full)
    nodes = [other, full.start().ready()]
    other.put("urn:graph", data.labelled("it", "lantern")).ok()
    converge(nodes)

    quota.fill()
    answer = full.put("urn:graph:unsure", data.labelled("unsure", "unsure")).has_status(503)
    expect("may or may not" in answer.text, f"the outcome is not left open: {answer}")
    other.reach(2)
    _write(other, "missed")
    wait_for("the node to be unready", lambda: full.get("/-/ready").status == 503)
    expect("lantern" in full.get("/it").ok().text, "the data is missing")
    _expect_to_catch_up(full, quota, other)

    # No write of its own flushes this one.
    full.reach(_write(other, "later"))


def _write(node: Node, name: str) -> int:
    answer = node.put(f"urn:graph:{name}", data.labelled(name, name)).ok()
    expect(answer.seconds < AT_ONCE_SECONDS, f"a write waited: {answer}")
    return answer.revision


def _expect_read_only(node: Node) -> None:
    for answer in (
        node.put("urn:graph", data.labelled("it", "refused")),
        node.update("INSERT DATA { <urn:s> <urn:p> 'refused' }"),
        node.request("POST", "/-/purge?graph=urn:graph"),
    ):
        expect(answer.has_status(503).seconds < AT_ONCE_SECONDS, f"a write waited: {answer}")
        expect("disk is full" in answer.text, f"the cause is missing: {answer}")
        expect("may or may not" not in answer.text, f"the outcome is left open: {answer}")
    for answer in node.get("/it"), node.query("SELECT * { ?s ?p ?o }"):
        expect("lantern" in answer.ok().text, f"the data is missing: {answer}")


def _expect_behind(node: Node, by: int) -> None:
    wait_for(f"a lag of {by}", lambda: (node.metric(LAG), node.metric(CONNECTED)) == (by, 0))
    _expect_read_only(node)


def _expect_to_catch_up(node: Node, disk: SmallDisk | Quota, other: Node) -> None:
    disk.free()
    wait_for(f"{node.name} to be in step", lambda: node.metric(CONNECTED) == 1)
    node.get("/-/ready").ok()
    expect_same("the lag", node.metric(LAG), 0)
    _write(node, f"after-{node.revision()}")
    expect_equal_dumps([node, other])
    node.request("POST", "/-/check").ok()
