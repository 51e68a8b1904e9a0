"""Strata: parts of the ground that each have a level of their own, and no correlation between them.

Each place gets one more coordinate, its stratum's number times a vast distance. Whatever goes by
distance then keeps to one stratum: covariances, neighbours, and the pairs of a variogram.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..aliases import Geometry
from .barriers.paths import PART_SEPARATION, Paths
from .polygons import contains, merged, rim_points

# The rims are followed in steps of this share of the margin. Shorter ones would take more memory.
_RIM_STEP = 0.2
# A piece under this share of a polygon changes no mean.
_SLIVER = 1e-6


class Strata:
    """Named polygons in a frame. The ground outside them all is one more stratum, the last.

    A place up to `margin` outside a polygon still belongs to the nearest. Where polygons overlap,
    the first one has the ground.
    """

    def __init__(self, polygons: Mapping[str, Geometry], margin: float) -> None:
        self.names = tuple(polygons)
        self.polygons = tuple(polygons.values())
        self.margin = margin
        self._boxes = np.array([polygon.bounds for polygon in self.polygons])

    @property
    def outside(self) -> int:
        """The number of the ground outside the polygons."""
        return len(self.polygons)

    @property
    def corners(self) -> np.ndarray:
        """The corners of the polygons' boxes, (n, 2)."""
        return self._boxes.reshape(-1, 2)

    def at(self, xy: np.ndarray) -> np.ndarray:
        """The number of the stratum at each of the (n, 2) places."""
        numbers = np.full(len(xy), self.outside)
        is_located = np.isfinite(xy).all(axis=1)
        if not is_located.any():
            return numbers
        x, y = xy.T
        low = xy[is_located].min(axis=0)
        high = xy[is_located].max(axis=0)
        for number in self._boxes_meeting(low, high):
            left, bottom, right, top = self._boxes[number]
            in_box = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
            rows = np.flatnonzero(in_box & (numbers == self.outside))
            numbers[rows[contains(self.polygons[number], xy[rows])]] = number

        rows = np.flatnonzero(is_located & (numbers == self.outside))
        if len(rows) and self.margin:
            tree, number_of_point = self._rims
            _, nearest = tree.query(xy[rows], distance_upper_bound=self.margin)
            # The tree marks a place with no rim in reach by a point past the last.
            numbers[rows] = np.r_[number_of_point, self.outside][nearest]
        return numbers

    def pieces_of(self, polygon: Geometry) -> list[Geometry]:
        """A polygon cut along the strata's borders. Slivers from rounding are dropped."""
        pieces = []
        rest = polygon
        for number in self._boxes_meeting(*np.reshape(polygon.bounds, (2, 2))):
            if rest.area:
                pieces.append(merged([rest.intersection(self.polygons[number])]))
                rest = merged([rest.difference(self.polygons[number])])
        return [piece for piece in (*pieces, rest) if piece.area > _SLIVER * polygon.area]

    def _boxes_meeting(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The numbers of the polygons whose boxes meet the one with these corners."""
        return np.flatnonzero(
            ((self._boxes[:, :2] <= high) & (low <= self._boxes[:, 2:])).all(axis=1)
        )

    @cached_property
    def _rims(self) -> tuple[cKDTree, np.ndarray]:
        """Points along every polygon's rim, and the number of each one's polygon."""
        rims = [rim_points(polygon, _RIM_STEP * self.margin) for polygon in self.polygons]
        numbers = np.repeat(np.arange(len(rims)), [len(rim) for rim in rims])
        return cKDTree(np.vstack(rims)), numbers


class StratifiedPaths:
    """What `Paths` offers, for strata: straight distances within each, or those of some paths."""

    def __init__(self, strata: Strata, paths: Paths | None) -> None:
        self._strata = strata
        self._paths = paths
        if paths is None:
            self.origin = complex(*strata.corners.mean(axis=0))
            self.part_separation = PART_SEPARATION * math.hypot(*np.ptp(strata.corners, axis=0))
        else:
            self.origin = paths.origin
            self.part_separation = paths.part_separation
        self.is_straight = paths is None or paths.is_straight

    def unfolded(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, ...]:
        """The coordinates within a stratum, and then the one that sets the strata apart."""
        if self._paths is None:
            within: tuple[np.ndarray, ...] = (x - self.origin.real, y - self.origin.imag)
        else:
            within = self._paths.unfolded(x, y)
        numbers = self._strata.at(np.column_stack([np.ravel(x), np.ravel(y)]))
        return (*within, self.part_separation * numbers.reshape(np.shape(x)))

    def stratum_of(self, unfolded: tuple[np.ndarray, ...]) -> np.ndarray:
        """The number of each place's stratum, from its unfolded coordinates."""
        return np.rint(unfolded[-1] / self.part_separation).astype(int)

    def part_of(self, unfolded: tuple[np.ndarray, ...]) -> np.ndarray:
        """A number that places share if they are in one stratum, and a path joins them."""
        stratum = self.stratum_of(unfolded)
        if self._paths is None or self._paths.part_count == 1:
            return stratum
        return stratum * self._paths.part_count + self._paths.part_of(unfolded[:-1])
