"""Puts finished layers into a GeoPackage or an SQLite file that has others, in one transaction."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ....core.messages import Message, PepitaError
from .failures import open_quietly, writing
from .paths import cannot_write
from .sidecars import DATABASES

_OWN_TABLE = re.compile("sqlite_|spatial_ref_sys|geometry_columns").match


def check_updatable(path: str) -> None:
    """Refuses now what would fail after the work is done."""
    _locked_and_freed(path)


def spare_other_layers(path: str, raster: bool) -> None:
    """For an output that takes a whole file, which may hold one earlier layer of its own kind."""
    dataset = open_quietly(path) if Path(path).suffix.lower() in DATABASES else None
    if dataset is None:
        return
    rasters = len(dataset.GetSubDatasets()) or min(dataset.RasterCount, 1)
    if len(_tables(dataset)) > (not raster) or rasters > raster:
        raise PepitaError(
            "Writing to '{path}' would erase the other layers in it. Use a new file, or Save to "
            "GeoPackage, which asks for a layer name.",
            path=path,
        )


@contextmanager
def replacing_layers(path: str, draft: Path) -> Iterator[None]:
    """With those of the draft. Leaving it without an error commits."""
    source, target = open_quietly(draft, gdal.OF_VECTOR), _locked_and_freed(path)
    try:
        found = count = 0
        with writing(path):
            target.StartTransaction()
            for layer in map(source.GetLayerByName, _tables(source)):
                found, count = found + _copied(layer, target), count + layer.GetFeatureCount()
        if found < count:
            kept = Message("rows kept: {found} of {count}", found=found, count=count)
            raise cannot_write(path, kept)
        yield
        with writing(path):
            target.CommitTransaction()
    finally:
        # Closing rolls back what was not committed, and Windows cannot remove an open file.
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        source = target = None
        gdal.PopErrorHandler()


def _locked_and_freed(path: str) -> Any:
    """Opens it for changes. Another program's reading would otherwise fail only the commit."""
    dataset = open_quietly(path, gdal.OF_VECTOR | gdal.OF_UPDATE)
    if dataset is None or dataset.GetDriver().ShortName not in ("GPKG", "SQLite"):
        raise cannot_write(path, Message("it is no database that can be changed"))
    with writing(path):
        # Behind a comment they reach SQLite: GDAL takes some bare ones for its own transactions.
        dataset.ExecuteSQL("/**/ BEGIN EXCLUSIVE")
        dataset.ExecuteSQL("/**/ ROLLBACK")
    return dataset


def _tables(dataset: Any) -> list[str]:
    """Of an SQLite file, GDAL lists only those with a geometry."""
    names = {dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())}
    if dataset.GetDriver().ShortName == "SQLite":
        rows = dataset.ExecuteSQL("SELECT name FROM sqlite_master WHERE type = 'table'")
        names |= {name for row in rows if not _OWN_TABLE(name := row.GetField(0))}
        dataset.ReleaseResultSet(rows)
    return sorted(names)


def _copied(layer: Any, target: Any) -> int:
    """How many rows. GDAL's own CopyLayer cannot be part of a transaction."""
    names = f"GEOMETRY_NAME={layer.GetGeometryColumn() or 'geom'}", f"FID={layer.GetFIDColumn()}"
    # GDAL overwrites only a table that it has opened.
    target.GetLayerByName(layer.GetName())
    options = ["OVERWRITE=YES", "LAUNDER=NO", *names]
    copy = target.CreateLayer(layer.GetName(), layer.GetSpatialRef(), layer.GetGeomType(), options)
    found = 0
    if copy is not None and not any(map(copy.CreateField, layer.schema)):
        for feature in layer:
            row = ogr.Feature(copy.GetLayerDefn())
            row.SetFrom(feature)
            found += copy.CreateFeature(row) == ogr.OGRERR_NONE
    return found
