"""A real disk in memory, mounted where only one node sees it."""

from contextlib import suppress
from pathlib import Path

from rig.node import Node

MOUNT = 'mount -t tmpfs -o size=96m tmpfs "$0" && exec "$@"'


class SmallDisk:
    """It is the node's data folder from the next start, and is lost when the node stops."""

    def __init__(self, node: Node) -> None:
        node.data.mkdir()
        node.wrapper = ["unshare", "--map-root-user", "--mount", "sh", "-c", MOUNT, node.data]
        self._node = node

    def fill(self) -> None:
        with suppress(OSError), self._filler().open("wb", buffering=0) as filler:
            while True:
                filler.write(bytes(1 << 17))

    def free(self) -> None:
        self._filler().unlink()

    def _filler(self) -> Path:
        return Path(f"/proc/{self._node.pid}/root{self._node.data}/filler")
