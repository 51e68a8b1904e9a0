"""Checks the maps that classes and zones are made from, and confines them to the field."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Geometry
from ..geometry.grid import Grid
from ..geometry.polygons import contains
from ..messages import Caution, Message, PepitaError
from ..samples.screening import no_data_codes

# About this many cells are looked at for signs of no-data. More would only take longer.
_SCREENED_CELLS = 50_000
# Zeros on this share of the raster's rim may be a clip's. A lower share would suspect real zeros.
_ZERO_RIM_SHARE = 0.25
# They are suspect if the nearest other value is over this share of the map's range away from zero.
_ZERO_GAP_SHARE = 0.05


def as_raster(values: ArrayLike, grid: Grid) -> np.ndarray:
    """The values as floats, with NaN for masked ones, checked to have the grid's shape."""
    raster = np.ma.filled(np.ma.asarray(values, float), np.nan)
    if raster.shape != grid.shape:
        raise PepitaError(
            "The values have the shape {own}, and the grid {shape}.",
            own=raster.shape,
            shape=grid.shape,
        )
    return raster


def cells_inside(mask: Geometry | None, grid: Grid) -> np.ndarray:
    """Whether each cell's centre is in the mask. Without a mask, all are."""
    inside = np.ones(grid.shape, bool)
    if mask is None:
        return inside
    for rows, columns in grid.tiles(1024):
        tile = inside[rows, columns]
        tile[:] = contains(mask, grid.centres(rows, columns)).reshape(tile.shape)
    return inside


def masked(values: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """The values with NaN outside the field. It refuses a field that misses all of them."""
    if np.isfinite(values).any() and not np.isfinite(values[inside]).any():
        raise PepitaError(
            "The map has no value inside the field's boundary. Check the CRS of both."
        )
    return values if inside.all() else np.where(inside, values, np.nan)


def no_data_warnings(values: np.ndarray) -> list[Message]:
    """Warns of values, such as -9999, that look like a no-data code that was not declared."""
    screened = np.r_[_thinned(values), values.min(), values.max()]
    return [
        Caution(
            "{codes} looks like a no-data code, but was used as a real value. If it is one, "
            "declare it in the raster's properties, under Transparency.",
            codes=note.values["codes"],
        )
        for note in no_data_codes(screened, np.arange(len(screened)))
    ]


def clipped_zero_warnings(raster: np.ndarray) -> list[Message]:
    """Warns of exact zeros from the rim inwards, which a clip with no no-data value leaves."""
    rim = np.r_[raster[0], raster[-1], raster[:, 0], raster[:, -1]]
    nonzero = raster[np.isfinite(raster) & (raster != 0)]
    if np.mean(rim == 0) < _ZERO_RIM_SHARE or not len(nonzero):
        return []
    # A map that really falls to zero has values all the way down to it.
    gap = np.abs(nonzero).min()
    low, high = np.quantile(_thinned(nonzero), [0.05, 0.95])
    warning = Caution(
        "Cells that are exactly zero lie around the map, and look like no-data that a clip left "
        "({percent}% of the cells). They were used as real values. If they are not, give the "
        "field's boundary, or declare 0 in the raster's properties, under Transparency.",
        percent=round(100 * np.mean(raster[np.isfinite(raster)] == 0)),
    )
    return [warning] if gap > _ZERO_GAP_SHARE * (high - low) else []


def _thinned(values: np.ndarray) -> np.ndarray:
    return values[:: len(values) // _SCREENED_CELLS + 1]
