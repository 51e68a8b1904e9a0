"""The descriptive statistics that open a paper's results."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np

from ..variogram.exploration import shape_of

MOST_FOR_SHAPIRO = 5000
"""Beyond this, the test's p-value has no approximation to rest on."""


@dataclass(frozen=True)
class DescriptiveStatistics:
    """Of the values in their own units. What cannot be computed is NaN."""

    n: int
    mean: float
    median: float
    minimum: float
    maximum: float
    sd: float
    cv: float
    """In percent, and only where no value is negative."""
    skewness: float
    kurtosis: float
    """In excess of the normal's."""
    shapiro_w: float
    shapiro_p: float


def description_of(values: np.ndarray) -> DescriptiveStatistics:
    mean, shape = float(values.mean()), shape_of(values)
    sd = float(values.std(ddof=1)) if len(values) > 1 else math.nan
    low, median, high = np.quantile(values, [0, 0.5, 1]).tolist()
    cv = 100 * sd / mean if low >= 0 and mean > 0 else math.nan
    moments = shape.skewness, shape.kurtosis
    return DescriptiveStatistics(
        len(values), mean, median, low, high, sd, cv, *moments, *_shapiro(values)
    )


def _shapiro(values: np.ndarray) -> tuple[float, float]:
    if not 3 <= len(values) <= MOST_FOR_SHAPIRO or np.ptp(values) == 0:
        return math.nan, math.nan
    # Only now, as it takes half a second to import.
    from scipy.stats import shapiro

    # Older scipy works in single precision, where a large mean would swallow the differences.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        statistic, p_value = shapiro((values - values.mean()) / values.std())
    return float(statistic), float(p_value)
