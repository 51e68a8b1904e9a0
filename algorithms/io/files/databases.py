"""Puts finished layers into a GeoPackage or an SQLite file that has others, in one transaction."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal, ogr

from ....core.messages import Message, PepitaError
from .failures import open_quietly, writing
from .paths import cannot_write, write_refused
from .sidecars import DATABASES

# The tables that SQLite and GDAL keep for themselves.
_SYSTEM_TABLE = re.compile("sqlite_|spatial_ref_sys|geometry_columns")


def check_updatable(path: str) -> None:
    """Refuses, before the work is done, a database that could not be changed afterwards."""
    _open_for_update(path)


def check_no_other_layers(path: str, raster: bool) -> None:
    """Refuses an output that takes a whole file, if that would erase other layers of a database.

    The file may hold one earlier layer of the output's kind, raster or vector.
    """
    dataset = open_quietly(path) if Path(path).suffix.lower() in DATABASES else None
    if dataset is None:
        return
    raster_count = len(dataset.GetSubDatasets()) or min(dataset.RasterCount, 1)
    table_count = len(_table_names(dataset))
    if raster:
        holds_others = table_count > 0 or raster_count > 1
    else:
        holds_others = table_count > 1 or raster_count > 0
    if holds_others:
        raise PepitaError(
            "Writing to '{path}' would erase the other layers in it. Use a new file, or Save to "
            "GeoPackage, which asks for a layer name.",
            path=path,
        )


@contextmanager
def replacing_layers(path: str, draft: Path) -> Iterator[None]:
    """Replaces layers of the database with those of the draft, in one transaction.

    Entering the context copies them, and leaving it without an error commits.
    """
    source = open_quietly(draft, gdal.OF_VECTOR)
    target = _open_for_update(path)
    try:
        copied_rows = 0
        total_rows = 0
        with writing(path):
            target.StartTransaction()
            for name in _table_names(source):
                layer = source.GetLayerByName(name)
                copied_rows += _copy_layer(layer, target)
                total_rows += layer.GetFeatureCount()
        if copied_rows < total_rows:
            reason = Message("rows kept: {found} of {count}", found=copied_rows, count=total_rows)
            raise cannot_write(path, reason)
        yield
        with writing(path):
            target.CommitTransaction()
    finally:
        # Closing rolls back what was not committed, and Windows cannot remove an open file.
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        source = target = None
        gdal.PopErrorHandler()


def _open_for_update(path: str) -> gdal.Dataset:
    """Opens a database for changes, and checks that it can be locked.

    Another program's reading would otherwise fail only the commit.
    """
    dataset = open_quietly(path, gdal.OF_VECTOR | gdal.OF_UPDATE)
    if dataset is None or dataset.GetDriver().ShortName not in ("GPKG", "SQLite"):
        raise write_refused(path, Message("it is no database that can be changed"))
    with writing(path):
        # Behind a comment they reach SQLite: GDAL takes some bare ones for its own transactions.
        dataset.ExecuteSQL("/**/ BEGIN EXCLUSIVE")
        dataset.ExecuteSQL("/**/ ROLLBACK")
    return dataset


def _table_names(dataset: gdal.Dataset) -> list[str]:
    """The names of all the user's tables in a database, sorted."""
    names = {dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())}
    # In an SQLite file, GDAL lists only the tables that have a geometry.
    if dataset.GetDriver().ShortName == "SQLite":
        rows = dataset.ExecuteSQL("SELECT name FROM sqlite_master WHERE type = 'table'")
        all_names = [row.GetField(0) for row in rows]
        dataset.ReleaseResultSet(rows)
        names.update(name for name in all_names if not _SYSTEM_TABLE.match(name))
    return sorted(names)


def _copy_layer(layer: ogr.Layer, target: gdal.Dataset) -> int:
    """Copies a layer over any of its name in `target`, and gives the number of rows copied.

    GDAL's CopyLayer cannot be part of a transaction.
    """
    options = [
        "OVERWRITE=YES",
        "LAUNDER=NO",
        f"GEOMETRY_NAME={layer.GetGeometryColumn() or 'geom'}",
        f"FID={layer.GetFIDColumn()}",
    ]
    # GDAL overwrites only a table that it has opened.
    target.GetLayerByName(layer.GetName())
    copy = target.CreateLayer(layer.GetName(), layer.GetSpatialRef(), layer.GetGeomType(), options)
    if copy is None:
        return 0
    for field in layer.schema:
        if copy.CreateField(field) != ogr.OGRERR_NONE:
            return 0
    copied_rows = 0
    for feature in layer:
        row = ogr.Feature(copy.GetLayerDefn())
        row.SetFrom(feature)
        if copy.CreateFeature(row) == ogr.OGRERR_NONE:
            copied_rows += 1
    return copied_rows
