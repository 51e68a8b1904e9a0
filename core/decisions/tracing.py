"""From a raster of classes to polygons that fit together: each border is drawn once, for both."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..geometry.grid import Grid
from ..geometry.polygons import contains, merged, parts_of
from ..messages import PepitaError, require
from ..progress import Progress, advance

_MOST_SIDES = 400_000
# In cells: how far a smoothed border may stray, so that a machine gets few points.
_TOLERANCE = 0.1


def borders(classes: np.ndarray, grid: Grid, smoothing: float = 0.0) -> list[Any]:
    """The lines between unlike cells, from junction to junction. `smoothing` is in cells."""
    shapes, padded = require("shapely.geometry"), np.pad(classes, 1)
    down, across = (
        np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1]),
        np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1]),
    )
    if len(down) + len(across) > _MOST_SIDES:
        raise PepitaError(
            "The classes are too broken up to fit to a boundary. Give a width or a smallest area."
        )
    starts = np.vstack([down, across])[:, ::-1]
    ends = starts + np.repeat([[0, 1], [1, 0]], [len(down), len(across)], axis=0)
    joined = require("shapely.ops").linemerge(
        shapes.MultiLineString(np.stack([starts, ends], 1).tolist())
    )
    lines = []
    for line in getattr(joined, "geoms", [joined]):
        if smoothing:
            line = shapes.LineString(_smoothed(np.array(line.coords), smoothing))
        points = np.array(line.simplify(_TOLERANCE * bool(smoothing)).coords)
        lines.append(
            shapes.LineString(points * (grid.cell_width, -grid.cell_height) + (grid.left, grid.top))
        )
    return lines


def _smoothed(points: np.ndarray, sigma: float) -> np.ndarray:
    """Its ends stay where they are, since other borders meet there."""
    reach = min(int(4 * sigma), len(points) - 1)
    closed = (points[0] == points[-1]).all()
    if closed:
        wider = np.pad(points[:-1], ((reach, reach + 1), (0, 0)), "wrap")
    else:
        wider = np.pad(points, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
    smooth = gaussian_filter1d(wider, min(sigma, len(points) / 12), axis=0)[
        reach : reach + len(points)
    ]
    smooth[[0, -1]] = smooth[0] if closed else points[[0, -1]]
    return smooth


def faces_of(lines: list[Any], progress: Progress = None) -> tuple[list[Any], np.ndarray]:
    """The pieces that these lines cut the plane into, and a point inside each."""
    operations = require("shapely.ops")
    noded = operations.unary_union(lines)
    advance(progress, 0.5)
    faces = [face for face in operations.polygonize(noded) if face.area > 0]
    return faces, np.reshape([face.representative_point().coords[0] for face in faces], (-1, 2))


def classes_at(classes: np.ndarray, grid: Grid, xy: np.ndarray) -> np.ndarray:
    """0 outside the grid."""
    cells = np.floor((xy - (grid.left, grid.top)) / (grid.cell_width, -grid.cell_height)).astype(
        int
    )
    inside = ((cells >= 0) & (cells < classes.shape[::-1])).all(axis=1)
    return np.where(inside, classes[tuple(np.where(inside, cells.T[::-1], 0))], 0)


def outline_of(known: np.ndarray, grid: Grid, smoothing: float = 0.0) -> Any:
    """The true cells, as one geometry."""
    faces, inside = faces_of(borders(known, grid, smoothing))
    return merged(face for face, own in zip(faces, classes_at(known, grid, inside)) if own)


def cut_up(
    field: Any, classes: np.ndarray, grid: Grid, smoothing: float, progress: Progress = None
) -> tuple[list[Any], np.ndarray]:
    """The field in pieces, and each one's class. The classes must reach beyond it on all sides."""
    rings = [ring for part in parts_of(field) for ring in (part.exterior, *part.interiors)]
    lines = [require("shapely.geometry").LineString(ring.coords) for ring in rings]
    faces, inside = faces_of([*borders(classes, grid, smoothing), *lines], progress)
    kept = contains(field, inside)
    return [face for face, own in zip(faces, kept) if own], classes_at(classes, grid, inside[kept])
