"""The experimental variogram."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..checks import check_option
from ..messages import Caution, Detail, Message, PepitaError
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..samples.transformed import anchored, errors_on, residuals_of, values_on
from ..transforms.transform import PLAIN, BoxCox, Transform
from .estimators import (
    ESTIMATORS,
    MEAN_OF_PAIRS,
    POISSON,
    Estimator,
    pair_weights,
    precision_weighted_gamma,
)
from .evaluation import LagEstimates, held_estimate, stream_estimate
from .lags import Direction, Lags
from .pairs import STREAM_BUDGET, PairStream, hold_pairs

# The most pairs that an estimator by order statistics holds. More take memory, and time to sort.
HOLD_BUDGET = 2_000_000
# A lag with fewer pairs is unreliable, by the usual rule of thumb. A message repeats the number.
FEW_PAIRS = 30


@dataclass(frozen=True, eq=False, repr=False)
class Variogram:
    """What `estimate_variogram` gives: one row for each lag that holds pairs.

    Attributes
    ----------
    lag, upper : numpy.ndarray
        The mean distance of each lag's pairs, and its upper edge.
    pairs : numpy.ndarray
        How many pairs it holds.
    gamma : numpy.ndarray
        Its semivariance.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import estimate_variogram, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> estimate_variogram(prepare_samples(x, y, x + y), max_lag=60, lags=3)
    <Variogram: matheron, 3 lags up to 60>
    """

    lag: np.ndarray
    upper: np.ndarray
    pairs: np.ndarray
    gamma: np.ndarray
    estimator: str
    lags: Lags
    direction: Direction | None = None
    trend: str = "constant"
    transform: Transform = PLAIN
    variance: float = 0.0
    """The variance of the residuals: where a stationary variogram levels off."""
    to_data_units: float = 1.0
    """What gamma is multiplied by to meet a model: not 1 for the unitless pairwise estimator."""
    notes: tuple[Message, ...] = ()
    shares: np.ndarray | None = None
    """The weight of each lag's pairs, by column, in each row's estimate by New-1 or New-2."""
    bearings: np.ndarray | None = None
    """Each pair's azimuth in radians, for a variogram whose rows are single pairs."""
    unfolded: bool = False
    """Whether its distances bend round barriers, so that a model meets it with its stand-ins."""

    def __repr__(self) -> str:
        return f"<Variogram: {self.estimator}, {len(self.lag)} lags up to {self.lags.max_lag:.4g}>"

    @property
    def boxcox(self) -> BoxCox:
        return self.transform.boxcox

    @property
    def shift(self) -> float:
        return self.transform.shift

    @property
    def scale(self) -> Transform:
        """The released name of `transform`."""
        return self.transform

    @property
    def distance(self) -> np.ndarray:
        """Where each estimate belongs: New-1 and New-2 at the upper edge, the others at `lag`."""
        return self.upper if ESTIMATORS[self.estimator].of_discs else self.lag

    @property
    def few_pairs(self) -> np.ndarray:
        """Whether each lag has too few pairs to be relied on."""
        return self.pairs < FEW_PAIRS


def variogram_of(
    samples: Samples,
    estimator: str,
    lags: Lags,
    direction: Direction | None,
    trend: str,
    transform: Transform,
    progress: Progress = None,
    budget: int = STREAM_BUDGET,
) -> Variogram:
    """The experimental variogram of the samples' residuals, on the transform's scale.

    Known errors are taken off. With more than `budget` pairs in reach, the samples are thinned.
    """
    check_option(estimator, ESTIMATORS)
    rule = ESTIMATORS[estimator]
    values = values_for(samples, estimator, trend, transform)
    to_data_units = 1.0
    if rule.statistic:
        pairs = hold_pairs(samples.sites, lags, direction, HOLD_BUDGET, stage(progress, 0, 0.5))
        gamma = held_estimate(pairs, values, rule, lags, stage(progress, 0.5, 1))
        estimates = LagEstimates(pairs.counts, pairs.mean_distances(), gamma, shares=None)
        notes = list(pairs.notes)
    else:
        stream = PairStream(samples.sites, lags.max_lag, budget)
        estimates = stream_estimate(stream, values, rule, lags, direction, progress)
        notes = list(stream.notes)
        if estimator == "pairwise" and estimates.gamma.any():
            # It has no unit. Times this factor, its mean over the pairs is Matheron's.
            matheron = stream_estimate(stream, values, ESTIMATORS["matheron"], lags, direction)
            counts = estimates.counts
            to_data_units = float(counts @ matheron.gamma / (counts @ estimates.gamma))

    gamma = estimates.gamma
    variance = float(values.var(ddof=1))
    errors = errors_on(samples, transform)
    if errors is not None:
        stream = PairStream(samples.sites, lags.max_lag, budget)
        if estimator == "matheron":
            gamma = _weighted_gamma(stream, values, errors, samples.of_rates, lags, direction)
        else:
            gamma = gamma - _mean_errors(stream, errors, rule, lags, direction) / to_data_units
        variance = _true_variance(values, errors)
        notes.append(errors_note(samples, estimator))

    filled = estimates.counts >= rule.fewest_pairs
    if direction is None and not filled.any():
        raise lags.too_short(samples)
    return Variogram(
        lag=estimates.distances[filled],
        upper=lags.uppers[filled],
        pairs=estimates.counts[filled],
        gamma=gamma[filled],
        estimator=estimator,
        lags=lags,
        direction=direction,
        trend=trend,
        transform=transform,
        variance=variance,
        to_data_units=to_data_units,
        notes=(*notes, *_few_pairs_cautions(estimates.counts[filled], direction)),
        shares=None if estimates.shares is None else estimates.shares[np.ix_(filled, filled)],
        unfolded=samples.frame.is_unfolded,
    )


