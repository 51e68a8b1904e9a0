"""Makes classes into a prescription that can be driven: wide enough, and over the whole field."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter

from ..checks import check_not_negative
from ..geometry.crs import ground_sides
from ..geometry.grid import Grid
from ..geometry.polygons import contains, merged, moved, parts_of
from ..messages import Caution, Message, PepitaError
from ..progress import Progress, stage, step
from .tracing import classes_at, cut_up, outline_of
from .widening import nearest_class, widened

# Cells across the implement, on the grid where the classes are redrawn; and the most of them.
_ACROSS, _MOST_REDRAWN, _MOST_FILLED = 6, 1_000_000, 40_000_000
# A border is smoothed afterwards, so the classes are made this much wider than asked. In a small
# field, corners take so much of the area that it may need the wider ones.
_SPARES = (1.1, 1.3, 1.6)
_FITTING, _TOTAL, _MUCH_FILLED = 0.96, 0.03, 0.25


@dataclass(frozen=True, eq=False)
class DrivableClasses:
    polygons: tuple[Any, ...]
    """One for each class, in the grid's CRS. It may be empty."""
    hectares: np.ndarray
    classes: np.ndarray
    """On the given grid, and 0 outside the field."""
    notes: tuple[Message, ...]


def within(mask: Any, grid: Grid) -> np.ndarray:
    """The cells whose centres are in the mask: all, if there is none."""
    inside = np.ones(grid.shape, bool)
    for rows, columns in grid.tiles(1024) if mask is not None else ():
        inside[rows, columns] = contains(mask, grid.centres(rows, columns)).reshape(
            inside[rows, columns].shape
        )
    return inside


def masked(values: np.ndarray, inside: np.ndarray) -> np.ndarray:
    if np.isfinite(values).any() and not np.isfinite(values[inside]).any():
        raise PepitaError(
            "The map has no value inside the field's boundary. Check the CRS of both."
        )
    return values if inside.all() else np.where(inside, values, np.nan)


def drawn(
    classes: np.ndarray,
    grid: Grid,
    ground: np.ndarray,
    count: int,
    rates: np.ndarray | None,
    width: float,
    mask: Any,
    mapped: np.ndarray,
    least: float,
    progress: Progress = None,
) -> DrivableClasses:
    """`width` is in metres, the `mask` in the grid's CRS, and the `least` patch in hectares.
    `ground` is each cell's hectares, and `mapped` where the map has values, beyond the mask too."""
    check_not_negative("width", width)
    (left, bottom, right, top), notes = grid.bounds, list[Message]()
    metres = ground_sides(np.array([left + right, bottom + top]) / 2, grid.crs)
    if mask is not None and not parts_of(mask):
        raise PepitaError("The area has no polygon.")
    cell = float(np.max(metres * (grid.cell_width, grid.cell_height)))
    bounds = _bounds_of(classes, grid) if mask is None else mask.bounds
    if width > (size := np.diff(np.reshape(bounds, (2, 2)), axis=0)[0] * metres).min():
        raise PepitaError(
            "The implement, at {width} m, is wider than the field, at {size} m. Give its width in "
            "metres.",
            width=width,
            size=float(size.min()),
        )
    side = max(max(width, cell) / _ACROSS, math.sqrt(size.prod() / _MOST_REDRAWN))
    work = _around(bounds, grid, side / metres if width else None)
    own = _resampled(classes, grid, work)
    # Half a cell of the map, which is what takes its stairs away.
    stairs = 0.6 * cell / side
    field = merged([mask]) if mask is not None else _smooth_outline(own > 0, work, stairs)
    inside = within(field, work)
    if mask is not None:
        notes += _filled_note(field, outline_of(mapped, grid), grid, ground)
    own = nearest_class(own, (work.cell_height * metres[1], work.cell_width * metres[0]))
    shares = np.bincount(own[inside], minlength=count + 1)[1:]
    before = _hectares(field, grid, ground) * shares / (shares.sum() or 1)
    found: list[tuple[float, DrivableClasses]] = []
    for turn, spare in enumerate(_SPARES if width else _SPARES[:1]):
        done, redrawn = step(stage(progress, 0.05, 1), turn, len(_SPARES)), own
        if width:
            radius, blur = spare * width / 2 / side, max(0.4 * width / side, stairs)
            # A patch must also be long enough for the machine to change its rate.
            smallest = max(1e4 * least, 2 * width**2) / side**2
            redrawn = widened(own, inside, radius, blur, smallest, rates, stage(done, 0, 0.8))
        pieces, owners = cut_up(field, redrawn, work, 2.0 * bool(width), stage(done, 0.8, 1))
        owners = _without_crumbs(pieces, owners, max(width, cell / 2) ** 2 / 2 / metres.prod())
        polygons = tuple(
            merged(p for p, at in zip(pieces, owners) if at == n + 1) for n in range(count)
        )
        hectares = np.array([_hectares(polygon, grid, ground) for polygon in polygons])
        miss, said = _judged(polygons, metres, width, hectares, before, rates) if width else (0, [])
        cells = _resampled(redrawn * inside, work, grid)
        found.append((miss, DrivableClasses(polygons, hectares, cells, (*notes, *said))))
        if not miss:
            break
    return min(found, key=lambda pair: pair[0])[1]


