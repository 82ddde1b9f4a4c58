"""Descriptions and pages with more than they can show."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from loopback import HOST
from tally import Check

from .capped import Server, capped, check_command
from .data import BASE, PREFIXES, get, listed, store
from .requests import MIB

HTML = "text/html"


def check_languages(server: Server) -> Iterator[Check]:
    store(server, ":a rdfs:label 'apple'@en, 'omena'@fi .")
    for before, label in [(19, "omena"), (20, "apple")]:
        request = get("/-/label", iri=f"{BASE}a", lang=listed("x-{}", range(before)) + ",fi")
        yield server.check(f"a language after {before} others", request, 200, label)


def check_sizes(server: Server) -> Iterator[Check]:
    store(server, f":a :p {listed('{}', range(25_007))} .")
    yield server.check("a page of 25,007", get("/x/a", HTML), 200, "leaves out 7 statements")

    store(server, *(f":a :p '{n} {'a' * MIB}' ." for n in range(8)))
    editor = get("/sparql", HTML, query=f"{PREFIXES} SELECT ?o {{ :a :p ?o }}")
    yield server.check("results of 8 MiB in the editor", editor, 200, "The first 3 results")

    room = 2_047 - len(f"http://{HOST}/x/")
    store(server, f":{'a' * room} :p 1 . :{'b' * (room + 1)} :p 1 .")
    urls = re.findall("<loc>([^<]*/x/[^<]*)", server.ask(get("/-/sitemap.xml", part=0)).text)
    yield server.same("URLs of 2,047 and 2,048 bytes", [len(url) for url in urls], [2_047])


def check_sorting(server: Server) -> Iterator[Check]:
    for items, is_sorted in [(10_000, True), (10_001, False)]:
        # The multiplier scatters the names over the order in which they are stored.
        names = (f":n{n} :p :a ; rdfs:label 'item{n * 7_919 % items:05}' ." for n in range(items))
        store(server, *names)
        page = server.ask(get("/-/links", HTML, iri=f"{BASE}a", property=f"{BASE}p")).text
        shown = [int(number) for number in re.findall(r">item(\d+)<", page)]
        found = len(shown), shown == list(range(120))
        yield server.same(f"a list of {items}", found, (120, is_sorted))


def check_context(binary: Path) -> Iterator[Check]:
    with tempfile.TemporaryDirectory() as folder:
        context = Path(folder, "context.json")
        context.write_text(f'{{"@context": {{"ours": "{BASE}p"}}}}')
        with capped(binary, "--jsonld-context", str(context)) as server:
            for name, objects, is_ours in [
                ("2,000 statements", listed("{}", range(2_000)), True),
                ("2,001 statements", listed("{}", range(2_001)), False),
                ("under 1 MiB", f"'{'a' * (MIB - 4_096)}'", True),
                ("over 1 MiB", f"'{'a' * MIB}'", False),
            ]:
                store(server, f":a :p {objects} .")
                found = "ours" in server.json(get("/x/a", "application/ld+json"))
                yield server.same(f"{name} in the publisher's context", found, is_ours)


def check_assets(binary: Path) -> Iterator[Check]:
    with tempfile.TemporaryDirectory() as folder:
        asset = Path(folder, "assets", "large.bin")
        asset.parent.mkdir()
        asset.write_bytes(bytes(16 * MIB))
        with capped(binary, "--templates", folder) as server:
            served = len(server.ask(get("/-/assets/large.bin")).text)
            yield server.same("an asset of 16 MiB", served, 16 * MIB)
        asset.write_bytes(bytes(16 * MIB + 1))
        serve = ["serve", "--listen", f"{HOST}:0", "--templates", folder]
        yield check_command(binary, "a larger one", serve, b"", 1, "limit of 16 MiB")
