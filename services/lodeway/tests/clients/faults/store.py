"""A store whose graphs tell which version of them was written, and whether all of it was."""

import csv
import json
import os
import random
import subprocess
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

from loopback import HOST, TIMEOUT, TOKEN

SITE = "http://data.example/"
CENSUS = "SELECT ?g ?p (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g ?p"
Census = dict[tuple[str, str], list[tuple[int, int]]]
"""For each graph and each document in it, the versions found, with their numbers of triples."""


def document(name: str, version: int, triples: int, bits: int = 96) -> bytes:
    """Its text does not compress, so that a large one fills several chunks."""
    noise = random.Random(f"{name} {version}")
    return "".join(
        f'<{SITE}{name}/{number}> <urn:v/{name}/{version}> "{noise.getrandbits(bits):x}" .\n'
        for number in range(triples)
    ).encode()


def read_census(table: str) -> Census:
    census: Census = defaultdict(list)
    for row in csv.DictReader(table.splitlines()):
        if row["p"].startswith("urn:v/"):
            _, name, version = row["p"].split("/")
            census[row["g"], name].append((int(version), int(row["n"])))
    return census


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[bytes]
    port: int

    def ask(self, method: str, target: str, body: bytes = b"", kind: str = "") -> tuple[int, str]:
        headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": kind or "text/turtle"}
        with closing(HTTPConnection(HOST, self.port, timeout=TIMEOUT)) as connection:
            connection.request(method, target, body, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def put(self, name: str, version: int, triples: int, bits: int = 96) -> tuple[int, str]:
        body = document(name, version, triples, bits)
        return self.ask("PUT", f"/-/graphs?graph=urn:{name}", body)

    def census(self) -> Census:
        return read_census(
            self.ask("GET", "/sparql?" + urlencode({"query": CENSUS, "format": "csv"}))[1]
        )


@dataclass(frozen=True)
class Folder:
    binary: Path
    path: Path

    @contextmanager
    def start(self, *words: str, wrapper: Sequence[str] = ()) -> Iterator[subprocess.Popen[bytes]]:
        """The process is killed at the end of the block."""
        command = [*wrapper, str(self.binary), *words, "--data", str(self.path), "--json"]
        with subprocess.Popen(
            [*command, "--log-level", "error"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "LODEWAY_TOKEN": TOKEN},
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    @contextmanager
    def serve(
        self, *flags: str, wrapper: Sequence[str] = (), base: str | None = SITE
    ) -> Iterator[Server]:
        words = ["serve", "--listen", f"{HOST}:0", *(["--base", base] if base else []), *flags]
        with self.start(*words, wrapper=wrapper) as process:
            if not (banner := process.stdout and process.stdout.readline()):
                raise RuntimeError(f"the server did not start: {self.run('check')}")
            yield Server(process, int(json.loads(banner)["url"].rstrip("/").rpartition(":")[2]))

    def run(self, *words: str) -> str:
        command = [str(self.binary), *words, "--data", str(self.path)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT)
        if done.returncode:
            raise RuntimeError(f"lodeway {words[0]}: {done.stderr}")
        return done.stdout

    def census(self) -> Census:
        return read_census(self.run("query", CENSUS, "--to", "csv"))
