"""Reads a large point file's columns whole through GDAL, several times faster than by feature."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

from ....core.progress import Progress, advance
from ..files.failures import open_quietly

FEWEST = 20_000
# The formats whose features QGIS numbers as GDAL does, and takes as they are.
_FORMATS = ("GPKG", "ESRI Shapefile", "FlatGeobuf")
_NUMBERS = (ogr.OFTReal, ogr.OFTInteger, ogr.OFTInteger64)


@dataclass(frozen=True)
class PlainFile:
    """A layer that shows exactly what its file holds: no filter, edits, joins or virtual fields."""

    path: str
    layer: str | int
    count: int

    @classmethod
    def of(cls, layer: Any) -> PlainFile | None:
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
        parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
        if parts.get("vsiPrefix") or parts.get("openOptions"):
            return None
        which = parts.get("layerName") or parts.get("layerId") or 0
        return cls(parts["path"], which, layer.featureCount())

    def read(
        self, field: str, progress: Progress
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """Coordinates, ids and values; or None if anything in the file needs a closer look."""
        dataset = open_quietly(self.path, gdal.OF_VECTOR)
        layer = dataset and dataset.GetLayer(self.layer)
        kinds = {} if layer is None else {own.name: own for own in layer.schema}
        if field not in kinds or kinds[field].type not in _NUMBERS or kinds[field].GetSubType():
            return None
        layer.SetIgnoredFields([name for name in kinds if name != field])
        names = layer.GetGeometryColumn() or "wkb_geometry", layer.GetFIDColumn() or "OGC_FID"
        parts, done = [], 0
        try:
            for batch in layer.GetArrowStreamAsNumPy():
                advance(progress, min(done / self.count, 1))
                xy = _coordinates(batch[names[0]])
                if xy is None:
                    return None
                # The batch's memory is GDAL's, and goes with the next one.
                values = np.ma.filled(np.ma.array(batch[field], float, copy=True), np.nan)
                parts.append((xy, np.array(batch[names[1]], np.int64), values))
                done += len(xy)
        except (RuntimeError, KeyError):
            return None
        if done != self.count:
            return None
        xy, ids, values = map(np.concatenate, zip(*parts))
        return xy, ids, values


def _coordinates(geometries: np.ndarray) -> np.ndarray | None:
    """Of little-endian points in WKB, with or without Z and M."""
    if np.ma.is_masked(geometries):
        return None
    shapes = geometries.tolist()
    if None in shapes or set(map(len, shapes)) not in ({21}, {29}, {37}):
        return None
    rows = np.frombuffer(b"".join(shapes), np.uint8).reshape(len(shapes), -1)
    kinds = rows[:, 1:3].copy().view("<u2")
    if (rows[:, 0] != 1).any() or (kinds % 1000 != 1).any():
        return None
    return rows[:, 5:21].copy().view("<f8")
