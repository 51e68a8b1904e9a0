"""What is being computed, how far it is, and the button that stops it."""

from __future__ import annotations

from qgis.PyQt.QtCore import QElapsedTimer
from qgis.PyQt.QtWidgets import QProgressBar, QSizePolicy, QWidget

from ...algorithms.framework.text import tr
from ...core.messages import phrase
from ..study.kriging import AlgorithmRunner
from ..study.layers import Layers
from ..widgets.controls import button, row

# The first that is under way is the one named.
_STEPS = {
    "krige": phrase("Kriging…"),
    "samples": phrase("Reading…"),
    "fit": phrase("Fitting…"),
    "dependence": phrase("Testing…"),
}
# Work shorter than this would only make the bar flicker.
_QUIET_MS = 300


class StatusPanel(QWidget):
    def __init__(self, layers: Layers, kriging: AlgorithmRunner) -> None:
        super().__init__()
        self.study, self.kriging = layers.study, kriging
        self.bar = QProgressBar()
        self.cancel = button(tr("Cancel"), self._cancel)
        self.resume = button(tr("Resume"), layers.wake)
        line = row(self.bar, self.cancel, self.resume)
        line.setContentsMargins(8, 0, 8, 0)
        self.setLayout(line)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._clock = QElapsedTimer()
        self._clock.start()
        self.study.tasks.polled.connect(self._sync)
        kriging.changed.connect(self._sync)
        self._sync()

    def _cancel(self) -> None:
        self.kriging.cancel()
        self.study.stop()

    def _sync(self) -> None:
        active = self.study.tasks.active
        if self.kriging.running:
            active["krige"] = self.kriging.fraction
        if not active:
            self._clock.restart()
        named = next((lane for lane in _STEPS if lane in active), None)
        busy = named is not None or self._clock.elapsed() > _QUIET_MS
        if busy:
            self.bar.setFormat(tr(_STEPS[named]) if named else tr("Working…"))
            self.bar.setValue(round(100 * (active[named] if named else min(active.values()))))
        self.bar.setVisible(busy)
        self.cancel.setVisible(busy)
        self.resume.setVisible(self.study.stopped and not active)
