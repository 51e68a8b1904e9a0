"""Runs an algorithm as the toolbox does: in QGIS's task manager, and into the history."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingFeedback, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QObject, pyqtSignal

from ...algorithms.framework.text import tr
from ...algorithms.reports.survey_summary import maps_made
from ...core.messages import Caution, Message, PepitaError
from .layers import Layers
from .notebook import Notebook
from .parameters import krige_outputs, krige_parameters, survey_parameters
from .toolbox import add_to_history, load_results, new_context, show_algorithm_dialog

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer, QgsProcessingAlgorithm, QgsProcessingContext
    from qgis.PyQt.QtWidgets import QDialog

_KRIGE = "pepita:krige"
_SURVEY = "pepita:survey"
# The pause between looks at a cancelled task. QGIS is frozen meanwhile, so it is short.
_CANCEL_POLL_SECONDS = 0.005


class CollectingFeedback(QgsProcessingFeedback):
    """Keeps a run's errors and warnings, to be shown when it ends."""

    def __init__(self) -> None:
        super().__init__()
        self.errors: list[str] = []
        self.warnings: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)

    def pushWarning(self, warning: str) -> None:
        self.warnings.append(warning)


class AlgorithmRunner(QObject):
    """Runs Krige or a survey with the dialog's choices, one at a time, and loads the maps."""

    changed = pyqtSignal()
    """A run has begun, advanced or ended."""
    started = pyqtSignal()
    finished = pyqtSignal(object, object)
    """Maps were loaded. It carries a message, and the paths to offer by their buttons' texts."""

    def __init__(self, layers: Layers) -> None:
        super().__init__(layers)
        self._layers = layers
        self._study = layers.study
        self._task: QgsProcessingAlgRunnerTask | None = None
        # The task does not own its algorithm, context and feedback, so they are kept alive here.
        self._algorithm: QgsProcessingAlgorithm | None = None
        self._context: QgsProcessingContext | None = None
        self._feedback = CollectingFeedback()
        self._input_layer_ids: set[str] = set()
        self._output_folder = ""
        self._map_layer_ids: list[str] = []
        self._toolbox_dialogs: list[QDialog] = []
        QgsProject.instance().layersWillBeRemoved.connect(self._cancel_if_input_removed)

    @property
    def running(self) -> bool:
        return self._task is not None

    @property
    def fraction_done(self) -> float:
        return float(self._feedback.progress()) / 100

    @property
    def maps(self) -> list[QgsMapLayer]:
        """The last run's predictions that are still in the project."""
        layers = [QgsProject.instance().mapLayer(layer_id) for layer_id in self._map_layer_ids]
        return [layer for layer in layers if layer]

    def start(self) -> None:
        """Kriges the studied field with the model on show."""
        if self.running:
            return
        parameters = self._krige_parameters()
        if parameters is not None:
            self._run(_KRIGE, lambda: {**parameters, **krige_outputs(self._layers)})

    def start_survey(self, fields: Sequence[str], group_field: str) -> None:
        """Maps several fields, each with the model that was saved for it or an automatic one."""
        if self.running or self._layers.layer is None:
            return
        self._run(_SURVEY, lambda: survey_parameters(self._layers, fields, group_field))
        for note in Notebook(self._layers.layer).notes(*fields):
            self._study.message_raised.emit(note)

    def open_in_toolbox(self) -> None:
        """Opens Processing's own dialog, filled in, for the options that this one lacks."""
        parameters = self._krige_parameters()
        if parameters is None:
            return
        dialog = show_algorithm_dialog(_KRIGE, parameters)
        if dialog is not None:
            self._toolbox_dialogs.append(dialog)
        else:
            self._study.message_raised.emit(
                PepitaError(
                    "This QGIS does not let Pepita fill in the toolbox. Save the model, and give "
                    "it to Krige there."
                )
            )

    def cancel(self, wait: bool = False) -> None:
        """Asks the run to stop. With `wait`, it returns only once the run has."""
        if self._task is not None:
            self._task.cancel()
        while wait and self._task is not None:
            # Only queued signals: no click or timer may act while a layer is being removed.
            QCoreApplication.sendPostedEvents(None, QEvent.Type.MetaCall)
            time.sleep(_CANCEL_POLL_SECONDS)

    def release(self) -> None:
        """Stops the run, closes the toolbox's dialogs and lets go of the project, for unloading."""
        self.cancel(wait=True)
        for dialog in self._toolbox_dialogs:
            if not sip.isdeleted(dialog):
                dialog.close()
        QgsProject.instance().layersWillBeRemoved.disconnect(self._cancel_if_input_removed)

    def _krige_parameters(self) -> dict[str, Any] | None:
        """Krige's inputs, or None if there is no model or they are refused."""
        model = self._study.model
        if model is None:
            return None
        try:
            return krige_parameters(self._layers, model)
        except PepitaError as error:
            self._study.message_raised.emit(error)
            return None

    def _run(self, algorithm_id: str, gather_parameters: Callable[[], dict[str, Any]]) -> None:
        # This clears the message bar, so it comes before any refusal of the parameters.
        self.started.emit()
        try:
            parameters = gather_parameters()
        except PepitaError as error:
            self._study.message_raised.emit(error)
            return
        self._algorithm = QgsApplication.processingRegistry().algorithmById(algorithm_id)
        self._feedback = CollectingFeedback()
        self._output_folder = self._study.options.folder
        self._context = new_context(self._feedback)
        add_to_history(self._algorithm, parameters, self._context)
        self._input_layer_ids = {layer.id() for layer in self._layers.input_layers}
        self._task = QgsProcessingAlgRunnerTask(
            self._algorithm, parameters, self._context, self._feedback
        )
        self._task.executed.connect(self._on_executed)
        self._task.progressChanged.connect(self.changed)
        QgsApplication.taskManager().addTask(self._task)
        self.changed.emit()

    def _cancel_if_input_removed(self, removed_ids: list[str]) -> None:
        # The algorithm reads the layer itself, so it must stop before the layer goes.
        if self._input_layer_ids.intersection(removed_ids):
            self.cancel(wait=True)

    def _on_executed(self, succeeded: bool, results: dict[str, Any]) -> None:
        self._task = None
        context = self._context
        if context is not None and not self._feedback.isCanceled():
            output_paths = list(context.layersToLoadOnCompletion())
            loaded = succeeded and load_results(self._algorithm, context, self._feedback)
            self._report_problems(results)
            if loaded:
                self._remember_maps([p for p in output_paths if p != results.get("VARIANCE")])
                self.finished.emit(self._closing_message(results), self._paths_to_offer(results))
        self.changed.emit()

    def _report_problems(self, results: dict[str, Any]) -> None:
        # A survey's warnings are many, and stand in its table and its report.
        if not _is_survey(results):
            for warning in self._feedback.warnings:
                self._study.message_raised.emit(Caution("{text}", text=warning))
        if self._feedback.errors:
            self._study.message_raised.emit(PepitaError("{text}", text=self._feedback.errors[0]))

    def _remember_maps(self, paths: Sequence[str]) -> None:
        layers = QgsProject.instance().layerTreeRoot().layerOrder()
        self._map_layer_ids = [layer.id() for layer in layers if layer.source() in paths]

    def _closing_message(self, results: dict[str, Any]) -> Message:
        if not _is_survey(results):
            return Message("The prediction and its variance were added to the map.")
        map_count = len(self._map_layer_ids)
        layers = QgsProject.instance().mapLayers().values()
        tables = [layer for layer in layers if results["OUTPUT"] in (layer.id(), layer.source())]
        rows = list(tables[0].getFeatures()) if tables else []
        total = len(rows) or map_count
        warned_count = sum(bool(row["map"] and row["warnings"]) for row in rows)
        is_clean = map_count == total and not self._feedback.warnings
        message_class = Message if is_clean else Caution
        return message_class("{text}", text=maps_made(map_count, total, warned_count))

    def _paths_to_offer(self, results: dict[str, Any]) -> dict[str, str]:
        paths = {
            tr("Open the report"): results.get("REPORT"),
            tr("Open the folder"): results.get("FOLDER", self._output_folder),
        }
        return {text: path for text, path in paths.items() if path}


def _is_survey(results: dict[str, Any]) -> bool:
    return "FOLDER" in results
