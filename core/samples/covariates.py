"""Turns covariates into coordinates, so that a covariance can say which samples are alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..checks import check_not_negative
from ..messages import PepitaError

# Each covariate adds a coordinate or a column of the mean, and so time and memory, to every step.
MOST_COVARIATES = 300
# Where a scale bends. More knots would follow the ranks more closely, and lengthen the model file.
_KNOT_QUANTILES = np.linspace(0, 1, 9)
# How far a scale goes on past the samples, in the covariate's robust standard deviations. A longer
# reach follows a straight response farther, and lets a wild value move the map more.
_REACH = 8.0
# On the log scale the effect and its variance grow exponentially, so there the reach is only this.
_REACH_FOR_LOGS = 2.0
# The `doubt` of a fitted scale. Less would leave a response that stops at the last sample outside
# the 95% limits, and more would widen those of one that goes straight on.
_DOUBT = 1.0
# The quartiles of a normal distribution lie so many standard deviations apart.
_NORMAL_QUARTILE_GAP = 1.349
# The reach is at least this share of the sampled range, even where most samples have one value.
_LEAST_REACH_SHARE = 0.1


@dataclass(frozen=True)
class CovariateScale:
    """A broken line from a covariate's `values` to `scores`, which is flat beyond its ends.

    The coordinate is the score times the root of the `weight`. With no weight there is none.

    With a `doubt`, the first and the last piece of the line lie past the samples, where the slope
    of the response may change. That change has `doubt` times the standard deviation of the slope.
    """

    values: tuple[float, ...]
    scores: tuple[float, ...]
    weight: float = 0.0
    doubt: float = 0.0

    def __post_init__(self) -> None:
        check_not_negative("weight", self.weight)
        check_not_negative("doubt", self.doubt)
        if not 0 < len(self.values) == len(self.scores) or (np.diff(self.values) <= 0).any():
            raise PepitaError("A covariate's scale needs rising values, and a score for each.")
        if self.doubt and len(self.values) < 4:
            raise PepitaError("A covariate's scale with a doubt needs at least four values.")

    @classmethod
    def of(cls, column: np.ndarray) -> CovariateScale:
        """The scale for a covariate with these values at the samples, with no weight yet.

        It is halfway between the values and their ranks: a skewed covariate's few large values then
        neither rule it nor are lost. At the samples, the scores have mean 0 and variance 1.
        """
        span = float(np.ptp(column))
        if span <= 1e-12 * np.abs(column).max():
            return cls(values=(float(column[0]),), scores=(0.0,))
        ordered = np.sort(column)
        knots = np.unique(ordered[np.rint(_KNOT_QUANTILES * (len(column) - 1)).astype(int)])
        # Twice each knot's mean rank among its ties.
        ranks = np.searchsorted(ordered, knots) + np.searchsorted(ordered, knots, "right")

        # The ranks and the values count alike: each is divided by its standard deviation.
        scores = ranks / np.interp(column, knots, ranks).std() + (knots - knots[0]) / column.std()
        at_samples = np.interp(column, knots, scores)
        standardised = (scores - at_samples.mean()) / at_samples.std()
        return cls(tuple(knots.tolist()), tuple(standardised.tolist()))

    def extended(self, column: np.ndarray, power: float | None) -> CovariateScale:
        """This scale with a piece past each end of the samples, and a doubt about those pieces.

        `column` is the covariate at the samples, and `power` the variable's Box-Cox lambda, if any.
        """
        sampled = slice(1, -1) if self.doubt else slice(None)
        values = np.array(self.values[sampled])
        scores = np.array(self.scores[sampled])
        if len(values) < 2:
            return self
        span = np.ptp(values)
        reach = max(_reach(power) * _robust_deviation(column), _LEAST_REACH_SHARE * span)
        # An end piece between two close values can be very steep, so the mean slope limits it.
        slopes = np.minimum(np.diff(scores) / np.diff(values), np.ptp(scores) / span)
        values = np.r_[values[0] - reach, values, values[-1] + reach]
        scores = np.r_[scores[0] - slopes[0] * reach, scores, scores[-1] + slopes[-1] * reach]
        return replace(
            self, values=tuple(values.tolist()), scores=tuple(scores.tolist()), doubt=_DOUBT
        )

    def at(self, column: np.ndarray) -> np.ndarray:
        """The scores of these values of the covariate."""
        return np.interp(column, self.values, self.scores)

    def doubt_at(self, column: np.ndarray) -> np.ndarray:
        """The doubt, times how far each value's score has gone on the first or the last piece."""
        below = np.interp(column, self.values[:2], (self.scores[1] - self.scores[0], 0))
        above = np.interp(column, self.values[-2:], (0, self.scores[-1] - self.scores[-2]))
        return self.doubt * (below + above)


def _reach(power: float | None) -> float:
    """The reach, which goes evenly in ratio from that for the log to that for no transform."""
    straightness = 1 if power is None else min(max(power, 0), 1)
    return _REACH_FOR_LOGS * (_REACH / _REACH_FOR_LOGS) ** straightness


def _robust_deviation(column: np.ndarray) -> float:
    """The standard deviation, or the one that the quartiles imply if a long tail inflates it."""
    lower, upper = np.quantile(column, [0.25, 0.75])
    return float(min(column.std(), (upper - lower) / _NORMAL_QUARTILE_GAP))


def coordinates_of(
    scales: Sequence[CovariateScale], covariates: np.ndarray
) -> tuple[np.ndarray, ...]:
    """A coordinate for each scale with a weight. The last axis of `covariates` runs over them.

    Scales with a doubt share one more coordinate, `sqrt(sum(weight doubt_at²))`. It is zero at the
    samples, so they cannot tell its slope, and the variance grows with the distance past them.
    """
    columns = np.moveaxis(covariates, -1, 0)
    used = [(scale, column) for scale, column in zip(scales, columns) if scale.weight]
    coordinates = [scale.at(column) * math.sqrt(scale.weight) for scale, column in used]
    doubts = [scale.weight * scale.doubt_at(column) ** 2 for scale, column in used if scale.doubt]
    if doubts:
        coordinates.append(np.sqrt(sum(doubts)))
    return tuple(coordinates)


def check_covariate_count(count: int) -> None:
    if count > MOST_COVARIATES:
        raise PepitaError(
            "There are {count} covariates, counting every band, and the limit is {most}.",
            count=count,
            most=MOST_COVARIATES,
        )
