"""The normal-score transform: a table from the values to a standard normal distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ..messages import PepitaError
from ..progress import chunks

_MOST_VALUES, MOST_ROWS = 150, 2000
# No normal variable goes farther.
_FAR = 40.0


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
        values, scores = np.array(self.values), np.array(self.scores)
        fine = 2 <= len(values) == len(scores) <= MOST_ROWS and np.abs(scores).max() < _FAR / 2
        if not (
            fine and (np.diff(values) >= 0).all() and np.ptp(values) and (np.diff(scores) > 0).all()
        ):
            raise PepitaError(
                "A table of normal scores needs as many values as scores, with scores that rise "
                "and values that never fall."
            )

    def __repr__(self) -> str:
        return f"NormalScores({len(self.values)} rows)"

    @classmethod
    def of(cls, samples: np.ndarray, weights: np.ndarray) -> NormalScores:
        """Each sample stands at the middle of its share of the probability."""
        distinct, which, ties = np.unique(samples, return_inverse=True, return_counts=True)
        shares = np.bincount(which, weights)
        middle = np.cumsum(shares) - shares / 2
        kept = np.arange(len(distinct))
        if len(kept) > _MOST_VALUES:
            # Evenly in score, with both sides of the widest gaps and the commonest values.
            steps = np.linspace(ndtri(middle[0]), ndtri(middle[-1]), _MOST_VALUES)
            even = np.searchsorted(middle, ndtr(steps[1:-1]))
            gaps, common = np.argsort(-np.diff(distinct))[:10], np.flatnonzero(shares > 0.005)
            kept = np.unique(np.r_[0, even, gaps, gaps + 1, common, len(kept) - 1])
        half = (shares * (1 - 1 / ties) / 2)[kept, None]
        below = middle[kept, None] + half * (-1, 0, 1)
        rows = (half > 0) | np.array([False, True, False])
        values = np.broadcast_to(distinct[kept, None], rows.shape)[rows]
        return cls(tuple(values.tolist()), tuple(ndtri(below[rows]).tolist()))

    def forward(self, values: Any, upper: bool = False) -> np.ndarray:
        """With `upper`, a shared value goes to its highest score."""
        scores, table = self._curve
        values = np.asarray(values, float)
        first, last = (np.searchsorted(table, values, side) for side in ("left", "right"))
        ahead = np.clip(last, 1, len(table) - 1)
        rise = np.maximum(table[ahead] - table[ahead - 1], 1e-300)
        share = np.clip(values - table[ahead - 1], 0, rise) / rise
        between = scores[ahead - 1] + share * (scores[ahead] - scores[ahead - 1])
        # The two far rows are no samples, so they do not move the middle.
        tied = (np.maximum(first, 1) + np.minimum(last, len(table) - 1) - 1) // 2
        on = scores[np.maximum(last - 1, 0) if upper else np.clip(tied, 0, len(table) - 1)]
        return np.where((last - first > 1), on, between)

    def inverse(self, scores: np.ndarray) -> np.ndarray:
        return np.interp(scores, *self._curve)

    def slope(self, values: np.ndarray) -> np.ndarray:
        """Of score against value, over a unit of score: the table's own steps are mostly noise."""
        scores = self.forward(values)
        rise = self.inverse(scores + 0.5) - self.inverse(scores - 0.5)
        return 1 / np.maximum(rise, 0.01 * (self.values[-1] - self.values[0]))

    def moments(
        self, centre: np.ndarray, variance: np.ndarray, floor: float, ceiling: float
    ) -> np.ndarray:
        """The mean and variance of the values, exactly: line by line of the bounded curve."""
        bends = [self.forward(bound) for bound in (floor, ceiling) if math.isfinite(bound)]
        scores = np.unique(np.r_[self._curve[0], bends])
        table = np.clip(self.inverse(scores), floor, ceiling)
        slopes, result = np.diff(table) / np.diff(scores), np.empty((2, len(centre)))
        for part in chunks(len(centre), 400):
            middle = centre[part, None]
            deviation = np.sqrt(np.maximum(variance[part, None], 1e-200))
            level = np.interp(middle, scores, table)
            z = np.clip((scores - middle) / deviation, -_FAR, _FAR)
            density = np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
            m0, m1 = np.diff(ndtr(z)), -np.diff(density)
            m2 = m0 - np.diff(z * density)
            base, rate = table[:-1] - level + slopes * (middle - scores[:-1]), slopes * deviation
            first = (base * m0 + rate * m1).sum(axis=1)
            second = (base * (base * m0 + 2 * rate * m1) + rate * rate * m2).sum(axis=1)
            result[:, part] = level[:, 0] + first, second - first**2
        return result

    @cached_property
    def _curve(self) -> tuple[np.ndarray, np.ndarray]:
        """Scores and values, with a far row for each tail."""
        scores, values = np.array(self.scores), np.array(self.values)
        inner = np.interp(scores[[0, -1]] + (1, -1), scores, values)
        far = values[[0, -1]] + (values[[0, -1]] - inner) * (_FAR - scores[[0, -1]] * (-1, 1))
        return np.r_[-_FAR, scores, _FAR], np.r_[far[0], values, far[1]]
