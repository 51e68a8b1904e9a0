"""The report of pepita:krigerates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.fitting.fitter import Fitter
from ...core.geometry.grid import Grid
from ...core.kriging.prediction import Prediction
from ...core.kriging.predictor import Predictor
from ...core.samples.samples import Samples
from ..figures.canvas import (
    BLUE,
    GREY,
    Names,
    add_colour_bar,
    add_legend_above,
    as_map,
    colour_map,
    label_axes,
)
from ..figures.samples import dot_size
from ..framework.text import tr
from ..io.write.rasters import Raster
from .maps import map_section
from .page import ReportPage, TableCell
from .sections import model_section, reach_sentence

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def rates_report(
    page: ReportPage,
    predictor: Predictor,
    population: np.ndarray,
    risk: Prediction,
    grid: Grid | None,
    rasters: Mapping[str, Raster],
) -> None:
    """Sets the districts' raw rates against their kriged risk, and shows any map and the model."""
    samples = predictor.samples
    rates_by_title = {tr("Raw rate"): samples.values, tr("Risk"): risk.pred}
    page.answer(
        tr(
            "In the {count} districts, the risk of {name} runs from {low} to {high}.",
            count=len(samples),
            name=samples.name,
            low=np.nanmin(risk.pred),
            high=np.nanmax(risk.pred),
        ),
        tr(
            "The raw rates, which also hold the noise of small counts, run from {low} to {high}.",
            low=samples.values.min(),
            high=samples.values.max(),
        ),
        reach_sentence(predictor.model, samples),
    )
    page.sources.use("poisson")
    page.heading(tr("Raw rates and risk"))
    page.text(
        tr(
            "One case more or less changes the rate of a small district a lot. The risk is what "
            "is left when that noise is filtered out. Each district stands at its centre."
        )
    )
    rows: list[list[TableCell]] = []
    for title, rates in rates_by_title.items():
        minimum, median, maximum = np.nanquantile(rates, [0, 0.5, 1])
        rows.append([title, minimum, median, maximum, np.nanstd(rates, ddof=1)])
    page.table(
        [samples.name, tr("Minimum"), tr("Median"), tr("Maximum"), tr("Standard deviation")],
        rows,
    )
    page.figure(
        tr("The districts at their centres, on one colour scale."),
        lambda *panels: _draw_districts(panels, samples, rates_by_title),
        size=(9.5, 4.4),
        panels=(1, 2),
    )
    page.figure(
        tr("The smaller the population, the more a rate is pulled towards its neighbours."),
        lambda axes: _draw_shrinkage(axes, samples.name, population, rates_by_title),
    )
    if grid is not None and rasters:
        map_section(page, samples, grid, rasters)
    model_section(page, Fitter(samples, predictor.model.trend), predictor.model)


def _draw_districts(
    panels: Sequence[Axes], samples: Samples, rates_by_title: Mapping[str, np.ndarray]
) -> None:
    """Maps the raw rates and the risk, in colours that span the middle 96% of the raw rates."""
    low, high = np.quantile(samples.values, [0.02, 0.98])
    for axes, (title, rates) in zip(panels, rates_by_title.items()):
        size = 1.5 * dot_size(len(samples))
        dots = axes.scatter(
            *samples.xy.T, s=size, c=rates, cmap=colour_map("value"), vmin=low, vmax=high
        )
        as_map(axes, Names.of(samples))
        add_colour_bar(axes, dots, title)


def _draw_shrinkage(
    axes: Axes, name: str, population: np.ndarray, rates_by_title: Mapping[str, np.ndarray]
) -> None:
    """Plots each district's raw rate and risk, joined by a line, against its population."""
    axes.set_xscale("log")
    raw_rates, risk = rates_by_title.values()
    axes.vlines(population, raw_rates, risk, color=GREY, linewidth=0.4, alpha=0.6)
    for (title, rates), colour in zip(rates_by_title.items(), (GREY, BLUE)):
        axes.scatter(population, rates, s=dot_size(len(rates)) / 2, c=colour, label=title, zorder=3)
    label_axes(axes, tr("Population"), name)
    add_legend_above(axes)
