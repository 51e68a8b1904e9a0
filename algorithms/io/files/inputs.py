"""The files that a run reads, those behind a VRT or a join too."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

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
from .sidecars import DATABASES, parts


class Input(NamedTuple):
    file: str
    table: str | None = None
    """In lower case: the one table that is read. Empty for none, and None for any."""


def opened_inputs(job: Job) -> list[Any]:
    """Layers, and the paths of what is none: a table to import, or a model file."""
    found = []
    for kind, value in job.values("source", "raster", "multilayer", "extent", "file"):
        model = kind == "multilayer" and str(value).lower().endswith(".json")
        if isinstance(value, str) and kind != "file" and not model:
            layer = QgsProcessingUtils.mapLayerFromString(value, job.context)
            value = value if layer is None else layer
        found += [value] * isinstance(value, (str, QgsMapLayer))
    return found


def inputs_of(job: Job) -> list[Input]:
    sets = ([Input(own)] if isinstance(own, str) else files_of(own) for own in opened_inputs(job))
    return [own for files in sets for own in files]


def files_of(layer: Any, seen: tuple[str, ...] = ()) -> Iterator[Input]:
    address = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    file = address.get("path") or ""
    if isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal":
        yield from (Input(own, "") for own in {file, *_listed(layer.source(), gdal.OF_RASTER)})
    elif file:
        yield Input(file, _table(file, address.get("layerName") or address.get("layerId") or 0))
        behind = _listed(file, gdal.OF_VECTOR) if file.lower().endswith(".vrt") else set()
        yield from map(Input, [*map(str, parts(Path(file))), *behind])
    if isinstance(layer, QgsVectorLayer) and (project := layer.project()) is not None:
        ids = {join.joinLayerId() for join in layer.vectorJoins()}
        ids |= {each.layerId() for each in layer.dependencies()}
        for other in filter(None, map(project.mapLayer, ids.difference(seen))):
            yield from files_of(other, (*seen, layer.id()))


def _listed(source: str, kind: int, known: frozenset[str] = frozenset()) -> set[str]:
    dataset = open_quietly(source, kind)
    files = set((dataset and dataset.GetFileList()) or ()) - known
    for file in [own for own in files if own.lower().endswith(".vrt")]:
        files |= _listed(file, kind, known | files)
    return files | {str(part) for file in files for part in parts(Path(file))}


def _table(file: str, layer: str | int) -> str | None:
    if isinstance(layer, str):
        return layer.lower()
    dataset = open_quietly(file) if Path(file).suffix.lower() in DATABASES else None
    table = dataset.GetLayer(layer) if dataset is not None else None
    return None if table is None else str(table.GetName()).lower()
