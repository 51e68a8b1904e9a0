"""Asks which fields to map at once."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtCore import Qt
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
from ...core.messages import PepitaError
from ..help import open_manual
from ..study.fields import measured_fields
from ..study.kriging import AlgorithmRunner
from ..study.layers import Layers
from ..study.notebook import Notebook
from ..widgets.controls import button, caption, paragraph, row
from ..widgets.pickers import FolderPicker

_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class AllFieldsDialog(QDialog):
    def __init__(self, layers: Layers, kriging: AlgorithmRunner, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Map all fields"))
        self.fields = QTreeWidget()
        self.fields.setAccessibleName(tr("Fields"))
        self.fields.setHeaderLabels([tr("Field"), tr("Model")])
        self.fields.setRootIsDecorated(False)
        self.fields.setColumnWidth(0, 180)
        self._items = self._listed(layers.layer)
        self.group = QgsFieldComboBox()
        self.group.setAllowEmptyFieldName(True)
        self.group.setLayer(layers.layer)
        self.group.setField("")
        self.group.setToolTip(
            tr("Such as a date, a depth or a farm. One variable's groups share a colour scale.")
        )
        self.folder = FolderPicker(lambda path: layers.study.set_options(folder=path))
        self.folder.show_folder(layers.study.options.folder)
        box = QDialogButtonBox()
        self.run = box.addButton(tr("Map them"), QDialogButtonBox.ButtonRole.AcceptRole)
        box.addButton(tr("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        box.addButton(tr("Help"), QDialogButtonBox.ButtonRole.HelpRole)
        box.helpRequested.connect(lambda: open_manual("guide-survey"))
        self._lay_out(box)
        box.accepted.connect(self.accept)
        box.rejected.connect(self.reject)
        self.accepted.connect(lambda: kriging.survey(self.chosen, self.group.currentField()))
        self.finished.connect(self.deleteLater)
        self.fields.itemChanged.connect(self._sync)
        self.group.fieldChanged.connect(self._sync)
        layers.layer.willBeDeleted.connect(self.reject)
        self._sync()

    @property
    def chosen(self) -> list[str]:
        ticked = (item.text(0) for item in self._items if item.checkState(0) == _TICKED)
        return [name for name in ticked if name != self.group.currentField()]

    def _listed(self, layer: Any) -> list[QTreeWidgetItem]:
        measured, notebook, items = measured_fields(layer), Notebook(layer), []
        for name in layer.fields().names():
            model = None
            # Bounds that cannot be met are named when the run starts.
            with suppress(PepitaError):
                model = getattr(notebook.page(name), "model", None)
            text = tr("Yours: {model}", model=render(model.label)) if model else tr("Automatic")
            items.append(QTreeWidgetItem(self.fields, [name, text]))
            items[-1].setCheckState(0, _TICKED if model or name in measured else _CLEAR)
        return items

    def _lay_out(self, box: QDialogButtonBox) -> None:
        column, more = QVBoxLayout(self), QFormLayout()
        about = tr(
            "Makes a map of each field, the table for a paper and a report. A field that you "
            "fitted keeps your model, in every group."
        )
        column.addWidget(paragraph(about))
        column.addWidget(self.fields, 1)
        everything = button(tr("Tick all"), lambda: self._tick(_TICKED))
        column.addLayout(row(everything, button(tr("Clear"), lambda: self._tick(_CLEAR)), None))
        for text, control in ((tr("Group field"), self.group), (tr("Save in"), self.folder)):
            more.addRow(caption(text, control), control)
        column.addLayout(more)
        column.addWidget(box)
        self.resize(440, 560)

    def _tick(self, state: Any) -> None:
        for item in self._items:
            item.setCheckState(0, state)

    def _sync(self, *_: Any) -> None:
        self.run.setEnabled(bool(self.chosen))
