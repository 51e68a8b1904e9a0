"""Where outputs go, and whether writing there would destroy an input."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ....core.messages import PepitaError
from .failures import open_quietly
from .geopackages import check_updatable
from .staging import companions

if TYPE_CHECKING:
    from ...framework.job import Job

# As QGIS reads it: three letters or more before a colon name a provider, and one names a drive.
_NOT_A_FILE = re.compile(r"[^/\\]{3,}?:|/vsi").match
_TABLE_IN_FILE = re.compile(r"""ogr:dbname='(.+?)' table="(.+?)\"""").match


def sink_text(job: Job, name: str) -> str:
    """What was given for a vector output: a path, a provider's address, or '' for memory."""
    value = job.parameters.get(name)
    value = _plain(
        job, value.sink if isinstance(value, QgsProcessingOutputLayerDefinition) else value
    )
    return value if isinstance(value, str) and value != QgsProcessing.TEMPORARY_OUTPUT else ""


def sink_file(job: Job, name: str) -> str:
    """The file that a vector output replaces, or '' if it goes to memory or into a database."""
    text, value = sink_text(job, name), job.parameters.get(name)
    appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
    if not text or appends or _NOT_A_FILE(text):
        return ""
    if text.lower().endswith(".shp"):
        # GDAL writes this extension in lower case, whatever was asked for.
        return f"{text[:-4]}.shp"
    known = QgsVectorFileWriter.driverForExtension(Path(text).suffix.lstrip("."))
    return text if known else f"{text}.gpkg"


def sink_table(job: Job, name: str) -> tuple[str, str] | None:
    """The GeoPackage and the layer in it that a vector output replaces, if it names one."""
    found, value = _TABLE_IN_FILE(sink_text(job, name)), job.parameters.get(name)
    appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
    return (
        (found[1], found[2])
        if found and found[1].lower().endswith(".gpkg") and not appends
        else None
    )


def is_blank(value: Any) -> bool:
    """The batch dialog passes an output that was left empty as a definition with no path."""
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return False
    sink = value.sink
    return not (sink.staticValue() or sink.expressionString() or sink.field())


def check_destinations(job: Job) -> None:
    """Refuses, before any work, outputs that cannot be written or would replace an input."""
    inputs, taken = list(_inputs(job)), set[str]()
    for definition in job.algorithm.destinationParameterDefinitions():
        name, is_sink = definition.name(), definition.type() == "sink"
        path = sink_file(job, name) if is_sink else job.destination(name)
        if path and definition.type() == "folderDestination":
            if os.path.isfile(path):
                raise PepitaError("'{path}' is a file. Give a folder.", path=path)
            job.staging.check_writable(Path(path, ".pepita"))
        elif path:
            if _real(path) in taken:
                raise PepitaError(
                    "Two outputs would be written to '{path}'. Give each its own file.", path=path
                )
            taken.add(_real(path))
            if any(_files(path) & _files(file) for file, _ in inputs):
                raise _replaces_input(path)
            job.staging.check_writable(path)
        elif is_sink and (table := _TABLE_IN_FILE(sink_text(job, name))):
            for file, layer in inputs:
                if _real(file) == _real(table[1]) and _table(file, layer) == table[2].lower():
                    raise _replaces_input(table[1])
            if sink_table(job, name) and Path(table[1]).exists():
                check_updatable(table[1])


def files_in_use(job: Job) -> set[str]:
    """The real paths of the run's inputs and outputs, which no further file may replace."""
    outputs = (each.name() for each in job.algorithm.destinationParameterDefinitions())
    paths = [job.results.get(name) or sink_file(job, name) for name in outputs]
    paths += [file for file, _ in _inputs(job)]
    return {file for path in paths if path for file in _files(path)}


def _replaces_input(path: str) -> PepitaError:
    return PepitaError(
        "Writing to '{path}' would replace an input, or one of its files. Give the output "
        "another name.",
        path=path,
    )


def _inputs(job: Job) -> Iterator[tuple[str, str | int]]:
    """The file of each input layer, with its table's name or number, and each model file."""
    for definition in job.algorithm.parameterDefinitions():
        if definition.type() not in ("source", "raster", "multilayer", "file"):
            continue
        given = job.parameters.get(definition.name())
        for value in given if isinstance(given, list) else [given]:
            if isinstance(value, QgsProcessingFeatureSourceDefinition):
                value = value.source
            value = _plain(job, value)
            if isinstance(value, str) and (
                definition.name() == "MODEL" or value.lower().endswith(".json")
            ):
                yield value, ""
            elif isinstance(value, str) and value and definition.type() != "file":
                value = QgsProcessingUtils.mapLayerFromString(value, job.context)
            if isinstance(value, QgsMapLayer):
                parts = QgsProviderRegistry.instance().decodeUri(
                    value.providerType(), value.source()
                )
                if file := parts.get("path"):
                    yield file, parts.get("layerName") or parts.get("layerId") or 0


def _table(file: str, layer: str | int) -> str:
    if isinstance(layer, str):
        return layer.lower()
    dataset = open_quietly(file)
    table = dataset.GetLayer(layer) if dataset is not None else None
    return "" if table is None else str(table.GetName()).lower()


def _plain(job: Job, value: Any) -> Any:
    if isinstance(value, QgsProperty):
        return value.valueAsString(job.context.expressionContext())[0]
    return value


def _real(path: str | Path) -> str:
    return os.path.normcase(os.path.realpath(path))


def _files(path: str) -> set[str]:
    return {_real(file) for file in (Path(path), *companions(Path(path)))}
