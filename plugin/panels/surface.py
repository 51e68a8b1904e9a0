"""The variogram map, on which a click sets the azimuth."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QLineF, QPointF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...algorithms.figures.canvas import Names
from ...algorithms.figures.variograms import draw_variogram_map
from ...algorithms.framework.text import tr
from ..study.editor import Editor
from ..widgets.plot import Plot
from .page import TabPage

if TYPE_CHECKING:
    from qgis.PyQt.QtGui import QKeyEvent, QMouseEvent

_DEGREES_BY_KEY = {Qt.Key.Key_Left: -5, Qt.Key.Key_Right: 5}
# A line is white over a wider dark one, whose edge shows it on the map's lightest colours too.
_STROKES = (("#60000000", 2.5), ("#ffffff", 1))
# The direction's axis is so many pixels wider than the edges of its tolerance.
_AXIS_EXTRA_WIDTH = 1.2


class SurfacePlot(Plot):
    """The variogram map, with lines across it for the first direction and its tolerance."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(tr("Variogram map"))
        self.editor = editor
        self.study = editor.study
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = QPointF(event.pos())
        if self.panels and self.panels[0].box.contains(point):
            east, north = self.panels[0].to_data(point)
            degrees_from_north = math.degrees(math.atan2(east, north))
            self.editor.set_azimuth(float(round(degrees_from_north) % 180))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        turn = _DEGREES_BY_KEY.get(event.key())
        if turn is None:
            super().keyPressEvent(event)
        else:
            self.editor.set_azimuth((self.study.view.azimuth + turn) % 180)

    def paint_over(self, painter: QPainter) -> None:
        view = self.study.view
        panel = self.panels[0]
        if not view.directions:
            return
        painter.setClipRect(panel.box)
        # More than the square's half diagonal, so that a line reaches its edge at any azimuth.
        half_length = 1.5 * panel.x[1]
        for offset in (0, -view.tolerance, view.tolerance):
            angle = math.radians(view.azimuth + offset)
            east = half_length * math.sin(angle)
            north = half_length * math.cos(angle)
            line = QLineF(panel.point(-east, -north), panel.point(east, north))
            extra_width = _AXIS_EXTRA_WIDTH if offset == 0 else 0.0
            for colour, width in _STROKES:
                painter.setPen(QPen(QColor(colour), width + extra_width))
                painter.drawLine(line)


class SurfacePage(TabPage):
    """The tab of the variogram map."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(SurfacePlot(editor))
        self.study = editor.study
        self.study.changed.connect(self._on_study_changed)
        self._show_azimuth()

    def _on_study_changed(self, topic: str) -> None:
        if topic == "view":
            self._show_azimuth()
        elif topic == "surface":
            self._show_surface()

    def _show_azimuth(self) -> None:
        view = self.study.view
        advice = tr("Click along the dark valley to set the azimuth.")
        if view.directions:
            azimuth_text = tr("Azimuth {value}°", value=view.azimuth)
            advice = f"{advice} {azimuth_text}."
        self.advice.setText(advice)
        self.plot.update()

    def _show_surface(self) -> None:
        surface = self.study.products.get("surface")
        samples = self.study.samples
        if surface is None or samples is None:
            self.plot.show_figure(None)
            return
        names = Names.of(samples)
        transform = self.study.products.get("variograms")[0].transform
        self.plot.show_figure(
            partial(draw_variogram_map, surface=surface, names=names, transform=transform)
        )
