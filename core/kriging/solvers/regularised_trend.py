"""A moving neighbourhood with a trend, that does not trust a trend which it cannot see.

Neighbours on one line, or all at one height, say little about the slope across it, and a slope from
them can throw a prediction far outside the data. At such places the slopes come from all the
samples, and the neighbours krige what is left, with a mean of their own.

Let G be the trend's columns without the means, and g a target's row of them. Generalised least
squares gives the slopes b, with covariances V. With the weights `lambda` of ordinary kriging:

    estimate = lambda·(z - G b) + g·b
    u        = g - G' lambda
    variance = that of ordinary kriging + u' V u

The Lagrange term rises by the same `u' V u`.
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
from .local import LocalSolver, leave_each_out
from .search import ALL_UP_TO, NeighbourFinder
from .system import Observations, Solution, Targets, points_of_blocks
from .weighted_sums import GroupWeights, means_by_weights

# Local slopes are unsound where they make the variance this many times that of ordinary kriging.
# A smaller ratio overrules more local trends, and a larger one lets wilder predictions through.
_UNSOUND_VARIANCE_RATIO = 10.0
# With a Lagrange term under this share of the variance, the slopes cannot be what makes it large.
# Such targets are spared a second kriging.
_SUSPECT_LAGRANGE_SHARE = 0.1
# On a sample both variances are zero, but for rounding of up to this share of the target's own.
_ROUNDING = 1e-9


class _SlopeEstimator(NamedTuple):
    """The slopes by generalised least squares: `b = weights z[rows]`."""

    rows: np.ndarray
    """The observations that are used."""
    weights: np.ndarray
    """Their weights in each slope, (slopes, rows)."""
    covariance: np.ndarray
    """The covariances V of the slopes' errors."""


