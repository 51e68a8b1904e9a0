"""Figures of variograms and their models, and of clouds, covariograms and variogram maps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.dependence.replicates import Envelope
from ...core.fitting.least_squares import expected_gamma
from ...core.model.model import Model
from ...core.packages import require
from ...core.transforms.transform import Transform
from ...core.variogram.empirical import Variogram
from ...core.variogram.estimators import ESTIMATORS
from ...core.variogram.surface import VariogramMap
from ...core.variogram.views import Cloud, Covariogram
from ..framework.text import number, render, tr
from .canvas import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    MARKERS,
    PAIR_COUNTS_ID,
    RED,
    Names,
    add_colour_bar,
    add_legend,
    add_legend_above,
    colour_map,
    label_axes,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PathCollection
    from matplotlib.lines import Line2D

# With more lags than this, their counts of pairs would run into each other, so they are turned.
_MOST_HORIZONTAL_COUNTS = 18
# With more than this they would do so even then, so they are left out.
_MOST_COUNTS = 30
# About how much of a figure's width the y axis's label and numbers take, in inches.
_Y_AXIS_INCHES = 0.75
# Two counts that are closer than this read as one number.
_NARROWEST_GAP_INCHES = 0.02


def gamma_label(names: Names, transform: Transform, estimator: str = "matheron") -> str:
    """The label of an axis of semivariances."""
    if estimator == "pairwise":
        return tr("Relative semivariance (no unit)")
    return tr("Semivariance of {variable}", variable=names.variable(transform))


def series_name(variogram: Variogram, with_estimator: bool) -> str:
    """A variogram's name in a legend: its azimuth, or its estimator if it has no direction."""
    estimator = tr(ESTIMATORS[variogram.estimator].label)
    if variogram.direction is None:
        return estimator
    azimuth = f"{number(variogram.direction.azimuth)}°"
    return f"{estimator}, {azimuth}" if with_estimator else azimuth


def model_curve(model: Model, variogram: Variogram) -> tuple[np.ndarray, np.ndarray]:
    """Distances, and the semivariances that the model expects of this estimator and direction."""
    # The distances are closer together near the origin, where a model bends most.
    distances = variogram.lags.max_lag * np.linspace(1e-4, 1, 160) ** 1.5
    return distances, expected_gamma(model, variogram, distances)


def draw_variograms(
    axes: Axes,
    variograms: Sequence[Variogram],
    names: Names,
    model: Model | None = None,
    counts: bool = True,
) -> list[Line2D]:
    """Draws experimental variograms with any model, and returns the model's line for each.

    A single variogram also gets the band of an averaged model's members and, if `counts` is true,
    the number of pairs over each lag.
    """
    first = variograms[0]
    is_single = len(variograms) == 1
    mixed_estimators = len({variogram.estimator for variogram in variograms}) > 1
    model_lines = []
    # The semivariances that the y axis must span.
    bottom = top = 0.0
    for index, variogram in enumerate(variograms):
        colour = COLOURS[index % len(COLOURS)]
        # Beside other estimators, the one without a unit is brought to theirs.
        factor = variogram.to_data_units if mixed_estimators else 1.0
        gamma = variogram.gamma * factor
        _draw_lags(
            axes,
            variogram,
            gamma,
            label=series_name(variogram, with_estimator=mixed_estimators),
            colour=colour,
            marker=MARKERS[index % len(MARKERS)],
            size=6 if is_single else 4.5,
        )
        top = max(top, gamma.max(initial=0))
        bottom = min(bottom, gamma.min(initial=0))

        if model is not None:
            distances, model_gamma = model_curve(model, variogram)
            style = {"color": RED, "label": tr("Model")} if is_single else {"color": colour}
            model_lines += axes.plot(distances, model_gamma * factor, linewidth=1.8, **style)
            # Models that rise far above the data are cut off, or they would flatten them.
            top = max(top, min(model_gamma.max() * factor, 2 * top))
            if model.members and is_single:
                band_top = _draw_members_band(axes, model, variogram, distances, model_gamma)
                top = max(top, min(band_top / 1.1, 1.25 * top))
        elif not is_single:
            axes.plot(variogram.distance, gamma, color=colour, linewidth=0.9, alpha=0.6)

        if counts and is_single and len(variogram.distance) <= _MOST_COUNTS:
            _draw_pair_counts(axes, variogram)

    is_relative = first.estimator == "pairwise" and not mixed_estimators
    if not is_relative:
        axes.axhline(
            first.variance, color=GREY, linestyle=":", linewidth=1, label=tr("Sample variance")
        )
        top = max(top, first.variance)
        bottom = min(bottom, first.variance)
    common_estimator = "" if mixed_estimators else first.estimator
    label_axes(axes, names.distance, gamma_label(names, first.transform, common_estimator))
    axes.set_xlim(0, 1.03 * first.lags.max_lag)
    axes.set_ylim(1.1 * bottom, 1.14 * top or 1)
    add_legend_above(axes)
    return model_lines


