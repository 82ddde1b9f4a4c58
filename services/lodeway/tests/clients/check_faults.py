"""Kill Lodeway at random moments and fill its disk; nothing acknowledged may be lost."""

import argparse
import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from faults import full_disk, harvest, kills
from faults.store import Folder
from loopback import forbid_other_hosts
from tally import Check, tally


def run(binary: Path, rounds: int, seed: int) -> Iterator[Check]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from full_disk.with_a_small_disk(Folder(binary, Path(scratch, "small")))
        yield from full_disk.opening_with_no_free_byte(Folder(binary, Path(scratch, "full")))
        yield from full_disk.with_no_room_for_a_blob(Folder(binary, Path(scratch, "blobs")))
        yield from full_disk.with_writes_that_fail(Folder(binary, Path(scratch, "failing")))
        yield from harvest.onto_a_full_disk(Folder(binary, Path(scratch, "harvested")))
        yield from kills.at_random(
            Folder(binary, Path(scratch, "killed")), rounds, random.Random(seed)
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("--kills", type=int, default=24)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    forbid_other_hosts()
    return tally(run(arguments.binary.resolve(), arguments.kills, arguments.seed))


if __name__ == "__main__":
    sys.exit(main())
