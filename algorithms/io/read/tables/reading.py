"""From a file to its points and their columns, for the import and for its preview."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from .....core.messages import Message
from .....core.progress import Progress, advance
from .axes import Wanted
from .columns import Column, typed_column, without_units
from .coordinates import choose_axes, read_points
from .decimals import NumberReader
from .files import read_grid
from .georeference import checked_crs
from .layout import Table, arrange


class Located(NamedTuple):
    columns: dict[str, Column]
    xy: np.ndarray
    crs: QgsCoordinateReferenceSystem
    axes: tuple[int, int]


def read_table(
    path: Path, wanted: Wanted, encoding: str, sheet: str, notes: list[Message]
) -> Table:
    grid = read_grid(path, wanted, encoding, sheet, notes)
    return without_units(arrange(grid, wanted, notes), wanted, notes)


def locate(
    table: Table,
    wanted: Wanted,
    crs: QgsCoordinateReferenceSystem,
    decimal: str | None,
    notes: list[Message],
    progress: Progress = None,
) -> Located:
    reader = NumberReader(table, decimal, notes, wanted.geographic)
    axes = choose_axes(reader, wanted)
    xy, kept, degrees = read_points(reader, axes)
    crs = checked_crs(
        crs, xy, [table.names[a] for a in axes], degrees, np.array(table.rows)[kept], notes
    )
    columns = {}
    for index, name in enumerate(table.names):
        advance(progress, index / len(table.names))
        if index in axes:
            columns[name] = Column(float, xy[:, axes.index(index)].tolist())
        elif table.titles[index] or any(table.columns[index]):
            columns[name] = typed_column(reader, index, kept)
    return Located(columns, xy, crs, axes)
