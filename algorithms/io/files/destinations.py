"""Where a vector output goes: to a file, to a layer of a database's file, or elsewhere."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsVectorFileWriter,
)

from ...framework.job import Job
from .sidecars import DATABASES

# As QGIS reads it: three letters or more before a colon name a provider, and one names a drive.
_NOT_A_FILE = re.compile(r"[^/\\]{3,}?:|/vsi")
# A provider's address that does lead to a file, such as ogr:dbname='a.gpkg' table="zones" (geom).
_ADDRESS_IN_A_FILE = re.compile(r"(?:ogr|spatialite):(?://)?(.*)", re.DOTALL)


class Sink(NamedTuple):
    """Where an output is written."""

    file: str = ""
    """The path of its file. It is empty for memory or a server."""
    table: str = ""
    """The name of its layer in that file. It is empty if the output takes the whole file."""
    geometry_column: str = ""
    """The name that was asked for the geometry's column."""
    staged: bool = False
    """Whether it can be drafted first. Otherwise QGIS writes it where it is."""

    @property
    def layer_source(self) -> str:
        """The text by which QGIS opens what was written."""
        return f"{self.file}|layername={self.table}" if self.table else self.file


def sink_of(job: Job, name: str) -> Sink:
    """Where the vector output of this name goes."""
    value = job.parameters.get(name)
    text = job.unwrapped(value)
    appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
    if not isinstance(text, str) or text in ("", QgsProcessing.TEMPORARY_OUTPUT):
        return Sink()
    if address := _ADDRESS_IN_A_FILE.match(text):
        uri = QgsDataSourceUri(address[1])
        return _layer_in_file(uri.database(), uri.table(), uri.geometryColumn(), appends)
    if _NOT_A_FILE.match(text):
        return Sink()
    file, _, table = text.partition("|layername=")
    if table or appends:
        return _layer_in_file(file, table, geometry_column="", appends=appends)
    if file.lower().endswith(".shp"):
        # GDAL writes this extension in lower case, whatever was asked for.
        return Sink(f"{file[:-4]}.shp", staged=True)
    return Sink(file if driver_for(file) else f"{file}.gpkg", staged=True)


def _layer_in_file(file: str, table: str, geometry_column: str, appends: bool) -> Sink:
    """A sink that is one layer of a file. It is staged if it replaces a table of a database."""
    staged = bool(table) and Path(file).suffix.lower() in DATABASES and not appends
    return Sink(file, table, geometry_column, staged)


def sink_file(job: Job, name: str) -> str:
    """The file that a vector output replaces whole, or ''."""
    sink = sink_of(job, name)
    return sink.file if sink.staged and not sink.table else ""


def driver_for(path: str | Path) -> str:
    """The name of GDAL's vector driver for the path's extension, or '' if it has none."""
    return str(QgsVectorFileWriter.driverForExtension(Path(path).suffix.lstrip(".")))


def is_blank(value: object) -> bool:
    """Whether this is an output left empty in the batch dialog: a definition with no path."""
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return False
    sink = value.sink
    return not (sink.staticValue() or sink.expressionString() or sink.field())
