"""Shows a matplotlib figure as an image, so that what moves over it needs only Qt's painter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, Qt, QTimer
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...algorithms.figures.canvas import BLUE, DRAWING, GREY
from ...core.messages import require

_DPI = 92
_INKED = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")


def is_dark(widget: QWidget) -> bool:
    """By the background: Night Mapping leaves the palette's text colour dark."""
    return bool(widget.window().palette().window().color().lightness() < 128)


def ink_of(widget: QWidget) -> QColor:
    return QColor("#dfe2e5" if is_dark(widget) else "#222222")


@dataclass(frozen=True)
class Panel:
    """Converts between a set of linear axes and the widget's pixels. It takes arrays too."""

    box: QRectF
    x: tuple[float, float]
    y: tuple[float, float]

    def to_pixels(self, x: Any, y: Any) -> tuple[Any, Any]:
        across = (x - self.x[0]) / (self.x[1] - self.x[0]) * self.box.width()
        up = (y - self.y[0]) / (self.y[1] - self.y[0]) * self.box.height()
        return self.box.left() + across, self.box.bottom() - up

    def point(self, x: float, y: float) -> QPointF:
        return QPointF(*self.to_pixels(x, y))

    def to_data(self, point: QPointF) -> tuple[float, float]:
        across = (point.x() - self.box.left()) / self.box.width()
        up = (self.box.bottom() - point.y()) / self.box.height()
        return (
            self.x[0] + across * (self.x[1] - self.x[0]),
            self.y[0] + up * (self.y[1] - self.y[0]),
        )


class Plot(QWidget):
    def __init__(self, name: str, columns: int = 1) -> None:
        super().__init__()
        self.columns = columns
        self.draw: Callable[..., Any] | None = None
        """Takes one set of axes for each column, and only values that never change."""
        self.panels: list[Panel] = []
        self.image: QImage | None = None
        self.placeholder = ""
        self._outdated = False
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._render)
        self.setAccessibleName(name)
        self.setMinimumSize(240, 180)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def idle(self) -> bool:
        return not self._timer.isActive()

    @property
    def paper(self) -> QColor:
        return QColor("#26292c" if self.dark else "#ffffff")

    @property
    def ink(self) -> QColor:
        return ink_of(self)

    @property
    def dark(self) -> bool:
        return is_dark(self)

    def show_figure(self, draw: Callable[..., Any] | None, delay: int = 0) -> None:
        self.draw = draw
        if draw is None:
            self.image, self.panels = None, []
        self._redraw(delay)

    def adjust(self, axes: list[Any], drawn: Any) -> None:
        """Changes the figure for the screen alone. `drawn` is what `draw` returned."""

    def paint_over(self, painter: QPainter) -> None:
        """Paints what moves. It must not touch matplotlib."""

    def held(self) -> bool:
        """Whether the axes must stay as they are for now."""
        return False

    def paintEvent(self, event: Any) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.paper)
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

    def resizeEvent(self, event: Any) -> None:
        self._redraw(60)

    def showEvent(self, event: Any) -> None:
        if self._outdated:
            self._redraw(0)

    def changeEvent(self, event: Any) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._redraw(0)

    def _redraw(self, delay: int) -> None:
        self._outdated = True
        if self.isVisible():
            self._timer.start(delay)
        self.update()

    def _render(self) -> None:
        if self.draw is None or not self.isVisible():
            return
        # A report may hold the lock for seconds: come back later rather than hang.
        if self.held() or not DRAWING.acquire(blocking=False):
            self._timer.start(50)
            return
        try:
            colours = {**dict.fromkeys(_INKED, self.ink.name()), "font.size": 9.5}
            colours |= dict.fromkeys(("figure.facecolor", "axes.facecolor"), self.paper.name())
            with require("matplotlib").rc_context(colours):
                self._rasterise(self.draw)
        finally:
            DRAWING.release()
        self._outdated = False
        self.update()

    def _rasterise(self, draw: Callable[..., Any]) -> None:
        ratio, size = self.devicePixelRatioF(), (self.width() / _DPI, self.height() / _DPI)
        figure = require("matplotlib.figure").Figure(size, _DPI * ratio, constrained_layout=True)
        canvas = require("matplotlib.backends.backend_agg").FigureCanvasAgg(figure)
        axes = list(figure.subplots(1, self.columns, squeeze=False).flat)
        self.adjust(axes, draw(*axes))
        canvas.draw()
        pixels = canvas.buffer_rgba()
        height, width = pixels.shape[:2]
        self.image = QImage(bytes(pixels), width, height, QImage.Format.Format_RGBA8888).copy()
        self.image.setDevicePixelRatio(ratio)
        self.panels = []
        for each in axes:
            left, bottom, across, up = (float(value) / ratio for value in each.bbox.bounds)
            box = QRectF(left, height / ratio - bottom - up, across, up)
            (x0, x1), (y0, y1) = map(float, each.get_xlim()), map(float, each.get_ylim())
            self.panels.append(Panel(box, (x0, x1), (y0, y1)))
