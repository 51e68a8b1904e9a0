"""Sections that several reports share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.fitting.fitter import Fitter
from ...core.fitting.ranking import Candidate
from ...core.fitting.specification import METHODS
from ...core.messages import PepitaError, first_few, phrase
from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.model.structure import DEFAULT_P
from ...core.samples.samples import Samples
from ...core.samples.trend import TRENDS
from ...core.transforms.transform import Transform
from ...core.validation.scores import Scores, Validation
from ...core.variogram.empirical import Variogram, errors_note
from ..figures.canvas import Names
from ..figures.variograms import draw_variograms
from ..framework.text import number, render, tr
from .page import ReportPage
from .sources import TOPICS

_SILLS = phrase("Nugget"), phrase("Partial sill")


def pair_counts_note() -> str:
    return tr("Numbers above the marks count pairs; hollow marks have fewer than 30.")


def scale_sentence(transform: Transform) -> str:
    return tr("Semivariances and sills are on {scale}.", scale=transform.label)


def mean_sentence(samples: Samples, trend: str, transform: Transform) -> str:
    sentences = []
    if trend != "constant":
        sentences.append(tr("Trend: {trend}.", trend=tr(TRENDS[trend]).lower()))
    names, scales = samples.covariate_names, samples.scales
    if used := [name for name, own in zip(names, scales) if own.weight] + [*names[len(scales) :]]:
        sentences.append(tr("Covariates: {names}.", names=first_few(used, 12)))
    if sentences:
        sentences.append(tr("The variogram describes the residuals."))
    sentences.append(scale_sentence(transform))
    return " ".join(sentences)


def cite_scale(page: ReportPage, transform: Transform) -> None:
    if not transform.is_identity:
        page.sources.use("scores" if transform.of_scores else "boxcox")


def cite_model(page: ReportPage, model: Model) -> None:
    method = str(model.fitted.get("method", "bayes" if model.members else ""))
    page.sources.use("families", *[method] * (method in METHODS and method in TOPICS))
    if model.fitted.get("likelihood") == "vecchia":
        page.sources.use("vecchia")
    cite_scale(page, model.transform)


def model_section(page: ReportPage, fitter: Fitter, model: Model) -> None:
    """The parameters, what they mean, and the model over the variogram."""
    names, fitter = Names.of(fitter.samples), fitter.describing(model, page.progress)
    cite_model(page, model)
    page.sources.use(fitter.estimator)
    page.heading(tr("Model"))
    page.text(_meaning(model, names), mean_sentence(fitter.samples, model.trend, model.transform))
    _parameters(page, names, model)
    page.text(
        tr("The range is the practical range. The range parameter is what gstat and geoR print.")
    )
    overall = variograms_to_draw(page, fitter, model.transform)
    if overall and fitter.samples.errors is not None:
        page.text(render(errors_note(fitter.samples, fitter.estimator)))
    band = [tr("The band spans the models that the map averages.")] * bool(model.members)
    if overall:
        page.figure(
            " ".join(
                [tr("The variogram in all directions, and the model."), *band, pair_counts_note()]
            ),
            lambda axes: draw_variograms(axes, overall, names, model),
        )
    if overall and model.anisotropic:
        directions = variograms_to_draw(page, fitter, model.transform, directional=True)
        page.figure(
            tr("The variogram by azimuth, and the model averaged over each direction's sector."),
            lambda axes: draw_variograms(axes, directions, names, model),
        )
    if model.members:
        _members(page, names, model)


def _parameters(page: ReportPage, names: Names, model: Model) -> None:
    """A column that no structure has a use for is left out."""
    parts = model.structures
    columns: dict[str, list[Any]] = {
        names.with_unit(tr("Range")): [s.range for s in parts],
        tr("Range parameter"): [s.scale for s in parts],
        tr("Kappa"): [s.kappa for s in parts],
        "p": [s.p if FAMILIES[s.family].uses_p and s.p != DEFAULT_P else None for s in parts],
        tr("Azimuth"): [s.azimuth if s.ratio != 1 else None for s in parts],
        tr("Ratio"): [s.ratio if s.ratio != 1 else None for s in parts],
    }
    shown = {name: own for name, own in columns.items() if any(v is not None for v in own)}
    rows = [
        [tr(FAMILIES[s.family].label), s.psill, *own] for s, *own in zip(parts, *shown.values())
    ]
    blank, effect = [""] * len(shown), model.effect
    beside = (
        [
            [tr("Covariates, linear part"), effect.linear, *blank],
            [tr("Covariates, curved part"), effect.smooth, *blank],
        ]
        if effect
        else []
    )
    page.table(
        [tr("Structure"), sill_label(tr("Partial sill"), names, model.transform), *shown],
        [
            [tr("Nugget"), model.nugget, *blank],
            *rows,
            [tr("Total sill"), model.sill, *blank],
            *beside,
        ],
    )


def sill_label(text: str, names: Names, transform: Transform) -> str:
    return tr("{name} of {variable}", name=text, variable=names.variable(transform))


def _members(page: ReportPage, names: Names, model: Model) -> None:
    page.heading(tr("The models behind the map"))
    page.text(
        tr(
            "The model above is the one to report. The map is the weighted average of these, which "
            "stand for all the models that fit the samples. Where they disagree, its variance is "
            "larger."
        )
    )
    page.table(
        [
            tr("Model"),
            tr("Weight (%)"),
            *(sill_label(tr(text), names, model.transform) for text in _SILLS),
            names.with_unit(tr("Range")),
            tr("Azimuth"),
            tr("Ratio"),
        ],
        [
            [
                tr("{model}, with the covariates", model=each.label) if each.effect else each.label,
                round(100 * weight),
                each.nugget,
                each.psill,
                each.range or None,
                round(each.azimuth) if each.anisotropic else None,
                round(min(s.ratio for s in each.structures), 2) if each.anisotropic else None,
            ]
            for weight, each in model.averaged()
        ],
    )


def variograms_to_draw(
    page: ReportPage, fitter: Fitter, transform: Transform, directional: bool = False
) -> list[Variogram]:
    """None where they cannot be had: a missing figure must not cost the user the result."""
    try:
        return fitter.variograms(transform, directional, page.progress) if page.can_draw else []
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


def scores_section(page: ReportPage, scores: Scores) -> None:
    page.sources.use("crps")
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
        tr(
            "A prediction is typically off by {rmse}.",
            rmse=f"{number(scores.rmse)} {page.unit}".strip(),
        ),
        _calibration(scores),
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


def ranking_table(page: ReportPage, candidates: Sequence[Candidate]) -> None:
    """The first is the chosen one."""
    page.sources.use("aic", *(c.fit.method for c in candidates if c.fit.method in TOPICS))
    lowest, rows = min(candidate.aic for candidate in candidates), []
    for candidate in candidates:
        fit, model, scores = candidate.fit, candidate.fit.model, candidate.validation.scores
        name = tr("{model}, anisotropic", model=model.label) if model.anisotropic else model.label
        numbers = [round(candidate.aic - lowest, 1), fit.parameters, scores.rmse]
        reach = model.range if model.has_sill and model.psill else None
        rows.append([name, candidate.name or fit.method_label, *numbers, reach])
    header = [tr("Model"), tr("Method"), "ΔAIC", tr("Parameters"), "RMSE", tr("Range")]
    page.table(header, rows, chosen=0)


def between_lines_section(page: ReportPage, validation: Validation) -> None:
    page.heading(tr("Between the lines"))
    page.text(
        tr(
            "The samples lie along lines, and most of the map lies between them. So here a fifth "
            "of the lines were held out whole, and predicted from the others. Report these errors: "
            "leaving out single samples flatters the map."
        )
    )
    scores_section(page, validation.scores)
    page.text(
        tr(
            "On the same samples, inverse distance squared has an RMSE of {rmse}.",
            rmse=validation.errors_of(np.asarray(validation.inverse_distance)).rmse,
        )
    )
