"""Walks, instance searches and rankings that have too far to go."""

from collections.abc import Iterator

from tally import Check

from .capped import Request, Server
from .data import BASE, get, listed, store
from .routes import LIGHTHOUSE, post
from .sparql import ENDLESS, VAST, check_queue


def check_reach(server: Server) -> Iterator[Check]:
    def walk(**parameters: object) -> tuple[int, bool]:
        found = server.json(get("/-/reach", **{"from": f"{BASE}n0"}, **parameters))
        return len(found["path" if "to" in parameters else "results"]), found["truncated"]

    store(server, *(f":n{n} :p :n{n + 1} ." for n in range(40)))
    yield server.same("a walk of 40 steps", walk(), (32, True))
    yield server.same("a path of 32", walk(to=f"{BASE}n32"), (32, False))
    yield server.same("a path of 33", walk(to=f"{BASE}n33"), (0, True))

    everything = listed(":n{}", range(708))
    store(server, *(f":n{n} :p {everything} ." for n in range(708)))
    yield server.same("a walk of 501,264 statements", walk(), (10_000, True))
    yield server.same("a search of them", walk(to="nothing"), (0, True))
    yield server.same("one with the budget", walk(to="nothing", budget=501_264), (0, False))


def _rank(select: str) -> Request:
    return post("/-/rank", {"type": LIGHTHOUSE, "attributes": [{"name": "a", "select": select}]})


ENDLESS_RANKING = _rank(f"SELECT ?item ?a {{ ?item ?x ?y {ENDLESS} }}")


def check_rankings_at_a_time(server: Server) -> Iterator[Check]:
    """The server runs one query at a time, for longer than this check takes."""
    brief = get("/-/rank", **{"class": LIGHTHOUSE})
    yield from check_queue(server, "a ranking", 1, ENDLESS_RANKING, brief)


def check_time(server: Server) -> Iterator[Check]:
    """The server has `--query-timeout 1`."""
    yield server.check("an endless ranking", ENDLESS_RANKING, 503, "time limit")

    # Links go between odd and even, so a ring of nine is sought everywhere and never found.
    others = [listed(":n{}", range(1 - parity, 60, 2)) for parity in range(2)]
    store(server, *(f":n{n} a :C ; :p {others[n % 2]} ." for n in range(60)))
    ring = [
        {"subject": f"?v{n}", "property": f"{BASE}p", "object": f"?v{(n + 1) % 9}"}
        for n in range(9)
    ]
    search = post("/-/instances", {"types": {"v0": f"{BASE}C"}, "where": ring})
    yield server.check("an endless search for instances", search, 503, "time limit")


def check_memory(server: Server) -> Iterator[Check]:
    """The server has `--query-memory-mb 64`."""
    new = f"BIND(CONCAT('{'a' * 4_096}', STRUUID()) AS ?new)"
    vast = _rank(f"SELECT ?item ?new {{ ?item a <{LIGHTHOUSE}> {VAST} {new} }}")
    yield server.check("a vast ranking", vast, 503, "memory limit of 64 MB")
