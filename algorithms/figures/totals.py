"""Figures of totals: against the threshold, and through time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.decisions.totals.results import ThresholdCurve, Total
from ...core.packages import require
from ...core.samples.intervals import DAYS, Intervals
from ..framework.text import tr
from .canvas import BLUE, RED, label_axes
from .levels import axis_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Thresholds go on a logarithmic axis where half of the area is in this first share of their span.
_CROWDED_SHARE = 0.1
# More dates on an axis would run into each other.
_MOST_DATE_TICKS = 5


def draw_threshold_curve(
    left: Axes,
    right: Axes,
    curve: ThresholdCurve,
    threshold: float,
    overall: Total,
    labels: tuple[str, str],
) -> None:
    """Plots the area and the amount above each threshold. `labels` name thresholds and amounts."""
    threshold_label, amount_label = labels
    thresholds = curve.thresholds
    median = thresholds[np.argmax(curve.hectares <= overall.hectares / 2)]
    is_crowded = median - thresholds[0] < _CROWDED_SHARE * np.ptp(thresholds)
    for axes, values, label in (
        (left, curve.hectares, tr("Area above (ha)")),
        (right, curve.amounts, amount_label),
    ):
        axes.plot(thresholds, values, color=BLUE)
        axes.axvline(threshold, color=RED, linewidth=0.8, linestyle=":")
        if values.min() >= 0:
            axes.set_ylim(bottom=0)
        if is_crowded and thresholds[0] > 0:
            axes.set_xscale("log")
        label_axes(axes, threshold_label, label)
    margins = [[overall.area_above - overall.area_lower], [overall.area_upper - overall.area_above]]
    left.errorbar([threshold], [overall.area_above], margins, fmt="o", color=RED, capsize=3)


def draw_through_time(
    axes: Axes, times: Intervals, estimates_and_limits: Sequence[Sequence[float]], label: str
) -> None:
    """Plots an estimate at each time, in the band between its lower and its upper limit."""
    estimates, lower, upper = np.transpose(estimates_and_limits)
    axes.fill_between(times.top, lower, upper, color=BLUE, alpha=0.2, linewidth=0)
    axes.plot(times.top, estimates, "o-", color=BLUE, markersize=3)
    if times.unit != DAYS:
        label_axes(axes, axis_title(times), label)
        are_whole = not (times.top % 1).any()
        axes.xaxis.set_major_locator(require("matplotlib.ticker").MaxNLocator(integer=are_whole))
        return
    label_axes(axes, y=label)
    even_ticks = np.linspace(times.top[0], times.top[-1], _MOST_DATE_TICKS)
    ticks = np.unique(even_ticks if (times.top % 1).any() else even_ticks.round())
    axes.set_xticks(ticks)
    axes.set_xticklabels(times.at(ticks, ticks).names)
