"""The surfaces of tiles that need no refining, made several at a time.

Threads queue for the interpreter at every step, so few and large steps matter more than few
multiplications. Each tile's nodes are padded to a round count, and every array has the tiles as its
first axis. Only LAPACK's calls are made tile by tile.

`TileSurfaces.of_patch` is the plain twin. Here the near nodes are the nearest and not the
weightiest, which is a little less exact between lines. They come first, so their factor is a corner
of the whole one, and their w the first part of it.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...aliases import Precision
from ...geometry.sites import Sites, variable_pairs
from ...linalg.routines import factor_lower, invert_lower, solve_lower
from ...model.covariance import Covariance
from ...progress import check_cancelled, chunks
from .patch import allowed_errors, may_hide
from .precision import precisions_for, suits_single_precision
from .quadtree import Quadtree, distances_outside
from .regularised import RegularisedCovariances
from .surface import BESIDE, LATTICE, TileSurface, added_by_far_nodes, is_zonal, near_counts
from .tile_covariances import TileCovariances
from .tiling import Tile

# A stack's matrices have at most so many elements in all: a dozen usual tiles. More take fewer
# steps, but more memory, and outgrow the processor's cache.
_ELEMENTS_IN_A_STACK = 720_000
# Counts of nodes are padded to a multiple of this. With less, few tiles would share a stack.
_SIZE_STEP = 16
# A triangle is filled in so many strips. More waste less of the other one, and take more steps.
_STRIPS = 4
# A padding node has so many times its own variance, and so tells nothing.
_PADDING_VARIANCE = 1e30


class TileNodes(NamedTuple):
    """The nodes that one tile is kriged from."""

    outer: np.ndarray
    """These hold every sample once."""
    inner: np.ndarray | None = None
    """These lie inside them. A tile that has been given such is not refined."""

    @property
    def all(self) -> np.ndarray:
        return self.outer if self.inner is None else np.concatenate([self.outer, self.inner])


class _CrossNuggets(NamedTuple):
    """What the places that two variables share add to the upper triangles of a stack."""

    elements: tuple[np.ndarray, np.ndarray, np.ndarray]
    amounts: np.ndarray


class _Stack(NamedTuple):
    """Some tiles' nodes, nearest first, in arrays that begin (tiles, nodes)."""

    sites: Sites
    rows: np.ndarray
    """(structures, tiles, nodes, 4): the rows of `TileCovariances`."""
    columns: np.ndarray
    lattice_rows: np.ndarray
    """The rows of each tile's lattice."""
    variances: np.ndarray
    cross_nuggets: _CrossNuggets
    hidden_noise: np.ndarray
    """The noise that each node averages, or 0 if it is not to be opened."""
    table: np.ndarray
    node_counts: np.ndarray
    """(tiles,): how many nodes each tile has, without its padding."""
    beside_counts: np.ndarray
    """(tiles,): how many nodes lie beside each tile."""
    precision: Precision
    """That of the correlations."""


