"""A tile's map, quickly: its near samples are solved at every place, the rest only on a lattice.

What far samples add to near ones is small and smooth, so a polynomial carries it between the
lattice's points.

A *table* has a row for each node, and columns t to be kriged. With L and `w = L^-1 c` of `patch`,
a place's *products* are `w·w`, and then `w·(L^-1 t)` for each column. On the lattice, they are
found both from all the patch's nodes and from the near ones alone. Far samples add nothing where
near ones leave no variance v, so what they add is taken relative to it:

    v        = signal - near[0]
    added[0] = (all[0] - near[0]) / v
    added[i] = (all[i] - near[i]) / sqrt(v)

Each `added` is interpolated over the tile. At any place, from its own near products and v:

    products[0] = near[0] + v added[0], with added[0] kept from 0 to 1
    products[i] = near[i] + sqrt(v) added[i]
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.sites import variable_pairs
from ...linalg.routines import factor_lower, invert_lower, product, times_lower
from ...linalg.singular import SINGULAR
from ...model.covariance import Covariance
from ...progress import chunks
from .patch import Patch, ProbedPatch, column_squares
from .quadtree import Quadtree
from .tile_covariances import TileCovariances
from .tiling import Tile, TileShare

# The lattice has so many of Chebyshev's points on each axis. More would follow finer detail, but
# each is solved with all the nodes.
_SIDE = 7
_POINTS = np.cos(np.pi * (np.arange(_SIDE) + 0.5) / _SIDE)
LATTICE = (_POINTS[:, None] + 1j * _POINTS).ravel()
"""Complex places, from -1 to 1 in x and in y."""
# From values on the lattice to a polynomial's coefficients, by the power of x and then of y.
_FIT_ON_AXIS = np.linalg.inv(np.vander(_POINTS, increasing=True))
_FIT = np.kron(_FIT_ON_AXIS, _FIT_ON_AXIS)

# So many nodes are near. More leave less to the polynomial, but each place costs their square.
_NEAR_NODES = 128
# Under a large nugget, what far samples add is smoother, so fewer need be near.
_NEAR_NODES_IF_NOISY = 84
# A nugget is large if it is over this many times the most signal that kriging leaves unexplained.
_NOISY_RATIO = 2
BESIDE = 0.2
"""A sample this near the tile, as a share of its half side, is near whatever its weight."""
# So many places are kriged together. Fewer take more calls, and more outgrow the cache.
_PLACES_AT_ONCE = 768


def refine_for_tile(patch: Patch, tile: Tile) -> ProbedPatch:
    """The patch made fine enough for a lattice over the tile, whose points are its probes."""
    lattice = patch.tree.sites_at(tile.centre + tile.reach * LATTICE)
    # Among many samples, a thorough search of the tiles on the rims alone would double the time.
    thorough = not tile.filled and not patch.tree.is_large
    variance = patch.covariance.variance(lattice)
    return patch.refined(lambda regularised: regularised.with_places(lattice), variance, thorough)


class TileSurface(NamedTuple):
    """All that is needed to give the products anywhere on one tile."""

    near_columns: np.ndarray
    """The near nodes, as the columns of `TileCovariances`."""
    variable_pair: np.ndarray | int
    """Which sills join each near node to a target."""
    whitener: np.ndarray
    """`L^-1` of the near nodes alone."""
    whitened_table: np.ndarray
    """The near nodes' rows of the table, times `whitener`."""
    added: np.ndarray
    """The polynomials' coefficients: (products x powers of x, powers of y)."""


