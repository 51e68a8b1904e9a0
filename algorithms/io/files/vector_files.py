"""Writes one layer to a file, in the format of its extension."""

from __future__ import annotations

import itertools
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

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

# The columns that each format adds by itself.
_OWN_COLUMNS = {
    "GPKG": {"FID": "fid", "GEOMETRY_NAME": "geom"},
    "SQLite": {"FID": "ogc_fid", "GEOMETRY_NAME": "GEOMETRY"},
}


class LayerSchema(NamedTuple):
    fields: QgsFields
    geometry_type: Any
    crs: Any


@contextmanager
def new_layer(draft: str, sink: Sink, layout: LayerSchema, encoding: str = "") -> Iterator[Any]:
    """A feature sink. A draft that exists gains the layer."""
    options, actions = QgsVectorFileWriter.SaveVectorOptions(), QgsVectorFileWriter
    options.driverName = driver = driver_for(draft)
    options.fileEncoding, options.layerName = encoding or "UTF-8", sink.table
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = _layer_options(driver, sink, layout.fields.names())
    if Path(draft).exists():
        options.actionOnExistingFile = actions.ActionOnExistingFile.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(draft, *layout, QgsCoordinateTransformContext(), options)
    try:
        if writer.hasError():
            reason = writer.errorMessage().replace(draft, Path(draft).name)
            raise cannot_write(sink.file, reason)
        yield writer
    finally:
        # Only this closes the file.
        sip.delete(writer)


def fill(sink: Any, destination: str, features: Iterable[QgsFeature], progress: Progress) -> int:
    count = 0
    for count, feature in enumerate(features, 1):
        if not count % 1024:
            advance(progress, 0)
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise cannot_write(destination, sink.lastError())
    if not sink.flushBuffer():
        raise cannot_write(destination, sink.lastError())
    return count


def check_format(sink: Sink, shape: str, field: str) -> None:
    """Tries it in memory, with one feature that has this geometry, in WKT, and this field."""
    fields, geometry = QgsFields(), QgsGeometry.fromWkt(shape)
    fields.append(make_field(field, str))
    feature, kind = QgsFeature(fields), geometry.wkbType() if shape else QgsWkbTypes.Type.NoGeometry
    feature.setGeometry(geometry)
    feature.setAttributes(["a"])
    folder = f"/vsimem/pepita-{secrets.token_hex(8)}"
    draft, layout = (
        f"{folder}/a{Path(sink.file).suffix}",
        LayerSchema(fields, kind, qgis_crs(WGS84)),
    )
    gdal.Mkdir(folder, 0o755)
    try:
        with writing(sink.file), new_layer(draft, sink, layout) as writer:
            fill(writer, sink.file, [feature], None)
        reason = "" if gdal.VSIStatL(draft) else Path(draft).suffix
    except WriteError as error:
        reason = error.values["reason"]
    finally:
        gdal.RmdirRecursive(folder)
    if reason and sink.table:
        raise PepitaError(
            "'{name}' cannot be the name of a layer ({reason}).", name=sink.table, reason=reason
        )
    if reason and not shape:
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


def _layer_options(driver: str, sink: Sink, fields: Iterable[str]) -> list[str]:
    """A format's own columns give way to fields of the same name."""
    options = dict(own.split("=", 1) for own in QgsVectorFileWriter.defaultLayerOptions(driver))
    taken = {name.lower() for name in fields}
    for option, usual in _OWN_COLUMNS.get(driver, {}).items():
        usual = sink.geometry if sink.geometry and option == "GEOMETRY_NAME" else usual
        names = itertools.chain([usual], map(f"{usual}_".__add__, map(str, itertools.count(1))))
        options[option] = next(name for name in names if name.lower() not in taken)
    return [f"{option}={value}" for option, value in options.items()]
