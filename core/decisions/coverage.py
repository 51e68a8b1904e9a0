"""Places that cover an area evenly, close pairs among them, and a short walk through them all."""

from __future__ import annotations

import math
from functools import reduce

import numpy as np
from scipy.spatial import cKDTree

from ..aliases import Geometry
from ..geometry.frame import Frame
from ..geometry.grid import Grid
from ..geometry.polygons import contains, parts_of
from ..geometry.sites import Sites
from ..progress import Progress, advance

# A long strip that lies aslant fills little of its box. This limit on the lattice over the box
# saves memory, and leaves such a strip fewer points than were asked for.
_MOST_LATTICE_POINTS = 4e6
# k-means stops here even if its centres still move. More steps would even them a little further.
_MOST_KMEANS_STEPS = 80
# A centre takes the first free one of this many nearest points, so that no two share a point.
_SNAPPING_CHOICES = 30
# Close pairs lie between these shares of the usual spacing apart. The nugget is what the variogram
# leaves at such distances: farther ones would add part of the structure to it.
_CLOSEST_SHARE = 0.05
_FARTHEST_SHARE = 0.2
# A partner gets this many random directions before its distance is halved, to fit a narrow part,
# and this many in all. Halving sooner would give needlessly close pairs.
_ATTEMPTS_AT_ONE_DISTANCE = 20
_MOST_ATTEMPTS = 400


def lattice(area: Geometry, count: int, rng: np.random.Generator) -> np.ndarray:
    """About `count` points on a randomly shifted square lattice, and one at least in each part."""
    wanted_spacing = math.sqrt(area.area / count)
    points = []
    for polygon in parts_of(area):
        left, bottom, right, top = polygon.bounds
        finest_spacing = math.sqrt((right - left) * (top - bottom) / _MOST_LATTICE_POINTS)
        spacing = max(wanted_spacing, finest_spacing)
        shifted_left = left - spacing * rng.random()
        shifted_top = top + spacing * rng.random()
        xy = Grid.covering((shifted_left, bottom, right, shifted_top), spacing).centres()
        inside = xy[contains(polygon, xy)]
        points.append(inside if len(inside) else np.array(polygon.representative_point().coords))
    return np.vstack(points)


def covering(
    points: np.ndarray,
    count: int,
    fixed: np.ndarray,
    rng: np.random.Generator,
    progress: Progress = None,
) -> np.ndarray:
    """The rows of `count` of the points, which with the `fixed` places lie nearest to them all.

    This is spatial coverage sampling: k-means, started from the places farthest from any other,
    in any number of dimensions.
    """
    to_fixed = cKDTree(fixed).query(points)[0] if len(fixed) else np.full(len(points), np.inf)
    start_rows: list[int] = []
    to_nearest = to_fixed
    for _ in range(count):
        advance(progress, 0)
        has_places = bool(start_rows) or len(fixed) > 0
        row = int(to_nearest.argmax() if has_places else rng.integers(len(points)))
        start_rows.append(row)
        to_nearest = np.minimum(to_nearest, _lengths(points - points[row]))
    centres = _kmeans_centres(points, points[start_rows], to_fixed, progress)

    # A centre may lie in a hole, or between two parts, so each moves to a point of its own.
    ranks = list(range(1, min(len(points), _SNAPPING_CHOICES) + 1))
    taken: dict[int, None] = {}  # A set that keeps its order.
    for nearest_rows in cKDTree(points).query(centres, ranks)[1].tolist():
        free_row = next(row for row in (*nearest_rows, *start_rows) if row not in taken)
        taken[free_row] = None
    return np.array(list(taken))


def _kmeans_centres(
    points: np.ndarray, centres: np.ndarray, to_fixed: np.ndarray, progress: Progress
) -> np.ndarray:
    """Lloyd's algorithm from these centres. A point nearer to a fixed place pulls on none."""
    count = len(centres)
    for iteration in range(_MOST_KMEANS_STEPS):
        advance(progress, iteration / _MOST_KMEANS_STEPS)
        to_centre, cluster = cKDTree(centres).query(points)
        pulls = to_centre <= to_fixed
        sizes = np.bincount(cluster[pulls], minlength=count)[:, None]
        sums = np.column_stack(
            [np.bincount(cluster[pulls], axis, count) for axis in points[pulls].T]
        )
        previous = centres
        centres = np.where(sizes > 0, sums / np.maximum(sizes, 1), previous)
        if np.array_equal(previous, centres):
            break
    return centres


