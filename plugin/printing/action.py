"""From the layers that the user points at to an open layout."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import Any

from qgis.core import Qgis, QgsLayerTree, QgsProject, QgsRasterLayer, QgsWkbTypes

from ...algorithms.display.arrivals import origin_of
from ...algorithms.framework.text import render
from ...core.messages import PepitaError
from .layout import make_layout


def is_map(layer: Any) -> bool:
    if layer is None or not layer.isValid() or not layer.isSpatial():
        return False
    if isinstance(layer, QgsRasterLayer):
        return bool(layer.providerType() == "gdal")
    if origin_of(layer).get("labelled_by"):
        return True
    polygons = QgsWkbTypes.GeometryType.PolygonGeometry
    return hasattr(layer, "geometryType") and layer.geometryType() == polygons


def maps_to_print(nodes: Sequence[Any]) -> list[Any]:
    """Those among the selected layers and groups, or else the topmost result on show."""
    leaves = [leaf for n in nodes for leaf in (n.findLayers() if QgsLayerTree.isGroup(n) else [n])]
    maps = {leaf.layerId(): leaf.layer() for leaf in leaves if is_map(leaf.layer())}
    shown = QgsProject.instance().layerTreeRoot().checkedLayers()
    return list(maps.values()) or [each for each in shown if is_map(each) and origin_of(each)][:1]


def open_layout(iface: Any, maps: Sequence[Any]) -> None:
    try:
        if not maps:
            raise PepitaError("Select a map in the Layers panel first, or a group of maps.")
        iface.openLayoutDesigner(make_layout(QgsProject.instance(), maps))
    except PepitaError as error:
        text = html.escape(render(error), quote=False)
        iface.messageBar().pushMessage("Pepita", text, Qgis.MessageLevel.Warning, 8)
