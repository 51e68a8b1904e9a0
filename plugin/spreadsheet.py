"""Shows a spreadsheet's columns and points, so that a wrong guess is put right first."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsSettings,
    QgsWkbTypes,
)
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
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

from ..algorithms.data.importtable import DECIMALS, places_help, table_formats
from ..algorithms.figures.canvas import BLUE, Names, as_map
from ..algorithms.framework.text import tr
from ..algorithms.io.crs import crs_text, qgis_crs
from ..algorithms.io.files.file_names import FileNames
from ..algorithms.io.read.sources import Source
from ..algorithms.io.read.tables.axes import CoordinateChoices
from ..algorithms.io.read.tables.layout import Table
from ..algorithms.io.read.tables.places import place_by_key
from ..algorithms.io.read.tables.reading import locate, read_table
from ..core.geometry.frame import unit_of
from ..core.messages import Caution, Message, PepitaError
from ..core.progress import Progress
from .help import open_manual
from .panels.actions import LAST_FOLDER_SETTING
from .panels.notes import notes_as_html
from .study.kriging import CollectingFeedback
from .study.tasks import Tasks
from .study.toolbox import add_to_history, load_results, new_context
from .widgets.controls import (
    STRETCH,
    ChoiceBox,
    add_captioned,
    form_layout,
    keep_narrow,
    push_button,
    row,
)
from .widgets.pickers import POINTS, POLYGONS, LayerPicker
from .widgets.plot import Plot
from .widgets.screen import resize_within_screen

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsVectorLayer

# The preview shows the table's first rows, and thins its points. More would make it slow to appear.
_MOST_ROWS_SHOWN = 50
_MOST_POINTS_SHOWN = 20_000
# From this many points they are drawn small, or they would run together.
_CROWDED_POINTS = 1000
# The importing algorithm's parameters that name the columns of x and of y, and the keys.
_AXIS_PARAMETERS = ("X_FIELD", "Y_FIELD")
_KEY_PARAMETERS = ("KEY_FIELD", "PLACES_KEY")
_NAME_PARAMETERS = (*_AXIS_PARAMETERS, *_KEY_PARAMETERS)


@dataclass
class _TablePreview:
    """What could be read of a file: its table, its points, and notes on both."""

    table: Table | None = None
    xy: np.ndarray | None = None
    """A point for each row that has a place, or None if the settings give an error."""
    crs: str = ""
    names_in_use: dict[str, str] = field(default_factory=dict)
    """The columns or fields that give the places, by the parameters that would name them."""
    notes: list[Message] = field(default_factory=list)


class _RunningImport(NamedTuple):
    """The task that imports the file, with all that must stay alive until it ends."""

    task: QgsProcessingAlgRunnerTask
    algorithm: QgsProcessingAlgorithm
    context: QgsProcessingContext
    feedback: CollectingFeedback


def _read_preview(
    parameters: dict[str, Any], places: Source | None, progress: Progress
) -> _TablePreview:
    """Reads a file as the import would, off the GUI thread. An error becomes the first note."""
    preview = _TablePreview()
    notes = preview.notes
    crs = parameters["CRS"]
    wanted = CoordinateChoices(
        parameters["X_FIELD"],
        parameters["Y_FIELD"],
        crs.isGeographic(),
        by_key=places is not None,
        key=parameters["KEY_FIELD"],
    )
    decimal_mark = list(DECIMALS.values())[parameters["DECIMAL"]]
    path = Path(parameters["FILE"])
    try:
        table = read_table(path, wanted, parameters["ENCODING"], parameters["SHEET"], notes)
        preview.table = table
        if places is None:
            located = locate(table, wanted, crs, decimal_mark, notes, progress)
            axis_names = [table.names[index] for index in located.axes]
            preview.names_in_use = dict(zip(_AXIS_PARAMETERS, axis_names))
            preview.xy = located.xy
            preview.crs = crs_text(located.crs)
        else:
            key_field = parameters["PLACES_KEY"]
            placed = place_by_key(
                table, places, wanted.key, key_field, decimal_mark, notes, progress
            )
            preview.names_in_use = {"KEY_FIELD": placed.key_column, "PLACES_KEY": placed.key_field}
            centres = (shape.boundingBox().center() for shape in placed.geometries)
            preview.xy = np.array([(centre.x(), centre.y()) for centre in centres])
            preview.crs = places.crs
    except PepitaError as error:
        notes.insert(0, Caution("{text}", text=error))
    return preview


class SpreadsheetDialog(QDialog):
    """Previews a table of samples as its settings are changed, and imports it as a layer."""

    imported = pyqtSignal(object)
    """It carries the new layer, if that is one of points."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Open a spreadsheet"))
        self._tasks = Tasks(self)
        self._chosen_columns = dict.fromkeys(_NAME_PARAMETERS, "")
        """The columns that the user picked for x and y, or the keys. An empty one is guessed."""
        self._places_id = ""
        self._running_import: _RunningImport | None = None
        self._make_settings()
        self._make_preview()
        self.run = push_button(tr("Import"), self._start_import)
        self.run.setStyleSheet("font-weight: bold")
        self._lay_out()
        self._show_ways_of_placing()

        self.file.fileChanged.connect(self._on_file_changed)
        self.crs.crsChanged.connect(self._request_preview)
        for parameter, box in self.axes.items():
            box.activated.connect(partial(self._on_column_picked, parameter))
        for parameter, box in self.keys.items():
            box.activated.connect(partial(self._on_key_picked, parameter))
        for line_edit in (self.sheet, self.encoding):
            line_edit.editingFinished.connect(partial(self._on_sheet_or_encoding_left, line_edit))
        self._tasks.failed.connect(self._on_preview_failed)
        self.finished.connect(self._release)
        invitation = Message("Choose a CSV, xlsx or text file, with a row for each sample.")
        self._show_preview(_TablePreview(notes=[invitation]))

    @property
    def idle(self) -> bool:
        return self._tasks.idle and self.points.idle and self._running_import is None

    def reject(self) -> None:
        """Closes, or during an import only cancels it: the task must not outlive what it uses."""
        if self._running_import is None:
            super().reject()
        else:
            self._running_import.task.cancel()

    def _make_settings(self) -> None:
        self.file = QgsFileWidget()
        self.file.setFilter(table_formats())
        self.file.setDefaultRoot(QgsSettings().value(LAST_FOLDER_SETTING, str(Path.home())))
        self.target = QgsFileWidget()
        self.target.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.target.setFilter("GeoPackage (*.gpkg)")
        self.target.lineEdit().setPlaceholderText(tr("Temporary files"))
        self.axes = {parameter: QComboBox() for parameter in _AXIS_PARAMETERS}
        self.keys = {parameter: QComboBox() for parameter in _KEY_PARAMETERS}
        for box in (*self.axes.values(), *self.keys.values()):
            keep_narrow(box)
        kinds = [POINTS, POLYGONS]
        self.places = LayerPicker(kinds, places_help(), self._on_places_picked, self._places_layer)
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText(tr("Automatic"))
        # Its keys are positions, which is how the algorithm takes an enum.
        self.decimal = ChoiceBox(dict(enumerate(DECIMALS)), self._request_preview)
        self.sheet = QLineEdit()
        self.sheet.setPlaceholderText(tr("Automatic"))
        self.encoding = QLineEdit()
        self.encoding.setPlaceholderText(tr("Automatic"))

    def _make_preview(self) -> None:
        self.table = QTableWidget()
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setAccessibleName(tr("Table"))
        self.points = Plot(tr("Points"))
        self.notes = QTextBrowser()
        self.notes.setAccessibleName(tr("Notes"))

    def _lay_out(self) -> None:
        settings = QWidget()
        form = self._form = form_layout(settings)
        add_captioned(form, tr("Table"), self.file)
        add_captioned(form, tr("Places from"), self.places)
        add_captioned(form, tr("Key column of the table"), self.keys["KEY_FIELD"])
        add_captioned(form, tr("Key field of the places"), self.keys["PLACES_KEY"])
        add_captioned(form, tr("X column (easting or longitude)"), self.axes["X_FIELD"])
        add_captioned(form, tr("Y column (northing or latitude)"), self.axes["Y_FIELD"])
        add_captioned(form, tr("CRS of the coordinates"), self.crs)
        add_captioned(form, tr("Decimal mark"), self.decimal)
        add_captioned(form, tr("Sheet"), self.sheet)
        add_captioned(form, tr("Encoding"), self.encoding)
        add_captioned(form, tr("Save the points in"), self.target)

        column = QVBoxLayout(self)
        for left, right, stretch in ((settings, self.points, 4), (self.table, self.notes, 3)):
            side_by_side = row(left, right)
            side_by_side.setStretchFactor(left, 3)
            side_by_side.setStretchFactor(right, 2)
            column.addLayout(side_by_side, stretch)
        help_button = push_button(tr("Help"), lambda: open_manual("guide-spreadsheet"))
        cancel_button = push_button(tr("Cancel"), self.reject)
        column.addLayout(row(help_button, STRETCH, cancel_button, self.run))
        resize_within_screen(self, QSize(980, 620))

    def _input_parameters(self) -> dict[str, Any]:
        """The settings, as the parameters of the importing algorithm."""
        return {
            "FILE": self.file.filePath(),
            **self._chosen_columns,
            "PLACES": self._places_id or None,
            "CRS": qgis_crs("") if self._places_id else self.crs.crs(),
            "DECIMAL": self.decimal.key,
            "SHEET": self.sheet.text().strip(),
            "ENCODING": self.encoding.text().strip(),
        }

    def _forget_chosen_columns(self) -> None:
        self._chosen_columns = dict.fromkeys(_NAME_PARAMETERS, "")

    def _places_layer(self) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(self._places_id)

    def _on_places_picked(self, layer: QgsVectorLayer | None) -> None:
        self._places_id = "" if layer is None else layer.id()
        self._forget_chosen_columns()
        self._show_ways_of_placing()
        self._request_preview()

    def _show_ways_of_placing(self) -> None:
        """Shows the settings for the keys or those for the coordinates, whichever are in use."""
        by_key = bool(self._places_id)
        for control in (*self.keys.values(), *self.axes.values(), self.crs):
            is_shown = (control in self.keys.values()) == by_key
            control.setVisible(is_shown)
            self._form.labelForField(control).setVisible(is_shown)

    def _on_key_picked(self, parameter: str, _: int) -> None:
        self._chosen_columns[parameter] = self.keys[parameter].currentText()
        self._request_preview()

    def _on_file_changed(self, path_text: str) -> None:
        self._forget_chosen_columns()
        path = Path(path_text)
        if path.is_file():
            folder = path.parent
            QgsSettings().setValue(LAST_FOLDER_SETTING, str(folder))
            # Nobody is asked before the import, so no file that is there is offered.
            [unused_path] = FileNames(str(folder), folder.glob("*")).claim(path.stem, [".gpkg"])
            self.target.setFilePath(unused_path)
        self._request_preview()

    def _on_column_picked(self, picked_parameter: str, _: int) -> None:
        """Takes the user's column. The other axis stays as shown, unless that is the same one."""
        picked_column = self.axes[picked_parameter].currentText()
        for parameter, box in self.axes.items():
            clashes = parameter != picked_parameter and box.currentText() == picked_column
            self._chosen_columns[parameter] = "" if clashes else box.currentText()
        self._request_preview()

    def _on_sheet_or_encoding_left(self, line_edit: QLineEdit) -> None:
        if line_edit.isModified():
            line_edit.setModified(False)
            self._forget_chosen_columns()
            self._request_preview()

    def _request_preview(self, *_: object) -> None:
        self.run.setEnabled(False)
        if self.file.filePath():
            layer = self._places_layer()
            places = None if layer is None else Source.from_layer(layer)
            work = partial(_read_preview, self._input_parameters(), places)
            self._tasks.submit("read", work, on_result=self._show_preview)

    def _on_preview_failed(self, _: str, error: PepitaError) -> None:
        self._show_preview(_TablePreview(notes=[Caution("{text}", text=error)]))

    def _show_preview(self, preview: _TablePreview) -> None:
        xy = preview.xy
        self._show_table(preview.table)
        self._show_names(preview)
        notes = preview.notes
        if xy is None:
            self.points.show_figure(None)
        else:
            self.points.show_figure(partial(_draw_points, xy, unit_of(preview.crs)))
            # A warning must not lie below the fold.
            warnings_first = sorted(notes, key=lambda note: not isinstance(note, Caution))
            notes = [Message("Points: {count}.", count=len(xy)), *warnings_first]
        self.notes.setHtml(notes_as_html(notes))
        self.run.setEnabled(xy is not None)

    def _show_table(self, table: Table | None) -> None:
        names = [] if table is None else table.names
        columns = [] if table is None else table.columns
        self.table.setColumnCount(len(names))
        self.table.setRowCount(min(len(columns[0]), _MOST_ROWS_SHOWN) if columns else 0)
        self.table.setHorizontalHeaderLabels(names)
        for column_index, cells in enumerate(columns):
            for row_index, cell in enumerate(cells[:_MOST_ROWS_SHOWN]):
                self.table.setItem(row_index, column_index, QTableWidgetItem(str(cell)))

    def _show_names(self, preview: _TablePreview) -> None:
        """Offers every column for x, y and the key, and shows those in use or else picked."""
        column_names = [] if preview.table is None else preview.table.names
        layer = self._places_layer()
        field_names = [] if layer is None else layer.fields().names()
        for parameter, box in {**self.axes, **self.keys}.items():
            box.clear()
            box.addItems(field_names if parameter == "PLACES_KEY" else column_names)
            name = preview.names_in_use.get(parameter, self._chosen_columns[parameter])
            box.setCurrentIndex(box.findText(name, Qt.MatchFlag.MatchExactly))

    def _start_import(self) -> None:
        algorithm = QgsApplication.processingRegistry().algorithmById("pepita:importtable")
        feedback = CollectingFeedback()
        output = QgsProcessingOutputLayerDefinition(
            self.target.filePath() or "TEMPORARY_OUTPUT", QgsProject.instance()
        )
        parameters = {**self._input_parameters(), "OUTPUT": output}
        context = new_context(feedback)
        add_to_history(algorithm, parameters, context)
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        self._running_import = _RunningImport(task, algorithm, context, feedback)
        task.executed.connect(self._on_import_executed)
        self.run.setEnabled(False)
        QgsApplication.taskManager().addTask(task)

    def _on_import_executed(self, succeeded: bool, results: dict[str, Any]) -> None:
        run = self._running_import
        if run is None:
            return
        self._running_import = None
        project = QgsProject.instance()
        earlier_ids = set(project.mapLayers())
        if succeeded and results and load_results(run.algorithm, run.context, run.feedback):
            for layer_id, layer in project.mapLayers().items():
                is_new = layer_id not in earlier_ids
                if is_new and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
                    self.imported.emit(layer)
            self.accept()
        else:
            errors = [Caution("{text}", text=text) for text in run.feedback.errors]
            self.notes.setHtml(notes_as_html(errors))
            self.run.setEnabled(True)

    def _release(self) -> None:
        self._tasks.shut_down()
        self.deleteLater()


def _draw_points(xy: np.ndarray, unit: str, axes: Axes) -> None:
    stride = len(xy) // _MOST_POINTS_SHOWN + 1
    x, y = xy[::stride].T
    axes.plot(x, y, ".", color=BLUE, markersize=4 if len(xy) < _CROWDED_POINTS else 1)
    as_map(axes, Names("", unit))
