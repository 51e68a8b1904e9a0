"""Fits families by several methods, and ranks them beside any finished models."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..checks import check_option
from ..fitting.fitter import Fitter
from ..fitting.ranking import Candidate, assess, ranked, ranking_notes
from ..fitting.specification import METHODS
from ..messages import Caution, Message, PepitaError
from ..model.model import Model, model_in
from ..progress import Progress, stage, step
from ..samples.samples import Samples
from ..validation.schemes import flattery
from .covariates import idle_scales
from .request import FAMILY_CHOICES, Request
from .transform_choice import resolve_transform


@dataclass(frozen=True, eq=False)
class Ranking:
    candidates: list[Candidate]
    """The best first."""
    fitter: Fitter
    """For the best one's trend."""
    notes: tuple[Message, ...]

    @property
    def model(self) -> Model:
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
    """The request's own family and method are not used."""
    for family in families:
        check_option(family, FAMILY_CHOICES)
    for method in methods:
        check_option(method, METHODS)
    request, notes = _on_one_scale(samples, request, families, stage(progress, 0, 0))
    # One fitter for each trend, so that every model meets the same likelihood.
    fitter_for = functools.cache(
        lambda trend: replace(request, family="nugget", trend=trend).fitter(samples)
    )
    fitter = fitter_for(request.trend)
    pairs = list(itertools.product(families, methods))
    candidates, failures = [], []
    for index, (family, method) in enumerate(pairs):
        done = step(stage(progress, 0, 0.95), index, len(pairs))
        try:
            choice = replace(request, family=family, method=method).fit(fitter, stage(done, 0, 0.9))
            candidates.append(assess(samples, choice.fit, test, progress=stage(done, 0.9, 1)))
        except PepitaError as error:
            failures.append(error)
            name = [Message(FAMILY_CHOICES[family]), Message(METHODS[method])]
            notes.append(
                Caution("Left out of the ranking: {name}. {reason}", name=name, reason=error)
            )
    for title, model in finished:
        fit = fitter_for(model_in(model).trend).score(model)
        notes += fit.model.notes
        candidates.append(assess(samples, fit, test, title, stage(progress, 0.95, 1)))
    if failures and not candidates:
        raise failures[0]
    if not candidates:
        raise PepitaError(
            "There is nothing to compare. Choose a family and a method, or a saved model."
        )
    candidates = ranked(candidates)
    best = candidates[0].fit
    notes += [*ranking_notes(candidates), *best.notes, *(flattery(samples) if test is None else ())]
    return Ranking(candidates, fitter_for(best.model.trend), tuple(notes))


def _on_one_scale(
    samples: Samples, request: Request, families: Sequence[str], progress: Progress
) -> tuple[Request, list[Message]]:
    """Unless each model is to estimate its own lambda."""
    if request.transform.free_lambda:
        return request, []
    weighs_covariates = request.drift == "auto" and "auto" in families
    scaled = samples.with_scales(idle_scales(samples) if weighs_covariates else ())
    transform, notes = resolve_transform(scaled, request.trend, request.transform, progress)
    return replace(request, boxcox=transform), notes
