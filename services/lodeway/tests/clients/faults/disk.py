"""A real disk in memory, mounted where only the server sees it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from faults.store import Folder, Server

MEBIBYTE = 1 << 20


@dataclass(frozen=True)
class Disk:
    path: Path

    def fill(self, but_for: int = 0) -> None:
        with suppress(OSError), (self.path / "filler").open("wb", buffering=0) as filler:
            while (size := os.statvfs(self.path)).f_bavail * size.f_frsize > but_for:
                filler.write(bytes(MEBIBYTE // 8))

    def free(self) -> None:
        (self.path / "filler").unlink()


@contextmanager
def on_a_small_disk(folder: Folder, *flags: str) -> Iterator[tuple[Server, Disk]]:
    folder.path.mkdir()
    mount = 'mount -t tmpfs -o size=96m tmpfs "$0" && exec "$@"'
    wrapper = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, str(folder.path)]
    with folder.serve(*flags, wrapper=wrapper) as server:
        yield server, Disk(Path(f"/proc/{server.process.pid}/root{folder.path}"))
