"""A raster cell as a block of points."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..model.covariance import CACHE_BLOCK, Covariance, Sites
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


def block_variances(covariance: Covariance, offsets: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Of the mean over each block of `offsets`, (blocks, points, 2). The nugget averages out."""
    result = np.empty(len(offsets))
    for part in chunks(len(offsets), CACHE_BLOCK // len(shares) ** 2):
        points = Sites.at(offsets[part])
        result[part] = covariance.between(points[:, :, None], points[:, None]) @ shares @ shares
    return result
