"""Makes classes into a prescription that can be driven: wide enough, and over the whole field."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..aliases import Geometry
from ..geometry.crs import ground_sides
from ..geometry.grid import Grid
from ..geometry.polygons import merged, moved, parts_of
from ..messages import Caution, Message, PepitaError
from ..packages import require
from ..progress import Progress, stage, step
from .rasters import cells_inside
from .tracing import classes_at, cut_by_classes, outline_of
from .widening import filled_from_nearest, widened

# Cells across the implement, on the working grid where the classes are redrawn. More give finer
# borders, and the time goes with their square.
_CELLS_ACROSS_IMPLEMENT = 6
# The working grid gets coarser cells where it would otherwise have more than this many.
_MOST_REDRAWN_CELLS = 1_000_000
# A working grid beyond this would exhaust the memory, and means a boundary that is not the map's.
_MOST_FILLED_CELLS = 40_000_000
# The working grid reaches this many cells beyond the field, so that its own rim shapes no border.
_MARGIN_CELLS = 12
# A blur of about half a cell of the map takes its stairs away. More would round real corners.
_BLUR_IN_MAP_CELLS = 0.6
# The classes are blurred by this share of the implement's width. More would move their borders far.
_BLUR_IN_WIDTHS = 0.4
# Traced borders are smoothed over this many working cells. More would narrow the classes again.
_BORDER_SMOOTHING_CELLS = 2.0
# A border is smoothed afterwards, so the classes are made this much wider than asked. In a small
# field, corners take so much of the area that it may need the wider ones, which are tried in turn.
_WIDTH_FACTORS = (1.1, 1.3, 1.6)
# What is promised: the implement fits into this share of the area, and the total of product
# changes by no more than this share. Stricter figures would be out of reach in more fields.
_LEAST_FITTING_SHARE = 0.96
_MOST_CHANGE_OF_TOTAL = 0.03
# Filling over this share of the field from its neighbours earns a warning. Headlands take less.
_MUCH_FILLED_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class DrivableClasses:
    """Classes as polygons that cover the field."""

    polygons: tuple[Geometry, ...]
    """Each class's geometry, in the grid's CRS. It may be empty."""
    hectares: np.ndarray
    classes: np.ndarray
    """Each cell's new class on the given grid, and 0 outside the field."""
    notes: tuple[Message, ...]
    unmapped_hectares: float
    """The part of the boundary where the map has no value."""
    hectares_before: np.ndarray
    """Each class's once the field was filled, and before room was made for the implement."""
    fitting_share: float = 1.0
    """The share of the area into which the implement fits."""
    shortfall: float = 0.0
    """By how much they miss what is promised of them, or 0."""


