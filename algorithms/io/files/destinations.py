"""Where a vector output goes: to a file, to a layer of a database's file, or elsewhere."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsVectorFileWriter,
)

from ...framework.job import Job
from .sidecars import DATABASES

# As QGIS reads it: three letters or more before a colon name a provider, and one names a drive.
_NOT_A_FILE = re.compile(r"[^/\\]{3,}?:|/vsi").match
_IN_A_FILE = re.compile(r"(?:ogr|spatialite):(?://)?(.*)", re.DOTALL).match


class Sink(NamedTuple):
    file: str = ""
    """Empty for memory or a server."""
    table: str = ""
    """Empty if it takes the whole file."""
    geometry: str = ""
    """The name that was asked for the geometry's column."""
    staged: bool = False
    """Whether it can be drafted first. Otherwise QGIS writes it where it is."""

    @property
    def result(self) -> str:
        return f"{self.file}|layername={self.table}" if self.table else self.file


def sink_of(job: Job, name: str) -> Sink:
    given = job.parameters.get(name)
    text = job.plain(given)
    appends = isinstance(given, QgsProcessingOutputLayerDefinition) and given.useRemapping()
    if not isinstance(text, str) or text in ("", QgsProcessing.TEMPORARY_OUTPUT):
        return Sink()
    if found := _IN_A_FILE(text):
        address = QgsDataSourceUri(found[1])
        file, table, geometry = address.database(), address.table(), address.geometryColumn()
    elif _NOT_A_FILE(text):
        return Sink()
    else:
        (file, _, table), geometry = text.partition("|layername="), ""
    if table or appends or found:
        drafted = bool(table) and Path(file).suffix.lower() in DATABASES and not appends
        return Sink(file, table, geometry, drafted)
    if file.lower().endswith(".shp"):
        # GDAL writes this extension in lower case, whatever was asked for.
        return Sink(f"{file[:-4]}.shp", staged=True)
    return Sink(file if driver_for(file) else f"{file}.gpkg", staged=True)


def sink_file(job: Job, name: str) -> str:
    """The file that a vector output replaces whole, or ''."""
    sink = sink_of(job, name)
    return sink.file if sink.staged and not sink.table else ""


def driver_for(path: str | Path) -> str:
    return str(QgsVectorFileWriter.driverForExtension(Path(path).suffix.lstrip(".")))


def is_blank(value: Any) -> bool:
    """The batch dialog passes an output that was left empty as a definition with no path."""
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return False
    sink = value.sink
    return not (sink.staticValue() or sink.expressionString() or sink.field())
