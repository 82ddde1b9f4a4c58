"""Sites that hold their answers back, so that fetches pile up."""

import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tally import Check

from .capped import MOST_SECONDS, Server, capped, eventually
from .data import get
from .fetching import DOCUMENT
from .routes import post
from .source import Source

PATIENT = ["--fetch-timeout", "600"]


def _hold(source: Source, paths: list[str]) -> threading.Semaphore:
    turns = threading.Semaphore(0)
    source.replies |= dict.fromkeys(paths, replace(DOCUMENT, turns=turns))
    return turns


def _settled_count(source: Source, start: str, expected: int) -> int:
    """Waits for so many requests, and then gives any further one the time to come."""
    eventually(lambda: len(source.visits_below(start)) >= expected)
    time.sleep(1)
    return len(source.visits_below(start))


def _check_at_once(
    server: Server, source: Source, name: str, hosts: int, delay_ms: int, most: int
) -> Check:
    paths = [f"{name}/{number}" for number in range(5)]
    turns = _hold(source, paths)
    seeds = [source.url(path, host) for host in range(hosts) for path in paths]
    job = server.json(post("/-/harvests", {"seeds": seeds, "depth": 0, "delay_ms": delay_ms}))
    at_once = _settled_count(source, name, most)
    turns.release(len(seeds))
    progress = get(f"/-/harvests/{job['id']}")
    eventually(lambda: server.json(progress)["state"] != "running")
    found = at_once, server.json(progress)["fetched"]
    return server.same(f"requests at a time, {name}", found, (most, len(seeds)))


def check_requests(binary: Path) -> Iterator[Check]:
    with Source(hosts=100) as source, capped(binary, *source.flags, *PATIENT) as server:
        yield _check_at_once(server, source, "paced", hosts=1, delay_ms=1, most=1)
        yield _check_at_once(server, source, "unpaced", hosts=1, delay_ms=0, most=4)
        yield _check_at_once(server, source, "everywhere", hosts=100, delay_ms=0, most=384)


def _on_demand(source: Source) -> list[str]:
    prefix = ["--on-demand", source.url("")]
    return [*source.flags, *PATIENT, *prefix, "--on-demand-delay-ms", "0"]


def check_fetches_on_demand(binary: Path) -> Iterator[Check]:
    with Source() as source, capped(binary, *_on_demand(source)) as server:
        paths = [f"id/{number}" for number in range(1_100)]
        # None ends before all have been asked for.
        turns = threading.Semaphore(0)
        source.replies["robots.txt"] = replace(DOCUMENT, status=404, turns=turns)
        server.json(post("/-/labels", {"iris": [source.url(path) for path in paths]}))
        turns.release()
        yield server.same("1,100 look-ups", _settled_count(source, "id/", 1_000), 1_000)


def check_time_on_demand(binary: Path) -> Iterator[Check]:
    with Source() as source, capped(binary, *_on_demand(source)) as server:
        _hold(source, ["id"])
        start = time.monotonic()
        status = server.ask(get("/-/label", iri=source.url("id"))).status
        yield server.same(
            "a look-up that waits", (status, time.monotonic() - start >= 2), (404, True)
        )
        has_left = eventually(
            lambda: any(visit.is_abandoned for visit in source.visits), 60 + MOST_SECONDS
        )
        yield server.same("its fetch", (has_left, time.monotonic() - start >= 60), (True, True))
