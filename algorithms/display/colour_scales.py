"""Which colour each value of a map gets, and which values its legend lists.

Layers, printed pages, reports and the dialog's preview all take their colours from here.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..framework.text import number

# Held here, not looked up by name: users can rename or delete the ramps of their style library.
# Each runs evenly in lightness, so it reads in grey and to colour-blind eyes.
PALETTES = {
    "value": ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"),
    "uncertainty": ("#fdf4d6", "#f9b779", "#e0685f", "#922b73", "#2b1150"),
    "probability": ("#f7fbff", "#c0d9ec", "#6aaed6", "#2171b5", "#08306b"),
}

# How many values a legend lists. More would crowd it, and fewer would skip colours of the palette.
_LEGEND_VALUE_COUNT = 7
# A legend's inner value may move by its gap to the next over this, to become rounder. At 2 or
# less, two neighbours could become one. A larger divisor leaves the values less round.
_LEEWAY_DIVISOR = 2.5
# A map is strongly skewed if its highest value is this many times its median: on an even scale,
# half of it would have the lowest tenth of the colours. With less, ordinary maps would count too.
_SKEWED_RATIO = 10
# A value under this share of the highest counts as zero. With less, rounding errors would pass for
# values, and the legend would have too many powers of ten.
_NEGLIGIBLE_SHARE = 1e-8
# This share of the positive cells may lie below a logarithmic scale. With less, a few cells near
# zero would take up most of the colours.
_SHARE_BELOW_SCALE = 0.02
# The round values in each power of ten that a logarithmic legend may list, from the finest.
_ROUND_SERIES = ((1, 2, 5), (1, 3), (1,))
# It takes the finest with no more entries than this. More would crowd it. QGIS blends colours
# linearly between two entries, so fewer would follow the logarithm less closely.
_MOST_LOGARITHMIC_VALUES = 10
# With a longer label than this it uses exponents, since readers could not count the zeros.
_MOST_DIGITS = 7


@dataclass(frozen=True)
class ColourScale:
    """A palette, with the values at which its colours stand."""

    palette: str
    """A key of `PALETTES`."""
    stops: tuple[float, ...]
    """The value at each of the palette's colours, from the lowest."""
    legend: tuple[float, ...]
    """The round values that a legend lists."""
    is_logarithmic: bool = False
    is_open_below: bool = False
    """Whether the map has values, such as zeros, under the first stop. They take its colour."""

    @classmethod
    def of(
        cls, palette: str, values: np.ndarray, limits: tuple[float, float] | None = None
    ) -> ColourScale:
        """The scale for a map: logarithmic if it is strongly skewed, and has no negative value.

        `values` may be only some of its cells, if `limits` has its lowest and highest value.
        """
        finite = values[np.isfinite(values)].astype(float)
        if limits is None:
            limits = (float(finite.min()), float(finite.max())) if len(finite) else (0, 1)
        low, high = limits
        negligible = _NEGLIGIBLE_SHARE * high
        positive = finite[finite > negligible]
        can_take_log = palette != "probability" and low >= -negligible and len(positive) > 0
        if can_take_log and high >= _SKEWED_RATIO * np.median(positive):
            legend = _logarithmic_values(np.quantile(positive, _SHARE_BELOW_SCALE), high)
            stops = np.geomspace(legend[0], legend[-1], len(PALETTES[palette])).tolist()
            is_open_below = low < legend[0]
            return cls(palette, tuple(stops), tuple(legend), True, is_open_below)
        stops = _linear_stops(palette, limits, finite).tolist()
        return cls(palette, tuple(stops), tuple(legend_values(stops)))

    @property
    def low(self) -> float:
        return self.stops[0]

    @property
    def high(self) -> float:
        return self.stops[-1]

    @property
    def labels(self) -> list[str]:
        """The text for each of the legend's values."""
        labels = [number(value, digits=12) for value in self.legend]
        if self.is_logarithmic and max(len(label) for label in labels) > _MOST_DIGITS:
            labels = [f"{value:.0e}" for value in self.legend]
        if self.is_open_below:
            labels[0] = f"≤ {labels[0]}"
        return labels

    def positions(self, values: np.ndarray | Sequence[float]) -> np.ndarray:
        """Where values lie along a colour bar, from 0 at its foot to 1 at its head."""
        within = np.clip(values, self.low, self.high)
        if self.is_logarithmic:
            positions = np.log(within / self.low) / math.log(self.high / self.low)
            # On some processors the two logs differ in their last digit.
            return np.where(within == self.high, 1.0, positions)
        return (within - self.low) / (self.high - self.low)


def _logarithmic_values(low: float, high: float) -> list[float]:
    """Round values in about equal ratios, whose outer two take in two positive limits.

    >>> _logarithmic_values(15, 78_400)
    [10.0, 30.0, 100.0, 300.0, 1000.0, 3000.0, 10000.0, 30000.0, 100000.0]
    """
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    for series in _ROUND_SERIES:
        # By way of text, since 3 * 0.1 is not 0.3.
        candidates = [float(f"{digit}e{power}") for power in powers for digit in series]
        first = max(value for value in candidates if value <= low)
        last = min(value for value in candidates if value >= high)
        values = [value for value in candidates if first <= value <= last]
        if len(values) <= _MOST_LOGARITHMIC_VALUES:
            break
    return values


def _linear_stops(palette: str, limits: tuple[float, float], values: np.ndarray) -> np.ndarray:
    """The value at which each colour of the palette stands, from the lower limit to the upper.

    The inner ones lie halfway between even steps and the quantiles of `values`, so that a mildly
    skewed map is not all one colour. Probabilities always run evenly from 0 to 1.
    """
    fractions = np.linspace(0, 1, len(PALETTES[palette]))
    if palette == "probability":
        return fractions
    low, high = limits
    # A constant map still needs stops that differ.
    span = (high - low) or abs(low) * 1e-6 or 1
    stops = low + fractions * span
    if len(values):
        quantiles = np.quantile(values, fractions[1:-1])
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