def drivable_classes(
    classes: np.ndarray,
    grid: Grid,
    cell_areas: np.ndarray,
    *,
    class_count: int,
    rates: np.ndarray | None,
    width: float,
    mask: Geometry | None,
    mapped: np.ndarray,
    min_area: float,
    progress: Progress = None,
) -> DrivableClasses:
    """Extends the classes over the field, widens them for the implement, and traces them.

    `width` is in metres, and with 0 the borders follow the cells. `cell_areas` and `min_area` are
    in hectares. The `mask` is in the grid's CRS, and without it the field is the classes' outline.
    `mapped` says where the map has values, beyond the mask too.
    """
    metres_per_unit = _metres_per_unit(grid)
    if mask is not None and not parts_of(mask):
        raise PepitaError("The area has no polygon.")
    bounds = _bounds_of(classes, grid) if mask is None else mask.bounds

    # The sides of a cell of the map and of the working grid, in metres.
    map_cell = float(np.max(metres_per_unit * (grid.cell_width, grid.cell_height)))
    working_cell = _working_cell_size(bounds, metres_per_unit, width, map_cell)
    working_grid = _grid_around(bounds, grid, working_cell / metres_per_unit if width else None)
    working_classes = _resampled(classes, grid, working_grid)
    stairs_blur = _BLUR_IN_MAP_CELLS * map_cell / working_cell

    notes = []
    unmapped_hectares = 0.0
    if mask is None:
        field = _smooth_outline(working_classes > 0, working_grid, stairs_blur)
    else:
        field = merged([mask])
        mapped_outline = outline_of(mapped, grid)
        unmapped = field.difference(mapped_outline)
        unmapped_hectares = _hectares(unmapped, grid, cell_areas)
        notes.append(_note_on_filling(unmapped_hectares, unmapped.area / field.area))
        notes += _notes_on_unmapped_parts(field, mapped_outline, grid, cell_areas)
    inside = cells_inside(field, working_grid)
    cell_height = working_grid.cell_height * metres_per_unit[1]
    cell_width = working_grid.cell_width * metres_per_unit[0]
    working_classes = filled_from_nearest(working_classes, (cell_height, cell_width))
    cell_counts = np.bincount(working_classes[inside], minlength=class_count + 1)[1:]
    hectares_before = _hectares(field, grid, cell_areas) * cell_counts / (cell_counts.sum() or 1)
    # Half a square of the implement's width, or of half a cell, in the CRS's units.
    crumb_area = max(width, map_cell / 2) ** 2 / 2 / metres_per_unit.prod()

    def attempt(width_factor: float, attempt_progress: Progress) -> DrivableClasses:
        redrawn = working_classes
        if width:
            # A patch must also be long enough for the machine to change its rate.
            least_square_metres = max(1e4 * min_area, 2 * width**2)
            redrawn = widened(
                working_classes,
                inside,
                radius=width_factor * width / 2 / working_cell,
                blur=max(_BLUR_IN_WIDTHS * width / working_cell, stairs_blur),
                min_area=least_square_metres / working_cell**2,
                rates=rates,
                progress=stage(attempt_progress, 0, 0.8),
            )
        smoothing = _BORDER_SMOOTHING_CELLS if width else 0.0
        pieces, piece_classes = cut_by_classes(
            field, redrawn, working_grid, smoothing, stage(attempt_progress, 0.8, 1)
        )
        piece_classes = _without_crumbs(pieces, piece_classes, crumb_area)
        polygons = _merged_by_class(pieces, piece_classes, class_count)
        hectares = np.array([_hectares(polygon, grid, cell_areas) for polygon in polygons])
        cell_classes = _resampled(redrawn * inside, working_grid, grid)
        drawn = DrivableClasses(
            polygons, hectares, cell_classes, tuple(notes), unmapped_hectares, hectares
        )
        if not width:
            return drawn
        fitting_share = _fitting_share(polygons, metres_per_unit, width)
        shortfall, verdict = judge(fitting_share, width, hectares, hectares_before, rates)
        if shortfall:
            verdict = Caution("{text} The field is small or narrow for that width.", text=verdict)
        return replace(
            drawn,
            notes=(*notes, verdict),
            hectares_before=hectares_before,
            fitting_share=fitting_share,
            shortfall=shortfall,
        )

    attempts = []
    for index, width_factor in enumerate(_WIDTH_FACTORS):
        attempt_progress = step(stage(progress, 0.05, 1), index, len(_WIDTH_FACTORS))
        attempts.append(attempt(width_factor, attempt_progress))
        if not attempts[-1].shortfall:
            break
    return min(attempts, key=lambda drivable: drivable.shortfall)


def means_by_class(
    classes: np.ndarray, values: np.ndarray, cell_areas: np.ndarray, fallback: np.ndarray
) -> np.ndarray:
    """Each class's mean, weighted by area. One that has no cell with a value takes `fallback`'s."""
    known = np.isfinite(values)
    bin_count = len(fallback) + 1
    areas = np.bincount(classes[known], cell_areas[known], bin_count)[1:]
    weighted_sums = np.bincount(classes[known], (cell_areas * values)[known], bin_count)[1:]
    return np.where(areas > 0, weighted_sums / np.maximum(areas, 1e-300), fallback)


def shortest_side(boundary: Geometry, grid: Grid) -> float:
    """The shorter side of the box around a boundary, in metres: the widest implement for it."""
    left, bottom, right, top = boundary.bounds
    return float(np.min(np.array([right - left, top - bottom]) * _metres_per_unit(grid)))


