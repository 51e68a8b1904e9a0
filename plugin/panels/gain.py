"""What the covariates gain, in a line under the scores."""

from __future__ import annotations

import html

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy

from ...algorithms.framework.text import render, tr
from ...core.automatic.gain import SLIGHT, Gain
from ..study.study import Study

# A covariate whose importance is less than this, in per cent, would be listed as 0.0%.
_SMALLEST_LISTED_PERCENT = 0.05


class GainLine(QLabel):
    """Says by how much the covariates lower the RMSE. It is hidden while there are none."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAccessibleName(tr("Covariates"))
        self.hide()
        study.changed.connect(self._on_study_changed)

    def _on_study_changed(self, topic: str) -> None:
        # While dragging it keeps its words, rather than flicker.
        if topic not in ("samples", "gain") or self.study.dragging:
            return
        samples = self.study.samples
        gain: Gain | None = self.study.products.get("gain")
        self.setVisible(samples is not None and bool(samples.covariate_names))
        if gain is None:
            self.setText(tr("Weighing the covariates…"))
            self.setToolTip("")
        else:
            self.setText(_summary(gain))
            self.setToolTip(_details_html(gain))


def _summary(gain: Gain) -> str:
    # A gain of NaN fails this comparison, and counts as none.
    if gain.percent >= SLIGHT and not gain.clear:
        return tr(
            "It is not clear that the covariates help: {percent}% ± {error}.",
            percent=round(gain.percent, 1),
            error=round(gain.stderr, 1),
        )
    if gain.percent >= SLIGHT:
        return tr(
            "The covariates lower the RMSE by {percent}% ± {error}.",
            percent=round(gain.percent, 1),
            error=round(gain.stderr, 1),
        )
    return tr("The covariates bring no gain.")


def _details_html(gain: Gain) -> str:
    """The gain's notes, and then each covariate's importance."""
    lines = [render(note) for note in gain.notes]
    for name, percent in gain.importance.items():
        if percent >= _SMALLEST_LISTED_PERCENT:
            lines.append(tr("{name}: {percent}%", name=name, percent=round(percent, 1)))
    return "<br>".join(html.escape(line) for line in lines)