def close_partners(
    area: Geometry,
    xy: np.ndarray,
    count: int,
    spacing: float,
    rng: np.random.Generator,
    frame: Frame,
) -> np.ndarray:
    """A point inside the area beside each of `count` of the places `xy`, from all over the area."""
    nowhere = xy[:0]
    parents = xy[covering(unfolded(xy, frame), count, nowhere, rng)] if count else nowhere
    separations = spacing * rng.permutation(np.geomspace(_CLOSEST_SHARE, _FARTHEST_SHARE, count))
    partners = parents.copy()
    pending = np.arange(count)
    for attempt in range(_MOST_ATTEMPTS):
        if not len(pending):
            break
        azimuths = rng.uniform(0, 2 * np.pi, len(pending))
        directions = np.column_stack([np.sin(azimuths), np.cos(azimuths)])
        reach = separations[pending, None] * 0.5 ** (attempt // _ATTEMPTS_AT_ONE_DISTANCE)
        partners[pending] = parents[pending] + reach * directions
        # The way to a point across a barrier is longer than the step that was taken.
        ways = _lengths(unfolded(partners[pending], frame) - unfolded(parents[pending], frame))
        across_a_barrier = ways > 2 * reach[:, 0]
        pending = pending[~contains(area, partners[pending]) | across_a_barrier]
    return partners


def walking_order(xy: np.ndarray, frame: Frame, progress: Progress = None) -> np.ndarray:
    """The rows in the order of a short walk: nearest neighbours from the north-west, then 2-opt."""
    places = unfolded(xy, frame)
    order: list[int] = []
    # The place with the lowest cost comes next. The first is the one with the lowest x - y.
    cost = xy[:, 0] - xy[:, 1]
    for _ in places:
        row = int(cost.argmin())
        order.append(row)
        visited = np.isinf(cost)
        cost = np.where(visited, np.inf, _lengths(places - places[row]))
        cost[row] = np.inf
    return _without_detours(np.array(order, int), places, progress)


def _without_detours(order: np.ndarray, places: np.ndarray, progress: Progress) -> np.ndarray:
    """2-opt: reverses stretches of the walk, in place, for as long as that shortens it.

    Reversing b...c in the walk a, b...c, d gains |ab| + |cd| - |ac| - |bd|. The walk's end is
    free, so the last c has no d.
    """
    improved = True
    while improved:
        improved = False
        path = places[order]
        for position in range(len(order) - 2):
            advance(progress, 0)
            a = path[position]
            b = path[position + 1]
            c = path[position + 2 :]
            d = path[position + 3 :]
            ab = _lengths(a - b)
            gain = ab - _lengths(a - c)
            gain[:-1] += _lengths(c[:-1] - d) - _lengths(b - d)
            # A gain that is only rounding would keep the loop going for ever.
            rounding = 1e-9 * ab + 1e-12 * np.abs(a).max() + 1e-12
            if gain.max() > rounding:
                stretch = slice(position + 1, position + 3 + int(gain.argmax()))
                order[stretch] = order[stretch][::-1].copy()
                path[stretch] = path[stretch][::-1].copy()
                improved = True
    return order


def walk_length(xy: np.ndarray, frame: Frame) -> float:
    """The length of the walk through these places in their order, round any barriers.

    Between parts that no path joins, it goes straight.
    """
    steps = _lengths(np.diff(unfolded(xy, frame), axis=0))
    if frame.paths is not None:
        joined = steps < frame.paths.part_separation / 2
        steps = np.where(joined, steps, _lengths(np.diff(xy, axis=0)))
    return float(steps.sum())


def unfolded(xy: np.ndarray, frame: Frame, metric: np.ndarray | None = None) -> np.ndarray:
    """Points whose straight distances are those of the way round the frame's barriers."""
    return Sites.at(xy).with_paths(frame.paths).places(metric)


def _lengths(vectors: np.ndarray) -> np.ndarray:
    """The Euclidean norm over the last axis, in any number of dimensions."""
    return reduce(np.hypot, np.moveaxis(vectors, -1, 0))
