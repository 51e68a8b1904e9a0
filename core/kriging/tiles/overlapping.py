"""Tiles for any covariance, in any number of coordinates: a partition of unity.

Each tile is kriged exactly, from the samples that a cover gives it, and a target blends a few.
"""

from __future__ import annotations

from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from ...geometry.sites import Sites
from ...linalg.routines import gains_from_threads
from ...messages import Message
from ...model.covariance import Covariance
from ...progress import Progress, advance, map_in_threads
from ..solvers.dense import DenseSolver
from ..solvers.system import Observations, Solution, Targets, points_of_blocks
from ..stability import unsolvable
from .covers import Cover

# A polygon is kriged from so many samples near it. It needs only one system, so that can be large.
_SAMPLES_FOR_AN_AREA = 1500
# They are looked for around at most so many of its points. More would find the same, more slowly.
_MOST_POINTS_SEARCHED = 800
# Up to so many samples, all polygons share one system of them all. A larger one takes more memory.
_ALL_FOR_AREAS_UP_TO = 3000
# The factors that are kept for the next targets have about so many elements. More take more
# memory, and with fewer, more tiles are factored again.
_KEPT_ELEMENTS = 20_000_000
# A batch has so many targets. With fewer, more tiles are needed by several batches.
_BATCH_SIZE = 32_768
# Small tiles go to threads, which need more batches to share.
_BATCH_SIZE_IF_SMALL = 8192


class _TileSystem(NamedTuple):
    """The rows of a tile's samples, and the solver that has them."""

    sample_rows: np.ndarray
    solver: DenseSolver


class OverlappingSolver:
    """A `Solver` for many samples under any covariance, which blends the tiles of a `Cover`."""

    def __init__(self, observations: Observations, covariance: Covariance, cover: Cover) -> None:
        self.observations = observations
        self.covariance = covariance
        # Where tiles are large, the threads share those of one batch instead.
        self.threaded = cover.has_small_tiles and gains_from_threads()
        self.batch_size = _BATCH_SIZE_IF_SMALL if cover.has_small_tiles else _BATCH_SIZE
        self._cover = cover
        self._kept_systems: dict[int, _TileSystem] = {}
        """By tile, from the one that was used longest ago."""

    def describe(self) -> Message:
        return self._cover.describe()

    def solve(self, targets: Targets, with_variance: bool = True) -> Solution:
        def solve_tile(system: _TileSystem, rows: np.ndarray) -> np.ndarray:
            return np.column_stack(system.solver.solve(targets[rows], with_variance))

        return _as_solution(self._blend(targets.centres, solve_tile))

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        block_size = len(points) // len(blocks)

        def solve_tile(system: _TileSystem, rows: np.ndarray) -> np.ndarray:
            """Each block's points, with their solution and then their row of `explained`."""
            tile_points = points[points_of_blocks(rows, block_size)]
            solution, explained = system.solver.solve_blocks(blocks[rows], tile_points)
            by_block = np.column_stack(solution).reshape(len(rows), block_size, -1)
            return np.dstack([by_block, explained])

        blended = self._blend(blocks.centres, solve_tile)
        solution = _as_solution(blended[..., :-block_size].reshape(len(points), -1))
        return solution, blended[..., -block_size:]

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Kriges the means from one system around all the targets."""
        if len(self.observations.values) <= _ALL_FOR_AREAS_UP_TO:
            return self._whole_system.solve_means(targets, shares)
        searched = targets.centres[:: len(targets) // _MOST_POINTS_SEARCHED + 1]
        rows = self._cover.rows_around(searched, _SAMPLES_FOR_AN_AREA)
        return DenseSolver(self.observations[rows], self.covariance).solve_means(targets, shares)

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        """Predicts each of these observations from the others of its nearest tile alone."""
        solution = Solution.blank(len(rows))
        tiles_by_nearness, _ = self._cover.shares(self.observations.sites[rows])
        nearest_tile = tiles_by_nearness[:, 0]
        tiles = np.unique(nearest_tile).tolist()
        for number, tile in enumerate(tiles):
            advance(progress, number / len(tiles))
            is_on_tile = nearest_tile == tile
            left_out = rows[is_on_tile]
            sample_rows = np.union1d(self._cover.rows(tile), left_out)
            solver = DenseSolver(self.observations[sample_rows], self.covariance)
            solution.fill(is_on_tile, solver.leave_out(np.searchsorted(sample_rows, left_out)))
        return solution

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        def interpolate(targets: Targets) -> np.ndarray:
            def solve_tile(system: _TileSystem, rows: np.ndarray) -> np.ndarray:
                return system.solver.interpolator(values[system.sample_rows])(targets[rows])

            return self._blend(targets.centres, solve_tile)

        return interpolate

    @cached_property
    def _whole_system(self) -> DenseSolver:
        try:
            return DenseSolver(self.observations, self.covariance)
        except np.linalg.LinAlgError:
            raise unsolvable() from None

    def _blend(
        self, sites: Sites, solve_tile: Callable[[_TileSystem, np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """The weighted mean, for each site, of what its tiles give.

        `solve_tile(system, rows)` gives an array whose first axis runs over those rows of `sites`.
        """
        tiles, weights = self._cover.shares(sites)
        needed_tiles = np.unique(tiles[weights > 0]).tolist()
        # Those at hand go first, before others take their room.
        needed_tiles.sort(key=lambda tile: tile not in self._kept_systems)

        def solve_on(tile: int) -> tuple[_TileSystem, np.ndarray, np.ndarray, np.ndarray]:
            system = self._kept_systems.pop(tile, None) or self._new_system(tile)
            rows, ranks = np.nonzero((tiles == tile) & (weights > 0))
            return system, rows, ranks, solve_tile(system, rows)

        # The terms are summed only at the end, so that no digit depends on that order.
        terms = np.empty(0)
        solved = map_in_threads(solve_on, needed_tiles, threaded=gains_from_threads())
        for (system, rows, ranks, results), tile in zip(solved, needed_tiles):
            self._keep(tile, system)
            if not terms.size:
                terms = np.zeros((*tiles.shape, *results.shape[1:]))
            terms[rows, ranks] = (results.T * weights[rows, ranks]).T
        return terms.sum(axis=1)

    def _new_system(self, tile: int) -> _TileSystem:
        rows = self._cover.rows(tile)
        try:
            return _TileSystem(rows, DenseSolver(self.observations[rows], self.covariance))
        except np.linalg.LinAlgError:
            raise unsolvable() from None

    def _keep(self, tile: int, system: _TileSystem) -> None:
        """Keeps a tile's system as the newest. The oldest ones may have to go."""
        self._kept_systems[tile] = system
        # Other threads take from them meanwhile, so they are copied before they are read.
        newest_first = list(self._kept_systems.copy().items())[::-1]
        elements = np.cumsum([len(kept.sample_rows) ** 2 for _, kept in newest_first])
        kept_count = 1 + np.searchsorted(elements, _KEPT_ELEMENTS)
        for oldest, _ in newest_first[kept_count:]:
            self._kept_systems.pop(oldest, None)


def _as_solution(columns: np.ndarray) -> Solution:
    """A solution from its blended fields, (targets, 4). It is simplified if any tile was."""
    estimate, variance, simplified, lagrange = columns.T
    return Solution(estimate, variance, simplified > 0, lagrange)
