"""Names and colours the rasters that QGIS loads when an algorithm ends."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsBasicNumericFormat,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ..framework.job import Job
from ..framework.text import number

# Held here, not looked up by name: users can rename or delete the ramps of their style library.
# Each runs evenly in lightness, so it reads in grey and to colour-blind eyes.
PALETTES = {
    "value": ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"),
    "uncertainty": ("#fdf4d6", "#f9b779", "#e0685f", "#922b73", "#2b1150"),
    "probability": ("#f7fbff", "#c0d9ec", "#6aaed6", "#2171b5", "#08306b"),
}

_GIVEN = "pepita/style"
# QGIS silently skips a post-processor that Python no longer references.
_waiting: list[Styler] = []


def colour_stops(palette: str, limits: tuple[float, float], values: np.ndarray) -> np.ndarray:
    """Halfway between even steps and quantiles, so that a skewed map is not all one colour."""
    fractions = np.linspace(0, 1, len(PALETTES[palette]))
    if palette == "probability":
        return fractions
    low, high = limits
    even = low + fractions * ((high - low) or abs(low) * 1e-6 or 1)
    finite = values[np.isfinite(values)]
    if len(finite):
        even[1:-1] = (even[1:-1] + np.quantile(finite, fractions[1:-1])) / 2
    return even


class Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, palette: str, stops: list[float], paths: list[str]) -> None:
        """`paths` are all the outputs of the run, the main one first."""
        super().__init__()
        self._palette, self._paths = palette, [Path(path) for path in paths]
        self._colours, self._stops = [QColor(name) for name in PALETTES[palette]], stops

    def copy(self) -> Styler:
        return Styler(self._palette, self._stops, list(map(str, self._paths)))

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if self in _waiting:
            _waiting.remove(self)
        if isinstance(layer, QgsRasterLayer):
            self._colour(layer)
            _put_first_on_top(self._paths)

    def renew(self, layer: Any) -> None:
        """Recolours a layer whose file was replaced, unless the user has styled it."""
        if layer.customProperty(_GIVEN) == _look(layer):
            self._colour(layer)

    def _colour(self, layer: Any) -> None:
        low, high = self._stops[0], self._stops[-1]
        pairs = list(zip(self._stops, self._colours))
        inner = [
            QgsGradientStop((stop - low) / (high - low), colour) for stop, colour in pairs[1:-1]
        ]
        ramp = QgsGradientColorRamp(self._colours[0], self._colours[-1], False, inner)
        function = QgsColorRampShader(low, high, ramp)
        function.setColorRampItemList(
            [QgsColorRampShader.ColorRampItem(stop, colour, number(stop)) for stop, colour in pairs]
        )
        # The legend would otherwise show six decimals, whatever the size of the values.
        digits, legend = QgsBasicNumericFormat(), QgsColorRampLegendNodeSettings()
        digits.setNumberDecimalPlaces(max(0, 2 - math.floor(math.log10(high - low))))
        legend.setNumericFormat(digits)
        function.setLegendSettings(legend)
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(function)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)
        layer.setCustomProperty(_GIVEN, _look(layer))
        layer.triggerRepaint()


def _look(layer: Any) -> str:
    renderer = layer.renderer()
    if not isinstance(renderer, QgsSingleBandPseudoColorRenderer) or renderer.shader() is None:
        return ""
    items = renderer.shader().rasterShaderFunction().colorRampItemList()
    return " ".join(f"{item.value:.6g}{item.color.name()}" for item in items)


def _put_first_on_top(paths: list[Path]) -> None:
    """Processing loads temporary files in the order of their random names."""
    nodes = [n for n in QgsProject.instance().layerTreeRoot().findLayers() if n.layer() is not None]
    sources = [Path(node.layer().source()) for node in nodes]
    if paths[0] not in sources:
        return
    place = sources.index(paths[0])
    main, group = nodes[place], nodes[place].parent()
    for node, source in zip(nodes[:place], sources):
        if source in paths:
            group.insertChildNode(group.children().index(main) + 1, node.clone())
            node.parent().removeChildNode(node)


def style_on_load(
    job: Job, name: str, title: str, palette: str, limits: tuple[float, float], values: np.ndarray
) -> None:
    path = job.destination(name)
    outputs = (each.name() for each in job.algorithm.destinationParameterDefinitions())
    paths = [job.results[output] for output in outputs if output in job.results]
    styler = job.stylers[path] = Styler(
        palette, colour_stops(palette, limits, values).tolist(), paths
    )
    if not job.context.willLoadLayerOnCompletion(path):
        return
    details = job.context.layerToLoadOnCompletionDetails(path)
    # A name that the user or a model gave is kept.
    if details.name in ("", job.label(name)):
        details.name, details.forceName = title, True
    # QGIS takes this one over, and deletes it.
    _waiting.append(styler.copy())
    details.setPostProcessor(_waiting[-1])
