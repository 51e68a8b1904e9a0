"""Colours the rasters that QGIS loads when an algorithm ends."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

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

from ..framework.text import number
from ..framework.versions import play_by_band

# Held here, not looked up by name: users can rename or delete the ramps of their style library.
# Each runs evenly in lightness, so it reads in grey and to colour-blind eyes.
PALETTES = {
    "value": ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"),
    "uncertainty": ("#fdf4d6", "#f9b779", "#e0685f", "#922b73", "#2b1150"),
    "probability": ("#f7fbff", "#c0d9ec", "#6aaed6", "#2171b5", "#08306b"),
}

_GIVEN = "pepita/style"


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


def round_marks(stops: Sequence[float]) -> list[float]:
    """About seven round values, as evenly spaced in colour as round values can be. The outer two
    take in the whole range.

    >>> round_marks([113, 290, 480, 830, 1839])
    [100.0, 200.0, 400.0, 500.0, 700.0, 1000.0, 2000.0]
    """
    wanted = np.interp(np.linspace(0, 1, 7), np.linspace(0, 1, len(stops)), stops)
    steps = np.diff(wanted)
    lows = np.r_[wanted[0] - steps[0] / 2, wanted[1:-1] - steps[:-1] / 2.5, wanted[-1]]
    highs = np.r_[wanted[0], wanted[1:-1] + steps[1:] / 2.5, wanted[-1] + steps[-1] / 2]
    lows[0] = max(lows[0], 0) if wanted[0] >= 0 else lows[0]
    return sorted({_roundest(*own) for own in zip(lows.tolist(), highs.tolist(), wanted.tolist())})


def _roundest(low: float, high: float, near: float) -> float:
    top = math.ceil(math.log10(max(abs(low), abs(high), 1e-300)))
    for step in (factor * 10.0**power for power in range(top, top - 13, -1) for factor in (1, 0.5)):
        first, last = math.ceil(low / step), math.floor(high / step)
        if first <= last:
            return float(f"{min(max(round(near / step), first), last) * step:.13g}")
    return near


@dataclass(frozen=True)
class Stack:
    """Bands that are depths or times. Dates have a period each, for the temporal controller."""

    periods: Sequence[tuple[datetime, datetime]] = ()


class Ramp:
    """A raster's colours, with the values at which they stand."""

    def __init__(
        self,
        palette: str,
        limits: tuple[float, float],
        values: np.ndarray,
        stack: Stack | None = None,
    ) -> None:
        self._stack = stack or Stack()
        self.palette, self.stops = palette, colour_stops(palette, limits, values).tolist()

    def renew(self, layer: Any) -> None:
        """Recolours a layer whose file was replaced, unless the user has styled it."""
        if layer.customProperty(_GIVEN) == _look(layer):
            self.apply(layer)
        play_by_band(layer, self._stack.periods)

    def apply(self, layer: Any) -> None:
        colours = [QColor(name) for name in PALETTES[self.palette]]
        low, high = self.stops[0], self.stops[-1]
        pairs = list(zip(self.stops, colours))
        inner = [
            QgsGradientStop((stop - low) / (high - low), colour) for stop, colour in pairs[1:-1]
        ]
        ramp = QgsGradientColorRamp(colours[0], colours[-1], False, inner)
        function = QgsColorRampShader(low, high, ramp)
        marks = round_marks(self.stops)
        shades = [ramp.color(min(max((mark - low) / (high - low), 0), 1)) for mark in marks]
        function.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(mark, shade, number(mark, 12))
                for mark, shade in zip(marks, shades)
            ]
        )
        # A continuous legend has only its ends, and by default with six decimals.
        digits, legend = QgsBasicNumericFormat(), QgsColorRampLegendNodeSettings()
        digits.setNumberDecimalPlaces(max(0, 2 - math.floor(math.log10(high - low))))
        legend.setNumericFormat(digits)
        legend.setUseContinuousLegend(False)
        function.setLegendSettings(legend)
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(function)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)
        play_by_band(layer, self._stack.periods)
        layer.setCustomProperty(_GIVEN, _look(layer))
        layer.triggerRepaint()


def _look(layer: Any) -> str:
    renderer = layer.renderer()
    if not isinstance(renderer, QgsSingleBandPseudoColorRenderer) or renderer.shader() is None:
        return ""
    items = renderer.shader().rasterShaderFunction().colorRampItemList()
    return " ".join(f"{item.value:.6g}{item.color.name()}" for item in items)
