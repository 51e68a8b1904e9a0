"""An A4 page for each map. Every part is an ordinary item of QGIS, so the user can edit it."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsBasicNumericFormat,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import Qt

from ...algorithms.display.arrivals import origin_of
from ...algorithms.framework.text import tr
from ...algorithms.io.crs import WGS84, crs_text, projection_for, qgis_crs
from ...core.geometry.crs import describe, distortion
from .coordinates import add_coordinates
from .legend import make_legend
from .lettering import font, text_format

# In millimetres.
_MARGIN, _TITLE, _SIDE, _FOOT, _TICKS, _NORTH = 15, 14, 44, 30, 6, 22
_BAR, _SUMMARY = 85, 12
# Beyond this, a CRS's metres are not the ground's, and a scale bar would be wrong.
_DISTORTION = 0.01
# More would hide the map, as a harvester's readings do.
_MOST_SAMPLES = 1000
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


def heading_of(layer: Any) -> str:
    """In words, unless the user has named the layer."""
    origin = origin_of(layer)
    first = origin.get("name", "")
    own = first and re.fullmatch(rf"{re.escape(first)}( \(\d+\))?", layer.name())
    heading = origin.get("heading") or layer.name() if own else str(layer.name())
    bands = layer.renderer().usesBands() if origin.get("by_band") else []
    # QGIS calls it "Band 2: 20-40 cm".
    return ", ".join(
        [
            heading,
            *(layer.bandName(b).partition(": ")[2].removesuffix(" (Gray)") for b in bands[:1]),
        ]
    )


class _Page:
    def __init__(self, layout: Any, number: int, layer: Any) -> None:
        self._layout, self._number, self._layer = layout, number, layer
        self._page, origin, project = (
            layout.pageCollection().pageCount(),
            origin_of(layer),
            layout.project(),
        )
        titles = {"samples": tr("Samples"), "area": tr("Area")}
        beside = {
            key: own for key in titles if (own := project.mapLayer(origin.get(key, ""))) is not None
        }
        if "samples" in beside and beside["samples"].featureCount() > _MOST_SAMPLES:
            del beside["samples"]
        area = beside.get("area")
        self._layers = [own for own in (beside.get("samples"), layer, area) if own is not None]
        self._crs, extent = _view(project, layer, area)
        width, height = (297, 210) if extent.width() > 1.15 * extent.height() else (210, 297)
        page = QgsLayoutItemPage(layout)
        page.setPageSize(QgsLayoutSize(width, height))
        layout.pageCollection().addPage(page)
        left, top = float(_MARGIN + _TICKS), _MARGIN + _TITLE
        across, down = width - left - _MARGIN, height - top - _MARGIN
        others = [(own, titles[key]) for key, own in beside.items()]
        legend, needed = make_legend(layout, layer, others, down - _FOOT - _NORTH - _SUMMARY)
        side = max(needed.width(), _SIDE) + 4
        # The legend goes beside the map, or else under it and beside the scale bar.
        rooms = [(across - side, down - _FOOT)]
        if side < across - _BAR:
            foot = max(_FOOT, _TICKS + needed.height() + _SUMMARY + 2)
            rooms.append((across - _NORTH, down - foot))
        scales = [min(own[0] / extent.width(), own[1] / extent.height()) for own in rooms]
        under = scales[-1] > 1.1 * scales[0]
        room, scale = rooms[under], scales[under]
        # A very narrow map is given ground on both sides, for its coordinates and its scale bar.
        size = max(scale * extent.width(), min(90, room[0])), max(scale * extent.height(), 90)
        start, left = left, left + (room[0] - size[0]) / 2
        right, bottom = left + size[0], top + size[1]
        title = heading_of(layer)
        points = max(min(18, 4.6 * (width - 2 * _MARGIN) / len(title or " ")), 10)
        self._label("title", title, points, _MARGIN, _MARGIN, width - 2 * _MARGIN, _TITLE - 2)
        self._map = self._frame(extent, left, top, *size)
        self._north(right + 7, top)
        legend.setLinkedMap(self._map)
        x, y = (start + across - side, bottom + _TICKS) if under else (right + 4, top + _NORTH)
        self._add(legend, "legend", x, y, needed.width(), needed.height())
        if summary := origin.get("summary"):
            self._label("summary", summary, 10, x + 2, y + needed.height() + 1, side - 6, _SUMMARY)
        left, free = (start, x - start - 2) if under else (left, size[0])
        self._scale_bar(left, bottom + _TICKS + 1, size[0])
        self._label("crs", self._footnote(), 8, left, bottom + 22, free, 14)
        if names := origin.get("labelled_by"):
            add_coordinates(layout, layer, names)

    def _add(self, item: Any, name: str, x: float, y: float, *size: float) -> Any:
        self._layout.addLayoutItem(item)
        item.setId(name if not self._number else f"{name} {self._number + 1}")
        if size:
            item.attemptResize(QgsLayoutSize(*size))
        item.attemptMove(QgsLayoutPoint(x, y), page=self._page)
        return item

    def _label(self, name: str, text: str, points: float, *box: float) -> None:
        label = QgsLayoutItemLabel(self._layout)
        # QGIS would run what stands between [% and %].
        label.setText(text.replace("[%", "[%'['%]%"))
        if hasattr(label, "setTextFormat"):
            label.setTextFormat(text_format(points))
        else:
            label.setFont(font(points))
        if name == "title":
            label.setHAlign(Qt.AlignmentFlag.AlignHCenter)
        self._add(label, name, *box)

    def _frame(self, extent: QgsRectangle, *box: float) -> Any:
        frame = self._add(QgsLayoutItemMap(self._layout), "map", *box)
        frame.setCrs(self._crs)
        frame.setLayers(self._layers)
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
        grid.setAnnotationTextFormat(text_format(8))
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
        bar.setTextFormat(text_format(9))
        self._add(bar, "scale bar", x, y).resizeToMinimumWidth()

    def _footnote(self) -> str:
        crs = self._crs
        name = " · ".join(filter(None, [crs.description(), crs.authid()]))
        name = name if crs.authid() else crs.toProj()
        lines = [tr("CRS: {name}", name=name) if crs.isValid() else tr("Local coordinates, no CRS")]
        return "\n".join([*lines, tr("Made with Pepita for QGIS.")])


def _view(project: Any, layer: Any, area: Any) -> tuple[Any, QgsRectangle]:
    """Degrees, or a world projection, would stretch the map and its scale, so they are replaced."""
    crs = layer.crs() if crs_text(layer.crs()) else QgsCoordinateReferenceSystem()

    def into(target: Any, source: Any, box: QgsRectangle) -> QgsRectangle:
        return QgsCoordinateTransform(source, target, project).transformBoundingBox(box)

    extent = QgsRectangle(layer.extent())
    if area is not None:
        extent.combineExtentWith(into(crs, area.crs(), area.extent()))
    text, middle = crs_text(crs), np.array([extent.center().x(), extent.center().y()])
    if crs.isGeographic() or (
        text and describe(text).is_projected and distortion(middle, text) > _DISTORTION
    ):
        degrees = crs if crs.isGeographic() else qgis_crs(WGS84)
        box = into(degrees, crs, extent)
        corners = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
        own, crs = crs, QgsCoordinateReferenceSystem(projection_for(degrees, corners)[0])
        extent = into(crs, own, extent)
    extent.grow(0.03 * max(extent.width(), extent.height()) or 1)
    return crs, extent


def _round(length: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is not above it."""
    power = 10.0 ** math.floor(math.log10(length))
    return max(factor * power for factor in (1, 2, 5) if factor == 1 or factor * power <= length)
