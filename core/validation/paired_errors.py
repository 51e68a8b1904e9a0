"""How surely one way of predicting beats another, on the same held-out samples.

Each of n samples has a squared error a by the one way, and b by the other. Then

    rmse_ratio = sqrt(mean(a) / mean(b))
    percent    = 100 (1 - rmse_ratio)
    stderr     = 50 rmse_ratio std(a / mean(a) - b / mean(b)) / sqrt(n)

The last is by the delta method.
"""

from __future__ import annotations

import math

import numpy as np

from ..geometry.sites import numbered

CLEAR_STANDARD_ERRORS = 2
"""A gain is clear at so many standard errors. Fewer would call more chance gains clear."""


def percent_gain(a: np.ndarray, b: np.ndarray) -> tuple[float, float]:
    """The percentage by which the RMSE of `a` is below that of `b`, and its standard error."""
    if not b.any():
        return 0.0, 0.0
    rmse_ratio = math.sqrt(a.mean() / b.mean())
    relative_differences = a / max(a.mean(), 1e-300) - b / b.mean()
    stderr = 50 * rmse_ratio * (relative_differences.std() / math.sqrt(len(a)))
    return 100 * (1 - rmse_ratio), float(stderr)


def mean_by_station(squared_errors: np.ndarray, stations: np.ndarray) -> np.ndarray:
    """One column for each station, since the errors of its samples are not independent."""
    numbers = numbered(stations)
    sums = np.array([np.bincount(numbers, weights=row) for row in squared_errors])
    return sums / np.bincount(numbers)
