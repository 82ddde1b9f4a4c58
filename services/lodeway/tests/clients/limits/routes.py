"""The JSON and TOML that routes take, and the counts in them and in parameters."""

import json
from collections.abc import Iterator
from urllib.parse import quote, urlencode

from loopback import HOST
from tally import Check

from .capped import Request, Server
from .documents import nest
from .requests import FORM

LIGHTHOUSE = "https://lighthouses.example/vocab#Lighthouse"
HEIGHT = "https://lighthouses.example/vocab#height"
PHAROS = "https://lighthouses.example/lighthouse/alexandria"


def post(target: str, value: object) -> Request:
    return Request("POST", target, json.dumps(value).encode())


def _rank(count: int = 1, target: str = "/-/rank", **fields: object) -> Request:
    attributes = [{"name": f"a{n}", "path": f"<{HEIGHT}>", **fields} for n in range(count)]
    return post(target, {"type": LIGHTHOUSE, "attributes": attributes})


def _find(count: int = 1, op: str = ">", value: object = 1, limit: int = 1) -> Request:
    where = [{"subject": "?a", "property": HEIGHT, "op": op, "value": value}] * count
    return post("/-/instances", {"types": {"a": LIGHTHOUSE}, "where": where, "limit": limit})


def reconcile(field: str, value: object) -> Request:
    return Request("POST", "/-/reconcile", urlencode({field: json.dumps(value)}).encode(), FORM)


def check_structured_bodies(server: Server) -> Iterator[Check]:
    arrays = nest("[", "", "]", 100_000)
    for target, body, words in [
        ("/-/labels", f'{{"other": {arrays}, "iris": {arrays}}}', "invalid type"),
        ("/-/harvests", f'{{"seeds": {arrays}}}', "recursion limit"),
        ("/-/instances", f'{{"where": [{{"value": {arrays}}}]}}', "recursion limit"),
        ("/-/reconcile", f'queries={{"q": {{"properties": [{{"v": {arrays}}}]}}}}', "recursion"),
        ("/-/rank", f'{{"filters": [{{"equals": {arrays}}}]}}', "recursion limit"),
        ("/-/rank", f"a = {arrays}", "TOML"),
        ("/-/rank", f"a = {nest('{a = ', '1', '}', 100_000)}", "TOML"),
        ("/-/rank", f"{'a.' * 100_000}a = 1", "TOML"),
        ("/-/rank", f"[{'a.' * 100_000}a]", "TOML"),
    ]:
        request = Request("POST", target, body.encode())
        yield server.check(f"{body:.20} to {target}", request, 400, words)
    deep_select = f"SELECT * {nest('{', '', '}', 100_000)}"
    for name, request, status, words in [
        ("a formula 64 deep", _rank(formula=nest("(", "value", ")", 64)), 200, ""),
        ("a formula 65 deep", _rank(formula=nest("(", "value", ")", 65)), 400, "64 deep"),
        ("a formula's signs", _rank(formula="-" * 900 + "value"), 400, "64 deep"),
        ("a formula of 1,000 bytes", _rank(formula="1+" * 497 + " value"), 200, ""),
        ("one of 1,001", _rank(formula="1+" * 498 + "value"), 400, "1000 bytes"),
        ("a profile's path", _rank(path=nest("(", "a", ")", 100_000)), 400, "`path`"),
        ("a profile's query", _rank(path=None, select=deep_select), 400, "limit of 128"),
        ("a long pattern", _find(op="regex", value=r"\w" * 300_000), 400, "32768 bytes"),
    ]:
        yield server.check(name, request, status, words)


def check_counts(server: Server) -> Iterator[Check]:
    reach = f"/-/reach?from={quote(PHAROS)}"
    for start, most in [
        ("/-/graphs?limit=", 10_000),
        ("/-/schema?limit=", 10_000),
        (f"/-/sameas?iri={quote(PHAROS)}&limit=", 10_000),
        (f"/-/history?iri={quote(PHAROS)}&limit=", 10_000),
        ("/-/harvests?limit=", 10_000),
        ("/-/search?q=a&limit=", 1_000),
        ("/-/reconcile/suggest/entity?prefix=a&cursor=", 1_000),
        (f"{reach}&budget=", 200_000),
        (f"{reach}&to=a&budget=", 5_000_000),
    ]:
        yield server.check(f"{start}{most}", Request("GET", f"{start}{most}"), 200)
        past = f"{start}{most + 1}"
        yield server.check(past, Request("GET", past), 400, str(most))
    queries = {f"q{n}": {"query": "a"} for n in range(1_001)}
    types = {"q": {"query": "a", "type": [LIGHTHOUSE] * 101}}
    cells = {"ids": [PHAROS] * 501, "properties": [{"id": HEIGHT}] * 100}
    seed = f"http://{HOST}:{server.port}/"
    seeds, delayed = {"seeds": [seed] * 100_001}, {"seeds": [seed], "delay_ms": 86_400_001}
    for name, request, status, words in [
        ("10,000 labels", post("/-/labels", {"iris": [PHAROS] * 10_000}), 200, ""),
        ("10,001 labels", post("/-/labels", {"iris": [PHAROS] * 10_001}), 413, "10000"),
        ("1,001 queries", reconcile("queries", queries), 413, "1000"),
        ("101 types", reconcile("queries", types), 413, "100 types"),
        ("50,100 cells", reconcile("extend", cells), 413, "50000"),
        ("100,001 seeds", post("/-/harvests", seeds), 400, "100000"),
        ("a long delay", post("/-/harvests", delayed), 400, "a day or less"),
        ("64 entries", _find(63), 200, ""),
        ("65 entries", _find(64), 400, "64 entries"),
        ("10,001 instances", _find(limit=10_001), 400, "10000"),
        ("32 attributes", _rank(32), 200, ""),
        ("33 attributes", _rank(33), 400, "32 attributes"),
        ("a heavy weight", _rank(weight=1_000_001), 400, "1000000"),
        ("a ranking's name", _rank(target=f"/-/rank?save={'a' * 101}"), 400, "up to 100"),
        ("a long search", Request("GET", f"/-/search?q={'pharos+' * 9_000}"), 200, ""),
    ]:
        yield server.check(name, request, status, words)
