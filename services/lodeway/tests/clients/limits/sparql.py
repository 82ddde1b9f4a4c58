"""Queries and updates that are deep, long or costly."""

import select
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

from tally import Check, same

from .capped import MOST_SECONDS, Request, Server, eventually, read_answer
from .documents import nest
from .requests import QUERY, UPDATE

VAST = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o . ?p ?q ?r }"
ENDLESS = f"{VAST} FILTER(RAND() > 2)"


def _query(text: str) -> Request:
    return replace(QUERY, body=text.encode())


def _update(text: str) -> Request:
    return replace(UPDATE, body=text.encode())


def _check_pattern(
    server: Server, name: str, pattern: str, status: int, words: str = ""
) -> Iterator[Check]:
    yield server.check(f"{name} in a query", _query(f"ASK {{ {pattern} }}"), status, words)
    update = _update(f"INSERT {{ ?none ?none ?none }} WHERE {{ {pattern} }}")
    yield server.check(f"{name} in an update", update, 204 if status == 200 else status, words)


def _doubling(times: int) -> str:
    """Binds `?text` to two to the power of `times` letters."""
    steps = "".join(f"BIND(CONCAT(?v{n}, ?v{n}) AS ?v{n + 1}) " for n in range(times))
    return f"BIND('a' AS ?v0) {steps} BIND(?v{times} AS ?text)"


def _numbered(template: str, count: int) -> str:
    return "".join(template.format(n) for n in range(count))


def check_nesting(server: Server) -> Iterator[Check]:
    for name, around, opening, core, closing in [
        ("groups", "{ %s }", "{", "", "}"),
        ("OPTIONAL", "{ %s }", "OPTIONAL {", "", "}"),
        ("EXISTS", "{ %s }", "FILTER EXISTS {", "", "}"),
        ("subqueries", "{ %s }", "SELECT * {", "", "}"),
        ("blank nodes", "{ ?s <p> %s }", "[ <p> ", "1", "]"),
        ("lists", "{ ?s <p> %s }", "(", "1", ")"),
        ("paths", "{ <s> %s ?o }", "(", "<p>", ")*"),
        ("expressions", "FILTER(%s)", "(", "1", ")"),
        ("calls", "FILTER(%s)", "STR(", "1", ")"),
    ]:
        for depth, status, words in [(126, 200, ""), (127, 400, "128"), (50_000, 400, "128")]:
            pattern = around % nest(opening, core, closing, depth)
            yield from _check_pattern(server, f"{name}, {depth} deep,", pattern, status, words)
    data = _update(f"INSERT DATA {{ <s> <p> {nest('[ <p> ', '1', ']', 50_000)} }}")
    yield server.check("nested data", data, 400, "128")
    deep = "(" * 400_000
    for name, pattern, words in [
        ("negations", f"FILTER({nest('!(', '1', ')', 100)})", "negations"),
        ("REGEX", f"FILTER({nest('REGEX(', '1', ', 1)', 100)})", "negations"),
        ("nesting behind a comparison", f"FILTER(1<'>'&&{deep}1)", "syntax error"),
        ("nesting behind an empty string", f"?s ?p ('''a' {deep})", "128"),
        ("quoted triples", "<<" * 200_000, "not supported"),
    ]:
        yield from _check_pattern(server, name, pattern, 400, words)


def check_lengths(server: Server) -> Iterator[Check]:
    long = f"<x:{'a' * 400_000}>"
    for name, pattern in [
        ("2,000 UNIONs", "{ ?s <p> ?o } UNION " * 2_000 + "{}"),
        ("1,000 OPTIONALs", "OPTIONAL { ?s <p> ?o } " * 1_000),
        ("19,990 sums", f"FILTER(1{'+1' * 19_990})"),
        ("40,000 values", f"VALUES ?a {{ {'-1 ' * 40_000} }} FILTER(?a = 0)"),
    ]:
        yield from _check_pattern(server, name, pattern, 200)
    for name, pattern, words in [
        ("UNIONs", "{} UNION " * 20_000 + "{}", "20000 operators"),
        ("OPTIONALs", "OPTIONAL {} " * 20_000, "20000 operators"),
        ("sums", f"FILTER(1{'+1' * 20_000})", "20000 operators"),
        ("signed numbers", f"FILTER(1{' -1' * 300_000})", "20000 operators"),
        ("conjuncts that look like an IRI", f"FILTER(1<1{'&&1' * 300_000}>1)", "20000 operators"),
        ("path steps", f"?s a{'/a' * 20_000} ?o", "20000 operators"),
        ("keys", f"SELECT (1 AS ?a) {{}} GROUP BY {'(1)' * 300_000}", "20000 operators"),
        ("members of a list", f"?s ?p ({'1 ' * 500_000})", "30000 terms"),
        ("variables", f"SELECT {_numbered('?v{} ', 100_000)} {{}}", "2000 variables"),
        ("BINDs", _numbered("BIND(1 AS ?v{}) ", 2_001), "2000 variables"),
        ("patterns", "?s ?p ?o . " * 5_001, "5000 patterns"),
        ("alternative paths", f"?s a{'|a' * 5_001} ?o", "5000 patterns"),
        ("objects of a long subject", f"{long} a 1{',1' * 20_000}", "abbreviations"),
        ("objects of a long path", f"?s a{'|a' * 15_000} 1{',1' * 10_000}", "abbreviations"),
    ]:
        yield from _check_pattern(server, f"too many {name}", pattern, 400, words)
    prefixed = _query(f"PREFIX p: {long} ASK {{ VALUES ?a {{ {'p: ' * 150_000} }} }}")
    yield server.check("a long prefix", prefixed, 400, "abbreviations")
    described = _query(f"DESCRIBE {'<a>' * 300_000}")
    yield server.check("too many IRIs to describe", described, 400, "30000 terms")


