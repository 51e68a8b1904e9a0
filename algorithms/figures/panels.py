"""Sheets of small figures, one for each variable of a survey."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ..display.styles import Ramp
from ..framework.text import render
from .canvas import (
    BLUE,
    GREY,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    RED,
    Names,
    Sheet,
    colour_map,
    label,
    literal,
    localise,
    stretch,
)
from .variograms import draw_parameters, model_curve

_SMALL = 7


def variogram_sheet(total: int, count: int = 0) -> Sheet:
    """For `count` of the `total` panels, which are the same size on every page."""
    columns, margins = 3 if total > 4 else 2, (0.62, 0.42, 0.06, 0.25)
    width = PAGE_WIDTH / columns - margins[0] - margins[2]
    return _sheet(count or total, columns, (width, 0.9 * width), margins)


def map_sheet(grid: Grid, total: int, count: int = 0) -> Sheet:
    """Maps are smaller when they are many, and their shape decides how many go in a row."""
    left, bottom, right, top = grid.bounds
    aspect = float(np.clip(_stretch(grid) * (top - bottom) / (right - left), 0.15, 4))
    columns = 1 if aspect < 0.25 else 2 if aspect < 0.7 else 3 if aspect < 1.6 else 4
    columns, margins = (
        min(columns, max(total, 1), 2 if total <= 4 and aspect < 1.6 else 4),
        (0.3, 0.25, 0.62, 0.25),
    )
    width = min(PAGE_WIDTH / columns - margins[0] - margins[2], 4.5 / aspect)
    return _sheet(count or total, columns, (width, aspect * width), margins)


def _sheet(count: int, columns: int, panel: tuple[float, float], margins: Any) -> Sheet:
    rows = max(int(PAGE_HEIGHT / (panel[1] + margins[1] + margins[3])), 1)
    return Sheet(count, columns, rows * columns, panel, margins)


def _stretch(grid: Grid) -> float:
    return stretch(unit_of(grid.crs), *grid.bounds[1::2])


def draw_variogram_panels(findings: Sequence[Any], panels: Sequence[Any]) -> None:
    for axes, finding in zip(panels, findings):
        variogram, model, names = finding.variogram, finding.model, Names.of(finding.samples)
        x, y, few = variogram.distance, variogram.gamma, variogram.few_pairs
        axes.scatter(
            x, y, 9, np.where(few, "white", BLUE), edgecolors=BLUE, linewidths=0.7, zorder=3
        )
        distances, gamma = model_curve(model, variogram)
        axes.plot(distances, gamma, color=RED, linewidth=1.2)
        axes.axhline(variogram.variance, color=GREY, linestyle=":", linewidth=0.8)
        label(
            axes,
            names.distance,
            f"γ [{render(model.transform.formula())}]" if not model.transform.is_identity else "γ",
        )
        top = max(y.max(initial=0), variogram.variance)
        axes.set(
            xlim=(0, 1.03 * variogram.lags.max_lag),
            ylim=(0, 1.08 * max(top, min(gamma.max(), 2 * top))),
        )
        draw_parameters(axes, model, names.unit, _SMALL - 1)
        _finish(axes, render(finding.name), 4)


def draw_map_panels(
    grid: Grid, maps: Sequence[tuple[str, np.ndarray, Ramp]], panels: Sequence[Any]
) -> None:
    left, bottom, right, top = grid.bounds
    for axes, (name, values, ramp) in zip(panels, maps):
        stops = np.array(ramp.stops)
        image = axes.imshow(
            values,
            colour_map(ramp.palette, (stops - stops[0]) / np.ptp(stops)),
            aspect=_stretch(grid),
            extent=(left, right, bottom, top),
            vmin=stops[0],
            vmax=stops[-1],
            interpolation="none",
        )
        box, (width, _) = axes.get_position(), axes.figure.get_size_inches()
        key = axes.figure.add_axes([box.x1 + 0.06 / width, box.y0, 0.08 / width, box.height])
        axes.figure.colorbar(image, cax=key).outline.set_linewidth(0.5)
        key.locator_params(axis="y", nbins=5)
        key.tick_params(labelsize=_SMALL, length=2, pad=1.5)
        for axis in (axes.xaxis, axes.yaxis, key.yaxis):
            localise(axis)
        _finish(axes, name, 2)
        axes.tick_params(labelsize=_SMALL - 1)
        for text in axes.get_yticklabels():
            text.set(rotation=90, va="center")


def _finish(axes: Any, title: str, ticks: int) -> None:
    title = title if len(title) <= 30 else f"{title[:16]}…{title[-13:]}"
    axes.set_title(literal(title), fontsize=_SMALL + 1.5, loc="left", pad=3, y=1, fontweight="bold")
    axes.locator_params(nbins=ticks)
    axes.tick_params(labelsize=_SMALL, length=2, pad=1.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set_fontsize(_SMALL)
        axis.labelpad = 2
