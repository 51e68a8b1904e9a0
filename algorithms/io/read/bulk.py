"""Reads a large point file's columns whole through GDAL, several times faster than by feature."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

from ....core.progress import Progress, advance
from ..files.failures import open_quietly

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer

# The fewest features for which a file is read whole. Reading by feature takes any layer, and with
# fewer than this there is little time to save.
FEWEST = 20_000
# The formats whose features QGIS numbers as GDAL does, and takes as they are.
_FORMATS = ("GPKG", "ESRI Shapefile", "FlatGeobuf")
_NUMERIC_TYPES = (ogr.OFTReal, ogr.OFTInteger, ogr.OFTInteger64)
# The bytes of a point in WKB: with x and y, with Z or M too, and with both.
_POINT_LENGTHS = (21, 29, 37)


class PointValues(NamedTuple):
    """One numeric field of a point file, with the points' coordinates and ids."""

    xy: np.ndarray
    ids: np.ndarray
    values: np.ndarray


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

    def read(self, field: str, progress: Progress) -> PointValues | None:
        """Reads one field. It gives None if anything in the file needs reading by feature."""
        dataset = open_quietly(self.path, gdal.OF_VECTOR)
        layer = dataset.GetLayer(self.layer) if dataset else None
        if layer is None:
            return None
        definitions = {definition.name: definition for definition in layer.schema}
        if field not in definitions or not _is_plain_number(definitions[field]):
            return None
        layer.SetIgnoredFields([name for name in definitions if name != field])
        geometry_column = layer.GetGeometryColumn() or "wkb_geometry"
        id_column = layer.GetFIDColumn() or "OGC_FID"
        batches = []
        rows_read = 0
        try:
            for batch in layer.GetArrowStreamAsNumPy():
                advance(progress, min(rows_read / self.count, 1))
                xy = _point_coordinates(batch[geometry_column])
                if xy is None:
                    return None
                # These are copies: the batch's memory is GDAL's, and goes with the next one.
                values = np.ma.filled(np.ma.array(batch[field], float, copy=True), np.nan)
                ids = np.array(batch[id_column], np.int64)
                batches.append(PointValues(xy, ids, values))
                rows_read += len(xy)
        except (RuntimeError, KeyError):
            return None
        if rows_read != self.count:
            return None
        return PointValues(*(np.concatenate(arrays) for arrays in zip(*batches)))


def _is_plain_number(definition: ogr.FieldDefn) -> bool:
    """Whether a field is numeric, and has no subtype such as boolean or 32-bit float."""
    return definition.type in _NUMERIC_TYPES and not definition.GetSubType()


def _point_coordinates(geometries: np.ndarray) -> np.ndarray | None:
    """The x and y of geometries in WKB, or None unless all are little-endian points of one kind.

    Byte 0 of a point is 1 if it is little-endian. Bytes 1 to 4 are its type: 1, plus 1000 for Z and
    2000 for M. Bytes 5 to 20 are x and y.
    """
    if np.ma.is_masked(geometries):
        return None
    wkbs = geometries.tolist()
    if None in wkbs:
        return None
    lengths = set(map(len, wkbs))
    if len(lengths) != 1 or not lengths.issubset(_POINT_LENGTHS):
        return None
    point_bytes = np.frombuffer(b"".join(wkbs), np.uint8).reshape(len(wkbs), -1)
    geometry_types = point_bytes[:, 1:3].copy().view("<u2")
    if (point_bytes[:, 0] != 1).any() or (geometry_types % 1000 != 1).any():
        return None
    return point_bytes[:, 5:21].copy().view("<f8")
