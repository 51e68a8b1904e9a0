"""What every reader gives: rows of text, numbered as the user's editor numbers them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from ....core.samples.numbers import is_number

# How many rows are looked at to find the separator and the header.
HEAD = 300


class Row(NamedTuple):
    number: int
    cells: Sequence[str]


class Form(Enum):
    """How cells are told apart, which decides what a row of the wrong length means."""

    DELIMITED = "delimited"
    SPACED = "spaced"
    SHEET = "sheet"


class Grid(NamedTuple):
    """A file's rows, without the blank ones. Cells are trimmed."""

    rows: list[Row]
    form: Form


def holds_data(cells: Iterable[str]) -> bool:
    """A row of data has at least its two coordinates."""
    return sum(map(is_number, cells)) >= 2


def usual_width(rows: Iterable[Row]) -> tuple[int, int]:
    """The commonest length among rows of data, and how many have it."""
    widths = Counter(len(row.cells) for row in rows if holds_data(row.cells))
    return widths.most_common(1)[0] if widths else (0, 0)
