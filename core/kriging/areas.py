"""The mean over an area of any size, with its variance."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..geometry.polygons import contains, parts_of
from ..geometry.sites import Sites, numbered
from ..progress import Progress
from .kriger import Kriger
from .solvers.weighted_sums import Sums

POLYGON_POINTS = 600
_REFINEMENT = 5
_MOST_TRIALS = 400_000


def mean_errors(
    kriger: Kriger, sites: Sites, shares: np.ndarray, drift: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Estimates of the weighted means `shares`, (means, points), and their errors' covariances.

    The nugget of the points averages out.
    """
    # Those that are measurements keep the noise that they share with the samples.
    points = replace(kriger.targets(sites, drift, "signal"), centres=sites)
    estimates, explained = kriger.solver.solve_means(points, shares, progress)
    area = Sums(points.centres, shares)
    estimates = estimates + shares @ (
        kriger.problem.known_trend(sites.xy, drift) + np.zeros(len(sites))
    )
    return estimates, area.covariances(area, kriger.solver.covariance, progress) - explained


def mean_errors_of_points(
    kriger: Kriger, sites: Sites, shares: np.ndarray, drift: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """The same for a few places, each with noise of its own. Those on a sample are known."""
    on, values = kriger.problem.measured(sites)
    unknown = shares.copy()
    unknown[:, on] = 0
    estimates, errors = mean_errors(kriger, sites, unknown, drift, progress)
    place = numbered(*sites.coordinates)
    by_place = np.array([np.bincount(place, row) for row in unknown])
    covariance = kriger.covariance
    unshared = np.zeros(len(by_place.T))
    unshared[place] = covariance.variance(sites) - covariance.between(sites, sites)
    return estimates + shares[:, on] @ values, errors + (by_place * unshared) @ by_place.T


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
