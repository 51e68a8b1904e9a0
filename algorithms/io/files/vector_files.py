"""Writes one layer to a file, in the format of its extension."""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ....core.messages import Message, PepitaError
from ....core.progress import Progress, advance
from ...framework.versions import make_field
from ..crs import WGS84, qgis_crs
from .destinations import Sink, driver_for
from .failures import writing
from .paths import WriteError, cannot_write, write_refused
from .read_back import CHECKED_FORMATS, rows_in

if TYPE_CHECKING:
    from qgis.core import QgsCoordinateReferenceSystem

# Looking for Cancel more often would slow the writing, and less often would make it late.
_FEATURES_BETWEEN_CHECKS = 1024
# In characters. More of a driver's reason would bury the advice after it.
_LONGEST_REASON = 240
_SHAPEFILE_NAME_BYTES = 10
# The columns that each format adds by itself: the option that names each, and its usual name.
_BUILT_IN_COLUMNS = {
    "GPKG": {"FID": "fid", "GEOMETRY_NAME": "geom"},
    "SQLite": {"FID": "ogc_fid", "GEOMETRY_NAME": "GEOMETRY"},
}


class LayerSchema(NamedTuple):
    """What defines an empty layer, in the order in which QGIS's functions take it."""

    fields: QgsFields
    geometry_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem


@contextmanager
def new_layer(
    draft: str, sink: Sink, schema: LayerSchema, encoding: str = "", indexed: bool = True
) -> Iterator[QgsVectorFileWriter]:
    """Yields the writer of an empty layer in the file `draft`. A file that exists gains a layer."""
    driver = driver_for(draft)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    options.fileEncoding = encoding or "UTF-8"
    options.layerName = sink.table
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = _layer_options(driver, sink, schema.fields.names())
    if not indexed:
        kept = [option for option in options.layerOptions if "SPATIAL_INDEX=" not in option]
        options.layerOptions = [*kept, "SPATIAL_INDEX=NO"]
    if Path(draft).exists():
        add_layer = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        options.actionOnExistingFile = add_layer
    writer = QgsVectorFileWriter.create(draft, *schema, QgsCoordinateTransformContext(), options)
    try:
        if writer.hasError():
            reason = writer.errorMessage().replace(draft, Path(draft).name)
            raise write_refused(sink.file, reason)
        yield writer
    finally:
        # Only this closes the file.
        sip.delete(writer)


def with_shapefile_names(fields: QgsFields) -> QgsFields:
    """A copy of the fields with any long accented name shortened for a shapefile.

    GDAL shortens the others, but would cut these in the middle of a letter.
    """

    def cut(name: str, byte_count: int) -> str:
        return name.encode()[:byte_count].decode(errors="ignore").rstrip()

    taken = {name.lower() for name in fields.names()}
    shortened = QgsFields()
    for field in fields.toList():
        name = field.name()
        if not name.isascii() and len(name.encode()) > _SHAPEFILE_NAME_BYTES:
            short_name = cut(name, _SHAPEFILE_NAME_BYTES)
            number = 0
            while short_name.lower() in taken:
                number += 1
                suffix = f"_{number}"
                short_name = cut(name, _SHAPEFILE_NAME_BYTES - len(suffix)) + suffix
            taken.add(short_name.lower())
            field.setName(short_name)
        shortened.append(field)
    return shortened


def add_features(
    writer: QgsFeatureSink, destination: str, features: Iterable[QgsFeature], progress: Progress
) -> int:
    """Writes the features and gives their number. `progress` serves only to notice Cancel."""
    count = 0
    for count, feature in enumerate(features, 1):
        if count % _FEATURES_BETWEEN_CHECKS == 0:
            advance(progress, 0)
        if not writer.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise write_refused(destination, writer.lastError())
    if not writer.flushBuffer():
        raise write_refused(destination, writer.lastError())
    return count


def check_format(sink: Sink, wkt: str, field_name: str) -> None:
    """Refuses a sink that cannot take a feature with this geometry and a text in this field.

    An empty `wkt` stands for a table without geometry.
    """
    fields = QgsFields()
    fields.append(make_field(field_name, str))
    geometry = QgsGeometry.fromWkt(wkt)
    geometry_type = geometry.wkbType() if wkt else QgsWkbTypes.Type.NoGeometry
    feature = QgsFeature(fields)
    feature.setGeometry(geometry)
    feature.setAttributes(["a"])
    reason = _trial_failure(sink, LayerSchema(fields, geometry_type, qgis_crs(WGS84)), [feature])
    if reason and sink.table:
        raise PepitaError(
            "'{name}' cannot be the name of a layer ({reason}).", name=sink.table, reason=reason
        )
    if reason and not wkt:
        raise PepitaError(
            "The format of '{path}' cannot hold a table without geometry. Use .gpkg, .csv or "
            ".xlsx.",
            path=sink.file,
        )
    if reason:
        raise _format_error(sink, reason)


def true_cause(
    error: WriteError, sink: Sink, schema: LayerSchema, last_features: Sequence[QgsFeature]
) -> PepitaError:
    """The error to show for a draft that failed, which blames the disk only if it is at fault.

    Drivers' words do not tell, so the layer is written again in memory, with the features at which
    it stopped. If that fails too, the format cannot hold the data.
    """
    if reason := _trial_failure(sink, schema, last_features):
        return _format_error(sink, reason)
    return cannot_write(sink.file, error.values["reason"])


def _format_error(sink: Sink, reason: str | Message) -> PepitaError:
    if isinstance(reason, str) and len(reason) > _LONGEST_REASON:
        # SQLite quotes its whole statement, and gives the cause at the end.
        reason = f"{reason[: _LONGEST_REASON // 2]} ... {reason[-_LONGEST_REASON // 2 :]}"
    if driver_for(sink.file) == "GPKG":
        return write_refused(sink.file, reason)
    return PepitaError(
        "The format of '{path}' cannot hold this output ({reason}). Use .gpkg.",
        path=sink.file,
        reason=reason,
    )


def _trial_failure(
    sink: Sink, schema: LayerSchema, features: Sequence[QgsFeature]
) -> str | Message:
    """Writes a layer in memory, in the sink's format. It gives why that failed, or ''."""
    folder = f"/vsimem/pepita-{secrets.token_hex(8)}"
    suffix = Path(sink.file).suffix
    draft = f"{folder}/a{suffix}"
    gdal.Mkdir(folder, 0o755)
    try:
        with writing(sink.file), new_layer(draft, sink, schema) as writer:
            add_features(writer, sink.file, features, progress=None)
        if not gdal.VSIStatL(draft):
            return suffix
        if suffix.lower() in CHECKED_FORMATS and rows_in(draft, sink.table) < len(features):
            return Message("its names or values cannot be read back")
        return ""
    except WriteError as error:
        return error.values["reason"]
    finally:
        gdal.RmdirRecursive(folder)


def _layer_options(driver: str, sink: Sink, field_names: Iterable[str]) -> list[str]:
    """The driver's default options, with its built-in columns renamed where a field clashes."""
    defaults = QgsVectorFileWriter.defaultLayerOptions(driver)
    options = dict(default.split("=", 1) for default in defaults)
    taken = {name.lower() for name in field_names}
    for option, usual_name in _BUILT_IN_COLUMNS.get(driver, {}).items():
        stem = usual_name
        if option == "GEOMETRY_NAME" and sink.geometry_column:
            stem = sink.geometry_column
        name = stem
        number = 0
        while name.lower() in taken:
            number += 1
            name = f"{stem}_{number}"
        options[option] = name
    return [f"{option}={value}" for option, value in options.items()]
