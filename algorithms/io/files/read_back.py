"""Checks that a vector file holds what was written to it."""

from __future__ import annotations

import os
import struct
from pathlib import Path

from osgeo import gdal

from ....core.messages import Message
from .failures import open_quietly
from .paths import cannot_write

_READ_BACK = (".csv", ".geojson", ".gml", ".gpkg", ".ods", ".shp", ".sqlite", ".xlsx")


def check_rows(staged: Path, path: str, count: int, table: str = "") -> None:
    """Drivers do not all report a write that failed."""
    if staged.suffix.lower() not in _READ_BACK:
        return
    dataset = open_quietly(staged, gdal.OF_VECTOR)
    layer = dataset.GetLayer(table or 0) if dataset is not None else None
    found = max(layer.GetFeatureCount(), 0) if layer is not None else 0
    if found and staged.suffix.lower() == ".csv":
        with staged.open("rb") as file:
            file.seek(-2, os.SEEK_END)
            found -= b"\n" not in file.read()
    elif found and staged.suffix.lower() == ".shp":
        found = min(found, _whole_records(staged))
    # Windows cannot remove a file that is still open.
    del layer, dataset
    if found < count:
        raise cannot_write(path, Message("rows kept: {found} of {count}", found=found, count=count))


def _whole_records(shapes: Path) -> int:
    """GDAL counts a shapefile's rows from its index, however short its other files were cut."""
    table = shapes.with_suffix(".dbf")
    try:
        with table.open("rb") as file:
            count, header, record = struct.unpack("<4xIHH", file.read(12))
        with shapes.open("rb") as file:
            words = struct.unpack(">24xI", file.read(28))[0]
    except (OSError, struct.error):
        return 0
    # After a failed write, the header may say that rows have no length.
    held = min(count, max(table.stat().st_size - header, 0) // record) if record else 0
    return int(held) if shapes.stat().st_size >= 2 * words else 0
