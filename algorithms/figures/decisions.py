"""Figures of maps in classes or zones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.decisions.fields import Field
from ...core.decisions.fuzzy import Partition
from ...core.geometry.grid import Grid
from ...core.geometry.polygons import parts_of
from ...core.packages import require
from ..display.symbols import ordered_colours
from ..framework.text import tr
from .canvas import (
    BLUE,
    GREEN,
    RED,
    Names,
    add_legend,
    as_map,
    image_extent,
    label_axes,
    plain_label,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More cells along a side would be slower to draw, and about as small as the figure's pixels.
_MOST_CELLS_ACROSS = 1000
_LEGEND_ROWS = 20


def thinned(values: np.ndarray) -> np.ndarray:
    """Every nth row and column of a raster, so that no more cells remain than a figure can show."""
    stride = max(values.shape) // _MOST_CELLS_ACROSS + 1
    return values[::stride, ::stride]


def draw_classes(
    axes: Axes, classes: np.ndarray, grid: Grid, labels: Sequence[str], unit: str
) -> None:
    """Maps a raster of classes, which are numbered from 1. Cells that hold 0 stay blank."""
    colours = ordered_colours(len(labels))
    axes.imshow(
        np.ma.masked_equal(thinned(classes), 0),
        cmap=require("matplotlib.colors").ListedColormap(colours),
        extent=image_extent(grid.bounds),
        vmin=0.5,
        vmax=len(labels) + 0.5,
        interpolation="nearest",
    )
    as_map(axes, Names("", unit))
    patches = [require("matplotlib.patches").Patch(color=colour) for colour in colours]
    axes.legend(
        patches,
        [plain_label(label) for label in labels],
        ncol=len(labels) // _LEGEND_ROWS + 1,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        fontsize=8.5,
        frameon=False,
    )


def draw_fields(axes: Axes, fields: Sequence[Field]) -> None:
    """Outlines and names the fields on a map, if they have names."""
    axes.set_autoscale_on(False)
    for field in fields:
        if not field.name or field.boundary is None:
            continue
        for polygon in parts_of(field.boundary):
            x, y = polygon.exterior.xy
            axes.plot(x, y, color="black", linewidth=0.6)
        axes.annotate(
            plain_label(field.name),
            field.boundary.representative_point().coords[0][:2],
            ha="center",
            va="center",
            fontsize=7,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
        )


def draw_breaks(axes: Axes, values: np.ndarray, breaks: Sequence[float], name: str) -> None:
    """Draws the histogram of a map's cells, with a line at each break between classes."""
    percent_per_cell = np.full(len(values), 100 / len(values))
    axes.hist(values, bins=60, color=BLUE, alpha=0.75, weights=percent_per_cell)
    for class_break in breaks:
        axes.axvline(class_break, color=RED, linewidth=1.2)
    label_axes(axes, name, tr("Cells (%)"))


def draw_zone_indexes(
    left: Axes, right: Axes, partitions: Sequence[Partition], chosen_count: int
) -> None:
    """Plots the FPI, the NCE and the variance explained, against the number of zones."""
    counts = [partition.count for partition in partitions]
    fpi = [partition.fpi for partition in partitions]
    nce = [partition.nce for partition in partitions]
    percent_explained = [100 * partition.explained for partition in partitions]
    left.plot(counts, fpi, "o-", color=BLUE, label="FPI")
    left.plot(counts, nce, "s-", color=GREEN, label="NCE")
    right.plot(counts, percent_explained, "o-", color=BLUE)
    for axes, y_label in (
        (left, tr("Index (lower is clearer)")),
        (right, tr("Variance explained (%)")),
    ):
        axes.axvline(chosen_count, color=RED, linewidth=1)
        label_axes(axes, tr("Number of zones"), y_label)
        axes.set_xticks(counts)
    add_legend(left, "best")
