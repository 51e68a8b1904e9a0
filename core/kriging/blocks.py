"""Blocks as weighted sets of points: raster cells and polygons."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..model.covariance import CACHE_BLOCK, Covariance, Sites
from ..progress import chunks
from ..samples.polygons import contains, parts_of

# The 4 x 4 midpoints of a unit cell, from its centre.
CELL_POINTS = (np.mgrid[:4, :4].reshape(2, -1).T - 1.5) / 4
CELL_SHARES = np.full(16, 1 / 16)

POLYGON_POINTS = 600
_REFINEMENT = 5
_MOST_TRIALS = 400_000


def block_variances(covariance: Covariance, offsets: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Of the mean over each block of `offsets`, (blocks, points, 2). The nugget averages out."""
    result = np.empty(len(offsets))
    for part in chunks(len(offsets), CACHE_BLOCK // len(shares) ** 2):
        points = Sites.at(offsets[part])
        result[part] = covariance.between(points[:, :, None], points[:, None]) @ shares @ shares
    return result


def bilinear_form(
    covariance: Covariance, first: Sites, left: np.ndarray, second: Sites, right: np.ndarray
) -> float:
    """`left' C right`, without holding C."""
    parts = chunks(len(first), CACHE_BLOCK // max(len(second), 1))
    with_second = covariance.table(second)
    return float(sum(left[part] @ with_second(first[part]) @ right for part in parts))


def polygon_points(polygon: Any) -> tuple[np.ndarray, np.ndarray]:
    """About 600 points of a shapely polygon, and the share of its area that each stands for.

    Each is the centroid of the polygon's part of a square, found on a finer lattice, so the rim
    is followed far better than by whole squares.
    """
    side = math.sqrt(polygon.area / POLYGON_POINTS)
    points, areas = [], []
    for part in parts_of(polygon):
        left, bottom, right, top = part.bounds
        size = np.array([right - left, top - bottom])
        fine = max(side / _REFINEMENT, math.sqrt(size.prod() / _MOST_TRIALS))
        counts = np.ceil(size / fine).astype(int)
        steps = np.mgrid[: counts[0], : counts[1]].reshape(2, -1).T + 0.5
        trials = (left, bottom) + steps * size / counts
        inside = trials[contains(part, trials)]
        if not len(inside):
            inside = np.array(part.representative_point().coords)[:, :2]
        squares = ((inside - (left, bottom)) // max(side, size.max() / 2000)).astype(np.int64)
        _, square, held = np.unique(squares @ (1, 2**32), return_inverse=True, return_counts=True)
        points.append(np.column_stack([np.bincount(square, axis) / held for axis in inside.T]))
        areas.append(part.area * held / len(inside))
    return np.vstack(points), np.concatenate(areas) / polygon.area
