"""The cells of a map, tile by tile, as places for the core to predict."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.geometry.frame import Frame
from ....core.geometry.grid import Grid
from ....core.geometry.polygons import contains
from ....core.samples.locations import Locations
from ....core.samples.sampled_area import SampledArea
from ..write.rasters import TILE
from .covariates import Covariate, block_covariates, sample_covariates

_MOST_VALUES = 4_500_000


@dataclass(frozen=True, eq=False)
class AreaCells:
    """Those cells of a window that get a value."""

    window: tuple[slice, slice]
    inside: np.ndarray
    """The window's shape, True for them."""
    xy: np.ndarray
    """In the samples' frame."""
    covariates: np.ndarray
    offsets: np.ndarray | None
    uncovered: Counter[str]
    """Cells left out for having no value in a covariate: by its name, and under '' in all."""
    at_points: np.ndarray | None = None
    """For blocks, the covariates around each of their points: (cells, points, covariates)."""

    def locations(self, frame: Frame) -> Locations:
        return Locations(self.xy, self.covariates, offsets=self.offsets, at_points=self.at_points)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """One value for each cell, as the whole window."""
        window = np.full(self.inside.shape, np.nan)
        window[self.inside] = values
        return window


@dataclass(frozen=True, eq=False)
class Area:
    grid: Grid
    frame: Frame
    mask: Any = None
    """In the grid's CRS."""
    hull: Any = None
    """In the frame."""
    covariates: tuple[Covariate, ...] = ()
    sampled: SampledArea | None = None

    def tiles(self, side: int = 0) -> list[tuple[slice, slice]]:
        """Smaller ones keep memory flat where cells have many points or many covariates."""
        size = TILE if side <= 4 else 4 * TILE // side
        while (size * max(side, 1)) ** 2 * len(self.covariates) > _MOST_VALUES:
            size //= 2
        return self.grid.tiles(size)

    def cells(self, rows: slice, columns: slice, side: int = 0) -> AreaCells:
        """As blocks of `side` x `side` points, or at 0 as their centres."""
        grid = self.grid
        centres = grid.centres(rows, columns)
        inside = np.zeros((rows.stop - rows.start, columns.stop - columns.start), bool)
        index = np.arange(len(centres))
        if self.mask is not None:
            index = index[contains(self.mask, centres)]
        xy = self.frame.project(centres.take(index, axis=0), grid.crs)
        keep = np.isfinite(xy[:, 0] + xy[:, 1])
        if self.frame.barriers is not None:
            keep[keep] = self.frame.is_open(xy[keep])
        if self.hull is not None:
            keep[keep] = contains(self.hull, xy[keep])
        if self.sampled is not None:
            keep[keep] = self.sampled.contains(xy[keep])
        # For rows of two, `compress` and `take` are several times faster than indexing.
        index, xy = index[keep], xy.compress(keep, axis=0)
        centres = centres.take(index, axis=0)
        covariates = sample_covariates(self.covariates, centres, grid.crs or self.frame.crs)
        known = np.isfinite(covariates)
        keep, uncovered = known.all(axis=1), Counter[str]()
        for covariate, count in zip(self.covariates, len(known) - known.sum(axis=0)):
            uncovered[covariate.source] = max(uncovered[covariate.source], int(count))
        uncovered[""] = int((~keep).sum())
        inside.flat[index[keep]] = True
        cells = AreaCells(
            (rows, columns), inside, xy.compress(keep, axis=0), covariates[keep], None, +uncovered
        )
        if not side:
            return cells
        centres, size = centres[keep], np.array([grid.cell_width, grid.cell_height])
        around = block_covariates(self.covariates, centres, size, side, grid.crs or self.frame.crs)
        offsets = grid.cell_offsets(centres, self.frame, side)
        return replace(cells, covariates=around.mean(axis=1), offsets=offsets, at_points=around)
