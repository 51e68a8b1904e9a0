"""The ground that each cell of a grid covers, or each square unit of the samples' frame."""

from __future__ import annotations

import numpy as np

from ..geometry.crs import describe, ground_areas
from ..geometry.frame import Frame, bounds_of
from ..geometry.grid import Grid
from ..messages import Caution, Detail, Message, PepitaError
from ..packages import require

# Areas are measured at this many rows and columns, and interpolated between. They change slowly,
# and measuring every cell of a large grid would take long.
_PROBES = 65
# UTM's areas are within this share of the ground's. A projection that is so near keeps its own
# areas, as other programs use them.
AREA_TOLERANCE = 0.005
# A frame's scale is taken to be the same within each of so many cells along a side.
_CELLS_ACROSS = 500
_EARTH_RADIUS = 6_371_000


def cell_hectares(grid: Grid) -> tuple[np.ndarray, list[Message]]:
    """Each cell's hectares, in the grid's shape, and notes on how they were measured."""
    notes: list[Message] = []
    if not grid.crs:
        notes.append(Caution("The raster has no CRS, so its unit is taken to be the metre."))
    system = describe(grid.crs) if grid.crs else None
    square_metres_per_unit = system.unit_size**2 if system else 1
    nominal = grid.cell_width * grid.cell_height * square_metres_per_unit / 1e4
    if system is None or not (system.is_projected or system.degrees_per_unit):
        return np.broadcast_to(nominal, grid.shape), notes

    # Interpolation needs distinct probes, even in a grid of one row or one column.
    probe_rows = np.linspace(0, max(grid.rows - 1, 1e-6), _PROBES)
    probe_columns = np.linspace(0, max(grid.columns - 1, 1e-6), _PROBES)
    measured = _measured_hectares(grid, probe_rows, probe_columns)
    if system.is_projected and np.abs(measured / nominal - 1).max() < AREA_TOLERANCE:
        return np.broadcast_to(nominal, grid.shape), notes
    interp1d = require("scipy.interpolate").interp1d
    in_every_row = interp1d(probe_rows, measured, "cubic", axis=0)(np.arange(grid.rows))
    notes.append(Detail("Areas are measured on the ground, and not in the CRS's own units."))
    return interp1d(probe_columns, in_every_row)(np.arange(grid.columns)), notes


def hectares_per_square_unit(frame: Frame, xy: np.ndarray) -> tuple[np.ndarray, list[Message]]:
    """The hectares in a square unit of the frame at each of its places, and notes on those."""
    if not frame.crs:
        note = Message("The samples have no CRS, so their unit is taken to be the metre.")
        return np.full(len(xy), 1e-4), [note]
    if frame.centre is not None:
        # At an angle c from its centre, the frame's projection stretches areas by c / sin(c).
        angles = np.hypot(*xy.T) / _EARTH_RADIUS
        return np.sinc(angles / np.pi) / 1e4, []
    left, bottom, right, top = bounds_of(xy)
    side = max(right - left, top - bottom) / _CELLS_ACROSS or 1.0
    columns, rows = (((xy - (left, top)) * (1, -1)) // side).astype(int).T
    grid = Grid(left, top, side, side, rows.max() + 1, columns.max() + 1, frame.crs)
    hectares, notes = cell_hectares(grid)
    return hectares[rows, columns] / side**2, notes


def _measured_hectares(grid: Grid, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The ground that a cell covers at each of these rows and columns, which may be fractional."""
    x = grid.left + (columns + 0.5) * grid.cell_width
    y = grid.top - (rows + 0.5) * grid.cell_height
    centres = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    with np.errstate(invalid="ignore"):
        square_metres = ground_areas(centres, (grid.cell_width, grid.cell_height), grid.crs)
    if not np.isfinite(square_metres).all():
        raise PepitaError("The raster reaches beyond the Earth in its CRS. Check that CRS.")
    return square_metres.reshape(len(rows), len(columns)) / 1e4
