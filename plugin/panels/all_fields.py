"""Asks which fields to map at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.framework.text import render, tr
from ...algorithms.io.read.measurements import measured_fields
from ...core.messages import PepitaError
from ...core.model.model import Model
from ..help import open_manual
from ..study.kriging import AlgorithmRunner
from ..study.layers import Layers
from ..study.notebook import Notebook
from ..widgets.controls import STRETCH, add_captioned, paragraph, push_button, row
from ..widgets.pickers import FolderPicker
from ..widgets.screen import resize_within_screen

if TYPE_CHECKING:
    from qgis.core import QgsVectorLayer

_TICKED = Qt.CheckState.Checked
_UNTICKED = Qt.CheckState.Unchecked
_NAME_COLUMN = 0


class AllFieldsDialog(QDialog):
    """Lists the layer's fields with their models, and starts a survey of those that are ticked."""

    def __init__(self, layers: Layers, kriging: AlgorithmRunner, parent: QWidget) -> None:
        super().__init__(parent)
        layer = layers.require_layer()
        self.setWindowTitle(tr("Map all variables"))
        self.fields = QTreeWidget()
        self.fields.setAccessibleName(tr("Variables"))
        self.fields.setHeaderLabels([tr("Variable"), tr("Model")])
        self.fields.setRootIsDecorated(False)
        self.fields.setColumnWidth(_NAME_COLUMN, 180)
        self._field_rows = self._add_field_rows(layer)

        self.group = QgsFieldComboBox()
        self.group.setAllowEmptyFieldName(True)
        self.group.setLayer(layer)
        self.group.setField("")
        self.group.setToolTip(
            tr("Such as a date, a depth or a farm. One variable's groups share a colour scale.")
        )
        self.folder = FolderPicker(lambda path: layers.study.set_options(folder=path))
        self.folder.show_folder(layers.study.options.folder)

        buttons = QDialogButtonBox()
        self.run = buttons.addButton(tr("Map them"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(tr("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        buttons.addButton(tr("Help"), QDialogButtonBox.ButtonRole.HelpRole)
        self._lay_out(buttons)

        buttons.helpRequested.connect(lambda: open_manual("guide-survey"))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: kriging.start_survey(self.chosen, self.group.currentField()))
        self.finished.connect(self.deleteLater)
        self.fields.itemChanged.connect(self._update_run_button)
        self.group.fieldChanged.connect(self._update_run_button)
        layer.willBeDeleted.connect(self.reject)
        self._update_run_button()

    @property
    def chosen(self) -> list[str]:
        """The ticked fields, but for the one that groups the samples."""
        ticked_names = [
            field_row.text(_NAME_COLUMN)
            for field_row in self._field_rows
            if field_row.checkState(_NAME_COLUMN) == _TICKED
        ]
        return [name for name in ticked_names if name != self.group.currentField()]

    def _add_field_rows(self, layer: QgsVectorLayer) -> list[QTreeWidgetItem]:
        """Lists every field, and ticks the measurements and those that the user has fitted."""
        measured = measured_fields(layer)
        notebook = Notebook(layer)
        field_rows = []
        for name in layer.fields().names():
            model = _saved_model(notebook, name)
            text = tr("Yours: {model}", model=render(model.label)) if model else tr("Automatic")
            ticked = model is not None or name in measured
            field_row = QTreeWidgetItem(self.fields, [name, text])
            field_row.setCheckState(_NAME_COLUMN, _TICKED if ticked else _UNTICKED)
            field_rows.append(field_row)
        return field_rows

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        column = QVBoxLayout(self)
        introduction = tr(
            "Makes a map of each variable, the table for a paper and a report. A variable that you "
            "fitted keeps your model, in every group."
        )
        column.addWidget(paragraph(introduction))
        column.addWidget(self.fields, stretch=1)
        tick_all = push_button(tr("Tick all"), lambda: self._set_all(_TICKED))
        untick_all = push_button(tr("Clear"), lambda: self._set_all(_UNTICKED))
        column.addLayout(row(tick_all, untick_all, STRETCH))
        form = QFormLayout()
        add_captioned(form, tr("Group by"), self.group)
        add_captioned(form, tr("Save in"), self.folder)
        column.addLayout(form)
        column.addWidget(buttons)
        resize_within_screen(self, QSize(440, 560))

    def _set_all(self, state: Qt.CheckState) -> None:
        for field_row in self._field_rows:
            field_row.setCheckState(_NAME_COLUMN, state)

    def _update_run_button(self, *_: object) -> None:
        self.run.setEnabled(bool(self.chosen))


def _saved_model(notebook: Notebook, field: str) -> Model | None:
    try:
        page = notebook.page(field)
        return None if page is None else page.model
    except PepitaError:
        # Bounds that cannot be met are named when the run starts.
        return None
