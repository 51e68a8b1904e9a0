"""Figures of the samples themselves, and of maps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from ...core.samples.samples import Samples
from ...core.variogram.exploration import Exploration
from ..display.colour_scales import PALETTES, ColourScale
from ..framework.text import number, tr
from .canvas import (
    BLUE,
    GREY,
    RED,
    Names,
    add_colour_bar,
    add_legend,
    add_legend_above,
    add_legend_beside,
    as_map,
    coloured,
    colours_of,
    image_extent,
    label_axes,
    mark_round_values,
    plain_label,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_POINTS = 20_000
"""The most points that a figure draws. More would be slower, and would only cover each other."""

# From this many samples on, the dots are so small that an outline would hide their colour.
_TOO_MANY_TO_OUTLINE = 2000


def rows_to_draw(count: int) -> np.ndarray:
    """All of `count` rows, or a seeded choice of as many as a figure can show, in order."""
    shuffled = np.random.default_rng(0).permutation(count)
    return np.sort(shuffled[:MOST_POINTS])


def dot_size(count: int) -> float:
    """The area of each of `count` dots, in square points: smaller as they become more."""
    return float(np.clip(4000 / count, 1.5, 26))


def draw_histogram(
    axes: Axes, values: np.ndarray, name: str, mean: float, standard_deviation: float
) -> None:
    """Draws a histogram, with a normal curve over it unless `standard_deviation` is 0."""
    bins = int(np.clip(2 * len(values) ** (1 / 3) + 3, 5, 60))
    _, edges, _ = axes.hist(values, bins=bins, color=BLUE, alpha=0.75, rwidth=0.94)
    if standard_deviation > 0:
        x = np.linspace(edges[0], edges[-1], 200)
        z = (x - mean) / standard_deviation
        density = np.exp(-(z**2) / 2) / (standard_deviation * (2 * np.pi) ** 0.5)
        bin_width = edges[1] - edges[0]
        axes.plot(x, density * len(values) * bin_width, color=RED, label=tr("Normal"))
    label_axes(axes, name, tr("Samples"))
    add_legend(axes, "upper right")


def draw_box_plot(axes: Axes, values: np.ndarray, names: Names) -> None:
    axes.boxplot(
        values,
        widths=0.4,
        medianprops={"color": RED},
        flierprops={"markersize": 4, "markeredgecolor": RED},
        boxprops={"color": BLUE},
        whiskerprops={"color": BLUE},
        capprops={"color": BLUE},
    )
    label_axes(axes, y=names.field)
    axes.set_xticks([])


def draw_normal_quantiles(axes: Axes, values: np.ndarray, name: str) -> None:
    """Plots the sorted values against a normal's quantiles, with a line through the quartiles.

    The i-th of n values stands at the probability (i - 1/2) / n.
    """
    count = len(values)
    quantiles = ndtri((np.arange(count) + 0.5) / count)
    # Of very many, the ranks that are drawn are even on the axis, so that both tails stay whole.
    ranks = np.arange(count)
    if count > MOST_POINTS:
        even_quantiles = np.linspace(quantiles[0], quantiles[-1], MOST_POINTS)
        ranks = np.unique(np.searchsorted(quantiles, even_quantiles))
    size = max(dot_size(count) / 2, 4)
    axes.scatter(quantiles[ranks], np.sort(values)[ranks], s=size, c=BLUE, alpha=0.7, linewidths=0)
    lower, upper = np.quantile(values, [0.25, 0.75])
    slope = (upper - lower) / (2 * ndtri(0.75))
    ends = quantiles[[0, -1]]
    # The axes keep to the marks, since the line of skewed values runs far below them.
    axes.set_ylim(axes.get_ylim())
    axes.plot(ends, (lower + upper) / 2 + slope * ends, color=RED, linewidth=1.2)
    label_axes(axes, tr("Quantile of the standard normal"), name)


def draw_against_coordinates(left: Axes, right: Axes, samples: Samples) -> None:
    """Plots the values against x and against y, each with its least-squares line."""
    names = Names.of(samples)
    rows = rows_to_draw(len(samples))
    x, y = samples.xy.T
    for axes, coordinate, letter in ((left, x, "x"), (right, y, "y")):
        axes.scatter(
            coordinate[rows],
            samples.values[rows],
            s=dot_size(len(rows)) / 2,
            c=BLUE,
            alpha=0.7,
            linewidths=0,
        )
        if np.ptp(coordinate) > 0:
            ends = np.array([coordinate.min(), coordinate.max()])
            slope = np.cov(coordinate, samples.values)[0, 1] / coordinate.var(ddof=1)
            axes.plot(ends, samples.values.mean() + slope * (ends - coordinate.mean()), color=RED)
        label_axes(axes, names.with_unit(letter), names.field)
        axes.locator_params(axis="x", nbins=4)


def draw_against_neighbours(axes: Axes, samples: Samples, exploration: Exploration) -> None:
    """Plots each value against the median of its neighbours, with the local outliers in red."""
    medians = exploration.local_median
    rows = rows_to_draw(len(samples))
    size = dot_size(len(rows)) / 2
    axes.scatter(medians[rows], samples.values[rows], s=size, c=BLUE, alpha=0.7, linewidths=0)
    outliers = np.flatnonzero(exploration.local_outlier)
    if len(outliers):
        axes.scatter(
            medians[outliers],
            samples.values[outliers],
            s=1.5 * size,
            c=RED,
            label=tr("Local outlier"),
        )
    diagonal = medians.min(), medians.max()
    axes.plot(diagonal, diagonal, color=GREY, linewidth=0.9)
    label_axes(axes, tr("Median of the neighbours"), samples.name)
    add_legend_above(axes)


def draw_quartile_map(axes: Axes, samples: Samples, exploration: Exploration) -> None:
    """Maps the samples, coloured by their quartile, with a ring round each local outlier."""
    rows = rows_to_draw(len(samples))
    size = dot_size(len(rows))
    outline_width = 0.3 if len(rows) < _TOO_MANY_TO_OUTLINE else 0.0
    edges = exploration.quartiles.tolist()
    colours = [PALETTES["value"][index] for index in (0, 1, 3, 4)]
    for quartile, colour in enumerate(colours, start=1):
        in_quartile = rows[exploration.quartile[rows] == quartile]
        axes.scatter(
            *samples.xy[in_quartile].T,
            s=size,
            c=colour,
            edgecolors=GREY,
            linewidths=outline_width,
            label=f"{number(edges[quartile - 1])} – {number(edges[quartile])}",
        )
    outliers = rows[exploration.local_outlier[rows]]
    if len(outliers):
        axes.scatter(
            *samples.xy[outliers].T, s=4 * size, c="none", edgecolors=RED, label=tr("Local outlier")
        )
    as_map(axes, Names.of(samples))
    add_legend_beside(axes, title=plain_label(samples.name))


def draw_map(
    axes: Axes,
    values: np.ndarray,
    bounds: Sequence[float],
    palette: str,
    title: str,
    unit: str = "",
    limits: tuple[float, float] | None = None,
) -> None:
    """Draws a raster in the colours that QGIS gives it. `unit` is that of the coordinates.

    If `values` are only some of its cells, `limits` has the lowest and the highest of them all.
    """
    scale = ColourScale.of(palette, values, limits)
    axes.imshow(coloured(values, scale), extent=image_extent(bounds), interpolation="nearest")
    as_map(axes, Names("", unit))
    bar = add_colour_bar(axes, colours_of(scale), title)
    mark_round_values(bar, scale)
