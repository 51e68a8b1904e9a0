"""A raster cell as a block of points."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

import numpy as np

from ..geometry.sites import Sites
from ..model.covariance import CACHE_BLOCK, Covariance
from ..model.separable import Separable
from ..progress import chunks

SIDES = (4, 6, 8, 12, 16, 24)
"""The points along a cell's side that the automatic choice tries. 4 is gstat's, and 24 gives about
as many as a polygon has."""
# How far a block's variance may be from that with the most points, as a share. A smaller one asks
# for more points, and a map's time grows with them.
_VARIANCE_TOLERANCE = 0.05


def even_shares(offsets: np.ndarray) -> np.ndarray:
    """Equal weights for the points of a block, whose offsets are (..., points, coordinates)."""
    point_count = offsets.shape[-2]
    return np.full(point_count, 1 / point_count)


def enough_points(variances_with: Callable[[int], np.ndarray]) -> int:
    """The fewest points along a side whose block variances are close to those from the most.

    `variances_with(side)` kriges some trial blocks. Too few points overstate the variance: most
    where a cell is large beside the range, or holds samples.
    """
    finest = variances_with(SIDES[-1])
    allowed = _VARIANCE_TOLERANCE * finest + 1e-300
    for side in SIDES[:-1]:
        too_far = np.abs(variances_with(side) - finest) > allowed
        if not too_far.any():
            return side
    return SIDES[-1]


def block_covariances(
    covariance: Covariance, centres: Sites, offsets: np.ndarray
) -> Iterator[np.ndarray]:
    """Yields the covariances among each block's points, less the noise: (blocks, points, points).

    The blocks come a few at a time. Structures in the plane, or at one level, do not depend on
    where a block is. With those, blocks that share their `offsets` are yielded as just one.
    """
    offsets = offsets.reshape(-1, *offsets.shape[-2:])
    distinct_blocks, point_count = offsets.shape[:2]
    if covariance.planar and not centres.paths:
        points = Sites.at(offsets)
    elif distinct_blocks == 1 and not centres.paths and Separable.is_uniform(covariance, centres):
        points = centres[:1, None].moved(offsets)
    else:
        points = centres[:, None].moved(offsets)
    for rows in chunks(len(points), CACHE_BLOCK // point_count**2):
        blocks = points[rows]
        yield covariance.between(blocks[:, :, None], blocks[:, None])
