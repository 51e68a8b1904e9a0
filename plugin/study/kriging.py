"""Runs pepita:krige as the toolbox does: in QGIS's task manager, and into the history."""

from __future__ import annotations

import hashlib
import time
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingAlgRunnerTask,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QObject, pyqtSignal

from ...algorithms.io.staging import Staging
from ...core.messages import Caution, Message, PepitaError
from ...core.model.file import model_to_json
from ...core.model.model import Model
from .layers import Layers
from .toolbox import add_to_history, load_results, new_context, shown_dialog

ALGORITHM = "pepita:krige"
OUTPUTS = ("PREDICTION", "VARIANCE")


def stored(model: Model) -> Path:
    """In the profile, and not a temporary file, so that the history entry outlives QGIS."""
    text = model_to_json(model)
    name = hashlib.sha256(text.encode()).hexdigest()[:16]
    path = Path(QgsApplication.qgisSettingsDirPath(), "pepita", "models", f"{name}.json")
    with Staging() as staging:
        staging.write_text(path, text)
    return path


def parameters_of(layers: Layers, model: Model) -> dict[str, Any]:
    layers.restore_selection()
    source, options = layers.layer.id(), layers.study.options
    parameters = {
        "INPUT": source
        if layers.ids is None
        else QgsProcessingFeatureSourceDefinition(source, True),
        "FIELD": layers.field,
        "MODEL": str(stored(model)),
        "CELL_SIZE": options.cell_size,
        "MASK": None if layers.mask is None else layers.mask.id(),
        "HULL": options.hull,
        "OUTLINE": options.outline,
    }
    return {name: value for name, value in parameters.items() if value is not None}


class _Feedback(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.errors: list[str] = []
        self.warnings: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)

    def pushWarning(self, warning: str) -> None:
        self.warnings.append(warning)


class Kriging(QObject):
    changed = pyqtSignal()

    def __init__(self, layers: Layers) -> None:
        super().__init__(layers)
        self._layers, self._told = layers, layers.study.told
        self._task: Any = None
        self._context: Any = None
        self._feedback = _Feedback()
        self._inputs: set[str] = set()
        self._dialogs: list[Any] = []
        QgsProject.instance().layersWillBeRemoved.connect(self._removing)

    @property
    def running(self) -> bool:
        return self._task is not None

    @property
    def fraction(self) -> float:
        return float(self._feedback.progress()) / 100

    def start(self) -> None:
        parameters = None if self.running else self._parameters()
        if parameters is None:
            return
        algorithm = QgsApplication.processingRegistry().algorithmById(ALGORITHM)
        self._feedback = _Feedback()
        self._context = new_context(self._feedback)
        for name in OUTPUTS:
            parameters[name] = QgsProcessingOutputLayerDefinition(
                QgsProcessing.TEMPORARY_OUTPUT, QgsProject.instance()
            )
        add_to_history(algorithm, parameters, self._context)
        used = self._layers.layer, self._layers.mask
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
        if (dialog := shown_dialog(ALGORITHM, parameters)) is not None:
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
            return None if model is None else parameters_of(self._layers, model)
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
            algorithm = QgsApplication.processingRegistry().algorithmById(ALGORITHM)
            if succeeded and load_results(algorithm, self._context, feedback):
                self._told.emit(Message("The prediction and its variance were added to the map."))
            for warning in feedback.warnings:
                self._told.emit(Caution("{text}", text=warning))
            for error in feedback.errors[:1]:
                self._told.emit(PepitaError("{text}", text=error))
        self.changed.emit()
