"""The area that was sampled: a concave outline, a little beyond the outermost samples.

It is the samples' triangles, less those much longer than the usual one, with a margin around. That
one measure serves a soil grid, a few stations and a harvester's passes alike.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from ..aliases import Geometry
from ..geometry.polygons import MITRE_JOIN, rim_points
from ..messages import PepitaError
from ..packages import require
from .samples import Samples

# A gap is wide when it is this many times the usual triangle's longest side. Among a million
# scattered samples, chance alone leaves none so wide.
_WIDE_GAP = 3.0
# The margin, as a share of that usual length: about half the spacing of a grid, or half a swath.
_MARGIN = 0.4
# Among a few samples the triangles are huge, so the margin is at most this share of the diameter.
_WIDEST_MARGIN = 1 / 8
# At most this share of the samples may be left as islands. With less, a few outlying samples would
# make every gap count as ordinary.
_STRANDED_SHARE = 0.02
# More samples are thinned before they are triangulated. That saves time, and widens the margin.
_MOST_POINTS = 40_000
# Each side of the outline is stood for by so many points. With fewer, the margin is scalloped.
_POINTS_PER_SIDE = 33


class SampledArea:
    """The ground that the samples cover, in their frame.

    Samples on one line have no triangles. The segments between them are used in their place.
    """

    def __init__(self, samples: Samples) -> None:
        self._origin = samples.xy.mean(axis=0)
        points, thinning_error = _thinned(samples.xy - self._origin)
        self._triangles = None if samples.collinear or len(points) < 3 else Delaunay(points)
        if self._triangles is None:
            order = np.argsort(points @ (samples.outline[1] - samples.outline[0]))
            corners = np.column_stack([order[:-1], order[1:]])
        else:
            corners = self._triangles.simplices
        side_vectors = points[corners] - points[np.roll(corners, 1, axis=1)]
        longest_sides = np.linalg.norm(side_vectors, axis=2).max(axis=1)
        usual_length = _usual_length(corners, side_vectors, longest_sides)
        self._is_kept = longest_sides <= _WIDE_GAP * usual_length
        margin = min(_MARGIN * usual_length, _WIDEST_MARGIN * samples.diameter)
        self.margin = margin + thinning_error
        """How far the area reaches beyond the triangles that are kept, and around any sample."""

        starts, ends = points[_outer_sides(corners[self._is_kept])].swapaxes(0, 1)
        fractions = np.linspace(0, 1, _POINTS_PER_SIDE)[:, None, None]
        rim = (starts + fractions * (ends - starts)).reshape(-1, 2)
        self._margin_tree = cKDTree(np.vstack([points, rim]))
        self.rim = rim + self._origin
        """Points all along the outline through the outermost samples, without the margin."""

    def contains(self, xy: np.ndarray) -> np.ndarray:
        """Whether each place lies in a triangle that is kept, or within the margin."""
        centred = xy - self._origin
        inside = np.zeros(len(xy), bool)
        if self._triangles is not None:
            triangle = self._triangles.find_simplex(centred)
            inside = (triangle >= 0) & self._is_kept[triangle]
        distances, _ = self._margin_tree.query(centred[~inside], distance_upper_bound=self.margin)
        inside[~inside] = np.isfinite(distances)
        return inside

    @property
    def extremes(self) -> np.ndarray:
        """Points whose bounds are the area's, in any CRS: circles around the hull's corners."""
        angles = np.arange(16) * np.pi / 8
        circle = self.margin * np.column_stack([np.sin(angles), np.cos(angles)])
        if self._triangles is None:
            centres = self._margin_tree.data
        else:
            centres = self._triangles.points[self._triangles.convex_hull.ravel()]
        return (centres[:, None] + circle).reshape(-1, 2) + self._origin


def _usual_length(
    corners: np.ndarray, side_vectors: np.ndarray, longest_sides: np.ndarray
) -> float:
    """The longest side of a triangle that spans the ordinary space between samples.

    It is the largest of three estimates, each of which can be too small by itself.
    """
    by_count = np.quantile(longest_sides, 0.75)

    # Along a harvester's pass most triangles may be slivers, but they cover next to no ground. So
    # this is the length at which the shortest triangles cover a tenth of the area.
    order = np.argsort(longest_sides)
    first = side_vectors[:, 0]
    second = side_vectors[:, 1]
    doubled_areas = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
    covered = np.cumsum(doubled_areas[order])
    at_a_tenth = longest_sides[order[np.searchsorted(covered, 0.1 * covered[-1])]]
    # The few that bridge two distant fields may cover nearly all of it.
    by_area = min(at_a_tenth, np.quantile(longest_sides, 0.9))

    # A sparse survey around a few dense clusters must not fall apart. So nearly every sample must
    # keep its shortest triangle.
    shortest_at_point = np.full(corners.max() + 1, np.inf)
    np.minimum.at(shortest_at_point, corners, longest_sides[:, None])
    is_corner = np.isfinite(shortest_at_point)
    by_samples = np.quantile(shortest_at_point[is_corner], 1 - _STRANDED_SHARE) / 2
    return float(max(by_count, by_area, by_samples))


def _thinned(xy: np.ndarray) -> tuple[np.ndarray, float]:
    """At most one point in each small square, and how far a sample may then be from one."""
    points = xy[_first_distinct_rows(xy)]
    square_size = 0.0
    while len(points) > _MOST_POINTS:
        square_size = 1.5 * square_size if square_size else float(np.ptp(xy, axis=0).max()) / 2000
        points = points[_first_distinct_rows(np.floor(points / square_size))]
    return points, 2 * square_size


def _first_distinct_rows(xy: np.ndarray) -> np.ndarray:
    return np.unique(xy @ (1, 1j), return_index=True)[1]


def _outer_sides(corners: np.ndarray) -> np.ndarray:
    """The ends of the sides that belong to only one of these triangles. Segments are all outer."""
    if corners.shape[1] == 2:
        return corners
    sides = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2)
    distinct_sides, counts = np.unique(np.sort(sides, axis=1), axis=0, return_counts=True)
    return distinct_sides[counts == 1]


def hull_of(samples: Samples) -> Geometry:
    """The samples' convex hull in the frame, widened a little so that it holds those on its rim."""
    if samples.collinear:
        raise PepitaError(
            "The samples lie on one line, so they have no hull. Turn that option off."
        )
    hull = require("shapely.geometry").Polygon(samples.outline)
    return hull.buffer(1e-9 * samples.diameter, join_style=MITRE_JOIN)


def enclosed(samples: Samples) -> bool:
    """Whether a shore holds the samples closely enough to be their map's outline."""
    return samples.frame.barriers is not None and samples.frame.barriers.encloses


def extremes_of(samples: Samples, sampled: SampledArea | None) -> np.ndarray:
    """Places that a map of the samples must reach."""
    barriers = samples.frame.barriers
    if barriers is not None and barriers.encloses and barriers.within is not None:
        return rim_points(barriers.within.convex_hull, barriers.step)
    return samples.xy if sampled is None else sampled.extremes
