"""What the covariates gain, in a line under the scores."""

from __future__ import annotations

import html

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy

from ...algorithms.framework.text import render, tr
from ...core.automatic.gain import SLIGHT, Gain
from ..study.study import Study


class GainLine(QLabel):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAccessibleName(tr("Covariates"))
        self.hide()
        study.changed.connect(self._sync)

    def _sync(self, topic: str) -> None:
        # While dragging it keeps its words, rather than flicker.
        if topic not in ("samples", "gain") or self.study.dragging:
            return
        samples, gain = self.study.samples, self.study.products.get("gain")
        self.setVisible(samples is not None and bool(samples.covariate_names))
        self.setText(tr("Weighing the covariates…") if gain is None else _summary(gain))
        parts = gain.importance.items() if gain else ()
        lines = (
            tr("{name}: {percent}%", name=n, percent=round(p, 1)) for n, p in parts if p >= 0.05
        )
        self.setToolTip(
            "<br>".join(map(html.escape, [*map(render, gain.notes if gain else ()), *lines]))
        )


def _summary(gain: Gain) -> str:
    """The notes have the rest."""
    if not gain.percent >= SLIGHT:
        return tr("The covariates bring no gain.")
    figures = {"percent": round(gain.percent, 1), "error": round(gain.stderr, 1)}
    return tr("The covariates lower the RMSE by {percent}% ± {error}.", **figures)
