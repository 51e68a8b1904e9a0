"""The sections that several reports share: the model, and the scores of a validation."""

from __future__ import annotations

import math

import numpy as np

from ...core.fitting.fitter import Fitter
from ...core.fitting.specification import METHODS
from ...core.messages import PepitaError, first_few
from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.model.structure import DEFAULT_P, Structure
from ...core.samples.samples import Samples
from ...core.samples.trend import TRENDS
from ...core.transforms.transform import Transform
from ...core.validation.scores import Scores, Validation
from ...core.variogram.empirical import Variogram, errors_note
from ..figures.canvas import Names
from ..figures.variograms import draw_variograms
from ..framework.text import render, tr
from .local_variance import local_variance_sentences
from .page import ReportPage, TableCell
from .sources import TOPICS

# How far the standard deviation of the z-scores may lie from 1, beyond its sampling error, before
# the kriging variance is called wrong. Less would fault large data sets for harmless departures.
_TOLERATED_MISCALIBRATION = 0.15


def pair_counts_note() -> str:
    return tr("Numbers above the marks count pairs; hollow marks have fewer than 30.")


def scale_sentence(transform: Transform) -> str:
    """Says which scale the semivariances and sills are on."""
    return tr("Semivariances and sills are on {scale}.", scale=transform.label)


def mean_sentence(samples: Samples, trend: str, transform: Transform) -> str:
    """Says what a variogram is of: the residuals from any trend and covariates, on what scale."""
    sentences = []
    if trend != "constant":
        sentences.append(tr("Trend: {trend}.", trend=tr(TRENDS[trend]).lower()))
    # The first covariates are in the covariance, each with a weight. Any others are a drift.
    names = samples.covariate_names
    covariates_used = [name for name, scale in zip(names, samples.scales) if scale.weight]
    covariates_used += names[len(samples.scales) :]
    if covariates_used:
        sentences.append(tr("Covariates: {names}.", names=first_few(covariates_used, 12)))
    if sentences:
        sentences.append(tr("The variogram describes the residuals."))
    sentences.append(scale_sentence(transform))
    return " ".join(sentences)


def cite_scale(page: ReportPage, transform: Transform) -> None:
    """Cites the transform, if there is one."""
    if not transform.is_identity:
        page.sources.use("scores" if transform.of_scores else "boxcox")


def cite_model(page: ReportPage, model: Model) -> None:
    """Cites the model's families, the method that fitted it, and its transform."""
    page.sources.use("families")
    method = str(model.fitted.get("method", "bayes" if model.members else ""))
    if method == "auto":
        page.sources.use("reml", "bayes")
    elif method in METHODS and method in TOPICS:
        page.sources.use(method)
    if model.fitted.get("likelihood") == "vecchia":
        page.sources.use("vecchia")
    cite_scale(page, model.transform)


def model_section(page: ReportPage, fitter: Fitter, model: Model, in_words: bool = True) -> None:
    """Gives the parameters, and draws the model over the variogram.

    `in_words` adds what they mean, for a report whose answer has not just said so.
    """
    names = Names.of(fitter.samples)
    fitter = fitter.describing(model, page.progress)
    cite_model(page, model)
    page.sources.use(fitter.estimator)
    page.heading(tr("Model"))
    page.text(
        model_in_words(model, fitter.samples) if in_words else "",
        mean_sentence(fitter.samples, model.trend, model.transform),
    )
    _parameters_table(page, names, model)
    page.text(
        tr("The range is the practical range. The range parameter is what gstat and geoR print."),
        tr("geoR prints it for the minor axis: times the ratio.") if model.anisotropic else "",
        *local_variance_sentences(model),
    )
    _variogram_figures(page, fitter, model, names)
    if model.members:
        _members_section(page, names, model)


