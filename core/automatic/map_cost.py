"""What a map loses if one model stands for an average of several.

Each sample is predicted from the others: by the average, with the estimate e and the variance v,
and by the one model, with E and V. The model's sills may take a common factor f, which multiplies
V and leaves E alone. The cost is the Kullback-Leibler divergence of the two normal distributions:

    cost(f) = mean(shift² / v + v / (f V) - 1 + log(f V / v)) / 2,    where shift = E - e

Its first term is the share by which the RMSE is expected to rise, and the others charge for a wrong
variance. Under a log the map is `exp(estimate + variance / 2 - lagrange)`, so the shift is that of
this exponent.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from ..fitting.fitter import Fitter
from ..kriging.ensemble import averaged_solution
from ..kriging.solvers.dense import DenseSolver
from ..kriging.solvers.system import Observations, Solution
from ..kriging.variables import observations_of
from ..linalg.singular import with_least_jitter
from ..model.model import Model
from ..model.random_function import covariance_of
from ..samples.transformed import anchored

# Of many samples, only so many patches of so many are predicted. More would follow the whole map
# more closely, and each model that is tried costs their cube.
_PATCH_COUNT = 8
_PATCH_SIZE = 25
# The best factor on the sills is sought within this of 1, in its log. No model needs as much.
_WIDEST_LOG_FACTOR = 4.0


class SillCost(NamedTuple):
    """One model's cost, as a function of the factor f on its sills.

    It is `constant + linear f + quadratic f² + inverse / f + log(f) / 2`.
    """

    constant: float
    linear: float
    quadratic: float
    inverse: float

    def at(self, f: float) -> float:
        polynomial = self.constant + self.linear * f + self.quadratic * f**2
        return polynomial + self.inverse / f + math.log(f) / 2

    def best_factor(self) -> float:
        """The factor that costs least."""
        search = minimize_scalar(
            lambda log_factor: self.at(math.exp(log_factor)),
            bounds=(-_WIDEST_LOG_FACTOR, _WIDEST_LOG_FACTOR),
            method="bounded",
        )
        return math.exp(search.x)


class MapCost:
    """Judges single models against the average of `models`, whose `weights` add up to 1."""

    def __init__(self, fitter: Fitter, models: Sequence[Model], weights: Sequence[float]) -> None:
        self._observations = _observations_to_predict(fitter, models[0])
        self._is_log = models[0].transform.power == 0
        self._average = averaged_solution(weights, [self._left_out(model) for model in models])

    def of(self, model: Model) -> SillCost:
        """The model's cost, by the equation at the top."""
        e, v, _, average_lagrange = self._average
        E, V, _, lagrange = self._left_out(model)
        # The shift is `fixed + f * growing`.
        fixed = E - e
        growing = np.zeros(len(e))
        if self._is_log:
            fixed -= v / 2 - average_lagrange
            growing = V / 2 - lagrange
        return SillCost(
            constant=float(np.mean(fixed**2 / v - 1 + np.log(V / v))) / 2,
            linear=float(np.mean(fixed * growing / v)),
            quadratic=float(np.mean(growing**2 / v)) / 2,
            inverse=float(np.mean(v / V)) / 2,
        )

    def _left_out(self, model: Model) -> Solution:
        """Predicts each observation from the others, with a trace of nugget if that is needed."""
        observations = self._observations
        covariance = covariance_of(model, observations.sites.radius)

        def attempt(jitter: float) -> Solution:
            nugget = max(covariance.nugget, jitter * model.psill)
            solver = DenseSolver(observations, covariance.with_nugget(nugget))
            return solver.leave_out(np.arange(len(observations.values)))

        return with_least_jitter(attempt)


def _observations_to_predict(fitter: Fitter, model: Model) -> Observations:
    """The samples that the models were fitted to, or some patches of them, less their trend."""
    samples = fitter.samples if model.passes is None else fitter.samples.on_lines
    transform = anchored(samples, model.transform)
    observations = observations_of(samples, fitter.trend, transform)
    rows = fitter.fitted_rows
    if len(rows) > _PATCH_COUNT * _PATCH_SIZE:
        rows = rows[_patches(samples.xy[rows], samples.values[rows])]
    observations = observations[rows]

    # A few patches may not determine the trend, and it is the same under every model.
    F = observations.columns
    residuals = observations.values - F @ np.linalg.lstsq(F, observations.values, rcond=None)[0]
    return replace(observations, columns=np.ones((len(rows), 1)), values=residuals)


def _patches(xy: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The rows that lie nearest to a few samples.

    Those are at even steps through the sorted values, so that turning the axes changes nothing.
    """
    quantiles = (np.arange(_PATCH_COUNT) + 0.5) / _PATCH_COUNT
    ranks = (quantiles * len(values)).astype(int)
    patches = []
    for centre in np.argpartition(values, ranks)[ranks]:
        east, north = (xy - xy[centre]).T
        patches.append(np.argpartition(east**2 + north**2, _PATCH_SIZE)[:_PATCH_SIZE])
    return np.unique(patches)