def means_by_class(
    classes: np.ndarray, values: np.ndarray, hectares: np.ndarray, before: np.ndarray
) -> np.ndarray:
    """Of the redrawn classes. One that has no cell with a value keeps its mean from `before`."""
    known = np.isfinite(values)
    areas, sums = (
        np.bincount(classes[known], own, len(before) + 1)[1:]
        for own in (hectares[known], (hectares * values)[known])
    )
    return np.where(areas > 0, sums / np.maximum(areas, 1e-300), before)


def _bounds_of(classes: np.ndarray, grid: Grid) -> tuple[float, ...]:
    rows, columns = (np.flatnonzero(classes.any(axis=axis))[[0, -1]] + (0, 1) for axis in (1, 0))
    (left, right), (top, bottom) = (
        grid.left + columns * grid.cell_width,
        grid.top - rows * grid.cell_height,
    )
    return left, bottom, right, top


def _around(bounds: Any, grid: Grid, size: np.ndarray | None) -> Grid:
    """Cells of this size, or else the grid's own, that reach well beyond the bounds."""
    width, height = (grid.cell_width, grid.cell_height) if size is None else size.tolist()
    left, bottom, right, top = bounds
    left = grid.left + (math.floor((left - grid.left) / width) - 12) * width
    top = grid.top + (math.ceil((top - grid.top) / height) + 12) * height
    rows, columns = math.ceil((top - bottom) / height) + 12, math.ceil((right - left) / width) + 12
    if rows * columns > _MOST_FILLED:
        raise PepitaError(
            "The field's boundary is far larger than the map. Check that it is this field's alone."
        )
    return replace(
        grid, left=left, top=top, cell_width=width, cell_height=height, rows=rows, columns=columns
    )


def _resampled(classes: np.ndarray, grid: Grid, onto: Grid) -> np.ndarray:
    made = np.zeros(onto.shape, classes.dtype)
    for rows, columns in onto.tiles(1024):
        made[rows, columns] = classes_at(classes, grid, onto.centres(rows, columns)).reshape(
            made[rows, columns].shape
        )
    return made


def _smooth_outline(known: np.ndarray, grid: Grid, blur: float) -> Any:
    smooth = gaussian_filter(known.astype(np.float32), blur) >= 0.5
    return outline_of(smooth if smooth.any() else known, grid, max(blur / 2, 1.5))


def _hectares(polygon: Any, grid: Grid, ground: np.ndarray) -> float:
    """The polygon's ground, measured as the grid's cells are."""
    if polygon.is_empty:
        return 0.0
    x, y = polygon.centroid.coords[0]
    row, column = np.clip(
        [(grid.top - y) / grid.cell_height, (x - grid.left) / grid.cell_width],
        0,
        np.subtract(grid.shape, 1),
    )
    return float(polygon.area / grid.cell_width / grid.cell_height * ground[int(row), int(column)])


def _without_crumbs(pieces: list[Any], owners: np.ndarray, least: float) -> np.ndarray:
    """A boundary cuts crumbs off the classes beyond it. Each joins its longest neighbour."""
    owners, boxes = owners.copy(), np.array([piece.bounds for piece in pieces])
    areas = np.array([piece.area for piece in pieces])
    for at in np.argsort(-areas)[(areas >= least).sum() :]:
        near = (boxes[:, :2] <= boxes[at, 2:]).all(axis=1) & (boxes[:, 2:] >= boxes[at, :2]).all(
            axis=1
        )
        larger = np.flatnonzero(near & (areas > areas[at]))
        shared = [
            pieces[at].boundary.intersection(pieces[other].boundary).length for other in larger
        ]
        if any(shared):
            owners[at] = owners[larger[np.argmax(shared)]]
    return owners


def _filled_note(field: Any, mapped: Any, grid: Grid, ground: np.ndarray) -> list[Message]:
    empty = field.difference(mapped)
    filled = round(_hectares(empty, grid, ground), 2)
    note = Message(
        "The polygons cover the field's boundary. Ground with no value in the map, such as "
        "headlands and holes, took its nearest neighbour's class: {area} ha.",
        area=filled,
    )
    much = Caution(
        "{text} That is much of the field. Check the boundary, or map all of it.", text=note
    )
    return [much if empty.area > _MUCH_FILLED * field.area else note]


def _judged(
    polygons: tuple[Any, ...],
    metres: np.ndarray,
    width: float,
    hectares: np.ndarray,
    before: np.ndarray,
    rates: np.ndarray | None,
) -> tuple[float, list[Message]]:
    """By how much they miss what is promised of them, and the figures."""
    true = [moved(own, lambda xy: xy * metres) for own in polygons if not own.is_empty]
    swept = sum(own.buffer(-width / 2).buffer(width / 2).area for own in true)
    fitting = min(swept / sum(own.area for own in true), 1)
    note = Message(
        "An implement of {width} m fits into {percent}% of the area.",
        width=width,
        percent=math.floor(1000 * fitting) / 10,
    )
    change = 0.0 if rates is None else float(rates @ (hectares - before) / (rates @ before or 1))
    if rates is not None:
        note = Message(
            "{text} Making room for it changed the total by {percent}%.",
            text=note,
            percent=round(100 * change, 1),
        )
    narrow = Caution("{text} The field is small or narrow for that width.", text=note)
    miss = max(_FITTING - fitting, 0) + max(abs(change) - _TOTAL, 0)
    return miss, [narrow if miss else note]
