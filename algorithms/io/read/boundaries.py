"""Reads a farm's fields by their names."""

from __future__ import annotations

from ....core.aliases import Geometry
from ....core.geometry.crs import full_turn, ring_mover
from ....core.geometry.grid import Grid
from ....core.geometry.polygons import merged, moved, parts_of
from ....core.messages import Caution, Message, PepitaError, first_few
from ...framework.versions import is_null
from .shapes import PolygonReader
from .sources import Source


def named_boundaries(
    source: Source, column: str, grid: Grid
) -> tuple[dict[str, Geometry], list[Message]]:
    """Each field's boundary in the grid's CRS, and notes. Polygons with one name are one field."""
    index = source.fields.lookupField(column)
    if index < 0:
        raise PepitaError(
            "'{value}' is not known. Use one of: {options}.",
            value=column,
            options=source.fields.names(),
        )
    reader = PolygonReader(source, ring_mover(source.crs, grid.crs))
    polygons_by_name: dict[str, list[Geometry]] = {}
    unnamed = []
    for feature in source.features([index]):
        polygons = parts_of(reader.polygon(feature))
        if not polygons:
            continue
        name = _as_name(feature.attribute(index))
        if not name:
            name = f"#{feature.id()}"
            unnamed.append(name)
        if full_turn(grid.crs):
            polygons = [
                moved(polygon, ring_mover("", grid.crs, grid.bounds)) for polygon in polygons
            ]
        polygons_by_name.setdefault(name, []).extend(polygons)
    if not polygons_by_name:
        raise PepitaError(
            "The layer '{name}' has no polygon with an area. If it is a line around the area, "
            "convert it with Lines to polygons.",
            name=source.name,
        )
    notes = reader.notes
    if unnamed:
        notes.append(
            Caution(
                "Fields with no name in '{column}', which go by their features' numbers: {names}.",
                column=column,
                names=first_few(unnamed),
            )
        )
    return {name: merged(polygons) for name, polygons in polygons_by_name.items()}, notes


def _as_name(value: object) -> str:
    """An attribute as a field's name. The number 7 is "7", even in a column of reals."""
    if is_null(value):
        return ""
    return f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).split())
