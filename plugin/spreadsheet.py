"""Shows a spreadsheet's columns and points, so that a wrong guess is put right first."""

from __future__ import annotations

import html
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsSettings,
)
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.data.importtable import DECIMALS, table_formats
from ..algorithms.figures.canvas import BLUE, RED, Names, as_map
from ..algorithms.framework.text import render, tr
from ..algorithms.io.crs import crs_text
from ..algorithms.io.files.file_names import FileNames
from ..algorithms.io.read.tables.axes import Wanted
from ..algorithms.io.read.tables.layout import Table
from ..algorithms.io.read.tables.reading import Located, locate, read_table
from ..core.geometry.frame import unit_of
from ..core.messages import Caution, Message, PepitaError
from ..core.progress import Progress
from .help import open_manual
from .panels.actions import LAST_FOLDER
from .study.kriging import Feedback
from .study.tasks import Tasks
from .study.toolbox import add_to_history, load_results, new_context
from .widgets.controls import Choice, button, caption, form, narrow, row
from .widgets.plot import Plot

_ROWS, _POINTS = 50, 20_000


@dataclass
class _Seen:
    """As much as could be read."""

    table: Table | None = None
    located: Located | None = None
    notes: list[Message] = field(default_factory=list)


def _look(given: dict[str, Any], progress: Progress) -> _Seen:
    seen, crs = _Seen(), given["CRS"]
    wanted = Wanted(given["X_FIELD"], given["Y_FIELD"], crs.isGeographic())
    try:
        seen.table = read_table(
            Path(given["FILE"]), wanted, given["ENCODING"], given["SHEET"], seen.notes
        )
        decimal = list(DECIMALS.values())[given["DECIMAL"]]
        seen.located = locate(seen.table, wanted, crs, decimal, seen.notes, progress)
    except PepitaError as error:
        seen.notes.insert(0, Caution("{text}", text=error))
    return seen


