"""The ground that each cell of a grid covers."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import interp1d

from ..geometry.crs import describe, ground_areas
from ..geometry.grid import Grid
from ..messages import Caution, Message, PepitaError

_PROBES = 65
# UTM is within this of the ground. Its own areas are then used, as other programs use them.
NEAR_ENOUGH = 0.005


def cell_hectares(grid: Grid) -> tuple[np.ndarray, list[Message]]:
    """An array of the grid's shape."""
    size, notes = (grid.cell_width, grid.cell_height), list[Message]()
    if not grid.crs:
        notes.append(Caution("The raster has no CRS, so its unit is taken to be the metre."))
    system = describe(grid.crs) if grid.crs else None
    flat = size[0] * size[1] * (system.unit_size**2 if system else 1) / 1e4
    if system is None or not (system.is_projected or system.degrees_per_unit):
        return np.broadcast_to(flat, grid.shape), notes
    rows, columns = (np.linspace(0, max(side - 1, 1e-6), _PROBES) for side in grid.shape)
    x, y = grid.left + (columns + 0.5) * size[0], grid.top - (rows + 0.5) * size[1]
    centres = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    with np.errstate(invalid="ignore"):
        true = ground_areas(centres, size, grid.crs).reshape(_PROBES, _PROBES) / 1e4
    if not np.isfinite(true).all():
        raise PepitaError("The raster reaches beyond the Earth in its CRS. Check that CRS.")
    if system.is_projected and np.abs(true / flat - 1).max() < NEAR_ENOUGH:
        return np.broadcast_to(flat, grid.shape), notes
    by_rows = interp1d(rows, true, "cubic", axis=0)(np.arange(grid.rows))
    notes.append(Message("Areas are measured on the ground, and not in the CRS's own units."))
    return interp1d(columns, by_rows)(np.arange(grid.columns)), notes
