"""A sampling plan's list of coordinates, to take to the field."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsLayoutFrame,
    QgsLayoutItemAttributeTable,
    QgsLayoutItemPage,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLayoutTableColumn,
)
from qgis.PyQt.QtCore import Qt

from ...algorithms.framework.text import decimal_point, tr
from .lettering import text_format

# In millimetres, on an upright A4 page with two columns. A row is at most so tall.
_MARGIN, _WIDTH, _HEIGHT, _ROW = 15, 88, 267, 5.8


def add_coordinates(layout: Any, layer: Any, names: str) -> None:
    """On pages of their own, with room for notes. `names` is the field that the map shows."""
    table = QgsLayoutItemAttributeTable.create(layout)
    layout.addMultiFrame(table)
    table.setVectorLayer(layer)
    table.setMaximumNumberOfFeatures(max(layer.featureCount(), 1))
    table.setHeaderMode(QgsLayoutItemAttributeTable.HeaderMode.AllFrames)
    table.setHeaderTextFormat(text_format(9))
    table.setContentTextFormat(text_format(9))
    table.setGridStrokeWidth(0.15)
    table.setColumns([_column(*own) for own in _columns(layer, names)])
    # With rows that are wider than its columns, QGIS writes past its memory when a frame is added.
    table.refreshAttributes()
    pages = layout.pageCollection()
    for number in range(math.ceil(layer.featureCount() / (_HEIGHT // _ROW - 1))):
        if not number % 2:
            page = QgsLayoutItemPage(layout)
            page.setPageSize(QgsLayoutSize(210, 297))
            pages.addPage(page)
        frame = QgsLayoutFrame(layout, table)
        frame.attemptResize(QgsLayoutSize(_WIDTH, _HEIGHT))
        table.addFrame(frame)
        left = _MARGIN + number % 2 * (_WIDTH + 4)
        frame.attemptMove(QgsLayoutPoint(left, _MARGIN), page=pages.pageCount() - 1)


def _columns(layer: Any, names: str) -> list[tuple[str, str, float]]:
    """Each one's heading, expression and width."""
    point = decimal_point()

    def written(value: str, decimals: int) -> str:
        return (
            f"replace(replace(format_number({value}, {decimals}, 'en'), ',', ''), '.', '{point}')"
        )

    axes = [("x", written("$x", 1)), ("y", written("$y", 1))]
    if {"latitude", "longitude"} <= set(layer.fields().names()):
        axes = [
            (tr("Latitude"), written("latitude", 6)),
            (tr("Longitude"), written("longitude", 6)),
        ]
    elif layer.crs().isGeographic():
        axes = [(tr("Latitude"), written("$y", 6)), (tr("Longitude"), written("$x", 6))]
    first = tr("Point"), QgsExpression.quotedColumnRef(names), 12.0
    if "zone" in layer.fields().names():
        return [first, *((*own, 20.0) for own in axes), (tr("Zone"), 'left("zone", 12)', 26)]
    return [first, *((*own, 20.0) for own in axes), (tr("Notes"), "''", 26)]


def _column(heading: str, expression: str, width: float) -> Any:
    column = QgsLayoutTableColumn(heading)
    column.setAttribute(expression)
    column.setWidth(width)
    column.setHAlignment(Qt.AlignmentFlag.AlignLeft)
    return column
