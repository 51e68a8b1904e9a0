"""A small window for lags that are unequal, or centred on the multiples of a step."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QDialog, QLineEdit, QWidget

from ...algorithms.framework.text import number, render, tr
from ...algorithms.parameters.lags import other_lag_parameters
from ...core.messages import PepitaError
from ...core.parsing.numbers import parse_list
from ..study.study import Study
from ..widgets.controls import STRETCH, add_captioned, form_layout, paragraph, push_button, row
from ..widgets.number_box import NumberBox


class OtherLagsDialog(QDialog):
    """Sets the view's edges, step and step tolerance. Each change applies at once."""

    def __init__(self, study: Study, parent: QWidget) -> None:
        super().__init__(parent)
        self.study = study
        self.setWindowTitle(tr("Unequal or centred lags"))
        self.edges = QLineEdit()
        self.edges.setPlaceholderText("50; 100; 200; 400")
        self.problem = paragraph()
        """Says why the edges could not be read."""
        self.step = NumberBox(empty=tr("None"))
        self.tolerance = NumberBox(empty=tr("Half the step"))
        self._lay_out()
        self.edges.editingFinished.connect(self._read_edges)
        self.step.edited.connect(lambda value: study.set_view(step=value or None))
        self.tolerance.edited.connect(lambda value: study.set_view(step_tolerance=value or None))
        study.changed.connect(self._on_study_changed)

    def _lay_out(self) -> None:
        form = form_layout(self)
        for parameter, box in zip(other_lag_parameters(), (self.edges, self.step, self.tolerance)):
            box.setToolTip(parameter.help())
            add_captioned(form, parameter.description(), box)
        form.addRow(self.problem)
        reset = push_button(tr("Equal lags"), self._use_equal_lags)
        close = push_button(tr("Close"), self.close)
        form.addRow(row(reset, STRETCH, close))
        self.setMinimumWidth(560)

    def _read_edges(self) -> None:
        try:
            edges = tuple(parse_list(self.edges.text(), self.edges.accessibleName()))
        except PepitaError as error:
            self.problem.setText(render(error))
        else:
            self.study.set_view(edges=edges)

    def _use_equal_lags(self) -> None:
        self.study.set_view(edges=(), step=None, step_tolerance=None)

    def _on_study_changed(self, topic: str) -> None:
        if topic != "view":
            return
        view = self.study.view
        self.problem.clear()
        # This text is read back, so it must not round the edges.
        self.edges.setText("; ".join(number(edge, digits=12) for edge in view.edges))
        self.step.set_value(view.step)
        self.tolerance.set_value(view.step_tolerance)
        self.step.setEnabled(not view.edges)
        self.tolerance.setEnabled(view.step_in_force is not None)
