"""Decides whether each column holds integers, decimals or text."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .....core.messages import Caution, Message, first_few
from .....core.parsing.units import split_unit, without_unit
from .angles import read_angle
from .axes import CoordinateChoices, find_axes
from .decimals import NumberReader
from .layout import Table

# How programs write "no value". Not n/d, which may mean "not detected".
_MISSING = {"na", "n/a", "nan", "null", "none", "#n/a", "#n/d", "\\n"}
# As numbers, these would lose their leading zeros or their last digits.
_CODE = re.compile(r"0[0-9]+|[0-9]{16,}")
# How many of a column's first cells are searched for an angle, and for units. More would catch one
# that appears late, but slow the reading of a large table.
_CELLS_SEARCHED_FOR_ANGLES = 50
_CELLS_SEARCHED_FOR_UNITS = 1000
# From here up, a float no longer shows whether the number that was written is whole.
_LARGEST_INTEGER = 1e15


class Column(NamedTuple):
    """A column of the imported layer."""

    kind: type
    """`int`, `float` or `str`."""
    values: Sequence[object]
    """A value for each point. A missing one is NaN among floats, and otherwise None."""


def without_units(table: Table, wanted: CoordinateChoices, notes: list[Message]) -> Table:
    """The table without the units after its numbers.

    A coordinate keeps a degree sign, which tells what it is.
    """
    axes = find_axes(table.names, wanted) or ()
    columns = list(table.columns)
    for index, (name, cells) in enumerate(zip(table.names, table.columns)):
        if index in axes and any(read_angle(cell) for cell in cells[:_CELLS_SEARCHED_FOR_ANGLES]):
            continue
        columns[index], unit_notes = without_unit(cells, name)
        notes += unit_notes
    return replace(table, columns=columns)


def typed_column(reader: NumberReader, index: int, kept: np.ndarray) -> Column:
    """A column's values in the rows of the mask `kept`, which alone decide its type."""
    name = reader.table.names[index]
    cells = reader.table.columns[index]
    first_reading = reader.first_readings[index]
    rows = np.flatnonzero(kept).tolist()
    texts = [cells[row] or None for row in rows]
    number_count = np.isfinite(first_reading.values[kept]).sum()
    if not number_count:
        _warn_of_mixed_units(reader, index, rows)
        return Column(str, texts)
    code = next((text for text in texts if text and _CODE.fullmatch(text)), None)
    if code:
        reader.notes.append(
            Message("'{name}' stays text: it holds codes such as {code}.", name=name, code=code)
        )
        return Column(str, texts)
    unreadable_rows = np.flatnonzero(first_reading.unreadable & kept).tolist()
    word_rows = [row for row in unreadable_rows if cells[row].casefold() not in _MISSING]
    if word_rows:
        # A column that is mostly words is plain text, and needs no warning.
        has_limits = any(cells[row][0] in "<>≤≥" for row in word_rows)
        if number_count >= len(word_rows) or has_limits:
            reader.notes.append(_stays_text_warning(reader.table, index, word_rows))
            texts = reader.unambiguous_texts(index, texts)
        return Column(str, texts)
    if unreadable_rows:
        reader.notes.append(_no_value_note(reader.table, index, unreadable_rows))
    return _numeric_column(reader.numbers(index)[kept])


def _numeric_column(values: np.ndarray) -> Column:
    """A column of integers if all the values are whole, and otherwise one of floats."""
    finite = values[np.isfinite(values)]
    if (finite == np.round(finite)).all() and np.abs(finite).max() < _LARGEST_INTEGER:
        return Column(int, [None if math.isnan(value) else int(value) for value in values.tolist()])
    return Column(float, values.tolist())


def _warn_of_mixed_units(reader: NumberReader, index: int, rows: list[int]) -> None:
    cells = reader.table.columns[index]
    units = {split_unit(cells[row])[1] for row in rows[:_CELLS_SEARCHED_FOR_UNITS]} - {""}
    if len(units) > 1:
        reader.notes.append(
            Caution(
                "'{name}' stays text, because its numbers have different units: {units}. "
                "Convert them to one.",
                name=reader.table.names[index],
                units=first_few(sorted(units)),
            )
        )


def _stays_text_warning(table: Table, index: int, rows: list[int]) -> Message:
    return Caution(
        "'{name}' stays text, because it holds {texts} ({count} in all; rows: {rows}). Pepita "
        "can use its numbers, and results below a limit, such as <0.05. It will leave out "
        "rows with other text.",
        name=table.names[index],
        texts=_quoted_examples(table.columns[index], rows),
        count=len(rows),
        rows=first_few([table.rows[row] for row in rows]),
    )


def _no_value_note(table: Table, index: int, rows: list[int]) -> Message:
    return Message(
        "In '{name}', {texts} was read as no value ({count} in all; rows: {rows}).",
        name=table.names[index],
        texts=_quoted_examples(table.columns[index], rows),
        count=len(rows),
        rows=first_few([table.rows[row] for row in rows]),
    )


def _quoted_examples(cells: Sequence[str], rows: list[int]) -> list[str]:
    """The first few different texts in these rows, in quotation marks."""
    return first_few(list(dict.fromkeys(f"'{cells[row]}'" for row in rows)))
