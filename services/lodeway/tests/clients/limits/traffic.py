"""More requests than a thread can answer in time, and one that outlasts the server."""

import signal
import socket
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from http.client import parse_headers

from tally import Check, same

from .capped import MOST_SECONDS, Request, Server, eventually, read_answer
from .requests import QUERY
from .sparql import ENDLESS

DESCRIPTION = Request("HEAD", "/lighthouse/alexandria", headers={"Accept": "text/turtle"})
PAGE = replace(DESCRIPTION, headers={"Accept": "text/html"})
CLIENTS = 100
"""Few enough for the kernel to hold their connections until the server takes them."""
SERVED, SHED = (200, None), (503, "1")
Outcome = tuple[int, str | None]


def _outcomes(connection: socket.socket) -> Iterator[Outcome]:
    with connection.makefile("rb") as incoming:
        while line := incoming.readline():
            yield int(line.split()[1]), parse_headers(incoming)["Retry-After"]


def _at_once(server: Server, request: Request, clients: int, each: int) -> Counter[Outcome]:
    """The server is paused while they are sent, so they queue however slow the sender is."""
    kept = replace(request, headers={**request.headers, "Connection": "keep-alive"})
    with ExitStack() as stack:
        server.watch.process.send_signal(signal.SIGSTOP)
        try:
            connections = [stack.enter_context(server.connect()) for _ in range(clients)]
            for connection in connections:
                connection.sendall(kept.encode() * (each - 1) + request.encode())
        finally:
            server.watch.process.send_signal(signal.SIGCONT)
        return Counter(outcome for connection in connections for outcome in _outcomes(connection))


def check_shedding(server: Server) -> Iterator[Check]:
    """The server caches nothing, and `--max-pending` is out of reach."""
    yield server.same("a queue of 60", _at_once(server, DESCRIPTION, 60, 1), {SERVED: 60})
    # The work grows until it takes this machine too long.
    for request, each in [(DESCRIPTION, 4), (DESCRIPTION, 32), (PAGE, 32), (PAGE, 256)]:
        outcomes = _at_once(server, request, CLIENTS, each)
        if SHED in outcomes:
            break
    found = set(outcomes), outcomes.total()
    yield server.same("a queue that takes long", found, ({SERVED, SHED}, CLIENTS * each))
    afterwards = Counter(server.ask(replace(DESCRIPTION, method="GET")).status for _ in range(100))
    yield server.same("requests after it", afterwards, {200: 100})


def check_shutdown(server: Server) -> Iterator[Check]:
    """The server runs one query at a time, for longer than this check takes."""
    process = server.watch.process
    endless = f"SELECT * {{ {{ ?s ?p ?o . ?t ?u ?v }} UNION {{ {ENDLESS} }} }}"
    with server.connect() as connection:
        connection.sendall(replace(QUERY, body=endless.encode()).encode())
        # The first rows show that the query is under way.
        connection.recv(1, socket.MSG_PEEK)
        start = time.monotonic()
        process.terminate()
        answer = read_answer(connection)
        found = answer.status, 19 < time.monotonic() - start < MOST_SECONDS
    yield same("a query at shutdown is cut off", found, (0, True))
    eventually(lambda: process.poll() is not None)
    yield same("the server's end", (process.poll(), server.watch.fault()), (0, None))
