"""Writes tables and feature layers to Processing's sinks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsWkbTypes,
)

from ...core.messages import Message
from ..compat import make_field
from ..job import Job
from .staging import cannot_write

Row = tuple[Any, Sequence[Any]]
"""A geometry, or None, with its attributes."""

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
    crs: QgsCoordinateReferenceSystem | None = None,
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
        points = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in xy.tolist())
        write_rows(job, name, fields, zip(points, values), QgsWkbTypes.Type.Point, crs)


def write_rows(
    job: Job,
    name: str,
    fields: QgsFields,
    rows: Iterable[Row],
    geometry_type: Any = QgsWkbTypes.Type.NoGeometry,
    crs: QgsCoordinateReferenceSystem | None = None,
) -> None:
    """Fills a sink. Call it last and let it finish: opening a sink replaces the earlier file."""
    if not job.given(name):
        return
    crs = crs or QgsCoordinateReferenceSystem()
    flags = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
    sink, destination = job.read("Sink", name, fields, geometry_type, crs, flags)
    job.results[name] = destination
    if in_memory := job.context.temporaryLayerStore().mapLayer(destination):
        # QGIS 3.22 labels a memory layer that has no CRS as WGS 84.
        in_memory.setCrs(crs)
    guard = _FormulaGuard(destination.lower().endswith(".csv"))
    for geometry, attributes in rows:
        feature = QgsFeature(fields)
        if geometry is not None:
            feature.setGeometry(geometry)
        feature.setAttributes([guard.cell(value) for value in attributes])
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise cannot_write(destination, sink.lastError())
    sink.flushBuffer()
    if guard.count:
        job.tell(
            Message(
                "Texts that a spreadsheet would run as formulas were given a leading "
                "apostrophe: {count}.",
                count=guard.count,
            )
        )


class _FormulaGuard:
    def __init__(self, active: bool) -> None:
        self.active = active
        self.count = 0

    def cell(self, value: Any) -> Any:
        if isinstance(value, float) and math.isnan(value):
            return None
        if self.active and isinstance(value, str):
            safe = spreadsheet_text(value)
            self.count += safe != value
            return safe
        return value
