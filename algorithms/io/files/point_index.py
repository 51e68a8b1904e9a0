"""Packs the spatial index of a GeoPackage's many points in one go, as GDAL does from 3.8 on.

An older GDAL inserts them one by one, which takes twice as long as writing the points did. The
index is SQLite's R-tree, which keeps three tables:

    _node    each node's number and its bytes. The root is number 1.
    _parent  each other node's parent
    _rowid   each feature's leaf

A node's bytes are big-endian: the tree's depth if it is the root, its count of entries, and then
each entry's id and box. An id is that of a feature in a leaf, and otherwise that of a child node.
"""

from __future__ import annotations

import math
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsWkbTypes

from ....core.progress import check_cancelled, chunks
from .destinations import Sink, driver_for
from .sql import ROWS_AT_ONCE, editing, insert_rows, with_names
from .vector_files import LayerSchema, new_layer

# With fewer points, GDAL's own index takes under a second.
_FEWEST_POINTS = 50_000
_FIRST_GDAL_THAT_PACKS = 3_080_000
_ENTRY = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
"""A box is the least and the most x, and then the same for y."""
_HEADER = np.dtype([("depth", ">u2"), ("count", ">u2")])
# GDAL writes a point as 8 bytes of header and 5 of WKB, and then its x and y.
_FIRST_BYTE_OF_X = 14


def can_pack_index(draft: Path, schema: LayerSchema, count: int) -> bool:
    """Whether this file is a new GeoPackage, and about `count` points are enough to pay."""
    return (
        count >= _FEWEST_POINTS
        and driver_for(str(draft)) == "GPKG"
        and not draft.exists()
        and QgsWkbTypes.flatType(schema.geometry_type) == QgsWkbTypes.Type.Point
        and _sqlite_has_rtrees()
    )


def gdal_packs_index() -> bool:
    """Whether GDAL is as quick to index the points that it writes itself."""
    return int(gdal.VersionInfo()) >= _FIRST_GDAL_THAT_PACKS


def pack_index(draft: Path, sink: Sink, schema: LayerSchema, xy: np.ndarray | None = None) -> None:
    """Gives its index to the one layer of a GeoPackage that was written without it.

    The points are read from the file, unless `xy` has them all in the order of their ids, from 1.
    """
    with editing(draft, sink.file) as database:
        table, geometry = database.execute(
            "SELECT table_name, column_name FROM gpkg_geometry_columns"
        ).fetchone()
        _declare_index(database, draft, sink._replace(table=table), schema)
        if xy is None:
            ids, xy = _stored_points(database, table, geometry)
        else:
            ids = 1 + np.arange(len(xy))
        entries = _point_entries(ids, xy)
        if len(entries):
            _fill_tree(database, f"rtree_{table}_{geometry}", entries)


def _sqlite_has_rtrees() -> bool:
    with closing(sqlite3.connect(":memory:")) as database:
        return ("ENABLE_RTREE",) in database.execute("PRAGMA compile_options")


def _declare_index(
    database: sqlite3.Connection, draft: Path, sink: Sink, schema: LayerSchema
) -> None:
    """Copies the index's tables, triggers and registration from an empty twin that GDAL makes."""
    with tempfile.TemporaryDirectory(dir=draft.parent) as folder:
        twin = Path(folder, draft.name)
        with new_layer(str(twin), sink, schema):
            pass
        with closing(sqlite3.connect(twin)) as empty:
            definitions = empty.execute(
                "SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL ORDER BY rowid"
            ).fetchall()
            extensions = empty.execute(
                "SELECT * FROM gpkg_extensions WHERE extension_name = 'gpkg_rtree_index'"
            ).fetchall()
    for name, statement in definitions:
        # The index brings its three tables along.
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [name]).fetchall():
            database.execute(statement)
    database.executemany("INSERT INTO gpkg_extensions VALUES (?, ?, ?, ?, ?)", extensions)


