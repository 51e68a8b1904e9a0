"""The mean over an area of any size, with its variance."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..model.covariance import CACHE_BLOCK, Covariance, Sites
from ..progress import Progress, chunks, in_order
from ..samples.polygons import contains, parts_of
from .kriger import Kriger
from .system import Solution

POLYGON_POINTS = 600
_REFINEMENT = 5
_MOST_TRIALS = 400_000


def area_solution(
    kriger: Kriger, xy: np.ndarray, shares: np.ndarray, covariates: np.ndarray, progress: Progress
) -> Solution:
    points, known = kriger.targets(xy, covariates, "signal"), kriger.problem.observations
    weights = kriger.solver.mean_weights(points, shares)
    solution = Solution.blank(1)
    if np.isfinite(weights).all():
        solution.estimate[0] = weights @ known.values
        used, covariance = weights != 0, kriger.solver.covariance
        area, samples = (points.centres, shares), (known.sites[used], weights[used])
        nuggets = covariance.variance(samples[0]) - covariance.between(samples[0], samples[0])
        solution.variance[0] = (
            _bilinear(covariance, area, area, progress)
            - 2 * _bilinear(covariance, area, samples, progress)
            + _bilinear(covariance, samples, samples, progress)
            + weights[used] ** 2 @ nuggets
        )
    return solution


def _bilinear(
    covariance: Covariance,
    first: tuple[Sites, np.ndarray],
    second: tuple[Sites, np.ndarray],
    progress: Progress,
) -> float:
    """The covariance of two weighted sums, without holding their matrix."""
    (rows, left), (columns, right) = first, second
    table, parts = covariance.table(columns), chunks(len(rows), CACHE_BLOCK // max(len(columns), 1))
    return sum(in_order(lambda p: float(left[p] @ table(rows[p]) @ right), parts, progress, False))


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
