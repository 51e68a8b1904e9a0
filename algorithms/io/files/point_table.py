"""Fills a new GeoPackage with many points through SQLite, several times faster than by feature.

GDAL makes the empty layer, and `point_index.py` its index. The layer's table has its key, its
geometry and then its fields. A geometry is eight bytes of header, and then the point in WKB:

    header   "GP", the version 0, the flag 1 for little-endian with no box, and the CRS's number
    WKB      1 for little-endian, four bytes of type, x and y, and then any Z and M
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .destinations import Sink
from .point_index import pack_index
from .sql import editing, insert_rows, without_triggers
from .vector_files import LayerSchema

_BYTES_OF_XY = slice(5, 21)


class PointBatch(NamedTuple):
    """Points with their attributes."""

    ids: np.ndarray
    wkb: np.ndarray
    """(points, bytes): each one's geometry."""
    columns: Sequence[np.ndarray]
    """The values of each field, masked where there are none."""

    @property
    def xy(self) -> np.ndarray:
        """A copy of the coordinates, (points, 2)."""
        return self.wkb[:, _BYTES_OF_XY].copy().view("<f8")

    def move(self, shifts: np.ndarray) -> None:
        """Adds these shifts to the coordinates."""
        moved = np.ascontiguousarray(self.xy + shifts, "<f8")
        self.wkb[:, _BYTES_OF_XY] = moved.view(np.uint8)


def fill_table(draft: Path, sink: Sink, schema: LayerSchema, batches: Iterable[PointBatch]) -> int:
    """Fills and indexes the one empty layer of a GeoPackage, and gives the number of its points."""
    places = [np.empty((0, 2))]
    with editing(draft, sink.file) as database:
        table, crs_number = database.execute(
            "SELECT table_name, srs_id FROM gpkg_geometry_columns"
        ).fetchone()
        with without_triggers(database, table):
            for batch in batches:
                first_key = 1 + sum(map(len, places))
                keys = first_key + np.arange(len(batch.ids))
                insert_rows(database, table, [keys, _geometries(batch, crs_number), *batch.columns])
                places.append(batch.xy)
        xy = np.concatenate(places)
        _record_contents(database, xy)
    pack_index(draft, sink, schema, xy)
    return len(xy)


def _geometries(batch: PointBatch, crs_number: int) -> np.ndarray:
    """Each point as the GeoPackage stores it, in one opaque item of bytes."""
    header = np.frombuffer(struct.pack("<2sBBi", b"GP", 0, 1, crs_number), np.uint8)
    rows = np.hstack([np.tile(header, (len(batch.wkb), 1)), batch.wkb])
    return rows.view(f"V{rows.shape[1]}").ravel()


def _record_contents(database: sqlite3.Connection, xy: np.ndarray) -> None:
    """Stores the count and the extent, which readers take from here."""
    database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", [len(xy)])
    placed = xy[~np.isnan(xy).any(axis=1)]
    if len(placed):
        extent = [*placed.min(axis=0).tolist(), *placed.max(axis=0).tolist()]
        database.execute(
            "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?", extent
        )
