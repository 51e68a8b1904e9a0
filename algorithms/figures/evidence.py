"""Figures of the evidence for a model: likelihood, the dependence test and validation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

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
from ...core.model.model import Model
from ...core.packages import require
from ...core.validation.scores import Validation
from ..framework.text import tr
from .canvas import (
    BLUE,
    GREY,
    RED,
    Names,
    add_legend,
    add_legend_beside,
    as_map,
    label_axes,
    plain_label,
)
from .samples import dot_size, rows_to_draw

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The line of each confidence level in `LEVELS`.
_CONFIDENCE_STYLES = (":", "--")
# An axis is logarithmic only past this ratio of its ends. Below, it would have too few round ticks.
_LEAST_LOG_RATIO = 12
# Past this ratio, ticks at 3, 30, 300... would crowd those at 1, 10, 100...
_CROWDED_LOG_RATIO = 200


def parameter_label(parameter: str, names: Names) -> str:
    """The name of a model's parameter in the user's language, with its unit if it has one."""
    label = tr(PARAMETER_LABELS[parameter])
    if parameter == "range":
        return names.with_unit(label)
    if parameter == "azimuth":
        return f"{label} (°)"
    return label


def _log_axis_if_wide(axes: Axes, axis_name: str, values: np.ndarray) -> None:
    """Makes the axis "x" or "y" logarithmic, if its values span enough for round ticks."""
    ratio = values.max() / values.min()
    if ratio > _LEAST_LOG_RATIO:
        multiples = (1, 3) if ratio < _CROWDED_LOG_RATIO else (1,)
        locator = require("matplotlib.ticker").LogLocator(subs=multiples)
        if axis_name == "x":
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(locator)
        else:
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(locator)


def draw_profile(axes: Axes, profile: Profile, names: Names) -> None:
    """Plots a profile likelihood, with the lines at which it leaves each confidence interval."""
    axes.plot(profile.values, -profile.drop, "o-", color=BLUE, markersize=2.5)
    for confidence, style in zip(LEVELS, _CONFIDENCE_STYLES):
        height = -allowed_drop(confidence)
        axes.axhline(height, color=GREY, linestyle=style, linewidth=1, label=f"{confidence:.0%}")
    axes.axvline(profile.estimate, color=RED, linewidth=1)
    axes.locator_params(axis="x", nbins=4)
    if profile.logarithmic:
        _log_axis_if_wide(axes, "x", profile.values)
    label_axes(axes, parameter_label(profile.name, names), tr("Relative log-likelihood"))
    axes.set_ylim(-4, 0.3)
    add_legend(axes, "lower center")


def draw_marginal(axes: Axes, marginal: Marginal, names: Names, model: Model) -> None:
    """Draws a parameter's posterior as a histogram, with a line at its value in `model`."""
    reported = value_of(model, marginal.name, marginal.estimate)
    to_show = [*marginal.interval(0.99), reported]
    low = min(to_show)
    high = max(to_show)
    logarithmic = marginal.name in ("psill", "range", "kappa") and high > _LEAST_LOG_RATIO * low > 0
    edges = np.geomspace(low, high, 15) if logarithmic else np.linspace(low, high, 15)
    cumulative = np.interp(edges, marginal.values, marginal.below)
    percentages = 100 * np.diff(cumulative)
    axes.bar(edges[:-1], percentages, width=np.diff(edges), align="edge", color=BLUE, alpha=0.6)
    axes.axvline(reported, color=RED)
    axes.locator_params(axis="x", nbins=4)
    if logarithmic:
        _log_axis_if_wide(axes, "x", edges)
    label_axes(axes, parameter_label(marginal.name, names), tr("Probability (%)"))


def draw_likelihood_surface(axes: Axes, surface: LikelihoodSurface, names: Names) -> None:
    """Draws the joint 90% and 95% confidence regions of two parameters."""
    # The root of the drop is nearly a cone, so its contours come out smooth on a coarse grid.
    degrees_of_freedom = 2
    contours = [allowed_drop(confidence, degrees_of_freedom) ** 0.5 for confidence in LEVELS]
    axes.contourf(
        surface.first_values,
        surface.second_values,
        np.sqrt(surface.drop),
        levels=[-1, *contours],
        colors=("#9cc7e6", "#d5e7f5"),
    )
    axes.plot(surface.first.estimate, surface.second.estimate, "+", color=RED, markersize=9)
    axes.locator_params(nbins=4)
    if surface.first.logarithmic:
        _log_axis_if_wide(axes, "x", surface.first_values)
    if surface.second.logarithmic:
        _log_axis_if_wide(axes, "y", surface.second_values)
    x_label = parameter_label(surface.first.name, names)
    y_label = parameter_label(surface.second.name, names)
    label_axes(axes, x_label, y_label)


