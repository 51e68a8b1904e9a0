"""What every reader gives: rows of text, numbered as the user's editor numbers them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from .....core.parsing.numbers import is_number
from .....core.parsing.units import split_unit
from .angles import read_angle, without_grid_letters

# How many rows are looked at to find the separator and the header.
HEAD = 300


class Stored(str):
    """A spreadsheet's true number. It has a decimal point, whatever the sheet's language."""


class Untyped(Stored):
    """What looks like one, in a format that does not tell numbers from text."""


class Row(NamedTuple):
    number: int
    cells: Sequence[str]


class Form(Enum):
    """How cells are told apart, which decides what a row of the wrong length means."""

    DELIMITED = "delimited"
    SPACED = "spaced"
    SHEET = "sheet"


class RawRows(NamedTuple):
    """A file's rows, without the blank ones. Cells are trimmed."""

    rows: list[Row]
    form: Form


def holds_data(cells: Iterable[str]) -> bool:
    """A row of data has at least its two coordinates."""
    return sum(map(is_value, cells)) >= 2


def is_value(text: str) -> bool:
    """A number, perhaps as an angle or with its unit."""
    if is_number(text):
        return True
    return any(map(str.isdigit, text[:3])) and bool(
        read_angle(text) or split_unit(text)[1] or is_number(without_grid_letters(text))
    )


def usual_width(rows: Iterable[Row]) -> tuple[int, int]:
    """The commonest length among rows of data, and how many have it."""
    widths = Counter(len(row.cells) for row in rows if holds_data(row.cells))
    return widths.most_common(1)[0] if widths else (0, 0)
