"""Gives the rows of a table without coordinates their places from a layer, by a key."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from qgis.core import QgsWkbTypes

from .....core.messages import Caution, Message, PepitaError, first_few
from .....core.parsing.keys import KeyMatch, guess_key_names, match_keys, plain_key
from .....core.progress import Progress
from ..field_values import plain_cell
from ..sources import Source, field_index
from .columns import Column, text_column, typed_columns, without_units
from .coordinates import chosen_column
from .decimals import NumberReader
from .layout import Table
from .rows import MOST_NAMED, row_ranges

if TYPE_CHECKING:
    from qgis.core import QgsGeometry

# The numbers that GeoPackage and SQLite give their rows. They match any column that counts.
_ROW_COUNTERS = ("fid", "ogc_fid")


class PlacedTable(NamedTuple):
    """Those rows of a table that found a place, with their attributes."""

    columns: dict[str, Column]
    geometries: list[QgsGeometry]
    key_column: str
    key_field: str


class _Places(NamedTuple):
    """The features of a layer that have a geometry."""

    ids: list[int]
    geometries: list[QgsGeometry]
    fields: dict[str, list[object]]
    """The values of each field that may hold the keys."""


def place_by_key(
    table: Table,
    source: Source,
    key_column: str,
    key_field: str,
    decimal: str | None,
    notes: list[Message],
    progress: Progress = None,
) -> PlacedTable:
    """Gives each row the geometry of the feature that has its key, and types the columns.

    An empty `key_column` or `key_field` is guessed. `decimal` is the mark that the user chose.
    """
    places = _read_places(source, key_field, notes)
    index = chosen_column(table, key_column)
    offered = range(len(table.names)) if index is None else [index]
    columns = {table.names[position]: table.columns[position] for position in offered}
    if key_column and key_field:
        [key_column] = columns
        [key_field] = places.fields
    else:
        key_column, key_field = guess_key_names(columns, places.fields)
    notes.append(
        Message(
            "Column '{column}' was matched to the field '{field}' of '{name}'.",
            column=key_column,
            field=key_field,
            name=source.name,
        )
    )
    row_keys = columns[key_column]
    place_keys = places.fields[key_field]
    match = match_keys(row_keys, place_keys, [bytes(shape.asWkb()) for shape in places.geometries])
    kept = np.array([position is not None for position in match.place_of_row])
    if not kept.any():
        raise _no_match_error(match)
    notes += _unmatched_warnings(match, table.rows, row_keys, source.name)
    nameless_ids = [id_ for id_, key in zip(places.ids, place_keys) if not plain_key(key)]
    notes += _unusable_warnings(source.name, nameless_ids)
    if not source.holds(QgsWkbTypes.GeometryType.PointGeometry):
        notes.append(
            Message("The rows take whole shapes. To krige them, first run QGIS's Point on surface.")
        )

    key_index = table.names.index(key_column)
    reader = NumberReader(without_units(table, [key_index], notes), decimal, notes)
    # A key is a name, whatever it looks like, and 1.10 is not 1.1.
    typed = typed_columns(reader, kept, {key_index: text_column(row_keys, kept)}, progress)
    geometries = [places.geometries[place] for place in match.place_of_row if place is not None]
    return PlacedTable(typed, geometries, key_column, key_field)


def _read_places(source: Source, key_field: str, notes: list[Message]) -> _Places:
    """Reads the geometries, with the key field or, if that is empty, with all that may be it."""
    names = source.fields.names()
    if key_field:
        indexes = [field_index(source, key_field)]
    else:
        indexes = [index for index, name in enumerate(names) if name.lower() not in _ROW_COUNTERS]
    places = _Places([], [], {names[index]: [] for index in indexes})
    shapeless_ids = []
    for feature in source.features(indexes):
        if feature.geometry().isEmpty():
            shapeless_ids.append(feature.id())
            continue
        places.ids.append(feature.id())
        places.geometries.append(feature.geometry())
        for index in indexes:
            places.fields[names[index]].append(plain_cell(feature[index]))
    if not places.ids:
        raise PepitaError(
            "The layer '{name}' has no geometries. Choose one of points or polygons.",
            name=source.name,
        )
    notes += source.origin.notes() if source.origin else []
    notes += _unusable_warnings(source.name, shapeless_ids)
    return places


def _unusable_warnings(layer_name: str, ids: list[int]) -> list[Message]:
    warning = Caution(
        "Features of '{name}' with no key or no geometry were not used: {ids}.",
        name=layer_name,
        ids=first_few(ids, MOST_NAMED),
    )
    return [warning] if ids else []


def _no_match_error(match: KeyMatch) -> PepitaError:
    return PepitaError(
        "No key of the table is among the places. The table has {keys}, and the places have "
        "{others}. Choose other keys, or write them alike.",
        keys=first_few(match.keys_without_place, 3) or "–",
        others=first_few(match.keys_without_row, 3) or "–",
    )


def _unmatched_warnings(
    match: KeyMatch, row_numbers: list[int], row_keys: Sequence[str], layer_name: str
) -> list[Message]:
    """Names the keys that are on one side only, and the rows that have none."""
    is_blank = [not plain_key(key) for key in row_keys]
    is_lost = [place is None and not blank for place, blank in zip(match.place_of_row, is_blank)]
    warnings: list[Message] = []
    if any(is_lost):
        warnings.append(
            Caution(
                "Rows whose keys are not in '{name}' were left out: {keys} (rows: {rows}). Write "
                "those keys as the layer does.",
                name=layer_name,
                keys=first_few(match.keys_without_place, MOST_NAMED),
                rows=row_ranges(list(compress(row_numbers, is_lost))),
            )
        )
    if any(is_blank):
        warnings.append(
            Caution(
                "Rows without a key were left out: {rows}. To include them, write the key in "
                "every row.",
                rows=row_ranges(list(compress(row_numbers, is_blank))),
            )
        )
    if match.keys_without_row:
        warnings.append(
            Caution(
                "Places in '{name}' that have no row in the table: {keys} ({count} in all).",
                name=layer_name,
                keys=first_few(match.keys_without_row, MOST_NAMED),
                count=len(match.keys_without_row),
            )
        )
    return warnings
