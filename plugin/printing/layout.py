"""An A4 page for each map. Every part is an ordinary item of QGIS, so the user can edit it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsBasicNumericFormat,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsSingleBandPseudoColorRenderer,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QSizeF, Qt
from qgis.PyQt.QtGui import QFont

from ...algorithms.display.arrivals import name_legend, origin_of
from ...algorithms.framework.text import tr
from ...algorithms.io.crs import crs_text, projection_for

# In millimetres.
_MARGIN, _TITLE, _SIDE, _FOOT, _TICKS = 15, 14, 48, 30, 6
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"


def make_layout(project: Any, maps: Sequence[Any]) -> QgsPrintLayout:
    """It is added to the project, under a name of its own."""
    layout, manager = QgsPrintLayout(project), project.layoutManager()
    title = maps[0].name() if len(maps) == 1 else tr("Maps")
    names = itertools.chain([title], (f"{title} ({number})" for number in itertools.count(2)))
    layout.setName(next(name for name in names if manager.layoutByName(name) is None))
    layout.undoStack().blockCommands(True)
    for number, layer in enumerate(maps):
        _Page(layout, number, layer)
    layout.undoStack().blockCommands(False)
    manager.addLayout(layout)
    return layout


class _Page:
    def __init__(self, layout: Any, number: int, layer: Any) -> None:
        self._layout, self._number, self._layer = layout, number, layer
        self._origin, project = origin_of(layer), layout.project()
        self._samples = project.mapLayer(self._origin.get("samples", ""))
        self._crs, extent = _view(project, layer)
        width, height = (297, 210) if extent.width() > 1.15 * extent.height() else (210, 297)
        page = QgsLayoutItemPage(layout)
        page.setPageSize(QgsLayoutSize(width, height))
        layout.pageCollection().addPage(page)
        left, top = float(_MARGIN + _TICKS), _MARGIN + _TITLE
        room = width - left - _MARGIN - _SIDE, height - top - _MARGIN - _FOOT
        scale = min(room[0] / extent.width(), room[1] / extent.height())
        # A very narrow map is given ground on both sides, for its coordinates and its scale bar.
        size = max(scale * extent.width(), 90), max(scale * extent.height(), 90)
        left += (room[0] - size[0]) / 2
        right, bottom = left + size[0], top + size[1]
        self._label("title", layer.name(), 18, _MARGIN, _MARGIN, width - 2 * _MARGIN, _TITLE - 2)
        self._map = self._frame(extent, left, top, *size)
        self._north(right + 7, top)
        self._legend(right + 4, top + 22)
        self._scale_bar(left, bottom + _TICKS + 1, size[0])
        self._label("crs", self._footnote(), 8, left, bottom + 22, width - left - _MARGIN, 14)

    def _add(self, item: Any, name: str, x: float, y: float, *size: float) -> Any:
        self._layout.addLayoutItem(item)
        item.setId(name if not self._number else f"{name} {self._number + 1}")
        if size:
            item.attemptResize(QgsLayoutSize(*size))
        item.attemptMove(QgsLayoutPoint(x, y), page=self._number)
        return item

    def _label(self, name: str, text: str, points: float, *box: float) -> None:
        label = QgsLayoutItemLabel(self._layout)
        # QGIS would run what stands between [% and %].
        label.setText(text.replace("[%", "[%'['%]%"))
        if hasattr(label, "setTextFormat"):
            label.setTextFormat(_text_format(points))
        else:
            label.setFont(_font(points))
        if name == "title":
            label.setHAlign(Qt.AlignmentFlag.AlignHCenter)
        self._add(label, name, *box)

    def _frame(self, extent: QgsRectangle, *box: float) -> Any:
        frame = self._add(QgsLayoutItemMap(self._layout), "map", *box)
        frame.setCrs(self._crs)
        frame.setLayers([each for each in (self._samples, self._layer) if each is not None])
        frame.setKeepLayerSet(True)
        frame.zoomToExtent(extent)
        frame.setFrameEnabled(True)
        grid, sides = (
            QgsLayoutItemMapGrid(tr("Coordinates"), frame),
            QgsLayoutItemMapGrid.BorderSide,
        )
        shown = frame.extent()
        step = _round(max(shown.width(), shown.height()) / 3.5)
        grid.setIntervalX(step)
        grid.setIntervalY(step)
        grid.setStyle(QgsLayoutItemMapGrid.GridStyle.FrameAnnotationsOnly)
        grid.setFrameStyle(QgsLayoutItemMapGrid.FrameStyle.ExteriorTicks)
        grid.setFrameWidth(1.2)
        grid.setAnnotationEnabled(True)
        grid.setAnnotationTextFormat(_text_format(8))
        grid.setAnnotationPrecision(max(0, -math.floor(math.log10(step))))
        grid.setAnnotationDirection(QgsLayoutItemMapGrid.AnnotationDirection.Vertical, sides.Left)
        for side in (sides.Top, sides.Right):
            grid.setAnnotationDisplay(QgsLayoutItemMapGrid.DisplayMode.HideAll, side)
        frame.grids().addGrid(grid)
        frame.updateBoundingRect()
        return frame

    def _north(self, x: float, y: float) -> None:
        arrow = QgsLayoutItemPicture(self._layout)
        arrow.setPicturePath(_NORTH_ARROW)
        arrow.setLinkedMap(self._map)
        self._label("N", "N", 10, x + 3.4, y, 6, 5)
        self._add(arrow, "north arrow", x, y + 5, 10, 12)

    def _legend(self, x: float, y: float) -> None:
        legend = QgsLayoutItemLegend(self._layout)
        legend.setLinkedMap(self._map)
        legend.setAutoUpdateModel(False)
        root = legend.model().rootGroup()
        root.removeAllChildren()
        node = root.addLayer(self._layer)
        ramp = isinstance(self._layer.renderer(), QgsSingleBandPseudoColorRenderer)
        if ramp and (text := self._origin.get("legend")):
            # The title says the rest.
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
            name_legend(node, text)
            QgsMapLayerLegendUtils.setLegendNodeSymbolSize(node, 1, QSizeF(7, 45))
            legend.model().refreshLayerLegend(node)
        _keep_literal(legend.model(), node, self._layer.name())
        if self._samples is not None:
            _keep_literal(legend.model(), root.addLayer(self._samples), tr("Samples"))
        for style in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
            own = legend.rstyle(style)
            if hasattr(own, "setTextFormat"):
                own.setTextFormat(_text_format(10))
            else:
                own.setFont(_font(10))
        self._add(legend, "legend", x, y).adjustBoxSize()

    def _scale_bar(self, x: float, y: float, room: float) -> None:
        bar, units = QgsLayoutItemScaleBar(self._layout), QgsUnitTypes.DistanceUnit
        bar.setLinkedMap(self._map)
        bar.setStyle("Single Box")
        ground = self._map.extent().width()
        if self._crs.isValid():
            ground *= QgsUnitTypes.fromUnitToUnitFactor(self._crs.mapUnits(), units.DistanceMeters)
            far = ground > 8000
            bar.setUnits(units.DistanceKilometers if far else units.DistanceMeters)
            bar.setUnitLabel("km" if far else "m")
            ground /= 1000 if far else 1
        else:
            # Otherwise QGIS would measure the map in the project's CRS.
            bar.setUnits(units.DistanceUnknownUnit)
            bar.setUnitLabel(tr("map units"))
        bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFixed)
        bar.setUnitsPerSegment(_round(ground * min(0.3, 35 / room)))
        bar.setNumberOfSegments(2)
        bar.setNumberOfSegmentsLeft(0)
        bar.setNumericFormat(QgsBasicNumericFormat())
        bar.setHeight(2)
        bar.setLabelBarSpace(1.5)
        bar.setTextFormat(_text_format(9))
        self._add(bar, "scale bar", x, y).resizeToMinimumWidth()

    def _footnote(self) -> str:
        crs = self._crs
        name = " · ".join(filter(None, [crs.description(), crs.authid()]))
        name = name if crs.authid() else crs.toProj()
        lines = [tr("CRS: {name}", name=name) if crs.isValid() else tr("Local coordinates, no CRS")]
        return "\n".join([*lines, tr("Made with Pepita for QGIS.")])


def _keep_literal(model: Any, node: Any, title: str) -> None:
    """A legend runs its texts more than once, so only an unseen space between [ and % stops it."""

    def broken(text: str) -> str:
        return text.replace("[%", "[\N{ZERO WIDTH SPACE}%")

    if broken(title) != node.layer().name():
        node.setCustomProperty("legend/title-label", broken(title))
    for index, item in enumerate(model.layerLegendNodes(node)):
        if "[%" in (text := item.data(Qt.ItemDataRole.EditRole) or ""):
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, index, broken(text))
    model.refreshLayerLegend(node)


def _view(project: Any, layer: Any) -> tuple[Any, QgsRectangle]:
    """Degrees would stretch the map and bend its scale, so they are shown projected."""
    crs = layer.crs() if crs_text(layer.crs()) else QgsCoordinateReferenceSystem()
    extent = QgsRectangle(layer.extent())
    if crs.isGeographic():
        box = extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum()
        own, crs = crs, QgsCoordinateReferenceSystem(projection_for(crs, box)[0])
        extent = QgsCoordinateTransform(own, crs, project).transformBoundingBox(extent)
    extent.grow(0.03 * max(extent.width(), extent.height()) or 1)
    return crs, extent


def _round(length: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is not above it."""
    power = 10.0 ** math.floor(math.log10(length))
    return max(factor * power for factor in (1, 2, 5) if factor == 1 or factor * power <= length)


def _font(points: float) -> QFont:
    font = QFont()
    font.setPointSizeF(points)
    return font


def _text_format(points: float) -> QgsTextFormat:
    made = QgsTextFormat()
    made.setFont(_font(points))
    made.setSize(points)
    return made
