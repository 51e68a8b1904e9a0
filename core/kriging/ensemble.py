"""Kriging with several weighted models at once. A single model is an ensemble of one.

With the members' weights w, estimates e and variances v,

    estimate = sum(w e)
    variance = sum(w (v + (e - estimate)^2))

The variance among the members' estimates is how the uncertainty of the fit reaches the map.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..geometry.sites import Sites
from ..model.random_function import RandomFunction
from ..progress import Progress, step
from .areas import krige_area_means, krige_point_means
from .kriger import Kriger
from .local_scale import LocalScale
from .problem import PointsOnSamples, Problem
from .solvers.system import Solution


class Ensemble:
    """A `Kriger` for each member of a random function, and the weighted average of their results.

    Every result is on the kriging scale, less `Problem.level`.
    """

    def __init__(
        self, problem: Problem, function: RandomFunction, progress: Progress = None
    ) -> None:
        self.problem = problem
        self.weights = tuple(weight for weight, _ in function.members)
        self.krigers = [
            Kriger(problem, covariance, function, step(progress, index, len(function.members)))
            for index, (_, covariance) in enumerate(function.members)
        ]
        self.notes = [note for kriger in self.krigers for note in kriger.notes]
        stabilised = [kriger.covariance for kriger in self.krigers]
        self.function = replace(function, members=tuple(zip(self.weights, stabilised)))
        """The random function, with any nugget that had to be raised."""
        self.batch_size = min(kriger.solver.batch_size for kriger in self.krigers)
        self.threaded = self.krigers[0].solver.threaded

    @cached_property
    def local_scale(self) -> LocalScale | None:
        """What scales the errors, if the variance is local. No method of this class applies it."""
        if not self.function.local_variance:
            return None
        return LocalScale(self.problem.samples, self.function)

    def solve(
        self,
        sites: Sites,
        drift: np.ndarray,
        support: str,
        offsets: np.ndarray | None = None,
        with_variance: bool = True,
    ) -> Solution:
        """Kriges the sites, or with `offsets` the blocks around them."""
        known_trend = self.problem.known_trend(sites.xy, drift, offsets)
        if isinstance(known_trend, np.ndarray) and known_trend.ndim > 1:
            known_trend = known_trend.mean(axis=1)
        on_samples = self.problem.on_samples(sites) if support == "point" else None
        solutions = []
        for kriger in self.krigers:
            solution = kriger.solver.solve(
                kriger.targets(sites, drift, support, offsets), with_variance
            )
            solution = solution._replace(estimate=solution.estimate + known_trend)
            if on_samples is not None:
                _update_at_inexact_samples(solution, kriger.covariance.nugget, on_samples)
            solutions.append(solution)
        average = averaged_solution(self.weights, solutions)
        if on_samples is not None:
            _honour_exact_samples(average, on_samples)
        return average

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        """Predicts each of these samples from all the others."""
        solutions = [
            kriger.leave_out(rows, step(progress, index, len(self.krigers)))
            for index, kriger in enumerate(self.krigers)
        ]
        average = averaged_solution(self.weights, solutions)
        samples = self.problem.samples
        known_trend = self.problem.known_trend(samples.xy[rows], samples.drift[rows])
        return average._replace(estimate=average.estimate + known_trend)

    def solve_block_points(
        self, sites: Sites, drift: np.ndarray, offsets: np.ndarray
    ) -> tuple[Solution, np.ndarray]:
        """Kriges the points of each block, as `Kriger.solve_block_points` does for one member."""
        solutions, errors = zip(
            *(kriger.solve_block_points(sites, drift, offsets) for kriger in self.krigers)
        )
        average = averaged_solution(self.weights, solutions)
        known_trend = self.problem.known_trend(sites.xy, drift, offsets)
        average = average._replace(estimate=average.estimate + np.ravel(known_trend))
        by_block = [solution.estimate.reshape(len(sites), -1) for solution in solutions]
        _, average_errors = _averaged_with_covariances(self.weights, by_block, errors)
        return average, average_errors

    def solve_means(
        self,
        sites: Sites,
        shares: np.ndarray,
        drift: np.ndarray,
        support: str,
        progress: Progress,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Estimates of the weighted means `shares`, (means, sites), and their errors' covariances.

        With point support the sites keep their nuggets. With any other they stand for an area.
        """
        krige_means = krige_point_means if support == "point" else krige_area_means
        estimates, errors = zip(
            *(krige_means(kriger, sites, shares, drift, progress) for kriger in self.krigers)
        )
        return _averaged_with_covariances(self.weights, estimates, errors)


def _update_at_inexact_samples(
    solution: Solution, nugget: float, on_samples: PointsOnSamples
) -> None:
    """Corrects the solution, in place, at the targets on a sample that has a known error.

    The solver took them for new measurements. But the true value there shares the sample's nugget,
    though not its error. With z the sample's value and k = nugget / (nugget + error),

        estimate <- estimate + k (z - estimate)
        variance <- (1 - k)^2 (variance - nugget) + k error
    """
    is_inexact = on_samples.errors > 0
    points = on_samples.points[is_inexact]
    z = on_samples.values[is_inexact]
    errors = on_samples.errors[is_inexact]
    k = nugget / (nugget + errors)
    solution.estimate[points] += k * (z - solution.estimate[points])
    solution.variance[points] = (1 - k) ** 2 * (solution.variance[points] - nugget) + k * errors
    solution.lagrange[points] *= 1 - k


def _honour_exact_samples(solution: Solution, on_samples: PointsOnSamples) -> None:
    """Gives the targets on a sample with no known error just its value, whatever the rounding."""
    is_exact = on_samples.errors == 0
    points = on_samples.points[is_exact]
    solution.estimate[points] = on_samples.values[is_exact]
    solution.variance[points] = 0
    solution.lagrange[points] = 0


def averaged_solution(weights: Sequence[float], solutions: Sequence[Solution]) -> Solution:
    """The members' solutions as one, by the equations at the top."""
    if len(solutions) == 1:
        return solutions[0]
    estimates, variances, simplified, lagranges = zip(*solutions)
    estimate = _weighted_sum(weights, estimates)
    squared_errors = [v + (e - estimate) ** 2 for e, v in zip(estimates, variances)]
    return Solution(
        estimate=estimate,
        variance=_weighted_sum(weights, squared_errors),
        simplified=np.any(simplified, axis=0),
        lagrange=_weighted_sum(weights, lagranges),
    )


def _averaged_with_covariances(
    weights: Sequence[float], estimates: Sequence[np.ndarray], errors: Sequence[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The average of the members' estimates, (..., n), and its errors' covariances, (..., n, n).

    With d a member's departure from the average, d d' is added to the covariances of its errors.
    """
    average = _weighted_sum(weights, estimates)
    total_errors = []
    for estimate, error in zip(estimates, errors):
        d = estimate - average
        total_errors.append(error + d[..., :, None] * d[..., None, :])
    return average, _weighted_sum(weights, total_errors)


def _weighted_sum(weights: Sequence[float], arrays: Sequence[np.ndarray]) -> np.ndarray:
    return sum((weight * array for weight, array in zip(weights, arrays)), start=np.zeros(()))
