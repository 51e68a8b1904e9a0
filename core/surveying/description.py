"""The descriptive statistics that open a paper's results."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np

from ..messages import PepitaError
from ..packages import require
from ..variogram.exploration import shape_of

MOST_FOR_SHAPIRO = 5000
"""Beyond this, the test's p-value has no approximation to rest on."""


@dataclass(frozen=True)
class DescriptiveStatistics:
    """The statistics of the values in their own units. What cannot be computed is NaN.

    The fields' names are those of the survey's columns.
    """

    n: int
    mean: float
    median: float
    minimum: float
    maximum: float
    sd: float
    cv: float
    """The coefficient of variation in percent, and only where no value is negative."""
    skewness: float
    kurtosis: float
    """The kurtosis in excess of the normal distribution's."""
    shapiro_w: float
    shapiro_p: float


def description_of(values: np.ndarray) -> DescriptiveStatistics:
    mean = float(values.mean())
    sd = float(values.std(ddof=1)) if len(values) > 1 else math.nan
    minimum, median, maximum = np.quantile(values, [0, 0.5, 1]).tolist()
    shape = shape_of(values)
    shapiro_w, shapiro_p = _shapiro_wilk(values)
    return DescriptiveStatistics(
        n=len(values),
        mean=mean,
        median=median,
        minimum=minimum,
        maximum=maximum,
        sd=sd,
        cv=100 * sd / mean if minimum >= 0 and mean > 0 else math.nan,
        skewness=shape.skewness,
        kurtosis=shape.kurtosis,
        shapiro_w=shapiro_w,
        shapiro_p=shapiro_p,
    )


def _shapiro_wilk(values: np.ndarray) -> tuple[float, float]:
    """The statistic W of the Shapiro-Wilk test of normality, and its p-value."""
    if not 3 <= len(values) <= MOST_FOR_SHAPIRO or np.ptp(values) == 0:
        return math.nan, math.nan
    # Only now, as it takes half a second to import.
    try:
        shapiro = require("scipy.stats").shapiro
    except PepitaError:
        return math.nan, math.nan

    # Older scipy works in single precision, where a large mean would swallow the differences.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        statistic, p_value = shapiro((values - values.mean()) / values.std())
    return float(statistic), float(p_value)
