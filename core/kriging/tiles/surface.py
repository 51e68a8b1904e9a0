"""A tile's map, quickly: its near samples are solved at every place, the rest only on a lattice.

What far samples add to near ones is small and smooth, so a polynomial carries it between the nodes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...geometry.sites import variable_pairs
from ...linalg.routines import factor_lower, invert_lower, product, solve_lower, times_lower
from ...linalg.singular import SINGULAR
from ...model.covariance import Covariance
from ...progress import chunks, heed_cancel
from .patch import MANY, Patch, Probed, allowed_errors, may_hide, squares
from .plane import Plane
from .quadtree import Quadtree
from .regularised import Regularised
from .tiling import Share, Tile

_SIDE = 7
_NODES = np.cos(np.pi * (np.arange(_SIDE) + 0.5) / _SIDE)
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True))
_FIT_BOTH = np.kron(_FIT, _FIT)
LATTICE = (_NODES[:, None] + 1j * _NODES).ravel()
# Under a large nugget, what far samples add is smoother, so fewer need be near.
_NEAR, _NEAR_IF_NOISY = 128, 84
# A sample this near the tile, as a share of its half side, is near whatever its weight.
_BESIDE = 0.2
_AT_ONCE = 768


def for_tile(patch: Patch, tile: Tile) -> Probed:
    """The patch made fine enough for a lattice over the tile."""
    lattice = patch.tree.sites_at(tile.centre + tile.reach * LATTICE)
    # Among many samples, the tiles along the rims alone would double the time.
    thorough = not tile.filled and len(patch.tree.sites) <= MANY
    own = patch.covariance.variance(lattice)
    return patch.refined(lambda cells: cells.with_places(lattice), own, thorough)


class TileSurface(NamedTuple):
    facing: np.ndarray
    """The near nodes, for `Plane.between`."""
    which: Any
    whitener: np.ndarray
    table: np.ndarray
    """Their rows of it, whitened."""
    added: np.ndarray
    """The coefficients of what the far ones add."""


class TileSurfaces:
    """Those of one table, which has a row for each node and columns to be kriged."""

    def __init__(self, covariance: Covariance, tree: Quadtree, table: np.ndarray) -> None:
        self._covariance, self._tree, self._table = covariance, tree, table
        self._plane, self.width = Plane(covariance, tree), 1 + table.shape[1]
        # Along a zonal structure, a far sample tells as much fine detail as a near one.
        self._zonal = not all(structure.ratio for structure, _ in covariance.structures)
        plain = len(covariance.nuggets) == 1 and not (covariance.passes or self._zonal)
        self.screened = plain and len(tree.sites) > MANY
        """Whether `amid_samples` serves the tiles that samples fill. It takes near nodes by their
        distance and not their weight, which is a little less exact between lines."""

    def of_patch(self, tile: Tile, patch: Patch) -> TileSurface:
        patch, covariances, w, weights = for_tile(patch, tile)
        gaps, whole = self._tree.gaps(patch.used, tile.box()), squares(w)
        merits = np.where(gaps <= _BESIDE * tile.half, np.inf, np.abs(weights).max(axis=1))
        count = max(self._near(whole), np.isinf(merits).sum())
        near = np.sort(np.argsort(-merits, kind="stable")[:count])
        whitener = invert_lower(factor_lower(patch.matrix.T[near][:, near].T))
        table, cells = self._table[patch.used], patch.regularised
        own = times_lower(whitener, table[near])
        alone = _explained(times_lower(whitener, covariances[:, near].T, overwrite=True), own)
        rows = self._plane.rows(self._tree.place[patch.used] - tile.centre, cells.dispersions)
        centres = cells.cells.centres[near]
        which = variable_pairs(centres, self._tree.sites_at(np.zeros(1, complex)))
        added = self._added(np.vstack([whole, table.T @ weights]), alone)
        return TileSurface(Plane.facing(rows[:, near]), which, whitener, own, added)

    def amid_samples(
        self, tiles: Sequence[Tile], nodes: Sequence[np.ndarray]
    ) -> Iterator[TileSurface | None]:
        """The same for the usual tile, in far fewer steps. None where it needs finer nodes.

        The nearest nodes come first, so their factor is a corner of the whole one.
        """
        tree, plane, sizes = self._tree, self._plane, list(map(len, nodes))
        centres, halves = np.array([own[:2] for own in tiles]).T
        reaches, used = np.array([own.reach for own in tiles]), np.concatenate(nodes)
        offsets = tree.place[used] - centres.repeat(sizes)
        gaps = tree.outside(offsets, reaches.repeat(sizes) * (1 + 1j)) / halves.real.repeat(sizes)
        order = np.lexsort((gaps, np.arange(len(tiles)).repeat(sizes)))
        used, beside = used[order], gaps[order] <= _BESIDE
        cells = Regularised(self._covariance, tree.cells(used, self._covariance))
        rows, table = plane.rows(offsets[order], cells.dispersions), self._table[used]
        lattices = plane.rows(np.outer(reaches, LATTICE).ravel())
        facing, diagonal = Plane.facing(rows), cells.variances()
        hidden = (cells.nuggets + cells.within) * (tree.radius[used] > 0)
        for at, (end, size) in enumerate(zip(np.cumsum(sizes).tolist(), sizes)):
            heed_cancel()
            own, lattice = slice(end - size, end), lattices[:, at * _SIDE**2 : (at + 1) * _SIDE**2]
            matrix, sides = plane.among(rows[:, own], facing[:, own], lattice)
            np.fill_diagonal(matrix, diagonal[own])
            sides = np.vstack([sides, table[own].T]).T
            try:
                yield self._from_matrix(
                    matrix, sides, facing[:, own], hidden[own], beside[own].sum()
                )
            except np.linalg.LinAlgError:
                yield None

    def _from_matrix(
        self,
        matrix: np.ndarray,
        sides: np.ndarray,
        facing: np.ndarray,
        hidden: np.ndarray,
        beside: int,
    ) -> TileSurface | None:
        factor, covariance = factor_lower(matrix), self._covariance
        whitened = solve_lower(factor, sides)
        w, table = whitened[:, : _SIDE**2], whitened[:, _SIDE**2 :]
        whole = _explained(w, table)
        allowed = allowed_errors(
            covariance, self._tree, covariance.signal + covariance.noise - whole[0]
        )
        if may_hide(solve_lower(factor, w, transposed=True), allowed, hidden, covariance):
            return None
        near = slice(max(self._near(whole[0]), beside))
        whitener = invert_lower(np.array(factor[near, near], order="F"))
        added = self._added(whole, _explained(w[near], table[near]))
        return TileSurface(facing[:, near].copy(), 0, whitener, table[near].copy(), added)

    def _near(self, explained: np.ndarray) -> int:
        noisy = self._covariance.nugget > 2 * (self._covariance.signal - explained.min())
        return _NEAR_IF_NOISY if noisy and not self._zonal else _NEAR

    def _added(self, whole: np.ndarray, alone: np.ndarray) -> np.ndarray:
        """Far samples add nothing where near ones leave no variance, so both are relative to it."""
        added, signal = whole - alone, self._covariance.signal
        variance = np.maximum(signal - alone[0], 0) + SINGULAR * signal + 1e-300
        added[0] /= variance
        added[1:] /= np.sqrt(variance)
        return (added @ _FIT_BOTH.T).reshape(-1, _SIDE)

    def at(
        self, shares: Sequence[Share], surfaces: Sequence[TileSurface], places: np.ndarray
    ) -> np.ndarray:
        """A column for each row of each share: `w w`, and the kriged columns of the table."""
        sizes = [len(own.rows) for own in shares]
        offsets = places[np.concatenate([own.rows for own in shares])]
        offsets -= np.repeat([own.tile.centre for own in shares], sizes)
        rows, powers = self._plane.rows(offsets), np.ones((_SIDE, 2, len(offsets)))
        offsets /= np.repeat([own.tile.reach for own in shares], sizes)
        powers[1] = offsets.real, offsets.imag
        for degree in range(2, _SIDE):
            np.multiply(powers[degree - 1], powers[1], out=powers[degree])
        made, added = np.empty((2, self.width, len(offsets)))
        pieces = [
            (surface, slice(end - size + part.start, end - size + part.stop))
            for surface, end, size in zip(surfaces, np.cumsum(sizes).tolist(), sizes)
            for part in chunks(size, _AT_ONCE)
        ]
        alike = len(self._covariance.nuggets) == 1
        for group in chunks(len(pieces), alike * _AT_ONCE * len(pieces) // len(offsets)):
            pairs = [(rows[:, own], surface.facing) for surface, own in pieces[group]]
            tables = self._plane.between(pairs, pieces[group.start][0].which)
            for (surface, own), covariances in zip(pieces[group], tables):
                w = times_lower(surface.whitener, covariances.T, overwrite=True)
                made[:, own] = _explained(w, surface.table)
                along = (surface.added @ powers[:, 1, own]).reshape(len(made), _SIDE, -1)
                np.einsum("cip,ip->cp", along, powers[:, 0, own], out=added[:, own])
        variance = np.maximum(self._covariance.signal - made[0], 0)
        made[0] += variance * np.clip(added[0], 0, 1)
        made[1:] += np.sqrt(variance) * added[1:]
        return made


def _explained(w: np.ndarray, table: np.ndarray) -> np.ndarray:
    made = np.empty((1 + table.shape[1], w.shape[1]))
    np.einsum("ij,ij->j", w, w, out=made[0])
    product(table.T, w, made[1:])
    return made
