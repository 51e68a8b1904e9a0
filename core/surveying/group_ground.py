"""Which of a mask's polygons each group's map covers.

Groups may be places, such as fields, which each have their own ground. They may also be dates or
depths, which share it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..aliases import Geometry
from ..geometry.crs import full_turn, towards
from ..geometry.grid import Grid
from ..geometry.polygons import contains, merged
from ..samples.sampled_area import SampledArea
from ..samples.samples import Samples

# Fewer samples than this in a polygon may have strayed over its border. A higher limit would take
# a small field from its group.
_FEWEST_SAMPLES = 3
# They count as strays if another group has at least this many times as many there. With less, a
# date with one gauge missing would lose the polygon.
_STRAY_RATIO = 4
# A group has another's ground if its sampled area holds this share of the other's samples. With
# more, a depth that was sampled more sparsely would lose its corners.
_SAME_GROUND_SHARE = 0.5


class GroupGround(NamedTuple):
    """Where one group's map has values."""

    mask: Geometry
    sampled_area: SampledArea | None
    """Unless None, the map also keeps to this."""


def ground_of_groups(
    groups: Sequence[Samples], polygons: Sequence[Geometry], grid: Grid
) -> list[GroupGround]:
    """The ground of each group of one variable. The polygons are in the grid's CRS.

    A group gets the polygons that hold its samples, or that lie among them. It keeps to its sampled
    area if another group has other ground in one of those, or if it has no polygon at all.
    """
    crs = grid.crs
    places = [
        towards(group.frame.restore(group.xy, crs), grid.bounds, full_turn(crs)) for group in groups
    ]
    # held[g][p] has the places of group g that lie in polygon p.
    held = [[_places_in(polygon, xy) for polygon in polygons] for xy in places]
    counts = np.array([[len(xy) for xy in by_polygon] for by_polygon in held])
    are_strays = (counts < _FEWEST_SAMPLES) & (_STRAY_RATIO * counts <= counts.max(axis=0))
    holds = (counts > 0) & ~are_strays
    inner_points = np.array([polygon.representative_point().coords[0][:2] for polygon in polygons])

    grounds = []
    for index, group in enumerate(groups):
        area = SampledArea(group)
        is_kept = holds[index] | area.contains(group.frame.project(inner_points, crs))
        if not is_kept.any():
            grounds.append(GroupGround(merged(polygons), area))
            continue
        kept = np.flatnonzero(is_kept)
        covered_shares = [
            area.contains(group.frame.project(held[other][position], crs)).mean()
            for position in kept
            for other in np.flatnonzero(counts[:, position] >= _FEWEST_SAMPLES)
        ]
        has_it_all = min(covered_shares, default=1) >= _SAME_GROUND_SHARE
        mask = merged(polygons[position] for position in kept)
        grounds.append(GroupGround(mask, None if has_it_all else area))
    return grounds


def _places_in(polygon: Geometry, xy: np.ndarray) -> np.ndarray:
    lower_left, upper_right = np.reshape(polygon.bounds, (2, 2))
    in_box = xy[((lower_left <= xy) & (xy <= upper_right)).all(axis=1)]
    return in_box[contains(polygon, in_box)] if len(in_box) else in_box