class SpreadsheetDialog(QDialog):
    imported = pyqtSignal(object)
    """With the new layer."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Open a spreadsheet"))
        self._tasks, self._typed = Tasks(self), {"X_FIELD": "", "Y_FIELD": ""}
        self._running: Any = None
        self.file, self.target = QgsFileWidget(), QgsFileWidget()
        self.file.setFilter(table_formats())
        self.file.setDefaultRoot(QgsSettings().value(LAST_FOLDER, str(Path.home())))
        self.target.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.target.setFilter("GeoPackage (*.gpkg)")
        self.target.lineEdit().setPlaceholderText(tr("Temporary files"))
        self.axes = {name: QComboBox() for name in self._typed}
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText(tr("Automatic"))
        self.decimal = Choice(dict(enumerate(DECIMALS)), lambda _: self._read())
        self.sheet, self.encoding = QLineEdit(), QLineEdit()
        self.table, self.points, self.notes = QTableWidget(), Plot(tr("Points")), QTextBrowser()
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setAccessibleName(tr("Table"))
        self.notes.setAccessibleName(tr("Notes"))
        self.run = button(tr("Import"), self._import)
        self.run.setStyleSheet("font-weight: bold")
        self._lay_out()
        self.file.fileChanged.connect(self._opened)
        self.crs.crsChanged.connect(self._read)
        for name, box in self.axes.items():
            narrow(box)
            box.activated.connect(partial(self._chose, name))
        for line in (self.sheet, self.encoding):
            line.setPlaceholderText(tr("Automatic"))
            line.editingFinished.connect(partial(self._edited, line))
        self._tasks.failed.connect(
            lambda _, error: self._show(_Seen(notes=[Caution("{text}", text=error)]))
        )
        self.finished.connect(self._end)
        self._show(
            _Seen(notes=[Message("Choose a CSV, xlsx or text file, with a row for each sample.")])
        )

    @property
    def idle(self) -> bool:
        return self._tasks.idle and self.points.idle and self._running is None

    def _lay_out(self) -> None:
        left, column = QWidget(), QVBoxLayout(self)
        settings = form(left)
        for text, control in (
            (tr("Table"), self.file),
            (tr("X column (easting or longitude)"), self.axes["X_FIELD"]),
            (tr("Y column (northing or latitude)"), self.axes["Y_FIELD"]),
            (tr("CRS of the coordinates"), self.crs),
            (tr("Decimal mark"), self.decimal),
            (tr("Sheet"), self.sheet),
            (tr("Encoding"), self.encoding),
            (tr("Save the points in"), self.target),
        ):
            settings.addRow(caption(text, control), control)
        for parts, stretch in ((row(left, self.points), 4), (row(self.table, self.notes), 3)):
            parts.setStretch(0, 3)
            parts.setStretch(1, 2)
            column.addLayout(parts, stretch)
        manual = button(tr("Help"), lambda: open_manual("guide-spreadsheet"))
        column.addLayout(row(manual, None, button(tr("Cancel"), self.reject), self.run))
        self.resize(980, 620)

    def _given(self) -> dict[str, Any]:
        return {
            "FILE": self.file.filePath(),
            **self._typed,
            "CRS": self.crs.crs(),
            "DECIMAL": self.decimal.key,
            "SHEET": self.sheet.text().strip(),
            "ENCODING": self.encoding.text().strip(),
        }

    def _opened(self, path: str) -> None:
        self._typed = dict.fromkeys(self._typed, "")
        if (own := Path(path)).is_file():
            QgsSettings().setValue(LAST_FOLDER, str(own.parent))
            # Nobody is asked before the import, so no file that is there is offered.
            self.target.setFilePath(
                FileNames(str(own.parent), own.parent.glob("*")).claim(own.stem, [".gpkg"])[0]
            )
        self._read()

    def _chose(self, name: str, _: int) -> None:
        """The other column stays as shown, unless that would be the same one."""
        for each, box in self.axes.items():
            same = each != name and box.currentText() == self.axes[name].currentText()
            self._typed[each] = "" if same else box.currentText()
        self._read()

    def _edited(self, line: QLineEdit) -> None:
        if line.isModified():
            line.setModified(False)
            self._typed = dict.fromkeys(self._typed, "")
            self._read()

    def _read(self, *_: Any) -> None:
        self.run.setEnabled(False)
        if self.file.filePath():
            self._tasks.submit("read", partial(_look, self._given()), self._show)

    def _show(self, seen: _Seen) -> None:
        table, located = seen.table, seen.located
        names, columns = (table.names, table.columns) if table else ([], [])
        self.table.setColumnCount(len(names))
        self.table.setRowCount(min(len(columns[0]), _ROWS) if columns else 0)
        self.table.setHorizontalHeaderLabels(names)
        for across, cells in enumerate(columns):
            for down, cell in enumerate(cells[:_ROWS]):
                self.table.setItem(down, across, QTableWidgetItem(str(cell)))
        for axis, (name, box) in enumerate(self.axes.items()):
            box.clear()
            box.addItems(names)
            box.setCurrentIndex(
                located.axes[axis]
                if located
                else box.findText(self._typed[name], Qt.MatchFlag.MatchExactly)
            )
        self.points.show_figure(
            located and partial(_draw, located.xy, unit_of(crs_text(located.crs)))
        )
        count = [Message("Points: {count}.", count=len(located.xy))] if located else []
        self._tell([*count, *seen.notes])
        self.run.setEnabled(located is not None)

    def _tell(self, notes: list[Message]) -> None:
        mark = f'<span style="color: {RED}">▲</span> '
        lines = (mark * isinstance(note, Caution) + html.escape(render(note)) for note in notes)
        self.notes.setHtml("".join(f'<p style="margin: 0 0 5px 0">{line}</p>' for line in lines))

    def _import(self) -> None:
        algorithm, feedback = (
            QgsApplication.processingRegistry().algorithmById("pepita:importtable"),
            Feedback(),
        )
        output = QgsProcessingOutputLayerDefinition(
            self.target.filePath() or "TEMPORARY_OUTPUT", QgsProject.instance()
        )
        given, context = {**self._given(), "OUTPUT": output}, new_context(feedback)
        add_to_history(algorithm, given, context)
        task = QgsProcessingAlgRunnerTask(algorithm, given, context, feedback)
        self._running = task, algorithm, context, feedback
        task.executed.connect(self._imported)
        self.run.setEnabled(False)
        QgsApplication.taskManager().addTask(task)

    def _imported(self, fine: bool, results: dict[str, Any]) -> None:
        (_, algorithm, context, feedback), self._running = self._running, None
        before = set(QgsProject.instance().mapLayers())
        if fine and results and load_results(algorithm, context, feedback):
            for key, layer in QgsProject.instance().mapLayers().items():
                if key not in before:
                    self.imported.emit(layer)
            self.accept()
        else:
            self._tell([Caution("{text}", text=text) for text in feedback.errors])
            self.run.setEnabled(True)

    def reject(self) -> None:
        """The task must not outlive what it writes to."""
        if self._running is None:
            super().reject()
        else:
            self._running[0].cancel()

    def _end(self) -> None:
        self._tasks.shut_down()
        self.deleteLater()


def _draw(xy: Any, unit: str, axes: Any) -> None:
    axes.plot(
        *xy[:: len(xy) // _POINTS + 1].T, ".", color=BLUE, markersize=4 if len(xy) < 1000 else 1
    )
    as_map(axes, Names("", unit))
