"""Takes the points' coordinates from a table."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .....core.messages import Caution, Message, PepitaError, first_few
from .....core.samples.screening import unplaced
from .axes import CoordinateChoices, find_axes, find_column, is_geographic_name
from .decimals import NumberReader
from .degrees import read_coordinates
from .layout import Table
from .rows import row_ranges


class TablePoints(NamedTuple):
    """The coordinates of those rows of a table that have usable ones."""

    xy: np.ndarray
    kept: np.ndarray
    """A mask of those rows among all the table's."""
    marked_as_degrees: bool
    """Whether the columns' names, or the way that their cells are written, say degrees."""


def chosen_column(table: Table, typed: str) -> int | None:
    """The position of the column that the user named, if any. An unknown name is refused."""
    if not typed:
        return None
    index = find_column(table.names, typed)
    if index is None:
        raise PepitaError(
            "The table has no column '{name}'. Choose one of: {names}.",
            name=typed,
            names=first_few(table.names, 30),
        )
    return index


def choose_axes(reader: NumberReader, wanted: CoordinateChoices) -> tuple[int, int]:
    """The positions of the columns of x and y. It refuses a table in which they are not found."""
    table = reader.table
    typed_x = chosen_column(table, wanted.x)
    typed_y = chosen_column(table, wanted.y)
    if typed_x is not None and typed_x == typed_y:
        raise PepitaError(
            "'{name}' was given for both x and y. Choose two columns.", name=table.names[typed_x]
        )
    axes = find_axes(table.names, wanted)
    has_header = any(table.titles)
    if axes is None and not has_header and typed_x is None and typed_y is None:
        axes = _first_numeric_columns(reader)
    if axes is None:
        raise PepitaError(
            "The columns with the coordinates were not recognised. Give the X and Y columns by "
            "name or position. If there are none, choose a layer under 'Places from', such as a "
            "sampling plan with the same sample numbers. The table has: {names}.",
            names=first_few(table.names, 30),
        )
    x_name, y_name = (table.names[index] for index in axes)
    reader.notes.append(Message("Column '{x}' was taken as x and '{y}' as y.", x=x_name, y=y_name))
    return axes


def _first_numeric_columns(reader: NumberReader) -> tuple[int, int] | None:
    """The guess at x and y in a table with no header: its first two columns of numbers."""
    readings = reader.first_readings
    numeric = [
        index
        for index, reading in enumerate(readings)
        if np.isfinite(reading.values).sum() > reading.unreadable.sum()
    ]
    # A first column that counts the rows is not a coordinate, if x, y and a value remain.
    if len(numeric) > 3 and (np.diff(readings[numeric[0]].values) == 1).all():
        del numeric[0]
    if len(numeric) < 2:
        return None
    reader.notes.append(
        Caution(
            "The table has no header, so x and y are a guess. If it is wrong, give the X and Y "
            "columns by position, counting from 1, or choose a layer under 'Places from'."
        )
    )
    return numeric[0], numeric[1]


def read_points(reader: NumberReader, axes: tuple[int, int]) -> TablePoints:
    """Reads the coordinates in the columns `axes`, and leaves out the rows that lack them."""
    table = reader.table
    x_index, y_index = axes
    xy, written_as_degrees = read_coordinates(reader, axes)
    named_as_degrees = all(is_geographic_name(table.names[index]) for index in axes)
    marked_as_degrees = written_as_degrees or named_as_degrees
    kept = np.isfinite(xy).all(axis=1)
    if kept.any():
        kept[kept] = ~unplaced(xy[kept], marked_as_degrees or reader.geographic)
    if not kept.any():
        raise PepitaError(
            "No row has numbers in both '{x}' and '{y}': row {row} holds '{first}' and "
            "'{second}'. Choose other columns, or write the coordinates as plain numbers or as "
            "degrees, minutes and seconds.",
            x=table.names[x_index],
            y=table.names[y_index],
            row=table.rows[0],
            first=table.columns[x_index][0],
            second=table.columns[y_index][0],
        )
    if not kept.all():
        lost_rows = [table.rows[row] for row in np.flatnonzero(~kept)]
        reader.notes.append(
            Caution(
                "Rows without usable coordinates were left out: {count} of {total} "
                "(rows: {rows}). To include them, give each a number for x and for y.",
                count=len(lost_rows),
                total=len(kept),
                rows=row_ranges(lost_rows),
            )
        )
    return TablePoints(xy[kept], kept, marked_as_degrees)
