"""A write that finds no room fails cleanly, reads go on, and writes resume when there is room."""

import resource
from collections.abc import Callable, Iterator

from faults.disk import MEBIBYTE, on_a_small_disk
from faults.store import Folder, Server
from tally import Check, among, same

LARGE = 40_000


def _fail_and_resume(
    name: str, server: Server, fill: Callable[[], None], free: Callable[[], None], triples: int
) -> Iterator[Check]:
    [(stored, count)] = server.census()["urn:a", "a"]
    fill()
    for version in range(stored + 1, stored + 3_000):
        status, text = server.put("a", version, triples)
        if status != 204:
            break
        stored, count = version, triples
    yield same(f"{name}: the refusal", (status, "disk is full" in text), (507, True))
    yield among(f"{name}: the next write", server.put("b", 1, LARGE)[0], [507])
    yield same(f"{name}: the state", dict(server.census()), {("urn:a", "a"): [(stored, count)]})
    yield same(f"{name}: a description", server.ask("GET", "/a/0")[0], 200)
    free()
    yield same(f"{name}: a write with room", server.put("a", stored + 5, 7)[0], 204)
    yield same(f"{name}: the check", server.ask("POST", "/-/check")[0], 200)
    yield same(f"{name}: the new state", dict(server.census()), {("urn:a", "a"): [(stored + 5, 7)]})


def with_a_small_disk(folder: Folder) -> Iterator[Check]:
    with on_a_small_disk(folder) as (server, disk):
        server.put("a", 1, 5)
        yield from _fail_and_resume("a full disk", server, disk.fill, disk.free, 5)
        yield from _fail_and_resume(
            "a filling disk", server, lambda: disk.fill(but_for=35 * MEBIBYTE), disk.free, LARGE
        )


def with_writes_that_fail(folder: Folder) -> Iterator[Check]:
    """As under a quota, the disk shows room and the writes fail all the same, inside sled too."""
    with folder.serve(wrapper=["sh", "-c", 'trap "" XFSZ && exec "$@"', "sh"]) as server:

        def limit(size: int) -> None:
            resource.prlimit(
                server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY)
            )

        def free() -> None:
            limit(resource.RLIM_INFINITY)

        server.put("a", 1, 5)
        yield from _fail_and_resume("a small write", server, lambda: limit(1), free, 5)
        yield from _fail_and_resume("a growing log", server, lambda: limit(MEBIBYTE), free, 2_000)
        before = server.census()
    yield same("the store after a restart", folder.census(), before)
