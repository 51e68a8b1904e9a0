"""Finds the maps among the layers that the user points at, and opens a layout of them."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsLayerTree, QgsProject, QgsRasterLayer, QgsWkbTypes

from ...algorithms.display.presentation import origin_of
from ...algorithms.framework.text import render
from ...core.messages import PepitaError
from .layout import make_layout

if TYPE_CHECKING:
    from qgis.core import QgsLayerTreeNode, QgsMapLayer
    from qgis.gui import QgisInterface

# How long a refusal stays in QGIS's message bar: enough to read it, since nothing else removes it.
_WARNING_SECONDS = 8


def maps_to_print(selected_nodes: Sequence[QgsLayerTreeNode]) -> list[QgsMapLayer]:
    """The maps among the selected layers and groups, or else the topmost result on show."""
    maps_by_id = {}
    for node in selected_nodes:
        layer_nodes = node.findLayers() if QgsLayerTree.isGroup(node) else [node]
        for layer_node in layer_nodes:
            if is_map(layer_node.layer()):
                maps_by_id[layer_node.layerId()] = layer_node.layer()
    if maps_by_id:
        return list(maps_by_id.values())
    for layer in QgsProject.instance().layerTreeRoot().checkedLayers():
        if is_map(layer) and origin_of(layer):
            return [layer]
    return []


def open_layout(iface: QgisInterface, maps: Sequence[QgsMapLayer]) -> None:
    """Opens a new layout in QGIS's designer, or says in its message bar why it cannot."""
    try:
        if not maps:
            raise PepitaError("Select a map in the Layers panel first, or a group of maps.")
        iface.openLayoutDesigner(make_layout(QgsProject.instance(), maps))
    except PepitaError as error:
        text = html.escape(render(error), quote=False)
        iface.messageBar().pushMessage("Pepita", text, Qgis.MessageLevel.Warning, _WARNING_SECONDS)


def is_map(layer: QgsMapLayer | None) -> bool:
    """Whether a layer is worth a page: a raster file, a sampling plan, or polygons."""
    if layer is None or not layer.isValid() or not layer.isSpatial():
        return False
    if isinstance(layer, QgsRasterLayer):
        return bool(layer.providerType() == "gdal")
    if origin_of(layer).get("labelled_by"):
        return True
    polygons = QgsWkbTypes.GeometryType.PolygonGeometry
    return hasattr(layer, "geometryType") and layer.geometryType() == polygons
