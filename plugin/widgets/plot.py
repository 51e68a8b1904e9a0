"""Shows a matplotlib figure as an image, so that what moves over it needs only Qt's painter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Callable, TypeVar

import numpy as np
from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, Qt, QTimer
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...algorithms.figures.canvas import BLUE, DRAWING, GREY
from ...core.packages import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from qgis.PyQt.QtGui import QPaintEvent, QResizeEvent, QShowEvent

_Coordinates = TypeVar("_Coordinates", float, np.ndarray)

# The figure's dots to the inch on an ordinary screen. More make its text and lines larger.
_DPI = 92
_FONT_POINTS = 9.5
# Resizing sends many events, so drawing waits for this long a pause. Longer shows a stale image.
_RESIZE_DELAY_MS = 60
# A figure that cannot be drawn yet is tried again this often.
_RETRY_MS = 50
# The keys of matplotlib's settings that follow the theme.
_FOREGROUND_KEYS = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
_BACKGROUND_KEYS = ("figure.facecolor", "axes.facecolor")


def has_dark_theme(widget: QWidget) -> bool:
    """Whether the window's background is dark. Night Mapping leaves the palette's text dark too."""
    return bool(widget.window().palette().window().color().lightness() < 128)


def foreground_colour(widget: QWidget) -> QColor:
    """A colour for text and lines that stands out in the widget's theme."""
    return QColor("#dfe2e5" if has_dark_theme(widget) else "#222222")


@dataclass(frozen=True)
class PlotPanel:
    """Converts between one set of linear axes and the widget's pixels, whose y runs downwards."""

    box: QRectF
    """Where the axes are in the widget."""
    x: tuple[float, float]
    """The data's x at the left edge and at the right."""
    y: tuple[float, float]
    """The data's y at the bottom edge and at the top."""

    def to_pixels(self, x: _Coordinates, y: _Coordinates) -> tuple[_Coordinates, _Coordinates]:
        x_min, x_max = self.x
        y_min, y_max = self.y
        from_left = (x - x_min) / (x_max - x_min) * self.box.width()
        from_bottom = (y - y_min) / (y_max - y_min) * self.box.height()
        return self.box.left() + from_left, self.box.bottom() - from_bottom

    def point(self, x: float, y: float) -> QPointF:
        """Where one point of the data is in the widget."""
        return QPointF(*self.to_pixels(x, y))

    def to_data(self, point: QPointF) -> tuple[float, float]:
        x_min, x_max = self.x
        y_min, y_max = self.y
        share_of_width = (point.x() - self.box.left()) / self.box.width()
        share_of_height = (self.box.bottom() - point.y()) / self.box.height()
        return x_min + share_of_width * (x_max - x_min), y_min + share_of_height * (y_max - y_min)


