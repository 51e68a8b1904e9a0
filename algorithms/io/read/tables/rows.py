"""What every reader gives: rows of text, numbered as the user's editor numbers them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from .....core.parsing.numbers import is_number
from .....core.parsing.units import split_unit
from .angles import read_angle, without_grid_letters

# How many rows are looked at to find the separator and the header. More would allow a longer
# preamble, but each of them is split once for every separator.
HEAD_ROWS = 300


class StoredNumber(str):
    """The text of a cell that a spreadsheet holds as a number.

    It has a decimal point, whatever the sheet's language.
    """


class ApparentNumber(StoredNumber):
    """A cell such as 1.234, in a format that does not tell whether it is a number or a text."""


class Row(NamedTuple):
    """The cells of one row, with its number in the file, counted from 1."""

    number: int
    cells: Sequence[str]


class TableForm(Enum):
    """How cells are told apart, which decides what a row of the wrong length means."""

    DELIMITED = "delimited"
    SPACED = "spaced"
    SHEET = "sheet"


class RawRows(NamedTuple):
    """A file's rows, without the blank ones. Cells are trimmed."""

    rows: list[Row]
    form: TableForm


def holds_data(cells: Iterable[str]) -> bool:
    """Whether a row could be one of data, which has at least its two coordinates."""
    return sum(map(is_value, cells)) >= 2


def is_value(text: str) -> bool:
    """Whether a text is a number, perhaps as an angle or with its unit."""
    if is_number(text):
        return True
    # This quick test spares most words the slower ones.
    if not any(map(str.isdigit, text[:3])):
        return False
    if read_angle(text):
        return True
    _, unit = split_unit(text)
    return bool(unit) or is_number(without_grid_letters(text))


def usual_width(rows: Iterable[Row]) -> tuple[int, int]:
    """The commonest length among rows of data, and how many have it."""
    widths = Counter(len(row.cells) for row in rows if holds_data(row.cells))
    return widths.most_common(1)[0] if widths else (0, 0)
