"""Weighted sums of the values at any number of points, with the variances of their errors.

A sum's estimate is the sum of its points' predictions, so it agrees with the map. Its variance is
a double sum over the pairs of points, of the terms in `hermite.py`. The first term is linear in the
errors, and is block kriging. The further ones need every pair's correlation, and are mostly small.

Among many points, the double sum is estimated from two independent stratified draws of them. The
covariance of the two draws' sums has no bias, since their errors of sampling are independent. The
variance of one draw's sum would hold that error too, however many samples there were.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..geometry.sites import numbered
from ..linalg.ordering import compact_order
from ..progress import Progress, map_in_threads
from ..samples.locations import Locations
from .distributions import Distributions
from .ensemble import Ensemble
from .hermite import (
    correlation_of,
    covariance_of_sums,
    indicator_coefficients,
    value_coefficients,
)
from .kriger import MEASUREMENT
from .solvers.system import Solution


class _Effort(NamedTuple):
    """How much work a double sum gets. Its time grows with the square of each number."""

    exact_up_to: int
    """Up to so many points, every pair is taken."""
    draws_per_root: float
    """A draw's size over the root of the count of points. That holds its relative error steady."""
    most_draws: int

    def draw_size(self, point_count: int) -> int:
        return min(math.ceil(self.draws_per_root * math.sqrt(point_count)), self.most_draws)


# The linear term is most of the variance, and a pair costs it one covariance. The further terms
# need a matrix of the pairs, and a pass over it for each.
_LINEAR_EFFORT = _Effort(exact_up_to=2000, draws_per_root=14, most_draws=4000)
_FURTHER_EFFORT = _Effort(exact_up_to=800, draws_per_root=8, most_draws=800)


class Expansion(NamedTuple):
    """A quantity at each point, as a function of the point's kriging error."""

    prediction: np.ndarray
    """What a map shows: the mean without any local variance."""
    mean: np.ndarray
    slope: np.ndarray
    """Its regression on the error, which is h_1 over the error's deviation."""
    further: np.ndarray
    """The Hermite coefficients from h_2 on, (k, points). A linear quantity has no rows."""


class KrigedPoints(NamedTuple):
    """Points that have been kriged one by one, to be summed."""

    locations: Locations
    solution: Solution
    """On the kriging scale. Its variances are NaN if they were not asked for."""
    scales: np.ndarray
    """The local variance's scale on each point's error."""

    @classmethod
    def at(
        cls,
        ensemble: Ensemble,
        locations: Locations,
        support: str,
        with_variance: bool,
        progress: Progress = None,
    ) -> KrigedPoints:
        """Kriges points that are all known and on open ground. `support` is that of their sum."""
        problem = ensemble.problem
        domain = problem.samples.domain
        solution = Solution.blank(len(locations))

        def solve_batch(rows: np.ndarray) -> None:
            batch = locations[rows]
            sites = domain.sites(batch)
            point_support = MEASUREMENT
            if support == "point":
                sites = problem.at_stations(sites)
                point_support = "point"
            drift = domain.drift(batch)
            solution.fill(rows, ensemble.solve(sites, drift, point_support, None, with_variance))

        # A batch at one level has short cuts that a mix of levels lacks.
        level_of_point = numbered(np.zeros(len(locations)), *locations.levels.ends)
        batches = []
        for level in np.unique(level_of_point):
            rows = np.flatnonzero(level_of_point == level)
            batches += problem.batches(locations.xy, rows, ensemble.batch_size)
        list(map_in_threads(solve_batch, batches, progress, ensemble.threaded))
        scales = np.ones(len(locations))
        if ensemble.local_scale is not None:
            scales = ensemble.local_scale.at(locations)
        return cls(locations, solution, scales)

    def take(self, rows: np.ndarray) -> KrigedPoints:
        solution = Solution(*(column[rows] for column in self.solution))
        return KrigedPoints(self.locations[rows], solution, self.scales[rows])

    @property
    def deviation(self) -> np.ndarray:
        """The standard deviation of each error, without the local variance."""
        return np.sqrt(np.maximum(self.solution.variance, 1e-300))

    def values(self, distributions: Distributions) -> Expansion:
        """The values in the data's units."""
        back = distributions.back
        centre = self.solution.estimate + distributions.offset
        if back.transform.is_identity:
            # The variogram is of values that are within the bounds already, so those take nothing
            # off the errors.
            no_terms = np.empty((0, len(centre)))
            return Expansion(back(centre), back(centre), self.scales, no_terms)
        prediction = distributions.prediction(self.solution).pred
        deviation = self.deviation * self.scales
        centre = back.unbiased(centre, deviation**2, self.solution.lagrange)
        mean = prediction
        if (self.scales != 1).any():
            mean, _ = back.moments(centre, deviation**2)
        h = value_coefficients(back, centre, deviation)
        return Expansion(prediction, mean, h[0] / self.deviation, h[1:])

    def exceedance(self, distributions: Distributions, threshold: float) -> Expansion:
        """The indicator of a value above the threshold, whose mean is the probability of that."""
        prediction = distributions.prediction(self.solution, scales=self.scales)
        probability = prediction.exceedance(threshold)
        h = indicator_coefficients(-ndtri(probability))
        return Expansion(probability, probability, h[0] / self.deviation, h[1:])


