"""Colours the rasters that QGIS loads when an algorithm ends."""

from __future__ import annotations

import math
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

from ..framework.text import number
from ..framework.versions import set_band_periods

if TYPE_CHECKING:
    from qgis.core import QgsRasterLayer

# Held here, not looked up by name: users can rename or delete the ramps of their style library.
# Each runs evenly in lightness, so it reads in grey and to colour-blind eyes.
PALETTES = {
    "value": ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"),
    "uncertainty": ("#fdf4d6", "#f9b779", "#e0685f", "#922b73", "#2b1150"),
    "probability": ("#f7fbff", "#c0d9ec", "#6aaed6", "#2171b5", "#08306b"),
}

# The layer's custom property that holds the signature of the style that Pepita gave it.
_APPLIED_STYLE = "pepita/style"
# How many values a legend lists. More would crowd it, and fewer would skip colours of the palette.
_LEGEND_VALUE_COUNT = 7
# A legend's inner value may move by its gap to the next over this, to become rounder. At 2 or
# less, two neighbours could become one. A larger divisor leaves the values less round.
_LEEWAY_DIVISOR = 2.5


def colour_stops(palette: str, limits: tuple[float, float], values: np.ndarray) -> np.ndarray:
    """The value at which each colour of the palette stands, from the lower limit to the upper.

    The inner ones lie halfway between even steps and the quantiles of `values`, so that a skewed
    map is not all one colour. Probabilities always run evenly from 0 to 1.
    """
    fractions = np.linspace(0, 1, len(PALETTES[palette]))
    if palette == "probability":
        return fractions
    low, high = limits
    # A constant map still needs stops that differ.
    span = (high - low) or abs(low) * 1e-6 or 1
    stops = low + fractions * span
    finite_values = values[np.isfinite(values)]
    if len(finite_values):
        quantiles = np.quantile(finite_values, fractions[1:-1])
        stops[1:-1] = (stops[1:-1] + quantiles) / 2
    return stops


def legend_values(stops: Sequence[float]) -> list[float]:
    """About seven round values, as evenly spaced in colour as round values can be.

    The outer two take in the whole range.

    >>> legend_values([113, 290, 480, 830, 1839])
    [100.0, 200.0, 400.0, 500.0, 700.0, 1000.0, 2000.0]
    """
    stop_positions = np.linspace(0, 1, len(stops))
    targets = np.interp(np.linspace(0, 1, _LEGEND_VALUE_COUNT), stop_positions, stops)
    gaps = np.diff(targets)
    # Each target may move between its low and its high. The outer two move only outwards.
    inner_lows = targets[1:-1] - gaps[:-1] / _LEEWAY_DIVISOR
    inner_highs = targets[1:-1] + gaps[1:] / _LEEWAY_DIVISOR
    lows = np.r_[targets[0] - gaps[0] / 2, inner_lows, targets[-1]]
    highs = np.r_[targets[0], inner_highs, targets[-1] + gaps[-1] / 2]
    if targets[0] >= 0:
        lows[0] = max(lows[0], 0)
    intervals = zip(lows.tolist(), highs.tolist(), targets.tolist())
    return sorted({_roundest(low, high, target) for low, high, target in intervals})


def _roundest(low: float, high: float, target: float) -> float:
    """The roundest number from `low` to `high`. Among equally round ones, the nearest to `target`.

    It tries the multiples of 100, 50, 10, 5 and so on, down to 13 significant digits.
    """
    highest_power = math.ceil(math.log10(max(abs(low), abs(high), 1e-300)))
    for power in range(highest_power, highest_power - 13, -1):
        for factor in (1, 0.5):
            step = factor * 10.0**power
            first_multiple = math.ceil(low / step)
            last_multiple = math.floor(high / step)
            if first_multiple <= last_multiple:
                multiple = min(max(round(target / step), first_multiple), last_multiple)
                # By way of text, which drops the product's rounding error.
                return float(f"{multiple * step:.13g}")
    return target


@dataclass(frozen=True)
class Stack:
    """Marks a raster whose bands are levels: depths or times."""

    periods: Sequence[tuple[datetime, datetime]] = ()
    """Where the levels are dates, each band's start and end, for the temporal controller."""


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
        self.palette = palette
        self.stops = colour_stops(palette, limits, values).tolist()

    def renew(self, layer: QgsRasterLayer) -> None:
        """Recolours a layer whose file was replaced, unless the user has styled it."""
        if layer.customProperty(_APPLIED_STYLE) == _style_signature(layer):
            self.apply(layer)
        set_band_periods(layer, self._stack.periods)

    def apply(self, layer: QgsRasterLayer) -> None:
        """Draws the layer's first band in these colours."""
        low = self.stops[0]
        high = self.stops[-1]
        gradient = self._gradient(low, high)
        function = QgsColorRampShader(low, high, gradient)
        entries = []
        for value in legend_values(self.stops):
            position = min(max((value - low) / (high - low), 0), 1)
            label = number(value, digits=12)
            entries.append(QgsColorRampShader.ColorRampItem(value, gradient.color(position), label))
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

    def _gradient(self, low: float, high: float) -> QgsGradientColorRamp:
        """The palette with each colour at its stop, where `low` is at 0 and `high` at 1."""
        colours = [QColor(name) for name in PALETTES[self.palette]]
        inner_stops = [
            QgsGradientStop((stop - low) / (high - low), colour)
            for stop, colour in zip(self.stops[1:-1], colours[1:-1])
        ]
        is_discrete = False
        return QgsGradientColorRamp(colours[0], colours[-1], is_discrete, inner_stops)


def _style_signature(layer: QgsRasterLayer) -> str:
    """The layer's values and colours as a text, which changes if the user restyles it."""
    renderer = layer.renderer()
    if not isinstance(renderer, QgsSingleBandPseudoColorRenderer) or renderer.shader() is None:
        return ""
    entries = renderer.shader().rasterShaderFunction().colorRampItemList()
    return " ".join(f"{entry.value:.6g}{entry.color.name()}" for entry in entries)
