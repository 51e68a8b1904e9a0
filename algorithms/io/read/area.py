"""The cells of a map, tile by tile, as places for the core to predict."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ....core.aliases import Geometry
from ....core.geometry.crs import full_turn, towards
from ....core.geometry.frame import Frame
from ....core.geometry.grid import Grid
from ....core.geometry.polygons import contains
from ....core.samples.locations import Locations
from ....core.samples.sampled_area import SampledArea
from ..write.rasters import TILE
from .block_covariates import block_covariates
from .covariates import Covariate, sample_covariates

# The most values of covariates that a tile holds. More would take more memory, and fewer would make
# more and smaller tiles.
_MOST_COVARIATE_VALUES = 4_500_000
# Blocks with up to this many points a side get full tiles. Finer ones get smaller tiles, so that a
# tile has no more points than it would at this number.
_FINEST_BLOCK_IN_A_FULL_TILE = 4


@dataclass(frozen=True, eq=False)
class AreaCells:
    """The cells of a window that get a value."""

    window: tuple[slice, slice]
    """The window's rows and columns in the grid."""
    inside: np.ndarray
    """A mask of the window's shape, which is true for these cells."""
    xy: np.ndarray
    """Their centres in the samples' frame: (cells, 2)."""
    covariates: np.ndarray
    """Their covariates: (cells, covariates). A block has the mean over its points."""
    offsets: np.ndarray | None
    """For blocks, where the points that discretise them lie from their centres."""
    uncovered: Counter[str]
    """How many cells were left out for having no value in each covariate, and under '' in any."""
    at_points: np.ndarray | None = None
    """For blocks, the covariates around each of their points: (cells, points, covariates)."""

    def locations(self, frame: Frame) -> Locations:
        """The cells as places to predict. They are in the samples' frame already."""
        return Locations(self.xy, self.covariates, offsets=self.offsets, at_points=self.at_points)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Lays out one value for each of these cells as the whole window, with NaN elsewhere."""
        window = np.full(self.inside.shape, np.nan)
        window[self.inside] = values
        return window


@dataclass(frozen=True, eq=False)
class Area:
    """A map's grid, with all that decides which of its cells get a value."""

    grid: Grid
    frame: Frame
    """The plane in which the samples' distances are measured."""
    mask: Geometry | None = None
    """The user's polygons, in the grid's CRS."""
    hull: Geometry | None = None
    """The hull of the samples, in the frame."""
    covariates: tuple[Covariate, ...] = ()
    sampled: SampledArea | None = None

    def tiles(self, side: int = 0, small: bool = False) -> list[tuple[slice, slice]]:
        """The grid's windows, for cells of `side` x `side` points or, at 0, of only their centres.

        Smaller windows keep memory flat where cells have many points or many covariates. `small`
        ones are for threads that each take a whole window.
        """
        size = TILE // 2 if small else TILE
        if side > _FINEST_BLOCK_IN_A_FULL_TILE:
            size = _FINEST_BLOCK_IN_A_FULL_TILE * size // side
        while (size * max(side, 1)) ** 2 * len(self.covariates) > _MOST_COVARIATE_VALUES:
            size //= 2
        return self.grid.tiles(size)

    def cells(self, rows: slice, columns: slice, side: int = 0) -> AreaCells:
        """The window's cells that get a value: blocks of `side` x `side` points, or at 0 points."""
        grid = self.grid
        crs = grid.crs or self.frame.crs
        centres = grid.centres(rows, columns)
        # `positions` counts the window's cells row by row, and shrinks with each test.
        # For rows of two, `compress` and `take` are several times faster than indexing.
        positions = np.arange(len(centres))
        if self.mask is not None:
            positions = positions[contains(self.mask, centres)]
        xy = self.frame.project(centres.take(positions, axis=0), grid.crs)
        within_limits = self._within_limits(xy)
        positions = positions[within_limits]
        xy = xy.compress(within_limits, axis=0)
        centres = centres.take(positions, axis=0)

        covariates = sample_covariates(self.covariates, centres, crs)
        has_value = np.isfinite(covariates)
        covered = has_value.all(axis=1)
        inside = np.zeros((rows.stop - rows.start, columns.stop - columns.start), bool)
        inside.flat[positions[covered]] = True
        cells = AreaCells(
            window=(rows, columns),
            inside=inside,
            xy=xy.compress(covered, axis=0),
            covariates=covariates[covered],
            offsets=None,
            uncovered=self._count_uncovered(has_value, covered),
        )
        if not side:
            return cells

        centres = centres[covered]
        cell_size = np.array([grid.cell_width, grid.cell_height])
        at_points = block_covariates(self.covariates, centres, cell_size, side, crs)
        offsets = grid.cell_offsets(centres, self.frame, side)
        block_means = at_points.mean(axis=1)
        return replace(cells, covariates=block_means, offsets=offsets, at_points=at_points)

    def places(self, xy: np.ndarray) -> Locations:
        """Points of the frame with their covariates. They are NaN where the map has no value."""
        grid = self.grid
        crs = grid.crs or self.frame.crs
        on_map = towards(self.frame.restore(xy, grid.crs), grid.bounds, full_turn(crs))
        # A margin of one cell keeps a line through the outermost samples on the map.
        margin = np.array([grid.cell_width, grid.cell_height])
        lower_left, upper_right = np.reshape(grid.bounds, (2, 2))
        inside = ((lower_left - margin <= on_map) & (on_map <= upper_right + margin)).all(axis=1)
        inside[inside] = self._within_limits(xy[inside])
        if self.mask is not None:
            inside[inside] = contains(self.mask, on_map[inside])
        covariates = np.full((len(xy), len(self.covariates)), np.nan)
        covariates[inside] = sample_covariates(self.covariates, on_map[inside], crs)
        return Locations(np.where(inside[:, None], xy, np.nan), covariates)

    def _within_limits(self, xy: np.ndarray) -> np.ndarray:
        """Which points of the frame are clear of barriers, in the hull and in the sampled area."""
        # Each test looks only at the points that have passed those before it.
        passed = np.isfinite(xy[:, 0] + xy[:, 1])
        if self.frame.barriers is not None:
            passed[passed] = self.frame.is_open(xy[passed])
        if self.hull is not None:
            passed[passed] = contains(self.hull, xy[passed])
        if self.sampled is not None:
            passed[passed] = self.sampled.contains(xy[passed])
        return passed

    def _count_uncovered(self, has_value: np.ndarray, covered: np.ndarray) -> Counter[str]:
        """`AreaCells.uncovered`, from which cells have each covariate and which have them all."""
        uncovered: Counter[str] = Counter()
        missing_counts = len(has_value) - has_value.sum(axis=0)
        for covariate, count in zip(self.covariates, missing_counts):
            # The classes of one raster share its name.
            uncovered[covariate.source] = max(uncovered[covariate.source], int(count))
        uncovered[""] = int((~covered).sum())
        # The plus drops the counts that are zero.
        return +uncovered
