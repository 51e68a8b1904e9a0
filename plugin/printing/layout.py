"""An A4 page for each map. Every part is an ordinary item of QGIS, so the user can edit it.

Lengths on the page are in millimetres, and the sizes of text in points.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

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

from ...algorithms.display.presentation import origin_of
from ...algorithms.framework.text import tr
from ...algorithms.io.crs import WGS84, crs_text, projection_for, qgis_crs
from ...core.geometry.crs import describe, distortion
from .arrangement import PageNeeds, PaperBox, arrange_page, page_for, tallest_legend
from .content import PageContent, content_of
from .coordinates import LIST_HEADING, add_coordinates
from .legend import make_legend
from .lettering import as_label_text, set_text_size, text_format

if TYPE_CHECKING:
    from qgis.core import QgsLayoutItem, QgsMapLayer, QgsProject, QgsVectorLayer

MAP_ID = "pepita/map"
"""A custom property of a page's items: the id of the layer that the page is about."""
PRINTED_TEXT = "pepita/text"
"""A custom property of a label: the text that Pepita gave it, before any edit."""

# Beyond this relative error, a CRS's metres are not the ground's, and a scale bar would be wrong.
_MOST_DISTORTION = 0.01
# The ground that is shown around the map, as a share of its longer side.
_EXTENT_PADDING = 0.03
# A long title shrinks to fit its line, but only while it stays as large as the other text.
_LARGEST_TITLE_POINTS = 18
_SMALLEST_TITLE_POINTS = 10
_LARGEST_SUBTITLE_POINTS = 12
# Letters of this many points are, on average, about a millimetre wide.
_POINTS_PER_MILLIMETRE_OF_LETTER = 4.6
# The map's longer side has at least this many steps between coordinates. More would crowd them.
_FEWEST_GRID_STEPS = 3.5
# The scale bar counts in kilometres on a map wider than this many metres, for shorter numbers.
_WIDEST_IN_METRES = 8000
# Each of the bar's two segments is at most this share of the map's width, and this long on paper.
_LONGEST_SEGMENT_SHARE = 0.3
_LONGEST_SEGMENT = 35
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"


def make_layout(project: QgsProject, maps: Sequence[QgsMapLayer]) -> QgsPrintLayout:
    """Makes a layout of the maps, and adds it to the project under a name of its own."""
    layout = QgsPrintLayout(project)
    title = maps[0].name() if len(maps) == 1 else tr("Maps")
    layout.setName(_unused_layout_name(project, title))
    # Making the pages is no step for the user to undo.
    layout.undoStack().blockCommands(True)
    for map_index, layer in enumerate(maps):
        add_page(layout, map_index, content_of(project, layer))
    layout.undoStack().blockCommands(False)
    project.layoutManager().addLayout(layout)
    return layout


def add_page(layout: QgsPrintLayout, map_index: int, content: PageContent) -> None:
    """Adds a map's page, and for a sampling plan its list of coordinates."""
    _MapPage(layout, map_index, content).add_to_layout()


def _unused_layout_name(project: QgsProject, title: str) -> str:
    name = title
    number = 1
    while project.layoutManager().layoutByName(name) is not None:
        number += 1
        name = f"{title} ({number})"
    return name


