"""Finds polygons that the samples say next to nothing about."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..aliases import Geometry
from ..geometry.polygons import contains
from .sampled_area import SampledArea
from .samples import Samples

# A polygon with no sample still counts as sampled if this share of it is in the sampled area.
# The margin of that area always covers a strip of the next field.
_LEAST_SAMPLED_SHARE = 0.5
# A polygon under this share of the area of all is a sliver or an islet, and not worth a warning.
_LEAST_AREA_SHARE = 0.005
# The share is judged on a lattice of so many points a side.
_LATTICE_SIDE = 20


def unsampled_polygons(samples: Samples, polygons: Sequence[Geometry]) -> list[int]:
    """The positions of the polygons, in the frame, that hold no sample and lie beyond them all."""
    least_area = _LEAST_AREA_SHARE * sum(polygon.area for polygon in polygons)
    empty = [
        position
        for position, polygon in enumerate(polygons)
        if polygon.area > least_area and not _holds_any(polygon, samples.xy)
    ]
    if not empty:
        return []
    sampled_area = SampledArea(samples)
    return [
        position
        for position in empty
        if sampled_area.contains(_points_in(polygons[position])).mean() < _LEAST_SAMPLED_SHARE
    ]


def _holds_any(polygon: Geometry, xy: np.ndarray) -> bool:
    low, high = np.reshape(polygon.bounds, (2, 2))
    in_box = xy[((low <= xy) & (xy <= high)).all(axis=1)]
    # A few are tried first, since most polygons hold many.
    return bool(contains(polygon, in_box[::100]).any() or contains(polygon, in_box).any())


def _points_in(polygon: Geometry) -> np.ndarray:
    """Evenly spread points of the polygon: at least one."""
    low, high = np.reshape(polygon.bounds, (2, 2))
    steps = (np.indices((_LATTICE_SIDE, _LATTICE_SIDE)).reshape(2, -1).T + 0.5) / _LATTICE_SIDE
    lattice = low + steps * (high - low)
    inner_point = np.array(polygon.representative_point().coords)[:, :2]
    return np.vstack([inner_point, lattice[contains(polygon, lattice)]])
