"""Weights that undo preferential sampling: each sample's share of the ground that is nearest it."""

from __future__ import annotations

import numpy as np

from .sampled_area import SampledArea
from .samples import Samples

# Areas are measured by counting points. More points give finer weights, and take longer.
_POINTS_PER_SAMPLE = 100
_FEWEST_POINTS = 100_000
_MOST_POINTS = 1_500_000
# In points: a sample in a cluster may be nearest to none, and still counts for this much.
_LEAST_AREA = 0.1


def declustering_weights(samples: Samples) -> np.ndarray:
    """Polygonal declustering weights, which add up to 1.

    The polygons end with the sampled area, so the samples on its rim do not take all the weight.
    """
    area = SampledArea(samples)
    point_count = np.clip(_POINTS_PER_SAMPLE * len(samples), _FEWEST_POINTS, _MOST_POINTS)
    points = _sheared_lattice(area.extremes, point_count)
    _, nearest = samples.tree.query(points[area.contains(points)])
    areas = np.bincount(nearest, minlength=len(samples)) + _LEAST_AREA
    # Repeated measurements share their place's area equally.
    _, place = np.unique(samples.xy @ (1, 1j), return_inverse=True)
    shared_areas = (np.bincount(place, areas) / np.bincount(place))[place]
    return shared_areas / shared_areas.sum()


def _sheared_lattice(extremes: np.ndarray, count: int) -> np.ndarray:
    """About `count` evenly spread points, (n, 2), over the box around the extremes."""
    low = extremes.min(axis=0)
    high = extremes.max(axis=0)
    step = (np.prod(high - low) / count) ** 0.5
    x, y = np.meshgrid(
        np.arange(low[0] - step, high[0] + step, step),
        np.arange(low[1] - step, high[1] + step, step),
    )
    # Each row and each column slips by an odd part of a step, so that the points do not beat with a
    # grid of samples.
    rows, columns = np.indices(x.shape)
    sheared_x = x + step * (rows * 0.618 % 1)
    sheared_y = y + step * (columns * 0.414 % 1)
    return np.c_[sheared_x.ravel(), sheared_y.ravel()]
