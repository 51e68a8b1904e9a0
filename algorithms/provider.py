"""The Processing provider, which puts Pepita's algorithms and examples in the toolbox."""

from __future__ import annotations

import importlib
from collections.abc import Iterable

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.messages import PepitaError, require
from .examples import EXAMPLES, Example
from .framework.base import Algorithm, Definition, plugin_icon
from .framework.job import Job
from .framework.text import RESOURCES, render

# Each algorithm's id, which is also its module, with its folder and its class.
ALGORITHMS = {
    "importtable": ("data", "ImportTable"),
    "stackcolumns": ("data", "StackColumns"),
    "explore": ("data", "Explore"),
    "variogram": ("variography", "EstimateVariogram"),
    "variogrammap": ("variography", "MapVariogram"),
    "fit": ("variography", "FitModel"),
    "compare": ("variography", "Compare"),
    "dependence": ("evidence", "Dependence"),
    "validate": ("evidence", "Validate"),
    "krige": ("maps", "Krige"),
    "krigefeatures": ("maps", "KrigeFeatures"),
    "indicator": ("maps", "Indicator"),
    "cokrige": ("maps", "Cokrige"),
    "krigedepths": ("maps", "KrigeDepths"),
    "krigetimes": ("maps", "KrigeTimes"),
    "simulate": ("maps", "Simulate"),
    "krigerates": ("maps", "KrigeRates"),
    "survey": ("maps", "Survey"),
    "totals": ("decisions", "Totals"),
    "plansamples": ("decisions", "PlanSamples"),
    "clean": ("decisions", "Clean"),
    "classify": ("decisions", "Classify"),
    "prescribe": ("decisions", "Prescribe"),
    "zones": ("decisions", "Zones"),
}


def missing_requirement() -> PepitaError | None:
    """The error that says why no algorithm can run, or None if numpy and scipy are there.

    Other packages are asked for by the steps that use them.
    """
    try:
        require("numpy")
        require("scipy.linalg")
    except PepitaError as error:
        return error
    return None


class Unavailable(Algorithm):
    """Stands in for an algorithm that cannot be imported, so that running it says why."""

    section = "maps"

    def __init__(self, key: str, reason: PepitaError) -> None:
        super().__init__()
        self._key = key
        self._reason = reason

    def name(self) -> str:
        return self._key

    def displayName(self) -> str:
        return self._key

    def shortHelpString(self) -> str:
        return render(self._reason)

    def createInstance(self) -> Algorithm:
        return Unavailable(self._key, self._reason)

    def declare(self) -> Iterable[Definition]:
        return ()

    def execute(self, job: Job) -> None:
        raise self._reason


class Provider(QgsProcessingProvider):
    """Pepita's entry in the Processing toolbox."""

    def id(self) -> str:
        return "pepita"

    def name(self) -> str:
        return "Pepita"

    def icon(self) -> QIcon:
        return plugin_icon()

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icon.svg")

    def warningMessage(self) -> str:
        reason = missing_requirement()
        return render(reason) if reason else ""

    def load(self) -> bool:
        QgsApplication.processingRegistry().providerAdded.connect(self._on_provider_added)
        return bool(super().load())

    def _on_provider_added(self, provider_id: str) -> None:
        """Loads the examples. They look their steps up in the registry, so could not earlier."""
        if provider_id == self.id():
            QgsApplication.processingRegistry().providerAdded.disconnect(self._on_provider_added)
            self.refreshAlgorithms()

    def loadAlgorithms(self) -> None:
        reason = missing_requirement()
        if reason:
            for key in ALGORITHMS:
                self.addAlgorithm(Unavailable(key, reason))
            return
        for key, (folder, class_name) in ALGORITHMS.items():
            module = importlib.import_module(f".{folder}.{key}", __package__)
            algorithm_class = getattr(module, class_name)
            self.addAlgorithm(algorithm_class())
        is_registered = QgsApplication.processingRegistry().providerById(self.id()) is not None
        if is_registered:
            for key in EXAMPLES:
                self.addAlgorithm(Example(key))
