"""The examples for the model builder, listed in the toolbox in the user's language."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingModelAlgorithm

from ..core.messages import phrase
from .framework.base import SECTIONS, plugin_icon
from .framework.manual import manual_url
from .framework.text import RESOURCES, tr

# Each file in `resources`, with its title and its help.
EXAMPLES = {
    "fit_validate_krige": (
        phrase("Fit, validate and krige"),
        phrase("Fits one model, checks it by cross-validation, and makes its map."),
    ),
    "log_to_prescription": (
        phrase("From a yield log to a prescription"),
        phrase(
            "Cleans a harvester's log, maps it, and cuts the map into classes with a rate for "
            "each, over the field's boundary and wide enough for the implement. Without "
            "breaks, the classes have equal areas."
        ),
    ),
}
# Texts of the files that no algorithm has. The others are in the catalogue already.
TEXTS = (phrase("Residuals"), phrase("Validation report"), phrase("Prescription"))
_GUIDES = {"fit_validate_krige": "tutorial", "log_to_prescription": "guide-yield"}


def _load(model: QgsProcessingModelAlgorithm, key: str) -> None:
    model.fromFile(str(RESOURCES / f"{key}.model3"))
    model.setName(tr(EXAMPLES[key][0]))
    model.setSourceFilePath("")
    for child in map(model.childAlgorithm, model.childAlgorithms()):
        child.setDescription(tr(child.description()))
    for parameter in model.parameterDefinitions():
        parameter.setDescription(tr(parameter.description()))


def example_model(key: str) -> QgsProcessingModelAlgorithm:
    """An ordinary model, which the user may edit and save as their own."""
    model = QgsProcessingModelAlgorithm()
    _load(model, key)
    for child in map(model.childAlgorithm, model.childAlgorithms()):
        outputs = {tr(name): output for name, output in child.modelOutputs().items()}
        for name, output in outputs.items():
            output.setName(name)
            output.setDescription(name)
        child.setModelOutputs(outputs)
    model.updateDestinationParameters()
    return model


class Example(QgsProcessingModelAlgorithm):
    """Its id is the same in every language, where a model's own is its title."""

    def __init__(self, key: str) -> None:
        super().__init__()
        self._key = key
        _load(self, key)

    def name(self) -> str:
        return self._key

    def displayName(self) -> str:
        return tr(EXAMPLES[self._key][0])

    def groupId(self) -> str:
        return "examples"

    def group(self) -> str:
        return tr(SECTIONS["examples"])

    def shortHelpString(self) -> str:
        how = tr(
            "To see or change its steps, use Plugins > Pepita > Examples for the model builder."
        )
        return f"{tr(EXAMPLES[self._key][1])}\n{how}"

    def helpUrl(self) -> str:
        return manual_url(_GUIDES[self._key])

    def icon(self) -> Any:
        return plugin_icon()

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """Its outputs' names stay English, for scripts, so their layers are translated here."""
        own = {name for child in self.childAlgorithms().values() for name in child.modelOutputs()}
        for path in context.layersToLoadOnCompletion():
            details = context.layerToLoadOnCompletionDetails(path)
            details.name = tr(details.name) if details.name in own else details.name
        return {}

    def createInstance(self) -> Example:
        return Example(self._key)
