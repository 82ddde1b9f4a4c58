"""The clients. Each fetches a URL and gives the statements that it read."""

import subprocess
from collections.abc import Callable
from functools import partial
from urllib.request import Request, urlopen

from pyRdfa import pyRdfa
from pyRdfa.options import Options
from rdflib import Dataset, Graph, URIRef

from comparison import Triple
from loopback import TIMEOUT

ARIA_ROLE = URIRef("http://www.w3.org/1999/xhtml/vocab#role")
RDFLIB_SYNTAXES = {
    "text/turtle": "turtle",
    "application/ld+json": "json-ld",
    "application/n-triples": "nt",
    "application/rdf+xml": "xml",
    "application/n-quads": "nquads",
    "application/trig": "trig",
}
RAPPER_SYNTAXES = ["turtle", "ntriples", "rdfxml", "nquads", "trig", "guess"]


def read_with_rdflib(media_type: str, url: str) -> set[Triple]:
    with urlopen(Request(url, headers={"Accept": media_type})) as response:
        if response.headers.get_content_type() != media_type:
            raise ValueError(f"the answer is {response.headers['Content-Type']}")
        return _parse(response.read(), RDFLIB_SYNTAXES[media_type], url)


def read_with_rdflib_defaults(url: str) -> set[Triple]:
    """Leaves the Accept header and the choice of parser to rdflib."""
    dataset = Dataset()
    dataset.parse(url)
    return _triples(dataset)


def read_with_rapper(syntax: str, url: str) -> set[Triple]:
    """rapper sends the Accept header that belongs to its parser."""
    command = ["rapper", "--quiet", "--input", syntax, "--output", "nquads", url]
    result = subprocess.run(command, capture_output=True, timeout=TIMEOUT, check=False)
    if result.returncode != 0:
        raise ValueError(result.stderr.decode(errors="replace")[:300])
    return _parse(result.stdout, "nquads", url)


def read_with_pyrdfa(url: str) -> set[Triple]:
    # Embedded RDF would hide statements that the RDFa lacks.
    processor = pyRdfa(Options(embedded_rdf=False, vocab_expansion=False))
    graph: Graph = processor.graph_from_source(url)
    return {triple for triple in graph if triple[1] != ARIA_ROLE}


def _parse(content: bytes, syntax: str, base: str) -> set[Triple]:
    dataset = Dataset()
    dataset.parse(data=content, format=syntax, publicID=base)
    return _triples(dataset)


def _triples(dataset: Dataset) -> set[Triple]:
    return {(subject, predicate, term) for subject, predicate, term, _ in dataset.quads()}


READERS: dict[str, Callable[[str], set[Triple]]] = {
    **{f"rdflib, {name}": partial(read_with_rdflib, name) for name in RDFLIB_SYNTAXES},
    "rdflib, its own Accept": read_with_rdflib_defaults,
    **{f"rapper, {name}": partial(read_with_rapper, name) for name in RAPPER_SYNTAXES},
    "pyRdfa3": read_with_pyrdfa,
}
