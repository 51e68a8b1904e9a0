"""The empirical variogram."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import check_option
from ..messages import Caution, Message, PepitaError
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..samples.transformed import anchored, errors_on, residuals_of, values_on
from ..transforms.transform import PLAIN, Transform
from .estimators import ESTIMATORS, MEAN_OF_PAIRS, POISSON, by_precision, pair_weights
from .evaluation import held_estimate, stream_estimate
from .lags import Direction, Lags
from .pairs import STREAM_BUDGET, PairStream, hold_pairs

HOLD_BUDGET = 2_000_000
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
    """Of the residuals: where a stationary variogram levels off."""
    to_data_units: float = 1.0
    """What gamma is multiplied by to meet a model: not 1 for the unitless pairwise estimator."""
    notes: tuple[Message, ...] = ()
    shares: np.ndarray | None = None
    """For New-1 and New-2: the weight of each lag's pairs, by column, in each row's estimate."""
    bearings: np.ndarray | None = None
    """Where each row is one pair: its azimuth, in radians."""

    def __repr__(self) -> str:
        return f"<Variogram: {self.estimator}, {len(self.lag)} lags up to {self.lags.max_lag:.4g}>"

    @property
    def boxcox(self) -> Any:
        return self.transform.boxcox

    @property
    def shift(self) -> float:
        return self.transform.shift

    @property
    def scale(self) -> Transform:
        return self.transform

    @property
    def distance(self) -> np.ndarray:
        """Where each estimate belongs: New-1 and New-2 at the upper edge, the others at `lag`."""
        return self.upper if ESTIMATORS[self.estimator].of_discs else self.lag

    @property
    def few_pairs(self) -> np.ndarray:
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
    check_option(estimator, ESTIMATORS)
    rule = ESTIMATORS[estimator]
    values = values_for(samples, estimator, trend, transform)
    shares = None
    if rule.statistic:
        held = hold_pairs(samples.sites, lags, direction, HOLD_BUDGET, stage(progress, 0, 0.5))
        counts, distances, notes = held.counts, held.mean_distances(), list(held.notes)
        gamma = held_estimate(held, values, rule, lags, stage(progress, 0.5, 1))
    else:
        stream = PairStream(samples.sites, lags.max_lag, budget)
        counts, distances, gamma, shares = stream_estimate(
            stream, values, rule, lags, direction, progress
        )
        notes = stream.notes
    filled = counts > rule.signed
    factor = 1.0
    if estimator == "pairwise" and gamma.any():
        classical = stream_estimate(stream, values, ESTIMATORS["matheron"], lags, direction)[2]
        factor = float(counts @ classical / (counts @ gamma))
    variance, errors = float(values.var(ddof=1)), errors_on(samples, transform)
    if errors is not None:
        gamma = _without_errors(
            samples, values, errors, estimator, lags, direction, gamma, factor, budget
        )
        variance, notes = _true_variance(values, errors), [*notes, errors_note(samples, estimator)]
    if direction is None and not filled.any():
        raise lags.too_short(samples)
    return Variogram(
        distances[filled],
        lags.uppers[filled],
        counts[filled],
        gamma[filled],
        estimator,
        lags,
        direction,
        trend,
        transform,
        variance,
        factor,
        (*notes, *_thin_lags(counts[filled], direction)),
        None if shares is None else shares[np.ix_(filled, filled)],
    )


def _without_errors(
    samples: Samples,
    values: np.ndarray,
    errors: np.ndarray,
    estimator: str,
    lags: Lags,
    direction: Direction | None,
    gamma: np.ndarray,
    factor: float,
    budget: int,
) -> np.ndarray:
    """The variogram of the true values: known errors add their mean to a pair's semivariance."""
    stream = PairStream(samples.sites, lags.max_lag, budget)
    if estimator == "matheron":
        rule = POISSON if samples.of_rates else by_precision(pair_weights(errors, values))
        return stream_estimate(stream, values + 1j * errors, rule, lags, direction)[2]
    means = stream_estimate(stream, errors, MEAN_OF_PAIRS, lags, direction)[2]
    if ESTIMATORS[estimator].of_discs:
        means = errors.mean()
    return gamma - means / factor


def _true_variance(values: np.ndarray, errors: np.ndarray) -> float:
    """Doubtful samples weigh less, or a few tiny districts would decide it."""
    weights = pair_weights(errors, values)(errors)
    squares = (values - np.average(values, weights=weights)) ** 2 * len(values) / (len(values) - 1)
    return max(float(np.average(squares - errors, weights=weights)), 0)


def errors_note(samples: Samples, estimator: str) -> Message:
    """What known errors did to the estimator."""
    if estimator != "matheron":
        return Message(
            "The known errors were taken off the variogram, so it is that of the true values."
        )
    if samples.of_rates:
        return Message(
            "The variogram is that of the risk: pairs weigh by their populations, and the noise "
            "of the counts is taken off."
        )
    return Message(
        "The variogram is that of the true values: the known errors were taken off, and "
        "doubtful pairs weigh less."
    )


def values_for(samples: Samples, estimator: str, trend: str, transform: Transform) -> np.ndarray:
    """The residuals, except for the pairwise estimator, which needs the values' own level."""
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


def _thin_lags(counts: np.ndarray, direction: Direction | None) -> list[Message]:
    if direction is not None and not len(counts):
        return [
            Caution(
                "No lag has enough pairs along azimuth {azimuth}°. Widen the tolerance or the "
                "bandwidth.",
                azimuth=direction.azimuth,
            )
        ]
    few = int((counts < FEW_PAIRS).sum())
    if direction is None and 2 * few > len(counts):
        return [
            Caution(
                "{few} of {count} lags hold fewer than 30 pairs, so they are unreliable. "
                "Use fewer lags.",
                few=few,
                count=len(counts),
            )
        ]
    return []
