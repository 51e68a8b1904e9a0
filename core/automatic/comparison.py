"""Fits families by several methods, and ranks them beside any finished models."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..checks import check_option
from ..fitting.fitter import Fitter
from ..fitting.ranking import Candidate, assess, ranked, reason_for_winner
from ..fitting.specification import METHODS
from ..messages import Caution, Message, PepitaError
from ..model.model import Model, model_in
from ..progress import Progress, stage, step
from ..samples.samples import Samples
from ..validation.schemes import optimism_notes
from .covariates import unweighted_scales
from .request import FAMILY_CHOICES, Request
from .transform_choice import resolve_transform


@dataclass(frozen=True, eq=False)
class Ranking:
    """Models in their order of merit, with the notes on that order."""

    candidates: list[Candidate]
    """The models with their scores, the best first."""
    fitter: Fitter
    """The fitter that has the best model's trend."""
    notes: tuple[Message, ...]
    default: Candidate | None = None
    """The automatic model, if it could be fitted. It is a candidate only if it was asked for."""

    @property
    def listed(self) -> list[Candidate]:
        """The candidates, and then the default if it is none of them."""
        if self.default is None or self.default in self.candidates:
            return self.candidates
        return [*self.candidates, self.default]

    @property
    def model(self) -> Model:
        """The best model."""
        return self.candidates[0].fit.model


def ranking_of(
    samples: Samples,
    request: Request,
    families: Sequence[str],
    methods: Sequence[str],
    finished: Sequence[tuple[str, Model]],
    test: Samples | None,
    progress: Progress,
) -> Ranking:
    """Ranks each family by each method, together with the `finished` models, which have titles.

    The request gives every option but the family and the method. Models are validated on the `test`
    samples, or else by leaving one out. A fit that fails is left out, with a warning.
    """
    for family in families:
        check_option(family, FAMILY_CHOICES)
    for method in methods:
        check_option(method, METHODS)
    default_request = replace(request, family="auto", method="auto")
    request, notes = _with_one_transform(samples, request, families, stage(progress, 0, 0))

    # One fitter for each trend, so that every model meets the same likelihood.
    @functools.cache
    def fitter_for(trend: str) -> Fitter:
        # Any named family will do: only the automatic one gets a quick fitter.
        return replace(request, family="nugget", trend=trend).fitter(samples)

    fitter = fitter_for(request.trend)
    families_and_methods = list(itertools.product(families, methods))
    candidates = []
    failures = []
    default = None
    try:
        default = _default_candidate(
            samples, default_request, fitter, test, stage(progress, 0, 0.1)
        )
    except PepitaError as error:
        failures.append(error)
        notes.append(_failure_warning("auto", "auto", error))
    for index, (family, method) in enumerate(families_and_methods):
        if family == method == "auto":
            if default is not None:
                candidates.append(default)
            continue
        one_fit = step(stage(progress, 0.1, 0.95), index, len(families_and_methods))
        try:
            choice = replace(request, family=family, method=method).fit(
                fitter, stage(one_fit, 0, 0.9)
            )
            candidates.append(assess(samples, choice.fit, test, progress=stage(one_fit, 0.9, 1)))
        except PepitaError as error:
            failures.append(error)
            notes.append(_failure_warning(family, method, error))
    for title, model in finished:
        fit = fitter_for(model_in(model).trend).score(model)
        notes += fit.model.notes
        candidates.append(assess(samples, fit, test, title, stage(progress, 0.95, 1)))
    if failures and not candidates:
        raise failures[-1]
    if not candidates:
        raise PepitaError(
            "There is nothing to compare. Choose a family and a method, or a saved model."
        )

    candidates = ranked(candidates)
    best_fit = candidates[0].fit
    notes += [reason_for_winner(candidates), *best_fit.notes]
    if test is None:
        notes += optimism_notes(samples)
    return Ranking(candidates, fitter_for(best_fit.model.trend), tuple(notes), default)


def _default_candidate(
    samples: Samples, request: Request, scorer: Fitter, test: Samples | None, progress: Progress
) -> Candidate:
    """The automatic model, just as a map would fit it, with its AIC by the scorer's likelihood."""
    fit = request.fit(request.fitter(samples), stage(progress, 0, 0.9)).fit
    scored = replace(scorer.score(fit.model), notes=fit.notes)
    return assess(samples, scored, test, progress=stage(progress, 0.9, 1))


def _with_one_transform(
    samples: Samples, request: Request, families: Sequence[str], progress: Progress
) -> tuple[Request, list[Message]]:
    """The request with its transform settled once for all the models, and the notes on that.

    A free lambda stays free, for each model to estimate.
    """
    if request.transform.free_lambda:
        return request, []
    covariates_in_covariance = request.drift == "auto" and "auto" in families
    samples = samples.with_scales(unweighted_scales(samples) if covariates_in_covariance else ())
    transform, notes = resolve_transform(samples, request.trend, request.transform, progress)
    return replace(request, boxcox=transform), notes


def _failure_warning(family: str, method: str, error: PepitaError) -> Message:
    name = [Message(FAMILY_CHOICES[family]), Message(METHODS[method])]
    return Caution("Left out of the ranking: {name}. {reason}", name=name, reason=error)
