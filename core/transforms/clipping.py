"""How far a normal variable must move to keep its mean when it is clipped to bounds.

With the mean m, the standard deviation s, and the bounds' scores a and b, the clipped mean is

    m + s (excess(-a) - excess(b)),    where  excess(z) = phi(z) - z Phi(-z)

Its slope in m is the chance of lying between the bounds, `Phi(b) - Phi(a)`.
"""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from .normal_scores import normal_density

# In standard deviations. A bound this far off cuts nothing that six digits would show.
_REACH = 6.0
# Each of Newton's steps leaves at most about a third of the error, and the last ones far less.
_NEWTON_STEPS = 12
# No normal variable goes farther than this score.
_FARTHEST_SCORE = 40.0


def mean_keeping_shifts(
    mean: np.ndarray, deviation: np.ndarray, floor: float, ceiling: float
) -> np.ndarray:
    """What to add to each normal variable so that, once clipped, its mean is the clipped `mean`.

    A mean on or beyond a bound leaves room for no other value, so its shift is infinite.
    """
    shifts = np.where(mean <= floor, -np.inf, np.where(mean >= ceiling, np.inf, 0.0))
    room = np.minimum(mean - floor, ceiling - mean)
    is_cut = (room > 0) & (room < _REACH * deviation)
    wanted = mean[is_cut]
    s = deviation[is_cut]
    m = wanted
    for _ in range(_NEWTON_STEPS):
        a = np.maximum((floor - m) / s, -_FARTHEST_SCORE)
        b = np.minimum((ceiling - m) / s, _FARTHEST_SCORE)
        clipped_mean = m + s * (_excess(-a) - _excess(b))
        m = m - (clipped_mean - wanted) / (ndtr(b) - ndtr(a))
    shifts[is_cut] = m - wanted
    return shifts


def _excess(z: np.ndarray) -> np.ndarray:
    """The mean of what a standard normal variable has above z."""
    return normal_density(z) - z * ndtr(-z)
