"""A first look at the values: their distribution, their outliers, and normality by lag."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..refusals import VARIOGRAM, require_compatible
from ..samples.declustering import declustering_weights
from ..samples.preparation import require_variance
from ..samples.samples import Samples
from .views import Cloud

NEIGHBOURS = 8
BOX_FENCE = 1.5
# Departures from neighbours are heavy-tailed even in clean data, so their fence stands wider.
LOCAL_FENCE = 3.0


@dataclass(frozen=True)
class Shape:
    skewness: float
    kurtosis: float
    """In excess of the normal's."""
    jarque_bera: float
    p_value: float


def shape_of(values: np.ndarray) -> Shape:
    """JB = n (skewness^2 + kurtosis^2 / 4) / 6, against chi-squared with 2 degrees of freedom."""
    if len(values) < 3 or np.ptp(values) == 0:
        return Shape(math.nan, math.nan, math.nan, math.nan)
    standard = (values - values.mean()) / values.std()
    skewness, kurtosis = float(np.mean(standard**3)), float(np.mean(standard**4)) - 3
    statistic = len(values) * (skewness**2 + kurtosis**2 / 4) / 6
    return Shape(skewness, kurtosis, statistic, math.exp(-statistic / 2))


def beyond_fences(values: np.ndarray, reach: float) -> np.ndarray:
    """Tukey's rule: more than `reach` interquartile ranges outside the quartiles."""
    low, high = np.quantile(values, [0.25, 0.75])
    margin = reach * (high - low) + 1e-9 * np.ptp(values)
    return (values < low - margin) | (values > high + margin)


@dataclass(frozen=True, eq=False)
class Exploration:
    """Arrays have one element for each sample."""

    mean: float
    deviation: float
    quartiles: np.ndarray
    """The minimum, the three quartiles and the maximum."""
    shape: Shape
    quartile: np.ndarray
    """1 to 4."""
    global_outlier: np.ndarray
    local_median: np.ndarray
    """Of the nearest other samples."""
    local_outlier: np.ndarray
    weight: np.ndarray
    """The declustering weights, whose mean is 1."""
    declustered_mean: float


def explore(samples: Samples) -> Exploration:
    require_compatible(VARIOGRAM, *samples.features)
    require_variance(samples)
    values = samples.values
    near = samples.tree.query(samples.xy, min(NEIGHBOURS + 1, len(samples)))[1]
    # Among repeated measurements a sample need not come first in its own list.
    others = np.argsort(near == np.arange(len(near))[:, None], axis=1, kind="stable")[:, :-1]
    local_median = np.median(values[np.take_along_axis(near, others, 1)], axis=1)
    quartiles = np.quantile(values, [0, 0.25, 0.5, 0.75, 1])
    weights = declustering_weights(samples)
    return Exploration(
        float(values.mean()),
        float(values.std(ddof=1)),
        quartiles,
        shape_of(values),
        np.searchsorted(quartiles[1:4], values) + 1,
        beyond_fences(values, BOX_FENCE),
        local_median,
        beyond_fences(values - local_median, LOCAL_FENCE),
        weights * len(weights),
        float(weights @ values),
    )


def shapes_by_lag(cloud: Cloud) -> list[Shape]:
    """Of each lag's differences. Pairs are not independent, so the p-values are only a guide."""
    return [shape_of(cloud.difference[part]) for part in cloud.pairs.by_lag()]
