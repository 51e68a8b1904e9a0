"""What a report says of cokriging: the sills, the variograms as a matrix, and the gain."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.kriging.predictor import Predictor
from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.validation.second_variable import CokrigingGain
from ...core.variogram.empirical import Variogram
from ...core.variogram.matrix import variogram_matrix
from ..figures.canvas import BLUE, GREY, RED, Names, label, literal
from ..figures.variograms import model_curve
from ..framework.text import number, tr
from .levels import meaning_of
from .page import Numeral, ReportPage

# More than this would be too small to read.
_MOST_DRAWN = 6


def coregionalisation_section(
    page: ReportPage, predictor: Predictor, gain: CokrigingGain | None
) -> None:
    if not predictor.others:
        return
    model, variables = predictor.model, [predictor.samples, *predictor.others]
    names = [Names.of(variables[0]).variable(model.transform), *(own.name for own in variables[1:])]
    page.sources.use("cokriging")
    page.heading(tr("Coregionalisation"))
    if gain is not None:
        page.table(
            [tr("Leave-one-out"), "RMSE", tr("Gain (%)")],
            [
                [tr("Kriging alone"), gain.without, ""],
                [tr("Cokriging"), gain.rmse, Numeral.rounded(gain.percent, 1)],
            ],
        )
        page.text(
            tr(
                "The other variables were held back at each sample's place too, since the map does "
                "not know them where they were not measured."
            )
        )
    count, sills = len(names), model.sill_matrices()
    pairs = [(at, at) for at in range(count)] + [(j, i) for i in range(count) for j in range(i)]
    unit = variables[0].frame.unit
    parts = [f"{tr(FAMILIES[s.family].label)}, {number(s.range)} {unit}" for s in model.structures]
    titles = [_title(names, i, j) for i, j in pairs]
    if model.terms:
        # They are many, so each has a row, and not a column.
        labels = [tr("Nugget"), *parts, *map(meaning_of, model.terms)]
        matrices = [*sills, *(term.sill for term in model.terms)]
        rows = [[text, *(matrix[pair] for pair in pairs)] for text, matrix in zip(labels, matrices)]
        page.table([tr("Sills"), *titles], rows)
        return
    rows = [[title, *sills[:, i, j]] for title, (i, j) in zip(titles, pairs)]
    page.table([tr("Sills"), tr("Nugget"), *parts], rows)
    if page.can_draw:
        _matrix(page, predictor, names[:_MOST_DRAWN])


def _title(names: list[str], one: int, other: int) -> str:
    return names[one] if one == other else f"{names[one]} \N{MULTIPLICATION SIGN} {names[other]}"


def _matrix(page: ReportPage, predictor: Predictor, names: list[str]) -> None:
    model, count = predictor.model, len(names)
    variables = [predictor.samples, *predictor.others][:count]
    found = variogram_matrix(variables, model.trend, model.transform, page.progress)
    if (like := found[0, 0]) is None:
        return

    def draw(*panels: Any) -> None:
        for (row, column), axes in zip(np.ndindex(count, count), panels):
            if column > row:
                axes.set_visible(False)
                continue
            _panel(axes, found[row, column], like, model, model.sill_matrices()[:, row, column])
            axes.set_title(literal(_title(names, column, row)[:48]), fontsize=9)
            distance = Names.of(variables[0]).distance * (row == count - 1)
            label(axes, distance, tr("Semivariance") * (column == 0))
            axes.locator_params(nbins=4)

    caption = tr(
        "Each variable's variogram on the diagonal, the cross-variograms below, and the model."
    )
    unshared = tr(
        "Variables that share too few places have no marks. Their joint likelihood needs none."
    )
    first = tr("Only the first {count} variables are drawn.", count=count)
    more = [unshared] * (None in found.values()) + [first] * (count <= len(predictor.others))
    side = min(3.4, 9.6 / count)
    page.figure(
        " ".join([caption, *more]), draw, (side * count, 0.76 * side * count), (count, count)
    )


def _panel(axes: Any, own: Variogram | None, like: Variogram, model: Model, sills: Any) -> None:
    # A model cannot hold negative sills, so the curve is put together from its parts.
    curves = [
        model_curve(model.with_sills(unit[:, None, None]), like) for unit in np.eye(len(sills))
    ]
    axes.plot(curves[0][0], sills @ [gamma for _, gamma in curves], color=RED, linewidth=1.6)
    axes.axhline(0, color=GREY, linewidth=0.8)
    if own is not None:
        for rows, face in ((~own.few_pairs, BLUE), (own.few_pairs, "none")):
            axes.plot(own.distance[rows], own.gamma[rows], "o", color=BLUE, mfc=face, markersize=4)
    axes.set_xlim(0, 1.03 * like.lags.max_lag)
