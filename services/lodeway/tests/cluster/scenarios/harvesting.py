"""Harvest jobs that several nodes work on."""

from collections.abc import Sequence
from contextlib import closing

from rig import data
from rig.agreement import expect_equal_dumps
from rig.crawl import Crawl, expect_polite
from rig.expect import expect, expect_none, expect_same, wait_for
from rig.mock_web import MockWeb, contact
from rig.nats import LEASES, WORK
from rig.node import Node
from rig.stage import Stage

REQUESTS = "lodeway_harvest_requests_total"
# One host asks for a longer delay than the job's, which whoever has not read that must keep too.
CRAWL_DELAYS = [0, 0, 0, 0.25]


def two_harvesters_share_a_job(stage: Stage) -> None:
    web, url = _web(stage), stage.nats().url
    nodes = a, b = [_harvester(stage, name, url, web).ready() for name in "ab"]
    crawl = Crawl(a, web)
    crawl.expect_complete(nodes, most_repeats=0)
    expect_same("those who fetched", crawl.fetchers(), {"a", "b"})
    for node in nodes:
        seen = sum(visit.harvester == node.name for visit in web.visits())
        expect_same(f"the requests that {node.name} counts", node.metric(REQUESTS), seen)
    expect_same("the job on the two nodes", crawl.job(b), crawl.job(a))


def a_job_outlives_the_harvester_that_drives_it(stage: Stage) -> None:
    crawl, driver, worker = _crawl_with_known_driver(stage)
    _kill_amid_a_download(crawl, driver)
    # What the worker was fetching for the driver may be lost with it too.
    crawl.expect_complete([worker], most_repeats=2 * len(CRAWL_DELAYS))
    _expect_to_rejoin(crawl, driver, worker)


def the_urls_of_a_dead_harvester_go_to_the_other(stage: Stage) -> None:
    crawl, driver, worker = _crawl_with_known_driver(stage)
    _kill_amid_a_download(crawl, worker)
    crawl.expect_complete([driver], most_repeats=len(CRAWL_DELAYS))
    _expect_to_rejoin(crawl, worker, driver)


def a_job_can_be_cancelled_through_another_node(stage: Stage) -> None:
    web, other_web, url = _web(stage, documents_each=500), _web(stage, 4), stage.nats().url
    nodes = [_harvester(stage, name, url, web, other_web).ready() for name in "ab"]
    nodes += stage.nodes("c", url, "--role", "resolver")
    crawl = Crawl(nodes[0], web)
    wait_for("both harvesters to fetch", lambda: crawl.fetchers() == {"a", "b"})
    wait_for("c to see the job advance", lambda: crawl.job(nodes[2]).get("fetched"))

    job = nodes[2].request("DELETE", crawl.path).json()
    asked = len(web.visits())
    expect_same("the state in the answer", job["state"], "cancelled")
    # Another job shows that the harvesters are well, and gives the first time to go on wrongly.
    Crawl(nodes[1], other_web).expect_complete(nodes, most_repeats=0)
    late = web.visits()[asked:]
    expect(len(late) <= len(web.hosts), f"{len(late)} requests came after the cancellation")
    for node in nodes:
        expect_same(f"the job on {node.name}", crawl.job(node), job)
        stored = crawl.stored(node)
        expect_same(f"the documents stored on {node.name}", len(stored), job["fetched"])
    expect_polite(web)


def a_job_waits_for_a_node_with_the_role(stage: Stage) -> None:
    web, url = _web(stage, documents_each=4), stage.nats().url
    # It is allowed to reach the hosts, so that only its role holds it back.
    [front] = stage.nodes("f", url, "--role", "resolver,lookup", *web.allowance(), *contact("f"))
    crawl = Crawl(front, web)
    front.stop()
    front.start().ready()
    expect_same("the waiting job's state", crawl.job(front)["state"], "running")

    _harvester(stage, "h", url, web, flags=["--role", "harvester"])
    crawl.expect_complete([front], most_repeats=0)
    expect_same("those who asked", {visit.harvester for visit in web.visits()}, {"h"})


