"""Writes tables and feature layers to Processing's sinks."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...core.messages import Message, PepitaError
from ...core.progress import Progress, advance
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import make_field
from .arrivals import Arrival
from .crs import qgis_crs
from .files.destinations import sink_file, sink_table, sink_text
from .files.failures import open_quietly, writing
from .files.geopackages import replace_layer
from .files.read_back import check_rows
from .files.staging import cannot_write, check_room

Row = tuple[Any, Sequence[Any]]
"""A geometry, or None, with its attributes."""
Layout = tuple[Any, Any, Any]
"""Fields, geometry type and CRS."""

_NEW_KEYS = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Extra(NamedTuple):
    """Further fields, as QGIS defines them, with a row of values for each feature."""

    fields: Sequence[Any]
    rows: Sequence[Sequence[Any]]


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
    extra: Extra | None = None,
) -> None:
    """Writes arrays of numbers or text as a table, or as points where `xy` is given."""
    arrays = [np.asarray(column) for column in columns.values()]
    kinds = {"f": float, "i": int, "u": int, "b": int}
    fields = QgsFields()
    for title, array in zip(columns, arrays):
        fields.append(make_field(title, kinds.get(array.dtype.kind, str)))
    # The memory provider refuses numpy scalars.
    values: Iterable[Sequence[Any]] = zip(
        *((a.astype(int) if a.dtype.kind == "b" else a).tolist() for a in arrays)
    )
    if extra is not None:
        for field in extra.fields:
            fields.append(field)
        values = ((*row, *more) for row, more in zip(values, extra.rows))
    if xy is None:
        write_rows(job, name, fields, ((None, row) for row in values))
    else:
        points = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in _as_given(xy, crs).tolist())
        write_rows(job, name, fields, zip(points, values), QgsWkbTypes.Type.Point, crs)


def write_rows(
    job: Job,
    name: str,
    fields: QgsFields,
    rows: Iterable[Row | QgsFeature],
    geometry_type: Any = QgsWkbTypes.Type.NoGeometry,
    crs: str = "",
    title: str = "",
    style: Any = None,
) -> None:
    """Fills a vector output. Files are staged, but a server is written at once: call it last."""
    if not job.given(name):
        return
    path = sink_file(job, name)
    guard = _FormulaGuard(path.lower().endswith(".csv"))
    fields = guard.header(fields)
    layout = fields, geometry_type, qgis_crs(crs)
    features = (_feature(fields, row, guard) for row in rows)
    advance(job.progress(), 0)
    if path:
        _write_file(job, name, path, layout, features)
    elif table := sink_table(job, name):
        _write_table(job, name, *table, layout, features)
    else:
        _write_in_place(job, name, layout, features)
    subject, label = job.text("FIELD"), job.label(name)
    title = title or (tr("{name}: {text}", name=subject, text=label) if subject else label)
    job.arrivals[job.results[name]] = Arrival(name, title, style)
    if guard.count:
        job.tell(
            Message(
                "Texts that a spreadsheet would run as formulas were given a leading "
                "apostrophe: {count}.",
                count=guard.count,
            )
        )


def _feature(fields: QgsFields, row: Row | QgsFeature, guard: _FormulaGuard) -> QgsFeature:
    """A feature that is given whole goes on as it is, which is several times quicker."""
    if isinstance(row, QgsFeature) and not guard.active:
        return row
    geometry, cells = (row.geometry(), row.attributes()) if isinstance(row, QgsFeature) else row
    feature = QgsFeature(fields)
    if geometry is not None:
        feature.setGeometry(geometry)
    feature.setAttributes(list(map(guard.cell, cells)))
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
    draft = QgsProcessingOutputLayerDefinition(str(staged))
    if isinstance(given, QgsProcessingOutputLayerDefinition):
        draft.createOptions = given.createOptions
    declare_file(job, name, path)
    _write_draft(job, name, draft, staged, path, layout, features)


def declare_file(job: Job, name: str, path: str) -> str:
    """Makes it the output's result, which QGIS loads at the end if that was asked for."""
    final, given = QgsProcessingOutputLayerDefinition(path), job.parameters[name]
    if isinstance(given, QgsProcessingOutputLayerDefinition):
        final.destinationProject = given.destinationProject
        final.destinationName = given.destinationName
    job.results[name] = job.algorithm.parameterAsOutputLayer({name: final}, name, job.context)
    return str(job.results[name])


def _write_table(
    job: Job, name: str, path: str, table: str, layout: Layout, features: Iterable[QgsFeature]
) -> None:
    given, staging = job.parameters[name], job.staging
    if Path(path).exists():
        try:
            staged = staging.folder_beside(Path(os.path.realpath(path))) / "draft.gpkg"
        except OSError as error:
            raise cannot_write(path, error) from error
        staging.at_last(lambda: replace_layer(staged, path, table))
    else:
        staged = staging.path_for(path)
    address = sink_text(job, name).replace(path, staged.as_posix(), 1)
    draft, job.results[name] = (
        QgsProcessingOutputLayerDefinition(address),
        f"{path}|layername={table}",
    )
    if isinstance(given, QgsProcessingOutputLayerDefinition):
        draft.createOptions = given.createOptions
        if given.destinationProject is not None:
            title = given.destinationName or table
            details = QgsProcessingContext.LayerDetails(title, given.destinationProject, name)
            job.context.addLayerToLoadOnCompletion(job.results[name], details)
    _write_draft(job, name, draft, staged, path, layout, features)


def _write_draft(
    job: Job,
    name: str,
    draft: Any,
    staged: Path,
    path: str,
    layout: Layout,
    features: Iterable[QgsFeature],
) -> None:
    try:
        sink, _ = job.algorithm.parameterAsSink(
            {name: draft}, name, job.context, *layout, _NEW_KEYS
        )
    except QgsProcessingException as error:
        raise cannot_write(path, str(error).replace(str(staged), staged.name)) from error
    with writing(path):
        try:
            count = _fill(sink, path, features, job.progress())
        finally:
            # Only this closes the file.
            sip.delete(sink)
    check_room(staged, path)
    check_rows(staged, path, count)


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
