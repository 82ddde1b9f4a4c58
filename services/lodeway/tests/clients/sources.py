"""The descriptions that the source files call for, worked out without Lodeway."""

import gzip
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from rdflib import BNode, Graph, URIRef
from rdflib.term import Node

from comparison import Triple

SYNTAXES = {".rdf": "xml", ".ttl": "turtle"}
NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|\\^`]|%(?![0-9A-Fa-f]{2})')


class Sources:
    def __init__(self, folder: Path) -> None:
        paths = sorted(path for path in folder.rglob("*") if path.is_file())
        names = [path.relative_to(folder).as_posix() for path in paths]
        self.files = {name: _read(folder, name) for name in names}
        self._about: defaultdict[Node, set[Triple]] = defaultdict(set)
        self._members: defaultdict[str, set[Node]] = defaultdict(set)
        objects = set()
        for triples in self.files.values():
            for triple in triples:
                self._about[triple[0]].add(triple)
                objects.add(triple[2])
        for subject in list(self._about):
            if isinstance(subject, URIRef):
                self._members[str(subject).partition("#")[0]].add(subject)
        for subject in list(self._about):
            if isinstance(subject, BNode) and subject not in objects:
                self._attach(subject)

    def documents_under(self, base: str) -> list[str]:
        return sorted(document for document in self._members if document.startswith(base))

    def describe(self, document: str) -> set[Triple]:
        return self._with_blank_nodes(self._members[document])

    def _attach(self, root: BNode) -> None:
        """Gives an unattached blank node to the hash documents whose fragments it leads to."""
        for _, _, term in self._with_blank_nodes([root]):
            if isinstance(term, URIRef) and "#" in term:
                self._members[str(term).partition("#")[0]].add(root)

    def _with_blank_nodes(self, subjects: Iterable[Node]) -> set[Triple]:
        triples: set[Triple] = set()
        pending = list(subjects)
        while pending:
            found = self._about[pending.pop()] - triples
            triples |= found
            pending.extend(term for _, _, term in found if isinstance(term, BNode))
        return triples


def _read(folder: Path, name: str) -> set[Triple]:
    """A file's statements, less those with an invalid IRI: rdflib keeps what Lodeway must skip."""
    content = (folder / name).read_bytes()
    if name.endswith(".gz"):
        content = gzip.decompress(content)
    syntax = SYNTAXES[Path(name.removesuffix(".gz")).suffix]
    graph = Graph(store="SimpleMemory", bind_namespaces="none")
    graph.parse(data=content, format=syntax, publicID=f"http://lodeway.invalid/{name}")
    return {triple for triple in graph if not any(map(_is_invalid_iri, triple))}


def _is_invalid_iri(term: Node) -> bool:
    return isinstance(term, URIRef) and NOT_IN_IRI.search(term) is not None
