"""The reports of fit and compare."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Callable

from ...core.fitting.automatic import Choice
from ...core.fitting.fitter import Fitter
from ...core.fitting.profiles import LEVELS, Profile, Surface
from ...core.fitting.ranking import TIE, Candidate
from ..figures.canvas import COLOURS, Names, legend, literal
from ..figures.evidence import draw_profile, draw_surface, parameter_label
from ..figures.variograms import draw_variograms, model_curve
from ..framework.text import number, render, tr
from .page import Page
from .sections import model_section, ranking_table, scores_section, variograms_to_draw


def fit_report(
    page: Page,
    fitter: Fitter,
    choice: Choice,
    profiles: Sequence[Profile],
    surfaces: Sequence[Surface],
) -> None:
    fit, names = choice.fit, Names.of(fitter.samples)
    model_section(page, fitter, fit.model)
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
    if choice.candidates:
        page.heading(tr("The automatic choice"))
        ranking_table(page, choice.candidates)
        page.text(
            tr("The first row was chosen. Under REML, ΔAIC here compares restricted likelihoods.")
        )
    if profiles:
        _profiles(page, profiles, surfaces, names)
    if profiles and "allowance" in fit.model.fitted:
        page.text(
            tr(
                "The automatic model need not be the most likely one: it is held nearer to the "
                "variogram at long lags."
            )
        )


def _profiles(
    page: Page, profiles: Sequence[Profile], surfaces: Sequence[Surface], names: Names
) -> None:
    page.heading(tr("How well the data determine the parameters"))

    def interval(profile: Profile, level: float) -> str:
        low, high = profile.interval(level)
        return tr("{low} to {high}", low=low, high=high)

    page.table(
        [
            tr("Parameter"),
            tr("Most likely"),
            *(tr("{percent}% interval", percent=round(100 * n)) for n in LEVELS),
        ],
        [
            [parameter_label(p.name, names), p.estimate, *(interval(p, n) for n in LEVELS)]
            for p in profiles
        ],
    )
    page.text(
        tr(
            "Wide or open intervals for the partial sill and the range are common, and do the map "
            "little harm: predictions depend mostly on their ratio."
        )
    )
    _panels(
        page,
        tr("Profile likelihoods. The red line is the most likely value."),
        profiles,
        draw_profile,
        names,
    )
    if surfaces:
        caption = tr("Joint regions for pairs of parameters: 90% darker, 95% lighter.")
        _panels(page, caption, surfaces, draw_surface, names)


def _panels(
    page: Page, caption: str, items: Sequence[Any], draw: Callable[..., None], names: Names
) -> None:
    columns = 2 if len(items) == 4 else min(len(items), 3)
    rows = math.ceil(len(items) / columns)

    def draw_all(*panels: Any) -> None:
        for axes, item in zip(panels, items):
            draw(axes, item, names)
        for axes in panels[len(items) :]:
            axes.set_visible(False)

    page.figure(caption, draw_all, (2.9 * columns, 2.9 * rows), (rows, columns))


def comparison_report(page: Page, fitter: Fitter, candidates: Sequence[Candidate]) -> None:
    """`fitter` has the winner's trend."""
    best, lowest = candidates[0], min(candidate.aic for candidate in candidates)
    page.heading(tr("Ranking"))
    page.text(
        tr(
            "Models within 2 of the lowest AIC are as good as the best; here there are {count}. "
            "Among them the simplest comes first, and then the one with the lowest validation "
            "RMSE.",
            count=sum(candidate.aic <= lowest + TIE for candidate in candidates),
        )
    )
    ranking_table(page, candidates)
    mean = best.fit.model.trend, best.fit.model.boxcox
    alike = [c for c in candidates if (c.fit.model.trend, c.fit.model.boxcox) == mean][:5]
    variograms = variograms_to_draw(page, fitter, mean[1])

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
