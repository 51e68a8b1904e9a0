"""Turns the values of a layer's field into numbers, whether QGIS holds them as numbers or text."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ....core.messages import Caution, Message, PepitaError, first_few
from ....core.parsing.limits import read_results
from ....core.parsing.numbers import parse_column
from ....core.parsing.units import without_unit
from ...framework.versions import is_null

# Examples of unreadable text come from this many cells. More would slow a huge field of text.
_CELLS_SEARCHED_FOR_EXAMPLES = 1000
# In characters. A longer example would swamp its message.
_LONGEST_EXAMPLE = 30


class FieldNumbers(NamedTuple):
    """A field, read as numbers."""

    values: np.ndarray
    """The number in each cell, or NaN if it has none."""
    notes: list[Message]
    below: np.ndarray | None = None
    """Whether each number is a limit that the result is below, if limits were read."""
    above: np.ndarray | None = None


def plain_cell(cell: object) -> object:
    """An attribute as a number, a text or None. Dates and times become ISO text.

    A value of any other type, such as a list, becomes the name of that type.
    """
    if isinstance(cell, (int, float, str)):
        return cell
    if is_null(cell):
        return None
    if isinstance(cell, QDateTime) and not cell.isValid():
        # Qt takes a time with no zone for the system's, and writes none that summer time skips.
        return f"{plain_cell(cell.date())} {plain_cell(cell.time())}".strip()
    if isinstance(cell, (QDateTime, QTime)):
        return cell.toString(Qt.DateFormat.ISODateWithMs).removesuffix(".000")
    if isinstance(cell, QDate):
        return cell.toString("yyyy-MM-dd")
    return type(cell).__name__


def parse_numbers(
    cells: list[object], ids: np.ndarray, field: str, with_limits: bool = False
) -> FieldNumbers:
    """Reads plain cells as numbers. A field that has only text is refused.

    `with_limits`, a result such as <0.05 gives its limit. Otherwise it is a text like any other.
    """
    below = above = None
    if with_limits:
        bare_cells, below, above, notes = read_results(cells, field)
        column = parse_column(bare_cells, field)
    else:
        cells_without_unit, notes = without_unit(cells, field)
        column = parse_column(cells_without_unit, field)
    notes += column.notes
    unreadable_rows = np.flatnonzero(column.unreadable)
    if len(unreadable_rows):
        examples = _examples(cells, unreadable_rows)
        if np.isnan(column.values).all():
            raise _only_text_error(field, examples)
        notes.append(_unreadable_warning(field, examples, ids[unreadable_rows].tolist()))
    return FieldNumbers(column.values, notes, below, above)


def _examples(cells: list[object], rows: np.ndarray) -> list[str]:
    """The first few different texts in these rows, in quotation marks."""
    texts = (str(cells[row])[:_LONGEST_EXAMPLE] for row in rows[:_CELLS_SEARCHED_FOR_EXAMPLES])
    return first_few([f"'{text}'" for text in dict.fromkeys(texts)])


def _only_text_error(field: str, examples: list[str]) -> PepitaError:
    return PepitaError(
        "The field '{field}' holds no numbers, only text such as {examples}. Choose another.",
        field=field,
        examples=examples,
    )


def _unreadable_warning(field: str, examples: list[str], ids: list[int]) -> Caution:
    return Caution(
        "Texts in '{field}' that are not numbers, and count as having no value: {count}, such as "
        "{examples} (features {ids}). Write a result below a detection limit with that limit, "
        "as <0.05.",
        field=field,
        count=len(ids),
        examples=examples,
        ids=first_few(ids),
    )
