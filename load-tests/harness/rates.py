"""Request rates, measured with wrk."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from harness import process
from harness.bench import Bench
from harness.client import HOST, Client
from harness.console import BenchmarkError, progress
from harness.paths import HARNESS
from harness.report import Series
from harness.server import Server, client_core

CONNECTIONS = 32


@dataclass(frozen=True)
class Workload:
    name: str
    server: Server
    targets: Sequence[str]
    accept: str


def measure(bench: Bench, *workloads: Workload) -> list[Series]:
    """Warms each workload, then runs them in turns so that noise falls on all alike."""
    for workload in workloads:
        _warm(workload)
    series = [Series(workload.name) for workload in workloads]
    turns = list(zip(workloads, series, strict=True))
    for seed in range(1, bench.scale.rate_rounds + 1):
        for workload, figures in turns:
            rate, busy = _run_round(bench, workload, seed)
            progress(f"{workload.name}: {rate:,.0f} requests a second, {busy:.0%} busy")
            figures.values.append(rate)
            figures.busy.append(busy)
        turns.reverse()
    return series


def _warm(workload: Workload) -> None:
    """Asks for every target once. This also rules out redirects, which wrk counts as success."""
    progress(f"{workload.name}: warming")
    for _ in Client(workload.server.port, workload.accept).get_each(workload.targets):
        pass


def _run_round(bench: Bench, workload: Workload, seed: int) -> tuple[float, float]:
    """Gives the requests a second, and the share of its core that the server used."""
    targets = bench.scratch / "targets"
    targets.write_text("\n".join(workload.targets))
    server, duration = workload.server, bench.scale.round_seconds
    command = ["wrk", "--threads=1", f"--connections={CONNECTIONS}", f"--duration={duration}"]
    command += [f"--script={HARNESS / 'random_requests.lua'}", f"http://{HOST}:{server.port}"]
    command += ["--", str(targets), workload.accept, str(seed)]

    cpu_before = server.cpu_seconds()
    output = process.run(command, timeout=duration + 60, core=client_core()).output
    server.require_running()
    cpu = server.cpu_seconds() - cpu_before

    summary = json.loads(output.splitlines()[-1])
    if summary["status_errors"] or summary["socket_errors"] or not summary["requests"]:
        raise BenchmarkError(f"{workload.name} failed under load:\n{output}")
    seconds = summary["microseconds"] / 1e6
    return summary["requests"] / seconds, cpu / seconds
