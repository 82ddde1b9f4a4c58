"""Runs nginx on a folder of Turtle files."""

import resource
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from string import Template

from harness import tools
from harness.bench import Bench
from harness.client import HOST, Client
from harness.console import progress
from harness.paths import HARNESS
from harness.server import Server, free_port, server_core

SPARE_DESCRIPTORS = 256


@contextmanager
def on_one_core(bench: Bench, root: Path, files: int) -> Iterator[Server]:
    port, prefix = free_port(), bench.new_folder()
    template = Template((HARNESS / "nginx.conf").read_text())
    configuration = prefix / "nginx.conf"
    configuration.write_text(
        template.substitute(listen=f"{HOST}:{port}", root=root, file_cache=_file_cache(files))
    )
    command = [tools.find("nginx"), "-e", "stderr", "-p", prefix, "-c", configuration]
    with Server(list(map(str, command)), port, server_core()) as server:
        server.wait_until(lambda: Client(port).get("/ready"))
        yield server


def _file_cache(files: int) -> str:
    """Lets nginx keep every file open, if the limit that it inherits can be raised that far."""
    if not files:
        return "off"
    _, limit = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit))
    if limit >= files + SPARE_DESCRIPTORS:
        return f"max={files + 1} inactive=1h"
    # A cache that mostly misses costs more than none.
    progress(f"warning: only {limit:,} files may be open, so nginx opens one for each request")
    return "off"
