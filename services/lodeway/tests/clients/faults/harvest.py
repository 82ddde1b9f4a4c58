"""A disk that fills in the middle of a harvest."""

import json
import threading
from collections import Counter
from collections.abc import Iterator
from typing import Any

from faults.disk import on_a_small_disk
from faults.store import Folder, Server, document
from limits.capped import eventually
from limits.source import Reply, Source
from tally import Check, same

PAGES = [f"page{number}" for number in range(12)]
TRIPLES = 200


def _publish(source: Source, version: int, turns: threading.Semaphore | None = None) -> None:
    for page in PAGES:
        source.replies[page] = Reply(document(page, version, TRIPLES), turns=turns)


def _start(server: Server, source: Source, **more: int) -> tuple[int, str]:
    seeds = [source.url(page) for page in PAGES]
    fields = {"seeds": seeds, "depth": 0, "delay_ms": 0, "into": "urn:merge", **more}
    return server.ask("POST", "/-/harvests", json.dumps(fields).encode(), "application/json")


def _job(server: Server, started: tuple[int, str]) -> Any:
    return json.loads(server.ask("GET", f"/-/harvests/{json.loads(started[1])['id']}")[1])


def _end(server: Server, started: tuple[int, str]) -> tuple[str, int, int]:
    eventually(lambda: _job(server, started)["state"] != "running")
    job = _job(server, started)
    return job["state"], job["fetched"], job["unchanged"]


def _copies(server: Server) -> Counter[tuple[str, int, int]]:
    """How many documents each kind of graph has, by their version and their number of triples."""
    return Counter(
        ("merged" if graph == "urn:merge" else "own", version, triples)
        for (graph, _), versions in server.census().items()
        for version, triples in versions
    )


def onto_a_full_disk(folder: Folder) -> Iterator[Check]:
    with Source() as source, on_a_small_disk(folder, *source.flags) as (server, disk):
        _publish(source, 1)
        yield same("a first harvest", _end(server, _start(server, source)), ("done", 12, 0))

        turns = threading.Semaphore(5)
        _publish(source, 2, turns)
        refresh = _start(server, source)
        eventually(lambda: _job(server, refresh)["fetched"] == 5)
        disk.fill()
        turns.release(len(PAGES))

        yield same("a harvest onto a full disk", _end(server, refresh), ("failed", 5, 0))
        yield same("its error", "the store failed" in str(_job(server, refresh)["error"]), True)
        whole = {("own", 2, TRIPLES): 5, ("own", 1, TRIPLES): 7, ("merged", 1, TRIPLES): 12}
        yield same("what it leaves", _copies(server), whole)
        yield same("a description meanwhile", server.ask("GET", "/page0/0?merged=true")[0], 200)
        yield same("a new job meanwhile", _start(server, source)[0], 507)

        disk.free()
        _publish(source, 2)
        yield same("a new job with room", _end(server, _start(server, source)), ("done", 7, 5))
        whole = {("own", 2, TRIPLES): 12, ("merged", 2, TRIPLES): 12}
        yield same("what that leaves", _copies(server), whole)
        yield same("the check after it", server.ask("POST", "/-/check")[0], 200)

        repeating = _start(server, source, every=1)
        disk.fill()
        eventually(lambda: _job(server, repeating)["state"] == "failed")
        stalled = _job(server, repeating)
        yield same("a repeating job on a full disk is due again", bool(stalled["next_run"]), True)
        _publish(source, 3)
        disk.free()
        whole = {("own", 3, TRIPLES): 12, ("merged", 3, TRIPLES): 12}
        eventually(lambda: dict(_copies(server)) == whole)
        yield same("what it stores once there is room", _copies(server), whole)
