"""Draws a map of classes for each field by itself. Classes, zones and doses all end here."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Optional, Union

import numpy as np

from ..aliases import Geometry
from ..checks import check_not_negative
from ..geometry.grid import Grid
from ..geometry.polygons import merged, parts_of
from ..messages import Caution, Message, PepitaError, first_few
from ..progress import Progress, stage, step
from .driving import (
    DrivableClasses,
    drivable_classes,
    filling_note,
    judge,
    means_by_class,
    shortest_side,
)
from .patches import sieved, sieving_note
from .rasters import cells_inside
from .step_totals import StepTotal, notes_on_totals, own_doses

Boundaries = Optional[Union[Geometry, Mapping[str, Geometry]]]
"""One field's polygon, or several fields' by their names, or None for the whole map."""
Window = tuple[slice, slice]
"""Some rows and columns of a grid."""

# Fields that share over this much of the smaller one earn a warning. Less is careless digitising.
_MUCH_OVERLAP_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Field:
    """A field's place on the map."""

    name: str
    """It is empty for a single field that was given no name."""
    boundary: Geometry | None
    window: Window
    grid: Grid
    """The cells of the `window`."""
    inside: np.ndarray
    """Whether the centre of each of those cells is in the field."""


@dataclass(frozen=True, eq=False)
class DrawnField(Field):
    """A field with its classes."""

    classes: np.ndarray
    """Each cell's class from 1, or 0, on the field's own `grid`."""
    cell_areas: np.ndarray
    hectares: np.ndarray
    """Each class's."""
    polygons: tuple[Geometry, ...]
    """With a width or a boundary, each class as a shapely geometry."""
    total: float
    """The sum of rate times hectares, or NaN without rates."""

    def means(self, values: np.ndarray, fallback: np.ndarray) -> np.ndarray:
        """Each class's mean in this field, of a raster on the whole map's grid."""
        return means_by_class(
            self.classes * self.inside, values[self.window], self.cell_areas, fallback
        )


@dataclass(frozen=True, eq=False)
class Drawing:
    """The drawn fields, and all of them together."""

    fields: tuple[DrawnField, ...]
    classes: np.ndarray
    hectares: np.ndarray
    polygons: tuple[Geometry, ...]
    totals: tuple[StepTotal, ...]
    """With rates, the total after each step of the drawing."""
    notes: tuple[Message, ...]


def locate_fields(mask: Boundaries, grid: Grid) -> list[Field]:
    """Finds each field's cells."""
    if not isinstance(mask, Mapping):
        return [Field("", mask, np.s_[:, :], grid, cells_inside(mask, grid))]
    fields = []
    for name, boundary in mask.items():
        if not parts_of(boundary):
            raise PepitaError("{name}: {text}", name=name, text=Message("The area has no polygon."))
        window, window_grid = _window_around(boundary.bounds, grid)
        inside = cells_inside(boundary, window_grid)
        fields.append(Field(str(name), boundary, window, window_grid, inside))
    return fields


def cells_in_fields(fields: Sequence[Field], grid: Grid) -> np.ndarray:
    """Whether each cell's centre is in any of the fields."""
    inside = np.zeros(grid.shape, bool)
    for field in fields:
        inside[field.window] |= field.inside
    return inside


