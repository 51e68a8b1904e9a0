"""Figures of variograms, their models and their relatives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.dependence.replicates import Envelope
from ...core.fitting.least_squares import expected_gamma
from ...core.model.model import Model
from ...core.transforms.transform import Transform
from ...core.variogram.empirical import Variogram
from ...core.variogram.estimators import ESTIMATORS
from ...core.variogram.surface import VariogramMap
from ...core.variogram.views import Cloud, Covariogram
from ..framework.text import number, render, tr
from .canvas import (
    BLUE,
    COLOURS,
    GREY,
    MARKERS,
    RED,
    Names,
    colour_bar,
    colour_map,
    label,
    legend,
    legend_above,
)


def gamma_label(names: Names, transform: Transform, estimator: str = "matheron") -> str:
    if estimator == "pairwise":
        return tr("Relative semivariance (no unit)")
    return tr("Semivariance of {variable}", variable=names.variable(transform))


def series_name(variogram: Variogram, with_estimator: bool) -> str:
    way = [] if variogram.direction is None else [f"{number(variogram.direction.azimuth)}°"]
    return ", ".join(
        [tr(ESTIMATORS[variogram.estimator].label)] * (with_estimator or not way) + way
    )


def model_curve(model: Model, variogram: Variogram) -> tuple[np.ndarray, np.ndarray]:
    """What this variogram's estimator, in its direction, would give under the model."""
    distances = variogram.lags.max_lag * np.linspace(1e-4, 1, 160) ** 1.5
    return distances, expected_gamma(model, variogram, distances)


def draw_variograms(
    axes: Any,
    variograms: Sequence[Variogram],
    names: Names,
    model: Model | None = None,
    counts: bool = True,
) -> list[Any]:
    """Hollow marks are lags under 30 pairs. Returns the model's line for each variogram."""
    first, alone = variograms[0], len(variograms) == 1
    mixed = len({variogram.estimator for variogram in variograms}) > 1
    curves, top, bottom = [], 0.0, 0.0
    for index, variogram in enumerate(variograms):
        colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
        # Beside other estimators, the unitless one is brought to their scale.
        scale = variogram.to_data_units if mixed else 1.0
        x, y, few = variogram.distance, variogram.gamma * scale, variogram.few_pairs
        style = {
            "marker": marker,
            "color": colour,
            "markersize": 6 if alone else 4.5,
            "linestyle": "none",
            "zorder": 3,
        }
        axes.plot(x[~few], y[~few], label=series_name(variogram, mixed), **style)
        axes.plot(x[few], y[few], markerfacecolor="none", **style)
        top, bottom = max(top, y.max(initial=0)), min(bottom, y.min(initial=0))
        if model is not None:
            distances, gamma = model_curve(model, variogram)
            line = {"color": RED, "label": tr("Model")} if alone else {"color": colour}
            curves += axes.plot(distances, gamma * scale, linewidth=1.8, **line)
            top = max(top, min(gamma.max() * scale, 2 * top))
            if model.members and alone:
                others = [gamma, *(model_curve(m, variogram)[1] for _, m in model.averaged())]
                low, high = np.min(others, axis=0), np.max(others, axis=0)
                band = {"color": RED, "alpha": 0.12, "label": tr("Plausible models")}
                axes.fill_between(distances, low, high, linewidth=0, **band)
                top = max(top, min(high.max() / 1.1, 1.25 * top))
        elif not alone:
            axes.plot(x, y, color=colour, linewidth=0.9, alpha=0.6)
        if counts and alone and len(x) <= 30:
            _draw_counts(axes, variogram)
    if mixed or first.estimator != "pairwise":
        axes.axhline(
            first.variance, color=GREY, linestyle=":", linewidth=1, label=tr("Sample variance")
        )
        top, bottom = max(top, first.variance), min(bottom, first.variance)
    label(
        axes, names.distance, gamma_label(names, first.transform, "" if mixed else first.estimator)
    )
    axes.set_xlim(0, 1.03 * first.lags.max_lag)
    axes.set_ylim(1.1 * bottom, 1.14 * top or 1)
    legend_above(axes)
    return curves


def _draw_counts(axes: Any, variogram: Variogram) -> None:
    """In a row over the axes, where no curve can cover them."""
    turn = 90 if variogram.lags.count > 18 else 0
    style = {"textcoords": "offset points", "fontsize": 7.5, "color": GREY, "gid": "pairs"}
    axes.annotate(tr("Pairs"), (0, 1), (-4, 3), "axes fraction", ha="right", va="bottom", **style)
    for x, pairs in zip(variogram.distance, variogram.pairs.tolist()):
        at = ("data", "axes fraction")
        axes.annotate(
            _short(pairs), (x, 1), (0, 3), at, ha="center", va="bottom", rotation=turn, **style
        )


def draw_parameters(axes: Any, model: Model, unit: str, size: float = 9) -> None:
    """The model's name and numbers, in the corner that a rising curve leaves free."""
    lines = [render(model.label), f"C0 = {number(model.nugget, 3)}"]
    if model.has_sill and model.psill:
        ranges = "; ".join(number(s.range, 3) for s in model.structures)
        lines += [f"C0+C1 = {number(model.sill, 3)}", f"a = {ranges} {unit}".strip()]
    for s in model.structures:
        lines += [] if model.has_sill else [f"C1 = {number(s.psill, 3)}"]
        lines += [] if s.kappa is None else [f"κ = {number(s.kappa, 3)}"]
        if s.ratio != 1:
            lines.append(
                tr("{azimuth}°, ratio {ratio}", azimuth=round(s.azimuth), ratio=round(s.ratio, 2))
            )
    box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
    place = {"transform": axes.transAxes, "ha": "right", "va": "bottom"}
    axes.text(0.98, 0.03, "\n".join(lines), fontsize=size, bbox=box, zorder=2.5, **place)


