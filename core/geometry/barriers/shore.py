"""The rim of the open ground, as short segments that have the ground on their left."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...aliases import Geometry
from ..polygons import parts_of
from .indexing import expand_counts, next_in_group

# A place's foot keeps this share of a segment's length from its ends. Right on a corner, the
# segment's left may be the next one's right.
_CORNER_CLEARANCE = 0.01


class Shore:
    """The rings of the open ground's polygons, cut into segments no longer than a mesh step.

    Places are complex numbers x + iy, in units of `step` from `origin`. The segments are sorted by
    ring, and follow one another round it.
    """

    def __init__(self, ground: Geometry, origin: complex, step: float) -> None:
        rings, polygon_of_ring = _rings_of(ground, origin, step)
        side_starts = np.concatenate([corners[:-1] for corners in rings])
        side_vectors = np.concatenate([np.diff(corners) for corners in rings])
        ring_of_side = np.arange(len(rings)).repeat([len(corners) - 1 for corners in rings])
        segments_per_side = np.ceil(np.abs(side_vectors)).astype(int)
        side, rank = expand_counts(segments_per_side)

        self.start = side_starts[side] + side_vectors[side] * (rank / segments_per_side[side])
        """Where each segment starts."""
        self.ring = ring_of_side[side]
        """The ring that each segment belongs to."""
        self.end = self.start[next_in_group(self.ring)]
        """Where each segment ends."""
        self.polygon_of_ring = polygon_of_ring
        """The polygon that each ring belongs to. A polygon's first ring is its outer one."""
        lengths = np.abs(self.end - self.start)
        self.chainage = lengths.cumsum() - lengths
        """The length of shore before each segment, counted through all the rings in turn."""
        self.ring_lengths = np.bincount(self.ring, lengths)

    @cached_property
    def _midpoint_tree(self) -> cKDTree:
        return cKDTree(as_xy((self.start + self.end) / 2), balanced_tree=False)

    def nearest(self, places: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The segments near each place, and the place's foot (its nearest point) on each.

        Both arrays are (places, count), with the nearest foot first.
        """
        ranks = np.arange(min(count, len(self.start))) + 1
        _, segments = self._midpoint_tree.query(as_xy(places), ranks)
        starts = self.start[segments]
        vectors = (self.end - self.start)[segments]
        fractions = ((places[:, None] - starts) / vectors).real
        feet = starts + vectors * np.clip(fractions, _CORNER_CLEARANCE, 1 - _CORNER_CLEARANCE)
        order = np.argsort(np.abs(feet - places[:, None]), axis=1, kind="stable")
        return np.take_along_axis(segments, order, axis=1), np.take_along_axis(feet, order, axis=1)

    def crosses(self, segments: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Whether each segment cuts the straight line from its `first` place to its `second`."""
        start = self.start[segments]
        end = self.end[segments]
        places_straddle = _is_on_left(start, end, first) != _is_on_left(start, end, second)
        ends_straddle = _is_on_left(first, second, start) != _is_on_left(first, second, end)
        return places_straddle & ends_straddle


def _rings_of(
    ground: Geometry, origin: complex, step: float
) -> tuple[list[np.ndarray], np.ndarray]:
    """The corners of each ring, with the ground on their left, and each ring's polygon."""
    rings = []
    polygon_of_ring = []
    for number, polygon in enumerate(parts_of(ground)):
        for position, ring in enumerate((polygon.exterior, *polygon.interiors)):
            corners = (np.array(ring.coords)[:, :2] @ (1, 1j) - origin) / step
            is_outer = position == 0
            rings.append(_oriented(corners, anticlockwise=is_outer))
            polygon_of_ring.append(number)
    return rings, np.array(polygon_of_ring)


def _oriented(ring: np.ndarray, anticlockwise: bool) -> np.ndarray:
    """The ring's corners, reversed if they run the wrong way round."""
    twice_signed_area = np.vdot(ring[:-1], ring[1:]).imag
    return ring if (twice_signed_area > 0) == anticlockwise else ring[::-1]


def _is_on_left(start: np.ndarray, end: np.ndarray, place: np.ndarray) -> np.ndarray:
    """Whether the place is left of the line from start to end, by the cross product's sign."""
    return ((end - start).conj() * (place - start)).imag > 0


def as_xy(places: np.ndarray) -> np.ndarray:
    """Complex places as real ones, with x and y along a new last axis."""
    return np.stack([places.real, places.imag], axis=-1)
