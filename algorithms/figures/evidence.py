"""Figures of the evidence for a model: likelihood, the dependence test and validation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.automatic.intervals import Marginal, value_of
from ...core.dependence.significance import DependenceTest
from ...core.fitting.profiles import (
    LEVELS,
    PARAMETER_LABELS,
    LikelihoodSurface,
    Profile,
    allowed_drop,
)
from ...core.messages import require
from ...core.model.model import Model
from ...core.validation.scores import Validation
from ..framework.text import tr
from .canvas import BLUE, GREY, RED, Names, as_map, label, legend, literal
from .samples import dot_size, some_rows

_LEVEL_STYLES = (":", "--")


def parameter_label(name: str, names: Names) -> str:
    text = tr(PARAMETER_LABELS[name])
    return (
        names.with_unit(text) if name == "range" else f"{text} (°)" if name == "azimuth" else text
    )


def _logarithmic(axes: Any, which: str, values: np.ndarray) -> None:
    """Only where the values span enough for round ticks."""
    span = values.max() / values.min()
    if span > 12:
        getattr(axes, f"set_{which}scale")("log")
        locator = require("matplotlib.ticker").LogLocator(subs=(1, 3) if span < 200 else (1,))
        getattr(axes, f"{which}axis").set_major_locator(locator)


def draw_profile(axes: Any, profile: Profile, names: Names) -> None:
    axes.plot(profile.values, -profile.drop, "o-", color=BLUE, markersize=2.5)
    for level, style in zip(LEVELS, _LEVEL_STYLES):
        axes.axhline(
            -allowed_drop(level), color=GREY, linestyle=style, linewidth=1, label=f"{level:.0%}"
        )
    axes.axvline(profile.estimate, color=RED, linewidth=1)
    axes.locator_params(axis="x", nbins=4)
    if profile.logarithmic:
        _logarithmic(axes, "x", profile.values)
    label(axes, parameter_label(profile.name, names), tr("Relative log-likelihood"))
    axes.set_ylim(-4, 0.3)
    legend(axes, "lower center")


def draw_marginal(axes: Any, marginal: Marginal, names: Names, model: Model) -> None:
    reported = value_of(model, marginal.name, marginal.estimate)
    ends = [*marginal.interval(0.99), reported]
    logarithmic = marginal.name in ("psill", "range", "kappa") and max(ends) > 12 * min(ends) > 0
    edges = (np.geomspace if logarithmic else np.linspace)(min(ends), max(ends), 15)
    shares = 100 * np.diff(np.interp(edges, marginal.values, marginal.below))
    axes.bar(edges[:-1], shares, np.diff(edges), align="edge", color=BLUE, alpha=0.6)
    axes.axvline(reported, color=RED)
    axes.locator_params(axis="x", nbins=4)
    if logarithmic:
        _logarithmic(axes, "x", edges)
    label(axes, parameter_label(marginal.name, names), tr("Probability (%)"))


def draw_surface(axes: Any, surface: LikelihoodSurface, names: Names) -> None:
    """The joint 90% and 95% regions."""
    # The root of the drop is nearly a cone, so its contours come out smooth on a coarse grid.
    grid = surface.first_values, surface.second_values, np.sqrt(surface.drop)
    levels = [allowed_drop(level, 2) ** 0.5 for level in LEVELS]
    axes.contourf(*grid, [-1, *levels], colors=("#9cc7e6", "#d5e7f5"))
    axes.plot(surface.first.estimate, surface.second.estimate, "+", color=RED, markersize=9)
    axes.locator_params(nbins=4)
    for which, profile, values in zip("xy", (surface.first, surface.second), grid):
        if profile.logarithmic:
            _logarithmic(axes, which, values)
    label(axes, *(parameter_label(p.name, names) for p in (surface.first, surface.second)))


def draw_null(axes: Any, test: DependenceTest) -> None:
    span = 0, 1.03 * max(test.null.max(), test.statistic) or 1
    axes.hist(
        test.null,
        50,
        range=span,
        color=BLUE,
        alpha=0.75,
        rwidth=0.9,
        label=tr("Replicates without dependence"),
    )
    axes.axvline(test.statistic, color=RED, linewidth=2, label=tr("The data"))
    # About half the replicates have no area at all, and would flatten the tail that matters.
    axes.set_yscale("log")
    axes.set_ylim(bottom=0.7)
    label(axes, tr("Area of dependence (ADE)"), tr("Replicates"))
    legend(axes, "upper center")


def draw_observed_against_predicted(axes: Any, validation: Validation, names: Names) -> np.ndarray:
    """Returns the rows that were drawn."""
    rows = some_rows(len(validation.observed))
    x, y = validation.pred[rows], validation.observed[rows]
    axes.scatter(x, y, dot_size(len(rows)) / 1.5, BLUE, alpha=0.7, linewidths=0)
    ends = np.nanmin([x, y]), np.nanmax([x, y])
    axes.plot(ends, ends, color=RED, linewidth=1)
    label(
        axes, tr("Predicted {field}", field=names.field), tr("Observed {field}", field=names.field)
    )
    return rows


def draw_coverage(axes: Any, validation: Validation) -> None:
    levels = np.linspace(0.05, 0.95, 19)
    axes.plot((0, 100), (0, 100), color=RED, linewidth=1)
    axes.plot(
        100 * levels,
        [100 * validation.coverage(level) for level in levels],
        "o-",
        color=BLUE,
        markersize=3.5,
    )
    label(axes, tr("Interval (%)"), tr("Observations inside it (%)"))


def draw_errors_against_predicted(axes: Any, validation: Validation, names: Names) -> None:
    rows = some_rows(len(validation.observed))
    axes.scatter(
        validation.pred[rows],
        validation.zscore[rows],
        dot_size(len(rows)) / 1.5,
        BLUE,
        alpha=0.7,
        linewidths=0,
    )
    for height, style in ((0, "-"), (-1.96, ":"), (1.96, ":")):
        axes.axhline(height, color=RED, linewidth=1, linestyle=style)
    label(axes, tr("Predicted {field}", field=names.field), tr("z-score"))


def draw_error_map(axes: Any, validation: Validation, names: Names) -> None:
    rows = some_rows(len(validation.observed))
    z, xy = np.nan_to_num(validation.zscore[rows]), validation.samples.xy[rows]
    sizes = dot_size(len(rows)) * (0.15 + np.minimum(np.abs(z), 4) ** 1.5)
    for side, colour, text in (
        (z > 0, RED, tr("Above the prediction")),
        (z < 0, BLUE, tr("Below the prediction")),
    ):
        axes.scatter(*xy[side].T, sizes[side], colour, alpha=0.65, linewidths=0, label=text)
    as_map(axes, names)
    legend(axes, "upper left", bbox_to_anchor=(1, 1))


def draw_importance(axes: Any, importance: Mapping[str, float]) -> None:
    rows = np.arange(len(importance))
    axes.barh(rows, list(importance.values()), 0.6, color=BLUE)
    label(axes, tr("Fall in the cross-validated RMSE (%)"))
    axes.set_yticks(rows)
    axes.set_yticklabels(list(map(literal, importance)))
    axes.set_ylim(max(len(rows), 3) - 0.5, -0.5)
    axes.grid(False, axis="y")
