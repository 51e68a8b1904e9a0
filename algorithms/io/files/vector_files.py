"""Writes one layer to a file, in the format of its extension."""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Iterator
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

from ....core.messages import PepitaError
from ....core.progress import Progress, advance
from ...framework.versions import make_field
from ..crs import WGS84, qgis_crs
from .destinations import Sink, driver_for
from .failures import writing
from .paths import WriteError, cannot_write

if TYPE_CHECKING:
    from qgis.core import QgsCoordinateReferenceSystem

# Looking for Cancel more often would slow the writing, and less often would make it late.
_FEATURES_BETWEEN_CHECKS = 1024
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
    draft: str, sink: Sink, schema: LayerSchema, encoding: str = ""
) -> Iterator[QgsVectorFileWriter]:
    """Yields the writer of an empty layer in the file `draft`. A file that exists gains a layer."""
    driver = driver_for(draft)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    options.fileEncoding = encoding or "UTF-8"
    options.layerName = sink.table
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = _layer_options(driver, sink, schema.fields.names())
    if Path(draft).exists():
        add_layer = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        options.actionOnExistingFile = add_layer
    writer = QgsVectorFileWriter.create(draft, *schema, QgsCoordinateTransformContext(), options)
    try:
        if writer.hasError():
            reason = writer.errorMessage().replace(draft, Path(draft).name)
            raise cannot_write(sink.file, reason)
        yield writer
    finally:
        # Only this closes the file.
        sip.delete(writer)


def add_features(
    writer: QgsFeatureSink, destination: str, features: Iterable[QgsFeature], progress: Progress
) -> int:
    """Writes the features and gives their number. `progress` serves only to notice Cancel."""
    count = 0
    for count, feature in enumerate(features, 1):
        if count % _FEATURES_BETWEEN_CHECKS == 0:
            advance(progress, 0)
        if not writer.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise cannot_write(destination, writer.lastError())
    if not writer.flushBuffer():
        raise cannot_write(destination, writer.lastError())
    return count


def check_format(sink: Sink, wkt: str, field_name: str) -> None:
    """Refuses a sink that cannot take a feature with this geometry and a text in this field.

    An empty `wkt` stands for a table without geometry.
    """
    reason = _trial_failure(sink, wkt, field_name)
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
        raise PepitaError(
            "The format of '{path}' cannot hold this output ({reason}). Use .gpkg.",
            path=sink.file,
            reason=reason,
        )


def _trial_failure(sink: Sink, wkt: str, field_name: str) -> str:
    """Writes one feature in memory, in the sink's format. It gives why that failed, or ''."""
    fields = QgsFields()
    fields.append(make_field(field_name, str))
    geometry = QgsGeometry.fromWkt(wkt)
    geometry_type = geometry.wkbType() if wkt else QgsWkbTypes.Type.NoGeometry
    feature = QgsFeature(fields)
    feature.setGeometry(geometry)
    feature.setAttributes(["a"])
    schema = LayerSchema(fields, geometry_type, qgis_crs(WGS84))
    folder = f"/vsimem/pepita-{secrets.token_hex(8)}"
    draft = f"{folder}/a{Path(sink.file).suffix}"
    gdal.Mkdir(folder, 0o755)
    try:
        with writing(sink.file), new_layer(draft, sink, schema) as writer:
            add_features(writer, sink.file, [feature], progress=None)
        return "" if gdal.VSIStatL(draft) else Path(draft).suffix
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
