"""The cells of a map, tile by tile, as places for the core to predict."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.kriging.grid import Grid
from ...core.samples.frame import Frame
from ...core.samples.polygons import contains
from .covariates import Covariate, sample_covariates


@dataclass(frozen=True, eq=False)
class Cells:
    """Those cells of a window that get a value."""

    inside: np.ndarray
    """The window's shape, True for them."""
    xy: np.ndarray
    """In the samples' frame."""
    covariates: np.ndarray
    offsets: np.ndarray | None
    uncovered: int
    """Cells left out for having no value in a covariate."""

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

    def cells(self, rows: slice, columns: slice, blocks: bool = False) -> Cells:
        grid = self.grid
        centres = grid.centres(rows, columns)
        inside = np.zeros((rows.stop - rows.start, columns.stop - columns.start), bool)
        index = np.arange(len(centres))
        if self.mask is not None:
            index = index[contains(self.mask, centres)]
        xy = self.frame.project(centres[index], grid.crs)
        keep = np.isfinite(xy[:, 0] + xy[:, 1])
        if self.hull is not None:
            keep[keep] = contains(self.hull, xy[keep])
        index, xy = index[keep], xy[keep]
        covariates = sample_covariates(self.covariates, centres[index], grid.crs or self.frame.crs)
        keep = np.isfinite(covariates).all(axis=1)
        inside.flat[index[keep]] = True
        offsets = grid.cell_offsets(centres[index[keep]], self.frame) if blocks else None
        return Cells(inside, xy[keep], covariates[keep], offsets, int((~keep).sum()))
