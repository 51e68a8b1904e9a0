"""Kriging with all of many samples, tile by tile. docs/methods.md tells how, and how nearly.

The trend comes from all the samples at once, and each tile kriges what it leaves. So in the names
of `system`, T is the whole's, and Q is the tile's own trend columns, whitened, times T'.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

import numpy as np

from ...geometry.sites import PAIRING, Sites
from ...linalg.ordering import compact_runs
from ...linalg.routines import can_share, product
from ...linalg.singular import SINGULAR
from ...messages import Message
from ...model.covariance import Covariance
from ...progress import Progress, chunks, heed_cancel, in_order
from ..solvers.system import (
    Observations,
    Solution,
    Targets,
    explained_in_blocks,
    joined,
    without_partners,
)
from .collocated import CollocatedReadings
from .merging import widest_merged
from .patch import Patch, squares
from .quadtree import Box, Quadtree
from .regularised import Regularised
from .surface import TileSurface, TileSurfaces, for_tile
from .tiling import MARGIN, Share, Tile, Tiling
from .whole_trend import WholeTrend

# Nodes to start from: so few cost little, even where a tile's margin asks for fewer.
_FEWEST = 260
_MOST_FOR_A_BLOCK, _MOST_FOR_AN_AREA = 800, 1500
_KEPT_SURFACES = 160
_ZONAL = 0.02
_AT_ONCE = 2048
_TILES_AT_ONCE, _VALUES_AT_ONCE = 40, 250_000
# Cancel waits for a batch.
_TILES_IN_A_BATCH = 100


class TileGeometry:
    """What the tiles of any model share."""

    def __init__(self, observations: Observations, covariance: Covariance) -> None:
        # A zonal structure is as a very long ellipse: what lies along it is near.
        self.tree = Quadtree(observations.sites, covariance.metric(zonal=_ZONAL))
        self.tree.merge(widest_merged(self.tree, covariance))
        self.tiling = Tiling(self.tree.place[self.tree.leaves()])

    def batches(self, xy: np.ndarray, size: int) -> list[slice]:
        """Runs of at most `size` of these places, each on few tiles."""
        found = []
        for part in compact_runs(xy, size):
            tiles, count = self.tiling.most_under(self.tree.places_of(xy[part])), len(xy[part])
            runs = chunks(count, -(-count // (tiles // _TILES_IN_A_BATCH + 1)))
            found += [slice(part.start + run.start, part.start + run.stop) for run in runs]
        return found


class TiledSolver:
    batch_size = 32_768

    def __init__(
        self, observations: Observations, covariance: Covariance, ground: TileGeometry
    ) -> None:
        self.observations, self.covariance, self._ground = observations, covariance, ground
        self._tree, self.threaded = ground.tree, can_share()
        self._trend = WholeTrend(observations, covariance, ground.tree)
        self._coefficients = self._trend.coefficients(observations.values[:, None])[:, 0]
        self._residuals = observations.values - observations.columns @ self._coefficients
        columns = observations.columns @ self._trend.mixing.T
        self._table = self._tree.means(np.c_[self._residuals, columns])
        self._companions = CollocatedReadings.of(covariance, ground.tree)
        self._surfaces, self._kept = (
            TileSurfaces(covariance, self._tree, self._table),
            dict[Tile, TileSurface](),
        )

    def describe(self) -> Message:
        return Message(
            "Each prediction uses all samples: the near ones one by one, and far ones as the "
            "means of groups. The map is very nearly that of kriging with all at once."
        )

    def solve(self, targets: Targets, with_variance: bool = True) -> Solution:
        if targets.offsets is None:
            made = self._at_points(targets, self._surfaces, self._kept)
            if (
                on := (targets.centres.label(PAIRING) >= 0)
                | self.covariance.on_passes(targets.centres)
            ).any():
                # A cross nugget, or a pass's noise, is no smooth thing for a surface to carry.
                made[on] = self._in_full(targets[on], self._under_points(targets.centres.xy[on]))
            return self._solution(targets, made)
        return self._solution(targets, self._in_full(targets, self._under_blocks(targets)))

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        size, width = len(points) // len(blocks), 1 + self._table.shape[1]
        products, explained = _Blend(len(blocks), size, width), _Blend(len(blocks), size, size)
        for share, patch in self._under_blocks(blocks):
            own = points[(share.rows[:, None] * size + np.arange(size)).ravel()]
            w = _whitened(patch, own)
            made = self._products(patch, w)
            products.add(share, made.reshape(-1, size, width))
            explained.add(share, explained_in_blocks(w, self._unmet(own.columns, made), size))
        return self._solution(points, products.result().reshape(-1, width)), explained.result()

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """From one patch over them all."""
        corners = self._tree.places_of(targets.centres.xy).view(float).reshape(-1, 2)
        low, high = complex(*corners.min(axis=0)), complex(*corners.max(axis=0))
        box = Box((low + high) / 2, (high - low) / 2, MARGIN * abs(high - low) / 4)
        used = self._tree.at_least(_FEWEST, self._tree.at_most(_MOST_FOR_AN_AREA, box), box)

        def whole(cells: Regularised) -> np.ndarray:
            return shares.mean(axis=0, keepdims=True) @ cells.with_places(targets.centres)

        patch = Patch(self.covariance, self._tree, used).refined(whole, np.inf).patch
        w = patch.whitened(product(shares, patch.regularised.with_places(targets.centres)).T)
        made, columns = self._products(patch, w), shares @ targets.columns
        explained = explained_in_blocks(w, self._unmet(columns, made), len(shares))[0]
        return made[:, 1] + columns @ self._coefficients, explained

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        xy = self.observations.sites[rows].xy

        def batch(part: slice) -> Solution:
            blend = _Blend(len(xy[part]), 3)
            for share, patch in self._under_points(xy[part]):
                blend.add(share, self._left_out(patch, rows[part][share.rows]))
            estimate, variance, lagrange = blend.result().T
            return Solution(estimate, variance, self._simplified(len(estimate)), lagrange)

        parts = self._ground.batches(xy, self.batch_size)
        return joined(list(in_order(batch, parts, progress, self.threaded)))

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        coefficients, kept = self._trend.coefficients(values), dict[Tile, TileSurface]()
        table = self._tree.means(values - self.observations.columns @ coefficients)
        surfaces = TileSurfaces(self.covariance, self._tree, table)
        return lambda at: self._at_points(at, surfaces, kept)[:, 1:] + at.columns @ coefficients

    def _at_points(
        self, targets: Targets, surfaces: TileSurfaces, kept: dict[Tile, TileSurface]
    ) -> np.ndarray:
        """Columns of `w w`, and of the kriged columns of the surfaces' table."""
        places = self._tree.places_of(targets.centres.xy)
        shares = self._ground.tiling.shares(places)
        sums, weights = np.zeros((surfaces.width, len(places))), np.zeros(len(places))
        for part in _runs_of(shares, surfaces.width):
            ready = kept.copy()
            ready |= self._made([own.tile for own in part if own.tile not in ready], surfaces)
            kept |= {own.tile: ready[own.tile] for own in part}
            for oldest in list(kept)[:-_KEPT_SURFACES]:
                kept.pop(oldest, None)
            made = surfaces.at(part, [ready[own.tile] for own in part], places)
            rows, own = (np.concatenate(each) for each in list(zip(*part))[1:])
            weights += np.bincount(rows, own, len(places))
            for total, values in zip(sums, made):
                total += np.bincount(rows, values * own, len(places))
        return (sums / np.where(weights > 0, weights, np.nan)).T

    def _made(self, tiles: list[Tile], surfaces: TileSurfaces) -> dict[Tile, TileSurface]:
        usual, made = [own for own in tiles if own.filled and surfaces.screened], {}
        if usual:
            nodes = self._tree.around([own.box() for own in usual])
            made = {t: own for t, own in zip(usual, surfaces.amid_samples(usual, nodes)) if own}
        elif self._companions and (filled := [own for own in tiles if own.filled]):
            boxes = [own.box() for own in filled]
            patches = map(self._companions.patch, self._tree.around(boxes), boxes)
            made = dict(zip(filled, map(surfaces.of_patch, filled, patches)))
        others = [own for own in tiles if own not in made]
        return made | {
            t: surfaces.of_patch(t, own) for t, own in zip(others, self._patches(others))
        }

    def _in_full(self, targets: Targets, under: Iterator[tuple[Share, Patch]]) -> np.ndarray:
        blend = _Blend(len(targets), 1 + self._table.shape[1])
        for share, patch in under:
            blend.add(share, self._products(patch, _whitened(patch, targets[share.rows])))
        return blend.result()

    def _patches(self, tiles: list[Tile]) -> Iterator[Patch]:
        for part in chunks(len(tiles), _TILES_IN_A_BATCH):
            boxes = [tile.box() for tile in tiles[part]]
            for box, used in zip(boxes, self._tree.around(boxes)):
                heed_cancel()
                yield Patch(self.covariance, self._tree, self._tree.at_least(_FEWEST, used, box))

    def _under_points(self, xy: np.ndarray) -> Iterator[tuple[Share, Patch]]:
        shares = self._ground.tiling.shares(self._tree.places_of(xy))
        for share, patch in zip(shares, self._patches([share.tile for share in shares])):
            yield share, for_tile(patch, share.tile).patch

    def _under_blocks(self, blocks: Targets) -> Iterator[tuple[Share, Patch]]:
        """Tiles no smaller than the blocks, each with a patch that its blocks lie wholly on."""
        tree, tiling, xy = self._tree, self._ground.tiling, blocks.centres.xy
        places, offsets = tree.places_of(xy), np.asarray(blocks.offsets)
        rims = tree.places_of((xy[:, None] + offsets[..., :2]).reshape(-1, 2)).reshape(len(xy), -1)
        sizes = tiling.fitting(np.abs((rims - places[:, None]).view(float)).max(axis=1))
        for size in np.unique(sizes):
            rows = np.flatnonzero(sizes == size)
            for tile, own, weights in tiling.shares(places[rows], size):
                box = tile.box(size)
                used = tree.at_least(_FEWEST, tree.at_most(_MOST_FOR_A_BLOCK, box), box)
                patch = for_tile(Patch(self.covariance, tree, used), tile).patch
                for part in chunks(len(own), _AT_ONCE):
                    yield Share(tile, rows[own[part]], weights[part]), patch

    def _left_out(self, patch: Patch, rows: np.ndarray) -> np.ndarray:
        """Estimates, variances and Lagrange terms: by Dubrule's closed form for each one's whole
        place, and then with the place's other samples, if it has any, put back."""
        known, holder = self.observations[rows], self._tree.holders(patch.used, rows)

        def whitened(own: np.ndarray) -> np.ndarray:
            units = np.zeros((len(patch.used), len(rows)), order="F")
            units[self._tree.holders(patch.used, own), np.arange(len(rows))] = own >= 0
            return patch.whitened(units)

        partners = map(whitened, self.observations.partners(rows))
        w = without_partners(whitened(rows), partners, lambda w: self._products(patch, w)[:, 2:].T)
        made = self._products(patch, w)
        whole, dual, trend = made[:, 0], made[:, 1], made[:, 2:]
        precision = whole - squares(trend.T)
        precision[precision <= SINGULAR * whole] = np.nan
        lagrange = np.einsum("ij,ij->i", trend, known.columns @ self._trend.mixing.T) / precision
        count, mean = self._tree.count[patch.used[holder]], self._table[patch.used[holder], 0]
        nugget, apart = patch.regularised.nuggets[holder] * count, mean - dual / precision
        unexplained = np.maximum(1 / precision - nugget / count, 0)
        trust = unexplained * (count - 1) / np.maximum(unexplained * (count - 1) + nugget, 1e-300)
        others = (mean * count - self._residuals[rows]) / np.maximum(count - 1, 1)
        estimate = known.columns @ self._coefficients + apart + trust * (others - apart)
        if self._tree.merged:
            # A merged sample lies a little off its node's centre, on the slope of the map.
            centres = patch.regularised.cells.centres[holder]
            own, middle = (
                patch.regularised.with_places(Sites.at(s.xy)) for s in (known.sites, centres)
            )
            duals = patch.weights(patch.whitened(self._table[patch.used, :1]))
            estimate += product(own - middle, duals)[:, 0]
        variance = np.where(count > 1, nugget + unexplained * (1 - trust), 1 / precision)
        return np.c_[estimate, variance, lagrange * (1 - trust)]

    def _products(self, patch: Patch, w: np.ndarray) -> np.ndarray:
        return np.c_[squares(w), product(w.T, patch.whitened(self._table[patch.used]))]

    def _unmet(self, columns: np.ndarray, products: np.ndarray) -> np.ndarray:
        return (product(columns, self._trend.mixing.T) - products[:, 2:]).T

    def _solution(self, targets: Targets, products: np.ndarray) -> Solution:
        u = self._unmet(targets.columns, products)
        return Solution(
            products[:, 1] + targets.columns @ self._coefficients,
            targets.variance - products[:, 0] + squares(u),
            self._simplified(len(targets)),
            np.einsum("ai,ai->i", u, u + products[:, 2:].T),
        )

    def _simplified(self, count: int) -> np.ndarray:
        return np.full(count, not np.diag(self._trend.mixing).all())


class _Blend:
    """The weighted mean, for each target, of what its tiles give. NaN if it has none."""

    def __init__(self, count: int, *shape: int) -> None:
        self._sums, self._weights = np.zeros((count, *shape)), np.zeros(count)

    def add(self, share: Share, values: np.ndarray) -> None:
        self._sums[share.rows] += (values.T * share.weights).T
        self._weights[share.rows] += share.weights

    def result(self) -> np.ndarray:
        return (self._sums.T / np.where(self._weights > 0, self._weights, np.nan)).T


def _runs_of(shares: list[Share], width: int) -> Iterator[list[Share]]:
    """Few enough tiles, and places on them, to hold all their numbers at once."""
    most, run, count = _VALUES_AT_ONCE // (width + 10), list[Share](), 0
    for tile, rows, weights in shares:
        for part in chunks(len(rows), most):
            if run and (len(run) == _TILES_AT_ONCE or count + len(rows[part]) > most):
                yield run
                run, count = [], 0
            run.append(Share(tile, rows[part], weights[part]))
            count += len(rows[part])
    yield from [run] * bool(run)


def _whitened(patch: Patch, targets: Targets) -> np.ndarray:
    return patch.whitened(targets.averaged(patch.regularised.with_places).T)
