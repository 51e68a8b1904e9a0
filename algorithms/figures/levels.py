"""Figures of kriging in depth and in time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.geometry.layout import DEPTH
from ...core.samples.intervals import DAYS, Intervals
from ...core.validation.example_stations import ExampleStation
from ...core.validation.paired_variograms import PairedVariogram
from ..display.styles import colour_stops
from ..framework.text import number, tr
from .canvas import BLUE, RED, Names, as_map, colour_map, label, legend, literal, localise


def axis_title(levels: Intervals) -> str:
    name = tr("Depth") if levels.of == DEPTH else tr("Time")
    unit = tr("days") if levels.unit == DAYS else levels.unit
    return f"{name} ({unit})" if unit else name


def draw_bands(
    panels: Sequence[Any],
    bands: Mapping[str, np.ndarray],
    bounds: Sequence[float],
    title: str,
    unit: str,
) -> None:
    """With one colour scale for all."""
    left, bottom, right, top = bounds
    every = np.array(list(bands.values()))
    stops = colour_stops("value", (np.nanmin(every), np.nanmax(every)), every)
    colours = colour_map("value", (stops - stops[0]) / np.ptp(stops))
    scale = {"vmin": stops[0], "vmax": stops[-1], "interpolation": "nearest"}
    for axes, (name, values) in zip(panels, bands.items()):
        image = axes.imshow(values, colours, extent=(left, right, bottom, top), **scale)
        as_map(axes, Names("", unit))
        axes.set_title(literal(name), fontsize=10)
        axes.locator_params(nbins=2)
        axes.label_outer()
    for axes in panels[len(bands) :]:
        axes.set_visible(False)
    bar = panels[0].figure.colorbar(image, ax=list(panels), shrink=0.7)
    bar.set_label(literal(title))
    localise(bar.ax.yaxis)


def draw_paired(axes: Any, variogram: PairedVariogram, x: str, y: str) -> None:
    sizes = 12 + 40 * variogram.pairs / variogram.pairs.max(initial=1)
    axes.scatter(variogram.lags, variogram.gamma, sizes, BLUE, label=tr("Samples"), zorder=3)
    axes.plot(variogram.lags, variogram.expected, ".-", color=RED, ms=3, label=tr("Model"))
    label(axes, x, y)
    axes.locator_params("x", nbins=5)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    legend(axes)


def draw_station(axes: Any, example: ExampleStation, title: str) -> None:
    """A profile runs down the page, and a series across it."""
    xy, fine, made, known, values, held = example
    place = "; ".join(number(coordinate, 7) for coordinate in xy.tolist())
    between = "\n" if fine.of == DEPTH else ", "
    axes.set_title(between.join(filter(None, [place, held])), fontsize=9, loc="right")
    lower, upper = made.limits()
    words = tr("Kriged"), tr("95% interval"), tr("Samples")
    if fine.of == DEPTH:
        axes.plot(made.pred, fine.top, color=RED, label=words[0])
        axes.fill_betweenx(fine.top, lower, upper, color=RED, alpha=0.15, lw=0, label=words[1])
        axes.vlines(values, known.top, known.bottom, color=BLUE, linewidth=2)
        axes.plot(values, known.middles, "o", color=BLUE, markersize=3.5, label=words[2])
        label(axes, title, axis_title(fine))
        axes.set_ylim(fine.top[-1], fine.top[0])
        return
    axes.plot(fine.top, made.pred, color=RED, linewidth=1, label=words[0])
    axes.fill_between(fine.top, lower, upper, color=RED, alpha=0.15, lw=0, label=words[1])
    axes.plot(known.top, values, "o", color=BLUE, markersize=3, label=words[2])
    label(axes, "" if fine.unit == DAYS else axis_title(fine), title)
    if fine.unit == DAYS:
        marks = np.linspace(fine.top[0], fine.top[-1], 5)
        marks = marks.round() if marks[-1] - marks[0] > 4 else (marks * 1440).round() / 1440
        axes.set_xticks(marks)
        axes.set_xticklabels(fine.at(marks, marks).names)
