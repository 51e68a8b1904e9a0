"""Kriging with several weighted models at once. A single model is an ensemble of one.

The estimate is the weighted mean of the members'. Its variance is the weighted mean of theirs plus
the variance of their estimates, which is how the uncertainty of the fit reaches the map.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..geometry.sites import Sites
from ..model.random_function import RandomFunction
from ..progress import Progress, step
from .areas import mean_errors, mean_errors_of_points
from .kriger import Kriger
from .problem import Problem
from .solvers.system import Solution


class Ensemble:
    """Everything is on the kriging scale, less the problem's level."""

    def __init__(
        self, problem: Problem, function: RandomFunction, progress: Progress = None
    ) -> None:
        self.problem, (self.weights, covariances) = problem, zip(*function.members)
        self.krigers = [
            Kriger(problem, own, function, step(progress, index, len(covariances)))
            for index, own in enumerate(covariances)
        ]
        self.notes = [note for kriger in self.krigers for note in kriger.notes]
        members = tuple(zip(self.weights, (kriger.covariance for kriger in self.krigers)))
        self.function = replace(function, members=members)
        """With any nugget that had to be raised."""
        solver = self.krigers[0].solver
        self.batch_size, self.threaded = solver.batch_size, solver.threaded

    def solve(
        self,
        sites: Sites,
        drift: np.ndarray,
        support: str,
        offsets: np.ndarray | None = None,
        with_variance: bool = True,
    ) -> Solution:
        problem, made = self.problem, []
        trend = problem.known_trend(sites.xy, drift, offsets)
        readings = problem.readings(sites) if support == "point" else None
        for kriger in self.krigers:
            own = kriger.solver.solve(kriger.targets(sites, drift, support, offsets), with_variance)
            own = own._replace(
                estimate=own.estimate + (trend.mean(axis=1) if np.ndim(trend) > 1 else trend)
            )
            made.append(
                own if readings is None else _at_samples(own, kriger.covariance.nugget, *readings)
            )
        solution = mixed(self.weights, made)
        if readings is not None:
            # Exactly, whatever rounding the members' weights have.
            points, values, errors = readings
            solution.estimate[points[errors == 0]] = values[errors == 0]
            solution.variance[points[errors == 0]] = solution.lagrange[points[errors == 0]] = 0
        return solution

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        count, samples = len(self.krigers), self.problem.samples
        made = mixed(
            self.weights,
            [k.leave_out(rows, step(progress, at, count)) for at, k in enumerate(self.krigers)],
        )
        trend = self.problem.known_trend(samples.xy[rows], samples.drift[rows])
        return made._replace(estimate=made.estimate + trend)

    def cell_points(
        self, sites: Sites, drift: np.ndarray, offsets: np.ndarray
    ) -> tuple[Solution, np.ndarray]:
        """See `Kriger.cell_points`."""
        solutions, errors = zip(*(k.cell_points(sites, drift, offsets) for k in self.krigers))
        estimates = [solution.estimate.reshape(len(sites), -1) for solution in solutions]
        made, trend = (
            mixed(self.weights, solutions),
            self.problem.known_trend(sites.xy, drift, offsets),
        )
        made = made._replace(estimate=made.estimate + np.ravel(trend))
        return made, _mixed_errors(self.weights, estimates, errors)[1]

    def mean_errors(
        self,
        sites: Sites,
        shares: np.ndarray,
        drift: np.ndarray,
        support: str,
        progress: Progress,
    ) -> tuple[np.ndarray, np.ndarray]:
        """See `areas.mean_errors`, and for point support `areas.mean_errors_of_points`."""
        errors = mean_errors_of_points if support == "point" else mean_errors
        made = [errors(kriger, sites, shares, drift, progress) for kriger in self.krigers]
        return _mixed_errors(self.weights, *zip(*made))


def _at_samples(
    made: Solution, nugget: float, points: np.ndarray, values: np.ndarray, errors: np.ndarray
) -> Solution:
    """At a sample with a known error, the true value shares its nugget but not that error."""
    points, values, errors = (own[errors > 0] for own in (points, values, errors))
    kept = nugget / (nugget + errors)
    made.estimate[points] += kept * (values - made.estimate[points])
    made.variance[points] = (1 - kept) ** 2 * (made.variance[points] - nugget) + kept * errors
    made.lagrange[points] *= 1 - kept
    return made


def mixed(weights: Sequence[float], solutions: Sequence[Solution]) -> Solution:
    if len(solutions) == 1:
        return solutions[0]
    estimates, variances, simplified, lagranges = zip(*solutions)
    estimate = _mean(weights, estimates)
    variance = _mean(weights, [v + (e - estimate) ** 2 for e, v in zip(estimates, variances)])
    return Solution(estimate, variance, np.any(simplified, axis=0), _mean(weights, lagranges))


def _mixed_errors(
    weights: Sequence[float], estimates: Sequence[np.ndarray], errors: Sequence[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The same for estimates whose errors have covariances, along the last axes."""
    estimate = _mean(weights, estimates)
    apart = (own - estimate for own in estimates)
    totals = [own + d[..., :, None] * d[..., None, :] for own, d in zip(errors, apart)]
    return estimate, _mean(weights, totals)


def _mean(weights: Sequence[float], values: Sequence[np.ndarray]) -> np.ndarray:
    return sum((weight * own for weight, own in zip(weights, values)), np.zeros(()))