class SumErrors:
    """The variances of weighted sums over some kriged points.

    With point support the points keep their nuggets. With any other they stand for an area.
    """

    def __init__(
        self, ensemble: Ensemble, points: KrigedPoints, support: str, progress: Progress = None
    ) -> None:
        self._ensemble = ensemble
        self._points = points
        self._support = support
        self._progress = progress
        self._count = len(points.locations)

    def variance(self, quantity: Expansion, weights: np.ndarray) -> float:
        """The variance of the weighted sum of a quantity, with the model taken as known."""
        linear = weights * quantity.slope
        further = weights * quantity.further
        if len(further) and self._count <= _FURTHER_EFFORT.exact_up_to:
            h = np.vstack([linear * self._points.deviation, further])
            variance = float(covariance_of_sums(h, h, self._correlation))
        else:
            variance = self._linear_term(linear) + max(self._further_terms(further), 0)
        return max(variance, 0)

    def _linear_term(self, weights: np.ndarray) -> float:
        if not weights.any():
            return 0.0
        if self._count <= _LINEAR_EFFORT.exact_up_to:
            return float(self._errors(np.arange(self._count), weights[None])[0, 0])
        rows, factors = self._two_draws(np.abs(weights), _LINEAR_EFFORT)
        return float(self._errors(rows, factors * weights[rows])[0, 1])

    def _further_terms(self, h: np.ndarray) -> float:
        sizes = np.linalg.norm(h, axis=0)
        if not sizes.any():
            return 0.0
        rows, factors = self._two_draws(sizes, _FURTHER_EFFORT)
        deviation = self._points.deviation[rows]
        errors = self._errors(rows, np.eye(len(rows)))
        first, second = (np.flatnonzero(draw) for draw in factors)
        between_draws = errors[np.ix_(first, second)]
        correlation = correlation_of(between_draws, deviation[first], deviation[second])
        first_h = h[:, rows[first]] * factors[0, first]
        second_h = h[:, rows[second]] * factors[1, second]
        return float(covariance_of_sums(first_h, second_h, correlation, lowest_order=2))

    def _two_draws(self, sizes: np.ndarray, effort: _Effort) -> tuple[np.ndarray, np.ndarray]:
        """Draws points twice, with chances in proportion to their sizes.

        It gives the rows that are in either draw, and (2, rows) factors: how many points each
        stands for in each draw. A draw takes one point from each of some compact strata.
        """
        draw_size = effort.draw_size(self._count)
        ends = np.cumsum(sizes[self._order])
        stratum_size = ends[-1] / draw_size
        within_strata = np.random.default_rng(0).random((2, draw_size))
        positions = (np.arange(draw_size) + within_strata) * stratum_size
        drawn = self._order[np.searchsorted(ends, np.minimum(positions, ends[-1]))]
        rows = np.unique(drawn)
        counts = np.array([np.bincount(draw, minlength=self._count)[rows] for draw in drawn])
        return rows, counts * stratum_size / sizes[rows]

    @cached_property
    def _order(self) -> np.ndarray:
        """The points level by level, and in compact patches within each."""
        locations = self._points.locations
        rank_in_plane = np.argsort(compact_order(locations.xy))
        return np.lexsort((rank_in_plane, *locations.levels.ends))

    @cached_property
    def _correlation(self) -> np.ndarray:
        errors = self._errors(np.arange(self._count), np.eye(self._count))
        deviation = self._points.deviation
        return correlation_of(errors, deviation, deviation)

    def _errors(self, rows: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The covariances of the errors of some sums over these rows, on the kriging scale."""
        problem = self._ensemble.problem
        domain = problem.samples.domain
        locations = self._points.locations[rows]
        sites = domain.sites(locations)
        if self._support == "point":
            sites = problem.at_stations(sites)
        drift = domain.drift(locations)
        return self._ensemble.solve_means(sites, weights, drift, self._support, self._progress)[1]


def squared_offset(
    points: KrigedPoints, values: Expansion, weights: np.ndarray, distributions: Distributions
) -> float:
    """What a sum's squared error has besides its variance, as a point's has.

    That is what the bounds cut off without a transform, and with one, how far the local variance
    would have moved the mean.
    """
    if distributions.back.transform.is_identity:
        unclipped = points.solution.estimate + distributions.offset
        return float(weights @ (unclipped - values.prediction)) ** 2
    return float(weights @ (values.mean - values.prediction)) ** 2
