"""What every algorithm shares: its identity, and turning failures into one clear sentence."""

from __future__ import annotations

import traceback
from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Union

from qgis.core import (
    QgsMessageLog,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProject,
)

from ...core.messages import Message, PepitaError, Remedy, phrase
from ...core.packages import require
from ...core.progress import Cancelled, advance, cancellable_by, limit_threads
from ..display.latest import prefill_form
from ..display.loaded import reload_layers
from ..display.on_load import present_on_load
from ..io.crs import chosen_operations, secure_crs
from ..io.files.destinations import is_blank
from ..io.files.preflight import check_outputs
from ..io.files.staging import Staging
from ..parameters.kinds import advanced
from .form_layout import lay_out
from .job import Job
from .listing import ListedAlgorithm
from .packages import cautions_on_packages
from .starting_fields import TAKING_LOGS, start_fields_empty, suggest_measurements
from .text import render, tr
from .threads import soon_on_main_thread
from .versions import most_threads

if TYPE_CHECKING:
    from qgis.PyQt.QtWidgets import QWidget

    from ..display.presentation import LayerPresentation

Definition = Union[QgsProcessingParameterDefinition, QgsProcessingOutputDefinition]
"""A parameter or an output, as an algorithm declares it."""

RARELY_CHANGED = (
    "TREND TRANSFORM FAMILY OUTLINE HULL EXTENT "
    "STDERR MEDIAN LOWER UPPER EXCEEDANCE TREND_SURFACE IMPORTANCE"
)
"""The parameters that the form of a mapping algorithm shows only among the advanced ones."""
_PARAMETER_TYPES_WITH_CRS = ("source", "raster", "multilayer", "crs", "extent")


