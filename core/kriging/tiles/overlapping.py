"""Tiles for any covariance, in any number of coordinates: a partition of unity.

Each tile is kriged exactly, from the samples nearest its centre and a few from all over. A target
blends its nearest tiles, with weights that fall to zero at the next one, so the map has no seams.
"""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.sites import VARIABLE, Sites
from ...linalg.ordering import spread_order
from ...model.covariance import Covariance
from ...progress import Progress, advance
from ..solvers.dense import DenseSolver
from ..solvers.system import Observations, Solution, Targets

_SAMPLES_A_TILE, _NEAR, _FAR, _BLENDED = 40, 500, 150, 3
_MOST_FOR_AN_AREA, _KEPT = 1500, 48


class OverlappingSolver:
    threaded, batch_size = False, 8192

    def __init__(self, observations: Observations, covariance: Covariance, metric: Any) -> None:
        self.observations, self.covariance, self._metric = observations, covariance, metric
        places, variable = observations.sites.places(metric), observations.sites.label(VARIABLE)
        # At random, so that tiles are small where samples are dense.
        centres = np.random.default_rng(0).permutation(places)[::_SAMPLES_A_TILE]
        self._centres, self._systems = cKDTree(np.unique(centres, axis=0)), dict[int, Any]()
        groups = [np.flatnonzero(variable == own) for own in np.unique(variable)]
        self._trees = [(rows, cKDTree(places[rows])) for rows in groups]
        self._far = [rows[spread_order(places[rows])[: _FAR // len(groups) + 1]] for rows in groups]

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
        near = self._near(targets.centres.places(self._metric), _MOST_FOR_AN_AREA)
        return DenseSolver(self.observations[near], self.covariance).solve_means(targets, shares)

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        """Each in its nearest tile alone."""
        sites, made = self.observations.sites, Solution.blank(len(rows))
        tiles = self._centres.query(sites[rows].places(self._metric))[1]
        for tile in np.unique(tiles):
            advance(progress, tile / self._centres.n)
            own = rows[tiles == tile]
            used = np.union1d(self._near(self._centres.data[[tile]], _NEAR), own)
            system = DenseSolver(self.observations[used], self.covariance)
            made.fill(tiles == tile, system.leave_out(np.searchsorted(used, own)))
        return made

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        return lambda at: self._blended(
            at.centres, lambda used, system, rows: system.interpolator(values[used])(at[rows])
        )

    def _blended(self, sites: Sites, solve: Callable[..., np.ndarray]) -> np.ndarray:
        gaps, tiles = self._centres.query(sites.places(self._metric), _BLENDED + 1)
        nearness = 1 / np.maximum(gaps, 1e-100)
        weights = np.maximum(nearness[:, :-1] - nearness[:, -1:], 1e-9 * nearness[:, :-1]) ** 2
        weights, total = weights / weights.sum(axis=1, keepdims=True), np.empty(0)
        for tile in np.unique(tiles[:, :-1][weights > 0]).tolist():
            rows, turn = np.nonzero(tiles[:, :-1] == tile)
            made = solve(*self._system(tile), rows)
            total = total if total.size else np.zeros((len(sites), *made.shape[1:]))
            total[rows] += (made.T * weights[rows, turn]).T
        return total

    def _system(self, tile: int) -> tuple[np.ndarray, DenseSolver]:
        if (found := self._systems.pop(tile, None)) is None:
            used = self._near(self._centres.data[[tile]], _NEAR)
            found = used, DenseSolver(self.observations[used], self.covariance)
        self._systems = {**dict(list(self._systems.items())[-_KEPT:]), tile: found}
        return found

    def _near(self, places: np.ndarray, count: int) -> np.ndarray:
        """The rows of so many samples around these places, and the far ones. Several variables
        share up to twice as many."""
        found, each = list(self._far), 2 * count // (len(self._trees) + 1)
        for rows, tree in self._trees:
            ranked = tree.query(places, np.arange(min(each, tree.n)) + 1)[1].T.ravel()
            found.append(rows[ranked[np.sort(np.unique(ranked, return_index=True)[1])[:each]]])
        return np.unique(np.concatenate(found))


def _solution(columns: np.ndarray) -> Solution:
    estimate, variance, simplified, lagrange = columns.T
    return Solution(estimate, variance, simplified > 0, lagrange)
