"""What the scenarios write."""

import base64
import random
from pathlib import Path

EXAMPLE = Path(__file__).resolve().parents[5] / "docs" / "example"
STORES = Path(__file__).resolve().parents[2] / "stores"
BASE = "https://lighthouses.example/"
LABEL = "http://www.w3.org/2000/01/rdf-schema#label"
COUNTER_GRAPH = "urn:graph:counter"
COUNTER_AT_ZERO = f"<{BASE}counter> <urn:value> 0 ."
TICKETS = "SELECT ?writer ?ticket { ?writer <urn:took> ?ticket }"


def labelled(name: str, label: str) -> str:
    return f'<{BASE}{name}> <{LABEL}> "{label}" .\n'


def noise(name: str, kilobytes: float, statements: int = 20) -> str:
    """N-Triples that take that much room even when compressed."""
    source, size = random.Random(name), int(kilobytes * 1024 / statements)
    values = (base64.b64encode(source.randbytes(size)).decode() for _ in range(statements))
    return "".join(
        f'<{BASE}{name}> <urn:noise> "{number} {value}" .\n' for number, value in enumerate(values)
    )


def increment(writer: str, also: str = "") -> str:
    """Adds one to the counter, and records in another graph that the writer took that number."""
    return f"""
        DELETE {{ GRAPH <{COUNTER_GRAPH}> {{ ?counter <urn:value> ?old }} }}
        INSERT {{
            GRAPH <{COUNTER_GRAPH}> {{ ?counter <urn:value> ?new }}
            GRAPH <urn:graph:tickets> {{ <{writer}> <urn:took> ?new }}
        }}
        WHERE {{
            GRAPH <{COUNTER_GRAPH}> {{ ?counter <urn:value> ?old }}
            {also}
            BIND(?old + 1 AS ?new)
        }}"""
