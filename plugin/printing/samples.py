"""The samples that a page draws over its map: those that the map was made from."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from qgis.core import (
    QgsExpression,
    QgsFeatureRequest,
    QgsMapLayerStyle,
    QgsProperty,
    QgsRenderContext,
    QgsSymbolLayer,
)

from ...algorithms.display.presentation import origin_of
from ...algorithms.io.read.field_values import plain_cell
from ...core.surveying.groups import label_text

if TYPE_CHECKING:
    from qgis.core import QgsFeature, QgsMapLayer, QgsProject, QgsVectorLayer

# More samples would hide the map, as a harvester's readings do.
_MOST_SAMPLES = 1000


class PageSamples(NamedTuple):
    """A layer of samples, and those of its features that belong on a page."""

    layer: QgsVectorLayer
    features: list[QgsFeature]


def samples_behind(
    project: QgsProject, map_layer: QgsMapLayer, request: QgsFeatureRequest | None = None
) -> PageSamples | None:
    """A map's samples, or its group's, among those that the request gives.

    It is None if there are none, or too many to draw.
    """
    origin = origin_of(map_layer)
    layer = project.mapLayer(origin.get("samples", ""))
    group_field = origin.get("group_field")
    if layer is None or (group_field and layer.fields().lookupField(group_field) < 0):
        return None
    features = []
    for feature in layer.getFeatures(request or QgsFeatureRequest()):
        if group_field and label_text(plain_cell(feature[group_field])) != origin["group"]:
            continue
        features.append(feature)
        if len(features) > _MOST_SAMPLES:
            return None
    return PageSamples(layer, features) if features else None


def group_style(samples: PageSamples, group_field: str) -> str:
    """The samples' own style in XML, changed so that it draws no other group, and no labels."""
    conditions = {
        QgsExpression.createFieldEqualityExpression(group_field, feature[group_field])
        for feature in samples.features
    }
    is_in_group = QgsProperty.fromExpression(f"if({' OR '.join(sorted(conditions))}, 1, 0)")
    # Switching symbols off, unlike a filtering rule, leaves the legend as it is.
    enabled = QgsSymbolLayer.Property.PropertyLayerEnabled
    copy = samples.layer.clone()
    copy.setLabelsEnabled(False)
    for symbol in copy.renderer().symbols(QgsRenderContext()):
        for symbol_layer in symbol.symbolLayers():
            symbol_layer.setDataDefinedProperty(enabled, is_in_group)
    style = QgsMapLayerStyle()
    style.readFromLayer(copy)
    return str(style.xmlData())
