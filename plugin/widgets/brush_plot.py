"""A scatter plot whose points are picked by a click, a box or the arrow keys."""

from __future__ import annotations

from typing import TYPE_CHECKING, Callable

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...algorithms.figures.canvas import COLOURS
from .plot import Plot

if TYPE_CHECKING:
    from qgis.PyQt.QtGui import QKeyEvent, QMouseEvent

# A click picks the nearest point within this many pixels. More makes it hard to click on nothing.
_CLICK_RADIUS = 8
# A box whose sides add up to no more than this many pixels is a click by an unsteady hand.
_LARGEST_CLICK = 4
# Picked points are thinned to this many for painting, which would otherwise slow every repaint.
_MOST_HIGHLIGHTS = 3000
_HIGHLIGHT_RADIUS = 3.5
_AMBER = COLOURS[4]
_RANK_STEPS = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}


class BrushPlot(Plot):
    """Shows the same points on one or more sets of axes, and highlights the picked ones on all."""

    picked = pyqtSignal(object)
    """It carries the indexes of all the points that are now picked."""

    def __init__(self, name: str, axes_count: int = 1) -> None:
        super().__init__(name, axes_count)
        self._points: list[tuple[np.ndarray, np.ndarray]] = []
        self._picked_indexes = np.empty(0, int)
        self._priorities = np.empty(0)
        self._rank = -1
        """How far the arrow keys have gone down the points, in order of priority."""
        self._rubber_band: QRectF | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def show_points(
        self,
        draw: Callable[..., object],
        points: list[tuple[np.ndarray, np.ndarray]],
        priorities: np.ndarray,
    ) -> None:
        """Shows a figure, with nothing picked.

        `points` has x and y for each set of axes. The keys visit the highest priorities first.
        """
        self._points = points
        self._priorities = np.nan_to_num(priorities)
        self._picked_indexes = np.empty(0, int)
        self._rank = -1
        # Nothing can be picked until the new axes are drawn.
        self.panels = []
        self.show_figure(draw)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.panels and event.button() == Qt.MouseButton.LeftButton:
            corner = QPointF(event.pos())
            self._rubber_band = QRectF(corner, corner)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._rubber_band is not None:
            self._rubber_band.setBottomRight(QPointF(event.pos()))
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._rubber_band is None:
            return
        box = QRectF(self._rubber_band.topLeft(), QPointF(event.pos())).normalized()
        self._rubber_band = None
        is_click = box.width() + box.height() <= _LARGEST_CLICK
        adding = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        indexes = [self._picked_indexes if adding else np.empty(0, int)]
        for panel, points in zip(self.panels, self._points):
            x, y = panel.to_pixels(*points)
            indexes.append(_clicked(x, y, box.topLeft()) if is_click else _inside(x, y, box))
        self._pick(np.unique(np.concatenate(indexes)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = _RANK_STEPS.get(event.key())
        point_count = len(self._priorities)
        if step is None or not self.panels or not point_count:
            super().keyPressEvent(event)
            return
        self._rank = min(max(self._rank + step, 0), point_count - 1)
        highest_first = np.argsort(-self._priorities)
        self._pick(highest_first[[self._rank]])

    def paint_over(self, painter: QPainter) -> None:
        colour = QColor(_AMBER)
        painter.setPen(QPen(self.foreground, 0.8))
        painter.setBrush(colour)
        stride = len(self._picked_indexes) // _MOST_HIGHLIGHTS + 1
        highlighted = self._picked_indexes[::stride]
        for panel, (x, y) in zip(self.panels, self._points):
            pixel_x, pixel_y = panel.to_pixels(x[highlighted], y[highlighted])
            for centre in zip(pixel_x, pixel_y):
                if np.isfinite(centre).all():
                    painter.drawEllipse(QPointF(*centre), _HIGHLIGHT_RADIUS, _HIGHLIGHT_RADIUS)
        if self._rubber_band is not None:
            colour.setAlpha(50)
            painter.setBrush(colour)
            painter.drawRect(self._rubber_band.normalized())

    def _pick(self, indexes: np.ndarray) -> None:
        self._picked_indexes = indexes
        self.picked.emit(indexes)
        self.update()


def _inside(x: np.ndarray, y: np.ndarray, box: QRectF) -> np.ndarray:
    """The indexes of the points in a box. All are in pixels."""
    within_sides = (box.left() <= x) & (x <= box.right())
    return np.flatnonzero(within_sides & (box.top() <= y) & (y <= box.bottom()))


def _clicked(x: np.ndarray, y: np.ndarray, click: QPointF) -> np.ndarray:
    """The index of the point nearest a click, or no index if none is near. All are in pixels."""
    distances = np.hypot(x - click.x(), y - click.y())
    near = np.flatnonzero(distances <= _CLICK_RADIUS)
    nearest_first = near[np.argsort(distances[near])]
    return nearest_first[:1]
