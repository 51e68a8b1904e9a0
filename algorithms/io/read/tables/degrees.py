"""A column of coordinates as numbers, wherever its minutes, seconds and hemisphere are."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from .....core.messages import Message, PepitaError
from .....core.parsing.numbers import parse_column, tidy
from .angles import (
    HEMISPHERES,
    HEMISPHERES_OF_AXIS,
    NEGATIVE_HEMISPHERES,
    read_angle,
    without_grid_letters,
)
from .axes import hemisphere_in_name, is_geographic_name, minute_and_second_columns
from .decimals import NumberReader
from .layout import Table

# The titles that a column of hemispheres may have.
_HEMISPHERE_TITLE = re.compile(
    r"^(h|n.?s|[elwo].?[elwo]|)[_0-9]*$"  # H, N/S, E/W or nothing, perhaps numbered
    r"|^(hem|dir|ref)"  # Hemisphere, Direction, Ref
    r"|(?<![a-z])(lat|long?)(itude)?(?![a-z])",  # any with the word lat or lon in it
    re.IGNORECASE,
)
# For each axis, the largest value in the form DDMM.MMMM: 180 and 90 degrees.
_LARGEST_DDMM = (18_000, 9000)


def read_axis(reader: NumberReader, index: int, axis: int) -> tuple[np.ndarray, bool]:
    """One coordinate of every row, and whether the way that it is written shows it to be degrees.

    Degrees may be decimal, spelled as angles, spread over three columns, or packed as DDMM.MMMM.
    Their hemisphere may be in the cell, in a column beside it, or in the column's name.
    """
    table = reader.table
    name = table.names[index]
    values, hemispheres, written_as_degrees = _read_cells(reader, index, axis)
    fits_degrees = np.nanmax(np.abs(values), initial=0) <= 360
    joined_count = _join_minutes_and_seconds(reader, index, values) if fits_degrees else 0
    if joined_count:
        written_as_degrees = True
    seems_degrees = written_as_degrees or is_geographic_name(name)

    # A column of hemispheres stands right after the coordinate's columns, or else right before.
    letters_index = index + joined_count + 1
    letters = _hemisphere_letters(table, letters_index, axis, seems_degrees)
    if not letters:
        letters_index = index - 1
        letters = _hemisphere_letters(table, letters_index, axis, seems_degrees)
    if not seems_degrees and not letters:
        return values, False

    if not fits_degrees:
        if not _could_be_ddmm(values, axis):
            return values, False
        values = _from_ddmm(values)
        written_as_degrees = True
        reader.notes.append(
            Message(
                "'{name}' was read as degrees and minutes, DDMM.MMMM, as receivers write them.",
                name=name,
            )
        )
    if letters:
        hemispheres = [in_cell or letter for in_cell, letter in zip(hemispheres, letters)]
        values = np.where(np.isin(hemispheres, NEGATIVE_HEMISPHERES), -np.abs(values), values)
        written_as_degrees = True
        reader.notes.append(
            Message(
                "'{name}' takes its hemisphere from '{other}'.",
                name=name,
                other=table.names[letters_index],
            )
        )
    if hemisphere_in_name(name, axis) in NEGATIVE_HEMISPHERES:
        values = _negated_by_name(values, hemispheres, name, reader.notes)
    return values, written_as_degrees


def _read_cells(reader: NumberReader, index: int, axis: int) -> tuple[np.ndarray, list[str], bool]:
    """A column's values, the hemisphere in each cell or '', and whether any is written as an angle.

    The values are a new array, which the caller may change.
    """
    name = reader.table.names[index]
    cells = reader.table.columns[index]
    unreadable_rows = np.flatnonzero(reader.first_readings[index].unreadable).tolist()
    if any(read_angle(cells[row]) for row in unreadable_rows):
        values, hemispheres = _read_angles(name, cells, axis)
        reader.notes.append(Message("'{name}' was converted to decimal degrees.", name=name))
        return values, hemispheres, True
    bare_cells = [without_grid_letters(cell) for cell in cells] if unreadable_rows else cells
    if list(bare_cells) == list(cells):
        values = reader.numbers(index, _decimal_mark_of_degrees(reader, index)).copy()
    else:
        values = parse_column(bare_cells, name, reader.decimal or reader.file_mark).values
    return values, [""] * len(cells), False


def _read_angles(name: str, cells: Sequence[str], axis: int) -> tuple[np.ndarray, list[str]]:
    """Each cell's decimal degrees and hemisphere. A hemisphere of the other axis is refused."""
    angles = [read_angle(cell) for cell in cells]
    hemispheres = [angle.side if angle else "" for angle in angles]
    for cell, hemisphere in zip(cells, hemispheres):
        if hemisphere and hemisphere not in HEMISPHERES_OF_AXIS[axis]:
            raise PepitaError(
                "'{name}' holds {text}, which belongs to the other coordinate. Give the longitude "
                "as the X column and the latitude as the Y column, or correct that value.",
                name=name,
                text=cell,
            )
    return np.array([angle.degrees if angle else math.nan for angle in angles]), hemispheres


