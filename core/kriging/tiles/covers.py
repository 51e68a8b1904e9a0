"""Which samples each of the overlapping tiles is kriged from, and which tiles a target blends."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.sites import VARIABLE, Sites
from ...geometry.stations import compact_groups
from ...linalg.ordering import spread_order
from ...messages import Message

_SAMPLES_A_TILE, _NEAR, _FAR, _BLENDED = 40, 500, 150, 3
# Around barriers, samples still lie on a surface, where the nearest screen off the rest.
_ON_A_SURFACE, _SAMPLES_A_SMALL_TILE = (190, 30), 30


class Cover:
    """A tile has the samples nearest its centre, in the metric, and a few from all over."""

    def __init__(self, sites: Sites, metric: Any) -> None:
        self._sites, self._metric = sites, metric
        self.small = sites.paths is not None and len(sites.coordinates) == 2
        self._count, self._far = _ON_A_SURFACE if self.small else (_NEAR, _FAR)

    def describe(self) -> Message:
        return Message(
            "Each prediction uses about {near} samples around it, and {far} from all over. In wide "
            "gaps that can differ from kriging with all at once, which 0 neighbours gives.",
            near=self._count,
            far=self._far,
        )

    def shares(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        """(sites, a few): the tiles of each, the nearest first, and their weights."""
        return blended(self._centres, sites.places(self._metric))

    def rows(self, tile: int) -> np.ndarray:
        return self._near(self._centres.data[[tile]], self._count)

    def around(self, sites: Sites, count: int) -> np.ndarray:
        return self._near(sites.places(self._metric), count)

    @cached_property
    def _centres(self) -> cKDTree:
        """At random, so that tiles are small where samples are dense. Small ones have little
        margin, so theirs are evenly spread, and in every part of the ground."""
        if self.small and (paths := self._sites.paths):
            places, part = self._sites.places(self._metric), paths.part_of(self._sites.unfolded)
            parts = [places[part == own] for own in np.unique(part)]
            groups = [
                own[rows] for own in parts for rows in compact_groups(own, _SAMPLES_A_SMALL_TILE)
            ]
            return cKDTree(np.unique([own.mean(axis=0) for own in groups], axis=0))
        places = np.random.default_rng(0).permutation(self._sites.places(self._metric))
        return cKDTree(np.unique(places[::_SAMPLES_A_TILE], axis=0))

    @cached_property
    def _variables(self) -> list[tuple[np.ndarray, cKDTree, np.ndarray]]:
        """Each one's rows, their tree, and the far ones."""
        places, variable = self._sites.places(self._metric), self._sites.label(VARIABLE)
        groups = [np.flatnonzero(variable == own) for own in np.unique(variable)]
        far = self._far // len(groups) + 1
        return [(g, cKDTree(places[g]), g[spread_order(places[g])[:far]]) for g in groups]

    def _near(self, places: np.ndarray, count: int) -> np.ndarray:
        """Several variables share up to twice the count."""
        each = 2 * count // (len(self._variables) + 1)
        found = [
            np.r_[far, rows[nearest(tree, places, each)]] for rows, tree, far in self._variables
        ]
        return np.unique(np.concatenate(found))


def blended(centres: cKDTree, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weights fall to zero at the next nearest centre, so the map has no seams."""
    gaps, tiles = centres.query(places, _BLENDED + 1)
    nearness = 1 / np.maximum(gaps, 1e-100)
    weights = np.maximum(nearness[:, :-1] - nearness[:, -1:], 1e-9 * nearness[:, :-1]) ** 2
    return tiles[:, :-1], weights / weights.sum(axis=1, keepdims=True)


def nearest(tree: cKDTree, places: np.ndarray, count: int) -> np.ndarray:
    """So many points in all: the nearest to each place, then each one's second nearest..."""
    ranked = tree.query(places, np.arange(min(count, tree.n)) + 1)[1].T.ravel()
    return ranked[np.sort(np.unique(ranked, return_index=True)[1])[:count]]
