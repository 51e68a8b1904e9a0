"""Which samples each of the overlapping tiles is kriged from, and which tiles a target blends."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.sites import VARIABLE, Sites
from ...geometry.stations import compact_groups
from ...linalg.ordering import spread_order
from ...messages import Detail, Message

# There is a tile for every so many samples. More tiles keep targets nearer their centres, and each
# costs a factor.
_SAMPLES_PER_TILE = 40
# A tile has so many samples around its centre. Its cost goes with their cube.
_NEAR_SAMPLES = 500
# It also has so many from all over, which tell the mean and the long range.
_FAR_SAMPLES = 150
# Around barriers, samples still lie on a surface, where the nearest screen off the others. Small
# tiles then serve, with these three numbers instead.
_SAMPLES_PER_SMALL_TILE = 30
_NEAR_SAMPLES_IF_SMALL = 190
_FAR_SAMPLES_IF_SMALL = 30
# A target blends so many tiles. More make a smoother map, and each kriges it once more.
_BLENDED_TILES = 3
# A weight starts from at least this share of its nearness, so that equally far centres have some.
_LEAST_NEARNESS = 1e-9


class _VariableSamples(NamedTuple):
    """One variable's samples."""

    rows: np.ndarray
    tree: cKDTree
    far_rows: np.ndarray
    """A few from all over, which every tile has."""


class Cover:
    """Tiles that each have the samples nearest their centre, and a few from all over.

    Distances are those of `metric`, as in `Sites.places`.
    """

    def __init__(self, sites: Sites, metric: np.ndarray | None) -> None:
        self._sites = sites
        self._metric = metric
        self.has_small_tiles = sites.paths is not None and len(sites.coordinates) == 2
        self._near_count = _NEAR_SAMPLES_IF_SMALL if self.has_small_tiles else _NEAR_SAMPLES
        self._far_count = _FAR_SAMPLES_IF_SMALL if self.has_small_tiles else _FAR_SAMPLES

    def describe(self) -> Message:
        """Says which samples a prediction uses."""
        return Detail(
            "Each prediction uses about {near} samples around it, and {far} from all over. In wide "
            "gaps that can differ from kriging with all at once, which 0 neighbours gives.",
            near=self._near_count,
            far=self._far_count,
        )

    def shares(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of each site's tiles, nearest first, and their weights: (sites, a few)."""
        return blending_weights(self._centres, sites.places(self._metric))

    def rows(self, tile: int) -> np.ndarray:
        """The sorted rows of a tile's samples."""
        return self._rows_near(self._centres.data[[tile]], self._near_count)

    def rows_around(self, sites: Sites, count: int) -> np.ndarray:
        """The sorted rows of about `count` samples near these sites, and of the far ones."""
        return self._rows_near(sites.places(self._metric), count)

    @cached_property
    def _centres(self) -> cKDTree:
        """The tiles' centres: samples taken at random, so tiles are small where those are dense.

        Small tiles have little margin, so theirs are evenly spread, in every part of the ground.
        """
        places = self._sites.places(self._metric)
        paths = self._sites.paths
        if not (self.has_small_tiles and paths):
            shuffled = np.random.default_rng(0).permutation(places)
            return cKDTree(np.unique(shuffled[::_SAMPLES_PER_TILE], axis=0))
        # Regions are parts of the ground that no path joins.
        region_of = paths.part_of(self._sites.unfolded)
        centres = []
        for region in np.unique(region_of):
            region_places = places[region_of == region]
            for rows in compact_groups(region_places, _SAMPLES_PER_SMALL_TILE):
                centres.append(region_places[rows].mean(axis=0))
        return cKDTree(np.unique(centres, axis=0))

    @cached_property
    def _variables(self) -> list[_VariableSamples]:
        places = self._sites.places(self._metric)
        variable_of = self._sites.label(VARIABLE)
        variables = np.unique(variable_of)
        far_count = self._far_count // len(variables) + 1
        by_variable = []
        for variable in variables:
            rows = np.flatnonzero(variable_of == variable)
            far_rows = rows[spread_order(places[rows])[:far_count]]
            by_variable.append(_VariableSamples(rows, cKDTree(places[rows]), far_rows))
        return by_variable

    def _rows_near(self, places: np.ndarray, count: int) -> np.ndarray:
        # One variable gets the count, and several share up to twice as many.
        count_per_variable = 2 * count // (len(self._variables) + 1)
        rows = []
        for variable in self._variables:
            rows.append(variable.far_rows)
            rows.append(variable.rows[nearest_in_turn(variable.tree, places, count_per_variable)])
        return np.unique(np.concatenate(rows))


def blending_weights(centres: cKDTree, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each place's nearest few centres, and their weights, which add up to 1.

    A centre at distance d gets `(1 / d - 1 / R)²`, where R is that of the first centre left out.
    So its weight is zero when another takes its turn, and the map has no seams.
    """
    distances, tiles = centres.query(places, _BLENDED_TILES + 1)
    nearness = 1 / np.maximum(distances, 1e-100)
    of_blended = nearness[:, :-1]
    of_first_left_out = nearness[:, -1:]
    weights = np.maximum(of_blended - of_first_left_out, _LEAST_NEARNESS * of_blended) ** 2
    return tiles[:, :-1], weights / weights.sum(axis=1, keepdims=True)


def nearest_in_turn(tree: cKDTree, places: np.ndarray, count: int) -> np.ndarray:
    """`count` of the tree's points: each place's nearest, then each one's second, and so on."""
    ranks = np.arange(min(count, tree.n)) + 1
    _, neighbours = tree.query(places, ranks)
    by_rank = neighbours.T.ravel()
    _, first_mentions = np.unique(by_rank, return_index=True)
    return by_rank[np.sort(first_mentions)[:count]]