def _variogram_figures(page: ReportPage, fitter: Fitter, model: Model, names: Names) -> None:
    """Draws the model over the variogram in all directions and, if anisotropic, by azimuth."""
    omnidirectional = variograms_to_draw(page, fitter, model.transform)
    if not omnidirectional:
        return
    if fitter.samples.errors is not None:
        page.text(render(errors_note(fitter.samples, fitter.estimator)))
    sentences = [tr("The variogram in all directions, and the model.")]
    if model.members:
        sentences.append(tr("The band spans the models that the map averages."))
    sentences.append(pair_counts_note())
    page.figure(
        " ".join(sentences), lambda axes: draw_variograms(axes, omnidirectional, names, model)
    )
    if model.anisotropic:
        directional = variograms_to_draw(page, fitter, model.transform, directional=True)
        page.figure(
            tr("The variogram by azimuth, and the model averaged over each direction's sector."),
            lambda axes: draw_variograms(axes, directional, names, model),
        )


def _parameters_table(page: ReportPage, names: Names, model: Model) -> None:
    """Lists the nugget and the structures. A column that no structure uses is left out."""
    shapes = [_shape_parameters(structure, names) for structure in model.structures]
    all_titles = list(shapes[0]) if shapes else []
    titles = [title for title in all_titles if any(shape[title] is not None for shape in shapes)]
    blanks = [""] * len(titles)

    rows: list[list[TableCell]] = [[tr("Nugget"), model.nugget, *blanks]]
    if model.passes:
        shared = model.nugget * model.passes.share
        rows.append([tr("Its part that the readings of a line share"), shared, *blanks])
    for structure, shape in zip(model.structures, shapes):
        family = tr(FAMILIES[structure.family].label)
        rows.append([family, structure.psill, *(shape[title] for title in titles)])
    rows.append([tr("Total sill"), model.sill, *blanks])
    if model.effect:
        rows.append([tr("Covariates, linear part"), model.effect.linear, *blanks])
        rows.append([tr("Covariates, curved part"), model.effect.smooth, *blanks])
    psill_title = sill_label(tr("Partial sill"), names, model.transform)
    page.table([tr("Structure"), psill_title, *titles], rows)


def _shape_parameters(structure: Structure, names: Names) -> dict[str, float | None]:
    """A structure's parameters besides its sill, by their titles. Those it lacks are None."""
    has_unusual_p = FAMILIES[structure.family].uses_p and structure.p != DEFAULT_P
    is_anisotropic = structure.ratio != 1
    return {
        names.with_unit(tr("Range")): structure.range,
        names.with_unit(tr("Range parameter")): structure.scale,
        tr("Kappa"): structure.kappa,
        "p": structure.p if has_unusual_p else None,
        f"{tr('Azimuth')} (°)": structure.azimuth if is_anisotropic else None,
        tr("Ratio"): structure.ratio if is_anisotropic else None,
    }


def sill_label(text: str, names: Names, transform: Transform) -> str:
    """The label of a sill, which names the variable on the scale that it was modelled on."""
    return tr("{name} of {variable}", name=text, variable=names.variable(transform))


def _members_section(page: ReportPage, names: Names, model: Model) -> None:
    """Lists the members of an averaged model, with their weights."""
    page.heading(tr("The models behind the map"))
    page.text(
        tr(
            "The map is the weighted average of these, which stand for all the models that fit the "
            "samples. Where they disagree, its variance is larger."
        )
    )
    page.table(
        [
            tr("Model"),
            tr("Weight (%)"),
            sill_label(tr("Nugget"), names, model.transform),
            sill_label(tr("Partial sill"), names, model.transform),
            names.with_unit(tr("Range")),
            f"{tr('Azimuth')} (°)",
            tr("Ratio"),
        ],
        [_member_row(member, weight) for weight, member in model.averaged()],
    )


def _member_row(member: Model, weight: float) -> list[TableCell]:
    label = (
        tr("{model}, with the covariates", model=member.label) if member.effect else member.label
    )
    azimuth = ratio = None
    if member.anisotropic:
        azimuth = round(member.azimuth)
        ratio = round(min(structure.ratio for structure in member.structures), 2)
    percent = round(100 * weight)
    return [label, percent, member.nugget, member.psill, member.range or None, azimuth, ratio]


def variograms_to_draw(
    page: ReportPage, fitter: Fitter, transform: Transform, directional: bool = False
) -> list[Variogram]:
    """The experimental variograms for a figure, or none if they cannot be had or drawn.

    A missing figure must not cost the user the result, so a failure only adds a sentence.
    """
    if not page.can_draw:
        return []
    try:
        return fitter.variograms(transform, directional, page.progress)
    except PepitaError as error:
        page.text(tr("The variogram cannot be drawn. {reason}", reason=error))
        return []