class TileSurfaces:
    """Makes and evaluates the surfaces of one table, (all the tree's nodes, columns)."""

    def __init__(self, covariance: Covariance, tree: Quadtree, table: np.ndarray) -> None:
        self._covariance = covariance
        self._tree = tree
        self.table = table
        self._tile_covariances = TileCovariances(covariance, tree)
        self.product_count = 1 + table.shape[1]
        self._has_one_variable = len(covariance.nuggets) == 1

    def of_patch(self, tile: Tile, patch: Patch) -> TileSurface:
        """The surface of any tile. Its near nodes are those beside it, and the weightiest."""
        patch, covariances, w, weights = refine_for_tile(patch, tile)
        explained = column_squares(w)
        is_beside = self._tree.gaps(patch.nodes, tile.box()) <= BESIDE * tile.half
        importance = np.where(is_beside, np.inf, np.abs(weights).max(axis=1))
        near_count = max(near_counts(self._covariance, explained), np.isinf(importance).sum())
        near = np.sort(np.argsort(-importance, kind="stable")[:near_count])

        # Picking from the transpose leaves the matrix lying by columns, as LAPACK wants it.
        whitener = invert_lower(factor_lower(patch.matrix.T[near][:, near].T))
        table = self.table[patch.nodes]
        whitened_table = times_lower(whitener, table[near])
        near_w = times_lower(whitener, covariances[:, near].T, overwrite=True)
        from_near = _products(near_w, whitened_table)
        from_all = np.vstack([explained, table.T @ weights])

        offsets = self._tree.place[patch.nodes] - tile.centre
        rows = self._tile_covariances.rows(offsets, patch.regularised.dispersions)
        any_target = self._tree.sites_at(np.zeros(1, complex))
        return TileSurface(
            near_columns=TileCovariances.columns(rows[:, near]),
            variable_pair=variable_pairs(patch.regularised.summary.centres[near], any_target),
            whitener=whitener,
            whitened_table=whitened_table,
            added=added_by_far_nodes(self._covariance, from_all, from_near),
        )

    def at(
        self, shares: Sequence[TileShare], surfaces: Sequence[TileSurface], places: np.ndarray
    ) -> np.ndarray:
        """The products on each share's surface, with a column for each of its rows of `places`."""
        sizes = [len(share.rows) for share in shares]
        offsets = places[np.concatenate([share.rows for share in shares])]
        offsets -= np.repeat([share.tile.centre for share in shares], sizes)
        rows = self._tile_covariances.rows(offsets)
        offsets /= np.repeat([share.tile.reach for share in shares], sizes)
        x_powers, y_powers = _powers(offsets)

        products, added = np.empty((2, self.product_count, len(offsets)))
        for group in self._groups_of_runs(surfaces, sizes):
            pairs = [(rows[:, run], surface.near_columns) for surface, run in group]
            first_surface, _ = group[0]
            tables = self._tile_covariances.between(pairs, first_surface.variable_pair)
            for (surface, run), covariances in zip(group, tables):
                w = times_lower(surface.whitener, covariances.T, overwrite=True)
                products[:, run] = _products(w, surface.whitened_table)
                polynomials_in_x = surface.added @ y_powers[:, run]
                polynomials_in_x = polynomials_in_x.reshape(self.product_count, _SIDE, -1)
                np.einsum("cip,ip->cp", polynomials_in_x, x_powers[:, run], out=added[:, run])

        v = np.maximum(self._covariance.signal - products[0], 0)
        products[0] += v * np.clip(added[0], 0, 1)
        products[1:] += np.sqrt(v) * added[1:]
        return products

    def _groups_of_runs(
        self, surfaces: Sequence[TileSurface], sizes: list[int]
    ) -> list[list[tuple[TileSurface, slice]]]:
        """Cuts each surface's places into runs, and groups runs to share a call for covariances.

        A group has about `_PLACES_AT_ONCE` places. With several variables, each run has sills of
        its own, and so stays alone.
        """
        runs = []
        start = 0
        for surface, size in zip(surfaces, sizes):
            for run in chunks(size, _PLACES_AT_ONCE):
                runs.append((surface, slice(start + run.start, start + run.stop)))
            start += size
        group_size = _PLACES_AT_ONCE * len(runs) // sum(sizes) if self._has_one_variable else 1
        return [runs[group] for group in chunks(len(runs), group_size)]


def is_zonal(covariance: Covariance) -> bool:
    """Along a zonal structure, a far sample tells as much fine detail as a near one."""
    return not all(structure.ratio for structure, _ in covariance.structures)


def near_counts(covariance: Covariance, explained: np.ndarray) -> np.ndarray:
    """How many nodes should be near, given `w·w` on a lattice, which is the last axis."""
    most_unexplained = covariance.signal - explained.min(axis=-1)
    is_noisy = covariance.nugget > _NOISY_RATIO * most_unexplained
    return np.where(is_noisy & (not is_zonal(covariance)), _NEAR_NODES_IF_NOISY, _NEAR_NODES)


def added_by_far_nodes(
    covariance: Covariance, from_all: np.ndarray, from_near: np.ndarray
) -> np.ndarray:
    """The coefficients of the polynomials `added`, from the products, (..., products, lattice)."""
    signal = covariance.signal
    v = np.maximum(signal - from_near[..., :1, :], 0) + SINGULAR * signal + 1e-300
    added = from_all - from_near
    added[..., :1, :] /= v
    added[..., 1:, :] /= np.sqrt(v)
    return (added @ _FIT.T).reshape(*added.shape[:-2], -1, _SIDE)


def _products(w: np.ndarray, whitened_table: np.ndarray) -> np.ndarray:
    """`w·w` and then each `w·(L^-1 t)`, with a column for each place."""
    products = np.empty((1 + whitened_table.shape[1], w.shape[1]))
    np.einsum("ij,ij->j", w, w, out=products[0])
    product(whitened_table.T, w, out=products[1:])
    return products


def _powers(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The powers of the x and of the y of complex places, from 0, each (`_SIDE`, places)."""
    powers = np.ones((_SIDE, 2, len(places)))
    powers[1] = places.real, places.imag
    for degree in range(2, _SIDE):
        np.multiply(powers[degree - 1], powers[1], out=powers[degree])
    return powers[:, 0], powers[:, 1]