def _metres_per_unit(grid: Grid) -> np.ndarray:
    """The ground in one unit of x, and of y, at the grid's centre."""
    left, bottom, right, top = grid.bounds
    return ground_sides(np.array([left + right, bottom + top]) / 2, grid.crs)


def _bounds_of(classes: np.ndarray, grid: Grid) -> tuple[float, float, float, float]:
    """The left, bottom, right and top of the cells that have a class."""
    rows = np.flatnonzero(classes.any(axis=1))
    columns = np.flatnonzero(classes.any(axis=0))
    left = grid.left + columns[0] * grid.cell_width
    right = grid.left + (columns[-1] + 1) * grid.cell_width
    top = grid.top - rows[0] * grid.cell_height
    bottom = grid.top - (rows[-1] + 1) * grid.cell_height
    return left, bottom, right, top


def _working_cell_size(
    bounds: Sequence[float], metres_per_unit: np.ndarray, width: float, map_cell: float
) -> float:
    """The side of a working cell, in metres. An implement wider than the field is refused."""
    left, bottom, right, top = bounds
    field_size = np.array([right - left, top - bottom]) * metres_per_unit
    if width > field_size.min():
        raise PepitaError(
            "The implement, at {width} m, is wider than the field, at {size} m. Give its width in "
            "metres.",
            width=width,
            size=float(field_size.min()),
        )
    finest = math.sqrt(field_size.prod() / _MOST_REDRAWN_CELLS)
    return max(max(width, map_cell) / _CELLS_ACROSS_IMPLEMENT, finest)


def _grid_around(bounds: Sequence[float], grid: Grid, cell_size: np.ndarray | None) -> Grid:
    """A grid that reaches well beyond the bounds, with cells of this size or else the grid's."""
    width, height = (grid.cell_width, grid.cell_height) if cell_size is None else cell_size.tolist()
    field_left, field_bottom, field_right, field_top = bounds
    left = grid.left + (math.floor((field_left - grid.left) / width) - _MARGIN_CELLS) * width
    top = grid.top + (math.ceil((field_top - grid.top) / height) + _MARGIN_CELLS) * height
    rows = math.ceil((top - field_bottom) / height) + _MARGIN_CELLS
    columns = math.ceil((field_right - left) / width) + _MARGIN_CELLS
    if rows * columns > _MOST_FILLED_CELLS:
        raise PepitaError(
            "The field's boundary is far larger than the map. Check that it is this field's alone."
        )
    return replace(
        grid, left=left, top=top, cell_width=width, cell_height=height, rows=rows, columns=columns
    )


def _resampled(classes: np.ndarray, grid: Grid, target: Grid) -> np.ndarray:
    """The classes at the centres of the target's cells."""
    resampled = np.zeros(target.shape, classes.dtype)
    for rows, columns in target.tiles(1024):
        tile = resampled[rows, columns]
        tile[:] = classes_at(classes, grid, target.centres(rows, columns)).reshape(tile.shape)
    return resampled


def _smooth_outline(known: np.ndarray, grid: Grid, blur: float) -> Geometry:
    """The outline of the known cells, without its stairs. `blur` is in cells."""
    ndimage = require("scipy.ndimage")
    blurred = ndimage.gaussian_filter(known.astype(np.float32), blur) >= 0.5
    return outline_of(blurred if blurred.any() else known, grid, smoothing=max(blur / 2, 1.5))


def _hectares(polygon: Geometry, grid: Grid, cell_areas: np.ndarray) -> float:
    """The polygon's area in cells, times the hectares of the cell nearest to its centroid."""
    if polygon.is_empty:
        return 0.0
    x, y = polygon.centroid.coords[0]
    row = int(np.clip((grid.top - y) / grid.cell_height, 0, grid.rows - 1))
    column = int(np.clip((x - grid.left) / grid.cell_width, 0, grid.columns - 1))
    return float(polygon.area / grid.cell_width / grid.cell_height * cell_areas[row, column])