class StackedTiles:
    """Makes the surfaces of one table, (all the tree's nodes, columns)."""

    def __init__(self, covariance: Covariance, tree: Quadtree, table: np.ndarray) -> None:
        self._covariance = covariance
        self._tree = tree
        self._table = table
        self._tile_covariances = TileCovariances(covariance, tree)

    @staticmethod
    def suit(covariance: Covariance, tree: Quadtree) -> bool:
        """Whether the samples are very many, and the nearest of them are what matters most."""
        return tree.is_large and not covariance.passes and not is_zonal(covariance)

    def surfaces(self, nodes_by_tile: Mapping[Tile, TileNodes]) -> dict[Tile, TileSurface]:
        """The tiles' surfaces. A tile has none if it needs finer nodes, or its matrix is singular.

        One that single precision does not serve is tried again in double.
        """
        waiting = list(nodes_by_tile)
        by_tile = {}
        for precision in precisions_for(self._covariance, self._tree):
            unsound: list[Tile] = []
            for tiles in _in_stacks(waiting, nodes_by_tile):
                check_cancelled()
                stack = self._stacked(tiles, [nodes_by_tile[tile] for tile in tiles], precision)
                factors, is_sound = self._factors(stack)
                for number, surface in self._surfaces_of(stack, factors, is_sound):
                    by_tile[tiles[number]] = surface
                unsound += itertools.compress(tiles, ~is_sound)
            waiting = unsound
        return by_tile

    def _stacked(
        self, tiles: Sequence[Tile], nodes_by_tile: Sequence[TileNodes], precision: Precision
    ) -> _Stack:
        """The tiles as one stack."""
        nodes, is_padding = _padded([nodes.all for nodes in nodes_by_tile])
        centres = np.array([[tile.centre] for tile in tiles])
        reaches = np.array([[tile.reach] for tile in tiles])
        halves = np.array([[tile.half] for tile in tiles])
        gaps = distances_outside(self._tree.place[nodes] - centres, reaches * (1 + 1j)) / halves
        gaps[is_padding] = np.inf
        nearest_first = np.argsort(gaps, axis=1, kind="stable")
        nodes = np.take_along_axis(nodes, nearest_first, axis=1)

        offsets = self._tree.place[nodes] - centres
        summary = self._tree.cells(nodes.ravel(), self._covariance)
        regularised = RegularisedCovariances(self._covariance, summary)
        variances = regularised.variances().reshape(nodes.shape)
        variances[is_padding] *= _PADDING_VARIANCE
        noise = (regularised.nuggets + regularised.gamma_within).reshape(nodes.shape)
        may_be_refined = np.array([[nodes.inner is None] for nodes in nodes_by_tile])
        rows = self._tile_covariances.rows(offsets, regularised.dispersions)
        return _Stack(
            sites=summary.centres[np.arange(nodes.size).reshape(nodes.shape)],
            rows=rows,
            columns=TileCovariances.columns(rows),
            lattice_rows=self._tile_covariances.rows(reaches * LATTICE),
            variances=variances,
            cross_nuggets=self._cross_nuggets(nodes_by_tile, nearest_first, regularised),
            hidden_noise=noise * (may_be_refined & (self._tree.radius[nodes] > 0)),
            table=self._table[nodes],
            node_counts=(~is_padding).sum(axis=1),
            beside_counts=(gaps <= BESIDE).sum(axis=1),
            precision=precision,
        )

    def _cross_nuggets(
        self,
        nodes_by_tile: Sequence[TileNodes],
        nearest_first: np.ndarray,
        regularised: RegularisedCovariances,
    ) -> _CrossNuggets:
        shared_places = [self._tree.shared_places(nodes.outer) for nodes in nodes_by_tile]
        tile = np.repeat(np.arange(len(shared_places)), [len(first) for first, _ in shared_places])
        new_positions = np.argsort(nearest_first, axis=1)
        first, second = new_positions[tile, np.hstack(shared_places)]
        start = tile * nearest_first.shape[1]
        amounts = regularised.cross_nuggets(start + first, start + second)
        return _CrossNuggets((tile, np.minimum(first, second), np.maximum(first, second)), amounts)

    def _surfaces_of(
        self, stack: _Stack, factors: np.ndarray, is_sound: np.ndarray
    ) -> Iterator[tuple[int, TileSurface]]:
        """Yields the number and the surface of each sound tile that needs no finer nodes."""
        covariance = self._covariance
        # Only their shape is used, and that they are of the first variable.
        lattices = Sites.at(np.zeros((len(factors), len(LATTICE), 2)))
        with_lattice = self._tile_covariances.stacked(
            stack.lattice_rows, stack.columns, lattices, stack.sites, stack.precision
        )
        whitened = np.concatenate([with_lattice, stack.table.transpose(0, 2, 1)], axis=1)
        _solve_in_place(factors, whitened)
        w, whitened_table = np.split(whitened, [len(LATTICE)], axis=1)
        from_all = _products(w, whitened_table)
        explained = from_all[:, 0]

        if stack.hidden_noise.any():
            weights = w.copy()
            _solve_in_place(factors, weights, transposed=True)
            kriging_variances = covariance.signal + covariance.noise - explained
            allowed = allowed_errors(covariance, self._tree, kriging_variances)
            is_sound = is_sound & ~may_hide(weights, allowed, stack.hidden_noise, covariance)

        counts = np.maximum(near_counts(covariance, explained), stack.beside_counts)
        counts = np.minimum(counts, stack.node_counts)
        is_near = np.arange(whitened.shape[2]) < counts[:, None, None]
        of_near = np.where(is_near, whitened, 0)
        from_near = _products(*np.split(of_near, [len(LATTICE)], axis=1))
        added = added_by_far_nodes(covariance, from_all, from_near)

        for tile in np.flatnonzero(is_sound).tolist():
            near = slice(counts[tile])
            # The copies let the stack's arrays go while the surface is kept.
            surface = TileSurface(
                near_columns=stack.columns[:, tile, near].copy(),
                variable_pair=variable_pairs(stack.sites[tile, near], lattices),
                whitener=invert_lower(factors[tile, near, near].copy().T),
                whitened_table=whitened_table[tile, :, near].T.copy(),
                added=added[tile].copy(),
            )
            yield tile, surface

    def _factors(self, stack: _Stack) -> tuple[np.ndarray, np.ndarray]:
        """Each tile's L', in an upper triangle, and whether that can be relied on."""
        tile_count, size = stack.variances.shape
        matrices = np.empty((tile_count, size, size))
        for strip in chunks(size, math.ceil(size / _STRIPS)):
            onwards = slice(strip.start, None)
            matrices[:, strip, onwards] = self._tile_covariances.stacked(
                stack.rows[:, :, strip],
                stack.columns[:, :, onwards],
                stack.sites[:, strip],
                stack.sites[:, onwards],
                stack.precision,
            )
        diagonal = np.arange(size)
        matrices[:, diagonal, diagonal] = stack.variances
        np.add.at(matrices, *stack.cross_nuggets)
        is_sound = np.array([_factor_in_place(matrix) for matrix in matrices])
        if stack.precision == np.float32:
            is_sound &= suits_single_precision(matrices[:, diagonal, diagonal], stack.variances)
        return matrices, is_sound


