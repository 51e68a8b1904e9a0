"""Writes tables and feature layers to Processing's sinks."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsWkbTypes,
)

from ....core.messages import Caution, Message, first_few
from ....core.progress import advance
from ...display.arrivals import Arrival, Wording
from ...framework.job import Job
from ...framework.text import tr
from ...framework.versions import make_field
from ..crs import qgis_crs
from ..files.databases import replacing_layers
from ..files.destinations import Sink, sink_of
from ..files.failures import writing
from ..files.formulas import FormulaGuard
from ..files.neighbours import check_neighbours
from ..files.read_back import check_rows
from ..files.staging import check_room
from ..files.vector_files import LayerSchema, fill, new_layer

Row = tuple[Any, Sequence[Any]]
"""A geometry, or None, with its attributes."""
_CHANGED = re.compile("laundered|truncated|not successfully written").search


class Extra(NamedTuple):
    """Further fields, as QGIS defines them, with a row of values for each feature."""

    fields: Sequence[Any]
    rows: Sequence[Sequence[Any]]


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
    wording: Wording | None = None,
    offered: str | None = None,
) -> None:
    """Fills a vector output. A server is written to when all else is done."""
    if not job.given(name):
        return
    sink, subject, label = sink_of(job, name), job.text("FIELD"), job.label(name)
    title = title or (tr("{name}: {text}", name=subject, text=label) if subject else label)
    guard, arrival = (
        FormulaGuard(sink.file),
        Arrival(name, title, style, wording=wording or Wording(), offered=offered),
    )
    layout = LayerSchema(_guarded(fields, guard), geometry_type, qgis_crs(crs))
    features = (_feature(layout.fields, row, guard) for row in rows)
    advance(job.progress(), 0)
    if sink.staged:
        check_neighbours(job.staging, sink.file, [crs])
        _write_draft(job, name, sink, layout, features)
        job.arrivals[declare_file(job, name, sink)] = arrival
    elif _in_memory(job, name):
        _write_in_place(job, arrival, layout, features)
    else:
        job.staging.at_last(partial(_write_in_place, job, arrival, layout, list(features)))
    if guard.count:
        job.tell(
            Message(
                "Texts that a spreadsheet would run as formulas were given a leading "
                "apostrophe: {count}.",
                count=guard.count,
            )
        )


def declare_file(job: Job, name: str, sink: Sink) -> str:
    """Makes it the output's result, which QGIS loads at the end if that was asked for."""
    given, job.results[name] = job.parameters[name], sink.result
    if isinstance(given, QgsProcessingOutputLayerDefinition) and given.destinationProject:
        title = given.destinationName or sink.table or job.label(name)
        details = QgsProcessingContext.LayerDetails(title, given.destinationProject, name)
        job.context.addLayerToLoadOnCompletion(sink.result, details)
    return sink.result


def _guarded(fields: QgsFields, guard: FormulaGuard) -> QgsFields:
    safe = QgsFields()
    for field in fields.toList():
        field.setName(guard(field.name()))
        safe.append(field)
    return safe


def _feature(fields: QgsFields, row: Row | QgsFeature, guard: FormulaGuard) -> QgsFeature:
    """A feature that is given whole goes on as it is, which is several times quicker."""
    if isinstance(row, QgsFeature) and not guard.active:
        return row
    geometry, cells = (row.geometry(), row.attributes()) if isinstance(row, QgsFeature) else row
    feature = QgsFeature(fields)
    if geometry is not None:
        feature.setGeometry(geometry)
    cells = [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells]
    feature.setAttributes(list(map(guard, cells)) if guard.active else cells)
    return feature


def _in_memory(job: Job, name: str) -> bool:
    given = job.plain(job.parameters.get(name))
    return given == QgsProcessing.TEMPORARY_OUTPUT or str(given).startswith("memory:")


def _write_in_place(
    job: Job, arrival: Arrival, layout: LayerSchema, features: Iterable[QgsFeature]
) -> None:
    new_keys = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
    sink, destination = job.read("Sink", arrival.output, *layout, new_keys)
    job.results[arrival.output], job.arrivals[destination] = destination, arrival
    if in_memory := job.context.temporaryLayerStore().mapLayer(destination):
        # QGIS 3.22 labels a memory layer that has no CRS as WGS 84.
        in_memory.setCrs(layout.crs)
    # A table on a server has been emptied by now, so stopping would leave half of one.
    fill(sink, destination, features, job.progress() if in_memory else None)


def _write_draft(
    job: Job, name: str, sink: Sink, layout: LayerSchema, features: Iterable[QgsFeature]
) -> None:
    if sink.table and Path(sink.file).is_file():
        draft = job.staging.draft_of_change(sink.file, partial(replacing_layers, sink.file))
    else:
        draft = job.staging.path_for(sink.file, shared=bool(sink.table))
    options = getattr(job.parameters[name], "createOptions", {})
    encoding = options.get("fileEncoding") or job.context.defaultEncoding()
    with writing(sink.file) as warnings, new_layer(str(draft), sink, layout, encoding) as writer:
        count = fill(writer, sink.file, features, job.progress())
    check_room(draft, sink.file)
    check_rows(draft, sink.file, count, sink.table)
    if changes := [text for text in warnings if _CHANGED(text)]:
        job.tell(
            Caution(
                "The format of '{path}' shortened names or values. A GeoPackage keeps them all. "
                "GDAL says: {reason}",
                path=draft.name,
                reason=[text[:120] for text in first_few(changes, 3)],
            )
        )


def _as_given(xy: np.ndarray, crs: str) -> np.ndarray:
    """Puts longitudes that run on past the antimeridian back on their own side of it."""
    beyond = np.abs(xy[:, 0]) > 180 + 1e-9
    if not qgis_crs(crs).isGeographic() or beyond.all():
        return xy
    return np.column_stack([xy[:, 0] - 360 * np.sign(xy[:, 0]) * beyond, xy[:, 1]])
