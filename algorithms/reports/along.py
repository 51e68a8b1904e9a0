"""The report of krigedepths and krigetimes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...core.along.examples import example_stations
from ...core.along.levels import DAYS, Levels
from ...core.along.predictor import AlongPredictor
from ...core.along.validation import FOLDS, validate_along
from ...core.along.variograms import variograms_of
from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.model.along import DEPTH, AlongTerm
from ...core.model.families import FAMILIES
from ...core.model.structure import Structure
from ...core.progress import Progress
from ..figures.along import axis_title, draw_bands, draw_paired, draw_station
from ..figures.canvas import Names, legend, legend_above
from ..framework.text import number, tr
from ..io.write.rasters import Raster
from ..parameters.units import with_unit
from .page import Numeral, Page


def along_report(
    page: Page,
    predictor: AlongPredictor,
    bands: Levels,
    grid: Grid,
    raster: Raster,
    progress: Progress,
) -> None:
    page.sources.use("kriging", "along", "reml")
    title = with_unit(predictor.samples.name, page.unit)
    _maps(page, bands, grid, raster, title)
    _model(page, predictor)
    _stations(page, predictor, title)
    _validation(page, predictor, progress)


def _maps(page: Page, bands: Levels, grid: Grid, raster: Raster, title: str) -> None:
    names = bands.names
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


def _model(page: Page, predictor: AlongPredictor) -> None:
    model, along, levels = predictor.model, predictor.axis.along, predictor.rows.levels
    names, in_depth = Names.of(predictor.samples), levels.of == DEPTH
    terms = [*(AlongTerm(own.psill, own) for own in model.structures), *along.terms]
    total, unit = model.nugget + sum(own.psill for own in terms), along.unit
    reach = tr("Range along") if along.log_offset or not unit else None
    page.heading(tr("Model"))
    page.table(
        [
            tr("Term"),
            tr("Partial sill"),
            "%",
            names.with_unit(tr("Range in space")),
            reach or f"{tr('Range along')} ({tr('days') if unit == DAYS else unit})",
        ],
        [
            *([_meaning(own, in_depth), *_numbers(own, total)] for own in terms),
            [
                tr("Nugget"),
                model.nugget,
                Numeral.rounded(100 * model.nugget / total, 0),
                None,
                None,
            ],
        ],
    )
    offset = f"{number(along.log_offset or 0)} {unit}".strip()
    page.text(
        tr("Semivariances and sills are on {scale}.", scale=model.transform.label),
        tr("Ranges along are on the natural log of the depth plus {offset}.", offset=offset)
        * bool(along.log_offset),
        tr("The mean also has a straight line along that axis.") * along.slope,
    )
    if not page.can_draw:
        return
    across, down = variograms_of(predictor)

    def draw(left: Any, right: Any) -> None:
        draw_paired(left, across, names.distance, tr("Semivariance"))
        draw_paired(right, down, tr("Lag: {axis}", axis=axis_title(levels)), "")

    caption = tr(
        "The variogram across space, from pairs at about the same depth or time, and along depth "
        "or time, from pairs at one place. The line is what the model expects of those same pairs."
    )
    page.figure(caption, draw, (9, 3.6), (1, 2))


def _meaning(term: AlongTerm, in_depth: bool) -> str:
    changes = bool(term.along or term.range_along)
    if term.same_site:
        own = tr("Each site's own profile") if in_depth else tr("Each site's own series")
        return own if changes else tr("Each site's own level")
    if not term.space:
        return tr("The mean along depth") if in_depth else tr("The mean along time")
    changing = tr("Space, changing with depth") if in_depth else tr("Space, changing with time")
    return changing if changes else tr("Space, unchanging")


def _numbers(term: AlongTerm, total: float) -> list[Any]:
    def reach(own: Structure | None) -> Numeral | None:
        return Numeral(f"{tr(FAMILIES[own.family].label)}, {number(own.range)}") if own else None

    share = Numeral.rounded(100 * term.psill / total, 0)
    return [term.psill, share, reach(term.space), reach(term.along) or term.range_along]


def _stations(page: Page, predictor: AlongPredictor, title: str) -> None:
    if not page.can_draw:
        return
    in_depth = predictor.rows.levels.of == DEPTH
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


def _validation(page: Page, predictor: AlongPredictor, progress: Progress) -> None:
    made, in_depth = validate_along(predictor, progress), predictor.rows.levels.of == DEPTH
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
    alone_title = tr("RMSE, each layer alone") if in_depth else tr("RMSE, each time alone")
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