def _short(count: int) -> str:
    if count < 10_000:
        return str(count)
    return f"{number(count / 1e6, 2)}M" if count >= 999_500 else f"{round(count / 1e3)}k"


def draw_envelope(axes: Any, envelope: Envelope, name: str, colour: str = GREY) -> None:
    """Over a variogram that is already drawn."""
    axes.fill_between(
        envelope.distance,
        envelope.lower,
        envelope.upper,
        color=colour,
        alpha=0.2,
        linewidth=0,
        label=name,
    )
    axes.set_ylim(top=max(axes.get_ylim()[1], 1.05 * envelope.upper.max()))
    legend_above(axes)


def draw_dependence_area(
    axes: Any, model: Model, reach: float, azimuth: float | None, names: Names
) -> None:
    """The model along one axis, with the area between it and its sill shaded up to the range."""
    distances = np.linspace(1e-6, 1, 400) * 1.25 * reach
    gamma, sill = model.gamma(distances, azimuth), float(model.gamma(1e6 * reach, azimuth))
    axes.fill_between(
        distances,
        gamma,
        sill,
        where=distances <= reach,
        color=BLUE,
        alpha=0.25,
        linewidth=0,
        label=tr("Area of dependence (ADE)"),
    )
    axes.plot(distances, gamma, color=RED, linewidth=1.8, label=tr("Model"))
    axes.axhline(sill, color=GREY, linestyle="--", linewidth=1, label=tr("Sill"))
    axes.axvline(reach, color=GREY, linestyle=":", linewidth=1, label=tr("Range"))
    label(axes, names.distance, gamma_label(names, model.transform))
    axes.set_xlim(0, distances[-1])
    axes.set_ylim(0, 1.12 * max(sill, gamma.max()))
    legend(axes, "lower center")


def draw_cloud(
    axes: Any, cloud: Cloud, names: Names, transform: Transform, robust: bool = False
) -> Any:
    count = len(cloud.gamma)
    points = axes.scatter(
        cloud.pairs.distance,
        cloud.root if robust else cloud.gamma,
        s=5,
        color=BLUE,
        alpha=float(np.clip(30 / max(count, 1) ** 0.5, 0.12, 0.8)),
        linewidths=0,
        rasterized=True,
    )
    label(axes, names.distance, _root_label() if robust else gamma_label(names, transform))
    axes.set_xlim(0, 1.03 * cloud.lags.max_lag)
    axes.set_ylim(bottom=0)
    return points


def _root_label() -> str:
    return tr("Square root of the absolute difference")


def draw_lag_boxes(axes: Any, cloud: Cloud, names: Names) -> None:
    """Of the root of the absolute difference, which is nearly symmetric, unlike its square."""
    filled = np.flatnonzero(cloud.pairs.counts)
    parts, roots = cloud.pairs.by_lag(), cloud.root
    lowers, uppers = cloud.lags.lowers[filled], cloud.lags.uppers[filled]
    if len(filled):
        axes.boxplot(
            [roots[parts[lag]] for lag in filled],
            positions=(lowers + uppers) / 2,
            widths=0.6 * np.minimum(uppers - lowers, np.diff(cloud.lags.uppers, prepend=0)[filled]),
            manage_ticks=False,
            medianprops={"color": RED},
            flierprops={"markersize": 2, "markeredgecolor": GREY, "alpha": 0.5},
            **{part: {"color": BLUE} for part in ("boxprops", "whiskerprops", "capprops")},
        )
    label(axes, names.distance, _root_label())
    axes.set_xlim(0, 1.03 * cloud.lags.max_lag)


def draw_covariogram(left: Any, right: Any, result: Covariogram, names: Names) -> None:
    for axes, values, text in (
        (left, result.covariance, tr("Covariance")),
        (right, result.correlation, tr("Correlation")),
    ):
        axes.plot(result.lag, values, "o-", color=BLUE, markersize=4.5, linewidth=0.9)
        axes.axhline(0, color=GREY, linewidth=0.8)
        label(axes, names.distance, text)
        axes.set_xlim(left=0)


def draw_smoothed(axes: Any, distances: np.ndarray, gamma: np.ndarray) -> None:
    """Over a variogram that is already drawn."""
    axes.plot(distances, gamma, color=COLOURS[2], linewidth=1.6, label=tr("Kernel-smoothed"))
    legend_above(axes)


def draw_variogram_map(
    axes: Any, surface: VariogramMap, names: Names, transform: Transform
) -> None:
    """Cells with a pair or two are noise, so the colours span the middle 96% of the values."""
    low, high = np.nanquantile(surface.gamma, [0.02, 0.98])
    extent = (-surface.half_width, surface.half_width) * 2
    image = axes.imshow(
        surface.filled(),
        colour_map("value"),
        extent=extent,
        vmin=low,
        vmax=high,
        interpolation="nearest",
    )
    label(axes, names.with_unit(tr("Lag to the east")), names.with_unit(tr("Lag to the north")))
    axes.locator_params(nbins=5)
    colour_bar(axes, image, gamma_label(names, transform))
