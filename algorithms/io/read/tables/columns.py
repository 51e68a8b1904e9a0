"""Decides whether each column holds integers, decimals or text."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any, Callable, NamedTuple

import numpy as np

from .....core.messages import Caution, Message, first_few
from .....core.parsing.units import split_unit, without_unit
from .angles import read_angle
from .axes import Wanted, find_axes
from .decimals import NumberReader
from .layout import Table

# How programs write "no value". Not n/d, which may mean "not detected".
_MISSING = {"na", "n/a", "nan", "null", "none", "#n/a", "#n/d", "\\n"}
# As numbers, these would lose their leading zeros or their last digits.
_CODE = re.compile(r"0[0-9]+|[0-9]{16,}").fullmatch


class Column(NamedTuple):
    kind: type
    values: list[Any]


def without_units(table: Table, wanted: Wanted, notes: list[Message]) -> Table:
    """A coordinate keeps a degree sign, which tells what it is."""
    axes, columns = find_axes(table.names, wanted) or (), list(table.columns)
    for index, (name, cells) in enumerate(zip(table.names, table.columns)):
        if index not in axes or not any(map(read_angle, cells[:50])):
            columns[index], said = without_unit(cells, name)
            notes += said
    return replace(table, columns=columns)


def typed_column(reader: NumberReader, index: int, kept: np.ndarray) -> Column:
    """The column's values in the rows that are kept, which alone decide its type."""
    name, draft, cells = (
        reader.table.names[index],
        reader.drafts[index],
        reader.table.columns[index],
    )
    rows = np.flatnonzero(kept).tolist()
    texts = [cells[row] or None for row in rows]
    count = np.isfinite(draft.values[kept]).sum()
    if not count:
        units = {split_unit(cells[row])[1] for row in rows[:1000]} - {""}
        if len(units) > 1:
            reader.notes.append(
                Caution(
                    "'{name}' stays text, because its numbers have different units: {units}. "
                    "Convert them to one.",
                    name=name,
                    units=first_few(sorted(units)),
                )
            )
        return Column(str, texts)
    if code := next(filter(_CODE, filter(None, texts)), None):
        reader.notes.append(
            Message("'{name}' stays text: it holds codes such as {code}.", name=name, code=code)
        )
        return Column(str, texts)
    unread = np.flatnonzero(draft.unreadable & kept).tolist()
    words = [row for row in unread if cells[row].casefold() not in _MISSING]
    if words:
        if count >= len(words) or any(cells[row][0] in "<>≤≥" for row in words):
            _tell(reader, _stays_text, index, words)
            texts = reader.settled(index, texts)
        return Column(str, texts)
    if unread:
        _tell(reader, _left_empty, index, unread)
    values = reader.numbers(index)[kept]
    known = values[np.isfinite(values)]
    if (known == np.round(known)).all() and np.abs(known).max() < 1e15:
        return Column(int, [None if math.isnan(v) else int(v) for v in values.tolist()])
    return Column(float, values.tolist())


def _tell(
    reader: NumberReader, message: Callable[..., Message], index: int, rows: list[int]
) -> None:
    texts = list(dict.fromkeys(f"'{reader.table.columns[index][row]}'" for row in rows))
    numbers = [reader.table.rows[row] for row in rows]
    reader.notes.append(message(reader.table.names[index], first_few(texts), numbers))


def _stays_text(name: str, texts: list[str], rows: list[int]) -> Message:
    return Caution(
        "'{name}' stays text, because it holds {texts} ({count} in all; rows: {rows}). Pepita "
        "can use its numbers, and results below a limit, such as <0.05. It will leave out "
        "rows with other text.",
        name=name,
        texts=texts,
        count=len(rows),
        rows=first_few(rows),
    )


def _left_empty(name: str, texts: list[str], rows: list[int]) -> Message:
    return Message(
        "In '{name}', {texts} was read as no value ({count} in all; rows: {rows}).",
        name=name,
        texts=texts,
        count=len(rows),
        rows=first_few(rows),
    )
