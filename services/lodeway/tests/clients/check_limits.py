"""Sends input past each limit of docs/limits.md, under a cap on memory and time."""

import argparse
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from limits import (
    databases,
    documents,
    exploring,
    fetching,
    pages,
    reasoning,
    requests,
    routes,
    search,
    slow_sources,
    sparql,
    traffic,
)
from limits.capped import Server, capped
from loopback import forbid_other_hosts
from tally import Check, tally

ONE_LONG_QUERY = ["--max-queries", "1", "--query-timeout", "600"]


def _served(
    binary: Path, group: Callable[[Server], Iterator[Check]], flags: list[str]
) -> Iterator[Check]:
    """A peak of memory lasts for its process, so each group has a server of its own."""
    with capped(binary, *flags) as server:
        yield from group(server)


def _check_in_turn(binary: Path) -> Iterator[Check]:
    for group, flags in [
        (requests.check_heads, []),
        (requests.check_bodies, []),
        (requests.check_configured_bodies, ["--max-body-mb", "1"]),
        (traffic.check_shedding, ["--cache-mb", "0", "--max-pending", "1000000"]),
        (documents.check_nesting, []),
        (documents.check_expansion, []),
        (routes.check_structured_bodies, []),
        (routes.check_counts, []),
        (sparql.check_nesting, []),
        (sparql.check_lengths, []),
        (sparql.check_memory, ["--query-memory-mb", "64"]),
        (sparql.check_time, ["--query-timeout", "1"]),
        (sparql.check_queues, ONE_LONG_QUERY),
        (reasoning.check_memory, ["--reasoning-memory-mb", "4"]),
        (reasoning.check_keys, []),
        (reasoning.check_schema, []),
        (reasoning.check_explanations, []),
        (exploring.check_reach, []),
        (exploring.check_time, ["--query-timeout", "1"]),
        (exploring.check_memory, ["--query-memory-mb", "64"]),
        (exploring.check_rankings_at_a_time, ONE_LONG_QUERY),
        (search.check_lengths, []),
        (pages.check_languages, []),
        (pages.check_sizes, []),
        (pages.check_sorting, []),
    ]:
        yield from _served(binary, group, flags)
    yield from documents.check_commands(binary)
    yield from pages.check_context(binary)
    yield from pages.check_assets(binary)
    yield from fetching.check_fetches(binary)
    yield from slow_sources.check_requests(binary)
    yield from slow_sources.check_fetches_on_demand(binary)
    yield from databases.check_description(binary)


def check(binary: Path) -> Iterator[Check]:
    # These wait for a fixed time to pass, so they do it beside the others.
    waiting = [
        _served(binary, traffic.check_shutdown, ONE_LONG_QUERY),
        _served(binary, search.check_wait, []),
        slow_sources.check_time_on_demand(binary),
    ]
    with ThreadPoolExecutor() as pool:
        waited: Iterator[list[Check]] = pool.map(list, waiting)
        yield from _check_in_turn(binary)
        for checks in waited:
            yield from checks


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, required=True, help="the lodeway program")
    arguments = parser.parse_args()
    forbid_other_hosts()
    return tally(check(arguments.binary.resolve()))


if __name__ == "__main__":
    sys.exit(main())
