"""The variogram map, on which a click sets the azimuth."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QLineF, QPointF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...algorithms.figures.canvas import Names
from ...algorithms.figures.variograms import draw_variogram_map
from ...algorithms.framework.text import tr
from ..study.editor import Editor
from ..widgets.plot import Plot
from .page import TabPage


class SurfacePlot(Plot):
    def __init__(self, editor: Editor) -> None:
        super().__init__(tr("Variogram map"))
        self.editor, self.study = editor, editor.study
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def mousePressEvent(self, event: Any) -> None:
        if self.panels and self.panels[0].box.contains(QPointF(event.pos())):
            east, north = self.panels[0].to_data(QPointF(event.pos()))
            self.editor.point_at(float(round(math.degrees(math.atan2(east, north))) % 180))

    def keyPressEvent(self, event: Any) -> None:
        turn = {Qt.Key.Key_Left: -5, Qt.Key.Key_Right: 5}.get(event.key())
        if turn is None:
            super().keyPressEvent(event)
        else:
            self.editor.point_at((self.study.view.azimuth + turn) % 180)

    def paint_over(self, painter: QPainter) -> None:
        view, panel = self.study.view, self.panels[0]
        if not view.directions:
            return
        painter.setClipRect(panel.box)
        for turn in (0, -view.tolerance, view.tolerance):
            angle, reach = math.radians(view.azimuth + turn), 1.5 * panel.x[1]
            east, north = reach * math.sin(angle), reach * math.cos(angle)
            line = QLineF(panel.point(-east, -north), panel.point(east, north))
            # A dark edge shows the line on the map's lightest colours too.
            for colour, width in (("#60000000", 2.5), ("#ffffff", 1)):
                painter.setPen(QPen(QColor(colour), width + 1.2 * (not turn)))
                painter.drawLine(line)


class SurfacePage(TabPage):
    def __init__(self, editor: Editor) -> None:
        super().__init__(SurfacePlot(editor), "")
        self.study = editor.study
        self.study.changed.connect(self._sync)
        self._sync("view")

    def _sync(self, topic: str) -> None:
        study = self.study
        if topic == "view":
            advice = tr("Click along the dark valley to set the azimuth.")
            now = tr("Azimuth {value}°", value=study.view.azimuth)
            self.advice.setText(f"{advice} {now}." if study.view.directions else advice)
            self.plot.update()
        elif topic == "surface":
            surface, found = study.products.get("surface"), study.products.get("variograms")
            if surface is None or study.samples is None:
                self.plot.show_figure(None)
                return
            names, transform = Names.of(study.samples), found[0].transform
            self.plot.show_figure(
                partial(draw_variogram_map, surface=surface, names=names, transform=transform)
            )
