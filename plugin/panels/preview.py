"""A coarse map of the prediction. Qt paints it, so it can follow a drag."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QLinearGradient, QPainter
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...algorithms.display.styles import PALETTES, colour_stops
from ...algorithms.framework.text import number, tr
from ..study.study import Study
from ..widgets.plot import ink_of

_COLOURS = [QColor(name) for name in PALETTES["value"]]


class Preview(QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self.image: QImage | None = None
        self._stops = np.zeros(len(_COLOURS))
        self.setAccessibleName(tr("Preview"))
        self.setMinimumHeight(110)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        study.changed.connect(self._sync)

    def paintEvent(self, event: Any) -> None:
        if self.image is None:
            return
        texts = [number(float(stop)) for stop in self._stops[[-1, 0]]]
        key = 24 + max(map(self.fontMetrics().horizontalAdvance, [*texts, "00000"]))
        room = QSizeF(self.width() - key, self.height())
        size = QSizeF(self.image.size()).scaled(room, Qt.AspectRatioMode.KeepAspectRatio)
        left, top = (room.width() - size.width()) / 2, (room.height() - size.height()) / 2
        place = QRectF(left, top, size.width(), size.height())
        height = min(self.height() - 4, 130)
        bar = QRectF(place.right() + 10, (self.height() - height) / 2, 9, height)
        ramp = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        for stop, colour in zip((self._stops - self._stops[0]) / np.ptp(self._stops), _COLOURS):
            ramp.setColorAt(float(stop), colour)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(place, self.image)
            painter.fillRect(bar, ramp)
            painter.setPen(ink_of(self))
            for text, side in zip(texts, (Qt.AlignmentFlag.AlignTop, Qt.AlignmentFlag.AlignBottom)):
                painter.drawText(bar.adjusted(13, 0, key, 0), int(side), text)

    def _sync(self, topic: str) -> None:
        if topic != "evidence":
            return
        evidence, self.image = self.study.products.get("evidence"), None
        if evidence is not None and (known := np.isfinite(evidence.preview)).any():
            values = evidence.preview
            limits = values[known].min(), values[known].max()
            # A flat map differs only by rounding, which must not be coloured in.
            flat = limits[1] - limits[0] <= 1e-9 * abs(limits[0])
            values = np.where(known & (not flat), values, limits[0])
            self._stops = colour_stops("value", (limits[0], values.max()), values[known])
            channels = np.array([colour.getRgb()[:3] for colour in _COLOURS]).T
            bands = [np.interp(values, self._stops, channel) for channel in channels]
            pixels = np.dstack([*bands, 255 * known]).astype(np.uint8).tobytes()
            self.image = QImage(pixels, *values.shape[::-1], QImage.Format.Format_RGBA8888).copy()
        self.update()
