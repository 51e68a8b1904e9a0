"""The reports of krige and cokrige."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.automatic.gain import Gain
from ...core.fitting.fitter import Fitter
from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.kriging.mean import Mean
from ...core.kriging.oddities import Oddities
from ...core.kriging.predictor import Predictor
from ...core.kriging.variables import collocated
from ...core.messages import PepitaError
from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.samples.samples import Samples
from ...core.samples.transformed import residuals_of
from ...core.transforms.transform import PLAIN
from ...core.validation.schemes import quick_between_lines, quick_leave_one_out
from ...core.variogram.lags import Lags
from ...core.variogram.views import cross_variogram
from ..figures.canvas import RED, Names, label
from ..figures.evidence import draw_observed_against_predicted
from ..figures.perspective import can_draw_perspective, draw_perspective
from ..figures.samples import draw_map
from ..figures.variograms import draw_variograms, model_curve
from ..framework.text import render, tr
from ..io.write.rasters import Raster
from ..parameters.units import to_power, with_unit
from .covariates import covariates_section
from .mean import mean_section
from .page import Page
from .sections import between_lines_section, model_section, scores_section, variograms_to_draw


def kriging_report(
    page: Page,
    predictor: Predictor,
    grid: Grid,
    rasters: Mapping[str, Raster],
    mean: Mean | None = None,
    gain: Gain | None = None,
    seen: Oddities | None = None,
) -> None:
    samples, model = predictor.samples, predictor.model
    names = Names.of(samples)
    map_section(page, samples, grid, rasters)
    covariates_section(page, gain, seen)
    model_section(page, Fitter(samples, model.trend), model)
    if mean is not None:
        mean_section(page, samples, model, mean)
    if predictor.secondary is not None:
        _coregionalisation(page, samples, predictor.secondary, model)
    try:
        if samples.like_passes:
            between_lines_section(page, quick_between_lines(predictor, page.progress))
        page.sources.use("kriging", "loo")
        page.heading(tr("Leave-one-out validation"))
        validation = quick_leave_one_out(predictor, page.progress)
    except PepitaError as error:
        page.text(render(error))
        return
    scores_section(page, validation.scores)
    if predictor.secondary is not None:
        page.text(
            tr(
                "The second variable was held back at each sample's place too, since the map does "
                "not know it where it was not measured."
            )
        )
    page.figure(
        tr("Each sample against its prediction from the others."),
        lambda axes: draw_observed_against_predicted(axes, validation, names),
    )


def map_section(page: Page, samples: Samples, grid: Grid, rasters: Mapping[str, Raster]) -> None:
    unit = unit_of(grid.crs)
    kinds = {
        "PREDICTION": ("value", with_unit(tr("Prediction"), page.unit)),
        "VARIANCE": ("uncertainty", with_unit(tr("Variance"), to_power(page.unit, 2))),
    }
    shown = [name for name in kinds if name in rasters]

    def maps(*panels: Any) -> None:
        for axes, name in zip(panels, shown):
            draw_map(axes, rasters[name].overview, grid.bounds, *kinds[name], unit)

    page.heading(tr("Map"))
    caption = tr("The prediction and its variance.") if len(shown) > 1 else kinds[shown[0]][1]
    page.figure(caption, maps, (4.75 * len(shown), 4.4), (1, len(shown)))
    if "PREDICTION" in rasters and can_draw_perspective(rasters["PREDICTION"].overview):
        labels = *map(Names("", unit).with_unit, "xy"), with_unit(samples.name, page.unit)
        page.figure(
            tr("The prediction in perspective, seen from the south-west."),
            lambda axes: draw_perspective(
                axes, rasters["PREDICTION"].overview, grid.bounds, labels, unit
            ),
            (7.2, 5),
        )


def _coregionalisation(page: Page, samples: Samples, secondary: Samples, model: Model) -> None:
    page.sources.use("cokriging")
    page.heading(tr("Coregionalisation"))
    sills = model.sill_matrices()
    parts = [tr("Nugget"), *(tr(FAMILIES[s.family].label) for s in model.structures)]
    page.table(
        [tr("Structure"), samples.name, secondary.name, tr("Cross")],
        [[name, matrix[0, 0], matrix[1, 1], matrix[0, 1]] for name, matrix in zip(parts, sills)],
    )
    second = model.with_sills(sills[:, 1:, 1:])
    variograms = variograms_to_draw(page, Fitter(secondary, model.trend), PLAIN)
    if not variograms:
        return
    page.figure(
        tr("The variogram of the second variable."),
        lambda axes: draw_variograms(axes, variograms, Names.of(secondary), second),
    )
    own, other = collocated(samples, secondary)
    if len(own) < 10:
        page.text(
            tr(
                "The two variables share too few places for a cross-variogram. Their joint "
                "likelihood needs none."
            )
        )
        return
    first, last = (
        residuals_of(samples, model.trend, model.transform),
        residuals_of(secondary, model.trend, PLAIN),
    )
    cross = cross_variogram(
        samples.xy[own], first[own], last[other], Lags.of(samples.take(own), None, None)
    )

    def draw(axes: Any) -> None:
        draw_variograms(axes, [cross], Names.of(samples))
        # A model cannot hold negative sills, so the cross curve is put together from its parts.
        curves = [
            model_curve(model.with_sills(np.eye(len(sills))[i, :, None, None]), cross)
            for i in range(len(sills))
        ]
        axes.plot(
            curves[0][0], sills[:, 0, 1] @ [gamma for _, gamma in curves], color=RED, linewidth=1.8
        )
        axes.get_legend().remove()
        axes.autoscale(axis="y")
        label(axes, Names.of(samples).distance, tr("Cross-semivariance"))

    page.figure(
        tr("The cross-variogram and its model. The dotted line is the sample covariance."), draw
    )
