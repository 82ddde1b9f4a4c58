"""`/-/label` and `/-/sameas`, beside the cheapest SELECTs that give the same answers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from harness import dataset, lodeway, oxigraph, rates
from harness.bench import Bench
from harness.client import Client
from harness.console import require_same
from harness.rates import Workload
from harness.report import Comparison, Unit
from harness.server import Server, server_core

PROGRAMS = ["taskset", "wrk"]


@dataclass(frozen=True)
class Lookup:
    route: str
    target: Callable[[str], str]
    values: Callable[[Any], list[str]]
    query: Callable[[str], str]


def _label_query(iri: str) -> str:
    return f'SELECT ?l {{ <{iri}> <{dataset.LABEL}> ?l FILTER(LANG(?l) = "en") }} LIMIT 1'


def _same_as_query(iri: str) -> str:
    return f"SELECT ?m {{ <{iri}> (<{dataset.SAME_AS}>|^<{dataset.SAME_AS}>)* ?m }}"


LOOKUPS = [
    Lookup("/-/label", lodeway.label_target, lambda answer: [answer["label"]], _label_query),
    Lookup("/-/sameas", lodeway.same_as_target, lambda answer: answer["members"], _same_as_query),
]


def measure(bench: Bench) -> Iterator[Comparison]:
    data = dataset.generate(bench.scale.served_entities)
    with (
        lodeway.on_one_core(bench, lodeway.prepare(bench, data)) as ours,
        oxigraph.serving(oxigraph.prepare(bench, data), server_core()) as peer,
    ):
        for lookup in LOOKUPS:
            yield _compare(bench, lookup, ours, peer)


def _compare(bench: Bench, lookup: Lookup, ours: Server, peer: Server) -> Comparison:
    entities = bench.scale.served_entities
    for iri in dataset.sample(entities):
        values = lookup.values(Client(ours.port).get_json(lookup.target(iri)))
        require_same(iri, sorted(values), sorted(oxigraph.select(peer, lookup.query(iri))))
    iris = dataset.iris(entities)
    queries = [oxigraph.query_target(lookup.query(iri)) for iri in iris]
    our_rates, peer_rates = rates.measure(
        bench,
        Workload("Lodeway", ours, [lookup.target(iri) for iri in iris], "application/json"),
        Workload("Oxigraph's SELECT", peer, queries, oxigraph.RESULTS),
    )
    return Comparison(f"`{lookup.route}`", Unit.RATE, our_rates, peer_rates, 8)
