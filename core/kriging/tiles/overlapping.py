"""Tiles for any covariance, in any number of coordinates: a partition of unity.

Each tile is kriged exactly, from the samples that a cover gives it, and a target blends a few.
"""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ...geometry.sites import Sites
from ...linalg.routines import can_share
from ...messages import Message
from ...model.covariance import Covariance
from ...progress import Progress, advance
from ..solvers.dense import DenseSolver
from ..solvers.system import Observations, Solution, Targets
from ..stability import unsolvable
from .covers import Cover

_MOST_FOR_AN_AREA = 1500
# The elements of the factors that are kept for the next targets.
_KEPT = 25_000_000


class OverlappingSolver:
    def __init__(self, observations: Observations, covariance: Covariance, cover: Cover) -> None:
        self.observations, self.covariance, self._cover = observations, covariance, cover
        # Large systems have the BLAS's own threads, and are too large to hold twice.
        self.threaded, self.batch_size = (can_share(), 8192) if cover.small else (False, 32_768)
        self._systems = dict[int, tuple[np.ndarray, DenseSolver]]()

    def describe(self) -> Message:
        return self._cover.describe()

    def solve(self, targets: Targets, with_variance: bool = True) -> Solution:
        def solve(_: Any, system: DenseSolver, rows: np.ndarray) -> Any:
            return np.column_stack(system.solve(targets[rows], with_variance))

        return _solution(self._blended(targets.centres, solve))

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        size = len(points) // len(blocks)

        def solve(_: Any, system: DenseSolver, rows: np.ndarray) -> Any:
            own = points[(rows[:, None] * size + np.arange(size)).ravel()]
            made, explained = system.solve_blocks(blocks[rows], own)
            return np.dstack([np.column_stack(made).reshape(len(rows), size, -1), explained])

        made = self._blended(blocks.centres, solve)
        return _solution(made[..., :-size].reshape(len(points), -1)), made[..., -size:]

    def solve_means(self, targets: Targets, shares: np.ndarray, progress: Progress = None) -> Any:
        """From one system over them all."""
        near = self._cover.around(targets.centres, _MOST_FOR_AN_AREA)
        return DenseSolver(self.observations[near], self.covariance).solve_means(targets, shares)

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        """Each in its nearest tile alone."""
        sites, made = self.observations.sites, Solution.blank(len(rows))
        tiles = self._cover.shares(sites[rows])[0][:, 0]
        for number, tile in enumerate(distinct := np.unique(tiles).tolist()):
            advance(progress, number / len(distinct))
            own = rows[tiles == tile]
            used = np.union1d(self._cover.rows(tile), own)
            system = DenseSolver(self.observations[used], self.covariance)
            made.fill(tiles == tile, system.leave_out(np.searchsorted(used, own)))
        return made

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        return lambda at: self._blended(
            at.centres, lambda used, system, rows: system.interpolator(values[used])(at[rows])
        )

    def _blended(self, sites: Sites, solve: Callable[..., np.ndarray]) -> np.ndarray:
        (tiles, weights), total = self._cover.shares(sites), np.empty(0)
        # Those at hand go first, before others take their room.
        for tile in sorted(
            np.unique(tiles[weights > 0]).tolist(), key=self._systems.__contains__, reverse=True
        ):
            rows, turn = np.nonzero((tiles == tile) & (weights > 0))
            made = solve(*self._system(tile), rows)
            total = total if total.size else np.zeros((*tiles.shape, *made.shape[1:]))
            total[rows, turn] = (made.T * weights[rows, turn]).T
        return total.sum(axis=1)

    def _system(self, tile: int) -> tuple[np.ndarray, DenseSolver]:
        if (found := self._systems.pop(tile, None)) is None:
            used = self._cover.rows(tile)
            try:
                found = used, DenseSolver(self.observations[used], self.covariance)
            except np.linalg.LinAlgError:
                raise unsolvable() from None
        kept = [*self._systems.items(), (tile, found)][::-1]
        sizes = np.cumsum([len(used) ** 2 for _, (used, _) in kept])
        self._systems = dict(kept[: 1 + np.searchsorted(sizes, _KEPT)][::-1])
        return found


def _solution(columns: np.ndarray) -> Solution:
    estimate, variance, simplified, lagrange = columns.T
    return Solution(estimate, variance, simplified > 0, lagrange)
