"""Graph isomorphism, with literals compared as they are written."""

from collections.abc import Iterable

from rdflib import XSD, BNode, Graph, Literal
from rdflib.compare import isomorphic
from rdflib.term import Node

Triple = tuple[Node, Node, Node]


def difference(expected: Iterable[Triple], actual: Iterable[Triple]) -> str | None:
    """Says how two graphs differ, or gives None if they are isomorphic."""
    wanted, got = _graph(expected), _graph(actual)
    if isomorphic(wanted, got):
        return None
    lines = [f"expected {len(wanted)} statements, got {len(got)}"]
    lines += [f"missing {line}" for line in sorted(_outline(wanted) - _outline(got))[:3]]
    lines += [f"unexpected {line}" for line in sorted(_outline(got) - _outline(wanted))[:3]]
    return "\n    ".join(lines)


def _graph(triples: Iterable[Triple]) -> Graph:
    graph = Graph(bind_namespaces="none")
    for subject, predicate, term in triples:
        graph.add((subject, predicate, _spell_alike(term)))
    return graph


def _spell_alike(term: Node) -> Node:
    """RDF ignores the case of a language tag, and whether xsd:string is spelt out."""
    if isinstance(term, Literal) and term.language:
        return Literal(str(term), lang=term.language.lower())
    if isinstance(term, Literal) and term.datatype == XSD.string:
        return Literal(str(term))
    return term


def _outline(graph: Graph) -> set[str]:
    return {" ".join("[]" if isinstance(t, BNode) else repr(t) for t in triple) for triple in graph}