class _MapPage:
    """One map's page, with the samples and the area that the map came from."""

    def __init__(self, layout: QgsPrintLayout, map_index: int, content: PageContent) -> None:
        self._layout = layout
        self._map_index = map_index
        self._page_index = layout.pageCollection().pageCount()
        self._content = content
        self._layer = content.layer
        framed = content.layer if content.boundary is None else content.boundary
        self._crs, self._extent = _crs_and_extent(layout.project(), framed, content.area)

    def add_to_layout(self) -> None:
        content = self._content
        layout = self._layout
        paper = page_for(self._extent)
        page = QgsLayoutItemPage(layout)
        page.setPageSize(QgsLayoutSize(paper.width, paper.height))
        layout.pageCollection().addPage(page)

        needs = PageNeeds(
            bool(content.subtitle), bool(content.logo), content.summary.count("\n") + 1
        )
        legend, legend_size = make_legend(
            layout, self._layer, self._titled_overlays(), tallest_legend(paper, needs)
        )
        places = arrange_page(paper, self._extent, legend_size, needs)
        self._add_heading("title", content.title, places.title, _LARGEST_TITLE_POINTS)
        if content.subtitle:
            self._add_heading(
                "subtitle", content.subtitle, places.subtitle, _LARGEST_SUBTITLE_POINTS
            )
        if content.logo:
            self._add_logo(places.logo)
        map_item = self._add_map(places.map)
        self._add_north_arrow(map_item, *places.north_arrow)
        legend.setLinkedMap(map_item)
        self._add_in_box(legend, "legend", places.legend)
        if content.summary:
            self._add_label("summary", content.summary, places.summary, points=10)
        self._add_scale_bar(map_item, *places.scale_bar, map_width=places.map.width)
        self._add_label("crs", _footnote(self._crs), places.footnote, points=8)

        name_field = origin_of(self._layer).get("labelled_by")
        if name_field:
            add_coordinates(layout, self._layer, name_field)
            if content.subtitle:
                self._head_lists()

    def _head_lists(self) -> None:
        """Repeats the subtitle on each page of coordinates, which may be handed out alone."""
        for page_index in range(self._page_index + 1, self._layout.pageCollection().pageCount()):
            self._page_index = page_index
            self._add_heading(f"list {page_index}", self._content.subtitle, LIST_HEADING, 10)

    def _titled_overlays(self) -> list[tuple[QgsVectorLayer, str]]:
        """The layers that are shown with the map, each with its title in the legend."""
        overlays = [(self._content.samples, tr("Samples")), (self._content.area, tr("Area"))]
        return [(layer, title) for layer, title in overlays if layer is not None]

    def _add_item(self, layout_item: QgsLayoutItem, name: str) -> None:
        """Adds an item under an id, which has the map's number from the second map on."""
        self._layout.addLayoutItem(layout_item)
        layout_item.setId(name if self._map_index == 0 else f"{name} {self._map_index + 1}")
        layout_item.setCustomProperty(MAP_ID, self._layer.id())

    def _add_in_box(self, layout_item: QgsLayoutItem, name: str, box: PaperBox) -> None:
        self._add_item(layout_item, name)
        layout_item.attemptResize(QgsLayoutSize(box.width, box.height))
        layout_item.attemptMove(QgsLayoutPoint(box.left, box.top), page=self._page_index)

    def _add_label(
        self, name: str, text: str, box: PaperBox, points: float, centred: bool = False
    ) -> None:
        label = QgsLayoutItemLabel(self._layout)
        label.setText(as_label_text(text))
        label.setCustomProperty(PRINTED_TEXT, label.text())
        set_text_size(label, points)
        if centred:
            label.setHAlign(Qt.AlignmentFlag.AlignHCenter)
        self._add_in_box(label, name, box)

    def _add_heading(self, name: str, text: str, box: PaperBox, largest_points: float) -> None:
        fitting_points = _POINTS_PER_MILLIMETRE_OF_LETTER * box.width / max(len(text), 1)
        points = max(min(largest_points, fitting_points), _SMALLEST_TITLE_POINTS)
        self._add_label(name, text, box, points, centred=True)

    def _add_logo(self, box: PaperBox) -> None:
        logo = QgsLayoutItemPicture(self._layout)
        logo.setPicturePath(self._content.logo)
        self._add_in_box(logo, "logo", box)

    def _add_map(self, box: PaperBox) -> QgsLayoutItemMap:
        map_item = QgsLayoutItemMap(self._layout)
        self._add_in_box(map_item, "map", box)
        content = self._content
        from_the_top = (content.samples, content.boundary, content.layer, content.area)
        map_item.setCrs(self._crs)
        map_item.setLayers([layer for layer in from_the_top if layer is not None])
        map_item.setKeepLayerSet(True)
        if content.styles:
            map_item.setKeepLayerStyles(True)
            map_item.setLayerStyleOverrides(dict(content.styles))
        map_item.zoomToExtent(self._extent)
        map_item.setFrameEnabled(True)
        _add_edge_coordinates(map_item)
        return map_item

    def _add_north_arrow(self, map_item: QgsLayoutItemMap, left: float, top: float) -> None:
        arrow = QgsLayoutItemPicture(self._layout)
        arrow.setPicturePath(_NORTH_ARROW)
        arrow.setLinkedMap(map_item)
        self._add_label("N", "N", PaperBox(left + 3.4, top, width=6, height=5), points=10)
        self._add_in_box(arrow, "north arrow", PaperBox(left, top + 5, width=10, height=12))

    def _add_scale_bar(
        self, map_item: QgsLayoutItemMap, left: float, top: float, map_width: float
    ) -> None:
        bar = QgsLayoutItemScaleBar(self._layout)
        bar.setLinkedMap(map_item)
        bar.setStyle("Single Box")
        unit, unit_label, ground_width = _ground_width(map_item.extent(), self._crs)
        bar.setUnits(unit)
        bar.setUnitLabel(unit_label)
        segment_share = min(_LONGEST_SEGMENT_SHARE, _LONGEST_SEGMENT / map_width)
        bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFixed)
        bar.setUnitsPerSegment(_round_down(ground_width * segment_share))
        bar.setNumberOfSegments(2)
        bar.setNumberOfSegmentsLeft(0)
        bar.setNumericFormat(QgsBasicNumericFormat())
        bar.setHeight(2)
        bar.setLabelBarSpace(1.5)
        bar.setTextFormat(text_format(points=9))
        self._add_item(bar, "scale bar")
        bar.attemptMove(QgsLayoutPoint(left, top), page=self._page_index)
        bar.resizeToMinimumWidth()


