"""Plans as people order them: a regular grid, and so many samples in each zone."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..aliases import Geometry
from ..geometry.polygons import contains, rim_points
from ..messages import PepitaError, phrase
from ..progress import Progress, advance

# The order is that of the PATTERN parameter: append only.
PATTERNS = {"spread": phrase("Spread out"), "grid": phrase("Regular grid")}

# The grid is tried at these shifts in x and in y, in spacings. The time goes with their square.
_SHIFTS = np.arange(6) / 6
# Every trial tests all nodes over the area's box, so one with more than this is refused.
_MOST_NODES = 400_000
# Without a given spacing, this many are tried on either side of the usual one, up to this share
# away from it. Fewer would more often end with a grid that has to lose nodes.
_SPACING_TRIALS = 12
_LARGEST_SPACING_CHANGE = 0.4
# A node within this share of the spacing from the edge is on the fence. A larger share would
# leave narrow areas no good grid.
_FENCE_SHARE = 0.1
# Distances to the edge are measured to about this many points along it. More are finer, and slower.
_RIM_POINTS = 2000


class _GridCost(NamedTuple):
    """How bad a grid is. Costs compare as tuples do, so the second field only breaks ties."""

    faults: float
    """Nodes too many or too few, and half of those on the fence."""
    negative_clearance: float
    """Lowest for the grid that keeps farthest from the edge."""


def regular_grid(
    area: Geometry, count: int, spacing: float | None, progress: Progress = None
) -> np.ndarray:
    """A square grid, north up, that keeps as far from the edge as it can.

    With a `spacing`, it has about `count` places. Without, it has just that many.
    """
    if count == 1:
        return _middle(area)
    low, high = np.reshape(area.bounds, (2, 2))
    usual_spacing = math.sqrt(area.area / count)
    rim = cKDTree(rim_points(area, area.length / _RIM_POINTS))
    if np.prod((high - low) / (spacing or usual_spacing) + 2) > _MOST_NODES:
        raise PepitaError("The area is too thin or too scattered for a regular grid.")

    # The usual spacing first, and then ever farther above and below it.
    changes = np.geomspace(0.2 / count, _LARGEST_SPACING_CHANGE, _SPACING_TRIALS)
    factors = 1 + np.r_[0, np.outer(changes, (1, -1)).ravel()]
    trial_spacings = [spacing] if spacing else usual_spacing * factors

    best_cost = _GridCost(math.inf, 0.0)
    best_xy = np.empty((0, 2))
    for index, trial_spacing in enumerate(trial_spacings):
        for shift in itertools.product(_SHIFTS, repeat=2):
            advance(progress, index / len(factors))
            xy = _nodes_over_box(low, high, trial_spacing, shift)
            xy = xy[contains(area, xy)]
            count_error = abs(len(xy) - count)
            if not spacing and len(xy) < count:
                # A grid with too many can lose some, but none can be added.
                count_error += _MOST_NODES
            if not len(xy) or count_error > best_cost.faults:
                continue
            clearance = np.minimum(rim.query(xy)[0] / trial_spacing, 0.5)
            # Two samples on the fence are as bad as one too few.
            faults = count_error + (clearance < _FENCE_SHARE).sum() / 2
            cost = _GridCost(faults, -(clearance**0.5).mean())
            if cost < best_cost:
                best_cost = cost
                best_xy = xy
        if best_cost.faults == 0:
            break

    if not len(best_xy):
        return _middle(area)
    if spacing:
        return best_xy
    farthest_from_edge = np.argsort(-rim.query(best_xy)[0], kind="stable")[:count]
    return best_xy[np.sort(farthest_from_edge)]


def _nodes_over_box(
    low: np.ndarray, high: np.ndarray, spacing: float, shift: Sequence[float]
) -> np.ndarray:
    """A square grid over the box, with a node `shift` spacings from its middle."""
    reach_x, reach_y = np.ceil((high - low) / spacing / 2) + 1
    steps = np.mgrid[-reach_x:reach_x, -reach_y:reach_y].reshape(2, -1).T
    return (low + high) / 2 + spacing * (steps + shift)


def _middle(area: Geometry) -> np.ndarray:
    """The centroid as a (1, 2) array, or another point of the area if that lies outside it."""
    point = area.centroid if area.contains(area.centroid) else area.representative_point()
    return np.array(point.coords)


def apportioned(count: int, areas: Sequence[float]) -> list[int]:
    """Apportions `count` samples to the areas by largest remainders, with at least one each.

    >>> shared_out(10, [70, 29, 1])
    [6, 3, 1]
    """
    quotas = count * np.array(areas) / sum(areas)
    counts = np.maximum(np.floor(quotas), 1)
    # What the smallest areas got beyond their quotas comes from those that miss it least.
    while counts.sum() > max(count, len(areas)):
        share_of_quota_left = np.where(counts > 1, (counts - 1) / quotas, -1)
        counts[share_of_quota_left.argmax()] -= 1
    while counts.sum() < count:
        counts[(quotas - counts).argmax()] += 1
    return counts.astype(int).tolist()
