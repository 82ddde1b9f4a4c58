"""The benchmarks. To add one, write a module that fits `Benchmark` and name it below."""

from collections.abc import Iterator
from typing import Protocol

from benchmarks import descriptions, harvest, load, lookups, sparql
from harness.bench import Bench
from harness.report import Comparison


class Benchmark(Protocol):
    PROGRAMS: list[str]
    """The system's programs that it runs, looked for before anything is built."""

    def measure(self, bench: Bench) -> Iterator[Comparison]: ...


BENCHMARKS: dict[str, Benchmark] = {
    "load": load,
    "descriptions": descriptions,
    "lookups": lookups,
    "harvest": harvest,
    "sparql": sparql,
}
