"""Reads a shore or barriers.

Unlike a mask, one that is invalid is not repaired: a guess at its shape could open or close a way.
"""

from __future__ import annotations

import numpy as np

from ....core.aliases import Geometry
from ....core.geometry.barriers.shapes import lines_of, union_with_lines, with_corners_moved
from ....core.geometry.crs import ring_mover
from ....core.geometry.polygons import parts_of
from ....core.messages import PepitaError, first_few
from .shapes import close_rings, flat_geometry, moves_points, to_shapely
from .sources import Source


def read_barriers(source: Source, crs: str, lines: bool) -> Geometry:
    """All the layer's polygons, and with `lines` its lines too, as one geometry in this CRS."""
    move = ring_mover(source.crs, crs)
    reprojects = moves_points(move)

    def move_or_refuse(xy: np.ndarray) -> np.ndarray:
        moved = move(xy)
        if not np.isfinite(moved).all():
            raise PepitaError(
                "The layer '{name}' cannot be brought into the samples' CRS. Check that its own "
                "CRS is the right one.",
                name=source.name,
            )
        return moved

    shapes = []
    invalid_ids = []
    empty_ids = []
    for feature in source.features(columns=[]):
        geometry = flat_geometry(source, feature)
        if geometry.isEmpty():
            empty_ids.append(feature.id())
            continue
        had_open_ring = close_rings(geometry)
        if had_open_ring or not geometry.isGeosValid():
            invalid_ids.append(feature.id())
            continue
        shape = to_shapely(geometry, densify=reprojects)
        if parts_of(shape) or (lines and lines_of(shape)):
            shapes.append(with_corners_moved(shape, move_or_refuse) if reprojects else shape)
        else:
            empty_ids.append(feature.id())
    _check_features(source.name, invalid_ids, empty_ids, has_shapes=bool(shapes), lines=lines)
    barrier_lines = []
    if lines:
        barrier_lines = [line for shape in shapes for line in lines_of(shape)]
    return union_with_lines(shapes, barrier_lines)


def _check_features(
    name: str, invalid_ids: list[int], empty_ids: list[int], has_shapes: bool, lines: bool
) -> None:
    """Refuses a layer that has invalid or empty features, or nothing usable at all."""
    if invalid_ids:
        raise PepitaError(
            "The layer '{name}' has invalid geometries (features {ids}), so it is not clear where "
            "a path may go. Repair them with Fix geometries.",
            name=name,
            ids=first_few(invalid_ids),
        )
    if not has_shapes and not lines:
        raise PepitaError(
            "The layer '{name}' has no polygon with an area. If it is a line around the area, "
            "convert it with Lines to polygons.",
            name=name,
        )
    if not has_shapes:
        raise PepitaError("The layer '{name}' is empty: it has no line or polygon.", name=name)
    if empty_ids:
        raise PepitaError(
            "The layer '{name}' has empty geometries (features {ids}). Draw them, or take them out "
            "with Remove null geometries.",
            name=name,
            ids=first_few(empty_ids),
        )
