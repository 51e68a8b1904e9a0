"""A tile's map, quickly: its near samples are solved at every place, the rest only on a lattice.

What far samples add to near ones is small and smooth, so a polynomial carries it between the nodes.
"""

from __future__ import annotations

import numpy as np

from ...geometry.sites import Sites
from ...linalg.routines import factor_lower, invert_lower, product, times_lower
from ...linalg.singular import SINGULAR
from .patch import MANY, Patch, Probed, squares
from .tiling import Tile

_SIDE = 7
_NODES = np.cos(np.pi * (np.arange(_SIDE) + 0.5) / _SIDE)
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True))
_FIT_BOTH = np.kron(_FIT, _FIT)
_LATTICE = (_NODES[:, None] + 1j * _NODES).ravel()
# Under a large nugget, what far samples add is smoother, so fewer need be near.
_NEAR, _NEAR_IF_NOISY = 128, 84
# A sample this near the tile, as a share of its half side, is near whatever its weight.
_BESIDE = 0.2


def for_tile(patch: Patch, tile: Tile) -> Probed:
    """The patch made fine enough for a lattice over the tile."""
    lattice = patch.tree.sites_at(tile.centre + tile.reach * _LATTICE)
    # Among many samples, the tiles along the rims alone would double the time.
    thorough = not tile.filled and len(patch.tree.sites) <= MANY
    own = patch.covariance.variance(lattice)
    return patch.refined(lambda cells: cells.with_places(lattice), own, thorough)


class Surface:
    def __init__(self, tile: Tile, patch: Patch, table: np.ndarray) -> None:
        """`table` has a row for each node, and columns to be kriged."""
        patch, covariances, w, weights = for_tile(patch, tile)
        tree, covariance = patch.tree, patch.covariance
        gaps = tree.gaps(patch.used, tile.box())
        merits = np.where(gaps <= _BESIDE * tile.half, np.inf, np.abs(weights).max(axis=1))
        noisy = covariance.nugget > 2 * (covariance.signal - squares(w).min())
        # Along a zonal structure, a far sample tells as much fine detail as a near one.
        noisy &= all(structure.ratio for structure, _ in covariance.structures)
        count = max(_NEAR_IF_NOISY if noisy else _NEAR, np.isinf(merits).sum())
        near = np.sort(np.argsort(-merits, kind="stable")[:count])
        self._tile, self._regularised = tile, patch.regularised.only(near)
        self._whitener = invert_lower(factor_lower(patch.matrix.T[near][:, near].T))
        table = table[patch.used]
        self._table = times_lower(self._whitener, table[near])
        alone = self._alone(covariances[:, near])
        added = np.vstack([squares(w), table.T @ weights]) - alone
        # Far samples add nothing where near ones leave no variance, so both are relative to it.
        variance = (
            np.maximum(covariance.signal - alone[0], 0) + SINGULAR * covariance.signal + 1e-300
        )
        added[0] /= variance
        added[1:] /= np.sqrt(variance)
        self._added = (added @ _FIT_BOTH.T).reshape(-1, _SIDE)

    def _alone(self, covariances: np.ndarray) -> np.ndarray:
        w = times_lower(self._whitener, covariances.T, overwrite=True)
        return np.vstack([squares(w), product(w.T, self._table).T])

    def at(self, sites: Sites, places: np.ndarray) -> np.ndarray:
        """Columns of `w w`, and of the kriged columns of the table."""
        made = self._alone(self._regularised.with_places(sites))
        offsets = (places - self._tile.centre) / self._tile.reach
        powers = np.ones((_SIDE, 2, len(places)))
        powers[1] = offsets.real, offsets.imag
        for degree in range(2, _SIDE):
            np.multiply(powers[degree - 1], powers[1], out=powers[degree])
        along = (self._added @ powers[:, 1]).reshape(len(made), _SIDE, -1)
        added = np.einsum("cip,ip->cp", along, powers[:, 0])
        variance = np.maximum(self._regularised.covariance.signal - made[0], 0)
        made[0] += variance * np.clip(added[0], 0, 1)
        made[1:] += np.sqrt(variance) * added[1:]
        return made.T