def _decimal_mark_of_degrees(reader: NumberReader, index: int) -> str | None:
    """The one mark in a column of degrees, which must be its decimal mark, or else None.

    No longitude is -47612, so in -47,612 the comma parts no thousands.
    """
    if not (is_geographic_name(reader.table.names[index]) or reader.geographic):
        return None
    cells = [tidy(cell) for cell in reader.table.columns[index] if cell]
    marks_used = {mark for cell in cells for mark in ".," if mark in cell}
    if len(marks_used) != 1:
        return None
    mark = marks_used.pop()
    return None if any(cell.count(mark) > 1 for cell in cells) else mark


def _join_minutes_and_seconds(reader: NumberReader, index: int, degrees: np.ndarray) -> int:
    """Adds any columns of minutes and seconds to whole `degrees`, in place, and counts them."""
    table = reader.table
    has_decimals = np.nansum(degrees % 1) != 0
    subdivisions = [] if has_decimals else minute_and_second_columns(table.names, index)
    if not subdivisions:
        return 0
    joined = [index, *subdivisions]
    # The sign is read from the texts, because -0 degrees is south too.
    rows = zip(*(table.columns[position] for position in joined))
    has_minus = np.array([any(tidy(cell).startswith("-") for cell in row) for row in rows])
    is_negative = has_minus | (degrees < 0)
    magnitude = np.abs(degrees)
    for place, position in enumerate(subdivisions, 1):
        sixtieths = _read_sixtieths(table, position)
        magnitude += sixtieths / 60**place
    degrees[:] = np.where(is_negative, -magnitude, magnitude)
    names = [table.names[position] for position in joined]
    reader.notes.append(
        Message("These columns were joined as degrees and their parts: {names}.", names=names)
    )
    return len(subdivisions)


def _read_sixtieths(table: Table, index: int) -> np.ndarray:
    """A column of minutes or seconds, without signs or units. A value over 60 becomes NaN."""
    bare_cells = [re.sub(r" ?[^\d]+$", "", cell) for cell in table.columns[index]]
    decimal_mark = "," if "," in "".join(bare_cells) else "."
    values = np.abs(parse_column(bare_cells, table.names[index], decimal_mark).values)
    return np.where(values <= 60, values, math.nan)


def _hemisphere_letters(table: Table, index: int, axis: int, seems_degrees: bool) -> list[str]:
    """Each row's letter or '', if this column holds hemispheres of the axis. Otherwise [].

    A column without a title counts only beside a coordinate that `seems_degrees` already.
    """
    if not 0 <= index < len(table.titles):
        return []
    title = table.titles[index]
    # S and N are also sim and não, so the column's name must say what it is.
    if not _HEMISPHERE_TITLE.search(title) or not (title or seems_degrees):
        return []
    letters = [HEMISPHERES.get(cell.lower().rstrip("."), cell) for cell in table.columns[index]]
    if any(letters) and set(letters) <= {"", *HEMISPHERES_OF_AXIS[axis]}:
        return letters
    return []


def _could_be_ddmm(values: np.ndarray, axis: int) -> bool:
    """Whether all the values could be degrees and minutes in the form DDMM.MMMM.

    Metres under a wrong name would pass 60 in their hundreds.
    """
    magnitudes = np.abs(values[np.isfinite(values)])
    in_range = magnitudes.max() <= _LARGEST_DDMM[axis]
    minutes_are_valid = (magnitudes % 100 < 60).all()
    has_decimals = (magnitudes % 1).any()
    return bool(in_range and minutes_are_valid and has_decimals)


def _from_ddmm(values: np.ndarray) -> np.ndarray:
    whole_degrees, minutes = np.divmod(np.abs(values), 100)
    return np.sign(values) * (whole_degrees + minutes / 60)


def _negated_by_name(
    values: np.ndarray, hemispheres: list[str], name: str, notes: list[Message]
) -> np.ndarray:
    """The values of a column named south or west, made negative where they have no hemisphere."""
    lacks_hemisphere = np.array(hemispheres) == ""
    if not (values[lacks_hemisphere] > 0).any():
        return values
    if (values[lacks_hemisphere] < 0).any():
        raise PepitaError(
            "The name '{name}' says south or west, but its values have both signs. Rename the "
            "column, with south and west as negative numbers.",
            name=name,
        )
    notes.append(
        Message(
            "The name '{name}' says south or west, so its values were made negative.", name=name
        )
    )
    return np.where(lacks_hemisphere, -values, values)
