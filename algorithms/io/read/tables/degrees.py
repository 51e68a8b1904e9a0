"""A pair of coordinates as numbers, wherever their minutes, seconds and hemispheres are.

Each reading must fit most of a column. The cells that it does not fit become NaN, so that their
rows are left out and named.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from .....core.messages import Caution, Message, PepitaError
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
from .rows import is_most, row_ranges

# The titles that a column of hemispheres may have.
_HEMISPHERE_TITLE = re.compile(
    r"^(h|n.?s|[elwo].?[elwo]|)[_0-9]*$"  # H, N/S, E/W or nothing, perhaps numbered
    r"|^(hem|dir|ref)"  # Hemisphere, Direction, Ref
    r"|(?<![a-z])(lat|long?)(itude)?(?![a-z])",  # any with the word lat or lon in it
    re.IGNORECASE,
)
# A row with one of these in each coordinate has no place.
_NO_DATA_CODES = (-999, -9999, -99999)
# For each axis, the largest value in the form DDMM.MMMM: 180 and 90 degrees.
_LARGEST_DDMM = (18_000, 9000)
# Receivers pad their degrees with zeros, as in 00215.25, which nobody does to decimal degrees.
_PADDED_DDMM = re.compile(r"[-+]?0[0-9]{3}").match
# The share of rows that must fit the form DDMM.MMMM. Metres under wrong names fit it in 36% by
# chance, so a lower share would take more small tables of them for degrees.
_LEAST_DDMM_SHARE = 0.8


@dataclass
class _Coordinate:
    """One coordinate of every row, while it is being read."""

    index: int
    """The position of its column."""
    axis: int
    values: np.ndarray
    hemispheres: list[str]
    """Each row's letter, or ''."""
    written_as_degrees: bool
    """Whether the way that it is written shows it to be degrees."""


def read_coordinates(reader: NumberReader, axes: tuple[int, int]) -> tuple[np.ndarray, bool]:
    """The x and y of every row, and whether the way that they are written shows them to be degrees.

    Degrees may be decimal, spelled as angles, spread over three columns, or packed as DDMM.MMMM.
    Their hemisphere may be in the cell, in a column beside it, or in the column's name.
    """
    table = reader.table
    pair = [_read_cells(reader, index, axis) for axis, index in enumerate(axes)]
    has_no_place = np.isin([coordinate.values for coordinate in pair], _NO_DATA_CODES).all(axis=0)
    for coordinate in pair:
        coordinate.values[has_no_place] = math.nan
        joined_count = _join_minutes_and_seconds(reader, coordinate)
        _add_hemisphere_column(reader, coordinate, joined_count)
    in_degrees = [coordinate for coordinate in pair if _seems_degrees(table, coordinate)]
    _unpack_ddmm(reader, in_degrees)
    for coordinate in in_degrees:
        _give_signs(reader, coordinate)
    xy = np.column_stack([coordinate.values for coordinate in pair])
    return xy, all(coordinate.written_as_degrees for coordinate in pair)


def _seems_degrees(table: Table, coordinate: _Coordinate) -> bool:
    return coordinate.written_as_degrees or is_geographic_name(table.names[coordinate.index])


def _finite(values: np.ndarray) -> np.ndarray:
    return values[np.isfinite(values)]


def _read_cells(reader: NumberReader, index: int, axis: int) -> _Coordinate:
    """Reads a column's plain numbers, and then its other cells as angles or grid coordinates."""
    name = reader.table.names[index]
    cells = reader.table.columns[index]
    first_reading = reader.first_readings[index]
    other_rows = np.flatnonzero(first_reading.unreadable).tolist()
    angle_rows = [row for row in other_rows if read_angle(cells[row])]
    number_count = len(_finite(first_reading.values))
    written_as_degrees = len(angle_rows) > number_count
    holds_degrees = written_as_degrees or is_geographic_name(name) or reader.geographic
    known_mark = _decimal_mark_of_degrees(cells) if holds_degrees else None
    values = reader.numbers(index, known_mark).copy()

    bare_cells = [without_grid_letters(cells[row]) for row in other_rows]
    values[other_rows] = parse_column(bare_cells, name, reader.decimal or reader.file_mark).values
    hemispheres = np.full(len(cells), "")
    if angle_rows and holds_degrees:
        angle_cells = [cells[row] for row in angle_rows]
        values[angle_rows], hemispheres[angle_rows] = _read_angles(name, angle_cells, axis)
        reader.notes.append(Message("'{name}' was converted to decimal degrees.", name=name))
    return _Coordinate(index, axis, values, hemispheres.tolist(), written_as_degrees)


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


