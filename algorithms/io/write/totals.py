"""Writes the totals of polygons, and the summary of their groups."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsFields

from ....core.decisions.totals.results import Total, Totals
from ....core.decisions.totals.summing import Question
from ....core.geometry.layout import DEPTH
from ...display.symbols import Steps
from ...framework.job import Job
from ...framework.text import tr
from ...framework.versions import make_field
from ..read.sources import Source
from .attributes import renamed_to_avoid
from .features import write_rows

if TYPE_CHECKING:
    from qgis.core import QgsFeature

# Each field's name, which fits a shapefile, with the attribute of `Total` that it holds.
_TOTAL_FIELDS = {name: name for name in ("hectares", "mean", "stderr", "total", "lower", "upper")}
_AREA_FIELDS = {"ha_above": "area_above", "ha_lower": "area_lower", "ha_upper": "area_upper"}
_VOLUME_FIELDS = {
    "m3_above": "volume_above",
    "m3_lower": "volume_lower",
    "m3_upper": "volume_upper",
}
_PLAIN_FIELDS = {
    "samples": "samples",
    "plain_mean": "plain_mean",
    "plain_low": "plain_lower",
    "plain_up": "plain_upper",
}
_KINDS = {"group": str, "depth": str, "time": str, "samples": int}


def write_polygon_totals(
    job: Job, totals: Totals, question: Question, areas: Source, features: Sequence[QgsFeature]
) -> None:
    """Writes OUTPUT: each feature once for each level, coloured by its mean."""
    columns = _columns_for(question)
    fields = QgsFields()
    for own_field in renamed_to_avoid(job, areas, columns):
        fields.append(own_field)
    _append_fields(fields, list(columns))
    level_count = len(totals.polygons) // len(features)
    each_feature = (feature for feature in features for _ in range(level_count))
    rows = (
        (feature.geometry(), [*feature.attributes(), *_cells(row, columns)])
        for feature, row in zip(each_feature, totals.polygons)
    )
    means = np.array([row.mean for row in totals.polygons])
    style = Steps.by_fifths(fields.indexOf("mean"), "mean", means)
    title = tr("{field}: mean and total by polygon", field=job.text("FIELD"))
    write_rows(job, "OUTPUT", fields, rows, areas.wkb_type, areas.crs, title, style)


def write_summary(job: Job, totals: Totals, question: Question) -> None:
    """Writes SUMMARY: the rows of each group, and then those of the whole."""
    columns = {**_columns_for(question), **_PLAIN_FIELDS}
    fields = QgsFields()
    _append_fields(fields, ["group", *columns])
    rows = (
        (None, [group_name(row), *_cells(row, columns)]) for row in (*totals.groups, *totals.whole)
    )
    title = tr("{field}: totals by group", field=job.text("FIELD"))
    write_rows(job, "SUMMARY", fields, rows, title=title)


def group_name(row: Total) -> str:
    """The name of a group's row, or of the whole's."""
    return tr("All polygons") if row.name is None else str(row.name)


def _columns_for(question: Question) -> dict[str, str]:
    """The fields that answer the question, each with its attribute of `Total`."""
    axes = question.bands.levels.kinds
    columns = {**{axis: axis for axis in axes}, **_TOTAL_FIELDS}
    if question.threshold is not None:
        columns |= _AREA_FIELDS
    if DEPTH in axes:
        columns["m3"] = "volume"
        if question.threshold is not None:
            columns |= _VOLUME_FIELDS
    return columns


def _append_fields(fields: QgsFields, names: Sequence[str]) -> None:
    for name in names:
        fields.append(make_field(name, _KINDS.get(name, float)))


def _cells(row: Total, columns: dict[str, str]) -> list[object]:
    return [getattr(row, attribute) for attribute in columns.values()]
