"""The bottom row: undo, files, the script and kriging."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Callable

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtGui import QIcon, QKeySequence
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMenu, QWidget

from ...algorithms.framework.listing import plugin_icon
from ...algorithms.framework.text import tr
from ...algorithms.parameters.model import model_filter
from ...core.messages import Message
from ..help import open_manual
from ..study import files
from ..study.editor import Editor
from ..study.kriging import AlgorithmRunner
from ..study.layers import Layers
from ..study.script import python_script
from ..widgets.controls import push_button, row, tool_button
from ..widgets.plot import Plot
from .all_fields import AllFieldsDialog
from .status import StatusPanel
from .unfolding import Unfolder

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer

LAST_FOLDER_SETTING = "pepita/folder"
# The filters of a file dialog, each with its suffix.
_IMAGE_FORMATS = {"PNG (*.png)": "png", "SVG (*.svg)": "svg"}
_TABLE_FORMATS = {"CSV (*.csv)": "csv"}
# The progress bar and Cancel need about as much room as so many digits.
_STATUS_DIGITS = 22


class ActionsPanel(QWidget):
    """The row of buttons. `current_plot` gives the open tab's plot, which Export saves."""

    def __init__(
        self,
        editor: Editor,
        layers: Layers,
        kriging: AlgorithmRunner,
        current_plot: Callable[[], Plot],
        print_maps: Callable[[list[QgsMapLayer]], None],
        unfolder: Unfolder,
    ) -> None:
        super().__init__()
        self.editor = editor
        self.study = editor.study
        self.layers = layers
        self.kriging = kriging
        self._current_plot = current_plot
        self._unfolder = unfolder

        self.undo = tool_button("/mActionUndo.svg", tr("Undo"), self.study.undo)
        self.redo = tool_button("/mActionRedo.svg", tr("Redo"), self.study.redo)
        self.load = push_button(tr("Load model…"), self._load_model)
        self.save = push_button(tr("Save model…"), self._save_model)
        self.export = push_button(tr("Export"), lambda: None)
        menu = QMenu(self.export)
        self.figure = menu.addAction(tr("This figure (PNG, SVG)…"), self._export_figure)
        self.table = menu.addAction(tr("The variogram's table (CSV)…"), self._export_table)
        self.ranking = menu.addAction(tr("The candidates (CSV)…"), self._export_candidates)
        menu.aboutToShow.connect(self._update_buttons)
        self.export.setMenu(menu)
        self.script = push_button(tr("Copy as Python"), self._copy_script)
        self.help = push_button(tr("Help"), self._open_help, tip="F1")
        self.status = StatusPanel(layers, kriging)
        self.printing = push_button(
            tr("Print layout"),
            lambda: print_maps(kriging.maps),
            tr("Opens the last map on a page, with its legend and scale bar, to edit and print."),
        )
        self.all_fields = push_button(tr("Map all variables…"), self._ask_for_fields)
        self.krige = push_button(tr("Krige"), kriging.start, tip="Ctrl+Enter")
        self.krige.setIcon(plugin_icon())
        self.krige.setStyleSheet("font-weight: bold")
        self.krige.setMinimumWidth(110)
        self.foldable = (self.load, self.save, self.export, self.script, self.all_fields)
        """The buttons that the first screen leaves out."""

        self._set_shortcuts()
        self._lay_out()
        self._icon_names = {
            self.load: "/mActionFileOpen.svg",
            self.save: "/mActionFileSave.svg",
            self.export: "/mActionSharingExport.svg",
            self.script: "/mIconPythonFile.svg",
            self.printing: "/mActionNewLayout.svg",
        }
        """The picture of each button that gives up its text in a narrow window."""
        for button in self._icon_names:
            button.setAccessibleName(button.text())
            button.setToolTip(button.toolTip() or button.text())
        status_width = _STATUS_DIGITS * self.fontMetrics().horizontalAdvance("0")
        self._width_with_texts = self.sizeHint().width() + status_width
        self._shows_icons = False
        self.study.changed.connect(self._update_buttons)
        kriging.changed.connect(self._update_buttons)
        unfolder.changed.connect(self._update_buttons)

    def arrange(self, width: int) -> None:
        """Shows pictures in place of the longer texts, if the row would not fit this width."""
        shows_icons = self._unfolder.unfolded and width < self._width_with_texts
        if shows_icons == self._shows_icons:
            return
        self._shows_icons = shows_icons
        for button, icon_name in self._icon_names.items():
            button.setIcon(QgsApplication.getThemeIcon(icon_name) if shows_icons else QIcon())
            button.setText("" if shows_icons else button.accessibleName())
        # A new text takes a button's shortcut away.
        self._set_shortcuts()

    def _set_shortcuts(self) -> None:
        keys = QKeySequence.StandardKey
        self.undo.setShortcut(QKeySequence(keys.Undo))
        self.redo.setShortcut(QKeySequence(keys.Redo))
        self.load.setShortcut(QKeySequence(keys.Open))
        self.save.setShortcut(QKeySequence(keys.Save))
        self.help.setShortcut(QKeySequence("F1"))
        self.krige.setShortcut(QKeySequence("Ctrl+Return"))

    def _lay_out(self) -> None:
        layout = row(
            self._unfolder,
            self.undo,
            self.redo,
            self.load,
            self.save,
            self.export,
            self.script,
            self.help,
            self.status,
            self.printing,
            self.all_fields,
            self.krige,
        )
        layout.setStretchFactor(self.status, 1)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def _update_buttons(self, *_: object) -> None:
        study = self.study
        if study.dragging:
            return
        has_model = study.model is not None
        has_samples = study.samples is not None
        self.undo.setEnabled(bool(study.history.past))
        self.redo.setEnabled(bool(study.history.future))
        self.save.setEnabled(has_model)
        self.script.setEnabled(has_model)
        self.load.setEnabled(has_samples)
        self.export.setEnabled(has_samples)
        self.krige.setEnabled(has_model and not self.kriging.running)
        self.all_fields.setEnabled(has_samples and not self.kriging.running)
        self.printing.setEnabled(bool(self.kriging.maps))
        # On the first screen, these appear once there is something to undo or to print.
        for button in (self.undo, self.redo, self.printing):
            button.setVisible(self._unfolder.unfolded or button.isEnabled())
        self.figure.setEnabled(self._current_plot().draw is not None)
        self.table.setEnabled(study.products.get("variograms") is not None)
        self.ranking.setEnabled(bool(study.candidates))

    def _open_help(self) -> None:
        """Opens the dialog's page, or with no points yet, the guide to getting them in."""
        error = open_manual("guide-spreadsheet" if self.layers.layer is None else "dialog")
        if error is not None:
            self.study.message_raised.emit(error)

    def _ask_for_fields(self) -> None:
        AllFieldsDialog(self.layers, self.kriging, self).open()

    def _ask_for_path(
        self,
        title: str,
        suffixes_by_filter: dict[str, str],
        use_path: Callable[[str], None],
        saving: bool = True,
    ) -> None:
        """Opens a file dialog, and returns at once. A name without a suffix gets its filter's."""
        folder = QgsSettings().value(LAST_FOLDER_SETTING, str(Path.home()))
        dialog = QFileDialog(self, title.rstrip("…"), folder, ";;".join(suffixes_by_filter))
        if saving:
            first_suffix, *_ = suffixes_by_filter.values()
            dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
            dialog.setDefaultSuffix(first_suffix)
            dialog.filterSelected.connect(
                lambda name: dialog.setDefaultSuffix(suffixes_by_filter.get(name, ""))
            )
        else:
            dialog.setFileMode(QFileDialog.FileMode.ExistingFile)

        def on_accepted() -> None:
            path = dialog.selectedFiles()[0]
            QgsSettings().setValue(LAST_FOLDER_SETTING, str(Path(path).parent))
            with self.study.reporting_errors():
                if saving:
                    files.check_not_an_input(self.layers, path)
                use_path(path)

        dialog.accepted.connect(on_accepted)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _load_model(self) -> None:
        load = partial(files.open_model, self.editor)
        self._ask_for_path(tr("Load model…"), {model_filter(): "json"}, load, saving=False)

    def _save_model(self) -> None:
        save = partial(files.save_model, self.study)
        self._ask_for_path(tr("Save model…"), {model_filter(): "json"}, save)

    def _export_figure(self) -> None:
        plot = self._current_plot()
        if plot.draw is None:
            return
        save = partial(files.save_figure, self.study, draw=plot.draw, axes_count=plot.axes_count)
        self._ask_for_path(tr("Export"), _IMAGE_FORMATS, save)

    def _export_table(self) -> None:
        self._ask_for_path(tr("Export"), _TABLE_FORMATS, partial(files.save_variograms, self.study))

    def _export_candidates(self) -> None:
        self._ask_for_path(tr("Export"), _TABLE_FORMATS, partial(files.save_candidates, self.study))

    def _copy_script(self) -> None:
        model = self.study.model
        if model is None:
            return
        with self.study.reporting_errors():
            QApplication.clipboard().setText(python_script(self.layers, model))
            self.study.message_raised.emit(Message("The script is on the clipboard."))
