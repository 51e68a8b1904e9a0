"""Figures of readings, of maps in classes, and of sampling plans."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.cleaning.cleaning import REASONS
from ...core.cleaning.delay import Delay
from ...core.decisions.fuzzy import Partition
from ...core.decisions.planning import Plan
from ...core.geometry.grid import Grid
from ...core.geometry.polygons import parts_of
from ...core.messages import require
from ..display.symbols import ordered_colours
from ..framework.text import tr
from .barriers import draw_barriers
from .canvas import (
    BLUE,
    COLOURS,
    GREEN,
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
from .samples import MOST_POINTS, dot_size, some_rows

# Reasons that have no place on a map share the last colour.
_DRAWN = (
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
_MORE = ("#000000", "#7f0000", "#b2df8a")
REASON_COLOURS = {**dict.fromkeys(REASONS, GREY), **dict(zip(_DRAWN, (*COLOURS, *_MORE)))}
_MOST_NAMED = 120


def draw_readings(
    axes: Any, readings: Any, limits: Sequence[float], names: Names, title: str
) -> Any:
    xy, values = readings
    rows = some_rows(len(values))
    style = {"cmap": colour_map("value"), "vmin": limits[0], "vmax": limits[1], "linewidths": 0}
    dots = axes.scatter(*xy[rows].T, 2.5 * dot_size(len(rows)), values[rows], **style)
    as_map(axes, names)
    axes.set_title(title, fontsize=10)
    return dots


def draw_before_and_after(left: Any, right: Any, before: Any, after: Any, names: Names) -> None:
    """Each is places and values. The colours are those of the kept readings."""
    limits = np.quantile(after[1], [0.005, 0.995])
    draw_readings(left, before, limits, names, tr("Before"))
    colour_bar(right, draw_readings(right, after, limits, names, tr("After")), names.field)
    right.set(xlim=left.get_xlim(), ylim=left.get_ylim())


def draw_reasons(
    axes: Any, xy: np.ndarray, reason: np.ndarray, keys: Sequence[str], names: Names
) -> None:
    size = 2.5 * dot_size(min(len(xy), MOST_POINTS))
    kept = xy[reason == ""]
    axes.scatter(*kept[some_rows(len(kept))].T, size, "#e3e3e3", linewidths=0)
    for key in keys:
        own = xy[reason == key]
        axes.scatter(
            *own[some_rows(len(own))].T,
            size,
            REASON_COLOURS[key],
            linewidths=0,
            label=tr(REASONS[key]),
        )
    as_map(axes, names)
    legend(axes, "upper left", bbox_to_anchor=(1, 1), markerscale=(30 / size) ** 0.5)


def draw_delay(axes: Any, evidence: Delay) -> None:
    axes.plot(evidence.trials, evidence.disagreement, "o-", color=BLUE, markersize=3)
    axes.axvline(evidence.readings, color=RED, label=tr("chosen"))
    label(axes, tr("Delay (readings)"), tr("Disagreement between passes"))
    legend(axes)


def thinned(values: np.ndarray) -> np.ndarray:
    """As many cells as a figure can show."""
    stride = max(values.shape) // 1000 + 1
    return values[::stride, ::stride]


def draw_classes(
    axes: Any, classes: np.ndarray, grid: Grid, labels: Sequence[str], unit: str
) -> None:
    (left, bottom, right, top), colours = grid.bounds, ordered_colours(len(labels))
    axes.imshow(
        np.ma.masked_equal(thinned(classes), 0),
        require("matplotlib.colors").ListedColormap(colours),
        extent=(left, right, bottom, top),
        vmin=0.5,
        vmax=len(labels) + 0.5,
        interpolation="nearest",
    )
    as_map(axes, Names("", unit))
    patches = [require("matplotlib.patches").Patch(color=colour) for colour in colours]
    style = {"loc": "upper left", "bbox_to_anchor": (1, 1), "fontsize": 8.5, "frameon": False}
    axes.legend(patches, list(map(literal, labels)), ncol=len(labels) // 20 + 1, **style)


def draw_breaks(axes: Any, values: np.ndarray, breaks: Sequence[float], name: str) -> None:
    axes.hist(values, 60, color=BLUE, alpha=0.75, weights=np.full(len(values), 100 / len(values)))
    for each in breaks:
        axes.axvline(each, color=RED, linewidth=1.2)
    label(axes, name, tr("Cells (%)"))


def draw_indexes(left: Any, right: Any, trials: Sequence[Partition], chosen: int) -> None:
    counts = [trial.count for trial in trials]
    left.plot(counts, [trial.fpi for trial in trials], "o-", color=BLUE, label="FPI")
    left.plot(counts, [trial.nce for trial in trials], "s-", color=GREEN, label="NCE")
    right.plot(counts, [100 * trial.explained for trial in trials], "o-", color=BLUE)
    for axes, text in (
        (left, tr("Index (lower is clearer)")),
        (right, tr("Variance explained (%)")),
    ):
        axes.axvline(chosen, color=RED, linewidth=1)
        label(axes, tr("Number of zones"), text)
        axes.set_xticks(counts)
    legend(left, "best")


def draw_plan(axes: Any, plan: Plan, xy: np.ndarray, existing: np.ndarray, names: Names) -> None:
    """The places are in the plan's frame."""
    close = plan.close
    for part in parts_of(plan.ground):
        for ring in (part.exterior, *part.interiors):
            axes.plot(*np.array(ring.coords).T[:2], color="#404040", linewidth=0.9)
    if plan.frame.barriers is not None:
        draw_barriers(axes, plan.frame.barriers)
    size = dot_size(len(xy) + len(existing) + 1)
    axes.plot(*xy.T, color=GREY, linewidth=0.7, label=tr("Walk"))
    for own, colour, marker, text in (
        (existing[some_rows(len(existing))], GREY, "x", tr("Existing samples")),
        (xy[~close], BLUE, "o", tr("New samples")),
        (xy[close], RED, "o", tr("Close pairs")),
    ):
        if len(own):
            axes.scatter(*own.T, size, colour, marker=marker, linewidths=0.8, label=text, zorder=3)
    for number, place in enumerate(xy.tolist() if len(xy) <= _MOST_NAMED else (), 1):
        side = -9 if close[number - 1] else 4
        axes.annotate(str(number), place, (3, side), textcoords="offset points", fontsize=6.5)
    as_map(axes, names)
    legend(axes, "upper left", bbox_to_anchor=(1, 1))


def draw_error_curve(axes: Any, plan: Plan, target: float, floor: float) -> None:
    axes.plot(*plan.curve.T, "o-", color=BLUE, markersize=3.5)
    axes.axhline(target, color=RED, linewidth=1, label=tr("Target error"))
    axes.axhline(floor, color=GREY, linestyle=":", label=tr("The nugget's own error"))
    axes.axvline(len(plan.xy), color=RED, linewidth=1, linestyle="--")
    label(axes, tr("Number of new samples"), tr("Root of the mean kriging variance"))
    axes.set(xlim=(0, None), ylim=(0, None))
    legend_above(axes)
