"""Styles for results in classes: polygons, points, and a raster of zones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsPalLayerSettings,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsRendererRange,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..framework.text import number
from .styles import PALETTES

_GIVEN = "pepita/classes"


def ordered_colours(count: int) -> list[str]:
    """Evenly along the palette of the maps."""
    channels = np.array([QColor(name).getRgb()[:3] for name in PALETTES["value"]]).T
    at, stops = np.linspace(0, 1, count), np.linspace(0, 1, channels.shape[1])
    mixed = np.array([np.interp(at, stops, channel) for channel in channels]).T.round()
    return [QColor(*own).name() for own in mixed.astype(int).tolist()]


def _symbol(layer: Any, colour: str, size: float) -> Any:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        return QgsFillSymbol.createSimple(
            {"color": colour, "outline_color": "#404040", "outline_width": "0.1"}
        )
    return QgsMarkerSymbol.createSimple({"color": colour, "outline_style": "no", "size": str(size)})


class _Classes:
    def apply(self, layer: Any) -> None:
        layer.setRenderer(self._renderer(layer))
        layer.setCustomProperty(_GIVEN, _look(layer))
        layer.triggerRepaint()

    def renew(self, layer: Any) -> None:
        """Restyles a layer whose file was replaced, unless the user has styled it."""
        if layer.customProperty(_GIVEN) == _look(layer):
            self.apply(layer)

    def _renderer(self, layer: Any) -> Any:
        raise NotImplementedError


def _look(layer: Any) -> str:
    renderer = layer.renderer()
    if isinstance(renderer, QgsPalettedRasterRenderer):
        return " ".join(f"{each.label}{each.color.name()}" for each in renderer.classes())
    items = renderer.legendSymbolItems() if hasattr(renderer, "legendSymbolItems") else ()
    return " ".join(f"{i.label()}{i.symbol().color().name()}" for i in items if i.symbol())


@dataclass(frozen=True)
class Categories(_Classes):
    field: str
    entries: Sequence[tuple[Any, str, str]]
    """Each value, with its colour and its text."""
    size: float = 1.4
    labelled_by: str = ""

    def _renderer(self, layer: Any) -> Any:
        if isinstance(layer, QgsRasterLayer):
            classes = [
                QgsPalettedRasterRenderer.Class(v, QColor(c), text) for v, c, text in self.entries
            ]
            return QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes)
        if self.labelled_by:
            settings = QgsPalLayerSettings()
            settings.fieldName, settings.dist = self.labelled_by, 1.0
            layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
            layer.setLabelsEnabled(True)
        own = [
            QgsRendererCategory(v, _symbol(layer, c, self.size), text)
            for v, c, text in self.entries
        ]
        return QgsCategorizedSymbolRenderer(self.field, own)


@dataclass(frozen=True)
class Steps(_Classes):
    """Features in the colours of a map."""

    position: int
    """Of the field, whose name a format may shorten."""
    name: str
    edges: Sequence[float]

    @classmethod
    def by_fifths(cls, position: int, name: str, values: np.ndarray) -> Steps:
        edges = np.unique(np.nanquantile(values, np.linspace(0, 1, 6))).tolist()
        return cls(position, name, edges if len(edges) > 1 else edges * 2)

    def _renderer(self, layer: Any) -> Any:
        names, pairs = layer.fields().names(), list(zip(self.edges, self.edges[1:]))
        name = self.name if self.name in names else names[min(self.position, len(names) - 1)]
        if not layer.fields().field(name).isNumeric():
            name = f"to_real(replace({QgsExpression.quotedColumnRef(name)}, ',', '.'))"
        ranges = [
            QgsRendererRange(
                low, high, _symbol(layer, colour, 1.4), f"{number(low)} - {number(high)}"
            )
            for (low, high), colour in zip(pairs, ordered_colours(len(pairs)))
        ]
        return QgsGraduatedSymbolRenderer(name, ranges)
