"""Kriging with all of many samples, tile by tile. docs/rules.md tells how, and how nearly.

The trend comes from all the samples at once, and each tile kriges what it leaves. So in the letters
of `system`, the coefficients beta and T are those of `WholeTrend`, while L and `w = L^-1 c` are a
tile's own. Each tile kriges the nodes' means of one table, `[z - F beta, F T']`. A target's
*products* are then

    w·w
    kriged residual = w·(L^-1 (z - F beta))
    Q w             = (L^-1 F T')' w

They are blended over the tiles that reach the target, and give

    u        = T f - Q w
    estimate = kriged residual + f·beta
    variance = the target's own variance - w·w + u·u
    Lagrange = u·(T f)
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Callable

import numpy as np

from ...geometry.sites import PAIRING, Sites
from ...linalg.ordering import compact_runs
from ...linalg.routines import gains_from_threads, product
from ...linalg.singular import SINGULAR
from ...messages import Detail, Message
from ...model.covariance import Covariance
from ...progress import Progress, check_cancelled, chunks, map_in_threads
from ..solvers.system import (
    Observations,
    Solution,
    Targets,
    explained_in_blocks,
    joined,
    points_of_blocks,
    without_partners,
)
from ..solvers.weighted_sums import WeightedSums
from .collocated import CollocatedReadings
from .merging import widest_merged
from .patch import Patch, column_squares
from .quadtree import Box, Quadtree
from .regularised import RegularisedCovariances
from .stacked import StackedTiles, TileNodes
from .surface import TileSurface, TileSurfaces, refine_for_tile
from .tiling import MARGIN, Tile, TileShare, Tiling
from .whole_trend import WholeTrend

# The columns of an array of products, which has a row for each target.
_W_DOT_W = 0
_KRIGED_RESIDUAL = 1
_Q_W = slice(2, None)

# Nodes to start from: so few cost little, even where a tile's margin asks for fewer.
_FEWEST_NODES = 260
# A tile of large blocks starts from at most so many nodes. More are more exact, and slower.
_MOST_NODES_FOR_BLOCKS = 800
# A polygon needs only one patch, so it can afford more.
_MOST_NODES_FOR_AN_AREA = 1500
# A zonal structure counts as an ellipse of this ratio, so that what lies along it is near.
_ZONAL_RATIO = 0.02

# A batch has at most so many targets. In smaller ones, more tiles are cut in two.
_BATCH_SIZE = 32_768
# It lies on about so many tiles at most, because Cancel waits for a batch.
_TILES_IN_A_BATCH = 100
# So many surfaces are kept for the next batches. More take more memory.
_KEPT_SURFACES = 160
# So many tiles' surfaces are made and evaluated together. More take fewer calls, and more memory.
_TILES_AT_ONCE = 48
# Their places have at most so many numbers in all, for the same reason.
_VALUES_AT_ONCE = 250_000
# Besides its products, a place is reckoned to need so many numbers.
_WORKING_VALUES = 10
# So many blocks on one tile are kriged together. Each has a covariance with every node.
_BLOCKS_AT_ONCE = 2048

_KeptSurfaces = dict[Tile, TileSurface]
"""The surfaces that were made last. Threads share it, so it is copied before it is read."""


class TileGeometry:
    """The quadtree and the tiling of some samples, which the solvers of several models share."""

    def __init__(self, observations: Observations, covariance: Covariance) -> None:
        self.tree = Quadtree(observations.sites, covariance.metric(zonal=_ZONAL_RATIO))
        self.tree.merge(widest_merged(self.tree, covariance))
        self.tiling = Tiling(self.tree.place[self.tree.leaves()])

    def batches(self, xy: np.ndarray, size: int) -> list[slice]:
        """Cuts places in `compact_order` into runs of at most `size`, each on few tiles."""
        batches = []
        for run in compact_runs(xy, size):
            place_count = run.stop - run.start
            tile_count = self.tiling.most_tiles_under(self.tree.places_of(xy[run]))
            batch_count = tile_count // _TILES_IN_A_BATCH + 1
            for batch in chunks(place_count, math.ceil(place_count / batch_count)):
                batches.append(slice(run.start + batch.start, run.start + batch.stop))
        return batches


class TiledSolver:
    """A `Solver` for many samples, under a sum of structures in the plane."""

    batch_size = _BATCH_SIZE

    def __init__(
        self, observations: Observations, covariance: Covariance, geometry: TileGeometry
    ) -> None:
        self.observations = observations
        self.covariance = covariance
        self.threaded = gains_from_threads()
        self._geometry = geometry
        self._tree = geometry.tree

        self._trend = WholeTrend(observations, covariance, self._tree)
        self._coefficients = self._trend.coefficients(observations.values[:, None])[:, 0]
        self._residuals = observations.values - observations.columns @ self._coefficients
        mixed_columns = observations.columns @ self._trend.mixing.T
        self._table = self._tree.means(np.c_[self._residuals, mixed_columns])

        self._collocated = CollocatedReadings.of(covariance, self._tree)
        self._surfaces = TileSurfaces(covariance, self._tree, self._table)
        self._kept_surfaces: _KeptSurfaces = {}

    def describe(self) -> Message:
        return Detail(
            "Each prediction uses all samples: the near ones one by one, and far ones as the "
            "means of groups. The map is very nearly that of kriging with all at once."
        )

    def solve(self, targets: Targets, with_variance: bool = True) -> Solution:
        if targets.offsets is not None:
            products = self._products_by_patches(targets, self._patches_under_blocks(targets))
            return self._solution(targets, products)
        products = self._products_by_surfaces(targets, self._surfaces, self._kept_surfaces)
        # A cross nugget, or a pass's noise, is no smooth thing for a surface to carry.
        shares_noise = targets.centres.label(PAIRING) >= 0
        if self.covariance.on_passes(targets.centres):
            shares_noise[:] = True
        if shares_noise.any():
            patches = self._patches_under_points(targets.centres.xy[shares_noise])
            products[shares_noise] = self._products_by_patches(targets[shares_noise], patches)
        return self._solution(targets, products)

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        block_size = len(points) // len(blocks)
        product_count = self._surfaces.product_count
        blended_products = _Blend(len(blocks), shape=(block_size, product_count))
        blended_explained = _Blend(len(blocks), shape=(block_size, block_size))
        for share, patch in self._patches_under_blocks(blocks):
            tile_points = points[points_of_blocks(share.rows, block_size)]
            w = _whitened_covariances(patch, tile_points)
            products = self._products(patch, w)
            u = self._unmet(tile_points.columns, products)
            blended_products.add(share, products.reshape(-1, block_size, product_count))
            blended_explained.add(share, explained_in_blocks(w, u, block_size))
        solution = self._solution(points, blended_products.result().reshape(-1, product_count))
        return solution, blended_explained.result()

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Kriges the means from one patch over all the targets."""

        def probe(regularised: RegularisedCovariances) -> np.ndarray:
            """The covariances of the mean of all the means."""
            return shares.mean(axis=0, keepdims=True) @ regularised.with_places(targets.centres)

        box = _box_around(self._tree.places_of(targets.centres.xy))
        patch = self._patch_over(box, _MOST_NODES_FOR_AN_AREA)
        # With no bound from the kriging variance, the field's variance sets the allowed error.
        patch = patch.refined(probe, probe_variance=np.inf).patch
        means = WeightedSums(targets.centres, shares)
        w = patch.whitened(means.of(patch.regularised.with_places(targets.centres)).T)
        products = self._products(patch, w)
        columns = shares @ targets.columns
        explained = explained_in_blocks(w, self._unmet(columns, products), len(shares))[0]
        return products[:, _KRIGED_RESIDUAL] + columns @ self._coefficients, explained

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        xy = self.observations.sites[rows].xy

        def solve_batch(batch: slice) -> Solution:
            left_out = rows[batch]
            blend = _Blend(len(left_out), shape=(3,))
            for share, patch in self._patches_under_points(xy[batch]):
                blend.add(share, self._leave_out_of_patch(patch, left_out[share.rows]))
            estimate, variance, lagrange = blend.result().T
            return Solution(estimate, variance, self._simplified(len(left_out)), lagrange)

        batches = self._geometry.batches(xy, self.batch_size)
        return joined(list(map_in_threads(solve_batch, batches, progress, self.threaded)))

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        coefficients = self._trend.coefficients(values)
        table = self._tree.means(values - self.observations.columns @ coefficients)
        surfaces = TileSurfaces(self.covariance, self._tree, table)
        kept: _KeptSurfaces = {}

        def interpolate(targets: Targets) -> np.ndarray:
            # Here every product but `w·w` is a kriged residual.
            kriged_residuals = self._products_by_surfaces(targets, surfaces, kept)[:, 1:]
            return kriged_residuals + targets.columns @ coefficients

        return interpolate

    # From products to a solution

    def _solution(self, targets: Targets, products: np.ndarray) -> Solution:
        u = self._unmet(targets.columns, products)
        Tf = u + products[:, _Q_W].T
        return Solution(
            estimate=products[:, _KRIGED_RESIDUAL] + targets.columns @ self._coefficients,
            variance=targets.variance - products[:, _W_DOT_W] + column_squares(u),
            simplified=self._simplified(len(targets)),
            lagrange=np.einsum("ai,ai->i", u, Tf),
        )

    def _unmet(self, columns: np.ndarray, products: np.ndarray) -> np.ndarray:
        """`u = T f - Q w`, (q, targets), where `columns` has each target's f."""
        return (product(columns, self._trend.mixing.T) - products[:, _Q_W]).T

    def _simplified(self, count: int) -> np.ndarray:
        has_dropped_column = not np.diag(self._trend.mixing).all()
        return np.full(count, has_dropped_column)

    # Products from surfaces: the quick way, for points

    def _products_by_surfaces(
        self, targets: Targets, surfaces: TileSurfaces, kept: _KeptSurfaces
    ) -> np.ndarray:
        """The points' blended products for the table of these surfaces, (targets, products)."""
        places = self._tree.places_of(targets.centres.xy)
        all_shares = self._geometry.tiling.shares(places)
        sums = np.zeros((surfaces.product_count, len(places)))
        total_weights = np.zeros(len(places))
        for shares in _in_groups(all_shares, surfaces.product_count):
            tile_surfaces = self._surfaces_of([share.tile for share in shares], surfaces, kept)
            products = surfaces.at(shares, tile_surfaces, places)
            rows = np.concatenate([share.rows for share in shares])
            weights = np.concatenate([share.weights for share in shares])
            total_weights += np.bincount(rows, weights, minlength=len(places))
            for total, values in zip(sums, products):
                total += np.bincount(rows, values * weights, minlength=len(places))
        return (sums / np.where(total_weights > 0, total_weights, np.nan)).T

    def _surfaces_of(
        self, tiles: list[Tile], surfaces: TileSurfaces, kept: _KeptSurfaces
    ) -> list[TileSurface]:
        """Each tile's surface. Those not in `kept` are made, and take the place of the oldest."""
        ready = kept.copy()
        ready |= self._make_surfaces([tile for tile in tiles if tile not in ready], surfaces)
        kept |= {tile: ready[tile] for tile in tiles}
        for oldest in list(kept)[:-_KEPT_SURFACES]:
            kept.pop(oldest, None)
        return [ready[tile] for tile in tiles]

    def _make_surfaces(self, tiles: list[Tile], surfaces: TileSurfaces) -> dict[Tile, TileSurface]:
        """Tiles that need no refining may go in stacks. The others each refine a patch."""
        by_tile = {}
        usual = [tile for tile in tiles if tile.filled or self._collocated is not None]
        if usual and StackedTiles.suit(self.covariance, self._tree):
            nodes_by_tile = dict(zip(usual, self._tile_nodes(usual)))
            stacked = StackedTiles(self.covariance, self._tree, surfaces.table)
            by_tile = stacked.surfaces(nodes_by_tile)
        remaining = [tile for tile in tiles if tile not in by_tile]
        for tile, patch in zip(remaining, self._coarse_patches(remaining)):
            by_tile[tile] = surfaces.of_patch(tile, patch)
        return by_tile

    def _tile_nodes(self, tiles: list[Tile]) -> Iterator[TileNodes]:
        """Yields each tile's coarse nodes, with any collocated readings."""
        for tile, nodes in zip(tiles, self._coarse_nodes(tiles)):
            if self._collocated is None:
                yield TileNodes(nodes)
            else:
                yield self._collocated.added_to(nodes, tile.box())

    # Products from whole patches: the general way

    def _products_by_patches(
        self, targets: Targets, patches: Iterator[tuple[TileShare, Patch]]
    ) -> np.ndarray:
        """The targets' blended products, (targets, products), from all of each patch's nodes."""
        blend = _Blend(len(targets), shape=(self._surfaces.product_count,))
        for share, patch in patches:
            blend.add(
                share, self._products(patch, _whitened_covariances(patch, targets[share.rows]))
            )
        return blend.result()

    def _products(self, patch: Patch, w: np.ndarray) -> np.ndarray:
        """One patch's products, (targets, products), from w, (nodes, targets)."""
        whitened_table = patch.whitened(self._table[patch.nodes])
        return np.c_[column_squares(w), product(w.T, whitened_table)]

    def _coarse_patches(self, tiles: list[Tile]) -> Iterator[Patch]:
        """Each tile's patch, not yet refined."""
        return (Patch(self.covariance, self._tree, nodes) for nodes in self._coarse_nodes(tiles))

    def _coarse_nodes(self, tiles: list[Tile]) -> Iterator[np.ndarray]:
        """Yields the nodes that each tile starts from."""
        for batch in chunks(len(tiles), _TILES_IN_A_BATCH):
            boxes = [tile.box() for tile in tiles[batch]]
            for box, nodes in zip(boxes, self._tree.around(boxes)):
                check_cancelled()
                yield self._tree.at_least(_FEWEST_NODES, nodes, box)

    def _patch_over(self, box: Box, most_nodes: int) -> Patch:
        """A patch, not yet refined, for a box that may hold too many samples to take singly."""
        nodes = self._tree.at_least(_FEWEST_NODES, self._tree.at_most(most_nodes, box), box)
        return Patch(self.covariance, self._tree, nodes)

    def _patches_under_points(self, xy: np.ndarray) -> Iterator[tuple[TileShare, Patch]]:
        """Yields each tile's share of the points, with its refined patch."""
        shares = self._geometry.tiling.shares(self._tree.places_of(xy))
        for share, patch in zip(shares, self._coarse_patches([share.tile for share in shares])):
            yield share, refine_for_tile(patch, share.tile).patch

    def _patches_under_blocks(self, blocks: Targets) -> Iterator[tuple[TileShare, Patch]]:
        """Yields shares of tiles no smaller than their blocks, with patches that cover those."""
        tiling = self._geometry.tiling
        places = self._tree.places_of(blocks.centres.xy)
        least_halves = tiling.halves_to_fit(self._half_sides(blocks, places))
        for least_half in np.unique(least_halves):
            block_rows = np.flatnonzero(least_halves == least_half)
            for tile, rows, weights in tiling.shares(places[block_rows], least_half):
                box = tile.box(beyond=least_half)
                patch = refine_for_tile(self._patch_over(box, _MOST_NODES_FOR_BLOCKS), tile).patch
                for batch in chunks(len(rows), _BLOCKS_AT_ONCE):
                    yield TileShare(tile, block_rows[rows[batch]], weights[batch]), patch

    def _half_sides(self, blocks: Targets, centre_places: np.ndarray) -> np.ndarray:
        """The half side of the square around each block's centre that holds all its points."""
        points_xy = blocks.centres.xy[:, None] + np.asarray(blocks.offsets)[..., :2]
        point_places = self._tree.places_of(points_xy.reshape(-1, 2)).reshape(len(blocks), -1)
        return np.abs((point_places - centre_places[:, None]).view(float)).max(axis=1)

    # Leaving samples out

    def _leave_out_of_patch(self, patch: Patch, rows: np.ndarray) -> np.ndarray:
        """Each of these samples' estimate, variance and Lagrange term without it, (rows, 3).

        Its whole node is left out first, by Dubrule's closed form as in `DenseSolver.leave_out`.
        That gives the node's residual `from_outside`, and a `precision`. If the node has m > 1
        samples, the others are then put back. Their mean residual is `from_inside`:

            unexplained   = 1 / precision - nugget / m
            inside_weight = unexplained / (unexplained + nugget / (m - 1))
            residual      = from_outside + inside_weight (from_inside - from_outside)
            variance      = nugget + unexplained (1 - inside_weight)
        """
        samples = self.observations[rows]
        holders = self._tree.holders(patch.nodes, rows)
        m = self._tree.count[patch.nodes[holders]]
        node_residual = self._table[patch.nodes[holders], 0]
        nugget = patch.regularised.nuggets[holders] * m

        products = self._dubrule_products(patch, rows)
        Qw = products[:, _Q_W]
        precision = products[:, _W_DOT_W] - column_squares(Qw.T)
        # A node that alone determines a trend term cannot be predicted without itself.
        precision[precision <= SINGULAR * products[:, _W_DOT_W]] = np.nan
        Tf = samples.columns @ self._trend.mixing.T
        lagrange = np.einsum("ij,ij->i", Qw, Tf) / precision
        from_outside = node_residual - products[:, _KRIGED_RESIDUAL] / precision

        from_inside = (node_residual * m - self._residuals[rows]) / np.maximum(m - 1, 1)
        unexplained = np.maximum(1 / precision - nugget / m, 0)
        inside_weight = unexplained * (m - 1) / np.maximum(unexplained * (m - 1) + nugget, 1e-300)
        trend = samples.columns @ self._coefficients
        estimate = trend + from_outside + inside_weight * (from_inside - from_outside)
        if self._tree.merged:
            estimate += self._rise_from_centres(patch, holders, samples.sites)
        variance = np.where(m > 1, nugget + unexplained * (1 - inside_weight), 1 / precision)
        return np.c_[estimate, variance, lagrange * (1 - inside_weight)]

    def _dubrule_products(self, patch: Patch, rows: np.ndarray) -> np.ndarray:
        """The products where w is the column of `L^-1` of each sample's node, less its partners."""

        def inverse_columns(sample_rows: np.ndarray) -> np.ndarray:
            """A row of -1 is a missing partner, and gets zeros."""
            unit_vectors = np.zeros((len(patch.nodes), len(rows)), order="F")
            holders = self._tree.holders(patch.nodes, sample_rows)
            unit_vectors[holders, np.arange(len(rows))] = sample_rows >= 0
            return patch.whitened(unit_vectors)

        def times_basis(w: np.ndarray) -> np.ndarray:
            return self._products(patch, w)[:, _Q_W].T

        partners = [inverse_columns(partner) for partner in self.observations.partners(rows)]
        return self._products(patch, without_partners(inverse_columns(rows), partners, times_basis))

    def _rise_from_centres(self, patch: Patch, holders: np.ndarray, sites: Sites) -> np.ndarray:
        """How far the kriged residual rises from the centre of each sample's node to the sample.

        A merged sample lies a little off that centre, on the slope of the map.
        """
        centres = patch.regularised.summary.centres[holders]
        at_samples = patch.regularised.with_places(Sites.at(sites.xy))
        at_centres = patch.regularised.with_places(Sites.at(centres.xy))
        dual = patch.weights(patch.whitened(self._table[patch.nodes, :1]))
        return product(at_samples - at_centres, dual)[:, 0]


