"""Takes the points' coordinates from a table."""

from __future__ import annotations

import numpy as np

from .....core.messages import Caution, Message, PepitaError, first_few
from .....core.samples.screening import unplaced
from .axes import Wanted, find_axes, find_column, names_degrees
from .decimals import NumberReader
from .degrees import read_axis

_NO_DATA = (-999, -9999, -99999)


def choose_axes(reader: NumberReader, wanted: Wanted) -> tuple[int, int]:
    table = reader.table
    typed = [find_column(table.names, text) if text else None for text in (wanted.x, wanted.y)]
    for text, index in zip((wanted.x, wanted.y), typed):
        if text and index is None:
            raise PepitaError(
                "The table has no column '{name}'. Choose one of: {names}.",
                name=text,
                names=first_few(table.names, 30),
            )
    if typed[0] is not None and typed[0] == typed[1]:
        raise PepitaError(
            "'{name}' was given for both x and y. Choose two columns.", name=table.names[typed[0]]
        )
    axes = find_axes(table.names, wanted)
    if axes is None and not any(table.titles) and typed == [None, None]:
        axes = _first_numbers(reader)
    if axes is None:
        raise PepitaError(
            "The columns with the coordinates were not recognised. Give the X and Y columns by "
            "name or position. The table has: {names}.",
            names=first_few(table.names, 30),
        )
    x, y = (table.names[axis] for axis in axes)
    reader.notes.append(Message("Column '{x}' was taken as x and '{y}' as y.", x=x, y=y))
    return axes


def _first_numbers(reader: NumberReader) -> tuple[int, int] | None:
    drafts = reader.drafts
    numeric = [i for i, d in enumerate(drafts) if np.isfinite(d.values).sum() > d.unreadable.sum()]
    # A first column that counts the rows is not a coordinate.
    if len(numeric) > 3 and (np.diff(drafts[numeric[0]].values) == 1).all():
        del numeric[0]
    if len(numeric) < 2:
        return None
    reader.notes.append(
        Caution(
            "The table has no header, so x and y are a guess. If it is wrong, give the X and Y "
            "columns by position, counting from 1."
        )
    )
    return numeric[0], numeric[1]


def read_points(reader: NumberReader, axes: tuple[int, int]) -> tuple[np.ndarray, np.ndarray, bool]:
    """The coordinates of the rows that have both, those rows, and whether they are degrees."""
    table = reader.table
    columns, written = zip(*(read_axis(reader, index, axis) for axis, index in enumerate(axes)))
    xy, degrees = (
        np.column_stack(columns),
        all(written) or all(names_degrees(table.names[a]) for a in axes),
    )
    kept = np.isfinite(xy).all(axis=1) & ~np.isin(xy, _NO_DATA).all(axis=1)
    if kept.any():
        kept[kept] = ~unplaced(xy[kept], degrees or reader.geographic)
    if not kept.any():
        raise PepitaError(
            "No row has numbers in both '{x}' and '{y}': row {row} holds '{first}' and "
            "'{second}'. Choose other columns, or write the coordinates as plain numbers or as "
            "degrees, minutes and seconds.",
            x=table.names[axes[0]],
            y=table.names[axes[1]],
            row=table.rows[0],
            first=table.columns[axes[0]][0],
            second=table.columns[axes[1]][0],
        )
    if not kept.all():
        lost = [table.rows[row] for row in np.flatnonzero(~kept)]
        reader.notes.append(
            Caution(
                "Rows without usable coordinates were left out: {count} of {total} "
                "(rows: {rows}). To include them, give each a number for x and for y.",
                count=len(lost),
                total=len(kept),
                rows=first_few(lost, 10),
            )
        )
    return xy[kept], kept, degrees
