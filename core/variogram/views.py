"""Other views of the same pairs: the cloud, covariogram, smoothed and cross variograms."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..geometry.sites import Sites
from ..messages import Message
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..samples.transformed import errors_on, residuals_of
from ..transforms.transform import PLAIN, Transform
from .empirical import Variogram
from .estimators import ESTIMATORS, Estimator, pair_weights
from .evaluation import stream_estimate
from .lags import Direction, Lags
from .pairs import Pairs, PairStream, hold_pairs

# The most pairs in a cloud. Each is a point to draw, or a row to fit.
CLOUD_BUDGET = 100_000
# These views only feed figures, which gain nothing from more pairs.
FIGURE_BUDGET = 20_000_000
# Smoothing pools the pairs in so many bins to a lag, which is far narrower than its kernel.
_BINS_PER_LAG = 40
_POINTS_ON_SMOOTH_CURVE = 200


@dataclass(frozen=True, eq=False)
class Cloud:
    """The variogram cloud: the difference between the two values of each pair."""

    pairs: Pairs
    difference: np.ndarray
    lags: Lags

    @property
    def gamma(self) -> np.ndarray:
        """Half the squared difference of each pair."""
        return self.difference**2 / 2

    @property
    def root(self) -> np.ndarray:
        """The root of each absolute difference: a cloud that a few outliers do not flatten."""
        return np.sqrt(np.abs(self.difference))


def variogram_cloud(
    samples: Samples,
    lags: Lags,
    direction: Direction | None = None,
    trend: str = "constant",
    transform: Transform = PLAIN,
    progress: Progress = None,
    budget: int = CLOUD_BUDGET,
) -> Cloud:
    """The cloud of the samples' residuals, thinned to about `budget` pairs."""
    values = residuals_of(samples, trend, transform)
    pairs = hold_pairs(samples.sites, lags, direction, budget, progress)
    return Cloud(pairs, values[pairs.second] - values[pairs.first], lags)


@dataclass(frozen=True, eq=False)
class Covariogram:
    """The experimental covariance and correlation, with a row for each lag that holds pairs."""

    lag: np.ndarray
    pairs: np.ndarray
    covariance: np.ndarray
    """The mean product of the pairs' departures from the overall mean or trend."""
    correlation: np.ndarray
    notes: tuple[Message, ...] = ()


_MEAN_PRODUCT = Estimator(
    "", terms=lambda tail, head: [tail * head], combine=lambda means, pairs: means[0]
)


def covariogram(samples: Samples, variogram: Variogram, progress: Progress = None) -> Covariogram:
    """The covariogram on the lags, direction, trend and transform of a variogram."""
    values = residuals_of(samples, variogram.trend, variogram.transform)
    stream = PairStream(samples.sites, variogram.lags.max_lag, FIGURE_BUDGET)
    counts, distances, mean_products, _ = stream_estimate(
        stream, values, _MEAN_PRODUCT, variogram.lags, variogram.direction, progress
    )
    filled = counts > 0
    return Covariogram(
        lag=distances[filled],
        pairs=counts[filled],
        covariance=mean_products[filled],
        correlation=mean_products[filled] / (values.var() or np.nan),
        notes=tuple(stream.notes),
    )


def smoothed_variogram(
    samples: Samples, variogram: Variogram, progress: Progress = None
) -> tuple[np.ndarray, np.ndarray]:
    """Distances, and the cloud's mean there under a Gaussian kernel half a lag wide.

    It takes a variogram's lags, direction, trend and transform. Pairs are first pooled in narrow
    bins, so that they can be streamed.
    """
    values = residuals_of(samples, variogram.trend, variogram.transform)
    bins = replace(variogram.lags, count=_BINS_PER_LAG * variogram.lags.count, limits=())
    stream = PairStream(samples.sites, bins.max_lag, FIGURE_BUDGET)
    binned = stream_estimate(
        stream, values, ESTIMATORS["matheron"], bins, variogram.direction, progress
    )
    filled = binned.counts > 0
    bin_distances = binned.distances[filled]
    bin_gamma = binned.gamma[filled]
    if not filled.any():
        return bin_distances, bin_gamma
    distances = np.linspace(bin_distances[0], bin_distances[-1], _POINTS_ON_SMOOTH_CURVE)
    bandwidth = variogram.lags.width / 2
    exponents = ((distances[:, None] - bin_distances) / bandwidth) ** 2 / 2
    # Taken relative to the nearest bin's, the weights cannot all underflow in a wide gap.
    weights = binned.counts[filled] * np.exp(exponents.min(axis=1, keepdims=True) - exponents)
    return distances, weights @ bin_gamma / weights.sum(axis=1)


def cross_variogram(
    sites: Sites, first: np.ndarray, second: np.ndarray, lags: Lags, progress: Progress = None
) -> Variogram:
    """The cross variogram, `mean(d1 d2) / 2`, of two variables measured at the same sites.

    It comes from two direct variograms, since 4 d1 d2 = (d1 + d2)^2 - (d1 - d2)^2. The variables
    are standardised for that, or the smaller would lose its digits.
    """
    first_deviation = first.std() or 1.0
    second_deviation = second.std() or 1.0
    z1 = (first - first.mean()) / first_deviation
    z2 = (second - second.mean()) / second_deviation
    stream = PairStream(sites, lags.max_lag, FIGURE_BUDGET)
    matheron = ESTIMATORS["matheron"]
    of_sum = stream_estimate(
        stream, z1 + z2, matheron, lags, direction=None, progress=stage(progress, 0, 0.5)
    )
    of_difference = stream_estimate(
        stream, z1 - z2, matheron, lags, direction=None, progress=stage(progress, 0.5, 1)
    )
    gamma = (of_sum.gamma - of_difference.gamma) / 4 * first_deviation * second_deviation
    filled = of_sum.counts > 0
    return Variogram(
        lag=of_sum.distances[filled],
        upper=lags.uppers[filled],
        pairs=of_sum.counts[filled],
        gamma=gamma[filled],
        estimator="matheron",
        lags=lags,
        variance=float(np.cov(first, second)[0, 1]),
        notes=tuple(stream.notes),
    )


def cloud_as_variogram(
    samples: Samples, max_lag: float, trend: str, transform: Transform, progress: Progress
) -> Variogram:
    """The cloud as a variogram whose lags each hold one pair, for least squares.

    In place of counts, its `pairs` are weights: 1, or less for a pair with known errors.
    """
    # One lag, so that any thinning is the same at all distances.
    lags = Lags.of(samples, max_lag, count=1)
    cloud = variogram_cloud(samples, lags, trend=trend, transform=transform, progress=progress)
    pairs = cloud.pairs
    gamma = cloud.gamma
    weights = np.ones(len(gamma))
    errors = errors_on(samples, transform)
    if errors is not None:
        pair_errors = (errors[pairs.first] + errors[pairs.second]) / 2
        weigh = pair_weights(errors, residuals_of(samples, trend, transform))
        gamma = gamma - pair_errors
        weights = weigh(pair_errors)
    east, north = (samples.xy[pairs.second] - samples.xy[pairs.first]).T
    return Variogram(
        lag=pairs.distance,
        upper=pairs.distance,
        pairs=weights,
        gamma=gamma,
        estimator="matheron",
        lags=lags,
        trend=trend,
        transform=transform,
        notes=pairs.notes,
        bearings=np.arctan2(east, north),
        unfolded=samples.frame.is_unfolded,
    )