def _decimal_mark_of_degrees(cells: Sequence[str]) -> str | None:
    """The one mark in most cells of degrees, which must be their decimal mark, or else None.

    No longitude is -47612, so in -47,612 the comma parts no thousands.
    """
    marks = Counter("".join(re.findall("[.,]", tidy(cell))) for cell in cells)
    del marks[""]
    return next((mark for mark in ".," if 2 * marks[mark] > sum(marks.values())), None)


def _join_minutes_and_seconds(reader: NumberReader, coordinate: _Coordinate) -> int:
    """Adds any columns of minutes and seconds to whole degrees, and counts those columns."""
    table = reader.table
    degrees = coordinate.values
    magnitude = np.abs(degrees)
    is_whole = (magnitude % 1 == 0) & (magnitude <= 360)
    if not is_most(is_whole[np.isfinite(degrees)]):
        return 0
    subdivisions = minute_and_second_columns(table.names, coordinate.index)
    if not subdivisions:
        return 0
    joined = [coordinate.index, *subdivisions]
    # The sign is read from the texts, because -0 degrees is south too.
    rows = zip(*(table.columns[position] for position in joined))
    has_minus = np.array([any(tidy(cell).startswith("-") for cell in row) for row in rows])
    is_negative = has_minus | (degrees < 0)
    magnitude[~is_whole] = math.nan
    for place, position in enumerate(subdivisions, 1):
        sixtieths = _read_sixtieths(table, position)
        magnitude += sixtieths / 60**place
    coordinate.values = np.where(is_negative, -magnitude, magnitude)
    coordinate.written_as_degrees = True
    names = [table.names[position] for position in joined]
    reader.notes.append(
        Message("These columns were joined as degrees and their parts: {names}.", names=names)
    )
    return len(subdivisions)


def _read_sixtieths(table: Table, index: int) -> np.ndarray:
    """A column of minutes or seconds, without signs or units. A value over 60 becomes NaN."""
    bare_cells = [re.sub(r" ?[^\d]+$", "", cell) for cell in table.columns[index]]
    # They have no thousands, so either mark is a decimal one.
    with_points = [tidy(cell).replace(",", ".") for cell in bare_cells]
    values = np.abs(parse_column(with_points, table.names[index], ".").values)
    return np.where(values <= 60, values, math.nan)


def _add_hemisphere_column(
    reader: NumberReader, coordinate: _Coordinate, joined_count: int
) -> None:
    """Takes the hemispheres from the column after the coordinate's own, or else that before."""
    table = reader.table
    # Beside metres, as in UTM, such a letter is no sign.
    if not is_most(np.abs(_finite(coordinate.values)) <= _LARGEST_DDMM[coordinate.axis]):
        return
    for index in (coordinate.index + joined_count + 1, coordinate.index - 1):
        if letters := _hemisphere_letters(table, index, coordinate):
            break
    else:
        return
    is_letter = np.isin(letters, ("", *HEMISPHERES_OF_AXIS[coordinate.axis]))
    coordinate.values[~is_letter] = math.nan
    coordinate.hemispheres = [
        in_cell or letter for in_cell, letter in zip(coordinate.hemispheres, letters)
    ]
    coordinate.written_as_degrees = True
    reader.notes.append(
        Message(
            "'{name}' takes its hemisphere from '{other}'.",
            name=table.names[coordinate.index],
            other=table.names[index],
        )
    )