class RegularisedTrendSolver:
    """A `LocalSolver` that falls back on the slopes of all the samples.

    Its solutions are marked `simplified` where it does so.
    """

    threaded = True

    def __init__(
        self, observations: Observations, covariance: Covariance, finders: list[NeighbourFinder]
    ) -> None:
        self.observations = observations
        self.covariance = covariance
        self._finders = finders
        # The first column that a variable uses is its mean, and no slope.
        first_rows = np.cumsum([0, *(finder.count for finder in finders[:-1])])
        self._mean_columns = (observations.columns[first_rows] != 0).argmax(axis=1).tolist()
        all_columns = range(observations.columns.shape[1])
        self._slope_columns = [column for column in all_columns if column not in self._mean_columns]
        self._universal = LocalSolver(observations, covariance, finders)
        """Estimates the whole trend in each neighbourhood."""
        self.batch_size = self._universal.batch_size

    def describe(self) -> Message:
        return self._universal.describe()

    def solve(
        self, targets: Targets, with_variance: bool = True, left_out: np.ndarray | None = None
    ) -> Solution:
        solution = self._universal.solve(targets, left_out=left_out)
        lagrange_limit = _SUSPECT_LAGRANGE_SHARE * np.abs(solution.variance)
        has_large_lagrange = np.abs(solution.lagrange) > lagrange_limit
        suspect_rows = np.flatnonzero(solution.simplified | has_large_lagrange)
        if not len(suspect_rows):
            return solution

        suspects = targets[suspect_rows]
        ordinary = self._ordinary.solve(
            self._without_slopes(suspects), left_out=_take(left_out, suspect_rows)
        )
        rounding = _ROUNDING * np.abs(suspects.variance)
        variance_limit = _UNSOUND_VARIANCE_RATIO * ordinary.variance + rounding
        has_large_variance = solution.variance[suspect_rows] > variance_limit
        is_unsound = solution.simplified[suspect_rows] | has_large_variance
        if not is_unsound.any():
            return solution

        unsound_rows = suspect_rows[is_unsound]
        unsound = suspects[is_unsound]
        ordinary = Solution(*(column[is_unsound] for column in ordinary))
        slope_variance = self._slope_variance(unsound, _take(left_out, unsound_rows))
        solution.fill(unsound_rows, self._with_slopes(ordinary, unsound, slope_variance))
        return solution

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        return leave_each_out(
            self.observations, self.covariance, self.solve, rows, self.batch_size, progress
        )

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        solution, explained = self._universal.solve_blocks(blocks, points)
        unsound_rows = np.flatnonzero(self.solve(blocks).simplified)
        if not len(unsound_rows):
            return solution, explained

        block_size = len(points) // len(blocks)
        point_rows = points_of_blocks(unsound_rows, block_size)
        unsound_blocks = blocks[unsound_rows]
        unsound_points = points[point_rows]
        # All the points of a block share the one error of the slopes.
        slope_variance = self._slope_variance(unsound_blocks)
        ordinary, ordinary_explained = self._ordinary.solve_blocks(
            self._without_slopes(unsound_blocks), self._without_slopes(unsound_points)
        )
        at_points = np.repeat(slope_variance, block_size)
        solution.fill(point_rows, self._with_slopes(ordinary, unsound_points, at_points))
        explained[unsound_rows] = ordinary_explained - slope_variance[:, None, None]
        return solution, explained

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        is_unsound = self.solve(targets).simplified
        sound_rows = np.flatnonzero(~is_unsound)
        unsound_rows = np.flatnonzero(is_unsound)
        groups = []
        if len(sound_rows):
            groups += _renumbered(self._universal.weights(targets[sound_rows]), sound_rows)
        if len(unsound_rows):
            groups += _renumbered(self._regularised_weights(targets[unsound_rows]), unsound_rows)
        return means_by_weights(
            groups, self.observations, self.covariance, targets, shares, progress
        )

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        universal = self._universal.interpolator(values)
        ordinary = self._ordinary.interpolator(values)
        slopes = self._slope_estimator.weights @ values[self._slope_estimator.rows]

        def interpolate(targets: Targets) -> np.ndarray:
            estimates = universal(targets)
            is_unsound = self.solve(targets).simplified
            if is_unsound.any():
                unsound = targets[is_unsound]
                kriged = ordinary(self._without_slopes(unsound))
                estimates[is_unsound] = kriged + self._unmet(unsound) @ slopes
            return estimates

        return interpolate

    def _regularised_weights(self, targets: Targets) -> list[GroupWeights]:
        """The weights in `estimate = lambda·z + u·b`: those of the neighbours, and those in b."""
        estimator = self._slope_estimator
        of_neighbours = self._ordinary.weights(self._without_slopes(targets))
        weights = (self._unmet(targets) @ estimator.weights).T
        rows = np.broadcast_to(estimator.rows[:, None], weights.shape)
        return [*of_neighbours, GroupWeights(np.arange(len(targets)), rows, weights)]

    def _without_slopes(self, targets: Targets) -> Targets:
        return replace(targets, columns=targets.columns[:, self._mean_columns])

    def _unmet(self, targets: Targets, left_out: np.ndarray | None = None) -> np.ndarray:
        """u, (targets, slopes): how far each target's g is from its neighbours', as weighted."""
        krige_columns = self._ordinary.interpolator(self._G, left_out)
        g = targets.columns[:, self._slope_columns]
        return g - krige_columns(self._without_slopes(targets))

    def _slope_variance(self, targets: Targets, left_out: np.ndarray | None = None) -> np.ndarray:
        """`u' V u`: the variance that the slopes' own errors add."""
        u = self._unmet(targets, left_out)
        return np.einsum("ia,ab,ib->i", u, self._slope_estimator.covariance, u)

    def _with_slopes(
        self, ordinary: Solution, targets: Targets, slope_variance: np.ndarray
    ) -> Solution:
        """The ordinary kriging of `z - G b`, with the slopes put back."""
        return Solution(
            estimate=ordinary.estimate + targets.columns[:, self._slope_columns] @ self._slopes,
            variance=ordinary.variance + slope_variance,
            simplified=np.ones(len(slope_variance), bool),
            lagrange=ordinary.lagrange + slope_variance,
        )

    @cached_property
    def _G(self) -> np.ndarray:
        return self.observations.columns[:, self._slope_columns]

    @cached_property
    def _slopes(self) -> np.ndarray:
        """The slopes b, as all the samples tell them."""
        estimator = self._slope_estimator
        return estimator.weights @ self.observations.values[estimator.rows]

    @cached_property
    def _ordinary(self) -> LocalSolver:
        """The solver for ordinary kriging of what the slopes leave, `z - G b`."""
        observations = self.observations
        residuals = Observations(
            observations.sites,
            observations.columns[:, self._mean_columns],
            observations.values - self._G @ self._slopes,
        )
        return LocalSolver(residuals, self.covariance, self._finders)

    @cached_property
    def _slope_estimator(self) -> _SlopeEstimator:
        rows = self._evenly_spread_rows()
        # A model may be solvable in small neighbourhoods, and singular over all the samples.
        jitter = JITTER * np.diag(self.covariance.sills().diagonal())
        solvable = self.covariance.with_nugget(self.covariance.sills(nugget=True) + jitter)
        weights, covariance = DenseSolver(self.observations[rows], solvable).trend_estimator()
        slopes = self._slope_columns
        return _SlopeEstimator(rows, weights[slopes], covariance[np.ix_(slopes, slopes)])

    def _evenly_spread_rows(self) -> np.ndarray:
        """Up to `ALL_UP_TO` observations of each variable, spread evenly over the ground."""
        counts = [finder.count for finder in self._finders]
        all_rows = np.arange(len(self.observations.values))
        chosen = []
        for rows in np.split(all_rows, np.cumsum(counts)[:-1]):
            order = spread_order(self.observations.sites[rows].xy)
            chosen.append(np.sort(rows[order[:ALL_UP_TO]]))
        return np.concatenate(chosen)


def _take(left_out: np.ndarray | None, target_rows: np.ndarray) -> np.ndarray | None:
    """The observations that these targets leave out, if any do."""
    return None if left_out is None else left_out[target_rows]


def _renumbered(groups: list[GroupWeights], target_rows: np.ndarray) -> list[GroupWeights]:
    """Groups that were solved for `targets[target_rows]`, numbered among all the targets."""
    return [group._replace(target_rows=target_rows[group.target_rows]) for group in groups]
