"""A column of coordinates as numbers, wherever its minutes, seconds and hemisphere are."""

from __future__ import annotations

import math
import re

import numpy as np

from .....core.messages import Message, PepitaError
from .....core.parsing.numbers import parse_column, tidy
from .angles import OF_AXIS, SIDES, read_angle, without_grid_letters
from .axes import finer_parts, names_degrees, side_named
from .decimals import NumberReader

_OF_HEMISPHERES = re.compile(
    r"^(h|n.?s|[elwo].?[elwo]|)[_0-9]*$|^(hem|dir|ref)|(?<![a-z])(lat|long?)(itude)?(?![a-z])",
    re.IGNORECASE,
).search


def read_axis(reader: NumberReader, index: int, axis: int) -> tuple[np.ndarray, bool]:
    """The coordinates, and whether the way that they are written shows them to be degrees."""
    table, name = reader.table, reader.table.names[index]
    values, sides, are_degrees = _own_cells(reader, index, axis)
    small = np.nanmax(np.abs(values), initial=0) <= 360
    parts = _with_parts(reader, index, values) if small else 0
    named = are_degrees or bool(parts) or names_degrees(name)
    beside = {at: _hemispheres(reader, at, axis, named) for at in (index + parts + 1, index - 1)}
    other, letters = max(beside.items(), key=lambda pair: bool(pair[1]))
    if not small:
        if not (letters or named or any(sides)) or not _are_minutes(values, axis):
            return values, False
        whole, minutes = np.divmod(np.abs(values), 100)
        values, are_degrees = np.sign(values) * (whole + minutes / 60), True
        reader.notes.append(
            Message(
                "'{name}' was read as degrees and minutes, DDMM.MMMM, as receivers write them.",
                name=name,
            )
        )
    if not (named or letters):
        return values, False
    if letters:
        sides = [own or letter for own, letter in zip(sides, letters)]
        values = np.where(np.isin(sides, ("S", "W")), -np.abs(values), values)
        reader.notes.append(
            Message(
                "'{name}' takes its hemisphere from '{other}'.",
                name=name,
                other=table.names[other],
            )
        )
    if side_named(name, axis) in ("S", "W"):
        unsided = np.array(sides) == ""
        if (values[unsided] > 0).any() and (values[unsided] < 0).any():
            raise PepitaError(
                "The name '{name}' says south or west, but its values have both signs. Rename the "
                "column, with south and west as negative numbers.",
                name=name,
            )
        if (values[unsided] > 0).any():
            values = np.where(unsided, -values, values)
            reader.notes.append(
                Message(
                    "The name '{name}' says south or west, so its values were made negative.",
                    name=name,
                )
            )
    return values, are_degrees or bool(parts or letters)


def _hemispheres(reader: NumberReader, index: int, axis: int, named: bool) -> list[str]:
    """This column's letters, if they are those of the coordinate beside it."""
    titles, columns = (
        reader.table.titles[index : index + 1],
        reader.table.columns[index : index + 1],
    )
    # S and N are also sim and não, so the column's name must say what it is.
    if not any(_OF_HEMISPHERES(title) and (named or title) for title in titles):
        return []
    letters = [SIDES.get(cell.lower().rstrip("."), cell) for cell in columns[0]]
    return letters if any(letters) and set(letters) <= {"", *OF_AXIS[axis]} else []


def _are_minutes(values: np.ndarray, axis: int) -> bool:
    """Whether all could be DDMM.MMMM. Metres under a wrong name would pass 60 in their hundreds."""
    known = np.abs(values[np.isfinite(values)])
    return bool(
        known.max() <= (18_000, 9000)[axis] and (known % 100 < 60).all() and (known % 1).any()
    )


def _own_cells(reader: NumberReader, index: int, axis: int) -> tuple[np.ndarray, list[str], bool]:
    """Their values, their hemispheres, and whether any is written as an angle."""
    name, cells = reader.table.names[index], reader.table.columns[index]
    unread, sides = np.flatnonzero(reader.drafts[index].unreadable).tolist(), [""] * len(cells)
    if not any(read_angle(cells[row]) for row in unread):
        bare = [without_grid_letters(cell) for cell in cells] if unread else cells
        if list(bare) == list(cells):
            return reader.numbers(index, _mark_of_degrees(reader, index)).copy(), sides, False
        return parse_column(bare, name, reader.decimal or reader.file_mark).values, sides, False
    angles = list(map(read_angle, cells))
    sides = [angle.side if angle else "" for angle in angles]
    if wrong := [cell for cell, side in zip(cells, sides) if side not in OF_AXIS[axis]]:
        raise _wrong_axis(name, wrong[0])
    reader.notes.append(Message("'{name}' was converted to decimal degrees.", name=name))
    return np.array([angle.degrees if angle else math.nan for angle in angles]), sides, True


def _mark_of_degrees(reader: NumberReader, index: int) -> str | None:
    """No longitude is -47612, so in -47,612 the comma parts no thousands."""
    cells = [tidy(cell) for cell in reader.table.columns[index] if cell]
    marks = {mark for cell in cells for mark in ".," if mark in cell}
    degrees = names_degrees(reader.table.names[index]) or reader.geographic
    return (
        marks.pop()
        if degrees
        and len(marks) == 1
        and not any(cell.count(mark) > 1 for cell in cells for mark in ".,")
        else None
    )


def _wrong_axis(name: str, text: str) -> PepitaError:
    return PepitaError(
        "'{name}' holds {text}, which belongs to the other coordinate. Give the longitude as the X "
        "column and the latitude as the Y column, or correct that value.",
        name=name,
        text=text,
    )


def _with_parts(reader: NumberReader, index: int, values: np.ndarray) -> int:
    """Adds any columns of minutes and seconds to whole degrees, in place, and counts them."""
    table = reader.table
    parts = [] if np.nansum(values % 1) else finer_parts(table.names, index)
    if not parts:
        return 0
    # By the text, because -0 degrees is south too.
    columns = (table.columns[own] for own in (index, *parts))
    negative = np.array([any(tidy(cell).startswith("-") for cell in row) for row in zip(*columns)])
    negative, size = negative | (values < 0), np.abs(values)
    for place, part in enumerate(parts, 1):
        bare = [re.sub(r" ?[^\d]+$", "", cell) for cell in table.columns[part]]
        own = np.abs(
            parse_column(bare, table.names[part], "," if "," in "".join(bare) else ".").values
        )
        size += np.where(own <= 60, own, math.nan) / 60**place
    values[:] = np.where(negative, -size, size)
    names = [table.names[own] for own in (index, *parts)]
    reader.notes.append(
        Message("These columns were joined as degrees and their parts: {names}.", names=names)
    )
    return len(parts)