def draw_fields(
    classes: np.ndarray,
    fields: Sequence[Field],
    cell_areas: np.ndarray,
    *,
    class_count: int,
    rates: np.ndarray | None,
    width: float,
    mapped: np.ndarray,
    min_area: float,
    progress: Progress = None,
) -> Drawing:
    """In each field, joins small patches, fills the boundary, and makes room for the implement.

    No field takes a class from beyond its boundary, and each keeps its own total.
    `drivable_classes` describes the arguments.
    """
    check_not_negative("width", width)
    fields, notes = _with_classes(fields, classes)
    notes += _notes_on_overlaps(fields)
    widths, width_notes = _widths_that_fit(fields, width)
    notes += width_notes

    drawn = []
    drivables = []
    sieved_hectares = np.zeros(class_count)
    changed_hectares = 0.0
    for index, (field, field_width) in enumerate(zip(fields, widths)):
        field_progress = step(progress, index, len(fields))
        areas = cell_areas[field.window]
        unsieved = classes[field.window] * field.inside
        field_classes, field_notes = sieved(
            unsieved, areas, min_area, stage(field_progress, 0, 0.1)
        )
        hectares = _hectares_by_class(field_classes, areas, class_count)
        if rates is not None and len(fields) > 1:
            # One field's loss could hide in the farm's total.
            first_total = float(rates @ _hectares_by_class(unsieved, areas, class_count))
            field_notes += notes_on_totals(
                [own_doses(first_total), _sieving_total(rates, hectares)]
            )
        sieved_hectares += hectares
        changed_hectares += areas[field_classes != unsieved].sum()

        polygons: tuple[Geometry, ...] = ()
        if width or field.boundary is not None:
            drivable = drivable_classes(
                field_classes,
                field.grid,
                areas,
                class_count=class_count,
                rates=rates,
                width=field_width,
                mask=field.boundary,
                mapped=mapped[field.window],
                min_area=min_area,
                progress=stage(field_progress, 0.1, 1),
            )
            drivables.append(drivable)
            field_classes = drivable.classes
            hectares = drivable.hectares
            polygons = drivable.polygons
            field_notes += drivable.notes
        notes += _named_warnings(field.name, field_notes) if field.name else field_notes
        drawn.append(
            DrawnField(
                **vars(field),
                classes=field_classes,
                cell_areas=areas,
                hectares=hectares,
                polygons=polygons,
                total=math.nan if rates is None else float(rates @ hectares),
            )
        )

    if fields[0].name:
        if changed_hectares:
            notes.append(sieving_note(min_area, changed_hectares / sieved_hectares.sum()))
        notes += _notes_on_all_fields(drivables, width, rates)
    return Drawing(
        fields=tuple(drawn),
        classes=_mosaic(drawn, classes.shape),
        hectares=np.sum([field.hectares for field in drawn], axis=0),
        polygons=_polygons_by_class(drawn),
        totals=() if rates is None else _totals(rates, sieved_hectares, drivables, width, min_area),
        notes=tuple(notes),
    )


def _window_around(bounds: Sequence[float], grid: Grid) -> tuple[Window, Grid]:
    """The part of the grid that the bounds touch, or else the nearest cell, and its own grid."""
    left, bottom, right, top = bounds
    row_limits = (grid.top - np.array([top, bottom])) / grid.cell_height
    column_limits = (np.array([left, right]) - grid.left) / grid.cell_width
    first_row, last_row = np.clip(row_limits, 0, grid.rows - 1).astype(int).tolist()
    first_column, last_column = np.clip(column_limits, 0, grid.columns - 1).astype(int).tolist()
    window_grid = replace(
        grid,
        left=grid.left + first_column * grid.cell_width,
        top=grid.top - first_row * grid.cell_height,
        rows=last_row - first_row + 1,
        columns=last_column - first_column + 1,
    )
    return np.s_[first_row : last_row + 1, first_column : last_column + 1], window_grid


def _with_classes(
    fields: Sequence[Field], classes: np.ndarray
) -> tuple[list[Field], list[Message]]:
    """The fields that have any class, and a warning that names the others."""
    kept = [field for field in fields if classes[field.window][field.inside].any()]
    left_out = [field.name for field in fields if field not in kept]
    warning = Caution(
        "Fields with no value in the map, which were left out: {names}. Map them first.",
        names=left_out,
    )
    return kept, [warning] if left_out else []


