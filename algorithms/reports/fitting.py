"""The reports of fit and compare."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, Callable

from ...core.automatic.bayes import ChosenModel
from ...core.automatic.intervals import Marginal, value_of
from ...core.fitting.fitter import Fit, Fitter
from ...core.fitting.profiles import LEVELS, LikelihoodSurface, Profile
from ...core.fitting.ranking import Candidate, ranking_notes
from ...core.kriging.mean import EstimatedMean
from ...core.messages import Message
from ...core.model.model import Model
from ...core.validation.interpolators import InterpolatorComparison
from ..figures.canvas import COLOURS, Names, legend, literal
from ..figures.evidence import draw_marginal, draw_profile, draw_surface, parameter_label
from ..figures.variograms import draw_variograms, model_curve
from ..framework.text import number, render, tr
from .mean import mean_section
from .page import ReportPage
from .sections import (
    model_section,
    ranking_table,
    scale_sentence,
    scores_section,
    sill_label,
    variograms_to_draw,
)


def fit_report(
    page: ReportPage,
    fitter: Fitter,
    choice: ChosenModel,
    mean: EstimatedMean | None,
    profiles: Sequence[Profile],
    surfaces: Sequence[LikelihoodSurface],
) -> None:
    fit, names = choice.fit, Names.of(fitter.samples)
    model_section(page, fitter, fit.model)
    if mean is not None:
        mean_section(page, fitter.samples, fit.model, mean)
    if choice.reason is not None:
        _automatic(page, choice.reason, choice)
    if choice.hypothesis is not None:
        _marginals(page, choice.marginals(page.progress), names, fit.model)
    else:
        _single(page, fit)
    if profiles:
        _profiles(page, profiles, surfaces, names, fit.model)


def _automatic(page: ReportPage, reason: Message, choice: ChosenModel) -> None:
    page.heading(tr("The automatic choice"))
    page.text(render(reason))
    if choice.criterion is not None:
        unlikely = tr("not plausible")
        rows = [
            [c.label, unlikely if c.score is None else round(c.score, 1)] for c in choice.contenders
        ]
        page.table([tr("Family"), render(choice.criterion)], rows, chosen=0)


def _single(page: ReportPage, fit: Fit) -> None:
    page.sources.use("aic")
    page.heading(tr("Fit"))
    loglik = tr("Restricted log-likelihood") if fit.method == "reml" else tr("Log-likelihood")
    squares = [] if fit.objective is None else [[tr("Sum of squares"), fit.objective]]
    page.table(
        [tr("Method"), render(fit.method_label)],
        [
            [loglik, number(fit.loglik, 7)],
            ["AIC", number(fit.aic, 7)],
            [tr("Parameters"), fit.parameters],
            *squares,
        ],
    )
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


def _intervals(
    page: ReportPage, middle: str, found: Sequence[Profile | Marginal], names: Names, model: Model
) -> None:
    page.heading(tr("How well the data determine the parameters"))

    def name(parameter: str) -> str:
        text = parameter_label(parameter, names)
        return (
            sill_label(text, names, model.transform) if parameter in ("nugget", "psill") else text
        )

    def interval(profile: Profile | Marginal, level: float) -> str:
        low, high = profile.interval(level)
        return tr("{low} to {high}", low=low, high=high)

    page.table(
        [
            tr("Parameter"),
            middle,
            *(tr("{percent}% interval", percent=round(100 * n)) for n in LEVELS),
        ],
        [[name(p.name), p.estimate, *(interval(p, n) for n in LEVELS)] for p in found],
    )
    page.text(
        tr(
            "Wide or open intervals for the partial sill and the range are common, and do the map "
            "little harm: predictions depend mostly on their ratio."
        )
    )


def _marginals(page: ReportPage, found: Sequence[Marginal], names: Names, model: Model) -> None:
    _intervals(page, tr("Median"), found, names, model)
    spans = [(m.interval(0.95), value_of(model, m.name, m.estimate)) for m in found]
    if any(not low <= value <= high for (low, high), value in spans):
        page.text(
            tr(
                "The reported model lies just outside one of these intervals. It explains the "
                "samples well, but the marks pull it to the edge of the many models that do."
            )
        )
    caption = tr(
        "How probable each value is, given the samples. The red line is the reported model, which "
        "lies where it follows the marks best, and not always in the middle."
    )
    _panels(
        page,
        f"{caption} {scale_sentence(model.transform)}",
        found,
        partial(draw_marginal, model=model),
        names,
    )


def _profiles(
    page: ReportPage,
    profiles: Sequence[Profile],
    surfaces: Sequence[LikelihoodSurface],
    names: Names,
    model: Model,
) -> None:
    page.sources.use("profiles")
    _intervals(page, tr("Most likely"), profiles, names, model)
    _panels(
        page,
        " ".join(
            [
                tr("Profile likelihoods. The red line is the most likely value."),
                scale_sentence(model.transform),
            ]
        ),
        profiles,
        draw_profile,
        names,
    )
    if surfaces:
        caption = tr("Joint regions for pairs of parameters: 90% darker, 95% lighter.")
        _panels(page, caption, surfaces, draw_surface, names)


def _panels(
    page: ReportPage, caption: str, items: Sequence[Any], draw: Callable[..., None], names: Names
) -> None:
    columns = 2 if len(items) == 4 else min(len(items), 3)
    rows = math.ceil(len(items) / columns)

    def draw_all(*panels: Any) -> None:
        for axes, item in zip(panels, items):
            draw(axes, item, names)
        for axes in panels[len(items) :]:
            axes.set_visible(False)

    page.figure(caption, draw_all, (2.9 * columns, 2.9 * rows), (rows, columns))


def comparison_report(
    page: ReportPage,
    fitter: Fitter,
    candidates: Sequence[Candidate],
    contest: InterpolatorComparison,
) -> None:
    """`fitter` has the winner's trend."""
    best, (reason, *caveats) = candidates[0], ranking_notes(candidates)
    page.heading(tr("Ranking"))
    page.text(render(reason))
    ranking_table(page, candidates)
    page.text(
        tr("ΔAIC is the distance from the lowest AIC: lower is better."), *map(render, caveats)
    )
    mean = best.fit.model.trend, best.fit.model.transform
    alike = [c for c in candidates if (c.fit.model.trend, c.fit.model.transform) == mean][:5]
    alike = [c for c in alike if bool(c.fit.model.scales) == bool(best.fit.model.scales)]
    variograms = variograms_to_draw(page, fitter.describing(best.fit.model), mean[1])

    def draw(axes: Any) -> None:
        draw_variograms(axes, variograms, Names.of(fitter.samples))
        for candidate, colour in zip(alike, COLOURS[1:]):
            method = candidate.name or render(candidate.fit.method_label)
            name = literal(f"{render(candidate.fit.model.label)}: {method}")
            axes.plot(*model_curve(candidate.fit.model, variograms[0]), color=colour, label=name)
        axes.set_ylim(top=1.3 * axes.get_ylim()[1])
        legend(axes, "upper center", bbox_to_anchor=(0.5, -0.16), ncol=2)

    if variograms:
        page.figure(tr("The leading models over the variogram."), draw, (8, 5.2))
    model_section(page, fitter, best.fit.model)
    page.heading(tr("Validation"))
    scores_section(page, best.validation.scores)
    _interpolators(page, contest)


def _interpolators(page: ReportPage, contest: InterpolatorComparison) -> None:
    page.sources.use("loo", "idw", "spline")
    page.heading(tr("Which interpolator?"))
    page.text(
        tr(
            "Each method predicts the same samples from the same others. The power of inverse "
            "distance and the smoothing of the spline are the best that were tried."
        ),
        render(contest.notes[-1]),
    )
    verdicts = {True: tr("within the noise"), False: tr("worse")}
    page.table(
        [tr("Method"), "RMSE", "MAE", "ME", tr("Against the best")],
        [
            [e.label, e.errors.rmse, e.errors.mae, e.errors.me, verdicts[e.tied] if at else ""]
            for at, e in enumerate(contest.entrants)
        ],
    )
    page.note(
        tr(
            "Within the noise: its squared errors exceed the best method's by less than two "
            "standard errors of their mean difference."
        )
    )
