"""What a report says of cokriging: the gain, the sills, and the variograms as a matrix."""

from __future__ import annotations

from itertools import repeat
from typing import TYPE_CHECKING

import numpy as np

from ...core.kriging.predictor import Predictor
from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.samples.other_variables import on_their_scales
from ...core.transforms.transform import PLAIN
from ...core.validation.second_variable import CokrigingGain
from ...core.variogram.empirical import Variogram
from ...core.variogram.matrix import variogram_matrix
from ..figures.canvas import BLUE, GREY, RED, Names, label_axes, plain_label
from ..figures.variograms import model_curve
from ..framework.text import render, tr
from .levels import term_meaning
from .page import Numeral, ReportPage, TableCell

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# With more variables than this, the panels of the matrix would be too small to read.
_MOST_VARIABLES_DRAWN = 6
_LONGEST_PANEL_TITLE = 48


def coregionalisation_section(
    page: ReportPage, predictor: Predictor, gain: CokrigingGain | None
) -> None:
    """Describes the joint model of the variables. With only one variable, it adds nothing."""
    if not predictor.others:
        return
    model = predictor.model
    primary = Names.of(predictor.samples)
    names = [primary.variable(model.transform)]
    for samples, transform in zip(predictor.others, model.secondary_transforms or repeat(PLAIN)):
        names.append(render(transform.formula(samples.name)))
    page.sources.use("cokriging")
    page.heading(tr("Coregionalisation"))
    if gain is not None:
        _gain_table(page, gain)
    _sills_table(page, model, names, primary)
    if page.can_draw and not model.terms:
        _variogram_matrix_figure(page, predictor, names[:_MOST_VARIABLES_DRAWN])


def _gain_table(page: ReportPage, gain: CokrigingGain) -> None:
    percent = Numeral.rounded(gain.percent, 1)
    page.table(
        [tr("Leave-one-out"), "RMSE", tr("Gain (%)"), tr("Standard error")],
        [
            [tr("Kriging alone"), gain.without, "", ""],
            [tr("Cokriging"), gain.rmse, percent, Numeral.rounded(gain.stderr, 1)],
        ],
    )
    page.text(render(gain.note))
    if gain.refitted:
        page.text(
            tr(
                "Each sample was predicted by models that were fitted without it, so these errors "
                "differ from those of the map's own model."
            )
        )
    page.text(
        tr(
            "The other variables were held back at each sample's place too, since the map does "
            "not know them where they were not measured."
        )
    )


def _sills_table(page: ReportPage, model: Model, names: list[str], primary: Names) -> None:
    """Lists each component's sill for each variable, and its cross-sill for each pair of them."""
    count = len(names)
    pairs = [(i, i) for i in range(count)]
    pairs += [(i, j) for j in range(count) for i in range(j)]
    pair_titles = [_pair_title(names, i, j) for i, j in pairs]
    # The shape is (components, variables, variables): the nugget, and then each structure.
    sills = model.sill_matrices()
    components = [tr("Nugget")]
    for structure in model.structures:
        family = tr(FAMILIES[structure.family].label)
        components.append(f"{family}, {primary.length(structure.range)}")

    rows: list[list[TableCell]] = []
    if model.terms:
        # With terms the components are many, so each has a row, and not a column.
        components += [term_meaning(term) for term in model.terms]
        matrices = [*sills, *(term.sill for term in model.terms)]
        for component, matrix in zip(components, matrices):
            rows.append([component, *(matrix[i, j] for i, j in pairs)])
        page.table([tr("Sills"), *pair_titles], rows)
    else:
        for title, (i, j) in zip(pair_titles, pairs):
            rows.append([title, *sills[:, i, j]])
        page.table([tr("Sills"), *components], rows)


def _pair_title(names: list[str], i: int, j: int) -> str:
    return names[i] if i == j else f"{names[i]} \N{MULTIPLICATION SIGN} {names[j]}"


def _variogram_matrix_figure(page: ReportPage, predictor: Predictor, names: list[str]) -> None:
    """Draws the variograms and cross-variograms of the named variables, as a lower triangle."""
    model = predictor.model
    count = len(names)
    others = on_their_scales(predictor.others, model.secondary_transforms)
    all_variables = [predictor.samples, *others]
    variables = all_variables[:count]
    variograms = variogram_matrix(variables, model.trend, model.transform, page.progress)
    primary_variogram = variograms[0, 0]
    if primary_variogram is None:
        return
    sills = model.sill_matrices()
    distance_label = Names.of(predictor.samples).distance

    def draw(*panels: Axes) -> None:
        for (row, column), axes in zip(np.ndindex(count, count), panels):
            if column > row:
                axes.set_visible(False)
                continue
            _draw_panel(
                axes, variograms[row, column], primary_variogram, model, sills[:, row, column]
            )
            title = _pair_title(names, column, row)[:_LONGEST_PANEL_TITLE]
            axes.set_title(plain_label(title), fontsize=9)
            x_label = distance_label if row == count - 1 else ""
            y_label = tr("Semivariance") if column == 0 else ""
            label_axes(axes, x_label, y_label)
            axes.locator_params(nbins=4)

    sentences = [
        tr("Each variable's variogram on the diagonal, the cross-variograms below, and the model.")
    ]
    if any(variogram is None for variogram in variograms.values()):
        sentences.append(
            tr(
                "Variables that share too few places have no marks. Their joint likelihood needs "
                "none."
            )
        )
    if count < len(all_variables):
        sentences.append(tr("Only the first {count} variables are drawn.", count=count))
    panel_width = min(3.4, 9.6 / count)
    page.figure(
        " ".join(sentences),
        draw,
        size=(panel_width * count, 0.76 * panel_width * count),
        panels=(count, count),
    )


def _draw_panel(
    axes: Axes,
    variogram: Variogram | None,
    primary_variogram: Variogram,
    model: Model,
    sills: np.ndarray,
) -> None:
    """Draws the model with one pair's `sills`, and that pair's experimental variogram if any."""
    # A cross-sill may be negative, which a model's own sill cannot be. So the curve is summed here:
    #     gamma(h) = sum over the components k of sills[k] * g_k(h),
    # where g_k is the model with a sill of 1 for component k, and of 0 for the others.
    unit_curves = []
    for unit_sills in np.eye(len(sills)):
        component = model.with_sills(unit_sills[:, None, None])
        distances, gamma = model_curve(component, primary_variogram)
        unit_curves.append(gamma)
    axes.plot(distances, sills @ unit_curves, color=RED, linewidth=1.6)
    axes.axhline(0, color=GREY, linewidth=0.8)
    if variogram is not None:
        for lags, fill in ((~variogram.few_pairs, BLUE), (variogram.few_pairs, "none")):
            axes.plot(
                variogram.distance[lags],
                variogram.gamma[lags],
                "o",
                color=BLUE,
                markerfacecolor=fill,
                markersize=4,
            )
    axes.set_xlim(0, 1.03 * primary_variogram.lags.max_lag)
