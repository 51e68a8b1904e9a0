"""A page's legend, made to fit the column beside the map."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from qgis.core import (
    Qgis,
    QgsLayoutItemLegend,
    QgsLayoutSize,
    QgsLayoutUtils,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsRasterLayer,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtCore import Qt

from ...algorithms.display.presentation import origin_of
from .lettering import set_text_size

if TYPE_CHECKING:
    from qgis.core import QgsLayerTreeLayer, QgsLegendModel, QgsMapLayer, QgsPrintLayout
    from qgis.PyQt.QtCore import QSizeF

# An entry is wrapped at so many letters. Longer lines take their width from the map.
_LETTERS_PER_LINE = 30
# An entry is cut to so many lines. More would force smaller text on the whole legend.
_MOST_LINES = 4
# The text's size in points and the number of columns, each tried if the one before is too tall.
_SIZES_TO_TRY = ((10, 1), (8, 1), (6.5, 1), (6.5, 2), (5, 2), (4, 3))


def make_legend(
    layout: QgsPrintLayout,
    layer: QgsMapLayer,
    titled_overlays: list[tuple[QgsMapLayer, str]],
    max_height: float,
) -> tuple[QgsLayoutItemLegend, QSizeF]:
    """The legend of a map and of the layers shown with it, and its size in millimetres."""
    legend = QgsLayoutItemLegend(layout)
    detach_from_project(legend)
    legend.setSplitLayer(True)
    model = legend.model()
    model.rootGroup().removeAllChildren()
    _add_map_layer(model, layer)
    for overlay, title in titled_overlays:
        _set_texts(model, model.rootGroup().addLayer(overlay), title)
    return legend, _fit(legend, max_height)


def detach_from_project(legend: QgsLayoutItemLegend) -> None:
    """Gives a legend its own list of layers, in the way that this version of QGIS prefers."""
    if hasattr(legend, "setSyncMode"):
        legend.setSyncMode(Qgis.LegendSyncMode.Manual)
    else:
        legend.setAutoUpdateModel(False)


def renew_legend(legend: QgsLayoutItemLegend, layer: QgsMapLayer, max_height: float) -> None:
    """Lists the map's entries afresh, and resizes the legend to hold them."""
    model = legend.model()
    old_node = model.rootGroup().findLayer(layer.id())
    if old_node is None:
        return
    old_node.parent().removeChildNode(old_node)
    _add_map_layer(model, layer)
    size = _fit(legend, max_height)
    legend.attemptResize(QgsLayoutSize(size.width(), size.height()))
    legend.update()


def _fit(legend: QgsLayoutItemLegend, max_height: float) -> QSizeF:
    """Gives the legend the largest text with which it is not too tall, and returns its size."""
    for points, column_count in _SIZES_TO_TRY:
        _set_size(legend, points, column_count)
        context = QgsLayoutUtils.createRenderContextForLayout(legend.layout(), None)
        size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize(context)
        if size.height() <= max_height:
            break
    return size


def _add_map_layer(model: QgsLegendModel, layer: QgsMapLayer) -> None:
    """Adds the map's entries: a result's under its own title, and any other under its name."""
    node = model.rootGroup().insertLayer(0, layer)
    origin = origin_of(layer)
    has_colour_ramp = isinstance(layer.renderer(), QgsSingleBandPseudoColorRenderer)
    title = origin.get("legend" if has_colour_ramp else "classed")
    if origin and isinstance(layer, QgsRasterLayer):
        # The first entry is the band's name, which the title replaces.
        entry_count = len(model.layerLegendNodes(node))
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, entry_count)))
        model.refreshLayerLegend(node)
    if origin and not title:
        QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
    _set_texts(model, node, title or layer.name())


def _set_size(legend: QgsLayoutItemLegend, points: float, column_count: int) -> None:
    """Sets the size of the text, and in proportion that of the symbols and their gaps."""
    legend.setColumnCount(column_count)
    legend.setSymbolHeight(0.4 * points)
    legend.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, 0.15 * points)
    for style in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        set_text_size(legend.rstyle(style), points)


def _set_texts(model: QgsLegendModel, node: QgsLayerTreeLayer, title: str) -> None:
    """Gives a layer its title and wraps its entries. A text that needs no change is not set."""
    printed_title = _printable(title)
    if printed_title != node.layer().name():
        node.setCustomProperty("legend/title-label", printed_title)
    indexes = QgsMapLayerLegendUtils.legendNodeOrder(node)
    for index, entry in zip(indexes, model.layerLegendNodes(node)):
        text = entry.data(Qt.ItemDataRole.EditRole) or ""
        printed_text = _printable(text)
        if printed_text != text:
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, index, printed_text)
    model.refreshLayerLegend(node)


def _printable(text: str) -> str:
    """A text in a few short lines, with nothing that QGIS would run as an expression."""
    lines = [text]
    if len(text) > _LETTERS_PER_LINE:
        # A class's rate and hectares follow its last colon, and start a line of their own.
        name, colon, rate = text.rpartition(": ")
        lines = [*_wrapped(name + colon), *_wrapped(rate)] or [text]
    if len(lines) > _MOST_LINES:
        # The rate comes last and must be seen, so it is the middle that is cut.
        last_lines = lines[-(_MOST_LINES - 2) :]
        lines = [lines[0], "…", *last_lines]
    # A legend runs its texts more than once, so only an unseen space between [ and % stops it.
    return "\n".join(lines).replace("[%", "[\N{ZERO WIDTH SPACE}%")


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _LETTERS_PER_LINE, break_on_hyphens=False)
