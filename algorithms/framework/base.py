"""What every algorithm shares: its identity, and turning failures into one clear sentence."""

from __future__ import annotations

import traceback
from collections.abc import Iterable
from typing import Any, ClassVar

from qgis.core import (
    QgsApplication,
    QgsMessageLog,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ...core.messages import PepitaError, phrase
from ...core.progress import Cancelled, advance, limit_threads
from ..io.destinations import check_destinations
from ..io.staging import Staging
from .job import Job
from .text import RESOURCES, render, tr

SECTIONS = {
    "data": phrase("1. Data"),
    "variogram": phrase("2. Variogram and model"),
    "evidence": phrase("3. Evidence"),
    "maps": phrase("4. Maps"),
}


def plugin_icon() -> QIcon:
    return QIcon(str(RESOURCES / "icon.svg"))


class Algorithm(QgsProcessingAlgorithm):
    """A subclass sets the four texts, declares its parameters and outputs, and runs a `Job`."""

    key: ClassVar[str]
    section: ClassVar[str]
    title: ClassVar[str]
    paragraphs: ClassVar[tuple[str, ...]]

    def declare(self) -> Iterable[Any]:
        """Parameter and output definitions, in the order shown."""
        raise NotImplementedError

    def execute(self, job: Job) -> None:
        raise NotImplementedError

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(self.title)

    def groupId(self) -> str:
        return self.section

    def group(self) -> str:
        return tr(SECTIONS[self.section])

    def shortHelpString(self) -> str:
        return "\n".join(tr(paragraph) for paragraph in self.paragraphs)

    def tags(self) -> list[str]:
        return tr("geostatistics,kriging,variogram,interpolation").split(",")

    def icon(self) -> QIcon:
        return plugin_icon()

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icon.svg")

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for definition in self.declare():
            if isinstance(definition, QgsProcessingOutputDefinition):
                self.addOutput(definition)
            else:
                self.addParameter(definition)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        return super().checkParameterValues(self._with_destinations(parameters), context)

    def _with_destinations(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """QGIS 3.22 ignores the default of an output that a script leaves out."""
        outputs = self.destinationParameterDefinitions()
        unset = [o for o in outputs if o.defaultValue() and not parameters.get(o.name())]
        return {**parameters, **{output.name(): output.defaultValue() for output in unset}}

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        outcome = self._attempt(parameters, context, feedback or QgsProcessingFeedback())
        if isinstance(outcome, dict):
            return outcome
        # Raised afresh: QGIS never frees an exception, and the first one's frames hold the arrays.
        raise QgsProcessingException(outcome)

    def _attempt(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any] | str:
        """The results, or why there are none."""
        limit_threads(QgsApplication.maxThreads())
        try:
            with Staging() as staging:
                job = Job(self, self._with_destinations(parameters), context, feedback, staging)
                check_destinations(job)
                self.execute(job)
                advance(job.progress(), 0)
        except Cancelled:
            _load_nothing(job)
            return {}
        except Exception as error:
            _load_nothing(job)
            return _explanation(error)
        feedback.setProgress(100)
        return job.results


def _explanation(error: Exception) -> str:
    if isinstance(error, PepitaError):
        return render(error)
    if isinstance(error, QgsProcessingException):
        return str(error)
    if isinstance(error, MemoryError):
        return tr("The computer ran out of memory. Use larger cells or fewer neighbours.")
    QgsMessageLog.logMessage(traceback.format_exc(), "Pepita")
    place = traceback.extract_tb(error.__traceback__)[-1]
    return tr(
        "Pepita met an error that it did not expect ({reason}). Please report it, with the "
        "details in the Pepita tab of the Log Messages panel.",
        reason=f"{type(error).__name__}: {error}; {place.name}:{place.lineno}",
    )


def _load_nothing(job: Job) -> None:
    """Keeps QGIS from loading files that were never written, or an earlier run's."""
    pending = job.context.layersToLoadOnCompletion()
    job.context.setLayersToLoadOnCompletion(
        {path: details for path, details in pending.items() if path not in job.results.values()}
    )
