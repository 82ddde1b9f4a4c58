"""Lodeway on a loopback port, and no other host."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote
from urllib.request import urlopen

HOST = "127.0.0.1"
TIMEOUT = 120


@dataclass(frozen=True)
class Site:
    root: str
    bases: list[str]

    def url_of(self, path: str) -> str:
        return self.root + quote(path, safe="%/?:@!$&'()*+,;=")


def forbid_other_hosts() -> None:
    """The data names real hosts, which a parser might ask for a context or a vocabulary."""

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "socket.getaddrinfo" and arguments[0] != HOST:
            raise PermissionError(f"a client tried to reach {arguments[0]}")

    sys.addaudithook(audit)
    socket.setdefaulttimeout(TIMEOUT)
    os.environ["no_proxy"] = HOST


@contextmanager
def serve(binary: Path, folder: Path) -> Iterator[Site]:
    with socket.socket() as listener:
        listener.bind((HOST, 0))
        address = f"{HOST}:{listener.getsockname()[1]}"
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile("w+") as log:
        command = [str(binary.resolve()), "serve", str(folder), "--listen", address]
        with subprocess.Popen([*command, "--data", scratch], stdout=log, stderr=log) as server:
            try:
                site = _wait_until_ready(server, f"http://{address}/")
                if site is None:
                    log.seek(0)
                    sys.exit(f"the server did not become ready on {folder}:\n{log.read()}")
                yield site
            finally:
                server.kill()


def _wait_until_ready(server: subprocess.Popen[bytes], root: str) -> Site | None:
    deadline = time.monotonic() + TIMEOUT
    while server.poll() is None and time.monotonic() < deadline:
        try:
            with urlopen(root + "-/ready") as response:
                return Site(root, json.load(response)["bases"])
        except OSError:
            time.sleep(0.1)
    return None
