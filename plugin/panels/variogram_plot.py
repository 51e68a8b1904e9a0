"""The variogram, with a model that can be dragged."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QLineF, QPointF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...algorithms.figures.canvas import GREY, RED
from ...algorithms.figures.variograms import model_curve
from ...algorithms.framework.text import tr
from ..study.editor import Editor
from ..study.handles import Handle, handles_of
from ..widgets.plot import Plot
from .variogram_figure import VariogramFigure

_REACH = 11
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_CURSORS = {
    (True, True): Qt.CursorShape.SizeAllCursor,
    (True, False): Qt.CursorShape.SizeHorCursor,
    (False, True): Qt.CursorShape.SizeVerCursor,
    (False, False): Qt.CursorShape.ForbiddenCursor,
}


class VariogramPlot(Plot):
    def __init__(self, editor: Editor) -> None:
        super().__init__(tr("Variogram"))
        self.editor, self.study = editor, editor.study
        self._drawn: VariogramFigure | None = None
        self._colours: list[QColor] = []
        self._grip: tuple[Handle, QPointF] | None = None
        self._active = -1
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.study.changed.connect(self._sync)

    def handles(self) -> list[Handle]:
        drawn, model = self._drawn, self.study.model
        if not self.panels or drawn is None or drawn.model is None or model is None:
            return []
        if (model.trend, model.transform) != (drawn.model.trend, drawn.model.transform):
            return []
        return handles_of(model, self.study.draft.locks, drawn.variograms[0].lags.max_lag)

    def place(self, handle: Handle) -> QPointF:
        """A handle beyond the axes waits at their edge."""
        point, box = self._true_place(handle), self.panels[0].box
        return QPointF(min(point.x(), box.right() - 6), max(point.y(), box.top() + 6))

    def adjust(self, axes: list[Any], drawn: Any) -> None:
        self._drawn = figure = self.draw if isinstance(self.draw, VariogramFigure) else None
        self._colours = [QColor(line.get_color()) for line in drawn]
        for line in drawn:
            line.set_visible(False)
        if figure is not None and figure.model is not None and figure.model.has_sill:
            # Room for the handles, unless that would squeeze the data into a corner.
            right, top = axes[0].get_xlim()[1], axes[0].get_ylim()[1]
            reach, sill = 1.05 * figure.model.range, 1.1 * figure.model.sill * figure.model_scale
            axes[0].set_xlim(right=reach if right < reach < 1.6 * right else right)
            axes[0].set_ylim(top=sill if top < sill < 1.6 * top else top)

    def held(self) -> bool:
        return self.study.dragging

    def paint_over(self, painter: QPainter) -> None:
        handles, model, drawn = self.handles(), self.study.model, self._drawn
        if not handles or model is None or drawn is None:
            return
        panel = self.panels[0]
        painter.setClipRect(panel.box)
        for variogram, colour in zip(drawn.variograms, self._colours):
            to_edge = replace(variogram, lags=replace(variogram.lags, max_lag=panel.x[1]))
            x, y = model_curve(model, to_edge)
            x, y = panel.to_pixels(x, y * drawn.scale(variogram))
            painter.setPen(QPen(colour, 2.2))
            xs, ys = x.tolist(), np.clip(y, -1e4, 1e4).tolist()
            # Qt strokes separate segments faster than one wide, smoothed polyline.
            painter.drawLines([QLineF(*ends) for ends in zip(xs, ys, xs[1:], ys[1:])])
        painter.setClipping(False)
        for handle in handles:
            self._paint_handle(painter, handle, handle is handles[-1])

    def mousePressEvent(self, event: Any) -> None:
        handle = self._handle_at(QPointF(event.pos()))
        if handle is not None and event.button() == Qt.MouseButton.LeftButton:
            self._grip, self._active = (handle, QPointF(event.pos())), handle.index
            self.editor.begin_drag(handle)
            self.update()

    def mouseMoveEvent(self, event: Any) -> None:
        if self._grip is not None:
            self._move(self._grip[0], QPointF(event.pos()) - self._grip[1])
        elif (handle := self._handle_at(QPointF(event.pos()))) is not None:
            self.setCursor(_CURSORS[handle.sideways, handle.upright])
        else:
            self.unsetCursor()

    def mouseReleaseEvent(self, event: Any) -> None:
        self._grip = None
        self.editor.end_drag()

    def keyPressEvent(self, event: Any) -> None:
        handles, key = self.handles(), event.key()
        at = next((i for i, handle in enumerate(handles) if handle.index == self._active), 0)
        if self._grip is not None:
            if key == Qt.Key.Key_Escape:
                self._grip = None
                self.editor.end_drag(keep=False)
        elif handles and key == Qt.Key.Key_Space:
            self._active = handles[(at + 1) % len(handles)].index
            self.update()
        elif handles and key in _ARROWS:
            pixels = 15 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 3
            self.editor.begin_drag(handles[at])
            self._move(handles[at], QPointF(*_ARROWS[key]) * pixels)
            self.editor.end_drag()
        else:
            super().keyPressEvent(event)

    def _sync(self, topic: str) -> None:
        if topic not in ("samples", "variograms", "envelope", "options", "model"):
            return
        figure, before = VariogramFigure.of(self.study), self.draw
        if self.study.dragging or figure == before:
            self.update()
            return
        # The model is painted at once, so its figure can wait for a pause in the changes.
        same_data = isinstance(before, VariogramFigure) and before.model and topic == "model"
        self.show_figure(figure, 200 if same_data else 0)

    def _true_place(self, handle: Handle) -> QPointF:
        return self.panels[0].point(handle.x, handle.y * self._scale)

    @property
    def _scale(self) -> float:
        return 1.0 if self._drawn is None else self._drawn.model_scale

    def _handle_at(self, point: QPointF) -> Handle | None:
        """A handle itself, or else its sill or range line, which moves one way only."""
        handles = self.handles()
        near = [(QLineF(point, self.place(handle)).length(), handle) for handle in handles]
        if near and (nearest := min(near, key=lambda pair: pair[0]))[0] <= _REACH:
            return nearest[1]
        for handle in handles[1:] if handles and self.panels[0].box.contains(point) else ():
            place = self.place(handle)
            if abs(point.y() - place.y()) <= 5:
                return replace(handle, sideways=False)
            if abs(point.x() - place.x()) <= 5 and point.y() > place.y():
                return replace(handle, upright=False)
        return None

    def _move(self, handle: Handle, shift: QPointF) -> None:
        if not self.panels:
            return
        panel, place = self.panels[0], self.place(handle)
        (x0, y0), (x1, y1) = panel.to_data(place), panel.to_data(place + shift)
        # From the edge a value changes in proportion, and elsewhere that is the value itself.
        x = handle.x * x1 / x0 if handle.sideways and shift.x() else handle.x
        pinned = place.y() > self._true_place(handle).y()
        y = handle.y * y1 / y0 if pinned else y1 / self._scale
        self.editor.drag(handle, x, y if shift.y() else handle.y)

    def _paint_handle(self, painter: QPainter, handle: Handle, last: bool) -> None:
        place, box = self.place(handle), self.panels[0].box
        colour = QColor(RED if handle.sideways or handle.upright else GREY)
        beyond = place != self._true_place(handle)
        if handle.index < 0:
            text = tr("nugget {value}", value=handle.y)
            self._write(painter, text, QPointF(place.x() + 12, min(place.y(), box.bottom() - 20)))
        else:
            painter.setPen(QPen(colour, 0.9, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(box.left(), place.y(), box.right(), place.y()))
            painter.drawLine(QLineF(place.x(), place.y(), place.x(), box.bottom()))
            if last and self.study.model is not None and self.study.model.has_sill:
                sill, reach = (
                    tr("sill {value}", value=handle.y),
                    tr("range {value}", value=handle.x),
                )
                self._write(painter, sill, QPointF(box.left() + 12, place.y() + 1))
                width = painter.fontMetrics().horizontalAdvance(reach)
                fits = place.x() + width + 8 < box.right()
                left = place.x() + 6 if fits else place.x() - width - 6
                # At the foot of its line, clear of the marks, and above the nugget's label.
                lift = 38 if left < box.left() + 130 else 20
                self._write(painter, reach, QPointF(left, box.bottom() - lift))
        radius = 8.5 if self.hasFocus() and handle.index == self._active else 7
        painter.setPen(QPen(colour, 2))
        painter.setBrush(self.paper)
        painter.drawEllipse(place, radius, radius)
        if not beyond:
            painter.setBrush(colour)
            painter.drawEllipse(place, 2, 2)

    def _write(self, painter: QPainter, text: str, corner: QPointF) -> None:
        painter.setPen(QColor("#f0934d" if self.dark else "#b04d00"))
        painter.drawText(corner + QPointF(0, painter.fontMetrics().ascent() + 2), text)
