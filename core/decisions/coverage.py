"""Places that cover an area evenly, close pairs among them, and a short walk through them all."""

from __future__ import annotations

import math
from functools import reduce
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.frame import Frame
from ..geometry.grid import Grid
from ..geometry.polygons import contains, parts_of
from ..geometry.sites import Sites
from ..progress import Progress, advance

_MOST_STEPS = 80
# As shares of the usual spacing. The nugget is what the variogram leaves at such distances.
_CLOSEST, _FARTHEST = 0.05, 0.2


def lattice(area: Any, count: int, rng: np.random.Generator) -> np.ndarray:
    """About so many points spread over the polygon, with at least one in each of its parts."""
    cell, found = math.sqrt(area.area / count), []
    for part in parts_of(area):
        left, bottom, right, top = part.bounds
        # A long strip that lies aslant fills little of its box.
        own = max(cell, math.sqrt((right - left) * (top - bottom) / 4e6))
        xy = Grid.covering(
            (left - own * rng.random(), bottom, right, top + own * rng.random()), own
        ).centres()
        inside = xy[contains(part, xy)]
        found.append(inside if len(inside) else np.array(part.representative_point().coords))
    return np.vstack(found)


def covering(
    points: np.ndarray,
    count: int,
    fixed: np.ndarray,
    rng: np.random.Generator,
    progress: Progress = None,
) -> np.ndarray:
    """The rows of `count` of the points, which with the `fixed` places lie nearest to them all.

    It is k-means, started from the places farthest from any other, in any number of dimensions.
    """
    chosen = list[int]()
    nearest = to_fixed = (
        cKDTree(fixed).query(points)[0] if len(fixed) else np.full(len(points), np.inf)
    )
    for _ in range(count):
        advance(progress, 0)
        chosen.append(int(nearest.argmax() if chosen or len(fixed) else rng.integers(len(points))))
        nearest = np.minimum(nearest, _lengths(points - points[chosen[-1]]))
    centres = points[chosen]
    for turn in range(_MOST_STEPS):
        advance(progress, turn / _MOST_STEPS)
        apart, owner = cKDTree(centres).query(points)
        own = apart <= to_fixed
        sizes = np.bincount(owner[own], minlength=count)[:, None]
        sums = np.column_stack([np.bincount(owner[own], axis, count) for axis in points[own].T])
        before, centres = centres, np.where(sizes > 0, sums / np.maximum(sizes, 1), centres)
        if np.array_equal(before, centres):
            break
    # A centre may lie in a hole, or between two parts.
    taken: dict[int, None] = {}
    for rows in (
        cKDTree(points).query(centres, list(range(1, min(len(points), 30) + 1)))[1].tolist()
    ):
        taken[next(row for row in (*rows, *chosen) if row not in taken)] = None
    return np.array(list(taken))


def close_partners(
    area: Any,
    spread: np.ndarray,
    count: int,
    spacing: float,
    rng: np.random.Generator,
    frame: Frame,
) -> np.ndarray:
    """A point inside the area beside each of `count` of the places, from all over the area."""
    parents = (
        spread[covering(unfolded(spread, frame), count, spread[:0], rng)] if count else spread[:0]
    )
    lengths = spacing * rng.permutation(np.geomspace(_CLOSEST, _FARTHEST, count))
    partners, left = parents.copy(), np.arange(count)
    for attempt in range(400):
        turns = rng.uniform(0, 2 * np.pi, len(left))
        reach = lengths[left, None] * 0.5 ** (attempt // 20)
        partners[left] = parents[left] + reach * np.column_stack([np.sin(turns), np.cos(turns)])
        if len(left):
            # The way to a point across a barrier is longer than the step that was taken.
            ways = _lengths(unfolded(partners[left], frame) - unfolded(parents[left], frame))
            left = left[~contains(area, partners[left]) | (ways > 2 * reach[:, 0])]
        if not len(left):
            break
    return partners


def walking_order(xy: np.ndarray, frame: Frame, progress: Progress = None) -> np.ndarray:
    """From the north-west, to the nearest each time, and then with every detour turned round."""
    places, order = unfolded(xy, frame), list[int]()
    apart = xy[:, 0] - xy[:, 1]
    for _ in places:
        order.append(int(apart.argmin()))
        apart = np.where(np.isinf(apart), np.inf, _lengths(places - places[order[-1]]))
        apart[order[-1]] = np.inf
    walk, improved = np.array(order, int), True
    while improved:
        improved, path = False, places[walk]
        for first in range(len(walk) - 2):
            advance(progress, 0)
            # Turning round the part from first + 1 to each later place. The walk's end is free.
            later, after = path[first + 2 :], path[first + 3 :]
            step = _lengths(path[first] - path[first + 1])
            gain = step - _lengths(path[first] - later)
            gain[:-1] += _lengths(later[:-1] - after) - _lengths(path[first + 1] - after)
            if gain.max() > 1e-9 * step + 1e-12 * np.abs(path[first]).max() + 1e-12:
                part = slice(first + 1, first + 3 + int(gain.argmax()))
                walk[part] = walk[part][::-1].copy()
                path[part] = path[part][::-1].copy()
                improved = True
    return walk


def walk_length(xy: np.ndarray, frame: Frame) -> float:
    """Round any barriers. Between parts that no path joins, it is straight."""
    steps = _lengths(np.diff(unfolded(xy, frame), axis=0))
    if frame.paths is not None:
        steps = np.where(steps < frame.paths.apart / 2, steps, _lengths(np.diff(xy, axis=0)))
    return float(steps.sum())


def unfolded(xy: np.ndarray, frame: Frame, metric: np.ndarray | None = None) -> np.ndarray:
    """Points whose straight distances are those of the way round the frame's barriers."""
    return Sites.at(xy).with_paths(frame.paths).places(metric)


def _lengths(steps: np.ndarray) -> np.ndarray:
    return reduce(np.hypot, np.moveaxis(steps, -1, 0))
