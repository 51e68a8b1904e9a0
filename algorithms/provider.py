"""The Processing provider."""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.messages import PepitaError, require
from .examples import EXAMPLES, Example
from .framework.base import Algorithm, plugin_icon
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
    "plansamples": ("decisions", "PlanSamples"),
    "clean": ("decisions", "Clean"),
    "classify": ("decisions", "Classify"),
    "zones": ("decisions", "Zones"),
}


def missing_requirement() -> PepitaError | None:
    """Why nothing can run, if so. Other packages are asked for by the steps that use them."""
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
        self._key, self._reason = key, reason

    def name(self) -> str:
        return self._key

    def displayName(self) -> str:
        return self._key

    def shortHelpString(self) -> str:
        return render(self._reason)

    def createInstance(self) -> Algorithm:
        return Unavailable(self._key, self._reason)

    def declare(self) -> Iterable[Any]:
        return ()

    def execute(self, job: Job) -> None:
        raise self._reason


class Provider(QgsProcessingProvider):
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
        QgsApplication.processingRegistry().providerAdded.connect(self._added)
        return bool(super().load())

    def _added(self, name: str) -> None:
        """The examples look their steps up in the registry, so they can only load now."""
        if name == self.id():
            QgsApplication.processingRegistry().providerAdded.disconnect(self._added)
            self.refreshAlgorithms()

    def loadAlgorithms(self) -> None:
        reason = missing_requirement()
        for key, (folder, name) in ALGORITHMS.items():
            if reason:
                self.addAlgorithm(Unavailable(key, reason))
            else:
                module = importlib.import_module(f".{folder}.{key}", __package__)
                self.addAlgorithm(getattr(module, name)())
        registered = QgsApplication.processingRegistry().providerById(self.id()) is not None
        for key in EXAMPLES if registered and not reason else ():
            self.addAlgorithm(Example(key))