def _draw_lags(
    axes: Axes,
    variogram: Variogram,
    gamma: np.ndarray,
    *,
    label: str,
    colour: str,
    marker: str,
    size: float,
) -> None:
    """Draws a marker for each lag, which is hollow if the lag has under 30 pairs."""
    distances = variogram.distance
    few_pairs = variogram.few_pairs
    style = {
        "marker": marker,
        "color": colour,
        "markersize": size,
        "linestyle": "none",
        "zorder": 3,
    }
    axes.plot(distances[~few_pairs], gamma[~few_pairs], label=label, **style)
    axes.plot(distances[few_pairs], gamma[few_pairs], markerfacecolor="none", **style)


def _draw_members_band(
    axes: Axes, model: Model, variogram: Variogram, distances: np.ndarray, model_gamma: np.ndarray
) -> float:
    """Shades the band that holds the model's curve and all its members', and returns its top."""
    curves = [model_gamma]
    for _, member in model.averaged():
        curves.append(expected_gamma(member, variogram, distances))
    lower = np.min(curves, axis=0)
    upper = np.max(curves, axis=0)
    axes.fill_between(
        distances, lower, upper, linewidth=0, color=RED, alpha=0.12, label=tr("Plausible models")
    )
    return upper.max()


def _draw_pair_counts(axes: Axes, variogram: Variogram) -> None:
    """Writes each lag's number of pairs in a row over the axes, where no curve can cover them."""
    style = {
        "textcoords": "offset points",
        "va": "bottom",
        "fontsize": 7.5,
        "color": GREY,
        "gid": PAIR_COUNTS_ID,
    }
    axes.annotate(
        tr("Pairs"), xy=(0, 1), xytext=(-4, 3), xycoords="axes fraction", ha="right", **style
    )
    rotation = 90 if variogram.lags.count > _MOST_HORIZONTAL_COUNTS else 0
    for distance, pairs in zip(variogram.distance, variogram.pairs.tolist()):
        axes.annotate(
            _abbreviated(pairs),
            xy=(distance, 1),
            xytext=(0, 3),
            xycoords=("data", "axes fraction"),
            ha="center",
            rotation=rotation,
            **style,
        )


