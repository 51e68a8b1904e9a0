"""The report of a kriged map, which pepita:krige, pepita:cokrige and the others share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ...core.automatic.gain import Gain
from ...core.fitting.fitter import Fitter
from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.kriging.mean import EstimatedMean
from ...core.kriging.plausibility import PlausibilityCheck
from ...core.kriging.predictor import Predictor
from ...core.kriging.section import Section
from ...core.samples.bands import Bands
from ...core.samples.samples import Samples
from ...core.validation.map_quality import MapQuality
from ...core.validation.second_variable import CokrigingGain
from ..figures.canvas import Names
from ..figures.perspective import can_draw_perspective, draw_perspective
from ..figures.samples import draw_map
from ..framework.text import tr
from ..io.write.rasters import Raster
from ..parameters.units import to_power, with_unit
from .coregionalisation import coregionalisation_section
from .covariates import covariates_section
from .levels import bands_section, levels_sections
from .map_quality import quality_sections
from .mean import mean_section
from .page import ReportPage
from .sections import (
    model_section,
    reach_sentence,
)
from .vertical_sections import add_vertical_sections

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def kriging_report(
    page: ReportPage,
    predictor: Predictor,
    grid: Grid,
    bands: Bands,
    rasters: Mapping[str, Raster],
    quality: MapQuality | None,
    mean: EstimatedMean | None = None,
    covariate_gain: Gain | None = None,
    plausibility: PlausibilityCheck | None = None,
    cokriging_gain: CokrigingGain | None = None,
    sections: Sequence[Section] = (),
    upwards: bool = False,
) -> None:
    """Shows the map, its model and its validation, and whatever else was found on the way.

    `upwards` says that any depths are elevations.
    """
    samples = predictor.samples
    model = predictor.model
    if samples.levels:
        bands_section(page, samples, bands, grid, rasters["PREDICTION"])
        add_vertical_sections(page, samples, sections)
        covariates_section(page, covariate_gain, plausibility)
        accuracy = levels_sections(page, predictor, upwards)
        coregionalisation_section(page, predictor, cokriging_gain)
        page.answer(_span_sentence(page, samples, rasters["PREDICTION"]), accuracy)
        return
    map_section(page, samples, grid, rasters)
    covariates_section(page, covariate_gain, plausibility)
    model_section(page, Fitter(samples, model.trend), model)
    if mean is not None:
        mean_section(page, samples, model, mean)
    coregionalisation_section(page, predictor, cokriging_gain)
    accuracy = quality_sections(page, predictor, quality)
    span = _span_sentence(page, samples, rasters.get("PREDICTION"))
    page.answer(span, accuracy, reach_sentence(model, samples))


def _span_sentence(page: ReportPage, samples: Samples, prediction: Raster | None) -> str:
    """Says what was mapped, and between which values."""
    if prediction is None or prediction.low > prediction.high:
        return tr("Samples of {field}: {count}.", field=samples.name, count=len(samples))
    return tr(
        "The map of {field}, from {count} samples, runs from {low} to {high}.",
        field=samples.name,
        count=len(samples),
        low=prediction.low,
        high=page.value(prediction.high),
    )


def map_section(
    page: ReportPage, samples: Samples, grid: Grid, rasters: Mapping[str, Raster]
) -> None:
    """Maps the prediction and its variance, if written, and shows the prediction in relief."""
    unit = unit_of(grid.crs)
    palettes = {"PREDICTION": "value", "VARIANCE": "uncertainty"}
    titles = {
        "PREDICTION": with_unit(tr("Prediction"), page.unit),
        "VARIANCE": with_unit(tr("Variance"), to_power(page.unit, 2)),
    }
    outputs = [output for output in titles if output in rasters]

    def draw(*panels: Axes) -> None:
        for axes, output in zip(panels, outputs):
            raster = rasters[output]
            palette = palettes[output]
            title = titles[output]
            draw_map(axes, raster.overview, grid.bounds, palette, title, unit, raster.limits)

    page.heading(tr("Map"))
    caption = tr("The prediction and its variance.") if len(outputs) > 1 else titles[outputs[0]]
    page.figure(caption, draw, size=(4.75 * len(outputs), 4.4), panels=(1, len(outputs)))
    if "PREDICTION" in rasters:
        _perspective_figure(page, samples.name, grid, rasters["PREDICTION"])


def _perspective_figure(page: ReportPage, field: str, grid: Grid, raster: Raster) -> None:
    values = raster.overview
    if not can_draw_perspective(values):
        return
    names = Names(field, unit_of(grid.crs))
    labels = names.with_unit("x"), names.with_unit("y"), with_unit(field, page.unit)
    scale = raster.colour_scale("value")
    page.figure(
        tr("The prediction in perspective, seen from the south-west."),
        lambda axes: draw_perspective(axes, values, grid.bounds, labels, names.unit, scale),
        size=(7.2, 5),
    )
