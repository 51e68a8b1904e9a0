"""Every use of the Processing plugin's own modules, which are no stable API.

Should QGIS change one, a convenience goes, and the map is still made and shown.
"""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from qgis.core import QgsMessageLog, QgsProcessingContext, QgsProcessingUtils, QgsProject
from qgis.gui import QgsGui

if TYPE_CHECKING:
    from qgis.core import QgsProcessingAlgorithm, QgsProcessingFeedback, QgsProcessingModelAlgorithm
    from qgis.PyQt.QtWidgets import QDialog


@contextmanager
def _if_possible() -> Iterator[None]:
    """Logs any error inside it, and goes on to the fallback that follows the block."""
    try:
        yield
    except Exception:
        QgsMessageLog.logMessage(traceback.format_exc(), "Pepita")


def new_context(feedback: QgsProcessingFeedback) -> QgsProcessingContext:
    """A context with the user's settings for Processing, or else a plain one for the project."""
    with _if_possible():
        from processing.tools.dataobjects import createContext

        return createContext(feedback)
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    context.setFeedback(feedback)
    return context


def add_to_history(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> None:
    """Enters a run in Processing's history, which older versions of QGIS keep as a log."""
    with _if_possible():
        command = algorithm.asPythonCommand(parameters, context)
        if hasattr(QgsGui, "historyProviderRegistry"):
            entry = {
                "python_command": command,
                "algorithm_id": algorithm.id(),
                "parameters": algorithm.asMap(parameters, context),
            }
            QgsGui.historyProviderRegistry().addEntry("processing", entry)
        else:
            from processing.core.ProcessingLog import ProcessingLog

            ProcessingLog.addToLog(command)


def show_algorithm_dialog(algorithm_id: str, parameters: dict[str, Any]) -> QDialog | None:
    """Shows an algorithm's dialog, filled in, and gives it; or None if it cannot be opened."""
    with _if_possible():
        from processing.tools.general import createAlgorithmDialog

        dialog = createAlgorithmDialog(algorithm_id, parameters)
        dialog.show()
        return dialog
    return None


def load_results(
    algorithm: QgsProcessingAlgorithm,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> bool:
    """Adds a finished run's layers to the project, styled, and says whether all of them loaded."""
    with _if_possible():
        from processing.gui.Postprocessing import handleAlgorithmResults

        return bool(handleAlgorithmResults(algorithm, context, feedback))
    for path, details in context.layersToLoadOnCompletion().items():
        layer = QgsProcessingUtils.mapLayerFromString(path, context)
        if layer is None:
            return False
        layer.setName(details.name)
        QgsProject.instance().addMapLayer(context.takeResultLayer(layer.id()) or layer)
        if details.postProcessor():
            details.postProcessor().postProcessLayer(layer, context, feedback)
    return True


def open_in_model_builder(model: QgsProcessingModelAlgorithm) -> bool:
    """Shows a model in QGIS's model builder, and says whether that worked."""
    with _if_possible():
        from processing.modeler.ModelerDialog import ModelerDialog

        ModelerDialog.create(model).show()
        return True
    return False
