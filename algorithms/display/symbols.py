"""Styles for results in classes: polygons, points, and a raster of zones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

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
    QgsTextBufferSettings,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..framework.text import number
from .colour_scales import PALETTES

if TYPE_CHECKING:
    from qgis.core import (
        QgsFeatureRenderer,
        QgsMapLayer,
        QgsRasterRenderer,
        QgsSymbol,
        QgsVectorLayer,
    )

# The layer's custom property that holds the signature of the style that Pepita gave it.
_APPLIED_STYLE = "pepita/classes"
# In millimetres. Larger markers would hide each other among dense samples.
_MARKER_SIZE = 1.4


def ordered_colours(count: int) -> list[str]:
    """`count` colours, as #rrggbb, evenly spaced on the palette of the maps."""
    channels = np.array([QColor(name).getRgb()[:3] for name in PALETTES["value"]]).T
    positions = np.linspace(0, 1, count)
    stops = np.linspace(0, 1, channels.shape[1])
    colours = np.array([np.interp(positions, stops, channel) for channel in channels]).T.round()
    return [QColor(red, green, blue).name() for red, green, blue in colours.astype(int).tolist()]


def _symbol(layer: QgsVectorLayer, colour: str, size: float, has_rim: bool = False) -> QgsSymbol:
    """A fill for polygons, and otherwise a marker of this size, perhaps rimmed in white."""
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        return QgsFillSymbol.createSimple(
            {"color": colour, "outline_color": "#404040", "outline_width": "0.1"}
        )
    rim = {"outline_color": "white", "outline_width": "0.3"} if has_rim else {"outline_style": "no"}
    return QgsMarkerSymbol.createSimple({"color": colour, **rim, "size": str(size)})


class _ClassedStyle:
    """A style with one colour for each class. A subclass makes the renderer."""

    def apply(self, layer: QgsMapLayer) -> None:
        """Draws the layer in this style."""
        layer.setRenderer(self._renderer(layer))
        layer.setCustomProperty(_APPLIED_STYLE, _style_signature(layer))
        layer.triggerRepaint()

    def renew(self, layer: QgsMapLayer) -> None:
        """Restyles a layer whose file was replaced, unless the user has styled it."""
        if layer.customProperty(_APPLIED_STYLE) == _style_signature(layer):
            self.apply(layer)

    def _renderer(self, layer: QgsMapLayer) -> QgsFeatureRenderer | QgsRasterRenderer:
        raise NotImplementedError


def _style_signature(layer: QgsMapLayer) -> str:
    """The layer's labels and colours as a text, which changes if the user restyles it."""
    renderer = layer.renderer()
    if isinstance(renderer, QgsPalettedRasterRenderer):
        return " ".join(f"{entry.label}{entry.color.name()}" for entry in renderer.classes())
    if not hasattr(renderer, "legendSymbolItems"):
        return ""
    entries = renderer.legendSymbolItems()
    return " ".join(
        f"{entry.label()}{entry.symbol().color().name()}" for entry in entries if entry.symbol()
    )


@dataclass(frozen=True)
class Categories(_ClassedStyle):
    """A colour for each value of a field, or of a raster's first band."""

    field: str
    entries: Sequence[tuple[object, str, str]]
    """Each value, with its colour and its text in the legend."""
    size: float = _MARKER_SIZE
    """The size of a point's marker, in millimetres."""
    labelled_by: str = ""
    """The field whose text is written beside each feature, if any."""

    def _renderer(self, layer: QgsMapLayer) -> QgsFeatureRenderer | QgsRasterRenderer:
        if isinstance(layer, QgsRasterLayer):
            classes = [
                QgsPalettedRasterRenderer.Class(value, QColor(colour), text)
                for value, colour, text in self.entries
            ]
            return QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes)
        if self.labelled_by:
            self._show_labels(layer)
        has_rim = bool(self.labelled_by)
        categories = [
            QgsRendererCategory(value, _symbol(layer, colour, self.size, has_rim), text)
            for value, colour, text in self.entries
        ]
        return QgsCategorizedSymbolRenderer(self.field, categories)

    def _show_labels(self, layer: QgsVectorLayer) -> None:
        settings = QgsPalLayerSettings()
        settings.fieldName = self.labelled_by
        settings.dist = 1.0
        # A white halo keeps the text readable on a dark zone or a photograph.
        halo = QgsTextBufferSettings()
        halo.setEnabled(True)
        halo.setSize(0.8)
        halo.setColor(QColor("white"))
        text_format = settings.format()
        text_format.setBuffer(halo)
        settings.setFormat(text_format)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
        layer.setLabelsEnabled(True)


@dataclass(frozen=True)
class Steps(_ClassedStyle):
    """A graduated style: ranges of a numeric field, in the colours of a map."""

    position: int
    """The field's position, by which it is found if the file's format has shortened its name."""
    name: str
    edges: Sequence[float]
    """The limits of the ranges, in rising order."""

    @classmethod
    def by_fifths(cls, position: int, name: str, values: np.ndarray) -> Steps:
        """Ranges between the quintiles of `values`. Ties may leave fewer than five."""
        edges = np.unique(np.nanquantile(values, np.linspace(0, 1, 6))).tolist()
        if len(edges) == 1:
            edges = [edges[0], edges[0]]
        return cls(position, name, edges)

    def _renderer(self, layer: QgsVectorLayer) -> QgsFeatureRenderer:
        limits = list(zip(self.edges, self.edges[1:]))
        ranges = []
        for (low, high), colour in zip(limits, ordered_colours(len(limits))):
            symbol = _symbol(layer, colour, _MARKER_SIZE)
            label = number(low) if low == high else f"{number(low)} - {number(high)}"
            ranges.append(QgsRendererRange(low, high, symbol, label))
        return QgsGraduatedSymbolRenderer(self._expression(layer), ranges)

    def _expression(self, layer: QgsVectorLayer) -> str:
        """The field's name in this layer or, if it holds text, an expression for its numbers."""
        names = layer.fields().names()
        name = self.name if self.name in names else names[min(self.position, len(names) - 1)]
        if layer.fields().field(name).isNumeric():
            return name
        return f"to_real(replace({QgsExpression.quotedColumnRef(name)}, ',', '.'))"
