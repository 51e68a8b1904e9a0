"""The area and the amount above every threshold."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from ...kriging.distributions import Distributions
from ...kriging.sums import KrigedPoints
from .results import ThresholdCurve, Total

# A curve rests on about so many points, and takes so many steps. More would be no smoother.
_POINTS = 5000
_STEPS = 80
# Each point's distribution is cut at these scores, to find where its mean comes from.
_SCORE_EDGES = np.linspace(-5, 7, 121)
# The thresholds span all but this share of the area at each end. Less would stretch the axis.
_TAIL_SHARE = 0.005


def threshold_curve(
    points: KrigedPoints,
    shares: np.ndarray,
    distributions: Distributions,
    threshold: float,
    row: Total,
) -> ThresholdCurve:
    """The curve of these points, which have these shares of the ground that `row` describes.

    The `threshold` that was asked for is among its own.
    """
    positions = (np.arange(_POINTS) + np.random.default_rng(0).random(_POINTS)) / _POINTS
    drawn = points.take(np.searchsorted(np.cumsum(shares) / shares.sum(), positions))
    prediction = distributions.prediction(drawn.solution, scales=drawn.scales)
    scores = (_SCORE_EDGES[1:] + _SCORE_EDGES[:-1]) / 2
    deviation = np.sqrt(prediction.spread)
    values = distributions.back(prediction.centre[:, None] + deviation[:, None] * scores).ravel()
    order = np.argsort(values)
    values = values[order]
    chances = np.tile(np.diff(ndtr(_SCORE_EDGES)), _POINTS)[order] / _POINTS

    lowest, highest = np.interp([_TAIL_SHARE, 1 - _TAIL_SHARE], np.cumsum(chances), values)
    # Even steps in value follow the upper tail, and even steps in area the bulk of skewed values.
    by_value = np.linspace(min(lowest, threshold), max(highest, threshold), _STEPS)
    area_steps = np.linspace(_TAIL_SHARE, 1 - _TAIL_SHARE, _STEPS)
    by_area = np.interp(area_steps, np.cumsum(chances), values)
    thresholds = np.unique([*by_value, *by_area, threshold])
    first_above = np.searchsorted(values, thresholds, side="right")

    def sums_above(terms: np.ndarray) -> np.ndarray:
        return np.r_[np.cumsum(terms[::-1])[::-1], 0][first_above]

    # The amounts are shares of the total, which is corrected for bias and has its own unit.
    amounts = chances * values
    amount_shares = sums_above(amounts) / (amounts.sum() or 1)
    return ThresholdCurve(thresholds, row.hectares * sums_above(chances), row.total * amount_shares)
