"""A standard normal variable that is known to lie between a and b. Either may be infinite.

With its density phi and the `mass` between the two,

    mean     = (phi(a) - phi(b)) / mass
    variance = 1 + (a phi(a) - b phi(b)) / mass - mean²

The upper tail has few digits, so an interval above zero is mirrored first.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

# Scores count as this at most. Farther out, the variance would lose its digits.
_FARTHEST_SCORE = 500.0
# In a narrower interval it would lose them too, and the density is taken as flat.
_NARROW = 1e-3


class TruncatedNormal:
    """One such variable for each element of the arrays."""

    def __init__(self, a: np.ndarray, b: np.ndarray) -> None:
        a = np.clip(a, -2 * _FARTHEST_SCORE, _FARTHEST_SCORE)
        b = np.clip(b, -_FARTHEST_SCORE, 2 * _FARTHEST_SCORE)
        is_mirrored = a + b > 0
        self._sign = np.where(is_mirrored, -1.0, 1.0)
        self._a = np.where(is_mirrored, -b, a)
        self._b = np.where(is_mirrored, -a, b)
        log_below_b = log_ndtr(self._b)
        share_above_a = -np.expm1(log_ndtr(self._a) - log_below_b)
        self.log_mass = log_below_b + np.log(np.maximum(share_above_a, 1e-300))
        """The log of the chance of lying in the interval."""

    def moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance."""
        a, b = self._a, self._b
        is_narrow = b - a < _NARROW
        log_mass = np.where(is_narrow, 0, self.log_mass)
        at_a, at_b = (np.exp(-z * z / 2 - log_mass) / math.sqrt(2 * math.pi) for z in (a, b))
        mean = np.where(is_narrow, (a + b) / 2, at_a - at_b)
        variance = np.where(is_narrow, (b - a) ** 2 / 12, 1 + a * at_a - b * at_b - mean**2)
        return self._sign * np.clip(mean, a, b), np.clip(variance, 1e-12, 1)

    def quantile(self, probability: np.ndarray | float) -> np.ndarray:
        """The value that the variable stays below with this probability."""
        probability = np.where(self._sign < 0, 1 - probability, probability)
        z = ndtri(ndtr(self._a) + probability * np.exp(self.log_mass))
        # Far out the mass rounds to zero, and all of it lies at the inner end.
        return self._sign * np.clip(np.where(np.isfinite(z), z, self._b), self._a, self._b)