class Plot(QWidget):
    """A figure with a row of axes, which is drawn only while it is visible.

    A subclass may fill in `adjust_for_screen`, `paint_over` and `axes_are_frozen`.
    """

    def __init__(self, name: str, axes_count: int = 1) -> None:
        super().__init__()
        self.axes_count = axes_count
        self.draw: Callable[..., object] | None = None
        """Draws the figure, given each set of axes. It holds only values that never change."""
        self.panels: list[PlotPanel] = []
        """One for each set of axes, as they are in `image`."""
        self.image: QImage | None = None
        self.placeholder = ""
        """The text that is shown while there is no image."""
        self._outdated = False
        self._render_timer = QTimer(self)
        self._render_timer.setSingleShot(True)
        self._render_timer.timeout.connect(self._render)
        self.setAccessibleName(name)
        self.setMinimumSize(240, 180)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def idle(self) -> bool:
        return not self._render_timer.isActive()

    @property
    def background(self) -> QColor:
        return QColor("#26292c" if self.dark else "#ffffff")

    @property
    def foreground(self) -> QColor:
        return foreground_colour(self)

    @property
    def dark(self) -> bool:
        return has_dark_theme(self)

    def show_figure(self, draw: Callable[..., object] | None, delay_ms: int = 0) -> None:
        """Shows what `draw` draws, or with None, the placeholder."""
        self.draw = draw
        if draw is None:
            self.image = None
            self.panels = []
        self._schedule_render(delay_ms)

    def adjust_for_screen(self, all_axes: list[Axes], draw_result: Any) -> None:
        """Changes the figure for the screen alone, given whatever `draw` returned."""

    def paint_over(self, painter: QPainter) -> None:
        """Paints what moves. It must not touch matplotlib."""

    def axes_are_frozen(self) -> bool:
        """Whether the axes must stay as they are for now."""
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.background)
            if self.image is None:
                painter.setPen(QColor(GREY))
                flags = int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextWordWrap)
                painter.drawText(self.rect().adjusted(40, 0, -40, 0), flags, self.placeholder)
                return
            painter.drawImage(0, 0, self.image)
            if self.hasFocus():
                painter.setPen(QPen(QColor(BLUE), 1, Qt.PenStyle.DotLine))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint_over(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._schedule_render(_RESIZE_DELAY_MS)

    def showEvent(self, event: QShowEvent) -> None:
        if self._outdated:
            self._schedule_render()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._schedule_render()

    def _schedule_render(self, delay_ms: int = 0) -> None:
        self._outdated = True
        if self.isVisible():
            self._render_timer.start(delay_ms)
        self.update()

    def _render(self) -> None:
        if self.draw is None or not self.isVisible():
            return
        # A report may hold the lock for seconds: come back later rather than hang.
        if self.axes_are_frozen() or not DRAWING.acquire(blocking=False):
            self._render_timer.start(_RETRY_MS)
            return
        try:
            style = {
                **dict.fromkeys(_FOREGROUND_KEYS, self.foreground.name()),
                **dict.fromkeys(_BACKGROUND_KEYS, self.background.name()),
                "font.size": _FONT_POINTS,
            }
            with require("matplotlib").rc_context(style):
                self._rasterise(self.draw)
        finally:
            DRAWING.release()
        self._outdated = False
        self.update()

    def _rasterise(self, draw: Callable[..., object]) -> None:
        """Draws the figure into `image`, and notes in `panels` where its axes came to lie."""
        pixel_ratio = self.devicePixelRatioF()
        inches = (self.width() / _DPI, self.height() / _DPI)
        dpi = _DPI * pixel_ratio
        figure = require("matplotlib.figure").Figure(inches, dpi, constrained_layout=True)
        canvas = require("matplotlib.backends.backend_agg").FigureCanvasAgg(figure)
        all_axes = list(figure.subplots(1, self.axes_count, squeeze=False).flat)
        draw_result = draw(*all_axes)
        self.adjust_for_screen(all_axes, draw_result)
        canvas.draw()

        pixels = canvas.buffer_rgba()
        height, width = pixels.shape[:2]
        # A QImage does not own the bytes that it is made from, but its copy does.
        self.image = QImage(bytes(pixels), width, height, QImage.Format.Format_RGBA8888).copy()
        self.image.setDevicePixelRatio(pixel_ratio)
        self.panels = [_panel_of(axes, height, pixel_ratio) for axes in all_axes]


def _panel_of(axes: Axes, image_height: int, pixel_ratio: float) -> PlotPanel:
    """Where drawn axes lie in the widget.

    Matplotlib counts the screen's own pixels up from the bottom, and Qt logical ones from the top.
    """
    left, bottom, width, height = (float(value) / pixel_ratio for value in axes.bbox.bounds)
    top = image_height / pixel_ratio - bottom - height
    x_min, x_max = axes.get_xlim()
    y_min, y_max = axes.get_ylim()
    return PlotPanel(
        QRectF(left, top, width, height),
        x=(float(x_min), float(x_max)),
        y=(float(y_min), float(y_max)),
    )
