"""The Processing provider, which puts Pepita's algorithms and examples in the toolbox."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, NamedTuple

from qgis.core import QgsApplication, QgsProcessingProvider

from ..core.messages import PepitaError
from .examples import EXAMPLES, Example
from .framework.listing import plugin_icon
from .framework.packages import importing
from .framework.text import RESOURCES, render
from .framework.unavailable import Unavailable

if TYPE_CHECKING:
    from qgis.core import QgsProcessingAlgorithm
    from qgis.PyQt.QtGui import QIcon


class Entry(NamedTuple):
    """Where an algorithm is, and what to call it if it cannot be imported."""

    folder: str
    class_name: str
    title: str

    @property
    def section(self) -> str:
        return "variogram" if self.folder == "variography" else self.folder


# Each algorithm's id is also its module's name.
ALGORITHMS = {
    "importtable": Entry("data", "ImportTable", "Import a table"),
    "stackcolumns": Entry("data", "StackColumns", "Columns to rows"),
    "explore": Entry("data", "Explore", "Explore samples"),
    "variogram": Entry("variography", "EstimateVariogram", "Variogram"),
    "variogrammap": Entry("variography", "MapVariogram", "Variogram map"),
    "fit": Entry("variography", "FitModel", "Fit a model"),
    "compare": Entry("variography", "Compare", "Compare models"),
    "dependence": Entry("evidence", "Dependence", "Spatial dependence"),
    "validate": Entry("evidence", "Validate", "Validate"),
    "krige": Entry("maps", "Krige", "Krige"),
    "krigefeatures": Entry("maps", "KrigeFeatures", "Krige at points or polygons"),
    "indicator": Entry("maps", "Indicator", "Indicator kriging"),
    "cokrige": Entry("maps", "Cokrige", "Cokrige"),
    "krigedepths": Entry("maps", "KrigeDepths", "Krige in depth"),
    "krigetimes": Entry("maps", "KrigeTimes", "Krige in time"),
    "simulate": Entry("maps", "Simulate", "Simulate"),
    "krigerates": Entry("maps", "KrigeRates", "Krige rates"),
    "survey": Entry("maps", "Survey", "Whole survey"),
    "totals": Entry("decisions", "Totals", "Totals and areas"),
    "plansamples": Entry("decisions", "PlanSamples", "Plan the sampling"),
    "clean": Entry("decisions", "Clean", "Clean a yield log"),
    "classify": Entry("decisions", "Classify", "Classes and prescription"),
    "prescribe": Entry("decisions", "Prescribe", "Prescription from a formula"),
    "zones": Entry("decisions", "Zones", "Management zones"),
}


def _load_algorithm(key: str) -> QgsProcessingAlgorithm:
    """The algorithm, or a stand-in that says why it cannot be imported."""
    entry = ALGORITHMS[key]
    try:
        with importing():
            module = importlib.import_module(f".{entry.folder}.{key}", __package__)
    except PepitaError as reason:
        return Unavailable(key, entry.section, entry.title, reason)
    return getattr(module, entry.class_name)()


def _load_example(key: str, failure: PepitaError | None) -> QgsProcessingAlgorithm:
    """The example, or a stand-in if there was a `failure` among the algorithms."""
    if failure is None:
        return Example(key)
    return Unavailable(key, "examples", EXAMPLES[key].title, failure)


class Provider(QgsProcessingProvider):
    """Pepita's entry in the Processing toolbox."""

    failure: PepitaError | None = None
    """Why some algorithms are unavailable, if any are."""

    def id(self) -> str:
        return "pepita"

    def name(self) -> str:
        return "Pepita"

    def icon(self) -> QIcon:
        return plugin_icon()

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icon.svg")

    def warningMessage(self) -> str:
        return render(self.failure) if self.failure else ""

    def load(self) -> bool:
        QgsApplication.processingRegistry().providerAdded.connect(self._on_provider_added)
        return bool(super().load())

    def _on_provider_added(self, provider_id: str) -> None:
        """Loads the examples. They look their steps up in the registry, so could not earlier."""
        if provider_id == self.id():
            QgsApplication.processingRegistry().providerAdded.disconnect(self._on_provider_added)
            self.refreshAlgorithms()

    def loadAlgorithms(self) -> None:
        self.failure = None
        for key in ALGORITHMS:
            algorithm = _load_algorithm(key)
            if isinstance(algorithm, Unavailable):
                self.failure = algorithm.reason
            self.addAlgorithm(algorithm)
        is_registered = QgsApplication.processingRegistry().providerById(self.id()) is not None
        if is_registered:
            for key in EXAMPLES:
                self.addAlgorithm(_load_example(key, self.failure))
