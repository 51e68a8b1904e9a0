"""A raster cell as a block of points."""

from __future__ import annotations

import numpy as np

from ..model.covariance import CACHE_BLOCK, Covariance, Sites
from ..progress import chunks

# The 4 x 4 midpoints of a unit cell, from its centre.
CELL_POINTS = (np.mgrid[:4, :4].reshape(2, -1).T - 1.5) / 4
CELL_SHARES = np.full(16, 1 / 16)


def block_variances(covariance: Covariance, offsets: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Of the mean over each block of `offsets`, (blocks, points, 2). The nugget averages out."""
    result = np.empty(len(offsets))
    for part in chunks(len(offsets), CACHE_BLOCK // len(shares) ** 2):
        points = Sites.at(offsets[part])
        result[part] = covariance.between(points[:, :, None], points[:, None]) @ shares @ shares
    return result