def _weighted_gamma(
    stream: PairStream,
    values: np.ndarray,
    errors: np.ndarray,
    of_rates: bool,
    lags: Lags,
    direction: Direction | None,
) -> np.ndarray:
    """Matheron's estimate less the known errors, with less weight for the doubtful pairs."""
    rule = POISSON if of_rates else precision_weighted_gamma(pair_weights(errors, values))
    # These estimators take each value and its error variance as one complex number.
    return stream_estimate(stream, values + 1j * errors, rule, lags, direction).gamma


def _mean_errors(
    stream: PairStream,
    errors: np.ndarray,
    rule: Estimator,
    lags: Lags,
    direction: Direction | None,
) -> np.ndarray:
    """What known errors add to each lag's estimate: a pair's semivariance gains their mean."""
    by_lag = stream_estimate(stream, errors, MEAN_OF_PAIRS, lags, direction).gamma
    # New-1 and New-2 are means over the samples, and not over a lag's pairs.
    return np.full_like(by_lag, errors.mean()) if rule.of_discs else by_lag


def _true_variance(values: np.ndarray, errors: np.ndarray) -> float:
    """The values' variance less their known errors.

    Doubtful samples weigh less, or a few tiny districts would decide it.
    """
    weigh = pair_weights(errors, values)
    weights = weigh(errors)
    departures = values - np.average(values, weights=weights)
    squares = departures**2 * len(values) / (len(values) - 1)
    return max(float(np.average(squares - errors, weights=weights)), 0)


def errors_note(samples: Samples, estimator: str) -> Message:
    """A note on how the known errors were taken off this estimator."""
    if estimator != "matheron":
        return Detail(
            "The known errors were taken off the variogram, so it is that of the true values."
        )
    if samples.of_rates:
        return Detail(
            "The variogram is that of the risk: pairs weigh by their populations, and the noise "
            "of the counts is taken off."
        )
    return Detail(
        "The variogram is that of the true values: the known errors were taken off, and "
        "doubtful pairs weigh less."
    )


def values_for(samples: Samples, estimator: str, trend: str, transform: Transform) -> np.ndarray:
    """What an estimator is applied to: the residuals, or for the pairwise one the whole values.

    That one divides by the mean of each pair, so nothing may be taken off.
    """
    if estimator != "pairwise":
        return residuals_of(samples, trend, transform)
    transform = anchored(samples, transform)
    values = values_on(samples, transform) + transform.offset
    if trend != "constant" or samples.covariate_names or values.min() < 0:
        raise PepitaError(
            "The pairwise relative estimator takes no negative values, which residuals from a "
            "trend always have and transformed values may have. Use another estimator."
        )
    return values


def _few_pairs_cautions(counts: np.ndarray, direction: Direction | None) -> list[Message]:
    if direction is not None and not len(counts):
        return [
            Caution(
                "No lag has enough pairs along azimuth {azimuth}°. Widen the tolerance or the "
                "bandwidth.",
                azimuth=direction.azimuth,
            )
        ]
    few_count = int((counts < FEW_PAIRS).sum())
    if direction is None and 2 * few_count > len(counts):
        return [
            Caution(
                "{few} of {count} lags hold fewer than 30 pairs, so they are unreliable. "
                "Use fewer lags.",
                few=few_count,
                count=len(counts),
            )
        ]
    return []
