"""The report of krigerates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.fitting.fitter import Fitter
from ...core.geometry.grid import Grid
from ...core.kriging.prediction import Prediction
from ...core.kriging.predictor import Predictor
from ...core.samples.samples import Samples
from ..figures.canvas import BLUE, GREY, Names, as_map, colour_bar, colour_map, label, legend_above
from ..figures.samples import dot_size
from ..framework.text import tr
from ..io.write.rasters import Raster
from .maps import map_section
from .page import ReportPage
from .sections import model_section


def rates_report(
    page: ReportPage,
    predictor: Predictor,
    population: np.ndarray,
    made: Prediction,
    grid: Grid | None,
    rasters: Mapping[str, Raster],
) -> None:
    samples = predictor.samples
    series = {tr("Raw rate"): samples.values, tr("Risk"): made.pred}
    page.sources.use("poisson")
    page.heading(tr("Raw rates and risk"))
    page.text(
        tr(
            "One case more or less changes the rate of a small district a lot. The risk is what "
            "is left when that noise is filtered out. Each district stands at its centre."
        )
    )
    page.table(
        [samples.name, tr("Minimum"), tr("Median"), tr("Maximum"), tr("Standard deviation")],
        [
            [name, *np.nanquantile(own, [0, 0.5, 1]), np.nanstd(own, ddof=1)]
            for name, own in series.items()
        ],
    )
    page.figure(
        tr("The districts at their centres, on one colour scale."),
        lambda *panels: _draw_districts(panels, samples, series),
        (9.5, 4.4),
        (1, 2),
    )
    page.figure(
        tr("The smaller the population, the more a rate is pulled towards its neighbours."),
        lambda axes: _draw_shrinkage(axes, samples.name, population, series),
    )
    if grid is not None and rasters:
        map_section(page, samples, grid, rasters)
    model_section(page, Fitter(samples, predictor.model.trend), predictor.model)


def _draw_districts(panels: Any, samples: Samples, series: Mapping[str, np.ndarray]) -> None:
    low, high = np.quantile(samples.values, [0.02, 0.98])
    for axes, (name, values) in zip(panels, series.items()):
        size = 1.5 * dot_size(len(samples))
        dots = axes.scatter(
            *samples.xy.T, size, values, cmap=colour_map("value"), vmin=low, vmax=high
        )
        as_map(axes, Names.of(samples))
        colour_bar(axes, dots, name)


def _draw_shrinkage(
    axes: Any, name: str, population: np.ndarray, series: Mapping[str, np.ndarray]
) -> None:
    axes.set_xscale("log")
    axes.vlines(population, *series.values(), color=GREY, linewidth=0.4, alpha=0.6)
    for (text, values), colour in zip(series.items(), (GREY, BLUE)):
        axes.scatter(population, values, dot_size(len(values)) / 2, colour, label=text, zorder=3)
    label(axes, tr("Population"), name)
    legend_above(axes)
