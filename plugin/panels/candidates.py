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
from ...core.fitting.specification import POSTERIOR_METHODS
from ...core.messages import phrase
from ...core.samples.trend import TRENDS
from ..study.editor import Editor
from ..study.evidence import Evidence
from ..widgets.controls import tool_button
from .scores import aic_text, ide3_text

_SHORT_METHOD_LABELS = {
    "auto": phrase("Automatic"),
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
_NAME_COLUMN, _METHOD_COLUMN, _AIC_COLUMN, _RMSE_COLUMN, _SER_COLUMN = range(5)
_CENTRED_COLUMNS = (_AIC_COLUMN, _RMSE_COLUMN, _SER_COLUMN)


class CandidatesPanel(QWidget):
    """The table of candidates, with the buttons that add the model on show and discard one."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.editor = editor
        self.study = editor.study
        self._listed: list[Evidence] = []
        """The candidates, in the order of the table's rows."""
        self.table = self._make_table()
        self.keep = tool_button("/symbologyAdd.svg", tr("Keep the current model"), self._keep)
        self.discard = tool_button(
            "/symbologyRemove.svg", tr("Discard this candidate"), self._discard
        )
        self._lay_out()
        self.table.itemSelectionChanged.connect(self._adopt_selected)
        self.study.changed.connect(self._on_study_changed)

    def _make_table(self) -> QTreeWidget:
        table = QTreeWidget()
        table.setAccessibleName(tr("Candidates"))
        table.setHeaderLabels([tr("Candidates"), tr("Method"), "AIC", "RMSE", "SER", "IDE3"])
        table.setRootIsDecorated(False)
        table.setAllColumnsShowFocus(True)
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        for column in _CENTRED_COLUMNS:
            table.headerItem().setTextAlignment(column, Qt.AlignmentFlag.AlignCenter)
        header = table.header()
        header.setMinimumSectionSize(self.fontMetrics().horizontalAdvance("00000000"))
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(_NAME_COLUMN, QHeaderView.ResizeMode.Stretch)
        return table

    def _lay_out(self) -> None:
        buttons = QVBoxLayout()
        buttons.addWidget(self.keep)
        buttons.addWidget(self.discard)
        buttons.addStretch()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.table)
        layout.addLayout(buttons)

    def _selected_candidate(self) -> Evidence | None:
        rows = self.table.selectionModel().selectedRows()
        return self._listed[rows[0].row()] if rows else None

    def _adopt_selected(self) -> None:
        candidate = self._selected_candidate()
        if candidate is not None:
            self.editor.adopt(candidate.model)

    def _keep(self) -> None:
        if self.study.evidence is not None:
            self.study.keep(self.study.evidence)

    def _discard(self) -> None:
        candidate = self._selected_candidate()
        if candidate is not None:
            self.study.discard(candidate)

    def _on_study_changed(self, topic: str) -> None:
        if topic not in ("candidates", "model", "evidence", "dependence") or self.study.dragging:
            return
        with QSignalBlocker(self.table):
            # The test of dependence decides whether IDE3 has a class.
            if topic in ("candidates", "dependence"):
                self._fill_table()
            is_listed = self._select_model_on_show()
        self.keep.setEnabled(self.study.evidence is not None and not is_listed)
        self.discard.setEnabled(is_listed)

    def _select_model_on_show(self) -> bool:
        """Selects the row of the study's model, and says whether it has one."""
        for position, candidate in enumerate(self._listed):
            if candidate.model == self.study.model:
                self.table.setCurrentItem(self.table.topLevelItem(position))
                return True
        self.table.clearSelection()
        return False

    def _fill_table(self) -> None:
        """Lists the candidates. An AIC that is as good as the lowest is in bold."""
        self.table.clear()
        self._listed = sorted(self.study.candidates, key=_chosen_first_then_by_aic)
        aics = [candidate.aic for candidate in self._listed if not math.isnan(candidate.aic)]
        lowest_aic = min(aics, default=math.nan)
        bold = self.table.font()
        bold.setBold(True)
        for candidate in self._listed:
            table_row = self._add_row(candidate)
            if candidate.aic <= lowest_aic + TIE:
                table_row.setFont(_AIC_COLUMN, bold)

    def _add_row(self, candidate: Evidence) -> QTreeWidgetItem:
        model = candidate.model
        method = candidate.fit.method
        scores = candidate.validation.scores
        cells = [
            _short_name(candidate),
            tr(_SHORT_METHOD_LABELS.get(method, method)),
            aic_text(candidate),
            number(scores.rmse),
            number(round(scores.ser, 3)),
            ide3_text(candidate, self.study),
        ]
        table_row = QTreeWidgetItem(self.table, cells)
        mean = mean_sentence(candidate.validation.samples, model.trend, model.transform)
        table_row.setToolTip(_NAME_COLUMN, f"{render(model.describe())}\n{mean}".strip())
        table_row.setToolTip(_METHOD_COLUMN, render(candidate.fit.method_label))
        for column in _CENTRED_COLUMNS:
            table_row.setTextAlignment(column, Qt.AlignmentFlag.AlignCenter)
        return table_row


def _is_chosen(candidate: Evidence) -> bool:
    """Whether the model came from 'Choose for me', by no named method of fitting."""
    is_automatic = bool(candidate.model.fitted.get("automatic"))
    return is_automatic and candidate.fit.method in POSTERIOR_METHODS


def _chosen_first_then_by_aic(candidate: Evidence) -> tuple[bool, float]:
    return not _is_chosen(candidate), math.inf if math.isnan(candidate.aic) else candidate.aic


def _short_name(candidate: Evidence) -> str:
    """The model's families, with its transform and trend unless those are the plain ones."""
    model = candidate.model
    name = render(model.label)
    if model.anisotropic:
        name = tr("{model}, anisotropic", model=model.label)
    if _is_chosen(candidate):
        name = tr("Chosen: {model}", model=name)
    phrases = [name]
    if not model.transform.is_identity:
        phrases.append(Names.of(candidate.validation.samples).variable(model.transform))
    if model.trend != "constant":
        phrases.append(tr(TRENDS[model.trend]).lower())
    return " · ".join(phrases)
