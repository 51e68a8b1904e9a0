"""Colours the rasters that QGIS loads when an algorithm ends."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from qgis.core import (
    QgsBasicNumericFormat,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ..framework.versions import set_band_periods
from .colour_scales import PALETTES, ColourScale

if TYPE_CHECKING:
    from qgis.core import QgsRasterLayer

# The layer's custom property that holds the signature of the style that Pepita gave it.
_APPLIED_STYLE = "pepita/style"


@dataclass(frozen=True)
class Stack:
    """Marks a raster whose bands are levels: depths or times."""

    periods: Sequence[tuple[datetime, datetime]] = ()
    """Where the levels are dates, each band's start and end, for the temporal controller."""


class Ramp:
    """Draws a raster in the colours of a scale."""

    def __init__(self, scale: ColourScale, stack: Stack | None = None) -> None:
        self.scale = scale
        self._stack = stack or Stack()

    def renew(self, layer: QgsRasterLayer) -> None:
        """Recolours a layer whose file was replaced, unless the user has styled it."""
        if layer.customProperty(_APPLIED_STYLE) == _style_signature(layer):
            self.apply(layer)
        set_band_periods(layer, self._stack.periods)

    def apply(self, layer: QgsRasterLayer) -> None:
        """Draws the layer's first band in these colours."""
        scale = self.scale
        low = scale.low
        high = scale.high
        gradient = self._gradient()
        function = QgsColorRampShader(low, high, gradient)
        positions = scale.positions(scale.legend).tolist()
        entries = [
            QgsColorRampShader.ColorRampItem(value, gradient.color(position), label)
            for value, position, label in zip(scale.legend, positions, scale.labels)
        ]
        function.setColorRampItemList(entries)
        # A continuous legend has only its ends, and by default with six decimals.
        number_format = QgsBasicNumericFormat()
        number_format.setNumberDecimalPlaces(max(0, 2 - math.floor(math.log10(high - low))))
        legend = QgsColorRampLegendNodeSettings()
        legend.setNumericFormat(number_format)
        legend.setUseContinuousLegend(False)
        function.setLegendSettings(legend)
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(function)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)
        set_band_periods(layer, self._stack.periods)
        layer.setCustomProperty(_APPLIED_STYLE, _style_signature(layer))
        layer.triggerRepaint()

    def _gradient(self) -> QgsGradientColorRamp:
        """The palette, with each colour where it stands on the scale's colour bar."""
        colours = [QColor(name) for name in PALETTES[self.scale.palette]]
        positions = self.scale.positions(self.scale.stops).tolist()
        inner_stops = [
            QgsGradientStop(position, colour)
            for position, colour in zip(positions[1:-1], colours[1:-1])
        ]
        is_discrete = False
        return QgsGradientColorRamp(colours[0], colours[-1], is_discrete, inner_stops)


def applied_palette(layer: QgsRasterLayer) -> str:
    """The key in `PALETTES` of the layer's colours, or '' unless they are still Pepita's."""
    signature = _style_signature(layer)
    if not signature or layer.customProperty(_APPLIED_STYLE) != signature:
        return ""
    # The legend's highest value always has the palette's last colour.
    matches = [name for name, colours in PALETTES.items() if signature.endswith(colours[-1])]
    return matches[0] if matches else "value"


def _style_signature(layer: QgsRasterLayer) -> str:
    """The layer's values and colours as a text, which changes if the user restyles it."""
    renderer = layer.renderer()
    if not isinstance(renderer, QgsSingleBandPseudoColorRenderer) or renderer.shader() is None:
        return ""
    entries = renderer.shader().rasterShaderFunction().colorRampItemList()
    return " ".join(f"{entry.value:.6g}{entry.color.name()}" for entry in entries)
