"""The variogram, with a model that can be dragged.

Matplotlib draws the axes and the experimental variograms, and is too slow to follow the mouse. So
Qt paints the model's curves and handles over its image.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QLineF, QPointF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...algorithms.figures.canvas import GREY, RED
from ...algorithms.figures.variograms import fit_to_figure_width, model_curve
from ...algorithms.framework.text import quantity, tr
from ...core.model.model import Model
from ..study.editor import Editor
from ..study.handles import Handle, handles_of
from ..study.state import NUGGET_INDEX
from ..widgets.plot import Plot
from .variogram_figure import VariogramFigure, same_mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from qgis.PyQt.QtGui import QKeyEvent, QMouseEvent

# How near the mouse must be, in pixels, to grab a handle, and to grab one of its dashed lines. More
# is easier to hit, but makes close ones harder to tell apart.
_HANDLE_GRAB_RADIUS = 11
_LINE_GRAB_DISTANCE = 5
# A handle beyond the axes waits this many pixels inside their edge, where it can still be grabbed.
_EDGE_INSET = 6
# How far an arrow key moves a handle, in pixels, without Shift and with it.
_FINE_STEP = 3
_COARSE_STEP = 15
# The axes reach this far past the model's range and sill, as factors, to leave the handles room.
_RANGE_HEADROOM = 1.05
_SILL_HEADROOM = 1.1
# An axis is not lengthened by this factor or more, which would squeeze the data into a corner.
_MOST_LENGTHENING = 1.6
# After a change of the model alone, the figure waits for this long a pause. Shorter redraws between
# key presses, and longer leaves the axes behind the model.
_REDRAW_DELAY_MS = 200
# A curve far off the plot is cut off at so many pixels, which keeps huge coordinates from Qt.
_FARTHEST_PIXEL = 1e4
# In pixels. Lower, the legend and the labels leave too little to drag. Higher, a short window must
# be scrolled sooner.
_LOWEST_PLOT = 240

_ARROW_DIRECTIONS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class _Grip(NamedTuple):
    """A drag in progress: the handle as it was grabbed, and where the mouse was then."""

    handle: Handle
    mouse_start: QPointF


class VariogramPlot(Plot):
    """Paints the model over the variograms, and passes the mouse and keys on to the editor."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(tr("Variogram"))
        self.editor = editor
        self.study = editor.study
        self._drawn_figure: VariogramFigure | None = None
        """The figure that is in the image, which may be older than `draw`."""
        self._curve_colours: list[QColor] = []
        self._grip: _Grip | None = None
        self._focused_index = NUGGET_INDEX
        """The `index` of the handle that the arrow keys move."""
        self.setMinimumHeight(_LOWEST_PLOT)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.study.changed.connect(self._on_study_changed)

    def handles(self) -> list[Handle]:
        """The model's handles. There are none until the image has axes on the model's scale."""
        figure = self._drawn_figure
        model = self.study.model
        if not self.panels or figure is None or figure.model is None or model is None:
            return []
        if not same_mean(model, figure.model):
            return []
        return handles_of(model, self.study.draft.locks, figure.variograms[0].lags.max_lag)

    def place(self, handle: Handle) -> QPointF:
        """Where a handle is painted, in pixels. One beyond the axes waits at their edge."""
        point = self._true_place(handle)
        box = self.panels[0].box
        x = min(point.x(), box.right() - _EDGE_INSET)
        y = max(point.y(), box.top() + _EDGE_INSET)
        return QPointF(x, y)

    def adjust_for_screen(self, all_axes: list[Axes], draw_result: list[Line2D]) -> None:
        """Hides the figure's curves, which `paint_over` replaces, and makes room for handles."""
        figure = self.draw if isinstance(self.draw, VariogramFigure) else None
        self._drawn_figure = figure
        self._curve_colours = [QColor(curve.get_color()) for curve in draw_result]
        [axes] = all_axes
        if figure is not None and figure.model is not None and figure.model.has_sill:
            _, right = axes.get_xlim()
            _, top = axes.get_ylim()
            wanted_right = _RANGE_HEADROOM * figure.model.range
            wanted_top = _SILL_HEADROOM * figure.model.sill * figure.sill_to_axis
            axes.set_xlim(right=_lengthened(right, wanted_right))
            axes.set_ylim(top=_lengthened(top, wanted_top))
        # The legend may be made again, and would leave out a curve that is hidden.
        fit_to_figure_width(axes)
        for curve in draw_result:
            curve.set_visible(False)

    def axes_are_frozen(self) -> bool:
        return self.study.dragging

    def paint_over(self, painter: QPainter) -> None:
        handles = self.handles()
        model = self.study.model
        if not handles or model is None or self._drawn_figure is None:
            return
        self._paint_curves(painter, model, self._drawn_figure)
        for handle in handles:
            if handle.is_nugget:
                self._paint_nugget_label(painter, handle)
            else:
                self._paint_dashed_lines(painter, handle)
                # The last handle is at the whole model's sill and range.
                if handle is handles[-1] and model.has_sill:
                    self._paint_sill_and_range_labels(painter, handle)
            self._paint_ring(painter, handle)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = QPointF(event.pos())
        handle = self._handle_at(point)
        if handle is not None and event.button() == Qt.MouseButton.LeftButton:
            self._grip = _Grip(handle, point)
            self._focused_index = handle.index
            self.editor.begin_drag(handle)
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = QPointF(event.pos())
        if self._grip is not None:
            self._move_handle(self._grip.handle, point - self._grip.mouse_start)
            return
        handle = self._handle_at(point)
        if handle is None:
            self.unsetCursor()
        else:
            self.setCursor(_cursor_for(handle))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None
        self.editor.end_drag()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if self._grip is not None:
            if key == Qt.Key.Key_Escape:
                self._grip = None
                self.editor.end_drag(keep=False)
            return
        handles = self.handles()
        indexes = [handle.index for handle in handles]
        focused = indexes.index(self._focused_index) if self._focused_index in indexes else 0
        if handles and key == Qt.Key.Key_Space:
            self._focused_index = indexes[(focused + 1) % len(indexes)]
            self.update()
        elif handles and key in _ARROW_DIRECTIONS:
            with_shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            pixels = _COARSE_STEP if with_shift else _FINE_STEP
            self.editor.begin_drag(handles[focused])
            self._move_handle(handles[focused], QPointF(*_ARROW_DIRECTIONS[key]) * pixels)
            self.editor.end_drag()
        else:
            super().keyPressEvent(event)

    def _on_study_changed(self, topic: str) -> None:
        if topic not in ("samples", "variograms", "envelope", "options", "model"):
            return
        figure = VariogramFigure.of(self.study)
        previous = self.draw
        if self.study.dragging or figure == previous:
            self.update()
            return
        # The model is painted at once, so its figure can wait for a pause in the changes.
        had_model = isinstance(previous, VariogramFigure) and previous.model is not None
        only_model_changed = had_model and topic == "model"
        self.show_figure(figure, delay_ms=_REDRAW_DELAY_MS if only_model_changed else 0)

    @property
    def _sill_to_axis(self) -> float:
        return 1.0 if self._drawn_figure is None else self._drawn_figure.sill_to_axis

    def _true_place(self, handle: Handle) -> QPointF:
        """Where a handle's values lie, in pixels, even if that is beyond the axes."""
        return self.panels[0].point(handle.x, handle.y * self._sill_to_axis)

    def _handle_at(self, point: QPointF) -> Handle | None:
        """The handle under the mouse. Grabbed by its sill or range line, it moves one way only."""
        handles = self.handles()
        if not handles:
            return None

        def distance_to(handle: Handle) -> float:
            return QLineF(point, self.place(handle)).length()

        nearest = min(handles, key=distance_to)
        if distance_to(nearest) <= _HANDLE_GRAB_RADIUS:
            return nearest
        if not self.panels[0].box.contains(point):
            return None
        # The first handle is the nugget's, which has no lines.
        for handle in handles[1:]:
            place = self.place(handle)
            if abs(point.y() - place.y()) <= _LINE_GRAB_DISTANCE:
                return replace(handle, moves_horizontally=False)
            is_below = point.y() > place.y()
            if is_below and abs(point.x() - place.x()) <= _LINE_GRAB_DISTANCE:
                return replace(handle, moves_vertically=False)
        return None

    def _move_handle(self, handle: Handle, shift: QPointF) -> None:
        """Drags a handle by so many pixels from where it was grabbed.

        One that waits at the edge does not stand at its value, so the value changes in proportion:
        by the factor end / start. Anywhere else, that comes to the value under the mouse.
        """
        if not self.panels:
            return
        place = self.place(handle)
        start_x, start_y = self.panels[0].to_data(place)
        end_x, end_y = self.panels[0].to_data(place + shift)

        x = handle.x
        if handle.moves_horizontally and shift.x():
            x = handle.x * end_x / start_x

        waits_at_top = place.y() > self._true_place(handle).y()
        if not shift.y():
            y = handle.y
        elif waits_at_top:
            y = handle.y * end_y / start_y
        else:
            y = end_y / self._sill_to_axis
        self.editor.drag(handle, x, y)

    def _paint_curves(self, painter: QPainter, model: Model, figure: VariogramFigure) -> None:
        """Paints the model's curve for each variogram, out to the right edge of the axes."""
        panel = self.panels[0]
        painter.setClipRect(panel.box)
        for variogram, colour in zip(figure.variograms, self._curve_colours):
            lags_to_edge = replace(variogram.lags, max_lag=panel.x[1])
            distances, gamma = model_curve(model, replace(variogram, lags=lags_to_edge))
            pixel_x, pixel_y = panel.to_pixels(distances, gamma * figure.gamma_to_axis(variogram))
            xs = pixel_x.tolist()
            ys = np.clip(pixel_y, -_FARTHEST_PIXEL, _FARTHEST_PIXEL).tolist()
            painter.setPen(QPen(colour, 2.2))
            # Qt strokes separate segments faster than one wide, smoothed polyline.
            painter.drawLines([QLineF(*ends) for ends in zip(xs, ys, xs[1:], ys[1:])])
        painter.setClipping(False)

    def _paint_dashed_lines(self, painter: QPainter, handle: Handle) -> None:
        """Paints a structure's sill across the plot, and its range down to the axis."""
        place = self.place(handle)
        box = self.panels[0].box
        painter.setPen(QPen(_colour_of(handle), 0.9, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(box.left(), place.y(), box.right(), place.y()))
        painter.drawLine(QLineF(place.x(), place.y(), place.x(), box.bottom()))

    def _paint_nugget_label(self, painter: QPainter, handle: Handle) -> None:
        place = self.place(handle)
        lowest_top = self.panels[0].box.bottom() - 20
        top_left = QPointF(place.x() + 12, min(place.y(), lowest_top))
        self._paint_label(painter, tr("nugget {value}", value=handle.y), top_left)

    def _paint_sill_and_range_labels(self, painter: QPainter, handle: Handle) -> None:
        place = self.place(handle)
        box = self.panels[0].box
        sill_text = tr("sill {value}", value=handle.y)
        self._paint_label(painter, sill_text, QPointF(box.left() + 12, place.y() + 1))

        # The range goes at the foot of its line, clear of the points, and above the nugget's label.
        unit = self.study.model.unit if self.study.model else ""
        range_text = tr("range {value}", value=quantity(handle.x, unit))
        width = painter.fontMetrics().horizontalAdvance(range_text)
        fits_on_the_right = place.x() + width + 8 < box.right()
        left = place.x() + 6 if fits_on_the_right else place.x() - width - 6
        near_nugget_label = left < box.left() + 130
        height_above_axis = 38 if near_nugget_label else 20
        self._paint_label(painter, range_text, QPointF(left, box.bottom() - height_above_axis))

    def _paint_label(self, painter: QPainter, text: str, top_left: QPointF) -> None:
        painter.setPen(QColor("#f0934d" if self.dark else "#b04d00"))
        baseline_offset = QPointF(0, painter.fontMetrics().ascent() + 2)
        painter.drawText(top_left + baseline_offset, text)

    def _paint_ring(self, painter: QPainter, handle: Handle) -> None:
        """Paints the handle itself. It has a dot in the middle, unless it waits at the edge."""
        place = self.place(handle)
        colour = _colour_of(handle)
        is_focused = self.hasFocus() and handle.index == self._focused_index
        radius = 8.5 if is_focused else 7
        painter.setPen(QPen(colour, 2))
        painter.setBrush(self.background)
        painter.drawEllipse(place, radius, radius)
        if place == self._true_place(handle):
            painter.setBrush(colour)
            painter.drawEllipse(place, 2, 2)


def _lengthened(limit: float, wanted_limit: float) -> float:
    """An axis's upper limit, raised to the wanted one unless that is too far."""
    return wanted_limit if limit < wanted_limit < _MOST_LENGTHENING * limit else limit


def _colour_of(handle: Handle) -> QColor:
    """Red for a handle that can move, and grey for one that is locked."""
    return QColor(RED if handle.moves_horizontally or handle.moves_vertically else GREY)


def _cursor_for(handle: Handle) -> Qt.CursorShape:
    if handle.moves_horizontally and handle.moves_vertically:
        return Qt.CursorShape.SizeAllCursor
    if handle.moves_horizontally:
        return Qt.CursorShape.SizeHorCursor
    if handle.moves_vertically:
        return Qt.CursorShape.SizeVerCursor
    return Qt.CursorShape.ForbiddenCursor
