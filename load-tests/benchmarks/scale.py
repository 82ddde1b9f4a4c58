"""Ten times the data, and the same data in very many graphs: each beside Lodeway itself."""

import json
import random
import shutil
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from harness import dataset, lodeway, process, rates
from harness.bench import Bench
from harness.client import Client
from harness.console import progress, require_same
from harness.rates import Workload
from harness.report import Comparison, Figure, Series, Unit

PROGRAMS = ["taskset", "wrk"]
TURTLE = "text/turtle"
TRIPLES_A_GRAPH = 40
MOST_TARGETS = 500_000
# The search index is no part of a description, and takes minutes at this size.
UNCACHED = ["--cache-mb", "0", "--role", "resolver"]


def measure(bench: Bench) -> Iterator[Figure]:
    yield from _ten_times(bench)
    yield from _many_graphs(bench)


def _load(bench: Bench, data: Path) -> tuple[Path, process.Outcome]:
    store = bench.new_folder()
    dataset.level_the_page_cache(data)
    outcome = process.run([bench.lodeway, "load", data, "--data", store, "--json"])
    progress(
        f"{data.name}: loaded in {outcome.seconds:.1f} s and {outcome.peak_bytes / 1e6:,.0f} MB"
    )
    return store, outcome


def _ten_times(bench: Bench) -> Iterator[Figure]:
    tenth, served = bench.scale.loaded_entities, bench.scale.served_entities
    entities = 10 * tenth
    small, large = Series("a tenth of it"), Series("Lodeway")
    peak = Series("Lodeway")
    for left in reversed(range(bench.scale.load_rounds)):
        folder, outcome = _load(bench, dataset.generate(tenth))
        small.values.append(outcome.seconds)
        shutil.rmtree(folder)
        store, outcome = _load(bench, dataset.generate(entities))
        large.values.append(outcome.seconds)
        peak.values.append(outcome.peak_bytes / 1e6)
        if left:
            shutil.rmtree(store)
    yield Comparison(f"Load {entities:,} entities", Unit.SECONDS, large, small, 12)
    yield Comparison(
        "Peak memory of that load", Unit.MEGABYTES, peak, Series("the limit", [3000]), 1
    )

    ours, peer = _rates(
        bench,
        ("Lodeway", store, entities),
        (f"{served:,} entities", lodeway.prepare(bench, dataset.generate(served)), served),
    )
    yield Comparison(f"Uncached descriptions of {entities:,} entities", Unit.RATE, ours, peer, 0.5)
    shutil.rmtree(store)


def _many_graphs(bench: Bench) -> Iterator[Figure]:
    graphs, triples, quads = bench.scale.graphs, bench.scratch / "one.nt", bench.scratch / "many.nq"
    source = dataset.generate(10 * bench.scale.loaded_entities)
    with source.open("rb") as lines, triples.open("wb") as one, quads.open("wb") as many:
        for number in range(graphs):
            part = b"".join(islice(lines, TRIPLES_A_GRAPH))
            one.write(part)
            many.write(part.replace(b" .\n", f" <{dataset.SITE}/graph/{number}> .\n".encode()))
    # The last entity may be cut short. A blank node is named after its entity.
    entities = int(part.splitlines()[-1].split()[0].rpartition(b"/e")[2].strip(b"_:b>"))
    (in_many, outcome), (in_one, _) = _load(bench, quads), _load(bench, triples)
    listed = process.run([bench.lodeway, "graphs", "--data", in_many, "--json"]).output
    require_same("the number of graphs", len(json.loads(listed)["graphs"]), graphs)

    ours, peer = _rates(bench, ("Lodeway", in_many, entities), ("one graph", in_one, entities))
    work = f"{graphs:,} graphs of {TRIPLES_A_GRAPH} triples"
    yield Figure(f"Load {work}", Unit.SECONDS, Series("Lodeway", [outcome.seconds]))
    yield Comparison(f"Uncached descriptions from {work}", Unit.RATE, ours, peer, 0.5)


def _rates(bench: Bench, ours: tuple[str, Path, int], peer: tuple[str, Path, int]) -> list[Series]:
    """Each is a name, a store and its number of entities."""
    with (
        lodeway.on_one_core(bench, ours[1], *UNCACHED, wait=lodeway.wait_until_ready) as first,
        lodeway.on_one_core(bench, peer[1], *UNCACHED, wait=lodeway.wait_until_ready) as second,
    ):
        workloads = []
        for (name, _, entities), server in (ours, first), (peer, second):
            numbers = random.Random(1).sample(range(entities), min(entities, MOST_TARGETS))
            paths = [f"/id/e{number}" for number in numbers]
            seconds = bench.scale.round_seconds
            workloads.append(Workload(name, server, paths, TURTLE, warm_seconds=seconds))
        if ours[2] == peer[2]:
            for path in paths[:50]:
                require_same(path, *(Client(one.port, TURTLE).get(path) for one in (first, second)))
        return rates.measure(bench, *workloads)
