"""Ranks fitted models by AIC together with validation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..kriging.predictor import Predictor
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..validation.schemes import predictive_validation, quick_leave_one_out
from ..validation.scores import Validation
from .fitter import Fit

TIE = 2.0
"""A model within this of the lowest AIC is as good as the best."""


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    validation: Validation
    aic: float
    """The criterion that ranks it, infinite where it has no likelihood."""
    name: str = ""


def assess(
    samples: Samples,
    fit: Fit,
    test: Samples | None = None,
    name: str = "",
    progress: Progress = None,
) -> Candidate:
    predictor = Predictor(samples, fit.model, progress=stage(progress, 0, 0.3))
    rest = stage(progress, 0.3, 1)
    validation = (
        quick_leave_one_out(predictor, rest)
        if test is None
        else predictive_validation(predictor, test, rest)
    )
    return Candidate(fit, validation, fit.aic if math.isfinite(fit.aic) else math.inf, name)


def ranked(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Best first: among those tied on AIC, the simplest and then the best validated; then the
    rest by AIC."""
    lowest = min(candidate.aic for candidate in candidates)

    def merit(candidate: Candidate) -> tuple[float, ...]:
        if candidate.aic <= lowest + TIE:
            return 0, candidate.fit.parameters, candidate.validation.scores.rmse
        return 1, candidate.aic, candidate.validation.scores.rmse

    return sorted(candidates, key=merit)
