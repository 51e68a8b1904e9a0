"""Checks that a vector file holds what was written to it."""

from __future__ import annotations

import os
import struct
from pathlib import Path

from osgeo import gdal

from ....core.messages import Message
from .failures import open_quietly
from .paths import cannot_write

CHECKED_FORMATS = (".csv", ".geojson", ".gml", ".gpkg", ".ods", ".shp", ".sqlite", ".xlsx")


def check_rows(staged: Path, path: str, count: int, table: str = "") -> None:
    """Refuses the draft `staged` of the output `path` if it has fewer than `count` whole rows.

    Drivers do not all report a write that failed.
    """
    suffix = staged.suffix.lower()
    if suffix not in CHECKED_FORMATS:
        return
    whole_rows = rows_in(staged, table)
    if whole_rows and suffix == ".csv" and not _ends_with_line_break(staged):
        whole_rows -= 1
    elif whole_rows and suffix == ".shp":
        whole_rows = min(whole_rows, _whole_shapefile_rows(staged))
    if whole_rows < count:
        reason = Message("rows kept: {found} of {count}", found=whole_rows, count=count)
        raise cannot_write(path, reason)


def rows_in(path: str | Path, table: str = "") -> int:
    """How many rows GDAL finds in a file's table, or in its first. It is 0 if it cannot open it."""
    dataset = open_quietly(path, gdal.OF_VECTOR)
    layer = dataset.GetLayer(table or 0) if dataset is not None else None
    return max(layer.GetFeatureCount(), 0) if layer is not None else 0


def _ends_with_line_break(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(-2, os.SEEK_END)
        return b"\n" in file.read()


def _whole_shapefile_rows(shp: Path) -> int:
    """How many rows a shapefile really holds, from the sizes that its files' headers declare.

    GDAL counts the rows from the index, however short the other files were cut.
    """
    dbf = shp.with_suffix(".dbf")
    try:
        with dbf.open("rb") as file:
            declared_rows, header_size, row_size = struct.unpack("<4xIHH", file.read(12))
        with shp.open("rb") as file:
            # A .shp file declares its length in words of two bytes.
            declared_shp_size = 2 * struct.unpack(">24xI", file.read(28))[0]
    except (OSError, struct.error):
        return 0
    # After a failed write, the header may say that rows have no length.
    if not row_size or shp.stat().st_size < declared_shp_size:
        return 0
    stored_rows = max(dbf.stat().st_size - header_size, 0) // row_size
    return int(min(declared_rows, stored_rows))