class _Blend:
    """The weighted mean, for each target, of the arrays of one `shape` that its tiles give."""

    def __init__(self, target_count: int, shape: tuple[int, ...]) -> None:
        self._sums = np.zeros((target_count, *shape))
        self._weights = np.zeros(target_count)

    def add(self, share: TileShare, values: np.ndarray) -> None:
        self._sums[share.rows] += (values.T * share.weights).T
        self._weights[share.rows] += share.weights

    def result(self) -> np.ndarray:
        """The means, with NaN for a target that no tile reached."""
        return (self._sums.T / np.where(self._weights > 0, self._weights, np.nan)).T


def _in_groups(shares: list[TileShare], product_count: int) -> Iterator[list[TileShare]]:
    """Yields few enough tiles, and places on them, to hold all their numbers at once.

    A tile with too many places is cut into several shares.
    """
    most_places = _VALUES_AT_ONCE // (product_count + _WORKING_VALUES)
    group: list[TileShare] = []
    place_count = 0
    for tile, rows, weights in shares:
        for run in chunks(len(rows), most_places):
            size = run.stop - run.start
            if group and (len(group) == _TILES_AT_ONCE or place_count + size > most_places):
                yield group
                group = []
                place_count = 0
            group.append(TileShare(tile, rows[run], weights[run]))
            place_count += size
    if group:
        yield group


def _box_around(places: np.ndarray) -> Box:
    """The least box that holds these complex places, with a margin in proportion."""
    xy = places.view(float).reshape(-1, 2)
    low = complex(*xy.min(axis=0))
    high = complex(*xy.max(axis=0))
    return Box((low + high) / 2, corner=(high - low) / 2, margin=MARGIN * abs(high - low) / 4)


def _whitened_covariances(patch: Patch, targets: Targets) -> np.ndarray:
    """The targets' `w = L^-1 c` in this patch, (nodes, targets)."""
    return patch.whitened(targets.averaged(patch.regularised.with_places).T)
