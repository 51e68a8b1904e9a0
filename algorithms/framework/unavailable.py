"""The toolbox's entry for an algorithm that cannot be imported."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingException

from ...core.messages import PepitaError
from .listing import ListedAlgorithm
from .text import render

if TYPE_CHECKING:
    from qgis.core import QgsProcessingContext, QgsProcessingFeedback


class Unavailable(ListedAlgorithm):
    """Stands in for an algorithm, so that people still find it, and learn why it cannot run."""

    def __init__(self, key: str, section: str, title: str, reason: PepitaError) -> None:
        super().__init__()
        self.key = key
        self.section = section
        self.title = title
        self.reason = reason

    def shortHelpString(self) -> str:
        return render(self.reason)

    def createInstance(self) -> Unavailable:
        return Unavailable(self.key, self.section, self.title, self.reason)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        """It has no parameters."""

    def canExecute(self) -> tuple[bool, str]:
        """The toolbox and qgis_process then give the reason, and open no empty form."""
        return False, render(self.reason)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        raise QgsProcessingException(render(self.reason))
