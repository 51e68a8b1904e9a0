"""Colours the rasters that QGIS loads when an algorithm ends."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np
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
from .elevation import set_band_elevations

if TYPE_CHECKING:
    from qgis.core import QgsRasterLayer

# The layer's custom property that holds the signature of the style that Pepita gave it.
_APPLIED_STYLE = "pepita/style"
# One entry of a signature: a value, and then its colour.
_SIGNED_ENTRY = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)(#[0-9a-f]{6})")


@dataclass(frozen=True)
class Stack:
    """Marks a raster whose bands are levels: depths or times."""

    periods: Sequence[tuple[datetime, datetime]] = ()
    """Where the levels are dates, each band's start and end, for the temporal controller."""
    elevations: Sequence[tuple[float, float]] = ()
    """Where they are depths, each band's lowest and highest, for the elevation controller."""

    def hand_to_controllers(self, layer: QgsRasterLayer) -> None:
        set_band_periods(layer, self.periods)
        set_band_elevations(layer, self.elevations)


class Ramp:
    """Draws a raster in the colours of a scale."""

    def __init__(self, scale: ColourScale, stack: Stack | None = None) -> None:
        self.scale = scale
        self._stack = stack or Stack()

    def renew(self, layer: QgsRasterLayer) -> None:
        """Recolours a layer whose file was replaced, unless the user has styled it."""
        if _is_as_applied(layer):
            self.apply(layer)
        self._stack.hand_to_controllers(layer)

    def apply(self, layer: QgsRasterLayer) -> None:
        """Draws the layer's first band in these colours.

        When another band is chosen, QGIS classifies anew: it makes an entry at each stop of the
        shader's ramp, between its limits. So those are set to give this legend again.
        """
        scale = self.scale
        low = scale.legend[0]
        high = scale.legend[-1]
        palette = _gradient(
            [QColor(name) for name in PALETTES[scale.palette]], scale.positions(scale.stops)
        )
        colours = [palette.color(position) for position in scale.positions(scale.legend).tolist()]
        offsets = (np.array(scale.legend) - low) / (high - low)
        function = QgsColorRampShader(low, high, _gradient(colours, offsets))
        function.setLabelPrecision(max(_decimals_of(value) for value in scale.legend))
        entries = [
            QgsColorRampShader.ColorRampItem(value, colour, label)
            for value, colour, label in zip(scale.legend, colours, scale.labels)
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
        self._stack.hand_to_controllers(layer)
        layer.setCustomProperty(_APPLIED_STYLE, _style_signature(layer))
        layer.triggerRepaint()


def _gradient(colours: Sequence[QColor], offsets: np.ndarray) -> QgsGradientColorRamp:
    """A ramp with each colour at its offset, from 0 to 1."""
    inner_stops = [
        QgsGradientStop(offset, colour)
        for offset, colour in zip(offsets[1:-1].tolist(), colours[1:-1])
    ]
    is_discrete = False
    return QgsGradientColorRamp(colours[0], colours[-1], is_discrete, inner_stops)


def _decimals_of(value: float) -> int:
    """How many decimals it takes to write a round value in full."""
    _, _, decimals = np.format_float_positional(value).partition(".")
    return len(decimals)


def applied_palette(layer: QgsRasterLayer) -> str:
    """The key in `PALETTES` of the layer's colours, or '' unless they are still Pepita's."""
    if not _is_as_applied(layer):
        return ""
    signature = _style_signature(layer)
    # The legend's highest value always has the palette's last colour.
    matches = [name for name, colours in PALETTES.items() if signature.endswith(colours[-1])]
    return matches[0] if matches else "value"


def _is_as_applied(layer: QgsRasterLayer) -> bool:
    """Whether the layer still has the values and the colours that Pepita gave it."""
    applied = _SIGNED_ENTRY.findall(str(layer.customProperty(_APPLIED_STYLE)))
    present = _SIGNED_ENTRY.findall(_style_signature(layer))
    if not present or [colour for _, colour in applied] != [colour for _, colour in present]:
        return False
    applied_values = np.array([float(value) for value, _ in applied])
    present_values = np.array([float(value) for value, _ in present])
    # A project saves a ramp's offsets to six digits, so classifying anew moves the values a little.
    tolerance = 1e-5 * np.ptp(applied_values)
    return bool(np.allclose(present_values, applied_values, rtol=0, atol=tolerance))


def _style_signature(layer: QgsRasterLayer) -> str:
    """The layer's values and colours as a text, which changes if the user restyles it."""
    renderer = layer.renderer()
    if not isinstance(renderer, QgsSingleBandPseudoColorRenderer) or renderer.shader() is None:
        return ""
    entries = renderer.shader().rasterShaderFunction().colorRampItemList()
    return " ".join(f"{entry.value:.6g}{entry.color.name()}" for entry in entries)
