"""What every reader gives: rows of text, numbered as the user's editor numbers them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .....core.messages import first_few
from .....core.parsing.numbers import is_number
from .....core.parsing.units import split_unit
from .angles import read_angle, without_grid_letters

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# How many rows are looked at to find the separator and the header. More would allow a longer
# preamble, but each of them is split once for every separator.
HEAD_ROWS = 300
# How many of the rows or keys that were left out a warning names. More would stall the log.
MOST_NAMED = 500
# More names of columns than this would hide the rest of the log.
MOST_COLUMNS_NAMED = 40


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


def holds_data(cells: Iterable[str], least_values: int = 2) -> bool:
    """Whether a row could be one of data, which as a rule has at least its two coordinates."""
    return sum(map(is_value, cells)) >= least_values


def is_result(text: str) -> bool:
    """Whether a text is a number, or a limit such as <0.5."""
    return is_number(text.lstrip("<>≤≥"))


def is_value(text: str) -> bool:
    """Whether a text is a result, an angle, or a number with its unit."""
    if is_result(text):
        return True
    # This quick test spares most words the slower ones.
    if not any(map(str.isdigit, text[:3])):
        return False
    if read_angle(text):
        return True
    _, unit = split_unit(text)
    return bool(unit) or is_number(without_grid_letters(text))


def usual_width(rows: Iterable[Row], least_values: int = 2) -> tuple[int, int]:
    """The commonest length among rows of data, and how many have it."""
    widths = Counter(len(row.cells) for row in rows if holds_data(row.cells, least_values))
    return widths.most_common(1)[0] if widths else (0, 0)


def is_most(flags: ArrayLike) -> bool:
    """Whether more than half are true. A reading of a column must fit so many of its cells."""
    return 2 * int(np.count_nonzero(flags)) > np.size(flags)


def row_ranges(numbers: Sequence[int]) -> list[str]:
    """Rising row numbers for a message, with each run of more than three written as a range.

    >>> row_ranges([2, 3, 7, 8, 9, 10])
    ['2', '3', '7-10']
    """
    texts = []
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        texts += run if len(run) <= 3 else [f"{run[0]}-{run[-1]}"]
    return first_few(texts, MOST_NAMED)