class Algorithm(ListedAlgorithm):
    """The base class of Pepita's algorithms.

    A subclass sets `key`, `section`, `title` and `paragraphs`, and defines `declare` and `execute`.
    """

    paragraphs: ClassVar[tuple[str, ...]]
    """The help that is shown beside its form."""
    report: ClassVar[str] = phrase("Report")
    """What its report is called, in the form, the results viewer and a temporary file's name."""
    advanced_names: ClassVar[str] = ""
    """The names, parted by spaces, of the shared parameters that it shows as advanced ones."""
    included_steps: ClassVar[tuple[str, ...]] = ()
    """The ids of other algorithms whose work it does too, so that it never advises them."""
    _written: Mapping[str, LayerPresentation | None] = {}
    """The last run's outputs by their paths, each with how it is drawn, if that is known."""

    def declare(self) -> Iterable[Definition]:
        """Gives the parameters and outputs, and the form keeps the order of the plain ones."""
        raise NotImplementedError

    def execute(self, job: Job) -> None:
        """Does the work: reads the job's parameters, calls the core and writes the outputs."""
        raise NotImplementedError

    def needed_outputs(self, parameters: Mapping[str, Any]) -> list[str]:
        """The optional outputs that these parameters call for. A skipped one becomes temporary."""
        return []

    def shortHelpString(self) -> str:
        return "\n".join(tr(paragraph) for paragraph in self.paragraphs)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        definitions = list(self.declare())
        parameters = {
            definition.name(): definition
            for definition in definitions
            if not isinstance(definition, QgsProcessingOutputDefinition)
        }
        for name in self.advanced_names.split():
            if name in parameters:
                advanced(parameters[name])
        if "REPORT" in parameters:
            parameters["REPORT"].setDescription(tr(self.report))
        prefill_form(parameters, takes_log=self.key in TAKING_LOGS)
        start_fields_empty(parameters.values())
        for parameter in lay_out(parameters):
            self.addParameter(parameter)
        for definition in definitions:
            if isinstance(definition, QgsProcessingOutputDefinition):
                self.addOutput(definition)

    def createCustomParametersWidget(self, parent: QWidget | None = None) -> None:
        """QGIS calls this just before it makes its own form, which returning None leaves to it."""
        suggest_measurements(self)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        values = self._with_default_destinations(parameters)
        for definition in self.parameterDefinitions():
            is_single_field = definition.type() == "field" and not definition.allowMultiple()
            field_name = parameters.get(definition.name())
            if is_single_field and isinstance(field_name, str):
                # QGIS takes a field with a semicolon in its name for two.
                values[definition.name()] = field_name.replace(";", ",")
        return super().checkParameterValues(values, context)

    def _with_default_destinations(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """A copy of the parameters in which each output that was left empty has its default.

        QGIS 3.22 ignores the default of an output that a script leaves out.
        """
        values = {name: None if is_blank(value) else value for name, value in parameters.items()}
        for output in self.destinationParameterDefinitions():
            if output.defaultValue() and not values.get(output.name()):
                values[output.name()] = output.defaultValue()
        for name in self.needed_outputs(values):
            values[name] = values.get(name) or QgsProcessing.TEMPORARY_OUTPUT
        return values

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

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """Reloads the project's layers whose files the run replaced.

        A model may call this off the main thread. Returning nothing keeps the run's results.
        """
        written = self._written
        self._written = {}
        project = context.project() or QgsProject.instance()
        soon_on_main_thread(partial(reload_layers, project, written))
        return {}

    def _attempt(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any] | str:
        """Runs the algorithm. It gives the results, or the text that says why there are none."""
        limit_threads(most_threads(context))
        job = Job(self, self._with_default_destinations(parameters), context, feedback, Staging())
        try:
            inputs = (value for _, value in job.values_of_types(*_PARAMETER_TYPES_WITH_CRS))
            secure_crs(inputs, context)
            with job.staging, chosen_operations(context.transformContext()):
                check_outputs(job)
                job.tell(*cautions_on_packages(self.key))
                with cancellable_by(job.bar.is_cancelled):
                    self.execute(job)
                # The last chance to cancel: leaving `staging` moves the files in.
                advance(job.progress(), 0.99)
        except Cancelled:
            _load_nothing(job)
            return {}
        except Exception as error:
            _load_nothing(job)
            return _explanation(error, job)
        self._written = self._written_outputs(job)
        # A model opens each step's layers, on this same thread.
        secure_crs(job.presentations, context)
        present_on_load(job)
        feedback.setProgress(100)
        blank_outputs = self._blank_outputs(parameters)
        return {name: value for name, value in job.results.items() if name not in blank_outputs}

    def _written_outputs(self, job: Job) -> dict[str, LayerPresentation | None]:
        """The path of everything that the job wrote, with its `LayerPresentation` if it has one."""
        written: dict[str, LayerPresentation | None] = {}
        for output in self.destinationParameterDefinitions():
            if path := job.results.get(output.name()):
                written[path] = None
        written.update(job.presentations)
        return written

    def _blank_outputs(self, parameters: dict[str, Any]) -> set[str]:
        """The names of the outputs that a row of the batch dialog left blank.

        Some are made all the same, but they are not among that row's results.
        """
        is_batch = any(
            isinstance(value, QgsProcessingOutputLayerDefinition) for value in parameters.values()
        )
        names = set()
        for output in self.destinationParameterDefinitions():
            value = parameters.get(output.name())
            if is_blank(value) or (is_batch and value == ""):
                names.add(output.name())
        return names


def _explanation(error: Exception, job: Job) -> str:
    """What the user is told of an error. An unexpected one's traceback goes to QGIS's log."""
    if isinstance(error, PepitaError):
        return render(job.followable(error))
    if isinstance(error, QgsProcessingException):
        return str(error)
    if isinstance(error, MemoryError):
        out_of_memory = Message("The computer ran out of memory.").advising(
            Remedy("Use larger cells.", needs="CELL_SIZE"),
            Remedy("Fewer neighbours need less.", needs="NEIGHBOURS"),
        )
        return render(job.followable(out_of_memory))
    QgsMessageLog.logMessage(traceback.format_exc(), "Pepita")
    if failure := _failure_of_gdal_arrays(error):
        return render(failure)
    last_frame = traceback.extract_tb(error.__traceback__)[-1]
    return tr(
        "Pepita met an error that it did not expect ({reason}). Please report it, with the "
        "details in the Pepita tab of the Log Messages panel.",
        reason=f"{type(error).__name__}: {error}; {last_frame.name}:{last_frame.lineno}",
    )


def _failure_of_gdal_arrays(error: Exception) -> PepitaError | None:
    """Why GDAL cannot exchange arrays with numpy, if that is what went wrong.

    GDAL imports that part of itself only when a raster's cells are first read or written.
    """
    modules = [
        frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__)
    ]
    if any(module.startswith("osgeo.") for module in modules):
        try:
            require("osgeo.gdal_array")
        except PepitaError as failure:
            return failure
    return None


def _load_nothing(job: Job) -> None:
    """Keeps QGIS from loading files that were never written, or an earlier run's."""
    pending = job.context.layersToLoadOnCompletion()
    job_paths = {*job.results.values(), *job.presentations}
    job.context.setLayersToLoadOnCompletion(
        {path: details for path, details in pending.items() if path not in job_paths}
    )
