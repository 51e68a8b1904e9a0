"""Figures of the samples themselves, and of maps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.samples.samples import Samples
from ...core.variogram.exploration import Exploration
from ..display.styles import PALETTES, colour_stops
from ..framework.text import number, tr
from .canvas import (
    BLUE,
    GREY,
    RED,
    Names,
    as_map,
    colour_bar,
    colour_map,
    label,
    legend,
    legend_above,
    literal,
)

MOST_POINTS = 20_000


def some_rows(count: int) -> np.ndarray:
    """All rows, or a seeded choice of as many as a figure can show."""
    return np.sort(np.random.default_rng(0).permutation(count)[:MOST_POINTS])


def dot_size(count: int) -> float:
    return float(np.clip(4000 / count, 1.5, 26))


def draw_histogram(axes: Any, values: np.ndarray, name: str, mean: float, deviation: float) -> None:
    """With the normal curve of this mean and standard deviation."""
    bins = int(np.clip(2 * len(values) ** (1 / 3) + 3, 5, 60))
    edges = axes.hist(values, bins, color=BLUE, alpha=0.75, rwidth=0.94)[1]
    if deviation > 0:
        x = np.linspace(edges[0], edges[-1], 200)
        density = np.exp(-(((x - mean) / deviation) ** 2) / 2) / (deviation * (2 * np.pi) ** 0.5)
        axes.plot(x, density * len(values) * (edges[1] - edges[0]), color=RED, label=tr("Normal"))
    label(axes, name, tr("Samples"))
    legend(axes, "upper right")


def draw_box(axes: Any, values: np.ndarray, names: Names) -> None:
    axes.boxplot(
        values,
        widths=0.4,
        medianprops={"color": RED},
        flierprops={"markersize": 4, "markeredgecolor": RED},
        **{part: {"color": BLUE} for part in ("boxprops", "whiskerprops", "capprops")},
    )
    label(axes, "", names.field)
    axes.set_xticks([])


def draw_against_coordinates(left: Any, right: Any, samples: Samples) -> None:
    names, rows = Names.of(samples), some_rows(len(samples))
    for axes, along, text in zip((left, right), samples.xy.T, "xy"):
        axes.scatter(
            along[rows],
            samples.values[rows],
            dot_size(len(rows)) / 2,
            BLUE,
            alpha=0.7,
            linewidths=0,
        )
        if np.ptp(along) > 0:
            ends = np.array([along.min(), along.max()])
            slope = np.cov(along, samples.values)[0, 1] / along.var(ddof=1)
            axes.plot(ends, samples.values.mean() + slope * (ends - along.mean()), color=RED)
        label(axes, names.with_unit(text), names.field)
        axes.locator_params(axis="x", nbins=4)


def draw_against_neighbours(axes: Any, samples: Samples, found: Exploration) -> None:
    rows, odd = some_rows(len(samples)), np.flatnonzero(found.local_outlier)
    size = dot_size(len(rows)) / 2
    axes.scatter(
        found.local_median[rows], samples.values[rows], size, BLUE, alpha=0.7, linewidths=0
    )
    if len(odd):
        axes.scatter(
            found.local_median[odd], samples.values[odd], 1.5 * size, RED, label=tr("Local outlier")
        )
    ends = found.local_median.min(), found.local_median.max()
    axes.plot(ends, ends, color=GREY, linewidth=0.9)
    label(axes, tr("Median of the neighbours"), samples.name)
    legend_above(axes)


def draw_quartile_map(axes: Any, samples: Samples, found: Exploration) -> None:
    rows, edges = some_rows(len(samples)), found.quartiles.tolist()
    colours = [PALETTES["value"][index] for index in (0, 1, 3, 4)]
    for quartile, colour in enumerate(colours):
        x, y = samples.xy[rows[found.quartile[rows] == quartile + 1]].T
        name = f"{number(edges[quartile])} – {number(edges[quartile + 1])}"
        axes.scatter(
            x,
            y,
            dot_size(len(rows)),
            colour,
            edgecolors=GREY,
            linewidths=0.3 * (len(rows) < 2000),
            label=name,
        )
    odd = rows[found.local_outlier[rows]]
    if len(odd):
        axes.scatter(
            *samples.xy[odd].T,
            4 * dot_size(len(rows)),
            "none",
            edgecolors=RED,
            label=tr("Local outlier"),
        )
    as_map(axes, Names.of(samples))
    legend(axes, "upper left", bbox_to_anchor=(1, 1), title=literal(samples.name))


def draw_map(
    axes: Any, values: np.ndarray, bounds: Sequence[float], palette: str, title: str, unit: str = ""
) -> None:
    """A raster, in the colours that QGIS gives it."""
    left, bottom, right, top = bounds
    finite = values[np.isfinite(values)]
    limits = (finite.min(), finite.max()) if len(finite) else (0, 1)
    stops = colour_stops(palette, limits, values)
    colours = colour_map(palette, (stops - stops[0]) / np.ptp(stops))
    image = axes.imshow(
        values,
        colours,
        extent=(left, right, bottom, top),
        vmin=stops[0],
        vmax=stops[-1],
        interpolation="nearest",
    )
    as_map(axes, Names("", unit))
    colour_bar(axes, image, title)
