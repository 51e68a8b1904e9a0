"""The reports of pepita:fit and pepita:compare."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Callable, TypeVar

from ...core.automatic.chosen_model import ChosenModel
from ...core.automatic.comparison import Ranking
from ...core.automatic.intervals import Marginal, value_of
from ...core.fitting.fitter import Fit, Fitter
from ...core.fitting.profiles import LEVELS, LikelihoodSurface, Profile
from ...core.fitting.ranking import Candidate, reason_for_winner
from ...core.kriging.mean import EstimatedMean
from ...core.messages import Message
from ...core.model.model import Model
from ...core.validation.interpolators import InterpolatorComparison
from ..figures.canvas import COLOURS, Names, add_legend, plain_label, rows_and_columns
from ..figures.evidence import draw_likelihood_surface, draw_marginal, draw_profile, parameter_label
from ..figures.variograms import draw_variograms, model_curve
from ..framework.text import number, render, tr
from .mean import mean_section
from .page import ReportPage, TableCell
from .sections import (
    model_in_words,
    model_section,
    reach_sentence,
    scale_sentence,
    scores_section,
    sill_label,
    variograms_to_draw,
)
from .sources import TOPICS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Subject = TypeVar("_Subject")

# The most of the ranking's models that are drawn over the variogram. More are hard to tell apart.
_MOST_CURVES = 5


def fit_report(
    page: ReportPage,
    fitter: Fitter,
    choice: ChosenModel,
    mean: EstimatedMean | None,
    profiles: Sequence[Profile],
    surfaces: Sequence[LikelihoodSurface],
) -> None:
    """Shows a fitted model, how it was chosen, and how well its parameters are determined."""
    fit = choice.fit
    names = Names.of(fitter.samples)
    page.answer(
        tr(
            "The model of {field} is: {family}, fitted to {count} samples on {scale}.",
            field=names.field,
            family=fit.model.label,
            count=len(fitter.samples),
            scale=fit.model.transform.label,
        ),
        model_in_words(fit.model, fitter.samples),
    )
    model_section(page, fitter, fit.model, in_words=False)
    if mean is not None:
        mean_section(page, fitter.samples, fit.model, mean)
    if choice.reason is not None:
        _automatic_choice_section(page, choice.reason, choice)
    if choice.hypothesis is not None:
        _marginals_section(page, choice.marginals(page.progress), names, fit.model)
    if not fit.model.members:
        _single_fit_section(page, fit)
    if profiles:
        _profiles_section(page, profiles, surfaces, names, fit.model)


def _automatic_choice_section(page: ReportPage, reason: Message, choice: ChosenModel) -> None:
    page.heading(tr("The automatic choice"))
    page.text(render(reason))
    rows: list[list[TableCell]] = [
        [family.label, round(100 * family.probability, 1)] for family in choice.contenders
    ]
    page.table([tr("Family"), tr("Probability (%)")], rows, chosen_row=0)


def _single_fit_section(page: ReportPage, fit: Fit) -> None:
    """Gives the likelihood and the AIC of a fit that is not an average of models."""
    page.sources.use("aic")
    page.heading(tr("Fit"))
    likelihood = tr("Restricted log-likelihood") if fit.method == "reml" else tr("Log-likelihood")
    rows: list[list[TableCell]] = [
        [likelihood, number(fit.loglik, 7)],
        ["AIC", number(fit.aic, 7)],
        [tr("Parameters"), fit.parameters],
    ]
    if fit.objective is not None:
        rows.append([tr("Sum of squares"), fit.objective])
    page.table([tr("Method"), render(fit.method_label)], rows)
    page.text(
        tr(
            "The AIC comes from the plain likelihood at these parameters, whatever the method, so "
            "any two fits to these samples can be compared. Lower is better, and a difference "
            "under 2 means nothing."
        )
    )
    if fit.method in ("ml", "reml"):
        page.text(
            tr(
                "Likelihood weighs the samples themselves, most of all the close ones, so its "
                "curve need not follow the marks at long lags."
            )
        )


def _intervals_table(
    page: ReportPage,
    estimate_title: str,
    parameters: Sequence[Profile | Marginal],
    names: Names,
    model: Model,
) -> None:
    """Lists each parameter's estimate and intervals, from its profile or from its posterior."""
    page.heading(tr("How well the data determine the parameters"))
    header = [tr("Parameter"), estimate_title]
    for confidence in LEVELS:
        header.append(tr("{percent}% interval", percent=round(100 * confidence)))

    rows = []
    for parameter in parameters:
        label = parameter_label(parameter.name, names)
        if parameter.name in ("nugget", "psill"):
            label = sill_label(label, names, model.transform)
        row: list[TableCell] = [label, parameter.estimate]
        for confidence in LEVELS:
            low, high = parameter.interval(confidence)
            row.append(tr("{low} to {high}", low=low, high=high))
        rows.append(row)
    page.table(header, rows)
    page.text(
        tr(
            "Wide or open intervals for the partial sill and the range are common, and do the map "
            "little harm: predictions depend mostly on their ratio."
        )
    )


