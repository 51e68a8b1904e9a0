"""The bottom row: undo, files, the script and kriging."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsSettings
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMenu, QWidget

from ...algorithms.framework.base import plugin_icon
from ...algorithms.framework.text import tr
from ...algorithms.parameters.model import model_filter
from ...core.messages import Message
from ..help import open_manual
from ..study import files
from ..study.editor import Editor
from ..study.kriging import AlgorithmRunner
from ..study.layers import Layers
from ..study.script import python_script
from ..widgets.controls import button, row, tool
from ..widgets.plot import Plot
from .all_fields import AllFieldsDialog
from .status import StatusPanel
from .unfolding import Unfolder

LAST_FOLDER = "pepita/folder"


class ActionsPanel(QWidget):
    def __init__(
        self,
        editor: Editor,
        layers: Layers,
        kriging: AlgorithmRunner,
        plot: Callable[[], Plot],
        print_maps: Callable[[list[Any]], None],
        unfolder: Unfolder,
    ) -> None:
        super().__init__()
        self.editor, self.layers, self.kriging, self._plot = editor, layers, kriging, plot
        self.study = study = editor.study
        keys = QKeySequence.StandardKey
        self.undo = tool("/mActionUndo.svg", tr("Undo"), partial(study.travel, True))
        self.redo = tool("/mActionRedo.svg", tr("Redo"), partial(study.travel, False))
        self.load = button(tr("Load model…"), self._load)
        self.save = button(tr("Save model…"), self._save)
        self.export = button(tr("Export"), lambda: None)
        menu = QMenu(self.export)
        self.figure = menu.addAction(tr("This figure (PNG, SVG)…"), self._export_figure)
        self.table = menu.addAction(tr("The variogram's table (CSV)…"), self._export_table)
        self.ranking = menu.addAction(tr("The candidates (CSV)…"), self._export_candidates)
        menu.aboutToShow.connect(self._sync)
        self.export.setMenu(menu)
        self.script = button(tr("Copy as Python"), self._copy)
        self.help = button(tr("Help"), self._help, "F1")
        self.status = StatusPanel(layers, kriging)
        self.printing = button(
            tr("Print layout"),
            lambda: print_maps(kriging.maps),
            tr("Opens the last map on a page, with its legend and scale bar, to edit and print."),
        )
        self.all_fields = button(tr("Map all fields…"), self._ask_fields)
        self.krige = button(tr("Krige"), kriging.start, "Ctrl+Enter")
        self.krige.setIcon(plugin_icon())
        self.krige.setStyleSheet("font-weight: bold")
        self.krige.setMinimumWidth(110)
        for control, shortcut in (
            (self.undo, keys.Undo),
            (self.redo, keys.Redo),
            (self.load, keys.Open),
            (self.save, keys.Save),
            (self.help, "F1"),
            (self.krige, "Ctrl+Return"),
        ):
            control.setShortcut(QKeySequence(shortcut))
        self._unfolder = unfolder
        self.folded = self.load, self.save, self.export, self.script, self.all_fields
        left = (
            unfolder,
            self.undo,
            self.redo,
            self.load,
            self.save,
            self.export,
            self.script,
            self.help,
        )
        line = row(*left, self.status, self.printing, self.all_fields, self.krige)
        line.setStretch(len(left), 1)
        line.setContentsMargins(0, 0, 0, 0)
        self.setLayout(line)
        study.changed.connect(self._sync)
        kriging.changed.connect(self._sync)
        unfolder.changed.connect(self._sync)

    def _sync(self, *_: Any) -> None:
        study, ready = self.study, self.study.model is not None
        if study.dragging:
            return
        self.undo.setEnabled(bool(study.history.past))
        self.redo.setEnabled(bool(study.history.future))
        for control in (self.save, self.script):
            control.setEnabled(ready)
        for control in (self.load, self.export):
            control.setEnabled(study.samples is not None)
        self.krige.setEnabled(ready and not self.kriging.running)
        self.all_fields.setEnabled(study.samples is not None and not self.kriging.running)
        self.printing.setEnabled(bool(self.kriging.maps))
        # On the first screen, these appear once there is something to undo or to print.
        for control in (self.undo, self.redo, self.printing):
            control.setVisible(self._unfolder.unfolded or control.isEnabled())
        self.figure.setEnabled(self._plot().draw is not None)
        self.table.setEnabled(study.products.get("variograms") is not None)
        self.ranking.setEnabled(bool(study.candidates))

    def _help(self) -> None:
        """With no points yet, how to get them in."""
        if reason := open_manual("guide-spreadsheet" if self.layers.layer is None else "dialog"):
            self.study.told.emit(reason)

    def _ask_fields(self) -> None:
        AllFieldsDialog(self.layers, self.kriging, self).open()

    def _ask(
        self, title: str, formats: dict[str, str], use: Callable[[str], None], saving: bool = True
    ) -> None:
        """`formats` gives each filter's suffix, which a name without one gets."""
        folder = QgsSettings().value(LAST_FOLDER, str(Path.home()))
        dialog = QFileDialog(self, title.rstrip("…"), folder, ";;".join(formats))
        if saving:
            dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
            dialog.setDefaultSuffix(next(iter(formats.values())))
            dialog.filterSelected.connect(
                lambda name: dialog.setDefaultSuffix(formats.get(name, ""))
            )
        else:
            dialog.setFileMode(QFileDialog.FileMode.ExistingFile)

        def chosen() -> None:
            path = dialog.selectedFiles()[0]
            QgsSettings().setValue(LAST_FOLDER, str(Path(path).parent))
            with self.study.telling():
                if saving:
                    files.check_not_studied(self.layers, path)
                use(path)

        dialog.accepted.connect(chosen)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _load(self) -> None:
        use = partial(files.open_model, self.editor)
        self._ask(self.load.text(), {model_filter(): "json"}, use, saving=False)

    def _save(self) -> None:
        self._ask(self.save.text(), {model_filter(): "json"}, partial(files.save_model, self.study))

    def _export_figure(self) -> None:
        plot = self._plot()
        if plot.draw is not None:
            use = partial(files.save_figure, self.study, draw=plot.draw, panels=plot.columns)
            self._ask(tr("Export"), {"PNG (*.png)": "png", "SVG (*.svg)": "svg"}, use)

    def _export_table(self) -> None:
        self._ask(tr("Export"), {"CSV (*.csv)": "csv"}, partial(files.save_variograms, self.study))

    def _export_candidates(self) -> None:
        self._ask(tr("Export"), {"CSV (*.csv)": "csv"}, partial(files.save_candidates, self.study))

    def _copy(self) -> None:
        if self.study.model is not None:
            with self.study.telling():
                QApplication.clipboard().setText(python_script(self.layers, self.study.model))
                self.study.told.emit(Message("The script is on the clipboard."))
