"""Writes tables and feature layers to Processing's sinks."""

from __future__ import annotations

import math
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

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
from ...display.presentation import LayerPresentation, LayerStyle, Wording
from ...framework.job import Job
from ...framework.text import tr
from ...framework.versions import make_field
from ..crs import qgis_crs
from ..files.databases import replacing_layers
from ..files.destinations import Sink, sink_of
from ..files.failures import writing
from ..files.formulas import FormulaGuard
from ..files.namesakes import check_namesakes
from ..files.paths import WriteError
from ..files.point_index import can_pack_index, gdal_packs_index, pack_index
from ..files.point_table import fill_table
from ..files.read_back import check_rows
from ..files.staging import check_room
from ..files.vector_files import (
    LayerSchema,
    add_features,
    new_layer,
    true_cause,
    with_shapefile_names,
)
from ..read.bulk import NotPlain
from .excerpts import Excerpt, Row

if TYPE_CHECKING:
    from qgis.core import QgsField

# The type of field for each of numpy's kinds of array. Any other kind is written as text.
_FIELD_KINDS = {"f": float, "i": int, "u": int, "b": int}
# Words in those warnings of GDAL's that say that a name or a value was not kept as it was.
_LOSS_WARNING = re.compile("laundered|truncated|not successfully written")
# In characters. Quoting more of a warning would flood the log when GDAL repeats a long value.
_LONGEST_QUOTED_WARNING = 120


class ExtraFields(NamedTuple):
    """Further fields, as QGIS defines them, with a row of values for each feature."""

    fields: Sequence[QgsField]
    rows: Sequence[Sequence[object]]


def write_columns(
    job: Job,
    name: str,
    columns: Mapping[str, object],
    xy: np.ndarray | None = None,
    crs: str = "",
    extra: ExtraFields | None = None,
) -> None:
    """Writes arrays or lists of numbers or text as a table, or as points where `xy` is given."""
    arrays = [np.asarray(column) for column in columns.values()]
    fields = QgsFields()
    for title, array in zip(columns, arrays):
        fields.append(make_field(title, _FIELD_KINDS.get(array.dtype.kind, str)))
    rows: Iterable[Sequence[object]] = zip(*(_python_values(array) for array in arrays))
    if extra is not None:
        for field in extra.fields:
            fields.append(field)
        rows = ((*row, *extra_row) for row, extra_row in zip(rows, extra.rows))
    if xy is None:
        write_rows(job, name, fields, ((None, row) for row in rows))
    else:
        coordinates = _wrap_longitudes(xy, crs).tolist()
        points = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in coordinates)
        write_rows(
            job,
            name,
            fields,
            zip(points, rows),
            QgsWkbTypes.Type.Point,
            crs,
            expected_count=len(xy),
        )


def _python_values(array: np.ndarray) -> list[object]:
    """The values as Python's, with booleans as 0 and 1. Memory layers refuse numpy's scalars."""
    if array.dtype.kind == "b":
        array = array.astype(int)
    return array.tolist()


def write_rows(
    job: Job,
    name: str,
    fields: QgsFields,
    rows: Iterable[Row | QgsFeature],
    geometry_type: QgsWkbTypes.Type = QgsWkbTypes.Type.NoGeometry,
    crs: str = "",
    title: str = "",
    style: LayerStyle | None = None,
    wording: Wording | None = None,
    offered: str | None = None,
    expected_count: int = 0,
) -> None:
    """Fills the vector output `name`, if it was asked for.

    `LayerPresentation` describes the arguments from `title` to `offered`. With an `expected_count`
    of rows, very many points are written faster, and faster still as an `Excerpt`.

    A file is drafted, a memory layer is filled at once, and anything else, such as a table on a
    server, is written when all else is done.
    """
    if not job.given(name):
        return
    if isinstance(rows, Excerpt):
        expected_count = len(rows.ids)
    sink = sink_of(job, name)
    title = title or _default_title(job, name)
    presentation = LayerPresentation(
        name, title, style, wording=wording or Wording(), offered=offered
    )
    guard = FormulaGuard(sink.file)
    schema = LayerSchema(_guarded_fields(fields, guard), geometry_type, qgis_crs(crs))
    features = (_as_feature(schema.fields, row, guard) for row in rows)
    advance(job.progress(), 0)
    if sink.staged:
        check_namesakes(job.staging, sink.file, [crs])
        draft = _draft_of(job, sink)
        if not (isinstance(rows, Excerpt) and _copy_in_bulk(draft, sink, schema, rows)):
            _write_draft(job, name, draft, sink, schema, features, expected_count)
        layer_source = declare_file(job, name, sink)
        job.presentations[layer_source] = presentation
    elif _is_in_memory(job, name):
        _write_in_place(job, presentation, schema, features)
    else:
        job.staging.at_last(partial(_write_in_place, job, presentation, schema, list(features)))
    if guard.changed_count:
        job.tell(
            Message(
                "Texts that a spreadsheet would run as formulas were given a leading "
                "apostrophe: {count}.",
                count=guard.changed_count,
            )
        )


def declare_file(job: Job, name: str, sink: Sink) -> str:
    """Makes the sink the output's result, and gives the source by which QGIS opens it.

    QGIS loads it at the end if that was asked for.
    """
    output = job.parameters[name]
    job.results[name] = sink.layer_source
    if isinstance(output, QgsProcessingOutputLayerDefinition) and output.destinationProject:
        title = output.destinationName or sink.table or job.label(name)
        details = QgsProcessingContext.LayerDetails(title, output.destinationProject, name)
        job.context.addLayerToLoadOnCompletion(sink.layer_source, details)
    return sink.layer_source


