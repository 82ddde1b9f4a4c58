"""Disks that fill for one node alone."""

import resource
from contextlib import suppress
from pathlib import Path

from rig.node import Node

MOUNT = 'mount -t tmpfs -o size=96m tmpfs "$0" && exec "$@"'


class SmallDisk:
    """A real one in memory. It is the node's data folder from its next start until it stops."""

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


class Quota:
    """From the node's next start, its writes can be made to fail while the disk shows room."""

    def __init__(self, node: Node) -> None:
        node.wrapper = ["sh", "-c", 'trap "" XFSZ && exec "$@"', "sh"]
        self._node = node

    def fill(self) -> None:
        self._limit(1)

    def free(self) -> None:
        self._limit(resource.RLIM_INFINITY)

    def _limit(self, size: int) -> None:
        resource.prlimit(self._node.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
