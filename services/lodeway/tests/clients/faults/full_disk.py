"""A write that finds no room fails cleanly, reads go on, and writes resume when there is room."""

import resource
import shutil
from collections.abc import Callable, Iterator

from faults.disk import MEBIBYTE, on_a_small_disk, small_disk
from faults.store import Folder, Server
from tally import Check, among, same

LARGE = 40_000
# Too few triples for an index file, and too many bytes for sled to keep in its log.
WIDE_TRIPLES, WIDE_BITS = 1_000, 24_000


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


def opening_with_no_free_byte(folder: Folder) -> Iterator[Check]:
    """The server has an index to rebuild and a base to choose, and can store neither."""
    name = "a start on a full disk"
    with small_disk(folder) as disk:
        with folder.serve(wrapper=disk.wrapper) as server:
            yield same(f"{name}: the data", server.put("a", 1, LARGE)[0], 201)
        shutil.rmtree(disk.path / "index")
        disk.fill()
        yield same(f"{name}: the free bytes", shutil.disk_usage(disk.path).free, 0)

        with folder.serve(wrapper=disk.wrapper, base=None) as server:
            yield same(f"{name}: the state", dict(server.census()), {("urn:a", "a"): [(1, LARGE)]})
            for path in "/-/ready", "/a/0":
                yield same(f"{name}: {path}", server.ask("GET", path)[0], 200)
            yield same(f"{name}: a write", server.put("a", 2, 1)[0], 507)
            disk.free()
            yield same(f"{name}: a write with room", server.put("a", 2, 1)[0], 204)
            others = "".join(f"<http://other.example/{n}> <urn:p> 1 ." for n in range(9)).encode()
            status, _ = server.ask("PUT", "/-/graphs?graph=urn:others", others)
            yield same(f"{name}: more data under another base", status, 201)

        with folder.serve(wrapper=disk.wrapper, base=None) as server:
            yield same(f"{name}: the base after a restart", server.ask("GET", "/a/0")[0], 200)


def with_no_room_for_a_blob(folder: Folder) -> Iterator[Check]:
    """sled keeps a large page in a file of its own. With no files left, only that write fails."""
    with small_disk(folder) as disk:
        with folder.serve(wrapper=disk.wrapper) as server:
            server.put("a", 1, 5)
            for version, name, fill in (
                (2, "a blob with no file", disk.use_up_files),
                (3, "a blob with no byte", disk.fill),
            ):
                before = server.census()
                fill()
                for attempt in "the refusal", "the second refusal":
                    status, text = server.put("a", version, WIDE_TRIPLES, WIDE_BITS)
                    yield same(f"{name}: {attempt}", (status, "disk is full" in text), (507, True))
                yield same(f"{name}: the state", server.census(), before)
                disk.free()
                status, _ = server.put("a", version, WIDE_TRIPLES, WIDE_BITS)
                yield same(f"{name}: a write with room", status, 204)
                yield same(f"{name}: a blob", any(disk.path.glob("record/*/blobs/*")), True)
                yield same(f"{name}: the check", server.ask("POST", "/-/check")[0], 200)
        with folder.serve(wrapper=disk.wrapper) as server:
            expected = {("urn:a", "a"): [(3, WIDE_TRIPLES)]}
            yield same("the blobs after a restart", dict(server.census()), expected)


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
