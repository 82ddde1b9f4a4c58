"""Enough of the NATS protocol to read the log, watch it, publish to it and delete streams."""

import base64
import json
import socket
from dataclasses import dataclass
from typing import Any

from rig.expect import PATIENCE_SECONDS, expect
from rig.nats import LOG
from rig.ports import HOST

INBOX = "_INBOX.check"


@dataclass(frozen=True)
class Message:
    subject: str
    headers: list[bytes]
    body: bytes


class Wire:
    def __init__(self, port: int) -> None:
        self._socket = socket.create_connection((HOST, port), PATIENCE_SECONDS)
        self._input = self._socket.makefile("rb")
        self._socket.sendall(b'CONNECT {"verbose": false, "headers": true}\r\n')
        self.subscribe(INBOX)

    def close(self) -> None:
        self._input.close()
        self._socket.close()

    def subscribe(self, subject: str) -> None:
        """Returns once the server has taken note."""
        self._socket.sendall(f"SUB {subject} {subject}\r\n".encode())
        self._flush()

    def receive(self) -> bytes:
        """The body of the next message."""
        while (words := self._line())[0] not in (b"MSG", b"HMSG"):
            pass
        head = int(words[-2]) if words[0] == b"HMSG" else 0
        return self._input.read(int(words[-1]) + 2)[head:-2]

    def read_log(self, sequence: int) -> Message:
        wanted = json.dumps({"seq": sequence}).encode()
        stored = self._request(Message(f"$JS.API.STREAM.MSG.GET.{LOG}", [], wanted))["message"]
        head, body = (base64.b64decode(stored.get(part, "")) for part in ("hdrs", "data"))
        return Message(stored["subject"], list(filter(None, head.split(b"\r\n")[1:])), body)

    def append(self, message: Message) -> int:
        """Gives the message's place in the log.

        The headers by which NATS itself would turn a copy away are left out, since it remembers
        an id for only a while.
        """
        headers = [header for header in message.headers if not header.startswith(b"Nats-")]
        receipt = self._request(Message(message.subject, headers, message.body))
        expect(not receipt.get("duplicate"), "NATS dropped the copy, so no node will see it")
        return int(receipt["seq"])

    def publish(self, message: Message) -> None:
        """Returns once the server has passed it on."""
        self._send(message, reply="")
        self._flush()

    def manage(self, action: str) -> Any:
        """Asks JetStream to do what an operator might, such as `STREAM.DELETE.name`."""
        return self._request(Message(f"$JS.API.{action}", [], b""))

    def _send(self, message: Message, reply: str) -> None:
        head = b"\r\n".join([b"NATS/1.0", *message.headers, b"", b""])
        line = f"HPUB {message.subject} {reply} {len(head)} {len(head) + len(message.body)}\r\n"
        self._socket.sendall(line.encode() + head + message.body + b"\r\n")

    def _flush(self) -> None:
        self._socket.sendall(b"PING\r\n")
        while self._line()[0] != b"PONG":
            pass

    def _request(self, message: Message) -> Any:
        self._send(message, INBOX)
        answer = json.loads(self.receive())
        expect("error" not in answer, f"NATS refused {message.subject}: {answer}")
        return answer

    def _line(self) -> list[bytes]:
        words = self._input.readline().split()
        expect(words and words[0] != b"-ERR", f"NATS ended the conversation: {words}")
        if words[0] == b"PING":
            self._socket.sendall(b"PONG\r\n")
        return words
