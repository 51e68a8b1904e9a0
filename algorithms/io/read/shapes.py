"""Reads polygons, repairing the invalid ones, for masks and for block means."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Callable

import numpy as np
from osgeo import gdal
from qgis.core import QgsGeometry, QgsPolygon, QgsProviderRegistry

from ....core.aliases import Geometry
from ....core.geometry.polygons import from_wkb, merged, moved
from ....core.messages import Caution, Message, PepitaError, first_few
from ..files.failures import open_quietly
from .sources import Source

if TYPE_CHECKING:
    from qgis.core import QgsFeature

# Before it is reprojected, an outline is cut into at least this many pieces. More would follow the
# curve of a long side more closely, but make the polygon slower to use.
_OUTLINE_PIECES = 200


class PolygonReader:
    """Turns a layer's features into valid shapely polygons, and records those that it repairs."""

    def __init__(self, source: Source, move: Callable[[np.ndarray], np.ndarray]) -> None:
        """`move` takes (n, 2) coordinates from the layer's CRS to where they are wanted."""
        self._source = source
        self._move = move
        self._reprojects = moves_points(move)
        self._repaired_ids: list[int] = []

    def polygon(self, feature: QgsFeature) -> Geometry:
        """The feature's polygons as one geometry, which is empty if it has no area."""
        geometry = flat_geometry(self._source, feature)
        if geometry.isEmpty():
            return merged([])
        had_open_ring = close_rings(geometry)
        if had_open_ring or not geometry.isGeosValid():
            self._repaired_ids.append(feature.id())
            geometry = geometry.makeValid()
            if geometry.isEmpty():
                return merged([])
        shape = to_shapely(geometry, densify=self._reprojects)
        if self._reprojects:
            # A buffer of zero repairs any crossing that the move has made.
            shape = moved(shape, self._move_or_refuse).buffer(0)
        return merged([shape])

    def _move_or_refuse(self, xy: np.ndarray) -> np.ndarray:
        moved_xy = self._move(xy)
        if not np.isfinite(moved_xy).all():
            raise PepitaError(
                "The polygons of '{name}' cannot be brought into the map's CRS. Check that the "
                "layer's CRS is the right one.",
                name=self._source.name,
            )
        return moved_xy

    @property
    def notes(self) -> list[Message]:
        """A warning about the polygons that were repaired so far, if any were."""
        note = Caution(
            "Invalid polygons in '{name}', repaired for this calculation: {count} (features "
            "{ids}).",
            name=self._source.name,
            count=len(self._repaired_ids),
            ids=first_few(self._repaired_ids),
        )
        return [note] if self._repaired_ids else []


def moves_points(move: Callable[[np.ndarray], np.ndarray]) -> bool:
    """Whether `move` reprojects. One with nothing to do gives back the very array that it gets."""
    probe = np.zeros((1, 2))
    return move(probe) is not probe


def flat_geometry(source: Source, feature: QgsFeature) -> QgsGeometry:
    """A copy of the feature's geometry with straight sides, and without Z and M."""
    geometry = QgsGeometry(feature.geometry())
    if geometry.isEmpty() and source.uri:
        geometry = _geometry_from_file(source.uri, feature.id())
    if not geometry.isEmpty():
        geometry.convertToStraightSegment()
        geometry.get().dropZValue()
        geometry.get().dropMValue()
    return geometry


def to_shapely(geometry: QgsGeometry, densify: bool) -> Geometry:
    """The geometry for shapely. `densify` it to reproject it, since long sides then curve."""
    if densify and geometry.length() > 0:
        geometry = geometry.densifyByDistance(geometry.length() / _OUTLINE_PIECES)
    return from_wkb(bytes(geometry.asWkb()))


def _geometry_from_file(uri: str, feature_id: int) -> QgsGeometry:
    """A feature's geometry as GDAL reads it, in two dimensions. It is empty if that fails.

    QGIS 3.22 loses a collection with heights, such as a KML boundary with its label's point.
    """
    address = QgsProviderRegistry.instance().decodeUri("ogr", uri)
    dataset = open_quietly(address["path"], gdal.OF_VECTOR)
    name_or_number = address.get("layerName") or address.get("layerId") or 0
    layer = None if dataset is None else dataset.GetLayer(name_or_number)
    geometry = QgsGeometry()
    with suppress(RuntimeError):
        feature = None if layer is None else layer.GetFeature(feature_id)
        ogr_geometry = None if feature is None else feature.GetGeometryRef()
        if ogr_geometry is not None:
            ogr_geometry.FlattenTo2D()
            geometry.fromWkb(bytes(ogr_geometry.ExportToWkb()))
    return geometry


def close_rings(geometry: QgsGeometry) -> bool:
    """Closes the geometry's open rings in place, and says whether it had any.

    QGIS calls such a polygon valid, and shapely cannot read it.
    """
    had_open_ring = False
    for polygon in geometry.parts():
        if not isinstance(polygon, QgsPolygon):
            continue
        holes = [polygon.interiorRing(index) for index in range(polygon.numInteriorRings())]
        for ring in (polygon.exteriorRing(), *holes):
            if ring is not None and not ring.isEmpty() and not ring.isClosed():
                ring.close()
                had_open_ring = True
    return had_open_ring
