"""The plain mean of the samples in some polygons, to set beside the kriged one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ...aliases import Geometry
from ...geometry.polygons import rows_inside
from ...geometry.sites import STATION
from ...samples.intervals import Intervals
from ...samples.samples import Samples

# A sample this near a polygon, in the frame's units, is on its outline and counts as inside.
_ON_OUTLINE = 1e-6


class PlainMean(NamedTuple):
    """The mean of so many sampled places, with Student's interval. Too few leave it NaN."""

    samples: int = 0
    plain_mean: float = math.nan
    plain_lower: float = math.nan
    plain_upper: float = math.nan


class PlainMeans:
    """Finds the samples in each polygon once, and then averages those of any polygons."""

    def __init__(self, samples: Samples, polygons: Sequence[Geometry], level: float) -> None:
        self._samples = samples
        self._level = level
        self._rows_in = [rows_inside(own.buffer(_ON_OUTLINE, 1), samples.xy) for own in polygons]

    def within(
        self, positions: Sequence[int], layers: Intervals | None, time: Intervals | None
    ) -> PlainMean:
        """The mean in these polygons, at this time. A profile counts as its mean in the layers."""
        samples = self._samples
        inside = [self._rows_in[position] for position in positions]
        rows = np.unique(np.concatenate([np.empty(0, int), *inside]))
        if time is not None:
            rows = rows[samples.levels.axes[-1].top[rows] == time.top[0]]
        if layers is None:
            return self._mean_of(samples.values[rows])
        weights = _weights_in(layers, samples.levels.axes[0][rows])
        stations = samples.labels[STATION][rows]
        sums = np.bincount(stations, weights=weights * samples.values[rows])
        total_weights = np.bincount(stations, weights=weights)
        is_sampled = total_weights > 0
        return self._mean_of(sums[is_sampled] / total_weights[is_sampled])

    def _mean_of(self, values: np.ndarray) -> PlainMean:
        count = len(values)
        if count < 2:
            return PlainMean(count, *values.tolist())
        mean = float(values.mean())
        t = stdtrit(count - 1, (1 + self._level) / 2)
        margin = float(t * values.std(ddof=1) / math.sqrt(count))
        return PlainMean(count, mean, mean - margin, mean + margin)


def _weights_in(layers: Intervals, sampled: Intervals) -> np.ndarray:
    """How much of each sample's thickness is in the layers. A point in them counts as 1."""
    top = sampled.top[:, None]
    bottom = sampled.bottom[:, None]
    overlaps = np.minimum(bottom, layers.bottom) - np.maximum(top, layers.top)
    is_point = sampled.top == sampled.bottom
    return np.where(is_point, (overlaps >= 0).any(axis=1), np.maximum(overlaps, 0).sum(axis=1))
