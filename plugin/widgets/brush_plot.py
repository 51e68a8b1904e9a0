"""A scatter plot whose points are picked by a click, a box or the arrow keys."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...algorithms.figures.canvas import COLOURS
from .plot import Plot

_REACH = 8
_MOST_MARKS = 3000


class BrushPlot(Plot):
    picked = pyqtSignal(object)
    """With the indexes of all the points now picked."""

    def __init__(self, name: str, columns: int = 1) -> None:
        super().__init__(name, columns)
        self.points: list[tuple[np.ndarray, np.ndarray]] = []
        self.chosen = np.empty(0, int)
        self._oddness, self._rank = np.empty(0), -1
        self._box: QRectF | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def show_points(self, draw: Callable[..., Any], points: list[Any], oddness: np.ndarray) -> None:
        """`points` has x and y for each column. The keys visit the oddest points first."""
        self.points, self._oddness = points, np.nan_to_num(oddness)
        self.chosen, self._rank, self.panels = np.empty(0, int), -1, []
        self.show_figure(draw)

    def mousePressEvent(self, event: Any) -> None:
        if self.panels and event.button() == Qt.MouseButton.LeftButton:
            self._box = QRectF(QPointF(event.pos()), QPointF(event.pos()))

    def mouseMoveEvent(self, event: Any) -> None:
        if self._box is not None:
            self._box.setBottomRight(QPointF(event.pos()))
            self.update()

    def mouseReleaseEvent(self, event: Any) -> None:
        if self._box is None:
            return
        box, self._box = QRectF(self._box.topLeft(), QPointF(event.pos())).normalized(), None
        adding = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        found = [self.chosen if adding else np.empty(0, int)]
        for panel, points in zip(self.panels, self.points):
            x, y = panel.to_pixels(*points)
            if box.width() + box.height() > 4:
                inside = (box.left() <= x) & (x <= box.right())
                found.append(np.flatnonzero(inside & (box.top() <= y) & (y <= box.bottom())))
            else:
                distance = np.hypot(x - box.left(), y - box.top())
                near = np.flatnonzero(distance <= _REACH)
                found.append(near[np.argsort(distance[near])[:1]])
        self._pick(np.unique(np.concatenate(found)))

    def keyPressEvent(self, event: Any) -> None:
        step = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}.get(event.key())
        if step is None or not self.panels or not len(self._oddness):
            super().keyPressEvent(event)
            return
        self._rank = min(max(self._rank + step, 0), len(self._oddness) - 1)
        self._pick(np.argsort(-self._oddness)[[self._rank]])

    def paint_over(self, painter: QPainter) -> None:
        amber = QColor(COLOURS[4])
        painter.setPen(QPen(self.ink, 0.8))
        painter.setBrush(amber)
        shown = self.chosen[:: len(self.chosen) // _MOST_MARKS + 1]
        for panel, (x, y) in zip(self.panels, self.points):
            for place in zip(*panel.to_pixels(x[shown], y[shown])):
                if np.isfinite(place).all():
                    painter.drawEllipse(QPointF(*place), 3.5, 3.5)
        if self._box is not None:
            amber.setAlpha(50)
            painter.setBrush(amber)
            painter.drawRect(self._box.normalized())

    def _pick(self, chosen: np.ndarray) -> None:
        self.chosen = chosen
        self.picked.emit(chosen)
        self.update()
