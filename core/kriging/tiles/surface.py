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

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.sites import variable_pairs
from ...linalg.routines import factor_lower, invert_lower, product, solve_lower, times_lower
from ...linalg.singular import SINGULAR
from ...model.covariance import Covariance
from ...progress import check_cancelled, chunks
from .patch import MANY, Patch, ProbedPatch, allowed_errors, column_squares, may_hide
from .quadtree import Quadtree, distances_outside
from .regularised import RegularisedCovariances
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
# A sample this near the tile, as a share of its half side, is near whatever its weight.
_BESIDE = 0.2
# So many places are kriged together. Fewer take more calls, and more outgrow the cache.
_PLACES_AT_ONCE = 768


def refine_for_tile(patch: Patch, tile: Tile) -> ProbedPatch:
    """The patch made fine enough for a lattice over the tile, whose points are its probes."""
    lattice = patch.tree.sites_at(tile.centre + tile.reach * LATTICE)
    # Among many samples, a thorough search of the tiles on the rims alone would double the time.
    thorough = not tile.filled and len(patch.tree.sites) <= MANY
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
        self._table = table
        self._tile_covariances = TileCovariances(covariance, tree)
        self.product_count = 1 + table.shape[1]
        self._has_one_variable = len(covariance.nuggets) == 1
        # Along a zonal structure, a far sample tells as much fine detail as a near one.
        self._is_zonal = not all(structure.ratio for structure, _ in covariance.structures)
        is_plain = self._has_one_variable and not covariance.passes and not self._is_zonal
        self.has_quick_way = is_plain and len(tree.sites) > MANY
        """Whether `amid_samples` serves the tiles that samples fill. It takes near nodes by their
        distance and not their weight, which is a little less exact between lines."""

    def of_patch(self, tile: Tile, patch: Patch) -> TileSurface:
        """The surface of any tile. Its near nodes are those beside it, and the weightiest."""
        patch, covariances, w, weights = refine_for_tile(patch, tile)
        explained = column_squares(w)
        is_beside = self._tree.gaps(patch.nodes, tile.box()) <= _BESIDE * tile.half
        importance = np.where(is_beside, np.inf, np.abs(weights).max(axis=1))
        near_count = max(self._near_count(explained), np.isinf(importance).sum())
        near = np.sort(np.argsort(-importance, kind="stable")[:near_count])

        # Picking from the transpose leaves the matrix lying by columns, as LAPACK wants it.
        whitener = invert_lower(factor_lower(patch.matrix.T[near][:, near].T))
        table = self._table[patch.nodes]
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
            added=self._added_by_far_nodes(from_all, from_near),
        )

    def amid_samples(
        self, tiles: Sequence[Tile], nodes_by_tile: Sequence[np.ndarray]
    ) -> Iterator[TileSurface | None]:
        """Yields the surfaces of tiles that samples fill, in far fewer steps than `of_patch`.

        It yields None for a tile that needs finer nodes, or whose matrix is singular. All but the
        algebra is done for all the tiles' nodes at once.
        """
        nodes, offsets, is_beside = self._nearest_first(tiles, nodes_by_tile)
        regularised = RegularisedCovariances(
            self._covariance, self._tree.cells(nodes, self._covariance)
        )
        rows = self._tile_covariances.rows(offsets, regularised.dispersions)
        columns = TileCovariances.columns(rows)
        variances = regularised.variances()
        table = self._table[nodes]
        can_open = self._tree.radius[nodes] > 0
        hidden_noise = (regularised.nuggets + regularised.gamma_within) * can_open
        lattices = np.outer([tile.reach for tile in tiles], LATTICE)
        lattice_rows = self._tile_covariances.rows(lattices.ravel())

        span = slice(0, 0)
        for number, tile_nodes in enumerate(nodes_by_tile):
            check_cancelled()
            span = slice(span.stop, span.stop + len(tile_nodes))
            lattice = slice(number * len(LATTICE), (number + 1) * len(LATTICE))
            matrix, with_lattice = self._tile_covariances.system(
                rows[:, span], columns[:, span], lattice_rows[:, lattice]
            )
            np.fill_diagonal(matrix, variances[span])
            right_sides = np.vstack([with_lattice, table[span].T]).T
            try:
                yield self._of_sorted_system(
                    matrix, right_sides, columns[:, span], hidden_noise[span], is_beside[span].sum()
                )
            except np.linalg.LinAlgError:
                yield None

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

    def _nearest_first(
        self, tiles: Sequence[Tile], nodes_by_tile: Sequence[np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """All the nodes, tile by tile and nearest first.

        With them come their offsets from their tile's centre, and whether they are beside it.
        """
        sizes = [len(nodes) for nodes in nodes_by_tile]
        nodes = np.concatenate(nodes_by_tile)
        centres = np.array([tile.centre for tile in tiles]).repeat(sizes)
        reaches = np.array([tile.reach for tile in tiles]).repeat(sizes)
        halves = np.array([tile.half for tile in tiles]).repeat(sizes)
        offsets = self._tree.place[nodes] - centres
        gaps = distances_outside(offsets, reaches * (1 + 1j)) / halves
        tile_of = np.arange(len(tiles)).repeat(sizes)
        order = np.lexsort((gaps, tile_of))
        return nodes[order], offsets[order], gaps[order] <= _BESIDE

    def _of_sorted_system(
        self,
        matrix: np.ndarray,
        right_sides: np.ndarray,
        node_columns: np.ndarray,
        hidden_noise: np.ndarray,
        beside_count: int,
    ) -> TileSurface | None:
        """One tile's surface from its nodes' matrix, or None if it needs finer nodes.

        `right_sides` has the lattice's covariances, and then the table. The nearest nodes come
        first, so their factor is a corner of the whole one, and their w the first rows of it.
        """
        covariance = self._covariance
        factor = factor_lower(matrix)
        whitened = solve_lower(factor, right_sides)
        w = whitened[:, : len(LATTICE)]
        whitened_table = whitened[:, len(LATTICE) :]
        from_all = _products(w, whitened_table)

        kriging_variances = covariance.signal + covariance.noise - from_all[0]
        allowed = allowed_errors(covariance, self._tree, kriging_variances)
        weights = solve_lower(factor, w, transposed=True)
        if may_hide(weights, allowed, hidden_noise, covariance):
            return None

        near = slice(max(self._near_count(from_all[0]), beside_count))
        from_near = _products(w[near], whitened_table[near])
        # The copies let the whole arrays go while the surface is kept.
        return TileSurface(
            near_columns=node_columns[:, near].copy(),
            variable_pair=0,
            whitener=invert_lower(np.array(factor[near, near], order="F")),
            whitened_table=whitened_table[near].copy(),
            added=self._added_by_far_nodes(from_all, from_near),
        )

    def _near_count(self, explained: np.ndarray) -> int:
        """How many nodes should be near, given `w·w` on the lattice."""
        most_unexplained = self._covariance.signal - explained.min()
        is_noisy = self._covariance.nugget > _NOISY_RATIO * most_unexplained
        return _NEAR_NODES_IF_NOISY if is_noisy and not self._is_zonal else _NEAR_NODES

    def _added_by_far_nodes(self, from_all: np.ndarray, from_near: np.ndarray) -> np.ndarray:
        """The coefficients of the polynomials `added`, from the products on the lattice."""
        signal = self._covariance.signal
        v = np.maximum(signal - from_near[0], 0) + SINGULAR * signal + 1e-300
        added = from_all - from_near
        added[0] /= v
        added[1:] /= np.sqrt(v)
        return (added @ _FIT.T).reshape(-1, _SIDE)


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
