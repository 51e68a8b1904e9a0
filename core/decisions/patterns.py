"""Plans as people order them: a regular grid, and so many samples in each zone."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.polygons import contains, rim_points
from ..messages import PepitaError, phrase
from ..progress import Progress, advance

# The order is that of the PATTERN parameter: append only.
PATTERNS = {"spread": phrase("Spread out"), "grid": phrase("Regular grid")}
_SHIFTS, _MOST_NODES = np.arange(6) / 6, 400_000


def regular_grid(
    area: Any, count: int, spacing: float | None, progress: Progress = None
) -> np.ndarray:
    """A square grid, north up, that keeps as far from the edge as it can. With a `spacing`, it has
    about `count` places. Without, it has just that many."""
    if count == 1:
        return _middle(area)
    low, high = np.reshape(area.bounds, (2, 2))
    usual, rim = math.sqrt(area.area / count), cKDTree(rim_points(area, area.length / 2000))
    if np.prod((high - low) / (spacing or usual) + 2) > _MOST_NODES:
        raise PepitaError("The area is too thin or too scattered for a regular grid.")
    best: tuple[tuple[float, float], np.ndarray] = (math.inf, 0.0), np.empty((0, 2))
    factors = 1 + np.r_[0, np.outer(np.geomspace(0.2 / count, 0.4, 12), (1, -1)).ravel()]
    for turn, side in enumerate([spacing] if spacing else usual * factors):
        for shift in itertools.product(_SHIFTS, repeat=2):
            advance(progress, turn / len(factors))
            reach = np.ceil((high - low) / side / 2) + 1
            steps = np.mgrid[-reach[0] : reach[0], -reach[1] : reach[1]].reshape(2, -1).T
            xy = (low + high) / 2 + side * (steps + shift)
            xy = xy[contains(area, xy)]
            # Without a spacing, a grid with too many can lose some, but none can be added.
            miss = abs(len(xy) - count) + (0 if spacing or len(xy) >= count else _MOST_NODES)
            if len(xy) and miss <= best[0][0]:
                clear = np.minimum(rim.query(xy)[0] / side, 0.5)
                # Two samples on the fence are as bad as one too few.
                cost = miss + (clear < 0.1).sum() / 2
                best = min(best, ((cost, -(clear**0.5).mean()), xy), key=lambda own: own[0])
        if best[0][0] == 0:
            break
    if not len(xy := best[1]):
        return _middle(area)
    return xy if spacing else xy[np.sort(np.argsort(-rim.query(xy)[0], kind="stable")[:count])]


def _middle(area: Any) -> np.ndarray:
    inside = area.contains(area.centroid)
    return np.array((area.centroid if inside else area.representative_point()).coords)


def shared_out(count: int, areas: Sequence[float]) -> list[int]:
    """In proportion to the areas, with at least one each.

    >>> shared_out(10, [70, 29, 1])
    [6, 3, 1]
    """
    wanted = count * np.array(areas) / sum(areas)
    given = np.maximum(np.floor(wanted), 1)
    while given.sum() > max(count, len(areas)):
        given[np.where(given > 1, (given - 1) / wanted, -1).argmax()] -= 1
    while given.sum() < count:
        given[(wanted - given).argmax()] += 1
    return [int(own) for own in given]
