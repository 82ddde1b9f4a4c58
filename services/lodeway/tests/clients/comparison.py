"""Graph isomorphism, with literals compared as they are written."""

from collections.abc import Iterable

import pyoxigraph as ox
from rdflib import BNode, Literal
from rdflib.term import Node

Triple = tuple[Node, Node, Node]


def difference(expected: Iterable[Triple], actual: Iterable[Triple]) -> str | None:
    """Says how two graphs differ, or gives None if they are isomorphic."""
    wanted, got = _canonical(expected), _canonical(actual)
    if wanted == got:
        return None
    lines = [f"expected {len(wanted)} statements, got {len(got)}"]
    lines += [f"missing {line}" for line in sorted(wanted - got)[:3]]
    lines += [f"unexpected {line}" for line in sorted(got - wanted)[:3]]
    return "\n    ".join(lines)


def _canonical(triples: Iterable[Triple]) -> set[str]:
    """rdflib's own test of isomorphism takes minutes on the wine ontology."""
    dataset = ox.Dataset(ox.Quad(_node(s), ox.NamedNode(str(p)), _term(o)) for s, p, o in triples)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, dataset))


def _node(node: Node) -> ox.NamedNode | ox.BlankNode:
    return ox.BlankNode(str(node)) if isinstance(node, BNode) else ox.NamedNode(str(node))


def _term(term: Node) -> ox.NamedNode | ox.BlankNode | ox.Literal:
    if not isinstance(term, Literal):
        return _node(term)
    if term.datatype:
        return ox.Literal(str(term), datatype=ox.NamedNode(str(term.datatype)))
    return ox.Literal(str(term), language=term.language)
