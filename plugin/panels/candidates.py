"""The models kept for comparison. Choosing a row returns to its model."""

from __future__ import annotations

import math

from qgis.PyQt.QtCore import QSignalBlocker, Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QHeaderView,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.figures.canvas import Names
from ...algorithms.framework.text import number, render, tr
from ...algorithms.reports.sections import mean_sentence
from ...core.fitting.ranking import TIE
from ...core.messages import phrase
from ...core.samples.trend import TRENDS
from ..study.editor import Editor
from ..study.evidence import Evidence
from ..widgets.controls import tool
from .scores import aic_text, ide3_text

_SHORT_METHODS = {
    "ols": phrase("OLS"),
    "pairs": phrase("Pairs"),
    "cressie": "Cressie",
    "pairs_over_lag2": "N/h²",
    "ml": "ML",
    "reml": "REML",
    "bayes": phrase("Average"),
    "cloud": phrase("Cloud"),
    "eye": phrase("By eye"),
}


class CandidatesPanel(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.editor, self.study = editor, editor.study
        self._listed: list[Evidence] = []
        self.table = table = QTreeWidget()
        table.setAccessibleName(tr("Candidates"))
        table.setHeaderLabels([tr("Candidates"), tr("Method"), "AIC", "RMSE", "SER", "IDE3"])
        table.setRootIsDecorated(False)
        table.setAllColumnsShowFocus(True)
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        for column in (2, 3, 4):
            table.headerItem().setTextAlignment(column, Qt.AlignmentFlag.AlignCenter)
        table.header().setMinimumSectionSize(self.fontMetrics().horizontalAdvance("0" * 8))
        table.header().setStretchLastSection(False)
        table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        table.itemSelectionChanged.connect(self._return)
        self.keep = tool("/symbologyAdd.svg", tr("Keep the current model"), self._keep)
        self.discard = tool("/symbologyRemove.svg", tr("Discard this candidate"), self._discard)
        tools = QVBoxLayout()
        for part in (self.keep, self.discard):
            tools.addWidget(part)
        tools.addStretch()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(table)
        layout.addLayout(tools)
        self.study.changed.connect(self._sync)

    def _chosen(self) -> Evidence | None:
        rows = self.table.selectionModel().selectedRows()
        return self._listed[rows[0].row()] if rows else None

    def _return(self) -> None:
        if (chosen := self._chosen()) is not None:
            self.editor.adopt(chosen.model)

    def _keep(self) -> None:
        if self.study.evidence is not None:
            self.study.keep(self.study.evidence)

    def _discard(self) -> None:
        if (chosen := self._chosen()) is not None:
            self.study.discard(chosen)

    def _sync(self, topic: str) -> None:
        if topic not in ("candidates", "model", "evidence", "dependence") or self.study.dragging:
            return
        with QSignalBlocker(self.table):
            if topic in ("candidates", "dependence"):
                self._fill()
            models: list[object] = [candidate.model for candidate in self._listed]
            listed = self.study.model in models
            if listed:
                self.table.setCurrentItem(self.table.topLevelItem(models.index(self.study.model)))
            else:
                self.table.clearSelection()
        self.keep.setEnabled(self.study.evidence is not None and not listed)
        self.discard.setEnabled(listed)

    def _fill(self) -> None:
        """Averages first, then the lowest AIC, which is in bold while as good as the best."""
        self.table.clear()
        self._listed = sorted(
            self.study.candidates,
            key=lambda c: (not c.model.members, math.inf if math.isnan(c.aic) else c.aic),
        )
        lowest = min((c.aic for c in self._listed if not math.isnan(c.aic)), default=math.nan)
        bold = self.table.font()
        bold.setBold(True)
        for each in self._listed:
            scores, model = each.validation.scores, each.model
            numbers = aic_text(each), number(scores.rmse), number(round(scores.ser, 3))
            method = tr(_SHORT_METHODS.get(each.fit.method, each.fit.method))
            item = QTreeWidgetItem(
                self.table, [_name(each), method, *numbers, ide3_text(each, self.study)]
            )
            mean = mean_sentence(each.validation.samples, model.trend, model.transform)
            item.setToolTip(0, f"{render(model.describe())}\n{mean}".strip())
            item.setToolTip(1, render(each.fit.method_label))
            for column in (2, 3, 4):
                item.setTextAlignment(column, Qt.AlignmentFlag.AlignCenter)
            if each.aic <= lowest + TIE:
                item.setFont(2, bold)


def _name(candidate: Evidence) -> str:
    model = candidate.model
    label = model.label
    parts = [tr("{model}, anisotropic", model=label) if model.anisotropic else render(label)]
    if model.members and model.fitted.get("automatic"):
        parts[0] = tr("Chosen: {model}", model=parts[0])
    if not model.transform.is_identity:
        parts.append(Names.of(candidate.validation.samples).variable(model.transform))
    if model.trend != "constant":
        parts.append(tr(TRENDS[model.trend]).lower())
    return " · ".join(parts)
