"""A page's legend, made to fit the column beside the map."""

from __future__ import annotations

import textwrap
from typing import Any

from qgis.core import (
    QgsLayoutItemLegend,
    QgsLayoutUtils,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsRasterLayer,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtCore import QSizeF, Qt

from ...algorithms.display.arrivals import origin_of
from .lettering import font, text_format

_LETTERS, _LINES = 30, 4
# Points of the text and columns, each tried if the one before is too tall.
_FITS = ((10, 1), (8, 1), (6.5, 1), (6.5, 2), (5, 2), (4, 3))


def make_legend(
    layout: Any, layer: Any, others: list[tuple[Any, str]], height: float
) -> tuple[Any, QSizeF]:
    """With its size in millimetres. `others` are further layers, with their titles."""
    legend, origin = QgsLayoutItemLegend(layout), origin_of(layer)
    legend.setAutoUpdateModel(False)
    legend.setSplitLayer(True)
    model, root = legend.model(), legend.model().rootGroup()
    root.removeAllChildren()
    node = root.addLayer(layer)
    ramp = isinstance(layer.renderer(), QgsSingleBandPseudoColorRenderer)
    title = origin.get("legend" if ramp else "classed")
    if origin and isinstance(layer, QgsRasterLayer):
        # The band's name, which the title replaces.
        QgsMapLayerLegendUtils.setLegendNodeOrder(
            node, list(range(1, len(model.layerLegendNodes(node))))
        )
        model.refreshLayerLegend(node)
    if origin and not title:
        QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
    _reword(model, node, title or layer.name())
    for other, name in others:
        _reword(model, root.addLayer(other), name)
    for points, columns in _FITS:
        legend.setColumnCount(columns)
        legend.setSymbolHeight(0.4 * points)
        legend.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, 0.15 * points)
        for style in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
            own = legend.rstyle(style)
            if hasattr(own, "setTextFormat"):
                own.setTextFormat(text_format(points))
            else:
                own.setFont(font(points))
        context = QgsLayoutUtils.createRenderContextForLayout(layout, None)
        size = QgsLegendRenderer(model, legend.legendSettings()).minimumSize(context)
        if size.height() <= height:
            break
    return legend, size


def _reword(model: Any, node: Any, title: str) -> None:
    if _shown(title) != node.layer().name():
        node.setCustomProperty("legend/title-label", _shown(title))
    order = QgsMapLayerLegendUtils.legendNodeOrder(node)
    for index, item in zip(order, model.layerLegendNodes(node)):
        if _shown(text := item.data(Qt.ItemDataRole.EditRole) or "") != text:
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, index, _shown(text))
    model.refreshLayerLegend(node)


def _shown(text: str) -> str:
    """In short lines. A class's rate and hectares come last, so it is the middle that is cut."""
    name, colon, rate = text.rpartition(": ")
    parts = [name + colon, rate] if len(text) > _LETTERS else []
    wrapped = (textwrap.wrap(part, _LETTERS, break_on_hyphens=False) for part in parts)
    lines = [line for own in wrapped for line in own] or [text]
    lines = lines if len(lines) <= _LINES else [lines[0], "…", *lines[2 - _LINES :]]
    # A legend runs its texts more than once, so only an unseen space between [ and % stops it.
    return "\n".join(lines).replace("[%", "[\N{ZERO WIDTH SPACE}%")
