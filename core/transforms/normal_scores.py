"""The normal-score transform: a table from the values to a standard normal distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ..messages import PepitaError
from ..progress import chunks

# A table keeps about so many distinct values. Every target's mean is a sum over them.
_MOST_VALUES = 150
# It also keeps both sides of so many of the widest gaps, which a straight line would fill.
_WIDEST_GAPS = 10
# And it keeps each value that has over this share of the probability, so a spike stays a spike.
_COMMON_SHARE = 0.005
# A longer table, as from an edited model file, is refused: it would make maps very slow.
_MOST_ROWS = 2000
# No normal variable goes farther than this score.
_FARTHEST_SCORE = 40.0
# On a spike the slope would be infinite, so a unit of score spans at least this share of the range.
_LEAST_RISE = 0.01
# So many targets' moments are worked together. Each has a number for every row of the table.
_TARGETS_AT_ONCE = 400


class _Polyline(NamedTuple):
    """The corners of a curve of value against score."""

    scores: np.ndarray
    values: np.ndarray


@dataclass(frozen=True)
class NormalScores:
    """Rows of a value and its score, joined by straight lines.

    A value that several samples share has three rows: it goes to the middle score, and every score
    between the outer two comes back as that value. Each tail goes on straight, at the mean slope of
    the table's last unit of score.
    """

    values: tuple[float, ...]
    scores: tuple[float, ...]

    def __post_init__(self) -> None:
        if not _is_valid_table(np.array(self.values), np.array(self.scores)):
            raise PepitaError(
                "A table of normal scores needs as many values as scores, with scores that rise "
                "and values that never fall."
            )

    def __repr__(self) -> str:
        return f"NormalScores({len(self.values)} rows)"

    @classmethod
    def of(cls, samples: np.ndarray, weights: np.ndarray) -> NormalScores:
        """The table of these values, whose weights add up to 1.

        Each distinct value stands at the middle of its share of the probability. If several samples
        have it, its outer rows stand where the first and the last of them would.
        """
        distinct, value_of, tie_counts = np.unique(samples, return_inverse=True, return_counts=True)
        shares = np.bincount(value_of, weights)
        middles = np.cumsum(shares) - shares / 2
        kept = _values_to_keep(distinct, shares, middles)

        # Each kept value gets three rows, of which a value without ties uses only the middle one.
        half_widths = (shares * (1 - 1 / tie_counts) / 2)[kept, None]
        probabilities = middles[kept, None] + half_widths * (-1, 0, 1)
        is_used = (half_widths > 0) | np.array([False, True, False])
        values = np.broadcast_to(distinct[kept, None], is_used.shape)[is_used]
        scores = ndtri(probabilities[is_used])
        return cls(tuple(values.tolist()), tuple(scores.tolist()))

    def forward(self, values: np.ndarray | float, upper: bool = False) -> np.ndarray:
        """The values' scores. A shared value gets its middle one, or with `upper` its highest."""
        curve = self._curve
        last_row = len(curve.values) - 1
        values = np.asarray(values, float)
        # The rows that equal each value run from `start` to just before `stop`.
        start = np.searchsorted(curve.values, values, side="left")
        stop = np.searchsorted(curve.values, values, side="right")

        above = np.clip(stop, 1, last_row)
        below = above - 1
        rise = np.maximum(curve.values[above] - curve.values[below], 1e-300)
        fraction = np.clip(values - curve.values[below], 0, rise) / rise
        interpolated = curve.scores[below] + fraction * (curve.scores[above] - curve.scores[below])

        if upper:
            row_if_shared = np.maximum(stop - 1, 0)
        else:
            # The two far rows are no samples, so they do not move the middle.
            middle = (np.maximum(start, 1) + np.minimum(stop, last_row) - 1) // 2
            row_if_shared = np.clip(middle, 0, last_row)
        is_shared = stop - start > 1
        return np.where(is_shared, curve.scores[row_if_shared], interpolated)

    def inverse(self, scores: np.ndarray) -> np.ndarray:
        """The values that have these scores."""
        return np.interp(scores, self._curve.scores, self._curve.values)

    def slope(self, values: np.ndarray) -> np.ndarray:
        """The slope of score against value, over a unit of score: single steps are mostly noise."""
        scores = self.forward(values)
        rise = self.inverse(scores + 0.5) - self.inverse(scores - 0.5)
        return 1 / np.maximum(rise, _LEAST_RISE * (self.values[-1] - self.values[0]))

    def moments(
        self, centre: np.ndarray, variance: np.ndarray, floor: float, ceiling: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The exact mean and variance of the bounded values, where the scores are normal.

        Let `score = centre + deviation z`. On each straight piece of the curve, the value less the
        median is `base + rate z`. With m_k the integral of `z^k` times the normal density over the
        piece, and sums over the pieces:

            first    = sum(base m0 + rate m1)
            second   = sum(base² m0 + 2 base rate m1 + rate² m2)
            mean     = median + first
            variance = second - first²
        """
        scores, values = self._bounded_curve(floor, ceiling)
        slopes = np.diff(values) / np.diff(scores)
        mean, value_variance = np.empty((2, len(centre)))
        for batch in chunks(len(centre), _TARGETS_AT_ONCE):
            centres = centre[batch, None]
            deviation = np.sqrt(np.maximum(variance[batch, None], 1e-200))
            z = np.clip((scores - centres) / deviation, -_FARTHEST_SCORE, _FARTHEST_SCORE)
            density = normal_density(z)
            m0 = np.diff(ndtr(z))
            m1 = -np.diff(density)
            m2 = m0 - np.diff(z * density)

            median = np.interp(centres, scores, values)
            base = values[:-1] - median + slopes * (centres - scores[:-1])
            rate = slopes * deviation
            first = (base * m0 + rate * m1).sum(axis=1)
            second = (base * (base * m0 + 2 * rate * m1) + rate * rate * m2).sum(axis=1)
            mean[batch] = median[:, 0] + first
            value_variance[batch] = second - first**2
        return mean, value_variance

    def _bounded_curve(self, floor: float, ceiling: float) -> _Polyline:
        """The curve clipped to the bounds, with a corner where it meets each."""
        at_bounds = [self.forward(bound) for bound in (floor, ceiling) if math.isfinite(bound)]
        scores = np.unique(np.r_[self._curve.scores, at_bounds])
        return _Polyline(scores, np.clip(self.inverse(scores), floor, ceiling))

    @cached_property
    def _curve(self) -> _Polyline:
        """The table, with one more row at the far end of each tail."""
        scores = np.array(self.scores)
        values = np.array(self.values)
        # Each of these holds the lower end and then the upper one.
        outwards = np.array([-1, 1])
        end_scores = scores[[0, -1]]
        end_values = values[[0, -1]]
        rise_over_last_unit = end_values - np.interp(end_scores - outwards, scores, values)
        units_to_far_end = _FARTHEST_SCORE - end_scores * outwards
        lowest, highest = end_values + rise_over_last_unit * units_to_far_end
        return _Polyline(
            np.r_[-_FARTHEST_SCORE, scores, _FARTHEST_SCORE], np.r_[lowest, values, highest]
        )


def normal_density(z: np.ndarray) -> np.ndarray:
    """The density of the standard normal distribution."""
    return np.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _is_valid_table(values: np.ndarray, scores: np.ndarray) -> bool:
    if not 2 <= len(values) == len(scores) <= _MOST_ROWS:
        return False
    return bool(
        np.abs(scores).max() < _FARTHEST_SCORE / 2
        and (np.diff(values) >= 0).all()
        and np.ptp(values) != 0
        and (np.diff(scores) > 0).all()
    )


def _values_to_keep(distinct: np.ndarray, shares: np.ndarray, middles: np.ndarray) -> np.ndarray:
    """The positions of the distinct values that a table keeps.

    Of many, they are evenly spaced in score, with both sides of the widest gaps and the commonest.
    """
    if len(distinct) <= _MOST_VALUES:
        return np.arange(len(distinct))
    even_scores = np.linspace(ndtri(middles[0]), ndtri(middles[-1]), _MOST_VALUES)
    evenly_spaced = np.searchsorted(middles, ndtr(even_scores[1:-1]))
    below_gaps = np.argsort(-np.diff(distinct))[:_WIDEST_GAPS]
    common = np.flatnonzero(shares > _COMMON_SHARE)
    return np.unique(np.r_[0, evenly_spaced, below_gaps, below_gaps + 1, common, len(distinct) - 1])