def _default_title(job: Job, name: str) -> str:
    """The output's label, after the name of the field that the run is about if it has one."""
    field_name = job.text("FIELD")
    label = job.label(name)
    return tr("{name}: {text}", name=field_name, text=label) if field_name else label


def _guarded_fields(fields: QgsFields, guard: FormulaGuard) -> QgsFields:
    """A copy of the fields with no name that would run as a formula, and room for apostrophes."""
    safe_fields = QgsFields()
    for field in fields.toList():
        field.setName(guard(field.name()))
        if guard.is_needed and field.length() > 0 and not field.isNumeric():
            field.setLength(field.length() + 1)
        safe_fields.append(field)
    return safe_fields


def _as_feature(fields: QgsFields, row: Row | QgsFeature, guard: FormulaGuard) -> QgsFeature:
    """The row as a feature, with NaN as NULL and with formulas made harmless."""
    if isinstance(row, QgsFeature):
        # A feature that is given whole goes on as it is, which is several times quicker.
        if not guard.is_needed:
            return row
        geometry = row.geometry()
        cells = row.attributes()
    else:
        geometry, cells = row
    feature = QgsFeature(fields)
    if geometry is not None:
        feature.setGeometry(geometry)
    attributes = [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells]
    if guard.is_needed:
        attributes = [guard(cell) for cell in attributes]
    feature.setAttributes(attributes)
    return feature


def _is_in_memory(job: Job, name: str) -> bool:
    destination = job.unwrapped(job.parameters.get(name))
    return destination == QgsProcessing.TEMPORARY_OUTPUT or str(destination).startswith("memory:")


def _write_in_place(
    job: Job, presentation: LayerPresentation, schema: LayerSchema, features: Iterable[QgsFeature]
) -> None:
    """Writes the features straight to their destination, through Processing's sink."""
    new_keys = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
    writer, destination = job.read("Sink", presentation.output, *schema, new_keys)
    job.results[presentation.output] = destination
    job.presentations[destination] = presentation
    memory_layer = job.context.temporaryLayerStore().mapLayer(destination)
    if memory_layer:
        # QGIS 3.22 labels a memory layer that has no CRS as WGS 84.
        memory_layer.setCrs(schema.crs)
    # A table on a server has been emptied by now, so stopping would leave half of one.
    progress = job.progress() if memory_layer else None
    add_features(writer, destination, features, progress)


def _draft_of(job: Job, sink: Sink) -> Path:
    """Where the sink's file is drafted. For a file that exists, it holds only the new layers."""
    if sink.table and Path(sink.file).is_file():
        return job.staging.draft_of_change(sink.file, partial(replacing_layers, sink.file))
    return job.staging.path_for(sink.file, shared=bool(sink.table))


def _copy_in_bulk(draft: Path, sink: Sink, schema: LayerSchema, excerpt: Excerpt) -> bool:
    """Copies many points from a plain file to a new GeoPackage. It gives whether it could."""
    if excerpt.source.file is None or not can_pack_index(draft, schema, excerpt.source.count):
        return False
    try:
        with writing(sink.file), new_layer(str(draft), sink, schema, indexed=False):
            pass
        count = fill_table(draft, sink, schema, excerpt.batches())
    except (NotPlain, WriteError):
        # Writing by feature takes any layer, and tells a format's failure from a disk's.
        draft.unlink(missing_ok=True)
        return False
    check_room(draft, sink.file)
    check_rows(draft, sink.file, count, sink.table)
    return True


def _write_draft(
    job: Job,
    name: str,
    draft: Path,
    sink: Sink,
    schema: LayerSchema,
    features: Iterable[QgsFeature],
    expected_count: int,
) -> None:
    """Writes the features to the draft of the sink's file, and checks that they are all there."""
    options = getattr(job.parameters[name], "createOptions", {})
    encoding = options.get("fileEncoding") or job.context.defaultEncoding()
    old_names = schema.fields.names()
    if draft.suffix == ".shp":
        schema = schema._replace(fields=with_shapefile_names(schema.fields))
    packs_index = not gdal_packs_index() and can_pack_index(draft, schema, expected_count)
    last_feature: deque[QgsFeature] = deque(maxlen=1)

    def remembered() -> Iterator[QgsFeature]:
        for feature in features:
            last_feature.append(feature)
            yield feature

    try:
        with (
            writing(sink.file) as warnings,
            new_layer(str(draft), sink, schema, encoding, indexed=not packs_index) as writer,
        ):
            count = add_features(writer, sink.file, remembered(), job.progress())
        if packs_index:
            pack_index(draft, sink, schema)
        check_room(draft, sink.file)
        check_rows(draft, sink.file, count, sink.table)
    except WriteError as error:
        raise true_cause(error, sink, schema, last_feature) from error
    name_pairs = zip(old_names, schema.fields.names())
    losses = [f"{old} → {new}" for old, new in name_pairs if old != new]
    losses += [warning for warning in warnings if _LOSS_WARNING.search(warning)]
    if losses:
        job.tell(
            Caution(
                "The format of '{path}' shortened names or values. A GeoPackage keeps them all. "
                "The changes: {reason}",
                path=draft.name,
                reason=[warning[:_LONGEST_QUOTED_WARNING] for warning in first_few(losses, 3)],
            )
        )


def _wrap_longitudes(xy: np.ndarray, crs: str) -> np.ndarray:
    """Puts longitudes that run on past the antimeridian back on their side of it.

    If all are past it, the layer counts its longitudes that way, and they stay.
    """
    beyond = np.abs(xy[:, 0]) > 180 + 1e-9
    if not qgis_crs(crs).isGeographic() or beyond.all():
        return xy
    x, y = xy.T
    return np.column_stack([x - 360 * np.sign(x) * beyond, y])