def _in_stacks(tiles: list[Tile], nodes_by_tile: Mapping[Tile, TileNodes]) -> Iterator[list[Tile]]:
    """Yields the tiles a few at a time, each time of one padded size."""
    by_size: dict[int, list[Tile]] = {}
    for tile in tiles:
        by_size.setdefault(_padded_size(len(nodes_by_tile[tile].all)), []).append(tile)
    for size, of_one_size in by_size.items():
        for run in chunks(len(of_one_size), _ELEMENTS_IN_A_STACK // size**2):
            yield of_one_size[run]


def _padded_size(count: int) -> int:
    """It goes by a tile's own count, so that no digit depends on the others in its stack."""
    return _SIZE_STEP * math.ceil(count / _SIZE_STEP)


def _padded(nodes_by_tile: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The nodes, (tiles, nodes), filled up with copies of each tile's last, and where those are."""
    sizes = np.array([[len(nodes)] for nodes in nodes_by_tile])
    ranks = np.arange(_padded_size(sizes.max()))
    starts = sizes.cumsum(axis=0) - sizes
    return np.concatenate(nodes_by_tile)[starts + np.minimum(ranks, sizes - 1)], ranks >= sizes


def _factor_in_place(matrix: np.ndarray) -> bool:
    """Writes L' over the upper triangle, and tells whether the matrix had a factor."""
    try:
        factor_lower(matrix.T)
    except np.linalg.LinAlgError:
        # Its tile gets no surface, and this keeps its numbers finite meanwhile.
        matrix[:] = np.eye(len(matrix))
        return False
    return True


def _solve_in_place(factors: np.ndarray, stack: np.ndarray, transposed: bool = False) -> None:
    """Overwrites each row v of each tile with `L^-1 v`, or if `transposed`, `L'^-1 v`."""
    for factor, rows in zip(factors, stack):
        solve_lower(factor.T, rows.T, transposed, overwrite=True)


def _products(w: np.ndarray, whitened_table: np.ndarray) -> np.ndarray:
    """(tiles, products, lattice), from (tiles, lattice, nodes) and (tiles, columns, nodes)."""
    explained = np.einsum("tln,tln->tl", w, w)
    return np.concatenate([explained[:, None], whitened_table @ w.transpose(0, 2, 1)], axis=1)
