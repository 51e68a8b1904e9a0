"""Keeps the project's pages true when a run replaces the file of a map that they show.

QGIS redraws the map by itself, but the texts that Pepita set would stay as they were.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsLayoutItemLabel, QgsLayoutItemLegend

from ...algorithms.display.presentation import origin_of
from .arrangement import lowest_legend_foot
from .content import heading_of
from .layout import MAP_ID, PRINTED_TEXT
from .legend import renew_legend
from .lettering import as_label_text

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer, QgsPrintLayout, QgsProject


def renew_pages(project: QgsProject, layer: QgsMapLayer) -> None:
    """Renews the legend, the summary and the title on each page that Pepita made of this layer."""
    for layout in project.layoutManager().printLayouts():
        for legend in layout.items():
            is_legend = isinstance(legend, QgsLayoutItemLegend)
            if is_legend and legend.customProperty(MAP_ID) == layer.id():
                _renew_page(layout, legend, layer)


def _renew_page(layout: QgsPrintLayout, legend: QgsLayoutItemLegend, layer: QgsMapLayer) -> None:
    labels = {
        label.id().partition(" ")[0]: label
        for label in layout.items()
        if isinstance(label, QgsLayoutItemLabel)
        and label.customProperty(MAP_ID) == layer.id()
        and label.page() == legend.page()
    }
    page_height = layout.pageCollection().page(legend.page()).pageSize().height()
    old_height = legend.rect().height()
    renew_legend(legend, layer, lowest_legend_foot(page_height) - legend.pagePos().y())

    title = labels.get("title")
    # A title that the user wrote stays.
    if title is not None and title.text() == title.customProperty(PRINTED_TEXT):
        _replace_text(title, heading_of(layer))
    summary = labels.get("summary")
    if summary is not None:
        _replace_text(summary, origin_of(layer).get("summary", ""))
        summary.attemptMoveBy(0, legend.rect().height() - old_height)


def _replace_text(label: QgsLayoutItemLabel, text: str) -> None:
    """Replaces Pepita's text, and keeps any words that the user put before or after it."""
    old_text = label.customProperty(PRINTED_TEXT)
    new_text = as_label_text(text)
    is_intact = old_text and old_text in label.text()
    label.setText(label.text().replace(old_text, new_text) if is_intact else new_text)
    label.setCustomProperty(PRINTED_TEXT, new_text)
    label.update()
