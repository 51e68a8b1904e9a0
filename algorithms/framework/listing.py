"""How the toolbox lists an algorithm. It needs only QGIS, so it loads whatever else does not."""

from __future__ import annotations

from qgis.core import QgsProcessingAlgorithm
from qgis.PyQt.QtGui import QIcon

from ...core.messages import phrase
from .manual import algorithm_url
from .tags import tags_of
from .text import RESOURCES, tr

# The groups of the toolbox: each one's id, with its title.
SECTIONS = {
    "data": phrase("1. Data"),
    "variogram": phrase("2. Variogram and model"),
    "evidence": phrase("3. Validation and tests"),
    "maps": phrase("4. Maps"),
    "decisions": phrase("5. Decisions"),
    "examples": phrase("6. Examples for the model builder"),
}


def plugin_icon() -> QIcon:
    return QIcon(str(RESOURCES / "icon.svg"))


class ListedAlgorithm(QgsProcessingAlgorithm):
    """An entry of the toolbox, with its id, title, group, tags, icon and page of the manual."""

    key: str
    """The algorithm's id, as in `pepita:<key>`."""
    section: str
    """Its group in the toolbox: a key of `SECTIONS`."""
    title: str

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(self.title)

    def groupId(self) -> str:
        return self.section

    def group(self) -> str:
        return tr(SECTIONS[self.section])

    def helpUrl(self) -> str:
        return algorithm_url(self.key)

    def tags(self) -> list[str]:
        return tags_of(self.key)

    def icon(self) -> QIcon:
        return plugin_icon()

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icon.svg")
