"""A real disk in memory, mounted where only the server sees it."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from faults.store import Folder, Server

MEBIBYTE = 1 << 20


@dataclass(frozen=True)
class Disk:
    path: Path
    wrapper: list[str]
    """Runs a command where the disk is mounted."""

    def fill(self, but_for: int = 0) -> None:
        with suppress(OSError), (self.path / "filler").open("wb", buffering=0) as filler:
            while (size := os.statvfs(self.path)).f_bavail * size.f_frsize > but_for:
                filler.write(bytes(MEBIBYTE // 8))

    def use_up_files(self) -> None:
        """The disk still shows room and files can grow, but no new one can be made."""
        with suppress(OSError):
            for number in count():
                (self.path / f"filler-{number}").touch()

    def free(self) -> None:
        for filler in list(self.path.glob("filler*")):
            filler.unlink()


@contextmanager
def small_disk(folder: Folder) -> Iterator[Disk]:
    """It outlasts the servers that use it."""
    folder.path.mkdir()
    mount = 'mount -t tmpfs -o size=96m,nr_inodes=4096 tmpfs "$0" && echo && exec cat'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, str(folder.path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not (holder.stdout and holder.stdout.readline()):
            raise RuntimeError("the disk could not be mounted")
        enter = ["nsenter", f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials"]
        yield Disk(Path(f"/proc/{holder.pid}/root{folder.path}"), enter)


@contextmanager
def on_a_small_disk(folder: Folder, *flags: str) -> Iterator[tuple[Server, Disk]]:
    with small_disk(folder) as disk, folder.serve(*flags, wrapper=disk.wrapper) as server:
        yield server, disk
