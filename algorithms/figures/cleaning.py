"""Figures of the cleaning of a yield log."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core.cleaning.delay import Delay
from ...core.cleaning.filters import REASONS
from ..framework.text import tr
from .canvas import (
    BLUE,
    COLOURS,
    GREY,
    RED,
    Names,
    add_colour_bar,
    add_legend,
    add_legend_beside,
    as_map,
    colour_map,
    label_axes,
)
from .samples import MOST_POINTS, dot_size, rows_to_draw

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PathCollection

_MAPPED_REASONS = (
    "start",
    "local",
    "overlap",
    "turn",
    "speed",
    "end",
    "edge",
    "stop",
    "global",
    "zero",
    "bounds",
)
_EXTRA_COLOURS = ("#000000", "#7f0000", "#b2df8a")
REASON_COLOURS = {
    **dict.fromkeys(REASONS, GREY),
    **dict(zip(_MAPPED_REASONS, (*COLOURS, *_EXTRA_COLOURS))),
}
"""The colour of each reason for removing a reading. Those that have no place on a map are grey."""

# The colours span these quantiles of the kept readings. With wider ones, a few extreme readings
# would take most of the colours. With narrower ones, more readings would share the end colours.
_COLOUR_QUANTILES = [0.005, 0.995]


class PlacedReadings(NamedTuple):
    """A log's readings, each with its place."""

    xy: np.ndarray
    values: np.ndarray


def draw_before_and_after(
    left: Axes, right: Axes, before: PlacedReadings, after: PlacedReadings, names: Names
) -> None:
    """Maps the readings before and after cleaning, with one view and one colour scale."""
    low, high = np.quantile(after.values, _COLOUR_QUANTILES)
    _draw_readings(left, before, (low, high), names, tr("Before"))
    dots = _draw_readings(right, after, (low, high), names, tr("After"))
    add_colour_bar(right, dots, names.field)
    right.set(xlim=left.get_xlim(), ylim=left.get_ylim())


def _draw_readings(
    axes: Axes,
    readings: PlacedReadings,
    colour_limits: tuple[float, float],
    names: Names,
    title: str,
) -> PathCollection:
    low, high = colour_limits
    rows = rows_to_draw(len(readings.values))
    dots = axes.scatter(
        *readings.xy[rows].T,
        s=2.5 * dot_size(len(rows)),
        c=readings.values[rows],
        cmap=colour_map("value"),
        vmin=low,
        vmax=high,
        linewidths=0,
    )
    as_map(axes, names)
    axes.set_title(title, fontsize=10)
    return dots


def draw_reasons(
    axes: Axes, xy: np.ndarray, reason: np.ndarray, keys: Sequence[str], names: Names
) -> None:
    """Maps the removed readings, coloured by why they were removed, over the kept ones in grey.

    `reason` holds each reading's key in `REASONS`, or '' if it was kept. Only `keys` are drawn.
    """
    size = 2.5 * dot_size(min(len(xy), MOST_POINTS))
    kept = xy[reason == ""]
    axes.scatter(*kept[rows_to_draw(len(kept))].T, s=size, c="#e3e3e3", linewidths=0)
    for key in keys:
        removed = xy[reason == key]
        axes.scatter(
            *removed[rows_to_draw(len(removed))].T,
            s=size,
            c=REASON_COLOURS[key],
            linewidths=0,
            label=tr(REASONS[key]),
        )
    as_map(axes, names)
    # However small the dots are on the map, in the legend they have an area of 30.
    add_legend_beside(axes, markerscale=(30 / size) ** 0.5)


def draw_delay(axes: Axes, delay: Delay) -> None:
    """Plots how much opposite passes disagree at each grain-flow delay that was tried."""
    axes.plot(delay.trials, delay.disagreement, "o-", color=BLUE, markersize=3)
    axes.axvline(delay.readings, color=RED, label=tr("chosen"))
    label_axes(axes, tr("Delay (readings)"), tr("Disagreement between passes"))
    add_legend(axes)
