"""The figures of merit under the plot."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from ...algorithms.framework.text import number, tr
from ..study.evidence import Evidence
from ..study.study import Study


def aic_text(evidence: Evidence) -> str:
    """Differences of 2 matter, whatever the size."""
    return number(round(evidence.aic, 1), 12)


def ide3_text(evidence: Evidence, study: Study) -> str:
    """With no class once the test has found no dependence."""
    if evidence.indexes is None:
        return "–"
    text, name = f"{number(round(evidence.indexes.ide3, 1))}%", evidence.indexes.ide3_class
    test = study.products.get("dependence")
    return f"{text} {tr(name)}" if name and (test is None or test.found) else text


class ScoresPanel(QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self.values: dict[str, QLabel] = {}
        left_out, ideal = tr("Leave-one-out validation"), tr("Ideal")
        tips = {
            "AIC": tr("Lower is better. A model within 2 of the lowest is as good.")
            + "\n"
            + tr("An average of models has no AIC: compare it by its RMSE."),
            "RMSE": f"{left_out}\n{tr('Root mean square error (RMSE)')}",
            "ME": f"{left_out}\n{tr('Mean error (ME)')}",
            "R²": left_out,
            "ER": f"{left_out}\n{tr('Mean z-score (ER)')}\n{ideal}: 0",
            "SER": f"{left_out}\n{tr('Standard deviation of the z-scores (SER)')}\n{ideal}: 1",
            "IDE3": tr("IDE3, Seidel and Oliveira's index (%)")
            + "\n"
            + tr(
                "Its classes exist only for one spherical, exponential or Gaussian structure, with "
                "p = 3 and q = 0.5."
            ),
        }
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        for column, (name, tip) in enumerate(tips.items()):
            value = self.values[name] = QLabel()
            value.setStyleSheet("font-weight: bold")
            value.setAccessibleDescription(tip)
            for line, label in enumerate((QLabel(name), value)):
                label.setAlignment(Qt.AlignmentFlag.AlignCenter)
                label.setToolTip(tip)
                # A longer number must not move the plot under the mouse.
                label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                grid.addWidget(label, line, column)
            grid.setColumnStretch(column, 9 if name == "IDE3" else 5)
        study.changed.connect(self._sync)

    def _sync(self, topic: str) -> None:
        if topic not in ("evidence", "model", "dependence"):
            return
        evidence, texts = self.study.products.get("evidence"), ["–"] * len(self.values)
        if evidence is not None:
            scores = evidence.validation.scores
            errors = [number(scores.rmse), number(scores.me, 3)]
            ratios = [number(round(value, 3)) for value in (scores.r2, scores.er, scores.ser)]
            texts = [aic_text(evidence), *errors, *ratios, ide3_text(evidence, self.study)]
        for label, text in zip(self.values.values(), texts):
            label.setText(text)
            label.setEnabled(self.study.dragging or self.study.evidence is not None)
