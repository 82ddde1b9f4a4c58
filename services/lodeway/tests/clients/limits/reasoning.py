"""Ontologies from which too much follows."""

from collections.abc import Iterator

from tally import Check

from .capped import Server
from .data import count, get, listed, store


def check_memory(server: Server) -> Iterator[Check]:
    """The server has `--reasoning-memory-mb 4`."""
    for links, status, words in [(20_000, 503, "4 MB"), (100, 200, "n100")]:
        chain = (f":n{n} :p :n{n + 1} ." for n in range(links))
        store(server, ":p a owl:TransitiveProperty .", *chain)
        request = get("/x/n0", entailment="owl")
        yield server.check(f"a transitive chain of {links}", request, status, words)


def check_keys(server: Server) -> Iterator[Check]:
    def matched(keys: int, value: int) -> int:
        """Whether `:one`, with one value for each property, is found to be `:many`, with two."""
        properties = [f":p{key}" for key in range(keys)]
        store(
            server,
            f":C owl:hasKey ({' '.join(properties)}) . :one a :C . :many a :C .",
            *(f":many {name} 0, 1 ." for name in properties),
            *(f":one {name} {value} ." for name in properties),
        )
        return count(server, ":one owl:sameAs :many", entailment="owl")

    # Which combinations come first is up to the index, so each value is tried.
    for name, keys, expected in [("4,096", 12, [1, 1]), ("16 million", 24, [0, 1])]:
        found = sorted(matched(keys, value) for value in range(2))
        yield server.same(f"{name} combinations for a key", found, expected)


def check_schema(server: Server) -> Iterator[Check]:
    store(server, *(f":bag rdf:_{n} {n} ." for n in range(1, 10_002)))
    members = count(server, ":bag rdfs:member ?member", entailment="rdfs")
    yield server.same("a container of 10,001", members, 10_000)

    towers = (
        f":{side}{n + 1} owl:onProperty :p ; owl:someValuesFrom :{side}{n} ."
        for side in "ab"
        for n in range(200)
    )
    store(server, ":a0 rdfs:subClassOf :b0 .", *towers)
    ordered = [count(server, f":a{n} rdfs:subClassOf :b{n}", entailment="owl") for n in (16, 17)]
    yield server.same("restrictions 16 and 17 deep", ordered, [1, 0])


def check_explanations(server: Server) -> Iterator[Check]:
    store(server, f":a a :C . :C rdfs:subClassOf {listed(':D{}', range(310))} .")
    page = server.ask(get("/x/a", "text/html", entailment="rdfs")).text
    marks = page.count('class="inferred"'), page.count("inferred: why?")
    yield server.same("310 inferences on a page", marks, (310, 300))
