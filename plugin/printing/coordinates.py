"""A sampling plan's list of coordinates, to take to the field.

It is one table, which flows through two frames on each upright A4 page, or through one where the
zones have long names. Lengths are in millimetres.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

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

from ...algorithms.display.presentation import origin_of
from ...algorithms.framework.text import decimal_point, tr
from .arrangement import PaperBox
from .lettering import text_format

if TYPE_CHECKING:
    from qgis.core import QgsPrintLayout, QgsVectorLayer

LIST_HEADING = PaperBox(left=15, top=9, width=180, height=6)
"""The room for a line of text above the list."""

_MARGIN = 15
_FRAMES_PER_PAGE = 2
_FRAME_WIDTH = 88
_FRAME_HEIGHT = 267
_GAP_BETWEEN_FRAMES = 4
# A row is at most so tall. Too low a figure loses the last points, and too high adds empty frames.
_TALLEST_ROW = 5.8
_TEXT_POINTS = 9
_NAME_WIDTH = 12.0
_COORDINATE_WIDTH = 20.0
_LAST_COLUMN_WIDTH = 26.0
# So many letters fit the last column. For more, a page has one frame, and the column is this wide.
_LETTERS_IN_LAST_COLUMN = 12
_WIDE_LAST_COLUMN_WIDTH = 118.0
# Both come to about a tenth of a metre.
_DEGREE_DECIMALS = 6
_METRE_DECIMALS = 1


def add_coordinates(layout: QgsPrintLayout, layer: QgsVectorLayer, name_field: str) -> None:
    """Adds pages that list the layer's points, by the names that the map shows."""
    table = QgsLayoutItemAttributeTable.create(layout)
    layout.addMultiFrame(table)
    table.setVectorLayer(layer)
    table.setMaximumNumberOfFeatures(max(layer.featureCount(), 1))
    table.setHeaderMode(QgsLayoutItemAttributeTable.HeaderMode.AllFrames)
    table.setHeaderTextFormat(text_format(_TEXT_POINTS))
    table.setContentTextFormat(text_format(_TEXT_POINTS))
    table.setGridStrokeWidth(0.15)
    zone_field = _zone_field(layer)
    zones = layer.uniqueValues(layer.fields().lookupField(zone_field))
    is_wide = any(len(str(zone)) > _LETTERS_IN_LAST_COLUMN for zone in zones)
    last_width = _WIDE_LAST_COLUMN_WIDTH if is_wide else _LAST_COLUMN_WIDTH
    frame_width = _FRAME_WIDTH + last_width - _LAST_COLUMN_WIDTH
    frames_per_page = 1 if is_wide else _FRAMES_PER_PAGE
    table.setColumns(_table_columns(layer, name_field, zone_field, last_width))
    # With rows that are wider than its columns, QGIS writes past its memory when a frame is added.
    table.refreshAttributes()

    # Each frame's first row is the heading.
    points_per_frame = _FRAME_HEIGHT // _TALLEST_ROW - 1
    frame_count = math.ceil(layer.featureCount() / points_per_frame)
    pages = layout.pageCollection()
    for frame_index in range(frame_count):
        position_on_page = frame_index % frames_per_page
        if position_on_page == 0:
            page = QgsLayoutItemPage(layout)
            page.setPageSize(QgsLayoutSize(210, 297))
            pages.addPage(page)
        frame = QgsLayoutFrame(layout, table)
        frame.attemptResize(QgsLayoutSize(frame_width, _FRAME_HEIGHT))
        table.addFrame(frame)
        left = _MARGIN + position_on_page * (_FRAME_WIDTH + _GAP_BETWEEN_FRAMES)
        frame.attemptMove(QgsLayoutPoint(left, _MARGIN), page=pages.pageCount() - 1)


def _zone_field(layer: QgsVectorLayer) -> str:
    """The field with the points' zones, or '' in a plan that has none."""
    zone_field = origin_of(layer).get("zoned_by") or "zone"
    return zone_field if layer.fields().lookupField(zone_field) >= 0 else ""


def _table_columns(
    layer: QgsVectorLayer, name_field: str, zone_field: str, last_width: float
) -> list[QgsLayoutTableColumn]:
    """The point's name, its two coordinates, and its zone or else room for notes."""
    columns = [_table_column(tr("Point"), QgsExpression.quotedColumnRef(name_field), _NAME_WIDTH)]
    columns += _coordinate_columns(layer)
    if zone_field:
        zone = QgsExpression.quotedColumnRef(zone_field)
        columns.append(_table_column(tr("Zone"), zone, last_width))
    else:
        columns.append(_table_column(tr("Notes"), "''", last_width))
    return columns


def _coordinate_columns(layer: QgsVectorLayer) -> list[QgsLayoutTableColumn]:
    """Latitude and longitude where the layer has them, and else x and y."""
    if {"latitude", "longitude"} <= set(layer.fields().names()):
        return [
            _number_column(tr("Latitude"), "latitude", _DEGREE_DECIMALS),
            _number_column(tr("Longitude"), "longitude", _DEGREE_DECIMALS),
        ]
    if layer.crs().isGeographic():
        return [
            _number_column(tr("Latitude"), "$y", _DEGREE_DECIMALS),
            _number_column(tr("Longitude"), "$x", _DEGREE_DECIMALS),
        ]
    return [_number_column("x", "$x", _METRE_DECIMALS), _number_column("y", "$y", _METRE_DECIMALS)]


def _number_column(heading: str, expression: str, decimals: int) -> QgsLayoutTableColumn:
    """A column of numbers with the user's decimal mark, and nothing between their thousands."""
    in_english = f"format_number({expression}, {decimals}, 'en')"
    ungrouped = f"replace({in_english}, ',', '')"
    localised = f"replace({ungrouped}, '.', '{decimal_point()}')"
    return _table_column(heading, localised, _COORDINATE_WIDTH)


def _table_column(heading: str, expression: str, width: float) -> QgsLayoutTableColumn:
    column = QgsLayoutTableColumn(heading)
    column.setAttribute(expression)
    column.setWidth(width)
    column.setHAlignment(Qt.AlignmentFlag.AlignLeft)
    return column
