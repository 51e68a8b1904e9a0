"""The form that prints a farm."""

from __future__ import annotations

import html
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsProject
from qgis.gui import QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QSize, Qt, QUrl
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QProgressDialog,
)

from ...algorithms.display.presentation import origin_of
from ...algorithms.framework.text import render, tr
from ...algorithms.io.files.file_names import safe_stem
from ...core.messages import PepitaError
from ...core.progress import Cancelled
from ..widgets.pickers import POLYGONS, list_only
from ..widgets.screen import resize_within_screen
from .action import is_map
from .captions import today
from .farm import PrintedFarm, check_request, print_farm
from .farm_settings import FarmSettings

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer
    from qgis.gui import QgisInterface

_LAYER_ID = Qt.ItemDataRole.UserRole


class FarmDialog(QDialog):
    """Asks for the fields, the maps and the pages' heading, and saves the PDF."""

    def __init__(self, iface: QgisInterface, selected_maps: Sequence[QgsMapLayer]) -> None:
        """The maps of the last PDF are ticked, or the first time the `selected_maps`."""
        super().__init__(iface.mainWindow())
        self._iface = iface
        self._project = QgsProject.instance()
        self._last = FarmSettings.of(self._project)
        self.setWindowTitle(tr("Print a farm"))
        self._make_controls()
        self._lay_out()
        self._restore_fields()
        self._list_maps(selected_maps)
        self.fields.layerChanged.connect(self._follow_fields)

    def _make_controls(self) -> None:
        self.fields = QgsMapLayerComboBox()
        list_only(self.fields, [POLYGONS])
        self.selected_only = QCheckBox(tr("Selected only"))
        self.name_field = QgsFieldComboBox()
        self.name_field.setAllowEmptyFieldName(True)
        self.name_field.setToolTip(tr("Polygons with one name are one field."))
        self.maps = QListWidget()
        self.maps.setDragDropMode(QAbstractItemView.DragDropMode.InternalMove)
        self.maps.setToolTip(tr("Each ticked map gets a page in each field. Drag to reorder them."))
        self.farm = QLineEdit(self._last.farm)
        self.date = QLineEdit(today())
        self.logo = QgsFileWidget()
        self.logo.setFilter(tr("Pictures") + " (*.png *.jpg *.jpeg *.svg)")
        self.logo.lineEdit().setPlaceholderText(tr("None"))
        self.logo.setFilePath(self._last.logo)
        self.error = QLabel()
        self.error.setTextFormat(Qt.TextFormat.PlainText)
        self.error.setWordWrap(True)
        self.error.setStyleSheet("font-weight: bold")
        self.error.hide()

    def _lay_out(self) -> None:
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save = buttons.addButton(tr("Save the PDF…"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setText(tr("Cancel"))
        buttons.accepted.connect(self._save)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(tr("Fields' boundaries"), self.fields)
        form.addRow("", self.selected_only)
        form.addRow(tr("Fields' names"), self.name_field)
        form.addRow(tr("Maps"), self.maps)
        form.addRow(tr("Farm"), self.farm)
        form.addRow(tr("Date or season"), self.date)
        form.addRow(tr("Logo"), self.logo)
        form.addRow(self.error)
        form.addRow(buttons)
        resize_within_screen(self, QSize(520, 480))

    def _restore_fields(self) -> None:
        """Starts on the last boundaries, or else on the first polygons that are no result."""
        layers = [self.fields.layer(index) for index in range(self.fields.count())]
        last = [layer for layer in layers if layer.id() == self._last.fields]
        candidates = last or [layer for layer in layers if not origin_of(layer)]
        if candidates:
            self.fields.setLayer(candidates[0])
        self._follow_fields()
        if last:
            self.name_field.setField(self._last.name_field)

    def _follow_fields(self) -> None:
        """Offers the boundaries' columns, starting on the first that holds text."""
        layer = self.fields.currentLayer()
        self.name_field.setLayer(layer)
        columns = [] if layer is None else layer.fields()
        texts = [column.name() for column in columns if not column.isNumeric()]
        self.name_field.setField(texts[0] if texts else "")
        has_selection = layer is not None and layer.selectedFeatureCount() > 0
        self.selected_only.setChecked(False)
        self.selected_only.setEnabled(has_selection)

    def _list_maps(self, selected_maps: Sequence[QgsMapLayer]) -> None:
        """Lists the project's maps, with those that are ticked first."""
        nodes = {
            node.layerId(): node
            for node in self._project.layerTreeRoot().findLayers()
            if is_map(node.layer())
        }
        ticked = [layer_id for layer_id in self._last.maps if str(layer_id) in nodes]
        boundaries = self.fields.currentLayer()
        ticked = ticked or [layer.id() for layer in selected_maps if layer is not boundaries]
        for layer_id in dict.fromkeys([*ticked, *nodes]):
            node = nodes[layer_id]
            names = (node.parent().name(), node.name())
            entry = QListWidgetItem(" / ".join(name for name in names if name), self.maps)
            entry.setData(_LAYER_ID, layer_id)
            is_ticked = layer_id in ticked
            entry.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)

    def _ticked_maps(self) -> list[QgsMapLayer]:
        entries = [self.maps.item(row) for row in range(self.maps.count())]
        ticked = [entry for entry in entries if entry.checkState() == Qt.CheckState.Checked]
        return [self._project.mapLayer(entry.data(_LAYER_ID)) for entry in ticked]

    def _save(self) -> None:
        """Asks for the file and prints. After a refusal the form stays, and says why."""
        self.error.hide()
        try:
            check_request(self.fields.currentLayer(), self._ticked_maps(), self.logo.filePath())
            path = self._ask_path()
            if not path:
                return
            settings = self._settings(path)
            settings.save(self._project)
            printed = self._print(settings)
        except Cancelled:
            return
        except PepitaError as error:
            self.error.setText(render(error))
            self.error.show()
            return
        self._announce(path, printed)
        self.accept()

    def _ask_path(self) -> str:
        """The PDF's path, or '' if the user gives up. The chooser asks before it replaces one."""
        folder = Path(self._last.path).parent if self._last.path else self._project.homePath()
        stem = safe_stem(f"{self.farm.text() or tr('Farm')} {self.date.text()}")
        chooser = QFileDialog(self, self.windowTitle(), str(folder), "PDF (*.pdf)")
        chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        chooser.setDefaultSuffix("pdf")
        chooser.selectFile(f"{stem}.pdf")
        return str(chooser.selectedFiles()[0]) if chooser.exec() else ""

    def _settings(self, path: str) -> FarmSettings:
        return FarmSettings(
            fields=self.fields.currentLayer().id(),
            name_field=self.name_field.currentField(),
            maps=[layer.id() for layer in self._ticked_maps()],
            farm=self.farm.text().strip(),
            logo=self.logo.filePath(),
            path=path,
        )

    def _print(self, settings: FarmSettings) -> PrintedFarm:
        """Prints behind a modal progress bar, since layouts belong to the main thread."""
        bar = QProgressDialog(tr("Printing the pages…"), tr("Cancel"), 0, 100, self)
        bar.setWindowTitle(self.windowTitle())
        bar.setWindowModality(Qt.WindowModality.ApplicationModal)
        bar.setMinimumDuration(0)

        def show_progress(fraction: float) -> bool:
            bar.setValue(int(99 * fraction))
            return not bar.wasCanceled()

        try:
            return print_farm(
                settings.path,
                self.fields.currentLayer(),
                self._ticked_maps(),
                name_field=settings.name_field,
                farm=settings.farm,
                date=self.date.text().strip(),
                logo=settings.logo,
                selected_only=self.selected_only.isChecked(),
                progress=show_progress,
            )
        finally:
            bar.close()

    def _announce(self, path: str, printed: PrintedFarm) -> None:
        """Puts a link to the PDF in QGIS's message bar, with any warnings, until it is closed."""
        address = html.escape(
            QUrl.fromLocalFile(path).toString(QUrl.ComponentFormattingOption.FullyEncoded)
        )
        link = f'<a href="{address}">{html.escape(Path(path).name)}</a>'
        warnings = [html.escape(warning, quote=False) for warning in printed.warnings]
        text = "<br>".join([tr("Saved: {name}", name=link), *warnings])
        level = Qgis.MessageLevel.Warning if warnings else Qgis.MessageLevel.Success
        no_timeout = 0
        self._iface.messageBar().pushMessage("Pepita", text, level, no_timeout)
