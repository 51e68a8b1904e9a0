"""From a raster of classes to polygons that fit together: each border is drawn once, for both."""

from __future__ import annotations

from itertools import compress

import numpy as np

from ..aliases import Geometry
from ..geometry.grid import Grid
from ..geometry.polygons import contains, merged, parts_of
from ..messages import PepitaError
from ..packages import require
from ..progress import Progress, advance

# Borders of more cell sides than this are refused. Shapely joins them in one call that cannot be
# cancelled.
_MOST_SIDES = 400_000
# In cells: how far a smoothed border may stray. More gives a machine fewer points, and corners.
_SIMPLIFYING_TOLERANCE = 0.1
# A border is smoothed over at most its points over this number, or a small ring would shrink away.
_SMOOTHING_DIVISOR = 12


def classes_at(classes: np.ndarray, grid: Grid, xy: np.ndarray) -> np.ndarray:
    """The class of the cell that holds each place, or 0 outside the grid."""
    in_cells = (xy - (grid.left, grid.top)) / (grid.cell_width, -grid.cell_height)
    columns, rows = np.floor(in_cells).astype(int).T
    row_count, column_count = classes.shape
    inside = (rows >= 0) & (rows < row_count) & (columns >= 0) & (columns < column_count)
    # Places outside look at the first cell, so that they can be indexed with the others.
    looked_up = classes[np.where(inside, rows, 0), np.where(inside, columns, 0)]
    return np.where(inside, looked_up, 0)


def outline_of(selected: np.ndarray, grid: Grid, smoothing: float = 0.0) -> Geometry:
    """The selected cells as one geometry. `smoothing` is in cells."""
    faces, inner_points = _faces(_borders(selected, grid, smoothing))
    return merged(compress(faces, classes_at(selected, grid, inner_points)))


def cut_by_classes(
    field: Geometry, classes: np.ndarray, grid: Grid, smoothing: float, progress: Progress = None
) -> tuple[list[Geometry], np.ndarray]:
    """The field in pieces, and each one's class. The classes must reach beyond it on all sides."""
    shapes = require("shapely.geometry")
    boundary = []
    for polygon in parts_of(field):
        for ring in (polygon.exterior, *polygon.interiors):
            boundary.append(shapes.LineString(ring.coords))
    faces, inner_points = _faces([*_borders(classes, grid, smoothing), *boundary], progress)
    in_field = contains(field, inner_points)
    return list(compress(faces, in_field)), classes_at(classes, grid, inner_points[in_field])


def _borders(classes: np.ndarray, grid: Grid, smoothing: float) -> list[Geometry]:
    """The lines between unlike cells, from junction to junction. `smoothing` is in cells."""
    shapes = require("shapely.geometry")
    joined = require("shapely.ops").linemerge(shapes.MultiLineString(_sides(classes).tolist()))
    tolerance = _SIMPLIFYING_TOLERANCE if smoothing else 0.0
    borders = []
    for line in getattr(joined, "geoms", [joined]):
        if smoothing:
            line = shapes.LineString(_smoothed(np.array(line.coords), smoothing))
        in_cells = np.array(line.simplify(tolerance).coords)
        xy = in_cells * (grid.cell_width, -grid.cell_height) + (grid.left, grid.top)
        borders.append(shapes.LineString(xy))
    return borders


def _sides(classes: np.ndarray) -> np.ndarray:
    """The sides between unlike cells, by the column and row of both ends: (sides, 2, 2)."""
    padded = np.pad(classes, 1)
    vertical = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1])
    horizontal = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1])
    if len(vertical) + len(horizontal) > _MOST_SIDES:
        raise PepitaError(
            "The classes are too broken up to fit to a boundary. Give a width or a smallest area."
        )
    starts = np.vstack([vertical, horizontal])[:, ::-1]
    ends = starts + np.repeat([[0, 1], [1, 0]], [len(vertical), len(horizontal)], axis=0)
    return np.stack([starts, ends], axis=1)


def _smoothed(points: np.ndarray, sigma: float) -> np.ndarray:
    """A line under a Gaussian filter. Its ends stay where they are, as other borders meet there."""
    reach = min(int(4 * sigma), len(points) - 1)
    closed = (points[0] == points[-1]).all()
    if closed:
        padded = np.pad(points[:-1], ((reach, reach + 1), (0, 0)), "wrap")
    else:
        padded = np.pad(points, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
    ndimage = require("scipy.ndimage")
    filtered = ndimage.gaussian_filter1d(
        padded, min(sigma, len(points) / _SMOOTHING_DIVISOR), axis=0
    )
    smooth = filtered[reach : reach + len(points)]
    smooth[[0, -1]] = smooth[0] if closed else points[[0, -1]]
    return smooth


def _faces(lines: list[Geometry], progress: Progress = None) -> tuple[list[Geometry], np.ndarray]:
    """The pieces that these lines cut the plane into, and a point inside each."""
    operations = require("shapely.ops")
    noded = operations.unary_union(lines)
    advance(progress, 0.5)
    faces = [face for face in operations.polygonize(noded) if face.area > 0]
    inner_points = [face.representative_point().coords[0] for face in faces]
    return faces, np.reshape(inner_points, (-1, 2))
