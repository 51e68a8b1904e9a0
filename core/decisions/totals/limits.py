"""The intervals of a mean and of a share of an area, from their estimates and variances."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import betaincinv, ndtri

from ...transforms.back_transform import BackTransform

# A beta distribution's a + b is held above this. At zero it would be all at its two ends.
_LEAST_CONCENTRATION = 1e-3
# Past this it is as narrow as rounding, and its quantiles are slow to find.
_MOST_CONCENTRATION = 1e10


def limits_of_mean(mean: float, variance: float, back: BackTransform, level: float) -> np.ndarray:
    """The lower and the upper limit of a mean over an area, within the variable's bounds.

    Without a transform the mean is normal. With one it is lognormal above the least possible
    value, which is skewed as far as the error is large beside the mean.
    """
    scores = ndtri((1 + level) / 2) * np.array([-1, 1])
    lowest = back.floor
    if back.transform.power is not None:
        lowest = max(lowest, -back.transform.shift)
    if back.transform.is_identity or not -math.inf < lowest < mean:
        limits = mean + scores * math.sqrt(variance)
    else:
        log_variance = math.log1p(variance / (mean - lowest) ** 2)
        # Samples that miss the upper tail give both a low mean and a low variance. So the upper
        # limit is counted from the mean, and only the lower one from the median.
        factors = np.exp(scores * math.sqrt(log_variance) - (log_variance / 2, 0))
        limits = lowest + (mean - lowest) * factors
    return _including(mean, np.clip(limits, back.floor, back.ceiling))


def limits_of_share(share: float, variance: float, level: float) -> np.ndarray:
    """The lower and the upper limit of a share, by the beta distribution with its moments."""
    if not (0 < share < 1 and variance > 0):
        return np.array([share, share])
    concentration = share * (1 - share) / variance - 1
    concentration = min(max(concentration, _LEAST_CONCENTRATION), _MOST_CONCENTRATION)
    probabilities = np.array([1 - level, 1 + level]) / 2
    limits = betaincinv(share * concentration, (1 - share) * concentration, probabilities)
    return _including(share, limits)


def _including(estimate: float, limits: np.ndarray) -> np.ndarray:
    """The limits, widened to the estimate. A very skewed distribution's mean may lie outside."""
    return np.array([np.fmin(limits[0], estimate), np.fmax(limits[1], estimate)])
