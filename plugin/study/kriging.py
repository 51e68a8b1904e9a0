"""Runs an algorithm as the toolbox does: in QGIS's task manager, and into the history."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingFeedback, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QObject, pyqtSignal

from ...algorithms.framework.text import tr
from ...core.messages import Caution, Message, PepitaError
from .layers import Layers
from .notebook import Notebook
from .parameters import krige_outputs, krige_parameters, survey_parameters
from .toolbox import add_to_history, load_results, new_context, shown_dialog

KRIGE, SURVEY = "pepita:krige", "pepita:survey"


class Feedback(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.errors: list[str] = []
        self.warnings: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)

    def pushWarning(self, warning: str) -> None:
        self.warnings.append(warning)


class AlgorithmRunner(QObject):
    changed = pyqtSignal()
    started = pyqtSignal()
    finished = pyqtSignal(object, object)
    """With a message, and the files to offer, by their buttons' texts."""

    def __init__(self, layers: Layers) -> None:
        super().__init__(layers)
        self._layers, self._told = layers, layers.study.told
        self._task: Any = None
        self._context: Any = None
        self._feedback = Feedback()
        self._inputs: set[str] = set()
        self._algorithm: Any = None
        self._folder = ""
        self._made: list[str] = []
        self._dialogs: list[Any] = []
        QgsProject.instance().layersWillBeRemoved.connect(self._removing)

    @property
    def running(self) -> bool:
        return self._task is not None

    @property
    def fraction(self) -> float:
        return float(self._feedback.progress()) / 100

    @property
    def maps(self) -> list[Any]:
        """The last run's predictions that are still in the project."""
        return list(filter(None, map(QgsProject.instance().mapLayer, self._made)))

    def start(self) -> None:
        if (parameters := None if self.running else self._parameters()) is not None:
            self._run(KRIGE, lambda: {**parameters, **krige_outputs(self._layers)})

    def survey(self, fields: Sequence[str], group: str) -> None:
        if not self.running and self._layers.layer is not None:
            self._run(SURVEY, lambda: survey_parameters(self._layers, fields, group))
            for note in Notebook(self._layers.layer).notes(*fields):
                self._told.emit(note)

    def _run(self, name: str, gather: Callable[[], dict[str, Any]]) -> None:
        self.started.emit()
        try:
            parameters, layers = gather(), self._layers
        except PepitaError as error:
            self._told.emit(error)
            return
        self._algorithm = algorithm = QgsApplication.processingRegistry().algorithmById(name)
        self._feedback, self._folder = Feedback(), layers.study.options.folder
        self._context = new_context(self._feedback)
        add_to_history(algorithm, parameters, self._context)
        used = layers.layer, layers.mask, *layers.covariates, *layers.classes
        self._inputs = {layer.id() for layer in used if layer is not None}
        self._task = QgsProcessingAlgRunnerTask(
            algorithm, parameters, self._context, self._feedback
        )
        self._task.executed.connect(self._ended)
        self._task.progressChanged.connect(self.changed)
        QgsApplication.taskManager().addTask(self._task)
        self.changed.emit()

    def open_in_toolbox(self) -> None:
        """Processing's own dialog, filled in, for the options that this one lacks."""
        parameters = self._parameters()
        if parameters is None:
            return
        if (dialog := shown_dialog(KRIGE, parameters)) is not None:
            self._dialogs.append(dialog)
        else:
            self._told.emit(
                PepitaError(
                    "This QGIS does not let Pepita fill in the toolbox. Save the model, and give "
                    "it to Krige there."
                )
            )

    def cancel(self, wait: bool = False) -> None:
        if self._task is not None:
            self._task.cancel()
        while wait and self._task is not None:
            # Only queued signals: no click or timer may act while a layer is being removed.
            QCoreApplication.sendPostedEvents(None, QEvent.Type.MetaCall)
            time.sleep(0.005)

    def release(self) -> None:
        self.cancel(wait=True)
        for dialog in self._dialogs:
            if not sip.isdeleted(dialog):
                dialog.close()
        QgsProject.instance().layersWillBeRemoved.disconnect(self._removing)

    def _parameters(self) -> dict[str, Any] | None:
        model = self._layers.study.model
        try:
            return None if model is None else krige_parameters(self._layers, model)
        except PepitaError as error:
            self._told.emit(error)
            return None

    def _removing(self, removed: list[Any]) -> None:
        # The algorithm reads the layer itself, so it must stop before the layer goes.
        if self._inputs.intersection(removed):
            self.cancel(wait=True)

    def _ended(self, succeeded: bool, results: dict[str, Any]) -> None:
        self._task, feedback = None, self._feedback
        if not feedback.isCanceled():
            pending = list(self._context.layersToLoadOnCompletion())
            loaded = succeeded and load_results(self._algorithm, self._context, feedback)
            # A survey's warnings are many, and stand in its table and its report.
            for warning in feedback.warnings[: 0 if "FOLDER" in results else None]:
                self._told.emit(Caution("{text}", text=warning))
            for error in feedback.errors[:1]:
                self._told.emit(PepitaError("{text}", text=error))
            if loaded:
                self._announce(results, [p for p in pending if p != results.get("VARIANCE")])
        self.changed.emit()

    def _announce(self, results: dict[str, Any], paths: Sequence[str]) -> None:
        in_order = QgsProject.instance().layerTreeRoot().layerOrder()
        self._made = [layer.id() for layer in in_order if layer.source() in paths]
        message = Message("The prediction and its variance were added to the map.")
        if "FOLDER" in results:
            table = QgsProject.instance().mapLayer(results["OUTPUT"])
            total = len(self._made) if table is None else table.featureCount()
            kind = Message if len(self._made) == total else Caution
            made = Message("Maps made: {count} of {total}.", count=len(self._made), total=total)
            message = kind("{text}", text=made)
        files = {
            tr("Open the report"): results.get("REPORT"),
            tr("Open the folder"): results.get("FOLDER", self._folder),
        }
        self.finished.emit(message, {text: path for text, path in files.items() if path})
