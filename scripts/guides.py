"""Reads the steps of the manual's guides, so that tests and screenshots follow them as written.

A step is a table of settings, under a paragraph that names its algorithm in bold. Labels and
options are the words on the screen, in the guide's language. The pictures up to the next step
belong to it.
"""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsApplication, QgsProcessingOutputLayerDefinition, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage

# The farm's guide is not among them: it has a project, and a tour, of its own.
GUIDES = (
    "guide-spreadsheet",
    "guide-variogram",
    "guide-survey",
    "guide-yield",
    "guide-sampling",
    "guide-depth-time",
    "guide-barriers",
    "guide-forest",
    "guide-site",
    "guide-covariates",
)
# Pictures with lines from QGIS's Contour tool: the step's output, the interval and the offset.
CONTOURS = {"site-water": ("PREDICTION", 0.5, 0), "site-plume": ("MEDIAN", 100000, 5)}
_HEADERS = ("| Setting | Value |", "| Parâmetro | Valor |")
_LAYERS = ("source", "vector", "raster")


class Step(NamedTuple):
    algorithm: Any
    settings: dict[str, str]
    pictures: list[str]

    def typed(self, folder: Path) -> dict[str, Any]:
        """The settings alone, by their parameters' names."""
        definitions = {d.description(): d for d in reversed(self.algorithm.parameterDefinitions())}
        # A guide may leave out the unit that ends a label.
        for label, definition in list(definitions.items()):
            definitions.setdefault(label.partition(" (")[0], definition)
        return {
            definitions[label].name(): _value(definitions[label], text, folder)
            for label, text in self.settings.items()
        }

    def parameters(self, folder: Path) -> dict[str, Any]:
        """What the toolbox would run: the settings, and its own defaults for the rest."""
        usual = {d.name(): _usual(d) for d in self.algorithm.parameterDefinitions()}
        return {name: own for name, own in usual.items() if own is not None} | self.typed(folder)


def steps_of(page: Path) -> Iterator[Step]:
    provider = QgsApplication.processingRegistry().providerById("pepita")
    titles = {algorithm.displayName(): algorithm for algorithm in provider.algorithms()}
    blocks = page.read_text("utf-8").split("\n\n")
    for at, block in enumerate(blocks):
        if block.startswith(_HEADERS):
            bold = re.findall(r"\*\*(.+?)\*\*", " ".join(blocks[at - 1].split()))
            rows = (line.strip("| ").split(" | ") for line in block.splitlines()[2:])
            after = " ".join(takewhile(lambda b: not b.startswith(_HEADERS), blocks[at + 1 :]))
            yield Step(
                next(titles[text] for text in bold if text in titles),
                {label: text.replace("`", "") for label, text in rows},
                re.findall(r"images/([\w-]+)\.png", after),
            )


def formula_of(page: Path) -> str:
    """The formula that a guide types into QGIS's raster calculator."""
    [formula] = re.findall(r"```text\n(.+)\n```", page.read_text("utf-8"))
    return formula


def name_for_season(names: list[str], season: str) -> None:
    """Renames the project's layers, as the farm's guide does before the next season."""
    for name in names:
        QgsProject.instance().mapLayer(_layer(name)).setName(f"{name}_{season}")


def _loaded(definition: Any, path: str) -> Any:
    if definition.type() in ("fileDestination", "folderDestination"):
        return path
    return QgsProcessingOutputLayerDefinition(path, QgsProject.instance())


def _usual(definition: Any) -> Any:
    if not definition.isDestination():
        return definition.defaultValueForGui()
    return _loaded(definition, "TEMPORARY_OUTPUT") if definition.createByDefault() else None


def _layer(name: str) -> str:
    [layer] = QgsProject.instance().mapLayersByName(name)
    return layer.id()


def _value(definition: Any, text: str, folder: Path) -> Any:
    kind = definition.type()
    if definition.isDestination():
        return _loaded(definition, str(folder / text))
    if kind in _LAYERS:
        return str(folder / text) if text.endswith(".geojson") else _layer(text)
    if kind == "multilayer":
        return [_layer(name) for name in text.split(", ")]
    if kind == "field" and definition.allowMultiple():
        return text.split(", ")
    if kind == "enum":
        return definition.options().index(text)
    if kind == "number":
        number = float(text.replace(",", "."))
        return int(number) if number.is_integer() else number
    return str(folder / text) if kind == "file" else text


def report_figure(report: Path, position: int, target: Path) -> None:
    encoded = re.findall(r'<img [^>]*base64,([^"]+)', report.read_text("utf-8"))[position]
    image = QImage.fromData(base64.b64decode(encoded))
    image.scaledToWidth(760, Qt.TransformationMode.SmoothTransformation).save(str(target))
