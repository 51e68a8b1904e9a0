"""The examples for the model builder, listed in the toolbox in the user's language."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from qgis.core import QgsProcessingModelAlgorithm

from ..core.messages import phrase
from .framework.listing import SECTIONS, plugin_icon
from .framework.manual import manual_url
from .framework.packages import importing
from .framework.tags import tags_of
from .framework.text import RESOURCES, tr

if TYPE_CHECKING:
    from qgis.core import QgsProcessingContext, QgsProcessingFeedback
    from qgis.PyQt.QtGui import QIcon
    from qgis.PyQt.QtWidgets import QWidget


class ExampleTexts(NamedTuple):
    """What the toolbox shows of an example, in English."""

    title: str
    help: str


# Each key is the name of a .model3 file in `resources`.
EXAMPLES = {
    "fit_validate_krige": ExampleTexts(
        phrase("Fit, validate and krige"),
        phrase("Fits one model, checks it by cross-validation, and makes its map."),
    ),
    "log_to_prescription": ExampleTexts(
        phrase("From a yield log to a prescription"),
        phrase(
            "Cleans a harvester's log, maps it, and cuts the map into classes with a rate for "
            "each, over the field's boundary and wide enough for the implement. Without "
            "breaks, the classes have equal areas."
        ),
    ),
}
# Texts in those files that no algorithm has. Listing them puts them in the catalogue.
TEXTS = (phrase("Residuals"), phrase("Validation report"), phrase("Prescription"))
# The page of the manual that each example's Help button opens.
_GUIDES = {"fit_validate_krige": "tutorial", "log_to_prescription": "guide-yield"}


def _load(model: QgsProcessingModelAlgorithm, key: str) -> None:
    """Fills `model` from the example's file, and translates its title, steps and inputs."""
    with importing():
        from .framework.starting_fields import start_fields_empty
    model.fromFile(str(RESOURCES / f"{key}.model3"))
    model.setName(tr(EXAMPLES[key].title))
    model.setSourceFilePath("")
    for child_id in model.childAlgorithms():
        child = model.childAlgorithm(child_id)
        child.setDescription(tr(child.description()))
    for parameter in model.parameterDefinitions():
        parameter.setDescription(tr(parameter.description()))
    start_fields_empty(model.parameterDefinitions())


def example_model(key: str) -> QgsProcessingModelAlgorithm:
    """The example as an ordinary model, which the user may edit and save as their own."""
    model = QgsProcessingModelAlgorithm()
    _load(model, key)
    for child_id in model.childAlgorithms():
        child = model.childAlgorithm(child_id)
        outputs = {tr(name): output for name, output in child.modelOutputs().items()}
        for name, output in outputs.items():
            output.setName(name)
            output.setDescription(name)
        child.setModelOutputs(outputs)
    model.updateDestinationParameters()
    return model


class Example(QgsProcessingModelAlgorithm):
    """An example as the toolbox lists it.

    An ordinary model's id is its title. This one's id is the same in every language.
    """

    def __init__(self, key: str) -> None:
        super().__init__()
        self._key = key
        _load(self, key)

    def name(self) -> str:
        return self._key

    def displayName(self) -> str:
        return tr(EXAMPLES[self._key].title)

    def groupId(self) -> str:
        return "examples"

    def group(self) -> str:
        return tr(SECTIONS["examples"])

    def shortHelpString(self) -> str:
        how_to_edit = tr(
            "To see or change its steps, use Plugins > Pepita > Examples for the model builder."
        )
        return f"{tr(EXAMPLES[self._key].help)}\n{how_to_edit}"

    def helpUrl(self) -> str:
        return manual_url(_GUIDES[self._key])

    def tags(self) -> list[str]:
        return tags_of(self._key)

    def createCustomParametersWidget(self, parent: QWidget | None = None) -> None:
        """QGIS calls this just before it makes its own form, which returning None leaves to it."""
        from .framework.starting_fields import suggest_measurements

        suggest_measurements(self)

    def icon(self) -> QIcon:
        return plugin_icon()

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """Translates the loaded layers' names. The outputs' names stay English, for scripts."""
        children = self.childAlgorithms().values()
        output_names = {name for child in children for name in child.modelOutputs()}
        for path in context.layersToLoadOnCompletion():
            details = context.layerToLoadOnCompletionDetails(path)
            if details.name in output_names:
                details.name = tr(details.name)
        return {}

    def createInstance(self) -> Example:
        return Example(self._key)
