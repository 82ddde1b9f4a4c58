"""An attached database with too much to say of one row."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from tally import Check

from .capped import capped
from .data import get

TABLES = """
    CREATE TABLE Box (id INTEGER PRIMARY KEY);
    CREATE TABLE Item (id INTEGER PRIMARY KEY);
    CREATE TABLE Holds (
        box INTEGER REFERENCES Box, item INTEGER REFERENCES Item, PRIMARY KEY (box, item)
    ) WITHOUT ROWID;
    INSERT INTO Box VALUES (1), (2);
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 1000001)
        INSERT INTO Item SELECT i FROM n;
    INSERT INTO Holds SELECT 1, id FROM Item;
    INSERT INTO Holds VALUES (2, 7);
"""


def check_description(binary: Path) -> Iterator[Check]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "boxes.sqlite")
        with closing(sqlite3.connect(file)) as database:
            database.executescript(TABLES)
        with capped(binary, "--attach", str(file), "--base", "https://data.example/") as server:
            yield server.check("a row with a million links", get("/Box/1"), 503, "1000000")
            yield server.check("the row beside it", get("/Box/2"), 200, "Item")
