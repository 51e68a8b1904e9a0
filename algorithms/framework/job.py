"""One run of an algorithm: its parameter values, its log, its progress and its results."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from ...core.messages import AnyMessage, Caution, Detail, Message, PepitaError
from ...core.progress import Progress, stage
from ..io.files.file_names import safe_stem
from ..io.files.staging import Staging
from .progress_bar import ProgressBar
from .text import render
from .versions import is_null

if TYPE_CHECKING:
    from ...core.samples.samples import Samples

Option = TypeVar("Option")


class Job:
    """One run of an algorithm. Its methods take parameters by their names, such as "FIELD"."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        staging: Staging,
    ) -> None:
        self.algorithm = algorithm
        self.parameters = parameters
        self.context = context
        self.feedback = feedback
        self.bar = ProgressBar(feedback)
        self.staging = staging
        self.results: dict[str, Any] = {}
        """The value of each output, by its name."""
        self.notes: list[Message] = []
        """The messages told so far, which the report lists."""
        self.form = algorithm
        """The algorithm whose form the user filled in. If it is another, this run is a part of a
        larger one. It then logs nothing, and that run sums it up."""
        # The next two are typed `Any` because their classes' modules import this one.
        self.presentations: dict[str, Any] = {}
        """The `LayerPresentation` of each layer that was written, by its path."""
        self.covariates: Any = None
        """The run's `Covariates`. They are kept, since their classes are the first samples'."""
        self.confined: Samples | None = None
        """The samples, if they lie among barriers. Every report then draws those barriers."""
        self.has_censored = False
        """Whether the samples have censored results. Every report then cites their method."""
        self._destinations: dict[str, str] = {}
        self._told: set[str] = set()
        """The texts of the messages and of the remedies so far, so that none is said twice."""

    def part(self, algorithm: QgsProcessingAlgorithm, **changes: Any) -> Job:
        """A run of another algorithm inside this one, with these parameters changed."""
        parameters = {**self.parameters, **changes}
        inner_job = Job(algorithm, parameters, self.context, self.feedback, self.staging)
        inner_job.form = self.form
        inner_job.bar = self.bar
        return inner_job

    def read(self, kind: str, name: str, *arguments: Any) -> Any:
        """A parameter's value, as QGIS's `parameterAs<kind>` gives it."""
        parameter_as = getattr(self.algorithm, f"parameterAs{kind}")
        return parameter_as(self.parameters, name, self.context, *arguments)

    def values_of_types(self, *types: str) -> Iterator[tuple[str, Any]]:
        """The type and the value of each parameter of these types that is not empty.

        A parameter that holds a list gives its values one by one.
        """
        for definition in self.algorithm.parameterDefinitions():
            if definition.type() not in types:
                continue
            entered = self.unwrapped(self.parameters.get(definition.name()))
            entries = entered if isinstance(entered, list) else [entered]
            for entry in entries:
                value = self.unwrapped(entry)
                if not is_null(value) and value != "":
                    yield definition.type(), value

    def unwrapped(self, value: Any) -> Any:
        """A parameter's value without QGIS's wrappers for sources, outputs and expressions."""
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        elif isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            return value.value(self.context.expressionContext())[0]
        return value

    def given(self, name: str) -> bool:
        """Whether the algorithm has this parameter, and it has a value or a default."""
        definition = self.algorithm.parameterDefinition(name)
        if definition is None:
            return False
        values = (self.parameters.get(name), definition.defaultValue())
        return any(not is_null(value) and value not in ("", []) for value in values)

    def label(self, name: str) -> str:
        """What the form calls this parameter."""
        return str(self.algorithm.parameterDefinition(name).description())

    def number(self, name: str) -> float | None:
        """The parameter as a finite number, or None if it was left empty."""
        if not self.given(name):
            return None
        value = float(self.read("Double", name))
        if not math.isfinite(value):
            raise PepitaError("'{name}' must be a finite number.", name=self.label(name))
        return value

    def integer(self, name: str) -> int | None:
        return int(self.read("Int", name)) if self.given(name) else None

    def text(self, name: str) -> str:
        return str(self.read("String", name)) if self.given(name) else ""

    def fields(self, name: str) -> list[str]:
        """The field names in a parameter that takes several, without repeats."""
        field_names = self.parameters.get(name)
        # A list is taken as it is, because QGIS would take a name with a semicolon for two.
        if not isinstance(field_names, list):
            kind = "Strings" if hasattr(self.algorithm, "parameterAsStrings") else "Fields"
            field_names = self.read(kind, name)
        return list(dict.fromkeys(field_names))

    def choice(self, name: str, options: Iterable[Option]) -> Option:
        """The option at an enum's position: the first, if the algorithm lacks the parameter."""
        position = self.read("Enum", name) if self.given(name) else 0
        return list(options)[position]

    def choices(self, name: str, options: Sequence[Option]) -> list[Option]:
        """The options that are ticked in an enum that allows several."""
        return [options[position] for position in self.read("Enums", name)]

    def destination(self, name: str) -> str:
        """Where a file output goes, or '' if it is skipped. It becomes one of the results."""
        # Evaluating a temporary output twice would give two paths.
        if name not in self._destinations:
            path = self._evaluate_destination(name)
            self._destinations[name] = path
            if path:
                self.results[name] = path
        return self._destinations[name]

    def _evaluate_destination(self, name: str) -> str:
        definition = self.algorithm.parameterDefinition(name)
        is_layer = definition.type() not in ("fileDestination", "folderDestination")
        kind = "OutputLayer" if is_layer else "FileOutput"
        path = self.read(kind, name) if self.given(name) else ""
        if name == "REPORT" and self.unwrapped(self.parameters.get(name)) == "TEMPORARY_OUTPUT":
            # QGIS would call every temporary report REPORT.html.
            title = " ".join(words for words in (self.label(name), self.text("FIELD")) if words)
            return path.removesuffix("REPORT.html") + f"{safe_stem(title)}.html"
        return path

    def write_text(self, name: str, text: str) -> None:
        """Writes the text to a file output, unless that output is skipped."""
        if self.destination(name):
            self.staging.write_text(self.destination(name), text)

    def tell(self, *messages: Message) -> None:
        """Keeps messages for the report, each once, and logs all but the details."""
        for message in messages:
            if any(remedy.cures and remedy.step in self._steps for remedy in message.remedies):
                continue
            message = self.followable(message)
            if str(message) in self._told:
                continue
            self._told.add(str(message))
            message = message.without_remedies(self._told)
            self._told.update(str(remedy) for remedy in message.remedies)
            self.notes.append(message)
            if self.form is not self.algorithm:
                continue
            if isinstance(message, Caution):
                self.feedback.pushWarning(render(message))
            elif not isinstance(message, Detail):
                self.feedback.pushInfo(render(message))

    def followable(self, message: AnyMessage) -> AnyMessage:
        """The message without the remedies that the user's form cannot follow."""
        settings = [definition.name() for definition in self.form.parameterDefinitions()]
        return message.for_form(settings, self._steps)

    @property
    def _steps(self) -> list[str]:
        """The ids of the algorithms whose work the user's run does."""
        return [self.form.name(), *getattr(self.form, "included_steps", ())]

    def progress(self, start: float = 0.0, end: float = 1.0) -> Progress:
        """A callback for the core that fills `start` to `end` of the bar and obeys Cancel."""
        return stage(self.bar.advance, start, end)