def check_memory(server: Server) -> Iterator[Check]:
    """The server has `--query-memory-mb 64`."""
    # The long term makes each row large, so that few are needed.
    wide = f"{{ {_doubling(12)} {VAST} BIND(CONCAT(?text, STRUUID()) AS ?new) }}"
    classes = r"FILTER(!REGEX('a', '\\w{10}')) " * 2_000
    for name, request in [
        ("sorting", _query(f"SELECT ?a {wide} ORDER BY ?new")),
        ("grouping", _query(f"SELECT (COUNT(*) AS ?count) {wide} GROUP BY ?new")),
        ("GROUP_CONCAT", _query(f"SELECT (GROUP_CONCAT(?text) AS ?all) {wide}")),
        ("inserting", _update(f"INSERT {{ <s> <p> ?new }} WHERE {wide}")),
        ("many patterns", _query(f"ASK {{ {classes} }}")),
    ]:
        yield server.check(name, request, 503, "memory limit of 64 MB")
    copies = ", ".join(["?text"] * 1_000)
    for name, condition, status, words in [
        ("a long string", f"CONCAT({copies}) = ''", 400, "16777216 bytes"),
        ("a long replacement", "REPLACE(?text, 'a', ?text) = ''", 400, "16777216 bytes"),
        ("a pattern that backtracks", "REGEX(CONCAT(?text, '!'), '^(a+)+$')", 200, "false"),
        ("a pattern that is large compiled", "REGEX('a', 'a|(a{1000}){1000}')", 200, "false"),
        ("a long pattern", r"REGEX('a', REPLACE(?text, 'a', '\\\\w'))", 200, "false"),
        ("a costly search", "REGEX(?text, '(a{1,100}){1,100}[bc]')", 400, "steps"),
    ]:
        query = _query(f"ASK {{ {_doubling(18)} FILTER({condition}) }}")
        yield server.check(name, query, status, words)


def check_time(server: Server) -> Iterator[Check]:
    """The server has `--query-timeout 1`."""
    searches = " || ".join(["CONTAINS(?text, STRUUID())"] * 2_000)
    for name, request in [
        ("a vast join", _query(f"ASK {{ {ENDLESS} }}")),
        ("one in an update", _update(f"DELETE {{ ?a ?b ?c }} WHERE {{ {ENDLESS} }}")),
        ("a vast path", _query(f"ASK {{ ?s (!a|^!a){'/(!a|^!a)' * 30} ?o FILTER(RAND() > 2) }}")),
        ("long texts", _query(f"ASK {{ {_doubling(23)} {VAST} FILTER({searches}) }}")),
        ("REPLACE", _query(f"ASK {{ {_doubling(20)} FILTER(REPLACE(?text, '.*b|a', '')) }}")),
    ]:
        answer = server.ask(request)
        yield server.survives(name, answer.fault(503, "time limit"))


def check_queues(server: Server) -> Iterator[Check]:
    """The server runs one query at a time, for longer than this check takes."""
    yield from check_queue(server, "a query", 1, _query(f"ASK {{ {ENDLESS} }}"), QUERY)
    update = _update(f"DELETE {{ ?a ?b ?c }} WHERE {{ {ENDLESS} }}")
    yield from check_queue(server, "an update", 8, update, UPDATE, 204)


def check_queue(
    server: Server, kind: str, threads: int, endless: Request, brief: Request, status: int = 200
) -> Iterator[Check]:
    with ExitStack() as stack:
        # For each thread one runs and 16 wait, or 16 wait for it to take the first.
        connections = [stack.enter_context(server.connect()) for _ in range(17 * threads + 1)]
        for connection in connections:
            connection.sendall(endless.encode())
        answered, _, _ = select.select(connections, [], [], MOST_SECONDS)
        answers = [read_answer(connection) for connection in answered]
        found = {(answer.status, answer.retry_after) for answer in answers}
        yield same(f"{kind} past the queue", found, {(503, "1")})
        yield same("a description meanwhile", server.ask(Request("GET", "/")).status, 200)
    eventually(lambda: server.ask(brief).status != 503)
    yield server.check(f"{kind} once their clients have left", brief, status)
