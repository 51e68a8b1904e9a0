"""The report of a map in depth or in time, as pepita:krigedepths and pepita:krigetimes make."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ...core.automatic.level_gain import FOLDS, level_gain
from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.geometry.layout import DEPTH, SPACE, TIME
from ...core.geometry.stations import Stations
from ...core.kriging.predictor import Predictor
from ...core.model.axes import AxisModel
from ...core.model.families import FAMILIES
from ...core.model.layers import OverLayers
from ...core.model.model import Model
from ...core.model.structure import Structure
from ...core.model.terms import Stationary, Term
from ...core.samples.bands import Bands
from ...core.samples.intervals import DAYS
from ...core.samples.samples import Samples
from ...core.validation.example_stations import example_stations
from ...core.validation.paired_variograms import paired_variograms
from ..figures.canvas import Names, add_legend, add_legend_above, rows_and_columns
from ..figures.levels import axis_title, draw_bands, draw_paired_variogram, draw_station
from ..framework.text import number, render, tr
from ..io.write.rasters import Raster
from ..parameters.units import with_unit
from .local_variance import ground_section, local_variance_sentences
from .page import Numeral, ReportPage, TableCell
from .sections import error_sentence, scale_sentence

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def levels_sections(page: ReportPage, predictor: Predictor, upwards: bool) -> str:
    """Adds all that follows the maps: the model, its variograms, a few stations, the validation.

    `upwards` says that any depths are elevations. It returns a sentence on the error to expect.
    """
    page.sources.use("kriging", "depth_and_time", "reml")
    _model_section(page, predictor)
    _variograms_figure(page, predictor)
    _stations_section(page, predictor, upwards)
    return _validation_section(page, predictor)


def bands_section(
    page: ReportPage, samples: Samples, bands: Bands, grid: Grid, raster: Raster
) -> None:
    """Maps the prediction in those bands of which the raster has kept an overview."""
    band_names = bands.names
    overviews = {band_names[band]: values for band, values in raster.overviews.items()}
    if len(overviews) < len(bands):
        caption = tr(
            "The prediction, in {shown} of its {count} bands.",
            shown=len(overviews),
            count=len(bands),
        )
    else:
        caption = tr("The prediction, band by band.")
    value_label = with_unit(samples.name, page.unit)
    rows, columns = rows_and_columns(len(overviews))
    height_over_width = np.clip(grid.rows / grid.columns, 0.4, 1.5)
    scale = raster.colour_scale("value")
    unit = unit_of(grid.crs)
    page.heading(tr("Map"))
    page.figure(
        caption,
        lambda *panels: draw_bands(panels, overviews, grid.bounds, scale, value_label, unit),
        size=(2 + 2.5 * columns, 0.5 + rows * (0.6 + 2.6 * height_over_width)),
        panels=(rows, columns),
    )


def _model_section(page: ReportPage, predictor: Predictor) -> None:
    page.heading(tr("Model"))
    _terms_table(page, predictor.model, Names.of(predictor.samples))
    page.text(*_model_sentences(predictor.model))


def _terms_table(page: ReportPage, model: Model, names: Names) -> None:
    """Lists each term with its partial sill, its share of the sill, and its range on each axis."""
    terms = [Term(Stationary(structure), structure.psill) for structure in model.structures]
    terms += model.further_terms
    blocks = [SPACE, *(axis.of for axis in model.axes)]

    def percent_of_sill(psill: float) -> Numeral:
        return Numeral.rounded(100 * psill / model.sill, 0)

    rows: list[list[TableCell]] = []
    for term in terms:
        ranges = [_range_on(term, block) for block in blocks]
        rows.append([term_meaning(term), term.psill, percent_of_sill(term.psill), *ranges])
    no_ranges = [None] * len(blocks)
    rows.append([tr("Nugget"), model.nugget, percent_of_sill(model.nugget), *no_ranges])
    header = [tr("Term"), tr("Partial sill"), "%", names.with_unit(tr("Range in space"))]
    header += [_range_title(axis) for axis in model.axes]
    page.table(header, rows)


def _model_sentences(model: Model) -> list[str]:
    """What a reader must know to read the table of terms."""
    sentences = [scale_sentence(model.transform)]
    for axis in model.axes:
        if axis.log_offset:
            offset = f"{number(axis.log_offset)} {axis.unit}".strip()
            sentences.append(
                tr(
                    "Ranges in depth are on the natural log of the depth plus {offset}.",
                    offset=offset,
                )
            )
        if axis.slope:
            sentences.append(tr("The mean also has a straight line along that axis."))
    if model.effect is not None:
        sentences.append(tr("The terms describe what the covariates leave."))
    return [*sentences, *local_variance_sentences(model)]


def _range_title(axis: AxisModel) -> str:
    title = tr("Range in depth") if axis.of == DEPTH else tr("Range in time")
    unit = tr("days") if axis.unit == DAYS else axis.unit
    return with_unit(title, "ln" if axis.log_offset else unit)


def _axes_of_change(term: Term) -> tuple[str, ...]:
    """The axes, of depth and time, along which a term changes."""
    return tuple(axis for axis in (DEPTH, TIME) if _range_on(term, axis) is not None)


def term_meaning(term: Term) -> str:
    """What a term stands for, in words for users."""
    if term.of_the_site:
        meanings = {
            (): tr("Each site's own level"),
            (DEPTH,): tr("Each site's own profile"),
            (TIME,): tr("Each site's own series"),
            (DEPTH, TIME): tr("Each site's own series at each depth"),
        }
    elif _range_on(term, SPACE) is not None:
        meanings = {
            (): tr("Space, unchanging"),
            (DEPTH,): tr("Space, changing with depth"),
            (TIME,): tr("Space, changing with time"),
            (DEPTH, TIME): tr("Space, changing with depth and time"),
        }
    else:
        meanings = {
            (): render(term.describe()),
            (DEPTH,): tr("The mean along depth"),
            (TIME,): tr("The mean along time"),
            (DEPTH, TIME): tr("The mean profile, changing with time"),
        }
    return meanings[_axes_of_change(term)]


def _range_on(term: Term, block: str) -> Numeral | float | None:
    """A term's range in space, in depth or in time, or None if it has none in that block.

    Where the range is that of a structure, it comes after the name of the structure's family.
    """

    def family_and_range(structure: Structure) -> Numeral:
        return Numeral(f"{tr(FAMILIES[structure.family].label)}, {number(structure.range)}")

    for factor in term.factors:
        if isinstance(factor, Stationary) and block in factor.axis_ranges:
            return factor.axis_ranges[block]
        if isinstance(factor, Stationary) and block == SPACE:
            return family_and_range(factor.structure)
        if isinstance(factor, OverLayers) and block == factor.axis:
            return family_and_range(factor.structure)
    return None


def _variograms_figure(page: ReportPage, predictor: Predictor) -> None:
    if not page.can_draw:
        return
    samples = predictor.samples
    variograms = paired_variograms(predictor)

    def draw(space_panel: Axes, *axis_panels: Axes) -> None:
        distance_label = Names.of(samples).distance
        draw_paired_variogram(space_panel, variograms[SPACE], distance_label, tr("Semivariance"))
        for panel, axis in zip(axis_panels, samples.levels.axes):
            lag_label = tr("Lag: {axis}", axis=axis_title(axis))
            draw_paired_variogram(panel, variograms[axis.of], lag_label, y_label="")

    caption = tr(
        "The variogram across space, from pairs at about the same depth or time, and along depth "
        "or time, from pairs at one place. The line is what the model expects of those same pairs."
    )
    page.figure(caption, draw, size=(9, 3.6), panels=(1, len(variograms)))


def _stations_section(page: ReportPage, predictor: Predictor, upwards: bool) -> None:
    """Draws a few stations: four profiles side by side, or three series one above the other."""
    if not page.can_draw:
        return
    value_label = with_unit(predictor.samples.name, page.unit)
    are_profiles = Stations(predictor.samples.sites).axis == DEPTH
    stations = example_stations(predictor, 4 if are_profiles else 3, page.progress)

    def draw(*panels: Axes) -> None:
        for axes, station in zip(panels, stations):
            draw_station(axes, station, value_label, upwards)
        if are_profiles:
            for axes in panels[1:]:
                axes.set_ylabel("")
            add_legend(panels[0])
        else:
            add_legend_above(panels[0])

    caption = tr(
        "A few sites, named by their coordinates. The interval is that of a new measurement."
    )
    if any(station.limited.any() for station in stations):
        caption += " " + tr("A hollow mark is the limit that a result is beyond.")
    if are_profiles:
        page.heading(tr("Profiles"))
        page.figure(caption, draw, size=(9, 4.2), panels=(1, len(stations)))
    else:
        page.heading(tr("Series"))
        page.figure(caption, draw, size=(9, 6.3), panels=(len(stations), 1))


def _validation_section(page: ReportPage, predictor: Predictor) -> str:
    """Sets the model's errors, at whole stations and in gaps, against kriging each level alone.

    It returns a sentence on the error at a new site.
    """
    gain = level_gain(predictor, page.progress)
    validations = {tr("Whole sites"): gain.sites, tr("Gaps"): gain.gaps}
    rows: list[list[TableCell]] = []
    for (scheme, validation), predictions_alone in zip(validations.items(), gain.alone):
        if validation is None:
            continue
        count, rmse, rmse_alone = gain.rmse(validation, predictions_alone)
        percent_gain = _whole_number(100 * (1 - rmse / rmse_alone))
        percent_inside = _whole_number(100 * validation.coverage(0.95))
        rows.append([scheme, count, rmse, rmse_alone, percent_gain, percent_inside])
    page.heading(tr("Validation"))
    if not rows:
        page.text(tr("There are too few samples to hold any out."))
        return tr("Its error could not be measured.")
    alone_titles = {
        (DEPTH,): tr("RMSE, each layer alone"),
        (TIME,): tr("RMSE, each time alone"),
        (DEPTH, TIME): tr("RMSE, each layer and time alone"),
    }
    alone_title = alone_titles[predictor.samples.levels.kinds]
    header = [tr("Held out"), tr("Samples"), "RMSE", alone_title, tr("Gain (%)")]
    page.table([*header, tr("Inside the 95% interval (%)")], rows)
    page.text(
        tr(
            "The first row is the error of the map at a new place, and the second that of a filled "
            "row. Each comes from {folds} folds, with the models of all the samples. A gap is a "
            "run of this many depths or times at one site: {gap}.",
            folds=FOLDS,
            gap=gain.gap,
        ),
        tr(
            "Of a large table, some depths or times are scored. Alone, each has an exponential "
            "model of its own."
        ),
    )
    if gain.sites is None:
        return tr("Its error at a new site could not be measured.")
    ground_section(page, predictor, gain.sites)
    return error_sentence(page, gain.sites, tr("At a new site"))


def _whole_number(value: float) -> Numeral | None:
    return Numeral.rounded(value, 0) if math.isfinite(value) else None
