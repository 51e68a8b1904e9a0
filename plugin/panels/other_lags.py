"""A small window for lags that are unequal, or centred on the multiples of a step."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QDialog, QLineEdit, QWidget

from ...algorithms.framework.text import number, render, tr
from ...algorithms.parameters.lags import other_lag_parameters
from ...core.messages import PepitaError
from ...core.parsing.numbers import parse_list
from ..study.study import Study
from ..widgets.controls import button, caption, form, paragraph, row
from ..widgets.number_box import NumberBox


class OtherLags(QDialog):
    def __init__(self, study: Study, parent: QWidget) -> None:
        super().__init__(parent)
        self.study = study
        self.setWindowTitle(tr("Unequal or centred lags"))
        self.edges, self.problem = QLineEdit(), paragraph()
        self.edges.setPlaceholderText("50; 100; 200; 400")
        self.step, self.tolerance = (
            NumberBox(empty=tr("None")),
            NumberBox(empty=tr("Half the step")),
        )
        layout = form(self)
        for parameter, box in zip(other_lag_parameters(), (self.edges, self.step, self.tolerance)):
            box.setToolTip(parameter.help())
            layout.addRow(caption(parameter.description(), box), box)
        layout.addRow(self.problem)
        layout.addRow(
            row(button(tr("Equal lags"), self._reset), None, button(tr("Close"), self.close))
        )
        self.setMinimumWidth(560)
        self.edges.editingFinished.connect(self._read_edges)
        self.step.edited.connect(lambda value: study.set_view(step=value or None))
        self.tolerance.edited.connect(lambda value: study.set_view(step_tolerance=value or None))
        study.changed.connect(self._sync)

    def _read_edges(self) -> None:
        try:
            edges = tuple(parse_list(self.edges.text(), self.edges.accessibleName()))
        except PepitaError as error:
            self.problem.setText(render(error))
        else:
            self.study.set_view(edges=edges)

    def _reset(self) -> None:
        self.study.set_view(edges=(), step=None, step_tolerance=None)

    def _sync(self, topic: str) -> None:
        if topic == "view":
            view = self.study.view
            self.problem.clear()
            self.edges.setText("; ".join(number(edge, 12) for edge in view.edges))
            self.step.set_value(view.step)
            self.tolerance.set_value(view.step_tolerance)
            self.step.setEnabled(not view.edges)
            self.tolerance.setEnabled(not view.edges and view.step is not None)
