"""Polygons through shapely 1.8 or 2, which is imported only when one is used."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Callable

import numpy as np

from ..messages import require


def from_wkb(wkb: bytes) -> Any:
    return require("shapely.wkb").loads(wkb)


def parts_of(geometry: Any) -> list[Any]:
    """The polygons with an area in a geometry of any kind."""
    if hasattr(geometry, "geoms"):
        return [part for member in geometry.geoms for part in parts_of(member)]
    return [geometry] if geometry.geom_type == "Polygon" and geometry.area > 0 else []


def merged(geometries: Iterable[Any]) -> Any:
    return require("shapely.ops").unary_union([p for g in geometries for p in parts_of(g)])


def moved(geometry: Any, move: Callable[[np.ndarray], np.ndarray]) -> Any:
    """Its polygons, with `move` applied to the (n, 2) coordinates of each ring."""
    shapes = require("shapely.geometry")

    def ring(own: Any) -> np.ndarray:
        return move(np.array(own.coords)[:, :2])

    parts = [
        shapes.Polygon(ring(p.exterior), list(map(ring, p.interiors))) for p in parts_of(geometry)
    ]
    return parts[0] if len(parts) == 1 else shapes.MultiPolygon(parts)


def contains(polygon: Any, xy: np.ndarray) -> np.ndarray:
    shapely = require("shapely")
    if hasattr(shapely, "contains_xy"):
        shapely.prepare(polygon)
        return shapely.contains_xy(polygon, xy[:, 0], xy[:, 1])
    return require("shapely.vectorized").contains(polygon, xy[:, 0], xy[:, 1])


def rim_points(polygon: Any, step: float) -> np.ndarray:
    """Along every ring, about so far apart, but no more than a million."""
    step, found = max(step, polygon.length / 1e6), []
    for part in parts_of(polygon):
        for ring in (part.exterior, *part.interiors):
            corners = np.array(ring.coords)[:, :2]
            along = np.r_[0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T))]
            at = np.r_[along, np.arange(0, along[-1], step)]
            found.append(np.column_stack([np.interp(at, along, axis) for axis in corners.T]))
    return np.vstack(found)
