"""Sheets of small figures, with a panel for each variable of a survey."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.model.model import Model
from ...core.variogram.empirical import Variogram
from ..display.colour_scales import ColourScale
from ..framework.text import render
from .canvas import (
    BLUE,
    GREY,
    PAGE_WIDTH,
    RED,
    Names,
    PanelMargins,
    Sheet,
    coloured,
    colours_of,
    ground_aspect,
    image_extent,
    label_axes,
    localise_ticks,
    mark_round_values,
    plain_label,
)
from .variograms import draw_parameters, model_curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FONT_SIZE = 7
# On a narrower map, three long coordinates would run together.
_LEAST_INCHES_FOR_THREE_LABELS = 1.4
_LONGEST_TITLE = 30
_TALLEST_MAP_INCHES = 4.5


class SurveyVariogram(NamedTuple):
    """What one panel of a sheet of variograms shows."""

    title: str
    variogram: Variogram
    model: Model
    names: Names


class SurveyMap(NamedTuple):
    """What one panel of a sheet of maps shows."""

    title: str
    values: np.ndarray
    scale: ColourScale


def variogram_sheet(panel_count: int) -> Sheet:
    """The layout of a survey's variograms, however many pages they fill."""
    columns = 3 if panel_count > 4 else 2
    margins = PanelMargins(left=0.62, bottom=0.42, right=0.06, top=0.25)
    width = PAGE_WIDTH / columns - margins.left - margins.right
    return Sheet(panel_count, columns, width, 0.9 * width, margins)


def map_sheet(grid: Grid, panel_count: int) -> Sheet:
    """The layout of a survey's maps, however many pages they fill."""
    left, bottom, right, top = grid.bounds
    height_over_width = _ground_aspect_of(grid) * (top - bottom) / (right - left)
    height_over_width = float(np.clip(height_over_width, 0.15, 4))
    columns = min(_maps_in_a_row(height_over_width, panel_count), max(panel_count, 1))
    margins = PanelMargins(left=0.3, bottom=0.25, right=0.62, top=0.25)
    width = min(
        PAGE_WIDTH / columns - margins.left - margins.right,
        _TALLEST_MAP_INCHES / height_over_width,
    )
    return Sheet(panel_count, columns, width, height_over_width * width, margins)


def _maps_in_a_row(height_over_width: float, map_count: int) -> int:
    """How many maps go in a row: more if they are tall, and fewer if they are few."""
    if height_over_width < 0.25:
        return 1
    if height_over_width < 0.7:
        return 2
    if height_over_width < 1.6:
        return 2 if map_count <= 4 else 3
    return 4


def _ground_aspect_of(grid: Grid) -> float:
    _, bottom, _, top = grid.bounds
    return ground_aspect(unit_of(grid.crs), bottom, top)


def draw_variogram_panels(variograms: Sequence[SurveyVariogram], panels: Sequence[Axes]) -> None:
    """Draws on each panel an experimental variogram, its model and the model's parameters."""
    for axes, (title, variogram, model, names) in zip(panels, variograms):
        # The pairwise estimator has no unit, so it is brought to that of the model's parameters.
        gamma = variogram.gamma * variogram.to_data_units
        axes.scatter(
            variogram.distance,
            gamma,
            s=9,
            c=np.where(variogram.few_pairs, "white", BLUE),
            edgecolors=BLUE,
            linewidths=0.7,
            zorder=3,
        )
        distances, model_gamma = model_curve(model, variogram)
        model_gamma = model_gamma * variogram.to_data_units
        axes.plot(distances, model_gamma, color=RED, linewidth=1.2)
        axes.axhline(variogram.variance, color=GREY, linestyle=":", linewidth=0.8)

        y_label = "γ" if model.transform.is_identity else f"γ [{render(model.transform.formula())}]"
        label_axes(axes, names.distance, y_label)
        data_top = max(gamma.max(initial=0), variogram.variance)
        # A model that rises far above the data is cut off, or it would flatten them.
        top = max(data_top, min(model_gamma.max(), 2 * data_top))
        axes.set(xlim=(0, 1.03 * variogram.lags.max_lag), ylim=(0, 1.08 * top))
        draw_parameters(axes, model, names.unit, size=_FONT_SIZE - 1)
        _style_panel(axes, title, tick_intervals=4)


def draw_map_panels(grid: Grid, maps: Sequence[SurveyMap], panels: Sequence[Axes]) -> None:
    """Draws on each panel a map, in the colours that QGIS gives it."""
    for axes, (title, values, scale) in zip(panels, maps):
        axes.imshow(
            coloured(values, scale),
            aspect=_ground_aspect_of(grid),
            extent=image_extent(grid.bounds),
            interpolation="none",
        )
        _add_narrow_colour_bar(axes, scale)
        localise_ticks(axes.xaxis)
        localise_ticks(axes.yaxis)
        _style_panel(axes, title, tick_intervals=2)
        axes.tick_params(labelsize=_FONT_SIZE - 1)
        if axes.get_position().width * axes.figure.get_figwidth() < _LEAST_INCHES_FOR_THREE_LABELS:
            _keep_middle_tick(axes)
        for tick_label in axes.get_yticklabels():
            tick_label.set(rotation=90, va="center")


def _keep_middle_tick(axes: Axes) -> None:
    middle = np.mean(axes.get_xlim())
    axes.set_xticks([min(axes.get_xticks(), key=lambda tick: abs(tick - middle))])


def _add_narrow_colour_bar(axes: Axes, scale: ColourScale) -> None:
    """Adds a colour bar 0.08 inches wide, in the panel's right margin."""
    box = axes.get_position()
    figure_width, _ = axes.figure.get_size_inches()
    left = box.x1 + 0.06 / figure_width
    bar_axes = axes.figure.add_axes([left, box.y0, 0.08 / figure_width, box.height])
    bar = axes.figure.colorbar(colours_of(scale), cax=bar_axes)
    bar.outline.set_linewidth(0.5)
    if not scale.is_logarithmic:
        bar_axes.locator_params(axis="y", nbins=5)
    bar_axes.tick_params(labelsize=_FONT_SIZE, length=2, pad=1.5)
    localise_ticks(bar_axes.yaxis)
    mark_round_values(bar, scale)


def _style_panel(axes: Axes, title: str, tick_intervals: int) -> None:
    """Gives a panel its title, and makes its ticks and labels small."""
    if len(title) > _LONGEST_TITLE:
        # The end is kept, since it names the group.
        title = f"{title[:16]}…{title[-13:]}"
    axes.set_title(
        plain_label(title), fontsize=_FONT_SIZE + 1.5, loc="left", pad=3, y=1, fontweight="bold"
    )
    axes.locator_params(nbins=tick_intervals)
    axes.tick_params(labelsize=_FONT_SIZE, length=2, pad=1.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set_fontsize(_FONT_SIZE)
        axis.labelpad = 2