def fit_to_figure_width(axes: Axes) -> None:
    """Turns the pair counts and wraps the legend of a drawn variogram, if its figure is narrow.

    Otherwise the counts would run together, and the axes would shrink to make room for the legend.
    """
    figure = axes.figure
    renderer = figure.canvas.get_renderer()
    axes_width = figure.bbox.width - _Y_AXIS_INCHES * figure.dpi

    # The first of these texts is the heading of the row.
    counts = [text for text in axes.texts if text.get_gid() == PAIR_COUNTS_ID][1:]
    _, largest_distance = axes.get_xlim()
    centres = np.array([count.xy[0] for count in counts]) / largest_distance * axes_width
    widths = np.array([count.get_window_extent(renderer).width for count in counts])
    gaps = np.diff(centres) - (widths[1:] + widths[:-1]) / 2
    if (gaps < _NARROWEST_GAP_INCHES * figure.dpi).any():
        for count in counts:
            count.set_rotation(90)
        add_legend_above(axes)

    legend = axes.get_legend()
    place = {
        "bbox_to_anchor": legend.get_bbox_to_anchor(),
        "bbox_transform": require("matplotlib.transforms").IdentityTransform(),
        "borderaxespad": 0,
    }
    for columns in range(len(legend.get_texts()), 0, -1):
        if axes.get_legend().get_window_extent(renderer).width <= axes_width:
            break
        add_legend(axes, "lower left", ncol=columns, columnspacing=1, handlelength=1.2, **place)


def _abbreviated(count: int) -> str:
    """A count in a few characters, such as 9999, 12k or 1.5M."""
    if count < 10_000:
        return str(count)
    if count < 999_500:
        return f"{round(count / 1e3)}k"
    return f"{number(count / 1e6, 2)}M"


def draw_parameters(axes: Axes, model: Model, unit: str, size: float = 9) -> None:
    """Writes the model's name and parameters in the corner that a rising curve leaves free."""
    lines = [render(model.label), f"C0 = {number(model.nugget, 3)}"]
    if model.has_sill and model.psill:
        ranges = "; ".join(number(structure.range, 3) for structure in model.structures)
        lines.append(f"C0+C1 = {number(model.sill, 3)}")
        lines.append(f"a = {ranges} {unit}".strip())
    for structure in model.structures:
        if not model.has_sill:
            lines.append(f"C1 = {number(structure.psill, 3)}")
        if structure.kappa is not None:
            lines.append(f"κ = {number(structure.kappa, 3)}")
        if structure.ratio != 1:
            azimuth = round(structure.azimuth)
            ratio = round(structure.ratio, 2)
            lines.append(tr("{azimuth}°, ratio {ratio}", azimuth=azimuth, ratio=ratio))
    axes.text(
        0.98,
        0.03,
        "\n".join(lines),
        fontsize=size,
        bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1},
        zorder=2.5,
        transform=axes.transAxes,
        ha="right",
        va="bottom",
    )


def draw_envelope(axes: Axes, envelope: Envelope, name: str, colour: str = GREY) -> None:
    """Shades the envelope of replicated variograms, over a variogram that is already drawn."""
    axes.fill_between(
        envelope.distance,
        envelope.lower,
        envelope.upper,
        color=colour,
        alpha=0.2,
        linewidth=0,
        label=name,
    )
    _, top = axes.get_ylim()
    axes.set_ylim(top=max(top, 1.05 * envelope.upper.max()))
    add_legend_above(axes)


def draw_dependence_area(
    axes: Axes, model: Model, practical_range: float, azimuth: float | None, names: Names
) -> None:
    """Draws the model in one direction, and shades the area up to its sill, as far as the range."""
    distances = np.linspace(1e-6, 1, 400) * 1.25 * practical_range
    gamma = model.gamma(distances, azimuth)
    sill = float(model.gamma(1e6 * practical_range, azimuth))
    axes.fill_between(
        distances,
        gamma,
        sill,
        where=distances <= practical_range,
        color=BLUE,
        alpha=0.25,
        linewidth=0,
        label=tr("Area of dependence (ADE)"),
    )
    axes.plot(distances, gamma, color=RED, linewidth=1.8, label=tr("Model"))
    axes.axhline(sill, color=GREY, linestyle="--", linewidth=1, label=tr("Sill"))
    axes.axvline(practical_range, color=GREY, linestyle=":", linewidth=1, label=tr("Range"))
    label_axes(axes, names.distance, gamma_label(names, model.transform))
    axes.set_xlim(0, distances[-1])
    axes.set_ylim(0, 1.12 * max(sill, gamma.max()))
    add_legend(axes, "lower center")


