"""One normal distribution for values of which some are censored, as if all were independent.

It needs no variogram, so it serves where there is none yet: for the experimental variogram, for
lambda, and as the start of kriging's own treatment.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..transforms.truncated_normal import TruncatedNormal
from .limits import Limits

# The prior standard deviation of the log of the deviation, about its first guess. It matters only
# where the measured values are all alike, and the deviation would go to zero.
_PRIOR_WIDTH = 3.0


class Tobit(NamedTuple):
    """The normal distribution of maximum likelihood."""

    mean: float
    deviation: float
    loglik: float

    @classmethod
    def of(cls, values: np.ndarray, limits: Limits, is_censored: np.ndarray) -> Tobit:
        """The fit to these values and limits, on one scale. Censored values only start it."""
        origin = float(values.mean())
        unit = float(values.std()) or 1.0
        measured = (values[~is_censored] - origin) / unit
        measured_sum = measured.sum()
        measured_squares = measured @ measured
        ends = np.column_stack([limits.lower, limits.upper])[is_censored]
        intervals, counts = np.unique((ends - origin) / unit, axis=0, return_counts=True)

        def loglik(point: np.ndarray) -> float:
            mean, log_deviation = point
            deviation = math.exp(log_deviation)
            squares = measured_squares - 2 * mean * measured_sum + len(measured) * mean**2
            of_measured = -len(measured) * log_deviation - squares / deviation**2 / 2
            a, b = (intervals.T - mean) / deviation
            return float(of_measured + counts @ TruncatedNormal(a, b).log_mass)

        def cost(point: np.ndarray) -> float:
            return (point[1] / _PRIOR_WIDTH) ** 2 / 2 - loglik(point)

        options = {"initial_simplex": [[0, 0], [-0.5, 0], [0, 0.5]]}
        best = minimize(cost, np.zeros(2), method="Nelder-Mead", options=options).x
        in_own_units = loglik(best) - len(measured) * math.log(unit)
        return cls(origin + unit * best[0], unit * math.exp(best[1]), in_own_units)

    def within(self, limits: Limits, probabilities: np.ndarray) -> np.ndarray:
        """These quantiles of the distribution, each within its own limits."""
        a = (limits.lower - self.mean) / self.deviation
        b = (limits.upper - self.mean) / self.deviation
        return self.mean + self.deviation * TruncatedNormal(a, b).quantile(probabilities)