def _marginals_section(
    page: ReportPage, marginals: Sequence[Marginal], names: Names, model: Model
) -> None:
    """Shows the posterior of each parameter."""
    _intervals_table(page, tr("Median"), marginals, names, model)
    if not all(_interval_holds_model(marginal, model) for marginal in marginals):
        page.text(
            tr(
                "The model lies just outside one of these intervals. It explains the samples well, "
                "but the marks pull it to the edge of the many models that do."
            )
        )
    caption = tr("How probable each value is, given the samples. The red line is the model's own.")
    _panels_figure(
        page,
        f"{caption} {scale_sentence(model.transform)}",
        marginals,
        lambda axes, marginal: draw_marginal(axes, marginal, names, model),
    )


def _interval_holds_model(marginal: Marginal, model: Model) -> bool:
    """Whether the model's value of a parameter lies in that parameter's 95% interval."""
    low, high = marginal.interval(0.95)
    return low <= value_of(model, marginal.name, marginal.estimate) <= high


def _profiles_section(
    page: ReportPage,
    profiles: Sequence[Profile],
    surfaces: Sequence[LikelihoodSurface],
    names: Names,
    model: Model,
) -> None:
    """Shows the profile likelihood of each parameter, and any joint regions of pairs of them."""
    page.sources.use("profiles")
    _intervals_table(page, tr("Most likely"), profiles, names, model)
    caption = tr("Profile likelihoods. The red line is the most likely value.")
    _panels_figure(
        page,
        f"{caption} {scale_sentence(model.transform)}",
        profiles,
        lambda axes, profile: draw_profile(axes, profile, names),
    )
    if surfaces:
        _panels_figure(
            page,
            tr("Joint regions for pairs of parameters: 90% darker, 95% lighter."),
            surfaces,
            lambda axes, surface: draw_likelihood_surface(axes, surface, names),
        )


def _panels_figure(
    page: ReportPage,
    caption: str,
    subjects: Sequence[_Subject],
    draw_panel: Callable[[Axes, _Subject], None],
) -> None:
    """Adds a figure with a square panel for each subject."""
    rows, columns = rows_and_columns(len(subjects))

    def draw(*panels: Axes) -> None:
        for axes, subject in zip(panels, subjects):
            draw_panel(axes, subject)
        for axes in panels[len(subjects) :]:
            axes.set_visible(False)

    page.figure(caption, draw, size=(2.9 * columns, 2.9 * rows), panels=(rows, columns))


def comparison_report(
    page: ReportPage, ranking: Ranking, interpolators: InterpolatorComparison
) -> None:
    """Shows ranked models beside the default, and the first against other interpolators."""
    best = ranking.candidates[0]
    _comparison_answer(page, ranking, interpolators)
    page.heading(tr("Ranking"))
    page.text(render(reason_for_winner(ranking.candidates)))
    _ranking_table(page, ranking)
    sentences = [tr("ΔAIC is the distance from the lowest AIC: lower is better.")]
    if len(ranking.listed) > len(ranking.candidates):
        sentences.append(tr("The last row is not ranked, so its ΔAIC may be negative."))
    page.text(
        *sentences,
        scale_sentence(best.fit.model.transform),
        tr("A longer range with a higher sill often fits as well, and gives much the same map."),
    )
    _leading_models_figure(page, ranking.fitter, ranking.candidates)
    model_section(page, ranking.fitter, best.fit.model)
    page.heading(tr("Validation"))
    scores_section(page, best.validation.scores)
    _interpolators_section(page, interpolators)


