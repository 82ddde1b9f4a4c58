"""Servers and commands under a cap on memory and time.

The cap is on resident memory. A resource limit would count the address space that mimalloc and the
query threads' stacks reserve and never touch, which is several gigabytes.
"""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from typing import Any

from loopback import EXAMPLE, HOST, TIMEOUT, TOKEN, free_address
from tally import Check, same

MOST_MEGABYTES = 1024
MOST_SECONDS = 60
"""Many times what any case takes, and far less than one would take without its limit."""


@dataclass(frozen=True)
class Request:
    method: str
    target: str
    body: bytes = b""
    media_type: str = "application/json"
    headers: Mapping[str, str] = field(default_factory=dict)
    has_token: bool = True

    def encode(self) -> bytes:
        headers = {"Host": HOST, "Connection": "close", "Content-Type": self.media_type}
        if self.has_token:
            headers["Authorization"] = f"Bearer {TOKEN}"
        if "Transfer-Encoding" not in self.headers:
            headers["Content-Length"] = str(len(self.body))
        lines = [f"{self.method} {self.target} HTTP/1.1"]
        lines += [f"{name}: {value}" for name, value in {**headers, **self.headers}.items()]
        return "\r\n".join([*lines, "", ""]).encode() + self.body


@dataclass(frozen=True)
class Answer:
    status: int
    text: str
    retry_after: str | None = None

    def fault(self, status: int, words: str) -> str | None:
        if self.status == status and words in self.text:
            return None
        return f"{self.status} {self.text!r:.300} for {status} {words!r}"


class Watch:
    """Kills a process that passes the cap, before it takes the machine along."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        self.process = process
        self.peak = 0
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while self.process.poll() is None:
            if self.fault():
                self.process.kill()
            time.sleep(0.02)

    def fault(self) -> str | None:
        with suppress(OSError):
            status = Path(f"/proc/{self.process.pid}/status").read_text()
            if found := re.search(r"VmHWM:\s*(\d+) kB", status):
                self.peak = max(self.peak, int(found[1]) >> 10)
        return f"it took {self.peak} MiB" if self.peak > MOST_MEGABYTES else None


class Server:
    """Serves the example. After a fault it starts anew, so that one case fails no other."""

    def __init__(self, binary: Path, *flags: str) -> None:
        self.binary = binary
        self.flags = flags
        self._start()

    def _start(self) -> None:
        address = free_address()
        self.port = int(address.rpartition(":")[2])
        self._data = tempfile.TemporaryDirectory()
        self.data = Path(self._data.name)
        command = [str(self.binary), "serve", str(EXAMPLE), "--listen", address, *self.flags]
        command += ["--data", self._data.name, "--log-level", "error"]
        environment = {**os.environ, "LODEWAY_TOKEN": TOKEN}
        self.watch = Watch(subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment))
        deadline = time.monotonic() + TIMEOUT
        while self.ask(Request("GET", "/-/ready")).status != 200:
            if self.watch.process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                sys.exit(f"the server did not become ready with {self.flags}")
            time.sleep(0.05)

    def stop(self) -> None:
        self.watch.process.kill()
        self.watch.process.wait()
        self._data.cleanup()

    def connect(self) -> socket.socket:
        return socket.create_connection((HOST, self.port), MOST_SECONDS)

    def ask(self, request: Request) -> Answer:
        return self.exchange(request.encode())

    def exchange(self, message: bytes) -> Answer:
        try:
            with self.connect() as connection:
                # A refusal can come, and the connection close, before all is sent.
                with suppress(ConnectionError):
                    connection.sendall(message)
                return read_answer(connection)
        except OSError as error:
            return Answer(0, repr(error))

    def check(self, name: str, request: Request, status: int, words: str = "") -> Check:
        return self.survives(name, self.ask(request).fault(status, words))

    def json(self, request: Request) -> Any:
        """For a step that must succeed before a case can be judged."""
        answer = self.ask(request)
        if not 200 <= answer.status < 300:
            raise RuntimeError(self.watch.fault() or f"{request.target:.200} got {answer!r:.500}")
        return json.loads(answer.text)

    def same(self, name: str, found: object, expected: object) -> Check:
        return self.survives(*same(name, found, expected))

    def survives(self, name: str, fault: str | None) -> Check:
        """Adds to a case's own fault that of the process, which must still answer."""
        after = self.ask(Request("GET", "/-/graphs")).fault(200, "graphs")
        fault = self.watch.fault() or fault or (after and f"afterwards, {after}")
        if fault:
            if ended := self.watch.process.poll():
                fault += f"; the server ended with {ended}"
            self.stop()
            self._start()
        return name, fault


@contextmanager
def capped(binary: Path, *flags: str) -> Iterator[Server]:
    server = Server(binary, "--threads", "2", *flags)
    try:
        yield server
    finally:
        server.stop()


def eventually(holds: Callable[[], object], seconds: float = MOST_SECONDS) -> bool:
    deadline = time.monotonic() + seconds
    while not holds():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def read_answer(connection: socket.socket) -> Answer:
    """The status is 0 if no whole answer comes in time."""
    try:
        with HTTPResponse(connection) as response:
            response.begin()
            text = response.read().decode(errors="replace")
            return Answer(response.status, text, response.headers["Retry-After"])
    except (OSError, HTTPException) as error:
        return Answer(0, repr(error))


def check_command(
    binary: Path,
    name: str,
    arguments: list[str],
    given: bytes,
    status: int,
    words: str = "",
    seconds: int = MOST_SECONDS,
) -> Check:
    """Runs a command in an empty folder, with `given` as its standard input."""
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            [binary, *arguments],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        ) as process,
    ):
        watch = Watch(process)
        try:
            _, errors = process.communicate(given, seconds)
        except subprocess.TimeoutExpired:
            process.kill()
            return name, f"it took over {seconds} seconds"
    answer = Answer(process.returncode, errors.decode(errors="replace"))
    return name, watch.fault() or answer.fault(status, words)
