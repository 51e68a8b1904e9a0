"""Changes the draft of a GeoPackage through SQLite itself, after GDAL has closed it."""

from __future__ import annotations

import itertools
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from ....core.progress import check_cancelled, chunks
from .paths import cannot_write

ROWS_AT_ONCE = 100_000
"""So many rows are read or written between two looks at Cancel."""
# The most values in one statement, before SQLite 3.32.
_MOST_VALUES = 999


@contextmanager
def editing(draft: Path, destination: str) -> Iterator[sqlite3.Connection]:
    """Yields the draft's database for one transaction. A failure names the `destination`."""
    try:
        with closing(sqlite3.connect(draft)) as database, database:
            yield database
    except (sqlite3.Error, OSError) as error:
        raise cannot_write(destination, str(error)) from error


@contextmanager
def without_triggers(database: sqlite3.Connection, table: str) -> Iterator[None]:
    """Takes a table's triggers away meanwhile. They would double the time of each insert."""
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
    triggers = database.execute(query, [table]).fetchall()
    for name, _ in triggers:
        database.execute(with_names(database, 'DROP TRIGGER "%w"', name))
    yield
    for _, definition in triggers:
        database.execute(definition)


def insert_rows(database: sqlite3.Connection, table: str, columns: Sequence[np.ndarray]) -> None:
    """Inserts or replaces rows, from a column for each of the table's. Masked values are NULL.

    A statement takes many rows, which is three times as quick as one for each.
    """
    start = with_names(database, 'INSERT OR REPLACE INTO "%w" VALUES ', table)
    one_row = "(" + ", ".join("?" * len(columns)) + ")"
    for rows in chunks(len(columns[0]), ROWS_AT_ONCE):
        check_cancelled()
        cells_by_row = zip(*(column[rows].tolist() for column in columns))
        cells = list(itertools.chain.from_iterable(cells_by_row))
        for run in chunks(rows.stop - rows.start, _MOST_VALUES // len(columns)):
            statement = start + ", ".join([one_row] * (run.stop - run.start))
            database.execute(statement, cells[run.start * len(columns) : run.stop * len(columns)])


def with_names(database: sqlite3.Connection, statement: str, *names: str) -> str:
    """The statement with up to four names in place of its `%w`, as SQLite itself escapes them."""
    unused = [None] * (4 - len(names))
    arguments = [statement, *names, *unused]
    [escaped] = database.execute("SELECT printf(?, ?, ?, ?, ?)", arguments).fetchone()
    return escaped