def draw_cloud(
    axes: Axes, cloud: Cloud, names: Names, transform: Transform, robust: bool = False
) -> PathCollection:
    """Draws a point for each pair of samples, and returns the points.

    Its height is the pair's semivariance or, if `robust`, the root of its absolute difference.
    """
    pair_count = max(len(cloud.gamma), 1)
    points = axes.scatter(
        cloud.pairs.distance,
        cloud.root if robust else cloud.gamma,
        s=5,
        color=BLUE,
        alpha=float(np.clip(30 / pair_count**0.5, 0.12, 0.8)),
        linewidths=0,
        rasterized=True,
    )
    label_axes(axes, names.distance, _root_label() if robust else gamma_label(names, transform))
    axes.set_xlim(0, 1.03 * cloud.lags.max_lag)
    axes.set_ylim(bottom=0)
    return points


def _root_label() -> str:
    return tr("Square root of the absolute difference")


def draw_lag_boxes(axes: Axes, cloud: Cloud, names: Names) -> None:
    """Draws a box plot of each lag's pairs.

    It shows the root of the absolute difference, which is nearly symmetric, unlike the square.
    """
    filled_lags = np.flatnonzero(cloud.pairs.counts)
    if len(filled_lags):
        pairs_by_lag = cloud.pairs.by_lag()
        roots = cloud.root
        lowers = cloud.lags.lowers[filled_lags]
        uppers = cloud.lags.uppers[filled_lags]
        # Centred lags may overlap, and their boxes must not.
        steps = np.diff(cloud.lags.uppers, prepend=0)[filled_lags]
        axes.boxplot(
            [roots[pairs_by_lag[lag]] for lag in filled_lags],
            positions=(lowers + uppers) / 2,
            widths=0.6 * np.minimum(uppers - lowers, steps),
            manage_ticks=False,
            medianprops={"color": RED},
            flierprops={"markersize": 2, "markeredgecolor": GREY, "alpha": 0.5},
            boxprops={"color": BLUE},
            whiskerprops={"color": BLUE},
            capprops={"color": BLUE},
        )
    label_axes(axes, names.distance, _root_label())
    axes.set_xlim(0, 1.03 * cloud.lags.max_lag)


def draw_covariogram(left: Axes, right: Axes, covariogram: Covariogram, names: Names) -> None:
    """Plots the covariance by lag on the left, and the correlation on the right."""
    for axes, values, y_label in (
        (left, covariogram.covariance, tr("Covariance")),
        (right, covariogram.correlation, tr("Correlation")),
    ):
        axes.plot(covariogram.lag, values, "o-", color=BLUE, markersize=4.5, linewidth=0.9)
        axes.axhline(0, color=GREY, linewidth=0.8)
        label_axes(axes, names.distance, y_label)
        axes.set_xlim(left=0)


def draw_smoothed_variogram(axes: Axes, distances: np.ndarray, gamma: np.ndarray) -> None:
    """Adds the kernel-smoothed curve to a variogram that is already drawn."""
    axes.plot(distances, gamma, color=GREEN, linewidth=1.6, label=tr("Kernel-smoothed"))
    add_legend_above(axes)


def draw_variogram_map(
    axes: Axes, surface: VariogramMap, names: Names, transform: Transform
) -> None:
    """Draws the semivariance by separation vector, as an image."""
    # Cells with a pair or two are noise, so the colours span the middle 96% of the values.
    low, high = np.nanquantile(surface.gamma, [0.02, 0.98])
    half_width = surface.half_width
    image = axes.imshow(
        surface.filled(),
        cmap=colour_map("value"),
        extent=(-half_width, half_width, -half_width, half_width),
        vmin=low,
        vmax=high,
        interpolation="nearest",
    )
    label_axes(
        axes, names.with_unit(tr("Lag to the east")), names.with_unit(tr("Lag to the north"))
    )
    axes.locator_params(nbins=5)
    add_colour_bar(axes, image, gamma_label(names, transform))
