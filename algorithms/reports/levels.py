"""The report of krigedepths and krigetimes."""

from __future__ import annotations

import math
from typing import Any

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
from ...core.model.structure import Structure
from ...core.model.terms import Stationary, Term
from ...core.samples.bands import Bands
from ...core.samples.intervals import DAYS
from ...core.samples.samples import Samples
from ...core.validation.example_stations import example_stations
from ...core.validation.paired_variograms import paired_variograms
from ..figures.canvas import Names, legend, legend_above
from ..figures.levels import axis_title, draw_bands, draw_paired, draw_station
from ..framework.text import number, render, tr
from ..io.write.rasters import Raster
from ..parameters.units import with_unit
from .page import Numeral, ReportPage


def levels_report(page: ReportPage, predictor: Predictor) -> None:
    """All that follows the maps."""
    page.sources.use("kriging", "along", "reml")
    _model(page, predictor)
    _variograms(page, predictor)
    _stations(page, predictor)
    _validation(page, predictor)


def bands_section(
    page: ReportPage, samples: Samples, bands: Bands, grid: Grid, raster: Raster
) -> None:
    names, title = bands.names, with_unit(samples.name, page.unit)
    shown = {names[band]: values for band, values in raster.overviews.items()}
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    rows, height = math.ceil(len(shown) / columns), np.clip(grid.rows / grid.columns, 0.4, 1.5)
    page.heading(tr("Map"))
    page.figure(
        tr("The prediction, in {shown} of its {count} bands.", shown=len(shown), count=len(bands))
        if len(shown) < len(bands)
        else tr("The prediction, band by band."),
        lambda *panels: draw_bands(panels, shown, grid.bounds, title, unit_of(grid.crs)),
        (2 + 2.5 * columns, 0.5 + rows * (0.6 + 2.6 * height)),
        (rows, columns),
    )


def _model(page: ReportPage, predictor: Predictor) -> None:
    model, names = predictor.model, Names.of(predictor.samples)
    terms = [*(Term(Stationary(s), s.psill) for s in model.structures), *model.further_terms]
    kinds = [axis.of for axis in model.axes]

    def share(psill: float) -> Numeral:
        return Numeral.rounded(100 * psill / model.sill, 0)

    rows = [
        [
            meaning_of(term),
            term.psill,
            share(term.psill),
            *(_reach(term, b) for b in (SPACE, *kinds)),
        ]
        for term in terms
    ]
    rows.append([tr("Nugget"), model.nugget, share(model.nugget), *[None] * (1 + len(kinds))])
    header = [tr("Term"), tr("Partial sill"), "%", names.with_unit(tr("Range in space"))]
    page.heading(tr("Model"))
    page.table([*header, *map(_range_title, model.axes)], rows)
    sentences = [tr("Semivariances and sills are on {scale}.", scale=model.transform.label)]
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
    page.text(*sentences)


def _range_title(axis: AxisModel) -> str:
    title = tr("Range in depth") if axis.of == DEPTH else tr("Range in time")
    unit = tr("days") if axis.unit == DAYS else axis.unit
    return title if axis.log_offset or not unit else f"{title} ({unit})"


def _axes_of(term: Term) -> tuple[str, ...]:
    """Those that it changes along."""
    return tuple(axis for axis in (DEPTH, TIME) if _reach(term, axis) is not None)


def meaning_of(term: Term) -> str:
    if term.of_the_site:
        meanings = {
            (): tr("Each site's own level"),
            (DEPTH,): tr("Each site's own profile"),
            (TIME,): tr("Each site's own series"),
            (DEPTH, TIME): tr("Each site's own series at each depth"),
        }
    elif _reach(term, SPACE) is not None:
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
    return meanings[_axes_of(term)]


def _reach(term: Term, block: str) -> Numeral | float | None:
    """Its family and range in space or on an axis, or None if it has none there."""

    def in_words(structure: Structure) -> Numeral:
        return Numeral(f"{tr(FAMILIES[structure.family].label)}, {number(structure.range)}")

    for factor in term.factors:
        if isinstance(factor, Stationary) and block in factor.axis_ranges:
            return factor.axis_ranges[block]
        if isinstance(factor, Stationary) and block == SPACE:
            return in_words(factor.structure)
        if isinstance(factor, OverLayers) and block == factor.axis:
            return in_words(factor.structure)
    return None


def _variograms(page: ReportPage, predictor: Predictor) -> None:
    if not page.can_draw:
        return
    samples, variograms = predictor.samples, paired_variograms(predictor)

    def draw(first: Any, *others: Any) -> None:
        draw_paired(first, variograms[SPACE], Names.of(samples).distance, tr("Semivariance"))
        for panel, axis in zip(others, samples.levels.axes):
            draw_paired(panel, variograms[axis.of], tr("Lag: {axis}", axis=axis_title(axis)), "")

    caption = tr(
        "The variogram across space, from pairs at about the same depth or time, and along depth "
        "or time, from pairs at one place. The line is what the model expects of those same pairs."
    )
    page.figure(caption, draw, (9, 3.6), (1, len(variograms)))


def _stations(page: ReportPage, predictor: Predictor) -> None:
    if not page.can_draw:
        return
    title = with_unit(predictor.samples.name, page.unit)
    in_depth = Stations(predictor.samples.sites).axis == DEPTH
    examples = example_stations(predictor, 4 if in_depth else 3, page.progress)

    def draw(*panels: Any) -> None:
        for axes, example in zip(panels, examples):
            draw_station(axes, example, title)
        for axes in panels[1:] * in_depth:
            axes.set_ylabel("")
        (legend if in_depth else legend_above)(panels[0])

    page.heading(tr("Profiles") if in_depth else tr("Series"))
    page.figure(
        tr("A few sites, named by their coordinates. The interval is that of a new measurement."),
        draw,
        (9, 4.2) if in_depth else (9, 6.3),
        (1, len(examples)) if in_depth else (len(examples), 1),
    )


def _validation(page: ReportPage, predictor: Predictor) -> None:
    made = level_gain(predictor, page.progress)
    schemes = {tr("Whole sites"): made.sites, tr("Gaps"): made.gaps}
    rows = []
    for (name, own), alone in zip(schemes.items(), made.alone):
        if own is not None:
            count, together, apart = made.rmse(own, alone)
            numbers = together, apart, 100 * (1 - together / apart), 100 * own.coverage(0.95)
            rows.append([name, count, *numbers[:2], *(_whole(each) for each in numbers[2:])])
    page.heading(tr("Validation"))
    if not rows:
        page.text(tr("There are too few samples to hold any out."))
        return
    alone_title = {
        (DEPTH,): tr("RMSE, each layer alone"),
        (TIME,): tr("RMSE, each time alone"),
        (DEPTH, TIME): tr("RMSE, each layer and time alone"),
    }[predictor.samples.levels.kinds]
    header = [tr("Held out"), tr("Samples"), "RMSE", alone_title, tr("Gain (%)")]
    page.table([*header, tr("Inside the 95% interval (%)")], rows)
    page.text(
        tr(
            "The first row is the error of the map at a new place, and the second that of a filled "
            "row. Each comes from {folds} folds, with the models of all the samples. A gap is a "
            "run of this many depths or times at one site: {gap}.",
            folds=FOLDS,
            gap=made.gap,
        ),
        tr(
            "Of a large table, some depths or times are scored. Alone, each has an exponential "
            "model of its own."
        ),
    )


def _whole(value: float) -> Numeral | None:
    return Numeral.rounded(value, 0) if math.isfinite(value) else None
