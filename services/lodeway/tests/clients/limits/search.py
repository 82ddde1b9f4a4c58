"""Long texts, many candidates, and an index that does not catch up."""

import time
from collections.abc import Iterator

from tally import Check

from .capped import Server, eventually
from .data import BASE, get, store
from .routes import reconcile


def _index(server: Server, *statements: str) -> None:
    store(server, *statements)
    eventually(lambda: server.json(get("/-/search", q="a"))["complete"])


def check_lengths(server: Server) -> Iterator[Check]:
    def found(text: str) -> list[str]:
        results = server.json(get("/-/search", q=text))["results"]
        return [result["iri"].removeprefix(BASE) for result in results]

    words = [letter * 5 for letter in "abcdefghijkl"]
    towns = (f":town{n} rdfs:label 'Springfield' ." for n in range(150))
    _index(server, f":a rdfs:label '{' '.join(reversed(words))}' . :b rdfs:label 'q' .", *towns)
    for name, text, expected in [
        ("a twelfth word counts", " ".join([*words[:11], "zzzzz"]), []),
        ("a thirteenth does not", " ".join([*words, "zzzzz"]), ["a"]),
        ("the 250th character counts", "q".ljust(249, ".") + "z", []),
        ("the 251st does not", "q".ljust(250, ".") + "z", ["b"]),
    ]:
        yield server.same(name, found(text), expected)

    answer = server.json(reconcile("queries", {"q": {"query": "Springfield", "limit": 1_000}}))
    yield server.same("150 candidates", len(answer["q"]["result"]), 100)


def check_wait(server: Server) -> Iterator[Check]:
    _index(server, ":a rdfs:label 'apple' .")
    folder = server.data / "search"
    folder.rename(server.data / "moved")
    folder.write_text("in the way")
    store(server, ":a rdfs:label 'pear' .")

    start = time.monotonic()
    answer = server.ask(reconcile("queries", {"q": {"query": "pear"}}))
    found = answer.status, answer.retry_after, time.monotonic() - start >= 30
    yield server.same("reconciling with an index that is behind", found, (503, "10", True))
