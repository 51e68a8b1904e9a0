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

# The neighbours whose median a sample is compared with. More are steadier, and less local.
NEIGHBOURS = 8
# In interquartile ranges: the fence of a box plot.
BOX_FENCE = 1.5
# Departures from neighbours are heavy-tailed even in clean data, so their fence stands wider.
LOCAL_FENCE = 3.0


@dataclass(frozen=True)
class Shape:
    """The shape of a distribution, and the Jarque-Bera test of whether it is normal."""

    skewness: float
    kurtosis: float
    """The kurtosis in excess of the normal's 3."""
    jarque_bera: float
    p_value: float


def shape_of(values: np.ndarray) -> Shape:
    """The shape of these values, which is all NaN if they are under three, or all equal.

    JB = n (skewness^2 + kurtosis^2 / 4) / 6, against chi-squared with 2 degrees of freedom.
    """
    if len(values) < 3 or np.ptp(values) == 0:
        return Shape(math.nan, math.nan, math.nan, math.nan)
    standard = (values - values.mean()) / values.std()
    skewness = float(np.mean(standard**3))
    kurtosis = float(np.mean(standard**4)) - 3
    statistic = len(values) * (skewness**2 + kurtosis**2 / 4) / 6
    return Shape(skewness, kurtosis, statistic, math.exp(-statistic / 2))


def beyond_fences(values: np.ndarray, reach: float) -> np.ndarray:
    """Tukey's rule: whether each value is over `reach` interquartile ranges past a quartile."""
    low, high = np.quantile(values, [0.25, 0.75])
    margin = reach * (high - low) + 1e-9 * np.ptp(values)
    return (values < low - margin) | (values > high + margin)


@dataclass(frozen=True, eq=False)
class Exploration:
    """The values' statistics and outliers. Past `shape`, arrays have an element for each sample."""

    mean: float
    deviation: float
    quartiles: np.ndarray
    """The minimum, the three quartiles and the maximum."""
    shape: Shape
    quartile: np.ndarray
    """The quarter of the values that each sample is in, from 1 to 4."""
    global_outlier: np.ndarray
    local_median: np.ndarray
    """The median of the nearest other samples."""
    local_outlier: np.ndarray
    weight: np.ndarray
    """The declustering weights, whose mean is 1."""
    declustered_mean: float


def explore(samples: Samples) -> Exploration:
    require_compatible(VARIOGRAM, *samples.features)
    require_variance(samples)
    values = samples.values
    local_median = _local_medians(samples)
    quartiles = np.quantile(values, [0, 0.25, 0.5, 0.75, 1])
    weights = declustering_weights(samples)
    return Exploration(
        mean=float(values.mean()),
        deviation=float(values.std(ddof=1)),
        quartiles=quartiles,
        shape=shape_of(values),
        quartile=np.searchsorted(quartiles[1:4], values) + 1,
        global_outlier=beyond_fences(values, BOX_FENCE),
        local_median=local_median,
        local_outlier=beyond_fences(values - local_median, LOCAL_FENCE),
        weight=weights * len(weights),
        declustered_mean=float(weights @ values),
    )


def _local_medians(samples: Samples) -> np.ndarray:
    """The median of each sample's nearest neighbours, without the sample itself."""
    _, nearest = samples.tree.query(samples.xy, min(NEIGHBOURS + 1, len(samples)))
    # Among repeated measurements a sample need not come first in its own list, so it is sorted to
    # the end, and dropped there.
    is_itself = nearest == np.arange(len(nearest))[:, None]
    positions = np.argsort(is_itself, axis=1, kind="stable")[:, :-1]
    neighbours = np.take_along_axis(nearest, positions, axis=1)
    return np.median(samples.values[neighbours], axis=1)


def shapes_by_lag(cloud: Cloud) -> list[Shape]:
    """The shape of each lag's differences. Pairs are not independent, so p is only a guide."""
    return [shape_of(cloud.difference[in_lag]) for in_lag in cloud.pairs.by_lag()]
