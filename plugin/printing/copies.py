"""Layers that exist only for a farm's pages, so that the user's own are never restyled."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsFillSymbol,
    QgsGeometry,
    QgsInvertedPolygonRenderer,
    QgsMarkerSymbol,
    QgsMemoryProviderUtils,
    QgsSingleSymbolRenderer,
    QgsWkbTypes,
)

from ...algorithms.display.presentation import ORIGIN, origin_of
from ...core.aliases import Geometry

if TYPE_CHECKING:
    from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayer, QgsVectorLayer

    from .samples import PageSamples

_OUTLINE = {"outline_color": "black", "outline_width": "0.35"}
# White inside black shows on every colour of a map.
_SAMPLE_MARKER = {"color": "white", "outline_color": "black", "outline_width": "0.2", "size": "1.4"}


def qgis_polygons(polygon: Geometry) -> QgsGeometry:
    """A shapely polygon as a multipolygon of QGIS."""
    geometry = QgsGeometry()
    geometry.fromWkb(polygon.wkb)
    geometry.convertToMultiType()
    return geometry


def copy_with(layer: QgsVectorLayer, features: Iterable[QgsFeature]) -> QgsVectorLayer:
    """A layer in memory with these features, and this layer's fields, style and origin."""
    geometry_type = QgsWkbTypes.multiType(QgsWkbTypes.flatType(layer.wkbType()))
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        geometry_type = layer.wkbType()
    copy = _in_memory(layer.name(), layer.fields(), geometry_type, layer.crs(), features)
    copy.setRenderer(layer.renderer().clone())
    if layer.labeling() is not None:
        copy.setLabeling(layer.labeling().clone())
        copy.setLabelsEnabled(layer.labelsEnabled())
    copy.setCustomProperty(ORIGIN, layer.customProperty(ORIGIN))
    return copy


def title_legend(copy: QgsMapLayer, title: str) -> None:
    """Gives a copy the title of its legend."""
    origin = {**origin_of(copy), "legend": title, "classed": title}
    copy.setCustomProperty(ORIGIN, json.dumps(origin))


def plain_samples(samples: PageSamples) -> QgsVectorLayer:
    """The samples as small dots."""
    copy = copy_with(samples.layer, samples.features)
    copy.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(_SAMPLE_MARKER)))
    copy.setLabelsEnabled(False)
    return copy


def boundary_layer(
    boundary: Geometry, crs: QgsCoordinateReferenceSystem, hides_outside: bool
) -> QgsVectorLayer:
    """A field's outline, which may also cover all that lies outside it in white."""
    feature = QgsFeature()
    feature.setGeometry(qgis_polygons(boundary))
    layer = _in_memory("", QgsFields(), QgsWkbTypes.Type.MultiPolygon, crs, [feature])
    fill = {"color": "white"} if hides_outside else {"style": "no"}
    renderer = QgsSingleSymbolRenderer(QgsFillSymbol.createSimple({**fill, **_OUTLINE}))
    layer.setRenderer(QgsInvertedPolygonRenderer(renderer) if hides_outside else renderer)
    return layer


def _in_memory(
    name: str,
    fields: QgsFields,
    geometry_type: QgsWkbTypes.Type,
    crs: QgsCoordinateReferenceSystem,
    features: Iterable[QgsFeature],
) -> QgsVectorLayer:
    layer = QgsMemoryProviderUtils.createMemoryLayer(name, fields, geometry_type, crs)
    # QGIS 3.22 labels a memory layer that has no CRS as WGS 84.
    layer.setCrs(crs)
    layer.dataProvider().addFeatures(list(features))
    layer.updateExtents()
    return layer
