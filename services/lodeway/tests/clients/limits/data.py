"""The data that a case needs, and questions about it."""

from collections.abc import Iterable
from urllib.parse import urlencode

from .capped import Request, Server
from .documents import put

BASE = "https://lighthouses.example/x/"
PREFIXES = f"""PREFIX : <{BASE}>
    PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    PREFIX owl: <http://www.w3.org/2002/07/owl#>
"""


def store(server: Server, *statements: str) -> None:
    """Replaces what the case before has stored. `:a` is then served as `/x/a`."""
    answer = server.ask(put(PREFIXES + "\n".join(statements)))
    if answer.status not in (201, 204):
        raise RuntimeError(server.watch.fault() or f"the data got {answer}")


def listed(template: str, numbers: Iterable[int]) -> str:
    return ", ".join(template.format(number) for number in numbers)


def get(path: str, accept: str = "*/*", /, **parameters: object) -> Request:
    target = f"{path}?{urlencode(parameters)}" if parameters else path
    return Request("GET", target, headers={"Accept": accept})


def count(server: Server, pattern: str, **parameters: object) -> int:
    query = f"{PREFIXES} SELECT (COUNT(*) AS ?n) {{ {pattern} }}"
    results = server.json(get("/sparql", query=query, **parameters))
    return int(results["results"]["bindings"][0]["n"]["value"])
