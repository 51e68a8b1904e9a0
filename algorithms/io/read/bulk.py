"""Reads a large point file's columns whole through GDAL, several times faster than by feature."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

from ....core.progress import Progress, advance
from ..files.failures import open_quietly
from ..files.point_table import PointBatch

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer

# The fewest features for which a file is read whole. Reading by feature takes any layer, and with
# fewer than this there is little time to save.
FEWEST = 20_000
# The formats whose features QGIS numbers as GDAL does, and takes as they are.
_FORMATS = ("GPKG", "ESRI Shapefile", "FlatGeobuf")
_NUMERIC_TYPES = (ogr.OFTReal, ogr.OFTInteger, ogr.OFTInteger64)
# Times are not among these, since GDAL's columns drop their time zones.
_PLAIN_TYPES = (*_NUMERIC_TYPES, ogr.OFTString, ogr.OFTDate)
# The bytes of a point in WKB: with x and y, with Z or M too, and with both.
_POINT_LENGTHS = (21, 29, 37)


class NotPlain(Exception):
    """Something in a file needs reading by feature."""


@dataclass(frozen=True)
class PlainFile:
    """A layer that shows exactly what its file holds: no filter, edits, joins or virtual fields."""

    path: str
    layer: str | int
    """The layer's name or number in the file."""
    count: int
    """The number of its features."""

    @classmethod
    def of(cls, layer: QgsMapLayer | None) -> PlainFile | None:
        """The layer's file, if the layer is large, of points, and can be read whole."""
        if not (
            isinstance(layer, QgsVectorLayer)
            and layer.providerType() == "ogr"
            and layer.storageType() in _FORMATS
            and layer.featureCount() >= FEWEST
            and QgsWkbTypes.flatType(layer.wkbType()) == QgsWkbTypes.Type.Point
            and not (layer.isEditable() or layer.subsetString())
            and layer.fields().names() == layer.dataProvider().fields().names()
            and hasattr(ogr.Layer, "GetArrowStreamAsNumPy")
        ):
            return None
        address = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
        if address.get("vsiPrefix") or address.get("openOptions"):
            return None
        name_or_number = address.get("layerName") or address.get("layerId") or 0
        return cls(address["path"], name_or_number, layer.featureCount())

    def batches(
        self, fields: Sequence[str], progress: Progress, numeric: bool = False
    ) -> Iterator[PointBatch]:
        """Yields all the points, with these fields. It may raise `NotPlain` at any batch.

        A date comes as ISO text. With `numeric`, only fields of numbers count as plain.
        """
        dataset = open_quietly(self.path, gdal.OF_VECTOR)
        layer = dataset.GetLayer(self.layer) if dataset else None
        if layer is None:
            raise NotPlain
        id_column = layer.GetFIDColumn() or "OGC_FID"
        geometry_column = layer.GetGeometryColumn() or "wkb_geometry"
        types = _field_types(layer)
        allowed_types = _NUMERIC_TYPES if numeric else _PLAIN_TYPES
        if any(types.get(field) not in allowed_types for field in fields):
            raise NotPlain
        stored_fields = {definition.name for definition in layer.schema}
        read_fields = stored_fields.intersection(fields)
        # GDAL gives its columns by name, so a field could hide the ids or the points.
        if id_column in read_fields or geometry_column in read_fields:
            raise NotPlain
        layer.SetIgnoredFields(list(stored_fields - read_fields))
        # QGIS may have been told another encoding for a shapefile. They all agree on ASCII.
        encoding = "ascii" if dataset.GetDriver().ShortName == "ESRI Shapefile" else "utf-8"
        rows_read = 0
        try:
            for batch in layer.GetArrowStreamAsNumPy():
                advance(progress, min(rows_read / self.count, 1))
                # These are copies: the batch's memory is GDAL's, and goes with the next one.
                ids = np.array(batch[id_column], np.int64)
                columns = [_column(batch[field], types[field], encoding) for field in fields]
                yield PointBatch(ids, _point_bytes(batch[geometry_column]), columns)
                rows_read += len(ids)
        except (RuntimeError, KeyError, UnicodeDecodeError) as error:
            raise NotPlain from error
        if rows_read != self.count:
            raise NotPlain


def _field_types(layer: ogr.Layer) -> dict[str, int]:
    """The type of each field that has no subtype, such as boolean or 32-bit float."""
    types = {own.name: own.type for own in layer.schema if not own.GetSubType()}
    if layer.GetFIDColumn():
        # QGIS shows the key as a field.
        types[layer.GetFIDColumn()] = ogr.OFTInteger64
    return types


def _column(values: np.ndarray, field_type: int, encoding: str) -> np.ndarray:
    """A copy of a field's values as numbers or texts, masked where there are none."""
    is_missing = np.ma.getmaskarray(values).copy()
    values = np.ma.getdata(values)
    if field_type == ogr.OFTString:
        texts = [text if text is None else text.decode(encoding) for text in values.tolist()]
        values = np.array(texts, object)
    elif field_type == ogr.OFTDate:
        # GDAL 3.6 makes a date before 1970 a day later.
        if (values[~is_missing] <= np.datetime64("1970-01-01")).any():
            raise NotPlain
        values = np.datetime_as_string(values, "D")
    return np.ma.array(values, mask=is_missing, copy=True)


def _point_bytes(geometries: np.ndarray) -> np.ndarray:
    """Geometries in WKB as rows of bytes, if all are little-endian points of one kind.

    Byte 0 of a point is 1 if it is little-endian. Bytes 1 to 4 are its type: 1, plus 1000 for Z and
    2000 for M.
    """
    wkbs = geometries.tolist()
    if None in wkbs:
        raise NotPlain
    lengths = set(map(len, wkbs))
    if len(lengths) != 1 or not lengths.issubset(_POINT_LENGTHS):
        raise NotPlain
    point_bytes = np.frombuffer(b"".join(wkbs), np.uint8).reshape(len(wkbs), -1)
    geometry_types = point_bytes[:, 1:3].copy().view("<u2")
    if (point_bytes[:, 0] != 1).any() or (geometry_types % 1000 != 1).any():
        raise NotPlain
    return point_bytes
