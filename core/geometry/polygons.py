"""Polygons through shapely 1.8 or 2, which is imported only when one is used."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Callable

import numpy as np

from ..aliases import Geometry
from ..packages import require

MITRE_JOIN = 2
"""The `join_style` with which shapely's `buffer` keeps corners sharp."""
# A very long rim gets a longer step, so that its points fit in memory.
_MOST_RIM_POINTS = 1e6


def from_wkb(wkb: bytes) -> Geometry:
    return require("shapely.wkb").loads(wkb)


def parts_of(geometry: Geometry) -> list[Geometry]:
    """The polygons with an area in a geometry of any kind."""
    if hasattr(geometry, "geoms"):
        return [polygon for member in geometry.geoms for polygon in parts_of(member)]
    return [geometry] if geometry.geom_type == "Polygon" and geometry.area > 0 else []


def merged(geometries: Iterable[Geometry]) -> Geometry:
    """The union of the geometries' polygons. Their lines and points are dropped."""
    operations = require("shapely.ops")
    polygons = [polygon for geometry in geometries for polygon in parts_of(geometry)]
    return operations.unary_union(polygons)


def moved(geometry: Geometry, move: Callable[[np.ndarray], np.ndarray]) -> Geometry:
    """The geometry's polygons, with `move` applied to the (n, 2) corners of each ring."""
    shapes = require("shapely.geometry")
    polygons = []
    for polygon in parts_of(geometry):
        outline = move(_corners_of(polygon.exterior))
        holes = [move(_corners_of(ring)) for ring in polygon.interiors]
        polygons.append(shapes.Polygon(outline, holes))
    return polygons[0] if len(polygons) == 1 else shapes.MultiPolygon(polygons)


def contains(polygon: Geometry, xy: np.ndarray) -> np.ndarray:
    """Whether each of the (n, 2) points lies inside the polygon."""
    shapely = require("shapely")
    if hasattr(shapely, "contains_xy"):
        shapely.prepare(polygon)
        return shapely.contains_xy(polygon, xy[:, 0], xy[:, 1])
    # Before shapely 2.
    return require("shapely.vectorized").contains(polygon, xy[:, 0], xy[:, 1])


def rows_inside(polygon: Geometry, xy: np.ndarray) -> np.ndarray:
    """The rows of the points inside the polygon. It is quick where most of them lie far away."""
    if polygon.is_empty:
        return np.empty(0, int)
    left, bottom, right, top = polygon.bounds
    in_box = np.flatnonzero(((xy >= (left, bottom)) & (xy <= (right, top))).all(axis=1))
    return in_box[contains(polygon, xy[in_box])] if len(in_box) else in_box


def rim_points(geometry: Geometry, step: float) -> np.ndarray:
    """The corners of every ring, and up to a million points about `step` apart along them."""
    step = max(step, geometry.length / _MOST_RIM_POINTS)
    points = []
    for polygon in parts_of(geometry):
        for ring in (polygon.exterior, *polygon.interiors):
            corners = _corners_of(ring)
            side_lengths = np.hypot(*np.diff(corners, axis=0).T)
            corner_distances = np.r_[0, np.cumsum(side_lengths)]
            distances = np.r_[corner_distances, np.arange(0, corner_distances[-1], step)]
            x = np.interp(distances, corner_distances, corners[:, 0])
            y = np.interp(distances, corner_distances, corners[:, 1])
            points.append(np.column_stack([x, y]))
    return np.vstack(points)


def _corners_of(ring: Geometry) -> np.ndarray:
    """The ring's x and y, without any heights."""
    return np.array(ring.coords)[:, :2]
