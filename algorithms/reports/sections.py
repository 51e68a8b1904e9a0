"""Sections that several reports share."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...core.fitting.fitter import Fitter
from ...core.fitting.ranking import Candidate
from ...core.messages import PepitaError
from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.samples.samples import Samples
from ...core.samples.trend import TRENDS
from ...core.validation.scores import Scores
from ...core.variogram.empirical import Variogram
from ..figures.canvas import Names
from ..figures.variograms import draw_variograms
from ..framework.text import tr
from .page import Page


def pair_counts_note() -> str:
    return tr("Numbers beside the marks count pairs; hollow marks have fewer than 30.")


def mean_sentence(samples: Samples, trend: str, boxcox: float | None) -> str:
    sentences = []
    if trend != "constant":
        sentences.append(tr("Trend: {trend}.", trend=tr(TRENDS[trend]).lower()))
    if samples.covariate_names:
        sentences.append(tr("Covariates: {names}.", names=samples.covariate_names))
    if sentences:
        sentences.append(tr("The variogram describes the residuals."))
    if boxcox == 0:
        sentences.append(tr("The values were transformed to their natural logarithms."))
    elif boxcox is not None:
        sentences.append(
            tr("The values were transformed by Box-Cox with lambda {value}.", value=boxcox)
        )
    return " ".join(sentences)


def model_section(page: Page, fitter: Fitter, model: Model) -> None:
    """The parameters, what they mean, and the model over the variogram."""
    names = Names.of(fitter.samples)
    page.heading(tr("Model"))
    page.text(_meaning(model, names), mean_sentence(fitter.samples, model.trend, model.boxcox))
    header = [tr("Structure"), tr("Partial sill"), names.with_unit(tr("Range")), tr("Scale")]
    rows = [
        [
            tr(FAMILIES[s.family].label),
            s.psill,
            s.range,
            s.scale,
            s.kappa,
            s.p if FAMILIES[s.family].uses_p else None,
            s.azimuth if s.ratio != 1 else None,
            s.ratio,
        ]
        for s in model.structures
    ]
    page.table(
        [*header, tr("Kappa"), "p", tr("Azimuth"), tr("Ratio")],
        [[tr("Nugget"), model.nugget, *[""] * 6], *rows, [tr("Total sill"), model.sill, *[""] * 6]],
    )
    page.text(tr("The range is the practical range. The scale is what gstat and geoR print."))
    overall = variograms_to_draw(page, fitter, model.boxcox)
    if overall:
        page.figure(
            f"{tr('The variogram in all directions, and the model.')} {pair_counts_note()}",
            lambda axes: draw_variograms(axes, overall, names, model),
        )
    if overall and model.anisotropic:
        directions = variograms_to_draw(page, fitter, model.boxcox, directional=True)
        page.figure(
            tr("The variogram by azimuth, and the model averaged over each direction's sector."),
            lambda axes: draw_variograms(axes, directions, names, model),
        )


def variograms_to_draw(
    page: Page, fitter: Fitter, boxcox: float | None, directional: bool = False
) -> list[Variogram]:
    """None where they cannot be had: a missing figure must not cost the user the result."""
    try:
        return fitter.variograms(boxcox, directional, page.progress) if page.can_draw else []
    except PepitaError as error:
        page.text(tr("The variogram cannot be drawn. {reason}", reason=error))
        return []


def _meaning(model: Model, names: Names) -> str:
    if not model.has_sill:
        return tr("The model has no sill: differences keep growing with distance.")
    if not model.psill:
        return tr("The model is a pure nugget: near samples are no more alike than far ones.")
    return tr(
        "Samples are alike up to about {range} {unit} apart. {percent}% of the sill is nugget: "
        "measurement error, and variation finer than the sampling.",
        range=model.range,
        unit=names.unit or tr("map units"),
        percent=round(100 * model.nugget / model.sill),
    )


def scores_section(page: Page, scores: Scores) -> None:
    page.table(
        [tr("Statistic"), tr("Value"), tr("Ideal")],
        [
            [tr("Mean error (ME)"), scores.me, "0"],
            [tr("Mean absolute error (MAE)"), scores.mae, tr("low")],
            [tr("Root mean square error (RMSE)"), scores.rmse, tr("low")],
            ["R²", scores.r2, "1"],
            [tr("Mean z-score (ER)"), scores.er, "0"],
            [tr("Standard deviation of the z-scores (SER)"), scores.ser, "1"],
            [tr("Inside the 95% interval (%)"), 100 * scores.coverage, "95"],
            [tr("Continuous ranked probability score (CRPS)"), scores.crps, tr("low")],
            [tr("Samples predicted"), scores.count, ""],
        ],
    )
    page.text(
        tr("A prediction is typically off by {rmse}.", rmse=scores.rmse), _calibration(scores)
    )


def _calibration(scores: Scores) -> str:
    # SER has a sampling error of about 1 / sqrt(2 n).
    margin = 0.15 + 2 / math.sqrt(2 * scores.count)
    if scores.ser > 1 + margin:
        return tr(
            "The errors are larger than the kriging variance claims: the map is overconfident."
        )
    if scores.ser < 1 - margin:
        return tr("The errors are smaller than the kriging variance claims: the map is cautious.")
    return "" if math.isnan(scores.ser) else tr("The kriging variance describes the errors well.")


def ranking_table(page: Page, candidates: Sequence[Candidate]) -> None:
    lowest = min(candidate.aic for candidate in candidates)
    rows = []
    for candidate in candidates:
        fit, scores = candidate.fit, candidate.validation.scores
        name = (
            tr("{model}, anisotropic", model=fit.model.label)
            if fit.model.anisotropic
            else fit.model.label
        )
        numbers = [
            fit.parameters,
            round(candidate.aic - lowest, 1),
            scores.rmse,
            scores.ser,
            scores.crps,
        ]
        rows.append([name, candidate.name or fit.method_label, *numbers])
    page.table([tr("Model"), tr("Method"), tr("Parameters"), "ΔAIC", "RMSE", "SER", "CRPS"], rows)