def _without_crumbs(
    pieces: list[Geometry], piece_classes: np.ndarray, crumb_area: float
) -> np.ndarray:
    """The pieces' classes, with each crumb given to the larger piece that it borders most.

    A boundary cuts such crumbs off the classes beyond it.
    """
    piece_classes = piece_classes.copy()
    boxes = np.array([piece.bounds for piece in pieces])
    areas = np.array([piece.area for piece in pieces])
    crumbs_from_largest = np.argsort(-areas)[(areas >= crumb_area).sum() :]
    for crumb in crumbs_from_largest:
        starts_before_its_end = (boxes[:, :2] <= boxes[crumb, 2:]).all(axis=1)
        ends_after_its_start = (boxes[:, 2:] >= boxes[crumb, :2]).all(axis=1)
        larger = areas > areas[crumb]
        neighbours = np.flatnonzero(starts_before_its_end & ends_after_its_start & larger)
        shared_lengths = [
            pieces[crumb].boundary.intersection(pieces[neighbour].boundary).length
            for neighbour in neighbours
        ]
        if any(shared_lengths):
            piece_classes[crumb] = piece_classes[neighbours[np.argmax(shared_lengths)]]
    return piece_classes


def _merged_by_class(
    pieces: list[Geometry], piece_classes: np.ndarray, class_count: int
) -> tuple[Geometry, ...]:
    polygons = []
    for number in range(1, class_count + 1):
        polygons.append(merged(pieces[index] for index in np.flatnonzero(piece_classes == number)))
    return tuple(polygons)


def filling_note(unmapped_hectares: float) -> Message:
    return Message(
        "The polygons cover the field's boundary. Ground with no value in the map, such as "
        "headlands and holes, took its nearest neighbour's class: {area} ha.",
        area=round(unmapped_hectares, 2),
    )


def _note_on_filling(unmapped_hectares: float, unmapped_share: float) -> Message:
    """Says how much of the field the map does not cover, as a warning if that is much."""
    note = filling_note(unmapped_hectares)
    if unmapped_share > _MUCH_FILLED_SHARE:
        return Caution(
            "{text} That is much of the field. Check the boundary, or map all of it.", text=note
        )
    return note


def _notes_on_unmapped_parts(
    field: Geometry, mapped: Geometry, grid: Grid, cell_areas: np.ndarray
) -> list[Message]:
    """Warns of separate parts of the boundary that the map misses altogether."""
    missed = [part for part in parts_of(field) if not part.intersects(mapped)]
    warning = Caution(
        "Separate parts of the boundary with no value at all in the map: {count} ({area} ha). They "
        "took the class of other ground. Map them, or leave them out.",
        count=len(missed),
        area=sum(_hectares(part, grid, cell_areas) for part in missed),
    )
    return [warning] if missed else []


def _fitting_share(
    polygons: tuple[Geometry, ...], metres_per_unit: np.ndarray, width: float
) -> float:
    """The share of the area that a disc of this width can sweep without leaving its class."""
    in_metres = [
        moved(polygon, lambda xy: xy * metres_per_unit)
        for polygon in polygons
        if not polygon.is_empty
    ]
    swept_area = sum(polygon.buffer(-width / 2).buffer(width / 2).area for polygon in in_metres)
    return min(swept_area / sum(polygon.area for polygon in in_metres), 1)


def judge(
    fitting_share: float,
    width: float,
    hectares: np.ndarray,
    hectares_before: np.ndarray,
    rates: np.ndarray | None,
) -> tuple[float, Message]:
    """By how much the classes miss what is promised of them, and a note with the figures."""
    note = Message(
        "An implement of {width} m fits into {percent}% of the area.",
        width=width,
        percent=math.floor(1000 * fitting_share) / 10,
    )
    change = 0.0
    if rates is not None:
        change = float(rates @ (hectares - hectares_before) / (rates @ hectares_before or 1))
        note = Message(
            "{text} Making room for it changed the total by {percent}%.",
            text=note,
            percent=round(100 * change, 1),
        )
    too_narrow_by = max(_LEAST_FITTING_SHARE - fitting_share, 0)
    total_off_by = max(abs(change) - _MOST_CHANGE_OF_TOTAL, 0)
    return too_narrow_by + total_off_by, note
