"""From a file to its points and their columns, for the import and for its preview."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .....core.messages import Message
from .....core.progress import Progress, advance
from .axes import CoordinateChoices
from .columns import Column, typed_column, without_units
from .coordinates import choose_axes, read_points
from .decimals import NumberReader
from .files import read_rows
from .georeference import checked_crs
from .layout import Table, arrange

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
    table = arrange(raw_rows, wanted, notes)
    return without_units(table, wanted, notes)


def locate(
    table: Table,
    wanted: CoordinateChoices,
    crs: QgsCoordinateReferenceSystem,
    decimal: str | None,
    notes: list[Message],
    progress: Progress = None,
) -> LocatedTable:
    """Finds the table's coordinates, checks them against the CRS, and types the other columns.

    `decimal` is the decimal mark that the user chose, if any. Columns with neither a title nor a
    value are dropped.
    """
    reader = NumberReader(table, decimal, notes, wanted.geographic)
    axes = choose_axes(reader, wanted)
    xy, kept, marked_as_degrees = read_points(reader, axes)
    axis_names = [table.names[index] for index in axes]
    row_numbers = np.array(table.rows)[kept]
    crs = checked_crs(crs, xy, axis_names, marked_as_degrees, row_numbers, notes)
    columns = {}
    for index, name in enumerate(table.names):
        advance(progress, index / len(table.names))
        if index in axes:
            columns[name] = Column(float, xy[:, axes.index(index)].tolist())
        elif table.titles[index] or any(table.columns[index]):
            columns[name] = typed_column(reader, index, kept)
    return LocatedTable(columns, xy, crs, axes)
