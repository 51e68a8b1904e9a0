"""A coarse map of the prediction. Qt paints it, so it can follow a drag."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from qgis.PyQt.QtCore import QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QLinearGradient, QPainter
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...algorithms.display.colour_scales import PALETTES, ColourScale
from ...algorithms.framework.text import number, tr
from ..study.study import Study
from ..widgets.plot import foreground_colour

if TYPE_CHECKING:
    from qgis.PyQt.QtGui import QPaintEvent

_COLOURS = [QColor(name) for name in PALETTES["value"]]
# A map whose values agree to this relative error is flat. It differs only by rounding, which must
# not be coloured in.
_FLAT_TOLERANCE = 1e-9

# The legend, in pixels: a colour bar to the right of the map, and two numbers beside that.
_GAP_BEFORE_BAR = 10
_BAR_WIDTH = 9
_TALLEST_BAR = 130
_NUMBERS_INDENT = 13
_LEGEND_WIDTH_WITHOUT_NUMBERS = 24


class Preview(QWidget):
    """Shows the evidence's preview, in the colours that the finished map will have."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self.image: QImage | None = None
        """The map, with one pixel for each cell."""
        self._scale = ColourScale.of("value", np.empty(0))
        self.setAccessibleName(tr("Preview"))
        self.setMinimumHeight(110)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        study.changed.connect(self._on_study_changed)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.image is None:
            return
        scale = self._scale
        highest = number(scale.high)
        lowest = scale.labels[0] if scale.is_logarithmic else number(scale.low)
        # There is always room for five digits, so that the map keeps still as the numbers change.
        widths = [self.fontMetrics().horizontalAdvance(text) for text in (highest, lowest, "00000")]
        legend_width = _LEGEND_WIDTH_WITHOUT_NUMBERS + max(widths)

        map_box = _centred_in(QSizeF(self.width() - legend_width, self.height()), self.image)
        bar_height = min(self.height() - 4, _TALLEST_BAR)
        bar_top = (self.height() - bar_height) / 2
        bar = QRectF(map_box.right() + _GAP_BEFORE_BAR, bar_top, _BAR_WIDTH, bar_height)
        numbers_box = bar.adjusted(_NUMBERS_INDENT, 0, legend_width, 0)

        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(map_box, self.image)
            painter.fillRect(bar, self._colour_ramp(bar))
            painter.setPen(foreground_colour(self))
            painter.drawText(numbers_box, int(Qt.AlignmentFlag.AlignTop), highest)
            painter.drawText(numbers_box, int(Qt.AlignmentFlag.AlignBottom), lowest)
            if scale.is_logarithmic:
                self._draw_middle_value(painter, numbers_box)

    def _draw_middle_value(self, painter: QPainter, numbers_box: QRectF) -> None:
        """Writes a round value halfway up, which shows that the scale is logarithmic."""
        middle = len(self._scale.legend) // 2
        position = float(self._scale.positions(self._scale.legend)[middle])
        box = numbers_box.translated(0, (0.5 - position) * numbers_box.height())
        painter.drawText(box, int(Qt.AlignmentFlag.AlignVCenter), self._scale.labels[middle])

    def _colour_ramp(self, bar: QRectF) -> QLinearGradient:
        ramp = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        positions = self._scale.positions(self._scale.stops)
        for position, colour in zip(positions, _COLOURS):
            ramp.setColorAt(float(position), colour)
        return ramp

    def _on_study_changed(self, topic: str) -> None:
        if topic != "evidence":
            return
        evidence = self.study.products.get("evidence")
        self.image = None
        if evidence is not None and np.isfinite(evidence.preview).any():
            self._colour_map(evidence.preview)
        self.update()

    def _colour_map(self, prediction: np.ndarray) -> None:
        """Makes the image and its colour scale. Cells without a value are transparent."""
        has_value = np.isfinite(prediction)
        lowest = prediction[has_value].min()
        highest = prediction[has_value].max()
        if highest - lowest <= _FLAT_TOLERANCE * abs(lowest):
            values = np.full_like(prediction, lowest)
        else:
            values = np.where(has_value, prediction, lowest)
        self._scale = ColourScale.of("value", values[has_value])
        positions = self._scale.positions(values)
        stops = self._scale.positions(self._scale.stops)

        palette_rgb = np.array([colour.getRgb()[:3] for colour in _COLOURS])
        red_green_blue = [np.interp(positions, stops, channel) for channel in palette_rgb.T]
        opacity = np.where(has_value, 255, 0)
        pixels = np.dstack([*red_green_blue, opacity]).astype(np.uint8).tobytes()
        height, width = values.shape
        # A QImage does not own the bytes that it is made from, but its copy does.
        self.image = QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy()


def _centred_in(room: QSizeF, image: QImage) -> QRectF:
    """The largest box of the image's shape, in the middle of the room."""
    size = QSizeF(image.size()).scaled(room, Qt.AspectRatioMode.KeepAspectRatio)
    left = (room.width() - size.width()) / 2
    top = (room.height() - size.height()) / 2
    return QRectF(left, top, size.width(), size.height())
