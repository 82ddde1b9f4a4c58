"""Runs Virtuoso, and spells its requests."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from string import Template
from urllib.parse import urlencode

from harness import process, tools
from harness.bench import Bench
from harness.client import HOST, Client
from harness.oxigraph import RESULTS
from harness.paths import HARNESS
from harness.server import Server, free_port

GRAPH = "urn:benchmark"


@contextmanager
def holding(bench: Bench, data: Path) -> Iterator[Server]:
    folder, port, sql = bench.new_folder(), free_port(), f"{HOST}:{free_port()}"
    settings = Template((HARNESS / "virtuoso.ini").read_text()).substitute(
        folder=folder,
        data=data.parent,
        sql=sql,
        http=f"{HOST}:{port}",
        cores=len(os.sched_getaffinity(0)),
    )
    (folder / "virtuoso.ini").write_text(settings)
    command: process.Command = [
        tools.find("virtuoso-t"),
        "+foreground",
        "+configfile",
        folder / "virtuoso.ini",
    ]
    with Server(command, port, None) as server:
        server.wait_until(lambda: Client(port, RESULTS).get(query_target("ASK {}")), interval=0.2)
        load = f"ld_add('{data}', '{GRAPH}'); rdf_loader_run(); checkpoint;"
        # The account is the one that every new Virtuoso database has.
        process.run([tools.find("isql-vt"), sql, "dba", "dba", f"exec={load}"])
        yield server


def query_target(query: str) -> str:
    return "/sparql?" + urlencode({"query": query, "default-graph-uri": GRAPH})