def draw_null(axes: Axes, test: DependenceTest, label: str = "") -> None:
    """Draws the null distribution of the test's statistic, with a line at that of the data."""
    largest = max(test.null.max(), test.statistic)
    axes.hist(
        test.null,
        bins=50,
        range=(0, 1.03 * largest or 1),
        color=BLUE,
        alpha=0.75,
        rwidth=0.9,
        label=tr("Replicates without dependence"),
    )
    axes.axvline(test.statistic, color=RED, linewidth=2, label=tr("The data"))
    # About half the replicates have no area at all, and would flatten the tail that matters.
    axes.set_yscale("log")
    axes.set_ylim(bottom=0.7)
    label_axes(axes, label or tr("Area of dependence (ADE)"), tr("Replicates"))
    add_legend(axes, "upper center")


def draw_observed_against_predicted(axes: Axes, validation: Validation, names: Names) -> np.ndarray:
    """Plots observations against their predictions, and returns the rows that were drawn."""
    rows = rows_to_draw(len(validation.observed))
    predicted = validation.pred[rows]
    observed = validation.observed[rows]
    axes.scatter(predicted, observed, s=dot_size(len(rows)) / 1.5, c=BLUE, alpha=0.7, linewidths=0)
    diagonal = np.nanmin([predicted, observed]), np.nanmax([predicted, observed])
    axes.plot(diagonal, diagonal, color=RED, linewidth=1)
    label_axes(
        axes, tr("Predicted {field}", field=names.field), tr("Observed {field}", field=names.field)
    )
    return rows


def draw_coverage(axes: Axes, validation: Validation) -> None:
    """Plots the share of the observations in their intervals against the share promised."""
    probabilities = np.linspace(0.05, 0.95, 19)
    percent_inside = [100 * validation.coverage(probability) for probability in probabilities]
    axes.plot((0, 100), (0, 100), color=RED, linewidth=1)
    axes.plot(100 * probabilities, percent_inside, "o-", color=BLUE, markersize=3.5)
    label_axes(axes, tr("Interval (%)"), tr("Observations inside it (%)"))


def draw_z_scores_against_predicted(axes: Axes, validation: Validation, names: Names) -> None:
    """Plots z-scores against predictions, with the band that should hold 95% of them."""
    rows = rows_to_draw(len(validation.observed))
    axes.scatter(
        validation.pred[rows],
        validation.zscore[rows],
        s=dot_size(len(rows)) / 1.5,
        c=BLUE,
        alpha=0.7,
        linewidths=0,
    )
    for height, style in ((0, "-"), (-1.96, ":"), (1.96, ":")):
        axes.axhline(height, color=RED, linewidth=1, linestyle=style)
    label_axes(axes, tr("Predicted {field}", field=names.field), tr("z-score"))


def draw_error_map(axes: Axes, validation: Validation, names: Names) -> None:
    """Maps the z-scores, each coloured by its sign and sized by its magnitude, up to 4."""
    rows = rows_to_draw(len(validation.observed))
    zscores = np.nan_to_num(validation.zscore[rows])
    xy = validation.samples.xy[rows]
    sizes = dot_size(len(rows)) * (0.15 + np.minimum(np.abs(zscores), 4) ** 1.5)
    for has_sign, colour, label in (
        (zscores > 0, RED, tr("Above the prediction")),
        (zscores < 0, BLUE, tr("Below the prediction")),
    ):
        axes.scatter(
            *xy[has_sign].T, s=sizes[has_sign], c=colour, alpha=0.65, linewidths=0, label=label
        )
    as_map(axes, names)
    add_legend_beside(axes)


def draw_importance(axes: Axes, importance: Mapping[str, float]) -> None:
    """Draws a bar for each covariate's part of the gain, with the first at the top."""
    positions = np.arange(len(importance))
    axes.barh(positions, list(importance.values()), height=0.6, color=BLUE)
    label_axes(axes, tr("Fall in the cross-validated RMSE (%)"))
    axes.set_yticks(positions)
    axes.set_yticklabels([plain_label(name) for name in importance])
    # There is always room for three bars, so that one or two do not grow thick.
    axes.set_ylim(max(len(positions), 3) - 0.5, -0.5)
    axes.grid(False, axis="y")
