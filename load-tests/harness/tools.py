"""Finds, builds or installs the programs that are run."""

import functools
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from harness import process
from harness.console import BenchmarkError, progress
from harness.paths import CACHE, ROOT

OXIGRAPH_VERSION = "0.5.13"
DEBIAN_PACKAGES = {"nginx": "nginx-light", "taskset": "util-linux", "wrk": "wrk"}


def find(program: str) -> Path:
    # Debian keeps nginx outside an ordinary user's PATH.
    found = shutil.which(program) or shutil.which(program, path="/usr/sbin")
    if found is None:
        raise BenchmarkError(f"{program} is missing: apt-get install {DEBIAN_PACKAGES[program]}")
    return Path(found)


def require(programs: Iterable[str]) -> None:
    for program in programs:
        find(program)


def lodeway(given: Path | None) -> Path:
    """The given binary, or else a fresh release build."""
    if given is not None:
        if not (given.is_file() and os.access(given, os.X_OK)):
            raise BenchmarkError(f"{given} is not a program")
        return given.resolve()
    if shutil.which("cargo") is None:
        raise BenchmarkError("cargo is missing: install Rust, or pass --binary")
    command = ["cargo", "build", "--release", "--locked", "--bin", "lodeway"]
    command.append("--message-format=json-render-diagnostics")
    build = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=False)
    if build.returncode != 0:
        raise BenchmarkError("the release build failed")
    messages = map(json.loads, build.stdout.splitlines())
    return next(Path(message["executable"]) for message in messages if message.get("executable"))


@functools.cache
def oxigraph() -> Path:
    venv = CACHE / f"oxigraph-{OXIGRAPH_VERSION}"
    binary = venv / "bin" / "oxigraph"
    if not binary.exists():
        progress(f"installing Oxigraph {OXIGRAPH_VERSION}")
        process.run([sys.executable, "-m", "venv", venv])
        process.run([venv / "bin" / "pip", "install", f"oxigraph=={OXIGRAPH_VERSION}"])
    return binary
