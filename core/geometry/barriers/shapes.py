"""The lines and polygons that barriers are given as: checking them, and moving them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ...aliases import Geometry
from ...messages import PepitaError
from ...packages import require
from ..crs import full_turn, towards
from ..frame import Frame
from ..polygons import MITRE_JOIN, merged, moved, parts_of
from .indexing import expand_counts
from .walls import lines_of

# Before it is projected, a side in degrees is cut into pieces of at most the samples' diagonal over
# this. With fewer, the pieces would stray from the curve that the side becomes.
_PIECES_ACROSS_SAMPLES = 50
# A very long shore gets longer pieces, so that it gains no more corners than this.
_MOST_PIECES = 1e5


def union_with_lines(polygons: list[Geometry], lines: list[np.ndarray]) -> Geometry:
    """One collection of the union of the polygons, and of the lines with these corners."""
    shapes = require("shapely.geometry")
    line_strings = [shapes.LineString(corners) for corners in lines]
    return shapes.GeometryCollection([*parts_of(merged(polygons)), *line_strings])


def with_corners_moved(geometry: Geometry, move: Callable[[np.ndarray], np.ndarray]) -> Geometry:
    """The geometry's polygons and lines, with `move` applied to their (n, 2) corners.

    Moving may pinch a polygon, which is then mended.
    """
    polygons = [moved(polygon, move) for polygon in parts_of(geometry)]
    mended = [polygon if polygon.is_valid else polygon.buffer(0) for polygon in polygons]
    return union_with_lines(mended, [move(line) for line in lines_of(geometry)])


def checked(
    name: str, geometries: Geometry | Sequence[Geometry] | None, lines: bool
) -> Geometry | None:
    """One valid geometry from the argument called `name`, which may be a list. None stays None.

    `lines` says whether the argument may have lines as well as polygons.
    """
    if geometries is None:
        return None
    members = list(geometries) if isinstance(geometries, (list, tuple)) else [geometries]
    for member in members:
        _check_member(name, member, needs_area=not lines)
    if not members or not all(parts_of(member) or lines_of(member) for member in members):
        raise PepitaError("'{name}' needs lines or polygons that are not empty.", name=name)
    return union_with_lines(members, _lines_of_all(members) if lines else [])


def _check_member(name: str, member: Geometry, needs_area: bool) -> None:
    if not hasattr(member, "geom_type"):
        raise PepitaError("'{name}' must be a shapely geometry, or a list of them.", name=name)
    if not member.is_valid:
        raise PepitaError(
            "'{name}' has an invalid geometry ({reason}). Repair it first.",
            name=name,
            reason=require("shapely.validation").explain_validity(member),
        )
    if needs_area and not parts_of(member):
        raise PepitaError("'{name}' needs polygons with an area.", name=name)


def _lines_of_all(geometries: list[Geometry]) -> list[np.ndarray]:
    return [line for geometry in geometries for line in lines_of(geometry)]


def in_frame(geometry: Geometry | None, frame: Frame, xy: np.ndarray) -> Geometry | None:
    """A geometry in the frame's CRS, brought into the frame. `xy` are the samples, in the frame.

    Only longitude and latitude need it: a projected CRS is its own frame.
    """
    if geometry is None or frame.centre is None:
        return geometry
    turn = full_turn(frame.crs)
    lon_lat = frame.restore(xy)
    bounds = (*lon_lat.min(axis=0), *lon_lat.max(axis=0))
    nearby = with_corners_moved(geometry, lambda corners: towards(corners, bounds, turn))

    # The far side of the Earth has no place on the frame's plane, so all beyond 45° is cut off.
    window = require("shapely.geometry").box(*bounds).buffer(turn / 8, join_style=MITRE_JOIN)
    if not window.contains(nearby.envelope):
        clipped = [member.intersection(window) for member in nearby.geoms]
        nearby = union_with_lines(clipped, _lines_of_all(clipped))

    diagonal = np.hypot(*np.ptp(lon_lat, axis=0))
    longest = max(diagonal / _PIECES_ACROSS_SAMPLES, nearby.length / _MOST_PIECES)
    return with_corners_moved(nearby, lambda corners: frame.project(_densified(corners, longest)))


def _densified(corners: np.ndarray, longest: float) -> np.ndarray:
    """The line with no side above `longest`. A straight side in degrees is a curve on the plane."""
    vectors = np.diff(corners, axis=0)
    pieces = np.ceil(np.hypot(*vectors.T) / longest).astype(int)
    side, rank = expand_counts(pieces)
    piece_starts = corners[side] + vectors[side] * (rank / pieces[side])[:, None]
    return np.vstack([piece_starts, corners[-1]])
