"""Documents that nest, or that stand for far more than their size."""

import bz2
import gzip
import json
import lzma
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path

from tally import Check

from .capped import Request, Server, check_command

TURTLE, TRIG = "text/turtle", "application/trig"
XML, JSON_LD, HTML = "application/rdf+xml", "application/ld+json", "text/html"


def _zstd(content: bytes, window_log: int = 17) -> bytes:
    """A frame with a block for each run of one byte, since Python has no zstd."""
    frame = b"\x28\xb5\x2f\xfd\x00" + bytes([window_log - 10 << 3])
    for byte, run in groupby(content):
        length = len(list(run))
        for start in range(0, length, 1 << 17):
            header = min(length - start, 1 << 17) << 3 | 0b010
            frame += header.to_bytes(3, "little") + bytes([byte])
    return frame + b"\x01\x00\x00"


COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "zstd": _zstd,
    "xz": lambda content: lzma.compress(content, preset=1),
}


def put(content: str | bytes, media_type: str = TURTLE) -> Request:
    body = content.encode() if isinstance(content, str) else content
    return Request("PUT", "/-/graphs?graph=urn:x", body, media_type)


def nest(opening: str, core: str, closing: str, depth: int) -> str:
    return opening * depth + core + closing * depth


def _rdf_xml(content: str, entities: str = "") -> str:
    namespaces = 'xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="x:"'
    return f"<!DOCTYPE r:RDF [{entities}]><r:RDF {namespaces}>{content}</r:RDF>"


def _nested(depth: int) -> Iterator[tuple[str, Request]]:
    """Documents that nest that deep, and at most three levels more."""
    brackets = f"<a> <p> {nest('[ <p> ', '1', ']', depth)} ."
    yield "Turtle's brackets", put(brackets)
    yield "Turtle's lists", put(f"<a> <p> {nest('(', '1', ')', depth)} .")
    yield "TriG", put(f"{{ {brackets} }}", TRIG)
    resources = nest("<p r:parseType='Resource'>", "", "</p>", depth)
    yield "RDF/XML", put(_rdf_xml(f"<C>{resources}</C>"), XML)
    literal = f"<C><p r:parseType='Literal'>{nest('<b>', '', '</b>', depth)}</p></C>"
    yield "an XML literal", put(_rdf_xml(literal), XML)
    objects = nest('{"x:p": ', "1", "}", depth)
    yield "JSON-LD's objects", put(objects, JSON_LD)
    arrays = f'{{"x:p": {nest("[", "1", "]", depth)}}}'
    yield "JSON-LD's arrays", put(arrays, JSON_LD)
    elements = nest("<div property='x:p' typeof=''>", "", "</div>", depth)
    yield "HTML", put(f"<!DOCTYPE html><body>{elements}", HTML)
    xhtml = f"<html xmlns='http://www.w3.org/1999/xhtml'><body>{elements}</body></html>"
    yield "XHTML", put(xhtml, "application/xhtml+xml")
    script = f"<!DOCTYPE html><script type='{JSON_LD}'>{arrays}</script>"
    yield "a script in HTML", put(script, HTML)


def check_nesting(server: Server) -> Iterator[Check]:
    yield server.check("a first document", put("<a> <p> 1 ."), 201)
    for name, request in _nested(1_021):
        yield server.check(f"{name} within the limit", request, 204)
    for depth in [1_025, 50_000]:
        for name, request in _nested(depth):
            yield server.check(f"{name}, {depth} deep", request, 413, "limit of 1024")


def _tower(ground: str, floors: int, width: int) -> str:
    above = (f"<!ENTITY e{n} '{f'&e{n + 1};' * width}'>" for n in range(floors))
    return "".join(above) + f"<!ENTITY e{floors} '{ground}'>"


