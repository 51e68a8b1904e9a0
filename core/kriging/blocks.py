"""A raster cell as a block of points."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Callable

import numpy as np

from ..geometry.sites import Sites
from ..model.covariance import CACHE_BLOCK, Covariance
from ..model.separable import Separable
from ..progress import chunks

SIDES = (4, 6, 8, 12, 16, 24)
"""The points along a cell's side that the automatic choice tries. 4 is gstat's, and 24 gives about
as many as a polygon has."""


def even_shares(offsets: np.ndarray) -> np.ndarray:
    return np.full(offsets.shape[-2], 1 / offsets.shape[-2])


def enough_points(variances: Callable[[int], np.ndarray]) -> int:
    """The fewest along a side whose `variances` are within 5% of those from the most.

    Too few overstate the variance: most where a cell is large beside the range, or holds samples.
    """
    finest = variances(SIDES[-1])
    close = (
        s for s in SIDES[:-1] if not (np.abs(variances(s) - finest) > 0.05 * finest + 1e-300).any()
    )
    return next(close, SIDES[-1])


def block_covariances(covariance: Covariance, centres: Sites, offsets: np.ndarray) -> Iterator[Any]:
    """Among the points of each block, less the noise, in parts of (blocks, points, points).

    Structures in the plane, or at one level, do not depend on where a block is, so like blocks
    count as one.
    """
    offsets = offsets.reshape(-1, *offsets.shape[-2:])
    if covariance.planar and not centres.paths:
        points = Sites.at(offsets)
    elif len(offsets) == 1 and not centres.paths and Separable.is_uniform(covariance, centres):
        points = centres[:1, None].moved(offsets)
    else:
        points = centres[:, None].moved(offsets)
    for part in chunks(len(points), CACHE_BLOCK // offsets.shape[1] ** 2):
        yield covariance.between(points[part][:, :, None], points[part][:, None])
