"""Writes tables and feature layers to Processing's sinks."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...core.messages import Message, PepitaError
from ...core.progress import Progress, advance
from ..framework.job import Job
from ..framework.versions import make_field
from .crs import qgis_crs
from .destinations import sink_file
from .failures import open_quietly, writing
from .staging import cannot_write, check_room

Row = tuple[Any, Sequence[Any]]
"""A geometry, or None, with its attributes."""
Layout = tuple[Any, Any, Any]
"""Fields, geometry type and CRS."""

_NEW_KEYS = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
_READ_BACK = (".csv", ".geojson", ".gml", ".gpkg", ".ods", ".shp", ".xlsx")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def spreadsheet_text(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    if not text.lstrip(" ").startswith(_FORMULA_STARTS):
        return text
    try:
        float(text.replace(",", "."))
    except ValueError:
        return "'" + text
    return text


def write_columns(
    job: Job,
    name: str,
    columns: Mapping[str, Any],
    xy: np.ndarray | None = None,
    crs: str = "",
) -> None:
    """Writes arrays of numbers or text as a table, or as points where `xy` is given."""
    arrays = [np.asarray(column) for column in columns.values()]
    kinds = {"f": float, "i": int, "u": int, "b": int}
    fields = QgsFields()
    for title, array in zip(columns, arrays):
        fields.append(make_field(title, kinds.get(array.dtype.kind, str)))
    # The memory provider refuses numpy scalars.
    values = zip(*((a.astype(int) if a.dtype.kind == "b" else a).tolist() for a in arrays))
    if xy is None:
        write_rows(job, name, fields, ((None, row) for row in values))
    else:
        points = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in _as_given(xy, crs).tolist())
        write_rows(job, name, fields, zip(points, values), QgsWkbTypes.Type.Point, crs)


def write_rows(
    job: Job,
    name: str,
    fields: QgsFields,
    rows: Iterable[Row],
    geometry_type: Any = QgsWkbTypes.Type.NoGeometry,
    crs: str = "",
) -> None:
    """Fills a vector output. A file is staged; a database is written in place, so call it last."""
    if not job.given(name):
        return
    path = sink_file(job, name)
    guard = _FormulaGuard(path.lower().endswith(".csv"))
    fields = guard.header(fields)
    layout = fields, geometry_type, qgis_crs(crs)
    features = (_feature(fields, geometry, map(guard.cell, cells)) for geometry, cells in rows)
    advance(job.progress(), 0)
    if path:
        _write_file(job, name, path, layout, features)
    else:
        _write_in_place(job, name, layout, features)
    if guard.count:
        job.tell(
            Message(
                "Texts that a spreadsheet would run as formulas were given a leading "
                "apostrophe: {count}.",
                count=guard.count,
            )
        )


def _feature(fields: QgsFields, geometry: Any, cells: Iterable[Any]) -> QgsFeature:
    feature = QgsFeature(fields)
    if geometry is not None:
        feature.setGeometry(geometry)
    feature.setAttributes(list(cells))
    return feature


def _write_in_place(job: Job, name: str, layout: Layout, features: Iterable[QgsFeature]) -> None:
    sink, destination = job.read("Sink", name, *layout, _NEW_KEYS)
    job.results[name] = destination
    if in_memory := job.context.temporaryLayerStore().mapLayer(destination):
        # QGIS 3.22 labels a memory layer that has no CRS as WGS 84.
        in_memory.setCrs(layout[2])
    # A table in a database has been emptied by now, so stopping would leave half of one.
    _fill(sink, destination, features, job.progress() if in_memory else None)


def _write_file(
    job: Job, name: str, path: str, layout: Layout, features: Iterable[QgsFeature]
) -> None:
    _spare_other_layers(path)
    staged, given = job.staging.path_for(path), job.parameters[name]
    final, draft = (QgsProcessingOutputLayerDefinition(str(file)) for file in (path, staged))
    if isinstance(given, QgsProcessingOutputLayerDefinition):
        draft.createOptions = given.createOptions
        final.destinationProject = given.destinationProject
        final.destinationName = given.destinationName
    # This also has QGIS load the file at the end, if that was asked for.
    job.results[name] = job.algorithm.parameterAsOutputLayer({name: final}, name, job.context)
    try:
        sink = job.algorithm.parameterAsSink({name: draft}, name, job.context, *layout, _NEW_KEYS)[
            0
        ]
    except QgsProcessingException as error:
        raise cannot_write(path, str(error).replace(str(staged), staged.name)) from error
    with writing(path):
        try:
            count = _fill(sink, path, features, job.progress())
        finally:
            # Only this closes the file.
            sip.delete(sink)
    check_room(staged, path)
    _check_count(staged, path, count)


def _fill(sink: Any, destination: str, features: Iterable[QgsFeature], progress: Progress) -> int:
    count = 0
    for count, feature in enumerate(features, 1):
        if not count % 1024:
            advance(progress, 0)
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise cannot_write(destination, sink.lastError())
    if not sink.flushBuffer():
        raise cannot_write(destination, sink.lastError())
    return count


def _check_count(staged: Path, path: str, count: int) -> None:
    """Drivers do not all report a write that failed."""
    if staged.suffix.lower() not in _READ_BACK:
        return
    dataset = open_quietly(staged, gdal.OF_VECTOR)
    layer = dataset.GetLayer(0) if dataset is not None else None
    found = max(layer.GetFeatureCount(), 0) if layer is not None else 0
    if found and staged.suffix.lower() == ".csv":
        with staged.open("rb") as file:
            file.seek(-2, os.SEEK_END)
            found -= b"\n" not in file.read()
    elif layer is not None and not layer.GetLayerDefn().GetFieldCount():
        # A shapefile whose table was cut short opens with its shapes alone.
        found = 0
    # Windows cannot remove a file that is still open.
    del layer, dataset
    if found < count:
        raise cannot_write(path, Message("rows kept: {found} of {count}", found=found, count=count))


def _spare_other_layers(path: str) -> None:
    dataset = open_quietly(path) if path.lower().endswith(".gpkg") else None
    if dataset is not None and (
        dataset.GetLayerCount() > 1 or open_quietly(path, gdal.OF_RASTER) is not None
    ):
        raise PepitaError(
            "Writing to '{path}' would erase the other layers in it. Use a new file, or Save to "
            "GeoPackage, which asks for a layer name.",
            path=path,
        )


def _as_given(xy: np.ndarray, crs: str) -> np.ndarray:
    """Puts longitudes that run on past the antimeridian back on their own side of it."""
    beyond = np.abs(xy[:, 0]) > 180 + 1e-9
    if not qgis_crs(crs).isGeographic() or beyond.all():
        return xy
    return np.column_stack([xy[:, 0] - 360 * np.sign(xy[:, 0]) * beyond, xy[:, 1]])


class _FormulaGuard:
    def __init__(self, active: bool) -> None:
        self.active = active
        self.count = 0

    def header(self, fields: QgsFields) -> QgsFields:
        safe = QgsFields()
        for field in fields.toList():
            field.setName(self.cell(field.name()))
            safe.append(field)
        return safe

    def cell(self, value: Any) -> Any:
        if isinstance(value, float) and math.isnan(value):
            return None
        if self.active and isinstance(value, str):
            safe = spreadsheet_text(value)
            self.count += safe != value
            return safe
        return value
