"""Figures of kriging in depth and in time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.geometry.layout import DEPTH
from ...core.kriging.prediction import Prediction
from ...core.samples.intervals import DAYS, Intervals
from ...core.validation.example_stations import ExampleStation
from ...core.validation.paired_variograms import PairedVariogram
from ..display.colour_scales import ColourScale
from ..framework.text import number, tr
from .canvas import (
    BLUE,
    RED,
    Names,
    add_legend,
    as_map,
    coloured,
    colours_of,
    image_extent,
    label_axes,
    localise_ticks,
    mark_round_values,
    plain_label,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MINUTES_PER_DAY = 1440


def axis_title(levels: Intervals, upwards: bool = False) -> str:
    """The label of an axis of depths or of times, with its unit if it has one.

    `upwards` says that any depths are elevations.
    """
    depth = tr("Elevation") if upwards else tr("Depth")
    name = depth if levels.of == DEPTH else tr("Time")
    unit = tr("days") if levels.unit == DAYS else levels.unit
    return f"{name} ({unit})" if unit else name


def draw_bands(
    panels: Sequence[Axes],
    bands: Mapping[str, np.ndarray],
    bounds: Sequence[float],
    scale: ColourScale,
    title: str,
    unit: str,
) -> None:
    """Maps each band on a panel, with one colour scale for all. `unit` is the coordinates'."""
    for axes, (name, values) in zip(panels, bands.items()):
        axes.imshow(coloured(values, scale), extent=image_extent(bounds), interpolation="nearest")
        as_map(axes, Names("", unit))
        axes.set_title(plain_label(name), fontsize=10)
        axes.locator_params(nbins=2)
        axes.label_outer()
    for axes in panels[len(bands) :]:
        axes.set_visible(False)
    bar = panels[0].figure.colorbar(colours_of(scale), ax=list(panels), shrink=0.7)
    bar.set_label(plain_label(title))
    localise_ticks(bar.ax.yaxis)
    mark_round_values(bar, scale)


def draw_paired_variogram(
    axes: Axes, variogram: PairedVariogram, x_label: str, y_label: str
) -> None:
    """Plots semivariances, sized by their pairs, and what the model expects of those pairs."""
    sizes = 12 + 40 * variogram.pairs / variogram.pairs.max(initial=1)
    axes.scatter(variogram.lags, variogram.gamma, s=sizes, c=BLUE, label=tr("Samples"), zorder=3)
    axes.plot(variogram.lags, variogram.expected, ".-", color=RED, markersize=3, label=tr("Model"))
    label_axes(axes, x_label, y_label)
    axes.locator_params(axis="x", nbins=5)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    add_legend(axes)


def draw_station(axes: Axes, station: ExampleStation, value_label: str, upwards: bool) -> None:
    """Draws a station's samples, and the kriged profile or series with its 95% interval.

    `upwards` says that any depths are elevations.
    """
    xy, kriged_levels, prediction, sampled_levels, values, limited, fixed_level = station
    is_profile = kriged_levels.of == DEPTH

    title = "; ".join(number(coordinate, 7) for coordinate in xy.tolist())
    if fixed_level:
        # A profile's panel is narrow.
        title += f"\n{fixed_level}" if is_profile else f", {fixed_level}"
    axes.set_title(title, fontsize=9, loc="right")

    if is_profile:
        _draw_profile(axes, kriged_levels, prediction, sampled_levels, values)
        _mark_limits(axes, values[limited], sampled_levels.middles[limited])
        label_axes(axes, value_label, axis_title(kriged_levels, upwards))
        if upwards:
            axes.invert_yaxis()
    else:
        _draw_series(axes, kriged_levels, prediction, sampled_levels, values, value_label)
        _mark_limits(axes, sampled_levels.middles[limited], values[limited])


def _mark_limits(axes: Axes, x: np.ndarray, y: np.ndarray) -> None:
    """Draws hollow marks over the samples that are only limits."""
    if len(x):
        axes.plot(x, y, "o", color=BLUE, markerfacecolor="white", markersize=5)


def _draw_profile(
    axes: Axes,
    kriged_levels: Intervals,
    prediction: Prediction,
    sampled_levels: Intervals,
    values: np.ndarray,
) -> None:
    """Draws depth down the page, and each sample as a bar over its layer."""
    depths = kriged_levels.top
    lower, upper = prediction.limits()
    axes.plot(prediction.pred, depths, color=RED, label=tr("Kriged"))
    axes.fill_betweenx(
        depths, lower, upper, color=RED, alpha=0.15, linewidth=0, label=tr("95% interval")
    )
    axes.vlines(values, sampled_levels.top, sampled_levels.bottom, color=BLUE, linewidth=2)
    axes.plot(values, sampled_levels.middles, "o", color=BLUE, markersize=3.5, label=tr("Samples"))
    axes.set_ylim(depths[-1], depths[0])


def _draw_series(
    axes: Axes,
    kriged_levels: Intervals,
    prediction: Prediction,
    sampled_levels: Intervals,
    values: np.ndarray,
    value_label: str,
) -> None:
    """Draws time across the page."""
    times = kriged_levels.top
    lower, upper = prediction.limits()
    axes.plot(times, prediction.pred, color=RED, linewidth=1, label=tr("Kriged"))
    axes.fill_between(
        times, lower, upper, color=RED, alpha=0.15, linewidth=0, label=tr("95% interval")
    )
    axes.plot(sampled_levels.top, values, "o", color=BLUE, markersize=3, label=tr("Samples"))
    if kriged_levels.unit == DAYS:
        label_axes(axes, y=value_label)
        _set_date_ticks(axes, kriged_levels)
    else:
        label_axes(axes, axis_title(kriged_levels), value_label)


def _set_date_ticks(axes: Axes, times: Intervals) -> None:
    """Puts five dates on the x axis: whole days if five fit, and otherwise whole minutes."""
    ticks = np.linspace(times.top[0], times.top[-1], 5)
    if ticks[-1] - ticks[0] > 4:
        ticks = ticks.round()
    else:
        ticks = (ticks * _MINUTES_PER_DAY).round() / _MINUTES_PER_DAY
    axes.set_xticks(ticks)
    axes.set_xticklabels(times.at(ticks, ticks).names)
