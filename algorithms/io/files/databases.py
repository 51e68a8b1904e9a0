"""Puts a finished layer into a GeoPackage that has others, in one transaction."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ....core.messages import Message
from .failures import open_quietly, writing
from .staging import cannot_write


def check_updatable(path: str) -> None:
    """Refuses now what would fail after the work is done."""
    if open_quietly(path, gdal.OF_VECTOR | gdal.OF_RASTER | gdal.OF_UPDATE) is None:
        raise cannot_write(path, Message("it is no GeoPackage that can be changed"))


def replace_layer(draft: Path, path: str, table: str) -> None:
    """With the one layer of `draft`."""
    source, target = open_quietly(draft), open_quietly(path, gdal.OF_VECTOR | gdal.OF_UPDATE)
    try:
        if source is None or target is None:
            raise cannot_write(path, Message("it is no GeoPackage that can be changed"))
        with writing(path):
            target.StartTransaction()
            found, count = _copied(source.GetLayer(0), target, table)
        if found < count:
            kept = Message("rows kept: {found} of {count}", found=found, count=count)
            raise cannot_write(path, kept)
        with writing(path):
            target.CommitTransaction()
    finally:
        # Closing rolls back what was not committed, and Windows cannot remove an open file.
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        source = target = None
        gdal.PopErrorHandler()


def _copied(layer: Any, target: Any, table: str) -> tuple[int, int]:
    """How many rows, and of how many. GDAL's own CopyLayer cannot be part of a transaction."""
    names = f"GEOMETRY_NAME={layer.GetGeometryColumn() or 'geom'}", f"FID={layer.GetFIDColumn()}"
    options = ["OVERWRITE=YES", *names]
    copy = target.CreateLayer(table, layer.GetSpatialRef(), layer.GetGeomType(), options)
    found = 0
    if copy is not None and not any(map(copy.CreateField, layer.schema)):
        for feature in layer:
            row = ogr.Feature(copy.GetLayerDefn())
            row.SetFrom(feature)
            found += copy.CreateFeature(row) == ogr.OGRERR_NONE
    return found, layer.GetFeatureCount()