def _comparison_answer(
    page: ReportPage, ranking: Ranking, interpolators: InterpolatorComparison
) -> None:
    best = ranking.candidates[0]
    rival = next(score for score in interpolators.entrants if score.kind != "kriging")
    page.answer(
        tr(
            "Of the models compared ({count}), the first is '{model}', whose predictions are "
            "typically off by {rmse} (RMSE).",
            count=len(ranking.candidates),
            model=best.label,
            rmse=page.value(best.validation.scores.rmse),
        ),
        reach_sentence(best.fit.model, ranking.fitter.samples),
        tr(
            "The best method other than kriging, '{method}', is typically off by {rmse}.",
            method=rival.label,
            rmse=page.value(rival.errors.rmse),
        ),
    )


def _ranking_table(page: ReportPage, ranking: Ranking) -> None:
    """Lists the models in their order, with the first marked as chosen, and the default named."""
    methods = [candidate.fit.method for candidate in ranking.candidates]
    page.sources.use("aic", *(method for method in methods if method in TOPICS))
    lowest_aic = min(candidate.aic for candidate in ranking.candidates)
    rows: list[list[TableCell]] = []
    for candidate in ranking.listed:
        fit = candidate.fit
        model = fit.model
        is_default = candidate is ranking.default
        rows.append(
            [
                tr("{model}, anisotropic", model=model.label) if model.anisotropic else model.label,
                tr("★ The default of Krige") if is_default else candidate.name or fit.method_label,
                round(candidate.aic - lowest_aic, 1),
                fit.parameters,
                candidate.validation.scores.rmse,
                model.nugget,
                model.sill if model.has_sill else None,
                model.range if model.has_sill and model.psill else None,
            ]
        )
    header = [tr("Model"), tr("Method"), "ΔAIC", tr("Parameters"), "RMSE"]
    names = Names.of(ranking.fitter.samples)
    header += [tr("Nugget"), tr("Total sill"), names.with_unit(tr("Range"))]
    page.table(header, rows, chosen_row=0)


def _leading_models_figure(
    page: ReportPage, fitter: Fitter, candidates: Sequence[Candidate]
) -> None:
    """Draws the first few models over the experimental variogram of the best one's residuals."""
    best = candidates[0].fit.model
    variograms = variograms_to_draw(page, fitter.describing(best), best.transform)
    if not variograms:
        return
    # A model describes the same residuals only if it has the same trend and transform, and agrees
    # on whether the covariates are in the covariance.
    same_mean = [
        candidate
        for candidate in candidates
        if (candidate.fit.model.trend, candidate.fit.model.transform)
        == (best.trend, best.transform)
    ]
    leading = [
        candidate
        for candidate in same_mean[:_MOST_CURVES]
        if bool(candidate.fit.model.scales) == bool(best.scales)
    ]

    def draw(axes: Axes) -> None:
        draw_variograms(axes, variograms, Names.of(fitter.samples))
        for candidate, colour in zip(leading, COLOURS[1:]):
            model = candidate.fit.model
            method = candidate.name or render(candidate.fit.method_label)
            label = plain_label(f"{render(model.label)}: {method}")
            distances, gamma = model_curve(model, variograms[0])
            axes.plot(distances, gamma, color=colour, label=label)
        _, top = axes.get_ylim()
        axes.set_ylim(top=1.3 * top)
        add_legend(axes, "upper center", bbox_to_anchor=(0.5, -0.16), ncol=2)

    page.figure(tr("The leading models over the variogram."), draw, size=(8, 5.2))


def _interpolators_section(page: ReportPage, interpolators: InterpolatorComparison) -> None:
    page.sources.use("loo", "idw", "spline")
    page.heading(tr("Which interpolator?"))
    page.text(
        tr(
            "Each method predicts the same samples from the same others. The power of inverse "
            "distance and the smoothing of the spline are the best that were tried."
        ),
        render(interpolators.notes[-1]),
    )
    rows: list[list[TableCell]] = []
    for rank, interpolator in enumerate(interpolators.entrants):
        if rank == 0:
            against_best = ""
        elif interpolator.tied:
            against_best = tr("within the noise")
        else:
            against_best = tr("worse")
        errors = interpolator.errors
        rows.append([interpolator.label, errors.rmse, errors.mae, errors.me, against_best])
    page.table([tr("Method"), "RMSE", "MAE", "ME", tr("Against the best")], rows)
    page.footnote(
        tr(
            "Within the noise: its squared errors exceed the best method's by less than two "
            "standard errors of their mean difference."
        )
    )
