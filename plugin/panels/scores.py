"""The figures of merit under the plot."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from ...algorithms.framework.text import number, tr
from ..study.evidence import Evidence
from ..study.study import Study

_NO_VALUE = "–"


def aic_text(evidence: Evidence) -> str:
    """The AIC to one decimal, however large it is, since differences of 2 matter."""
    return number(round(evidence.aic, 1), digits=12)


def ide3_text(evidence: Evidence, study: Study) -> str:
    """The index IDE3 with its class, which is left out once the test has found no dependence."""
    indexes = evidence.indexes
    if indexes is None:
        return _NO_VALUE
    percentage = f"{number(round(indexes.ide3, 1))}%"
    test = study.products.get("dependence")
    if indexes.ide3_class and (test is None or test.found):
        return f"{percentage} {tr(indexes.ide3_class)}"
    return percentage


class ScoresPanel(QWidget):
    """Shows the AIC, the leave-one-out statistics and IDE3, each under its name."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self.values: dict[str, QLabel] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        for column, (name, tip) in enumerate(_tips_by_score().items()):
            value_label = QLabel()
            value_label.setStyleSheet("font-weight: bold")
            value_label.setAccessibleDescription(tip)
            self.values[name] = value_label
            for grid_row, label in enumerate((QLabel(name), value_label)):
                label.setAlignment(Qt.AlignmentFlag.AlignCenter)
                label.setToolTip(tip)
                # A longer number must not move the plot under the mouse.
                label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                grid.addWidget(label, grid_row, column)
            # IDE3 needs room for its class.
            grid.setColumnStretch(column, 9 if name == "IDE3" else 5)
        study.changed.connect(self._on_study_changed)

    def _on_study_changed(self, topic: str) -> None:
        if topic not in ("evidence", "model", "dependence"):
            return
        latest: Evidence | None = self.study.products.get("evidence")
        texts = {} if latest is None else _texts_by_score(latest, self.study)
        # An earlier model's scores are greyed out, but not during a drag, when they always lag.
        up_to_date = self.study.dragging or self.study.evidence is not None
        for name, label in self.values.items():
            label.setText(texts.get(name, _NO_VALUE))
            label.setEnabled(up_to_date)


def _tips_by_score() -> dict[str, str]:
    """Each score's name and explanation, in the order of the columns."""
    leave_one_out = tr("Leave-one-out validation")
    ideal = tr("Ideal")
    lines_by_score = {
        "AIC": [
            tr("Lower is better. A model within 2 of the lowest is as good."),
            tr("An average of models has no AIC: compare it by its RMSE."),
        ],
        "RMSE": [leave_one_out, tr("Root mean square error (RMSE)")],
        "ME": [leave_one_out, tr("Mean error (ME)")],
        "R²": [leave_one_out],
        "ER": [leave_one_out, tr("Mean z-score (ER)"), f"{ideal}: 0"],
        "SER": [leave_one_out, tr("Standard deviation of the z-scores (SER)"), f"{ideal}: 1"],
        "IDE3": [
            tr("IDE3, Seidel and Oliveira's index (%)"),
            tr(
                "Its classes exist only for one spherical, exponential or Gaussian structure, with "
                "p = 3 and q = 0.5."
            ),
        ],
    }
    return {name: "\n".join(lines) for name, lines in lines_by_score.items()}


def _texts_by_score(evidence: Evidence, study: Study) -> dict[str, str]:
    scores = evidence.validation.scores
    return {
        "AIC": aic_text(evidence),
        "RMSE": number(scores.rmse),
        "ME": number(scores.me, digits=3),
        "R²": number(round(scores.r2, 3)),
        "ER": number(round(scores.er, 3)),
        "SER": number(round(scores.ser, 3)),
        "IDE3": ide3_text(evidence, study),
    }
