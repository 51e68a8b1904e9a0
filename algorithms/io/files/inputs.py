"""The files that a run reads, those behind a VRT or a join too."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal
from qgis.core import (
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...framework.job import Job
from .failures import open_quietly
from .sidecars import DATABASES, sidecar_files


class Input(NamedTuple):
    """A file that a run reads."""

    file: str
    table: str | None = None
    """The one table that is read, in lower case. It is '' if none is, and None if any may be."""


def opened_inputs(job: Job) -> list[QgsMapLayer | str]:
    """The run's input layers, and the paths of its other inputs: tables to import, model files."""
    inputs = []
    for kind, value in job.values_of_types("source", "raster", "multilayer", "extent", "file"):
        if isinstance(value, QgsMapLayer):
            inputs.append(value)
        elif isinstance(value, str):
            is_model_file = kind == "multilayer" and value.lower().endswith(".json")
            layer = None
            if kind != "file" and not is_model_file:
                layer = QgsProcessingUtils.mapLayerFromString(value, job.context)
            inputs.append(value if layer is None else layer)
    return inputs


def inputs_of(job: Job) -> list[Input]:
    """Every file that the run reads."""
    files = []
    for layer_or_path in opened_inputs(job):
        if isinstance(layer_or_path, str):
            files.append(Input(layer_or_path))
        else:
            files.extend(files_of(layer_or_path))
    return files


def files_of(layer: QgsMapLayer, visited_ids: tuple[str, ...] = ()) -> Iterator[Input]:
    """The files of a layer, and of the layers that it is joined to or depends on.

    `visited_ids` are the layers by which this one was reached, so that a circle of joins ends.
    """
    yield from _files_of_source(layer)
    project = layer.project() if isinstance(layer, QgsVectorLayer) else None
    if project is None:
        return
    linked_ids = {join.joinLayerId() for join in layer.vectorJoins()}
    linked_ids |= {dependency.layerId() for dependency in layer.dependencies()}
    for layer_id in linked_ids.difference(visited_ids):
        if linked_layer := project.mapLayer(layer_id):
            yield from files_of(linked_layer, (*visited_ids, layer.id()))


def _files_of_source(layer: QgsMapLayer) -> Iterator[Input]:
    """The layer's file, with its sidecars and any files behind it if it is a VRT."""
    address = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    file = address.get("path") or ""
    if isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal":
        for path in {file, *_dataset_files(layer.source(), gdal.OF_RASTER)}:
            yield Input(path, table="")
    elif file:
        name_or_number = address.get("layerName") or address.get("layerId") or 0
        yield Input(file, _table_name(file, name_or_number))
        for sidecar in sidecar_files(Path(file)):
            yield Input(str(sidecar))
        if file.lower().endswith(".vrt"):
            for path in _dataset_files(file, gdal.OF_VECTOR):
                yield Input(path)


def _dataset_files(source: str, kind: int, known: frozenset[str] = frozenset()) -> set[str]:
    """The files that GDAL lists for a dataset and for any VRT in it, apart from those `known`."""
    dataset = open_quietly(source, kind)
    listed = dataset.GetFileList() if dataset else None
    files = set(listed or ()) - known
    virtual_files = [file for file in files if file.lower().endswith(".vrt")]
    for virtual_file in virtual_files:
        files |= _dataset_files(virtual_file, kind, known | files)
    sidecars = {str(sidecar) for file in files for sidecar in sidecar_files(Path(file))}
    return files | sidecars


def _table_name(file: str, name_or_number: str | int) -> str | None:
    """The name of a file's layer in lower case, or None if it cannot be told from its number."""
    if isinstance(name_or_number, str):
        return name_or_number.lower()
    dataset = open_quietly(file) if Path(file).suffix.lower() in DATABASES else None
    table = dataset.GetLayer(name_or_number) if dataset is not None else None
    return None if table is None else str(table.GetName()).lower()