def _stored_points(
    database: sqlite3.Connection, table: str, geometry: str
) -> tuple[np.ndarray, np.ndarray]:
    """The ids and the coordinates of the features that have a geometry."""
    [key] = database.execute("SELECT name FROM pragma_table_info(?) WHERE pk", [table]).fetchone()
    query = 'SELECT "%w", substr("%w", ?, 16) FROM "%w" WHERE "%w" IS NOT NULL'
    query = with_names(database, query, key, geometry, table, geometry)
    rows = database.execute(query, [_FIRST_BYTE_OF_X])
    ids = [np.empty(0, np.int64)]
    coordinates = []
    while batch := rows.fetchmany(ROWS_AT_ONCE):
        check_cancelled()
        batch_ids, batch_coordinates = zip(*batch)
        ids.append(np.array(batch_ids))
        coordinates.append(b"".join(batch_coordinates))
    return np.concatenate(ids), np.frombuffer(b"".join(coordinates), "<f8").reshape(-1, 2)


def _point_entries(ids: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """An entry for each point but the empty ones, which have NaN for coordinates."""
    entries = np.empty(len(ids), _ENTRY)
    entries["id"] = ids
    # A box is in single precision, so it is rounded outwards to hold its point.
    rounded = xy.astype(np.float32)
    entries["box"][:, ::2] = np.nextafter(rounded, np.float32(-np.inf))
    entries["box"][:, 1::2] = np.nextafter(rounded, np.float32(np.inf))
    return entries[~np.isnan(xy).any(axis=1)]


def _fill_tree(database: sqlite3.Connection, index: str, entries: np.ndarray) -> None:
    """Fills the empty tree from its leaves up, each level with the boxes of the one below."""
    query = with_names(database, 'SELECT length(data) FROM "%w_node"', index)
    [node_size] = database.execute(query).fetchone()
    capacity = (node_size - _HEADER.itemsize) // _ENTRY.itemsize
    first_number = 2
    depth = 0
    while True:
        is_root = len(entries) <= capacity
        entries = entries[_in_slices(entries["box"], capacity)]
        runs = chunks(len(entries), capacity)
        numbers = np.array([1]) if is_root else first_number + np.arange(len(runs))
        nodes = [_node_bytes(entries[run], depth if is_root else 0, node_size) for run in runs]
        insert_rows(database, f"{index}_node", [numbers, np.array(nodes, object)])

        by_id = np.argsort(entries["id"])
        holders = f"{index}_parent" if depth else f"{index}_rowid"
        insert_rows(database, holders, [entries["id"][by_id], numbers[by_id // capacity]])
        if is_root:
            return
        entries = _parent_entries(entries, numbers, capacity)
        first_number += len(runs)
        depth += 1


def _in_slices(boxes: np.ndarray, capacity: int) -> np.ndarray:
    """An order whose runs of `capacity` are compact: in slices along x, and by y within each."""
    slice_size = capacity * math.ceil(math.sqrt(len(boxes) / capacity))
    slice_of = np.empty(len(boxes), int)
    slice_of[np.argsort(boxes[:, 0])] = np.arange(len(boxes)) // slice_size
    return np.lexsort((boxes[:, 2], slice_of))


def _node_bytes(entries: np.ndarray, depth: int, node_size: int) -> bytes:
    header = np.array((depth, len(entries)), _HEADER)
    return (header.tobytes() + entries.tobytes()).ljust(node_size, b"\0")


def _parent_entries(entries: np.ndarray, numbers: np.ndarray, capacity: int) -> np.ndarray:
    """An entry for each node, with the box around its run of these entries."""
    starts = np.arange(0, len(entries), capacity)
    parents = np.empty(len(numbers), _ENTRY)
    parents["id"] = numbers
    parents["box"][:, ::2] = np.minimum.reduceat(entries["box"][:, ::2], starts)
    parents["box"][:, 1::2] = np.maximum.reduceat(entries["box"][:, 1::2], starts)
    return parents
