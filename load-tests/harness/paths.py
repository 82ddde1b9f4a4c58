"""Where the harness and its cached files lie."""

from pathlib import Path

HARNESS = Path(__file__).resolve().parent
ROOT = HARNESS.parents[1]
CACHE = ROOT / "target" / "load-tests"
