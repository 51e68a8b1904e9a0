"""What is being computed, how far it is, and the button that stops it."""

from __future__ import annotations

from qgis.PyQt.QtCore import QElapsedTimer
from qgis.PyQt.QtWidgets import QProgressBar, QSizePolicy, QWidget

from ...algorithms.framework.text import tr
from ...core.messages import phrase
from ..study.kriging import AlgorithmRunner
from ..study.layers import Layers
from ..widgets.controls import push_button, row

# The work that the bar names, by its lane. Where several are under way, it names the first.
_LANE_LABELS = {
    "krige": phrase("Kriging…"),
    "samples": phrase("Reading…"),
    "fit": phrase("Fitting…"),
    "dependence": phrase("Testing…"),
}
# Any other work shows the bar only after this long. Shorter work would only make it flicker.
_QUIET_MS = 300


class StatusPanel(QWidget):
    """A progress bar with Cancel while there is work, and Resume once that was cancelled."""

    def __init__(self, layers: Layers, kriging: AlgorithmRunner) -> None:
        super().__init__()
        self.study = layers.study
        self.kriging = kriging
        self.bar = QProgressBar()
        self.cancel = push_button(tr("Cancel"), self._cancel_all)
        self.resume = push_button(tr("Resume"), layers.wake)
        layout = row(self.bar, self.cancel, self.resume)
        layout.setContentsMargins(8, 0, 8, 0)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._since_idle = QElapsedTimer()
        self._since_idle.start()
        self.study.tasks.polled.connect(self._show_progress)
        kriging.changed.connect(self._show_progress)
        self._show_progress()

    def _cancel_all(self) -> None:
        self.kriging.cancel()
        self.study.stop()

    def _show_progress(self) -> None:
        fractions_by_lane = self.study.tasks.active
        if self.kriging.running:
            fractions_by_lane["krige"] = self.kriging.fraction_done
        if not fractions_by_lane:
            self._since_idle.restart()
        named_lanes = [lane for lane in _LANE_LABELS if lane in fractions_by_lane]
        busy = bool(named_lanes) or self._since_idle.elapsed() > _QUIET_MS
        if named_lanes:
            lane = named_lanes[0]
            self._fill_bar(tr(_LANE_LABELS[lane]), fractions_by_lane[lane])
        elif busy:
            self._fill_bar(tr("Working…"), min(fractions_by_lane.values()))
        self.bar.setVisible(busy)
        self.cancel.setVisible(busy)
        self.resume.setVisible(self.study.stopped and not fractions_by_lane)

    def _fill_bar(self, text: str, fraction: float) -> None:
        self.bar.setFormat(text)
        self.bar.setValue(round(100 * fraction))
