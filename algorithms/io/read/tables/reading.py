"""From a file to its points and their columns, for the import and for its preview."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .....core.messages import Message
from .....core.progress import Progress
from .angles import read_angle
from .axes import CoordinateChoices, find_axes
from .columns import Column, typed_columns, without_units
from .coordinates import choose_axes, read_points
from .decimals import NumberReader
from .files import read_rows
from .georeference import checked_crs
from .layout import Table, arrange
from .rows import HEAD_ROWS, is_most

if TYPE_CHECKING:
    from qgis.core import QgsCoordinateReferenceSystem


class LocatedTable(NamedTuple):
    """A table's rows as points, with their attributes."""

    columns: dict[str, Column]
    xy: np.ndarray
    crs: QgsCoordinateReferenceSystem
    axes: tuple[int, int]
    """The positions in the table of the columns that gave x and y."""


def read_table(
    path: Path, wanted: CoordinateChoices, encoding: str, sheet: str, notes: list[Message]
) -> Table:
    """Reads a file as named columns of text. An empty `encoding` or `sheet` is guessed."""
    raw_rows = read_rows(path, wanted, encoding, sheet, notes)
    return arrange(raw_rows, wanted, notes)


def locate(
    table: Table,
    wanted: CoordinateChoices,
    crs: QgsCoordinateReferenceSystem,
    decimal: str | None,
    notes: list[Message],
    progress: Progress = None,
) -> LocatedTable:
    """Finds the table's coordinates, checks them against the CRS, and types the other columns.

    `decimal` is the decimal mark that the user chose, if any.
    """
    table = without_units(table, _columns_of_angles(table, wanted), notes)
    reader = NumberReader(table, decimal, notes, wanted.geographic)
    axes = choose_axes(reader, wanted)
    xy, kept, marked_as_degrees = read_points(reader, axes)
    axis_names = [table.names[index] for index in axes]
    row_numbers = np.array(table.rows)[kept]
    crs = checked_crs(crs, xy, axis_names, marked_as_degrees, row_numbers, notes)
    coordinates = {index: Column(float, xy[:, axis].tolist()) for axis, index in enumerate(axes)}
    columns = typed_columns(reader, kept, coordinates, progress)
    return LocatedTable(columns, xy, crs, axes)


def _columns_of_angles(table: Table, wanted: CoordinateChoices) -> list[int]:
    """The positions of the coordinates that are angles, whose degree signs tell what they are."""
    return [
        index
        for index in find_axes(table.names, wanted) or ()
        if is_most([bool(read_angle(cell)) for cell in table.columns[index][:HEAD_ROWS] if cell])
    ]