def check_expansion(server: Server) -> Iterator[Check]:
    for name, content, entities in [
        ("entities that multiply", "<C><p>&e0;</p></C>", _tower("ha" * 100, 12, 10)),
        ("those in an attribute", "<C p='&e0;'/>", _tower("ha" * 100, 12, 10)),
        ("a long entity used often", "<C p='&e0;'/>" * 10_000, _tower("a" * 100_000, 0, 0)),
        ("entities 33 deep", "<C p='&e0;'/>", _tower("a", 32, 1)),
        ("an entity that holds itself", "<C p='&e0;'/>", "<!ENTITY e0 '&e0;'>"),
    ]:
        yield server.check(name, put(_rdf_xml(content, entities), XML), 413, "entity expansion")

    def attributes(count: int) -> str:
        return " ".join(f"xml:a{n}=''" for n in range(count))

    keys = {"@context": {f"t{n}": None for n in range(100_001)}}
    reopened = "".join(f"<b id={n}>" for n in range(900)) + "</p>" + "<p>a</p>" * 10_000
    for name, request, words in [
        ("XML's attributes", put(_rdf_xml(f"<C {attributes(10_001)}/>"), XML), "10000 attributes"),
        ("HTML's attributes", put(f"<!DOCTYPE html><p {attributes(1_025)}>", HTML), "1024"),
        ("HTML's repairs", put(f"<!DOCTYPE html><p>{reopened}", HTML), "repair"),
        ("a context's keys", put(json.dumps(keys), JSON_LD), "100000 keys"),
    ]:
        yield server.check(name, request, 413, words)

    long, many = "x:" + "a" * 100_000 + "/", [f"p:{n}" for n in range(30_000)]
    chain = {f"t{n + 1}": f"t{n}:{'a' * 50}/" for n in range(10_000)}
    for name, node in [
        ("a long prefix", {"@context": {"p": long}, "@type": many}),
        ("a long subject", {"@id": long, "x:p": many}),
        ("a long key", {long: many}),
        ("a chain of prefixes", {"@context": {"t0": "x:/", **chain}, "t1": 1}),
    ]:
        request = put(json.dumps(node), JSON_LD)
        yield server.check(f"{name} in JSON-LD", request, 413, "abbreviations")
    turtle = f"@prefix p: <{long}> . p:s p:p {', '.join(many)} ."
    yield server.check("a long prefix in Turtle", put(turtle), 413, "abbreviations")


def check_commands(binary: Path) -> Iterator[Check]:
    def check(name: str, arguments: str, given: bytes, words: str) -> Check:
        return check_command(binary, name, arguments.split(), given, 1, words)

    comment = b"#" * (1 << 20) + b"\n"
    for name, compress in COMPRESSORS.items():
        bomb = compress(comment) * 4096
        yield check(f"a {name} bomb", "load - --graph urn:x --format nt", bomb, "compression ratio")
    skipped = gzip.compress(b"\x50\x2a\x4d\x18\xff\xff\xff\xff") + gzip.compress(comment) * 4095
    yield check("a bomb between two layers", "convert - --to nq", skipped, "compression ratio")
    yield check("a window of 2 GiB", "convert - --to nq", _zstd(b"#", 31), "too much memory")
    convert = ["convert", "-", "--to", "nq"]
    layered = gzip.compress(gzip.compress(gzip.compress(b"<x:a> <x:p> <x:b> .")))
    yield check_command(binary, "three layers", convert, layered, 0)
    yield check("four layers", "convert - --to nq", gzip.compress(layered), "not RDF")
    tokens = b'{"x:p": [' + b"1," * (1 << 25) + b"1]}"
    # A debug build takes half a minute to count that far.
    yield check_command(binary, "a node's tokens", convert, tokens, 1, "33554432", seconds=300)
    for name, request in _nested(50_000):
        yield check(
            f"converting {name}", "convert - --to nq --base-iri x:/", request.body, "limit of 1024"
        )
    table = "import - --table t --base https://data.example/ --separator ,"
    yield check("a row's cells", table, b"a," * 65_536 + b"a\n", "65536 cells")
    yield check("a row's bytes", table, b"a,b\n" + b"a" * (65 << 20), "67108864 bytes")
    deep = f"ASK {nest('{', '', '}', 50_000)}".encode()
    yield check("a deep query", "query --file -", deep, "limit of 128")