def _add_edge_coordinates(map_item: QgsLayoutItemMap) -> None:
    """Puts ticks around a map, with round coordinates on its left and at its foot."""
    grid = QgsLayoutItemMapGrid(tr("Coordinates"), map_item)
    sides = QgsLayoutItemMapGrid.BorderSide
    extent = map_item.extent()
    step = _round_down(max(extent.width(), extent.height()) / _FEWEST_GRID_STEPS)
    decimals = max(0, -math.floor(math.log10(step)))
    grid.setIntervalX(step)
    grid.setIntervalY(step)
    grid.setStyle(QgsLayoutItemMapGrid.GridStyle.FrameAnnotationsOnly)
    grid.setFrameStyle(QgsLayoutItemMapGrid.FrameStyle.ExteriorTicks)
    grid.setFrameWidth(1.2)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationTextFormat(text_format(points=8))
    grid.setAnnotationPrecision(decimals)
    grid.setAnnotationDirection(QgsLayoutItemMapGrid.AnnotationDirection.Vertical, sides.Left)
    for side in (sides.Top, sides.Right):
        grid.setAnnotationDisplay(QgsLayoutItemMapGrid.DisplayMode.HideAll, side)
    map_item.grids().addGrid(grid)
    map_item.updateBoundingRect()


def _ground_width(
    extent: QgsRectangle, crs: QgsCoordinateReferenceSystem
) -> tuple[QgsUnitTypes.DistanceUnit, str, float]:
    """The unit for a scale bar, its label, and the extent's width in that unit."""
    units = QgsUnitTypes.DistanceUnit
    if not crs.isValid():
        # With any known unit, QGIS would measure the map in the project's CRS.
        return units.DistanceUnknownUnit, tr("map units"), extent.width()
    metres = extent.width() * QgsUnitTypes.fromUnitToUnitFactor(
        crs.mapUnits(), units.DistanceMeters
    )
    if metres > _WIDEST_IN_METRES:
        return units.DistanceKilometers, "km", metres / 1000
    return units.DistanceMeters, "m", metres


def _footnote(crs: QgsCoordinateReferenceSystem) -> str:
    """Two lines, which name the CRS and Pepita."""
    if not crs.isValid():
        crs_line = tr("Local coordinates, no CRS")
    elif crs.authid():
        names = [name for name in (crs.description(), crs.authid()) if name]
        crs_line = tr("CRS: {name}", name=" · ".join(names))
    else:
        crs_line = tr("CRS: {name}", name=crs.toProj())
    return crs_line + "\n" + tr("Made with Pepita for QGIS.")


def _crs_and_extent(
    project: QgsProject, layer: QgsMapLayer, area: QgsVectorLayer | None
) -> tuple[QgsCoordinateReferenceSystem, QgsRectangle]:
    """The CRS to print in, and in it an extent that holds the layer and the area.

    Degrees, or a world projection, would stretch the map and its scale, so they are replaced.
    """

    def transformed(
        box: QgsRectangle,
        source: QgsCoordinateReferenceSystem,
        target: QgsCoordinateReferenceSystem,
    ) -> QgsRectangle:
        return QgsCoordinateTransform(source, target, project).transformBoundingBox(box)

    layer_crs = layer.crs() if crs_text(layer.crs()) else QgsCoordinateReferenceSystem()
    extent = QgsRectangle(layer.extent())
    if area is not None:
        extent.combineExtentWith(transformed(area.extent(), area.crs(), layer_crs))

    page_crs = layer_crs
    if _stretches(layer_crs, extent):
        geographic_crs = layer_crs if layer_crs.isGeographic() else qgis_crs(WGS84)
        degrees = transformed(extent, layer_crs, geographic_crs)
        bounds = (degrees.xMinimum(), degrees.yMinimum(), degrees.xMaximum(), degrees.yMaximum())
        projection, _ = projection_for(geographic_crs, bounds)
        page_crs = QgsCoordinateReferenceSystem(projection)
        extent = transformed(extent, layer_crs, page_crs)

    # A single point has no size, and gets one unit all round.
    extent.grow(_EXTENT_PADDING * max(extent.width(), extent.height()) or 1)
    return page_crs, extent


def _stretches(crs: QgsCoordinateReferenceSystem, extent: QgsRectangle) -> bool:
    """Whether distances in a CRS are not those on the ground, in the middle of the extent."""
    if crs.isGeographic():
        return True
    text = crs_text(crs)
    if not text or not describe(text).is_projected:
        return False
    middle = np.array([extent.center().x(), extent.center().y()])
    return distortion(middle, text) > _MOST_DISTORTION


def _round_down(length: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is not above the length."""
    power_of_ten = 10.0 ** math.floor(math.log10(length))
    for factor in (5, 2):
        if factor * power_of_ten <= length:
            return factor * power_of_ten
    return power_of_ten
