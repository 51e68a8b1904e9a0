"""Reads a layer of polygons as strata."""

from __future__ import annotations

from ....core.aliases import Geometry
from ....core.geometry.crs import ring_mover
from ....core.geometry.polygons import merged
from ....core.messages import Caution, Message, PepitaError, first_few
from .field_values import plain_cell
from .shapes import PolygonReader
from .sources import Source, field_index


def read_strata(source: Source, field: str, crs: str) -> tuple[dict[str, Geometry], list[Message]]:
    """The polygons in this CRS, with those of one name joined, and the notes on reading them.

    One with no name in `field`, or any if that is empty, goes by its feature's id.
    """
    index = field_index(source, field) if field else -1
    reader = PolygonReader(source, ring_mover(source.crs, crs))
    by_name: dict[str, list[Geometry]] = {}
    empty_ids = []
    for feature in source.features():
        polygon = reader.polygon(feature)
        cell = plain_cell(feature.attribute(index)) if field else None
        name = "" if cell is None else str(cell).strip()
        if polygon.area:
            by_name.setdefault(name or f"#{feature.id()}", []).append(polygon)
        else:
            empty_ids.append(feature.id())
    if not by_name:
        raise PepitaError(
            "The layer '{name}' has no polygon to serve as a stratum.", name=source.name
        )
    notes = reader.notes
    if empty_ids:
        notes.append(
            Caution(
                "Features of '{name}' with no area, which are no strata: {count} (features {ids}).",
                name=source.name,
                count=len(empty_ids),
                ids=first_few(empty_ids),
            )
        )
    return {name: merged(polygons) for name, polygons in by_name.items()}, notes