def _hemisphere_letters(table: Table, index: int, coordinate: _Coordinate) -> list[str]:
    """The column's cells, with hemispheres as letters, if most are the axis's own. Otherwise [].

    A column without a title counts only beside a coordinate that seems to be degrees already.
    """
    if not 0 <= index < len(table.titles):
        return []
    title = table.titles[index]
    # S and N are also sim and não, so the column's name must say what it is.
    if not _HEMISPHERE_TITLE.search(title) or not (title or _seems_degrees(table, coordinate)):
        return []
    letters = [HEMISPHERES.get(cell.lower().rstrip("."), cell) for cell in table.columns[index]]
    hemispheres = HEMISPHERES_OF_AXIS[coordinate.axis]
    return letters if is_most([letter in hemispheres for letter in letters if letter]) else []


def _unpack_ddmm(reader: NumberReader, coordinates: list[_Coordinate]) -> None:
    """Turns degrees and minutes that are run together, as DDMM.MMMM, into decimal degrees.

    Near Greenwich or the equator a coordinate could also be decimal degrees, so the other decides.
    """
    table = reader.table
    fitting = [coordinate for coordinate in coordinates if _could_be_ddmm(coordinate)]
    is_proven = [_must_be_ddmm(table, coordinate) for coordinate in fitting]
    proven = list(compress(fitting, is_proven))
    if not proven:
        return
    for coordinate, by_itself in zip(fitting, is_proven):
        whole_degrees, minutes = np.divmod(np.abs(coordinate.values), 100)
        degrees = np.sign(coordinate.values) * (whole_degrees + minutes / 60)
        coordinate.values = np.where(_is_ddmm(coordinate), degrees, math.nan)
        coordinate.written_as_degrees = True
        note = Message(
            "'{name}' was read as degrees and minutes, DDMM.MMMM, as receivers write them.",
            name=table.names[coordinate.index],
        )
        if not by_itself:
            note = Caution(
                "{text} Only '{other}' shows that. If it holds decimal degrees, write both so.",
                text=note,
                other=table.names[proven[0].index],
            )
        reader.notes.append(note)


def _is_ddmm(coordinate: _Coordinate) -> np.ndarray:
    """Which values are in range for the form DDMM.MMMM, with fewer than 60 minutes."""
    magnitudes = np.abs(coordinate.values)
    return (magnitudes <= _LARGEST_DDMM[coordinate.axis]) & (magnitudes % 100 < 60)


def _could_be_ddmm(coordinate: _Coordinate) -> bool:
    value_count = len(_finite(coordinate.values))
    return bool(_is_ddmm(coordinate).sum() >= _LEAST_DDMM_SHARE * value_count)


def _must_be_ddmm(table: Table, coordinate: _Coordinate) -> bool:
    """Whether most values have decimals, and are too large for degrees or padded with zeros."""
    cells = table.columns[coordinate.index]
    is_too_large = np.abs(coordinate.values) > 360
    is_padded = [bool(_PADDED_DDMM(cell)) for cell in cells]
    has_decimals = ["." in cell or "," in cell for cell in cells]
    is_proof = (is_too_large | is_padded) & has_decimals
    return is_most(is_proof[np.isfinite(coordinate.values)])


def _give_signs(reader: NumberReader, coordinate: _Coordinate) -> None:
    """Makes the degrees negative in the south and the west."""
    name = reader.table.names[coordinate.index]
    values = coordinate.values
    if not is_most(np.abs(_finite(values)) <= 360):
        return
    is_negative = np.isin(coordinate.hemispheres, NEGATIVE_HEMISPHERES)
    values = np.where(is_negative, -np.abs(values), values)
    if hemisphere_in_name(name, coordinate.axis) in NEGATIVE_HEMISPHERES:
        values = _negated_by_name(values, coordinate.hemispheres, name, reader.notes)
    is_unmarked = (np.array(coordinate.hemispheres) == "") & (values > 0)
    if is_negative.any() and is_unmarked.any():
        reader.notes.append(
            Caution(
                "Rows in which '{name}' has no hemisphere were taken as north or east: {rows}. If "
                "that is wrong, add their letters.",
                name=name,
                rows=row_ranges(list(compress(reader.table.rows, is_unmarked))),
            )
        )
    coordinate.values = values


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
