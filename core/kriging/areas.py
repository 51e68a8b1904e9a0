"""The mean over an area of any size, with its variance.

An area is a set of points with weights that add up to 1. With S the (means, points) matrix of
those `shares`, and C the covariances among the points, the errors of the means have the covariances

    S C S' - explained

where `explained` is what the samples take off them, and comes from the solver.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..aliases import Geometry
from ..geometry.polygons import contains, parts_of
from ..geometry.sites import Sites, numbered
from ..progress import Progress
from .kriger import Kriger
from .solvers.weighted_sums import WeightedSums

POLYGON_POINTS = 600
"""At least about so many points stand for a polygon. Fewer would follow its shape less well."""
# Lattice points along the side of a square. More follow the rim better, and take longer to test.
_LATTICE_POINTS_PER_SIDE = 5
# A thin polygon has a vast box, so its lattice is made coarser to keep to about this many points.
_MOST_LATTICE_POINTS = 400_000
# Its squares are made larger too, to keep to this many along the box.
_MOST_SQUARES_ACROSS = 2000


def krige_area_means(
    kriger: Kriger, sites: Sites, shares: np.ndarray, drift: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Estimates of the weighted means `shares`, (means, points), and their errors' covariances.

    The nugget of the points averages out.
    """
    # Sites that are measurements keep the noise that they share with the samples.
    points = replace(kriger.targets(sites, drift, support="signal"), centres=sites)
    estimates, explained = kriger.solver.solve_means(points, shares, progress)
    known_trend = np.full(len(sites), kriger.problem.known_trend(sites.xy, drift))
    means = WeightedSums(points.centres, shares)
    prior_covariances = means.covariances(means, kriger.solver.covariance, progress)
    return estimates + shares @ known_trend, prior_covariances - explained


def krige_point_means(
    kriger: Kriger, sites: Sites, shares: np.ndarray, drift: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Estimates of weighted means of a few points, and their errors' covariances.

    Unlike in an area, each place keeps its own nugget. A point on a sample is known exactly.
    """
    on_sample, sample_values = kriger.problem.on_exact_samples(sites)
    unknown_shares = shares.copy()
    unknown_shares[:, on_sample] = 0
    estimates, errors = krige_area_means(kriger, sites, unknown_shares, drift, progress)
    estimates = estimates + shares[:, on_sample] @ sample_values

    # Points at one place have the same nugget, so their shares are added up first.
    place_of_point = numbered(*sites.coordinates)
    place_shares = np.array([np.bincount(place_of_point, weights=row) for row in unknown_shares])
    covariance = kriger.covariance
    nuggets = np.zeros(place_shares.shape[1])
    nuggets[place_of_point] = covariance.variance(sites) - covariance.between(sites, sites)
    return estimates, errors + (place_shares * nuggets) @ place_shares.T


def polygon_points(polygon: Geometry, count: int = POLYGON_POINTS) -> tuple[np.ndarray, np.ndarray]:
    """About `count` points of a shapely polygon, and the share of its area that each stands for.

    Each is the centroid of the polygon's part of a square, found on a finer lattice, so the rim
    is followed far better than by whole squares.
    """
    square_side = math.sqrt(polygon.area / count)
    points = []
    areas = []
    for piece in parts_of(polygon):
        left, bottom, right, top = piece.bounds
        box_size = np.array([right - left, top - bottom])
        inside = _lattice_inside(piece, (left, bottom), box_size, square_side)
        side = max(square_side, box_size.max() / _MOST_SQUARES_ACROSS)
        centroids, counts = _centroids_by_square(inside, (left, bottom), side)
        points.append(centroids)
        areas.append(piece.area * counts / len(inside))
    return np.vstack(points), np.concatenate(areas) / polygon.area


def _lattice_inside(
    piece: Geometry, corner: tuple[float, float], box_size: np.ndarray, square_side: float
) -> np.ndarray:
    """The points, (n, 2), of a fine lattice that are in one connected polygon: at least one."""
    spacing = max(
        square_side / _LATTICE_POINTS_PER_SIDE, math.sqrt(box_size.prod() / _MOST_LATTICE_POINTS)
    )
    counts = np.ceil(box_size / spacing).astype(int)
    steps = np.mgrid[: counts[0], : counts[1]].reshape(2, -1).T + 0.5
    lattice = corner + steps * box_size / counts
    inside = lattice[contains(piece, lattice)]
    if len(inside):
        return inside
    return np.array(piece.representative_point().coords)[:, :2]


def _centroids_by_square(
    points: np.ndarray, corner: tuple[float, float], side: float
) -> tuple[np.ndarray, np.ndarray]:
    """The centroid of the points in each square that has any, and how many those are."""
    columns_and_rows = ((points - corner) // side).astype(np.int64)
    keys = columns_and_rows @ (1, 2**32)
    _, square_of_point, counts = np.unique(keys, return_inverse=True, return_counts=True)
    centroids = [np.bincount(square_of_point, weights=axis) / counts for axis in points.T]
    return np.column_stack(centroids), counts
