"""Decides whether each column holds integers, decimals or text."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from .....core.messages import Caution, Message, first_few
from .....core.parsing.limits import read_results
from .....core.parsing.numbers import tidy
from .....core.parsing.split_times import joined_time
from .....core.parsing.units import split_unit, without_unit
from .....core.progress import Progress, advance
from .decimals import NumberReader
from .layout import Table
from .rows import MOST_COLUMNS_NAMED, is_most

# How programs write "no value". Not n/d, which may mean "not detected".
_MISSING = {"na", "n/a", "nan", "null", "none", "#n/a", "#n/d", "\\n"}
# As numbers, these would lose their leading zeros or their last digits.
_CODE = re.compile(r"0[0-9]+|[0-9]{16,}")
# How many of a column's first cells are searched for units. More would catch one that appears
# late, but slow the reading of a large table.
_CELLS_SEARCHED_FOR_UNITS = 1000
# From here up, a float no longer shows whether the number that was written is whole.
_LARGEST_INTEGER = 1e15


class Column(NamedTuple):
    """A column of the imported layer."""

    kind: type
    """`int`, `float` or `str`."""
    values: Sequence[object]
    """A value for each point. A missing one is NaN among floats, and otherwise None."""


def without_units(table: Table, spared: Collection[int], notes: list[Message]) -> Table:
    """The table without the units after its numbers, except in the columns at `spared`."""
    columns = list(table.columns)
    for index, (name, cells) in enumerate(zip(table.names, table.columns)):
        if index not in spared:
            columns[index], unit_notes = without_unit(cells, name)
            notes += unit_notes
    return replace(table, columns=columns)


def typed_columns(
    reader: NumberReader, kept: np.ndarray, ready: Mapping[int, Column], progress: Progress
) -> dict[str, Column]:
    """Every column's values in the rows of the mask `kept`, by the column's name.

    `ready` has the columns that were read already, by their positions. Columns with neither a title
    nor a value are dropped. A time that is split over several columns gets one more, that joins it.
    """
    table = reader.table
    columns = {}
    for index, name in enumerate(table.names):
        advance(progress, index / len(table.names))
        if index in ready:
            columns[name] = ready[index]
        elif table.titles[index] or any(table.columns[index]):
            columns[name] = _typed_column(reader, index, kept)
    text_names = [name for name, column in columns.items() if column.kind is str]
    number_names = [name for name in columns if name not in text_names]
    if number_names:
        names = first_few(number_names, MOST_COLUMNS_NAMED)
        reader.notes.append(Message("Columns of numbers: {names}.", names=names))
    if text_names:
        names = first_few(text_names, MOST_COLUMNS_NAMED)
        reader.notes.append(Message("Columns of text: {names}.", names=names))
    time = joined_time({name: column.values for name, column in columns.items()})
    if time:
        columns[time.name] = Column(str, time.texts)
        rows = compress(table.rows, kept)
        reader.notes.extend(time.notes([row for row, text in zip(rows, time.texts) if not text]))
    return columns


def text_column(texts: Sequence[str], kept: np.ndarray) -> Column:
    """The texts in the rows of the mask `kept`."""
    # QGIS stores no subclass of str, such as a `StoredNumber`.
    return Column(str, [str(text) or None for text in compress(texts, kept)])


def _typed_column(reader: NumberReader, index: int, kept: np.ndarray) -> Column:
    """A column's values in the rows of the mask `kept`, which alone decide its type."""
    table = reader.table
    cells = table.columns[index]
    first_reading = reader.first_readings[index]
    numerals = list(compress(cells, np.isfinite(first_reading.values) & kept))
    unreadable_rows = np.flatnonzero(first_reading.unreadable & kept).tolist()
    if not numerals:
        _warn_of_mixed_units(reader, index, unreadable_rows)
        return text_column(cells, kept)
    if code := _code_among(numerals):
        note = Message(
            "'{name}' stays text: it holds codes such as {code}.",
            name=table.names[index],
            code=code,
        )
        reader.notes.append(note)
        return text_column(cells, kept)
    word_rows = [row for row in unreadable_rows if cells[row].casefold() not in _MISSING]
    if word_rows:
        # Results repeat a few words, such as n.d. Names and remarks have many, and need no warning.
        words = {cells[row] for row in word_rows}
        has_limits = any(re.search("[<>≤≥] ?[0-9]", tidy(word)) for word in words)
        if len(numerals) >= len(words) or has_limits:
            reader.notes.append(_stays_text_note(table, index, word_rows))
            cells = reader.unambiguous_texts(index)
        return text_column(cells, kept)
    if unreadable_rows:
        reader.notes.append(_no_value_note(table, index, unreadable_rows))
    return _numeric_column(reader.numbers(index)[kept])


def _code_among(numerals: list[str]) -> str:
    """The first text that shows a column to hold codes, or ''. Among decimals, 05 is a number."""
    code = next(filter(_CODE.fullmatch, numerals), "")
    if code and is_most([not numeral.isdecimal() for numeral in numerals]):
        return ""
    return code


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


def _stays_text_note(table: Table, index: int, rows: list[int]) -> Message:
    """A warning, unless all these rows are results beyond a limit, which need no mending."""
    results = read_results([table.columns[index][row] for row in rows])
    if (results.below | results.above).all():
        return Message(
            "'{name}' stays text, to keep its results beyond a limit: {texts} ({count} in all). "
            "Pepita can use them.",
            name=table.names[index],
            texts=_quoted_examples(table.columns[index], rows),
            count=len(rows),
        )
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
