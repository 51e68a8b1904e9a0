"""Barriers that are lines, such as fences and faults."""

from __future__ import annotations

import numpy as np

from ...aliases import Geometry


def lines_of(geometry: Geometry) -> list[np.ndarray]:
    """The (n, 2) corners of the lines with a length, in a geometry of any kind."""
    if hasattr(geometry, "geoms"):
        return [line for member in geometry.geoms for line in lines_of(member)]
    is_line = geometry.geom_type.startswith("Line") and geometry.length > 0
    return [np.array(geometry.coords)[:, :2]] if is_line else []


def lengthened(line: np.ndarray, by: float) -> np.ndarray:
    """The line extended at both ends, so that one drawn to a shore or a line surely meets it."""
    is_new_corner = np.r_[True, np.diff(line, axis=0).any(axis=1)]
    corners = line[is_new_corner]
    outwards = corners[[0, -1]] - corners[[1, -2]]
    first, last = corners[[0, -1]] + by * outwards / np.hypot(*outwards.T)[:, None]
    return np.vstack([first, corners, last])
