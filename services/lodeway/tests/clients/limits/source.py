"""Sites on loopback for Lodeway to fetch from."""

import select
import socket
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from http.client import parse_headers
from typing import Self

from loopback import HOST


@dataclass(frozen=True)
class Reply:
    body: bytes = b""
    media_type: str = "text/turtle"
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)
    endlessly: bytes = b""
    """Follows the body again and again, until the client leaves."""
    turns: threading.Semaphore | None = None
    """The reply waits for one of these, unless its client leaves."""

    def encode(self) -> bytes:
        headers = {"Connection": "close", "Content-Type": self.media_type}
        if not self.endlessly:
            headers["Content-Length"] = str(len(self.body))
        lines = [f"HTTP/1.1 {self.status} Reply"]
        lines += [f"{name}: {value}" for name, value in {**headers, **self.headers}.items()]
        return "\r\n".join([*lines, "", ""]).encode() + self.body


@dataclass
class Visit:
    path: str
    body: bytes
    is_abandoned: bool = False


class Source:
    """Each host is a port, and all give the same replies. A path has no leading slash."""

    def __init__(self, hosts: int = 1) -> None:
        self.replies: dict[str, Reply] = {}
        self.visits: list[Visit] = []
        self._listeners = [socket.create_server((HOST, 0)) for _ in range(hosts)]
        self.hosts = [f"{HOST}:{listener.getsockname()[1]}" for listener in self._listeners]
        self.flags = [word for host in self.hosts for word in ("--allow-host", host)]
        self._closing = threading.Event()
        self._acceptor = threading.Thread(target=self._accept)

    def __enter__(self) -> Self:
        self._acceptor.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._acceptor.join()
        for listener in self._listeners:
            listener.close()

    def url(self, path: str, host: int = 0) -> str:
        return f"http://{self.hosts[host]}/{path}"

    def visits_below(self, start: str) -> list[Visit]:
        return [visit for visit in self.visits if visit.path.startswith(start)]

    def _accept(self) -> None:
        while not self._closing.is_set():
            for listener in select.select(self._listeners, [], [], 0.1)[0]:
                connection, _ = listener.accept()
                threading.Thread(target=self._answer, args=[connection], daemon=True).start()

    def _answer(self, connection: socket.socket) -> None:
        with suppress(OSError), connection, connection.makefile("rb") as incoming:
            if not (line := incoming.readline().decode()):
                return
            length = int(parse_headers(incoming).get("Content-Length", 0))
            visit = Visit(line.split()[1][1:], incoming.read(length))
            self.visits.append(visit)
            reply = self.replies.get(visit.path, Reply(status=404))
            while reply.turns and not reply.turns.acquire(timeout=0.5):
                if select.select([connection], [], [], 0)[0]:
                    visit.is_abandoned = True
                    return
            connection.sendall(reply.encode())
            while reply.endlessly:
                connection.sendall(reply.endlessly)
