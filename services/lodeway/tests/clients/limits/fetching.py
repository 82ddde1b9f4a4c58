"""Sites that send too much, or send the harvester ever further."""

import gzip
import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from tally import Check

from .capped import Server, capped, eventually
from .data import count, get
from .documents import JSON_LD, put
from .requests import MIB, UPDATE
from .routes import post
from .source import Reply, Source

DOCUMENT = Reply(b"<#it> <x:p> 1 .")
COMMENTS = (b"#" * 1023 + b"\n") * 1024


def check_fetches(binary: Path) -> Iterator[Check]:
    with (
        Source() as source,
        capped(binary, *source.flags, "--service", source.url("sparql")) as server,
    ):
        for group in [_sizes, _contexts, _addresses, _robots, _service]:
            yield from group(server, source)


def _harvest(server: Server, seed: str, url: str | None = None) -> Any:
    """Gives the outcome of the seed, or of a URL that it leads to."""
    job = server.json(post("/-/harvests", {"seeds": [seed], "delay_ms": 0}))
    path = f"/-/harvests/{job['id']}"
    eventually(lambda: server.json(get(path))["state"] != "running")
    return server.json(get(f"{path}/urls", url=url or seed))


def _fails(server: Server, name: str, outcome: Any, words: str) -> Check:
    is_refused = outcome["outcome"] == "failed" and words in outcome["error"]
    return server.survives(name, None if is_refused else f"{outcome!r:.500} for {words!r}")


def _sizes(server: Server, source: Source) -> Iterator[Check]:
    seed, linked = source.url("seed"), source.url("linked")
    source.replies["seed"] = Reply(b"<#it> <x:p> <linked> .")
    packed = gzip.compress(DOCUMENT.body) + gzip.compress(COMMENTS) * 2_048
    for name, reply in [
        ("an endless document", Reply(endlessly=COMMENTS)),
        ("a compressed one", Reply(packed)),
    ]:
        source.replies["linked"] = reply
        yield _fails(server, name, _harvest(server, seed, linked), f"limit of {64 * MIB} bytes")

    dump, words = source.url("dump"), f"limit of {1024 * MIB} bytes"
    source.replies["dump"] = Reply(headers={"Content-Length": str(1024 * MIB + 1)})
    source.replies["void"] = Reply(b"<#it> <http://rdfs.org/ns/void#dataDump> <dump> .")
    yield _fails(server, "a vast seed", _harvest(server, dump), words)
    yield _fails(server, "a vast dump", _harvest(server, source.url("void"), dump), words)
    yield server.check("a vast LOAD", replace(UPDATE, body=f"LOAD <{dump}>".encode()), 502, words)

    sitemap = gzip.compress(b"<urlset>") + gzip.compress(b" " * MIB) * 2_048
    source.replies["map"] = Reply(sitemap, "application/xml")
    outcome = _harvest(server, source.url("map"))
    yield _fails(server, "a vast sitemap", outcome, f"sitemap exceeds the limit of {64 * MIB}")


def _contexts(server: Server, source: Source) -> Iterator[Check]:
    def using(*paths: str) -> bytes:
        return json.dumps({"@context": [source.url(path) for path in paths], "x:p": 1}).encode()

    empty = Reply(b'{"@context": {}}', JSON_LD)
    source.replies["endless"] = replace(empty, endlessly=b" " * MIB)
    source.replies["packed"] = replace(empty, body=gzip.compress(empty.body.ljust(8 * MIB + 1)))
    for path in ["endless", "packed"]:
        source.replies["user"] = Reply(using(path), JSON_LD)
        outcome = _harvest(server, source.url("user"))
        yield _fails(server, f"a context that is {path}", outcome, f"limit of {8 * MIB} bytes")

    paths = [f"context{n}" for n in range(257)]
    source.replies |= dict.fromkeys(paths, empty)
    yield server.check("256 contexts", put(using(*paths[:256]), JSON_LD), 201)
    yield server.check("257 contexts", put(using(*paths), JSON_LD), 413, "256 remote contexts")


def _redirects(source: Source, first: str, hops: int, last: Reply) -> None:
    paths = [first, *(f"{first}-{hop}" for hop in range(hops))]
    for path, onward in pairwise(paths):
        source.replies[path] = Reply(status=302, headers={"Location": onward})
    source.replies[paths[-1]] = last


def _addresses(server: Server, source: Source) -> Iterator[Check]:
    longest = "long".ljust(4_096 - len(source.url("")), "g")
    source.replies["links"] = Reply(f"<#it> <x:p> <{longest}>, <{longest}g> .".encode())
    _harvest(server, source.url("links"))
    asked = [len(source.url(visit.path)) for visit in source.visits_below("long")]
    yield server.same("links of 4,096 and 4,097 bytes", asked, [4_096])

    _redirects(source, "near", 10, DOCUMENT)
    _redirects(source, "far", 11, DOCUMENT)
    yield server.same("10 redirects", _harvest(server, source.url("near"))["outcome"], "fetched")
    yield _fails(server, "11 redirects", _harvest(server, source.url("far")), "10 redirects")


def _robots(server: Server, source: Source) -> Iterator[Check]:
    rules = Reply(b"User-agent: *\nDisallow: /\n", "text/plain")
    for name, hops, reply, outcome in [
        ("robots.txt behind 5 redirects", 5, rules, "skipped"),
        ("behind 6", 6, rules, "fetched"),
        ("an endless one", 0, replace(rules, endlessly=COMMENTS + b"Allow: /open\n"), "skipped"),
    ]:
        _redirects(source, "robots.txt", hops, reply)
        source.replies[f"open{hops}"] = DOCUMENT
        yield server.same(name, _harvest(server, source.url(f"open{hops}"))["outcome"], outcome)


def _service(server: Server, source: Source) -> Iterator[Check]:
    results = {"head": {"vars": ["a"]}, "results": {"bindings": []}}
    reply = Reply(json.dumps(results).encode(), "application/sparql-results+json")
    source.replies["sparql"] = reply
    values = " ".join(str(number) for number in range(500))
    count(server, f"VALUES ?a {{ {values} }} SERVICE <{source.url('sparql')}> {{ ?s ?p ?a }}")
    are_bound = [b"VALUES" in visit.body for visit in source.visits_below("sparql")]
    yield server.same("500 bindings for a SERVICE", are_bound, [True] * 100 + [False])

    source.replies["sparql"] = replace(reply, endlessly=b" " * MIB)
    query = get("/sparql", query=f"ASK {{ SERVICE <{source.url('sparql')}> {{ ?s ?p ?a }} }}")
    yield server.check("its endless answer", query, 502, f"limit of {64 * MIB} bytes")