def a_job_goes_on_when_the_consumer_is_deleted(stage: Stage) -> None:
    _crawl_through(stage, [f"CONSUMER.DELETE.{WORK}.workers"])


def a_job_goes_on_when_the_queue_and_the_leases_are_deleted(stage: Stage) -> None:
    _crawl_through(stage, [f"STREAM.DELETE.{WORK}", f"STREAM.DELETE.{LEASES}"])


def a_job_that_an_earlier_release_left_is_finished(stage: Stage) -> None:
    """The store has the job's post, and a report that its driver had yet to count."""
    web = _web(stage)
    proxy = "--proxy", f"http://{web.hosts[0]}"
    node = stage.node("a", stage.nats().url, "--cluster-refound", *proxy)
    node.offline("restore", data.STORES / "format-1-amid-a-job" / "backup")
    node.start().ready()
    wait_for("the job to end", lambda: node.get("/-/harvests/1").json()["state"] != "running")

    job = node.get("/-/harvests/1").json()
    expect_same("the job", (job["state"], job["fetched"], job["triples"]), ("done", 1, 1))
    [url] = node.get("/-/harvests/1/urls").json()["urls"]
    expected = {"outcome": "fetched", "status": 200, "format": "ttl", "graph": "http://a.test/one"}
    expect_same("the URL", {key: url[key] for key in expected}, expected)
    expect_same("the requests", web.visits(), [])


def _crawl_through(stage: Stage, deletions: Sequence[str]) -> None:
    """There is one harvester, since two could not keep a host's delay without their leases."""
    web, nats = _web(stage, documents_each=8), stage.nats()
    node, wire = _harvester(stage, "a", nats.url, web).ready(), stage.wire(nats)
    crawl = Crawl(node, web)
    wait_for("a first document", lambda: crawl.job(node).get("fetched"))
    for deletion in deletions:
        wire.manage(deletion)
    expect(len(crawl.stored(node)) < len(web.documents), "the job had ended before the deletion")
    crawl.expect_complete([node], most_repeats=len(web.documents))


def _web(stage: Stage, documents_each: int = 16) -> MockWeb:
    return stage.cleanup.enter_context(closing(MockWeb(CRAWL_DELAYS, documents_each)))


def _harvester(
    stage: Stage, name: str, url: str, *webs: MockWeb, flags: Sequence[str] = ()
) -> Node:
    allowances = [word for web in webs for word in web.allowance()]
    return stage.node(name, url, *allowances, *contact(name), *flags).start()


def _crawl_with_known_driver(stage: Stage) -> tuple[Crawl, Node, Node]:
    """The driver takes the job while it is alone, and is kept waiting until the worker is up."""
    web, url = _web(stage), stage.nats().url
    driver = _harvester(stage, "driver", url, web).ready()
    web.hold(lambda _: True)
    crawl = Crawl(driver, web)
    wait_for("the driver's first request", web.held)
    worker = _harvester(stage, "worker", url, web).ready()
    web.release()
    wait_for("both harvesters to fetch", lambda: crawl.fetchers() == {"driver", "worker"})
    wait_for("a first document", lambda: crawl.job(worker).get("fetched"))
    return crawl, driver, worker


def _kill_amid_a_download(crawl: Crawl, node: Node) -> None:
    web = crawl.web
    web.hold(lambda visit: visit.harvester == node.name and visit.url in web.documents)
    wait_for(f"a download by {node.name}", web.held)
    node.kill()
    web.release()


def _expect_to_rejoin(crawl: Crawl, dead: Node, survivor: Node) -> None:
    asked = len(crawl.web.visits())
    dead.start().ready()
    expect_equal_dumps([survivor, dead])
    expect_same(f"the job on {dead.name}", crawl.job(dead), crawl.job(survivor))
    expect_none("URLs were asked for after the end", {v.url for v in crawl.web.visits()[asked:]})
