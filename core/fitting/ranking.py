"""Ranks fitted models by AIC together with validation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..kriging.predictor import Predictor
from ..kriging.solvers.search import ALL_UP_TO, Search
from ..messages import Message
from ..model.model import Model
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..validation.schemes import predictive_validation, quick_leave_one_out
from ..validation.scores import Validation
from .fitter import Fit

_NEAREST = 40
TIE = 2.0
"""A model within this of the lowest AIC is as good as the best."""


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    validation: Validation
    aic: float
    """The criterion that ranks it, infinite where it has no likelihood."""
    name: str = ""

    @property
    def label(self) -> Message:
        how = self.name or self.fit.method_label
        return Message("{text}", text=[self.fit.model.label, how])


def assess(
    samples: Samples,
    fit: Fit,
    test: Samples | None = None,
    name: str = "",
    progress: Progress = None,
) -> Candidate:
    if test is None:
        validation = left_out(samples, fit.model, progress)
    else:
        predictor = Predictor(samples, fit.model, progress=stage(progress, 0, 0.3))
        validation = predictive_validation(predictor, test, stage(progress, 0.3, 1))
    return Candidate(fit, validation, fit.aic if math.isfinite(fit.aic) else math.inf, name)


def left_out(samples: Samples, model: Model, progress: Progress = None) -> Validation:
    predictor = quick_predictor(samples, model, stage(progress, 0, 0.3))
    return quick_leave_one_out(predictor, stage(progress, 0.3, 1))


def quick_predictor(samples: Samples, model: Model, progress: Progress = None) -> Predictor:
    """For a few scattered places among many samples, where a tile for each would be slow."""
    search = Search(_NEAREST if len(samples) > ALL_UP_TO else 0)
    return Predictor(samples, model, search, progress=progress)


def ranked(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Best first: among those tied on AIC, the simplest and then the best validated; then the
    rest by AIC."""
    lowest = min(candidate.aic for candidate in candidates)

    def merit(candidate: Candidate) -> tuple[float, ...]:
        if candidate.aic <= lowest + TIE:
            return 0, candidate.fit.parameters, candidate.validation.scores.rmse
        return 1, candidate.aic, candidate.validation.scores.rmse

    return sorted(candidates, key=merit)


def ranking_notes(ranking: Sequence[Candidate]) -> list[Message]:
    """Why the first won, and why its range may be far from another good model's."""
    best, lowest = ranking[0], min(candidate.aic for candidate in ranking)
    tied = [candidate for candidate in ranking if candidate.aic <= lowest + TIE]
    reason = Message("Chosen: {model}, which has the lowest AIC.", model=best.label)
    if best.aic > lowest:
        reason = Message(
            "Chosen: {model}. The {count} models within 2 of the lowest AIC explain the samples "
            "equally well, so the simplest was taken, and of those the best at predicting.",
            model=best.label,
            count=len(tied),
        )
    ranges = [c.fit.model.range for c in ranking[:5] if c.fit.model.has_sill and c.fit.model.psill]
    caveat = Message(
        "The ranges of the leading models run from {low} to {high}. The AIC judges how fast the "
        "variogram rises near zero, which is what makes the map, and hardly where it levels off. "
        "'Fit a model' reports the plausible model that follows the marks best, so its range and "
        "sill may be far from the winner's, for nearly the same map.",
        low=min(ranges, default=0),
        high=max(ranges, default=0),
    )
    return [reason, caveat] if ranges else [reason]
