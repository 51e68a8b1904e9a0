"""Figures of a sampling plan."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.decisions.planning import Plan
from ...core.geometry.polygons import parts_of
from ..framework.text import tr
from .barriers import draw_barriers
from .canvas import BLUE, GREY, RED, Names, add_legend_above, add_legend_beside, as_map, label_axes
from .samples import dot_size, rows_to_draw

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# With more new samples than this, their numbers would cover each other, so none is written.
_MOST_NUMBERED = 120


def draw_plan(
    axes: Axes, plan: Plan, new_xy: np.ndarray, existing_xy: np.ndarray, names: Names
) -> None:
    """Maps the area, the samples, and the walk through the new ones, all in the plan's frame."""
    for polygon in parts_of(plan.ground):
        for ring in (polygon.exterior, *polygon.interiors):
            x, y = np.array(ring.coords).T[:2]
            axes.plot(x, y, color="#404040", linewidth=0.9)
    if plan.frame.barriers is not None:
        draw_barriers(axes, plan.frame.barriers)
    axes.plot(*new_xy.T, color=GREY, linewidth=0.7, label=tr("Walk"))

    size = dot_size(len(new_xy) + len(existing_xy) + 1)
    for xy, colour, marker, label in (
        (existing_xy[rows_to_draw(len(existing_xy))], GREY, "x", tr("Existing samples")),
        (new_xy[~plan.close], BLUE, "o", tr("New samples")),
        (new_xy[plan.close], RED, "o", tr("Close pairs")),
    ):
        if len(xy):
            axes.scatter(
                *xy.T, s=size, c=colour, marker=marker, linewidths=0.8, label=label, zorder=3
            )
    if len(new_xy) <= _MOST_NUMBERED:
        _number_samples(axes, new_xy, plan.close)
    as_map(axes, names)
    add_legend_beside(axes)


def _number_samples(axes: Axes, xy: np.ndarray, is_close: np.ndarray) -> None:
    """Writes each sample's number above it, or below if it is close to another, to keep clear."""
    for row, place in enumerate(xy.tolist()):
        offset = (3, -9) if is_close[row] else (3, 4)
        axes.annotate(str(row + 1), place, xytext=offset, textcoords="offset points", fontsize=6.5)


def draw_error_curve(axes: Axes, plan: Plan, target_error: float, nugget_error: float) -> None:
    """Plots the root of the mean kriging variance against the number of new samples."""
    sample_counts, errors = plan.curve.T
    axes.plot(sample_counts, errors, "o-", color=BLUE, markersize=3.5)
    axes.axhline(target_error, color=RED, linewidth=1, label=tr("Target error"))
    axes.axhline(nugget_error, color=GREY, linestyle=":", label=tr("The nugget's own error"))
    axes.axvline(len(plan.xy), color=RED, linewidth=1, linestyle="--")
    label_axes(axes, tr("Number of new samples"), tr("Root of the mean kriging variance"))
    axes.set(xlim=(0, None), ylim=(0, None))
    add_legend_above(axes)