def model_in_words(model: Model, samples: Samples) -> str:
    """What the model's range and nugget say of the samples, in plain words."""
    sentences = [reach_sentence(model, samples)]
    if model.has_sill and model.psill:
        sentences.append(nugget_sentence(model))
    return " ".join(sentences)


def reach_sentence(model: Model, samples: Samples) -> str:
    """Says how far apart samples are still alike."""
    if not model.has_sill:
        return tr("The model has no sill: differences keep growing with distance.")
    if not model.psill:
        return tr("The model is a pure nugget: near samples are no more alike than far ones.")
    names = Names.of(samples)
    if model.range > samples.diameter:
        return tr(
            "Differences keep growing over the {distance} that the samples span, so the range is "
            "not well known.",
            distance=names.rough_length(samples.diameter),
        )
    distance = names.rough_length(model.range)
    if model.anisotropic:
        return tr(
            "Samples are alike up to about {distance} apart along the azimuth of {azimuth}°, and "
            "less far across it.",
            distance=distance,
            azimuth=round(model.azimuth),
        )
    return tr("Samples are alike up to about {distance} apart.", distance=distance)


def nugget_sentence(model: Model) -> str:
    """Says how much of the sill is nugget. The model must have a sill."""
    return tr(
        "{percent}% of the sill is nugget: measurement error, and variation finer than the "
        "sampling.",
        percent=round(100 * model.nugget / model.sill),
    )


def error_sentence(page: ReportPage, validation: Validation, where: str) -> str:
    """Sets the typical error beside the spread of the values. `where` starts the sentence."""
    observed = validation.observed[validation.predicted]
    return tr(
        "{where}, a prediction is typically off by {rmse} (RMSE), where the values have a standard "
        "deviation of {spread}.",
        where=where,
        rmse=page.value(validation.scores.rmse),
        spread=page.value(float(observed.std(ddof=1)) if len(observed) > 1 else 0),
    )


def scores_section(page: ReportPage, scores: Scores) -> None:
    """Lists a validation's scores beside their ideal values, and says what they mean."""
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
        tr("A prediction is typically off by {rmse}.", rmse=page.value(scores.rmse)),
        calibration_sentence(scores),
    )


def calibration_sentence(scores: Scores) -> str:
    """Says whether the kriging variance matches the errors, judging by their z-scores."""
    if math.isnan(scores.ser):
        return ""
    # SER, their standard deviation, has a sampling error of about 1 / sqrt(2 n). Two are allowed.
    margin = _TOLERATED_MISCALIBRATION + 2 / math.sqrt(2 * scores.count)
    if scores.ser > 1 + margin:
        return tr(
            "The errors are larger than the kriging variance claims: the map is overconfident."
        )
    if scores.ser < 1 - margin:
        return tr("The errors are smaller than the kriging variance claims: the map is cautious.")
    return tr("The kriging variance describes the errors well.")


def between_lines_section(page: ReportPage, validation: Validation) -> None:
    """Gives the scores of a validation that held out whole lines of samples."""
    page.heading(tr("Between the lines"))
    page.text(
        tr(
            "The samples lie along lines, and most of the map lies between them. So here a fifth "
            "of the lines were held out whole, and predicted from the others. Report these errors: "
            "leaving out single samples flatters the map."
        )
    )
    scores_section(page, validation.scores)
    baseline = validation.errors_of(np.asarray(validation.inverse_distance))
    page.text(
        tr(
            "On the same samples, inverse distance squared has an RMSE of {rmse}.",
            rmse=page.value(baseline.rmse),
        )
    )


def between_sites_section(page: ReportPage, validation: Validation) -> None:
    """Gives the scores of a validation that held out whole profiles or series."""
    page.heading(tr("Between the sites"))
    page.text(
        tr(
            "Each site has several samples, and most of the map lies between the sites. So here a "
            "fifth of the sites were held out whole, and predicted from the others. Report these "
            "errors: leaving out single samples flatters the map."
        )
    )
    scores_section(page, validation.scores)
