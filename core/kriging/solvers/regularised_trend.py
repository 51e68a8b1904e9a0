"""A moving neighbourhood with a trend, that does not trust a trend which it cannot see.

Neighbours on one line, or all at one height, say little about the slope across it, and a slope from
them can throw a prediction far outside the data. At such places the slopes come from all the
samples, and the neighbours krige what is left, with a mean of their own.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from ...linalg.ordering import spread_order
from ...linalg.singular import JITTER
from ...messages import Message
from ...model.covariance import Covariance
from ...progress import Progress
from .dense import DenseSolver
from .local import LocalSolver, left_out
from .search import ALL_UP_TO, Finder
from .system import Observations, Solution, Targets
from .weighted_sums import means_by_weights

UNSOUND = 10.0
"""Local slopes are set aside where they make the variance this many times what it is without."""
# With a Lagrange term under this share of the variance, the slopes cannot be what makes it large.
_SUSPECT = 0.1


class _Slopes(NamedTuple):
    """By generalised least squares."""

    rows: np.ndarray
    weights: np.ndarray
    """(slopes, rows)"""
    covariance: np.ndarray


class RegularisedTrendSolver:
    threaded = True

    def __init__(
        self, observations: Observations, covariance: Covariance, finders: list[Finder]
    ) -> None:
        self.observations, self.covariance, self._finders = observations, covariance, finders
        # Each variable's first column is its mean, and no slope.
        firsts = np.cumsum([0, *(finder.count for finder in finders[:-1])])
        self._constants = constants = (observations.columns[firsts] != 0).argmax(axis=1).tolist()
        self._sloping = [i for i in range(observations.columns.shape[1]) if i not in constants]
        self._local = LocalSolver(observations, covariance, finders)
        self.batch_size = self._local.batch_size

    def describe(self) -> Message:
        return self._local.describe()

    def solve(
        self, targets: Targets, with_variance: bool = True, own: np.ndarray | None = None
    ) -> Solution:
        result = self._local.solve(targets, own=own)
        suspect = np.flatnonzero(
            result.simplified | (np.abs(result.lagrange) > _SUSPECT * np.abs(result.variance))
        )
        if len(suspect):
            some, left = targets[suspect], None if own is None else own[suspect]
            level = self._level.solve(self._levelled(some), own=left)
            tiny = 1e-9 * np.abs(some.variance)
            unsound = result.simplified[suspect] | (
                result.variance[suspect] > UNSOUND * level.variance + tiny
            )
            if unsound.any():
                some, left = some[unsound], None if left is None else left[unsound]
                kept = Solution(*(column[unsound] for column in level))
                result.fill(
                    suspect[unsound],
                    self._with_slopes(kept, some, self._slope_variance(some, left)),
                )
        return result

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        return left_out(
            self.observations, self.covariance, self.solve, rows, self.batch_size, progress
        )

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        result, explained = self._local.solve_blocks(blocks, points)
        size, unsound = len(points) // len(blocks), np.flatnonzero(self.solve(blocks).simplified)
        if len(unsound):
            rows = (unsound[:, None] * size + np.arange(size)).ravel()
            some, own, added = blocks[unsound], points[rows], self._slope_variance(blocks[unsound])
            level, part = self._level.solve_blocks(self._levelled(some), self._levelled(own))
            result.fill(rows, self._with_slopes(level, own, np.repeat(added, size)))
            explained[unsound] = part - added[:, None, None]
        return result, explained

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        unsound = self.solve(targets).simplified
        sound, others = np.flatnonzero(~unsound), np.flatnonzero(unsound)
        found = (
            [(sound[w], *rest) for w, *rest in self._local.weights(targets[sound])]
            if len(sound)
            else []
        )
        if len(others):
            some, slopes = targets[others], self._slopes
            found += [(others[w], *rest) for w, *rest in self._level.weights(self._levelled(some))]
            weights = (self._unmet(some) @ slopes.weights).T
            found.append((others, np.broadcast_to(slopes.rows[:, None], weights.shape), weights))
        return means_by_weights(
            found, self.observations, self.covariance, targets, shares, progress
        )

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        local, level = self._local.interpolator(values), self._level.interpolator(values)
        slopes = self._slopes.weights @ values[self._slopes.rows]

        def interpolate(targets: Targets) -> np.ndarray:
            result, unsound = local(targets), self.solve(targets).simplified
            if unsound.any():
                some = targets[unsound]
                result[unsound] = level(self._levelled(some)) + self._unmet(some) @ slopes
            return result

        return interpolate

    def _levelled(self, targets: Targets) -> Targets:
        return replace(targets, columns=targets.columns[:, self._constants])

    def _unmet(self, targets: Targets, own: np.ndarray | None = None) -> np.ndarray:
        """How far each target's slope columns are from those of its neighbours, as weighted."""
        krige = self._level.interpolator(self._columns, own)
        return targets.columns[:, self._sloping] - krige(self._levelled(targets))

    def _slope_variance(self, targets: Targets, own: np.ndarray | None = None) -> np.ndarray:
        """The variance that the slopes' own errors add."""
        unmet = self._unmet(targets, own)
        return np.einsum("ia,ab,ib->i", unmet, self._slopes.covariance, unmet)

    def _with_slopes(self, level: Solution, targets: Targets, added: np.ndarray) -> Solution:
        estimate = level.estimate + targets.columns[:, self._sloping] @ self._estimates
        return Solution(
            estimate, level.variance + added, np.ones(len(added), bool), level.lagrange + added
        )

    @cached_property
    def _columns(self) -> np.ndarray:
        return self.observations.columns[:, self._sloping]

    @cached_property
    def _estimates(self) -> np.ndarray:
        return self._slopes.weights @ self.observations.values[self._slopes.rows]

    @cached_property
    def _level(self) -> LocalSolver:
        """Of what the slopes leave."""
        known = self.observations
        residuals = known.values - self._columns @ self._estimates
        level = Observations(known.sites, known.columns[:, self._constants], residuals)
        return LocalSolver(level, self.covariance, self._finders)

    @cached_property
    def _slopes(self) -> _Slopes:
        """Of many samples, from a thousand of each variable, spread evenly."""
        known, own = self.observations, self.covariance
        counts = [finder.count for finder in self._finders]
        groups = np.split(np.arange(len(known.values)), np.cumsum(counts)[:-1])
        rows = np.concatenate(
            [np.sort(g[spread_order(known.sites[g].xy)[:ALL_UP_TO]]) for g in groups]
        )
        # A model may be solvable in small neighbourhoods, and singular over all the samples.
        nugget = own.sills(nugget=True) + JITTER * np.diag(own.sills().diagonal())
        whole = DenseSolver(known[rows], own.with_nugget(nugget))
        weights, covariance = whole.trend_estimator()
        return _Slopes(
            rows, weights[self._sloping], covariance[np.ix_(self._sloping, self._sloping)]
        )