def _notes_on_overlaps(fields: Sequence[Field]) -> list[Message]:
    boundaries = {field.name: field.boundary for field in fields if field.boundary is not None}
    pairs = []
    for (first_name, first), (second_name, second) in combinations(boundaries.items(), 2):
        limit = _MUCH_OVERLAP_SHARE * min(first.area, second.area)
        if first.intersects(second) and first.intersection(second).area > limit:
            pairs.append(f"{first_name} + {second_name}")
    warning = Caution(
        "Fields that overlap, so that some ground counts twice: {names}. Correct their boundaries.",
        names=first_few(pairs),
    )
    return [warning] if pairs else []


def _widths_that_fit(fields: Sequence[Field], width: float) -> tuple[list[float], list[Message]]:
    """The width for each field, and any warning, so that one small field does not stop a farm.

    If no field is wide enough the width stays, to be refused: it is probably not in metres.
    """
    if len(fields) == 1 or not width:
        return [width] * len(fields), []
    sides = [shortest_side(field.boundary, field.grid) for field in fields]
    if max(sides) < width:
        return [width] * len(fields), []
    narrow = [field.name for field, side in zip(fields, sides) if side < width]
    warning = Caution(
        "Fields narrower than the implement, and drawn for their own width: {names}.", names=narrow
    )
    return [min(side, width) for side in sides], [warning] if narrow else []


def _named_warnings(name: str, notes: Sequence[Message]) -> list[Message]:
    """The warnings among a field's notes, each after the field's name."""
    warnings = [note for note in notes if isinstance(note, Caution)]
    return [Caution("{name}: {text}", name=name, text=warning) for warning in warnings]


def _notes_on_all_fields(
    drivables: Sequence[DrivableClasses], width: float, rates: np.ndarray | None
) -> list[Message]:
    """What a single field is told, for several together. Their own warnings have been given."""
    notes = [filling_note(sum(drivable.unmapped_hectares for drivable in drivables))]
    if width:
        hectares = np.array([drivable.hectares for drivable in drivables])
        hectares_before = np.sum([drivable.hectares_before for drivable in drivables], axis=0)
        shares = [drivable.fitting_share for drivable in drivables]
        fitting_share = float(np.average(shares, weights=hectares.sum(axis=1)))
        _, note = judge(fitting_share, width, hectares.sum(axis=0), hectares_before, rates)
        notes.append(note)
    return notes


def _mosaic(fields: Sequence[DrawnField], shape: tuple[int, ...]) -> np.ndarray:
    """The fields' classes on the whole map's grid."""
    classes = np.zeros(shape, np.uint8)
    for field in fields:
        np.copyto(classes[field.window], field.classes, where=field.classes > 0)
    return classes


def _polygons_by_class(fields: Sequence[DrawnField]) -> tuple[Geometry, ...]:
    if len(fields) == 1:
        return fields[0].polygons
    return tuple(merged(polygons) for polygons in zip(*(field.polygons for field in fields)))


def _hectares_by_class(classes: np.ndarray, cell_areas: np.ndarray, class_count: int) -> np.ndarray:
    has_class = classes > 0
    return np.bincount(classes[has_class], cell_areas[has_class], class_count + 1)[1:]


def _sieving_total(rates: np.ndarray, hectares: np.ndarray) -> StepTotal:
    cure = Message("Lower the smallest area.")
    return StepTotal(Message("Small patches joined"), float(rates @ hectares), cure)


def _totals(
    rates: np.ndarray,
    sieved_hectares: np.ndarray,
    drivables: Sequence[DrivableClasses],
    width: float,
    min_area: float,
) -> tuple[StepTotal, ...]:
    totals = [_sieving_total(rates, sieved_hectares)] if min_area else []
    if drivables:
        filled_total = sum(float(rates @ drivable.hectares_before) for drivable in drivables)
        totals.append(StepTotal(Message("Fitted to the boundary"), filled_total))
    if width:
        drawn_total = sum(float(rates @ drivable.hectares) for drivable in drivables)
        totals.append(StepTotal(Message("Drawn for the implement"), drawn_total))
    return tuple(totals)
