"""The reports of krige and its kin."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...core.automatic.gain import Gain
from ...core.fitting.fitter import Fitter
from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.kriging.mean import EstimatedMean
from ...core.kriging.plausibility import PlausibilityCheck
from ...core.kriging.predictor import Predictor
from ...core.messages import PepitaError
from ...core.samples.bands import Bands
from ...core.samples.samples import Samples
from ...core.validation.schemes import quick_between_lines, quick_leave_one_out
from ...core.validation.second_variable import CokrigingGain
from ..figures.canvas import Names
from ..figures.evidence import draw_observed_against_predicted
from ..figures.perspective import can_draw_perspective, draw_perspective
from ..figures.samples import draw_map
from ..framework.text import render, tr
from ..io.write.rasters import Raster
from ..parameters.units import to_power, with_unit
from .coregionalisation import coregionalisation_section
from .covariates import covariates_section
from .levels import bands_section, levels_report
from .mean import mean_section
from .page import ReportPage
from .sections import between_lines_section, model_section, scores_section


def kriging_report(
    page: ReportPage,
    predictor: Predictor,
    grid: Grid,
    bands: Bands,
    rasters: Mapping[str, Raster],
    mean: EstimatedMean | None = None,
    gain: Gain | None = None,
    seen: PlausibilityCheck | None = None,
    helped: CokrigingGain | None = None,
) -> None:
    samples, model = predictor.samples, predictor.model
    if samples.levels:
        bands_section(page, samples, bands, grid, rasters["PREDICTION"])
        covariates_section(page, gain, seen)
        levels_report(page, predictor)
        coregionalisation_section(page, predictor, helped)
        return
    names = Names.of(samples)
    map_section(page, samples, grid, rasters)
    covariates_section(page, gain, seen)
    model_section(page, Fitter(samples, model.trend), model)
    if mean is not None:
        mean_section(page, samples, model, mean)
    coregionalisation_section(page, predictor, helped)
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
    page.figure(
        tr("Each sample against its prediction from the others."),
        lambda axes: draw_observed_against_predicted(axes, validation, names),
    )


def map_section(
    page: ReportPage, samples: Samples, grid: Grid, rasters: Mapping[str, Raster]
) -> None:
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
