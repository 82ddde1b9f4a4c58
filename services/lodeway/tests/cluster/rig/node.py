"""A `lodeway serve` process, and the requests that the scenarios make of it."""

import gzip
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlencode

from rig.expect import expect, expect_same, wait_for
from rig.ports import HOST, free_port
from rig.process import Process, Word, run
from rig.web import Answer, ask

TOKEN = "for the check"
# As behind a load balancer, every node is asked under one name.
HEADERS = {"Host": "site.example", "Authorization": f"Bearer {TOKEN}"}
TAKEN = 'lodeway_cluster_snapshots_total{action="taken"}'
RESTORED = 'lodeway_cluster_snapshots_total{action="restored"}'


def at_least(revision: int) -> dict[str, str]:
    return {"Lodeway-Min-Revision": str(revision)}


class Node(Process):
    def __init__(self, name: str, folder: Path, binary: Path, flags: Sequence[Word]) -> None:
        super().__init__(name, folder)
        self.binary, self.flags, self.port = binary, list(flags), free_port()
        self.data = folder / "data"
        self.variables = {"LODEWAY_TOKEN": TOKEN}
        self.wrapper: list[Word] = []

    def start(self) -> Self:
        command: list[Word] = [self.binary, "serve", "--data", self.data, "--threads", "2"]
        command += ["--listen", f"{HOST}:{self.port}", *self.flags]
        self.launch([*self.wrapper, *command], self.variables)
        return self

    def ready(self) -> Self:
        self._wait_for_probe("/-/ready")
        return self

    def listening(self) -> Self:
        self._wait_for_probe("/-/healthy")
        return self

    def expect_refusal(self, cause: str) -> None:
        """Starts the node, which must exit with an error that matches the pattern."""
        self.start()
        wait_for(f"{self.name} to be refused", lambda: self.has_exited() or self._is_announced())
        expect(not self._is_announced(), f"{self.name} was let in")
        expect_same(f"the exit status of {self.name}", self.exit_status(), 1)
        last = self.output().strip().rpartition("\n")[2]
        expect(re.search(cause, last, re.IGNORECASE), f"{self.name} names no {cause!r}: {last}")

    def offline(self, *words: Word) -> bytes:
        """Runs a command on the folder of the stopped node."""
        return run(self.binary, *words, "--data", self.data)

    def request(
        self, method: str, target: str, body: str = "", headers: Mapping[str, str] | None = None
    ) -> Answer:
        return ask(self.name, self.port, method, target, {**HEADERS, **(headers or {})}, body)

    def get(self, path: str, headers: Mapping[str, str] | None = None, **query: object) -> Answer:
        return self.request("GET", f"{path}?{urlencode(query)}" if query else path, "", headers)

    def put(self, graph: str, turtle: str) -> Answer:
        target = "/-/graphs?" + urlencode({"graph": graph})
        return self.request("PUT", target, turtle, {"Content-Type": "text/turtle"})

    def delete(self, graph: str) -> Answer:
        return self.request("DELETE", "/-/graphs?" + urlencode({"graph": graph}))

    def update(self, text: str) -> Answer:
        return self.request("POST", "/sparql", text, {"Content-Type": "application/sparql-update"})

    def query(self, text: str) -> Answer:
        return self.get("/sparql", query=text, format="json")

    def history(self, iri: str) -> Any:
        return self.get("/-/history", iri=iri).json()["changes"]

    def dump(self) -> list[str]:
        """The sorted N-Quads of all graphs, harvested ones included."""
        body = self.get("/-/dump", merged="true").ok().body
        return sorted(gzip.decompress(body).decode().splitlines())

    def metrics(self) -> dict[str, float]:
        """Each sample, by its name and labels."""
        lines = self.get("/metrics").ok().text.splitlines()
        samples = (line.rpartition(" ") for line in lines if line and not line.startswith("#"))
        return {name: float(value) for name, _, value in samples}

    def metric(self, prefix: str) -> float:
        """The sum of the samples that start so. A counter may be absent until it first counts."""
        return sum(value for name, value in self.metrics().items() if name.startswith(prefix))

    def revision(self) -> int:
        return int(self.metrics()["lodeway_store_revision"])

    def reach(self, revision: int) -> None:
        def has_reached() -> bool:
            self.expect_no_crash()
            return self.revision() >= revision

        wait_for(f"{self.name} to reach revision {revision}", has_reached)

    def _is_announced(self) -> bool:
        return re.search("^Serving ", self.output(), re.MULTILINE) is not None

    def _wait_for_probe(self, path: str) -> None:
        def passes() -> bool:
            self.expect_no_crash()
            return self.get(path).status == 200

        wait_for(f"{path} on {self.name}", passes)


def rows(answer: Answer) -> list[dict[str, str]]:
    """A query's solutions, with each term as its value."""
    bindings = answer.json()["results"]["bindings"]
    return [{name: term["value"] for name, term in row.items()} for row in bindings]
