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

TIE = 2.0
"""A model within this of the lowest AIC is as good as the best. It is what one parameter costs."""
# The neighbours of a quick prediction. More would be nearer to the map's, and cost their cube.
_QUICK_NEIGHBOURS = 40


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model in a ranking, with what it is ranked by."""

    fit: Fit
    validation: Validation
    aic: float
    """The fit's AIC, but infinite where it has no likelihood."""
    name: str = ""
    """The title of a model that came finished, and was not fitted for the ranking."""

    @property
    def label(self) -> Message:
        """The model's families, and then its name or the method that fitted it."""
        origin = self.name or self.fit.method_label
        return Message("{text}", text=[self.fit.model.label, origin])


def assess(
    samples: Samples,
    fit: Fit,
    test: Samples | None = None,
    name: str = "",
    progress: Progress = None,
) -> Candidate:
    """The fit as a candidate, validated on the `test` samples, or else by leaving one out."""
    if test is None:
        validation = quick_validation(samples, fit.model, progress)
    else:
        predictor = Predictor(samples, fit.model, progress=stage(progress, 0, 0.3))
        validation = predictive_validation(predictor, test, stage(progress, 0.3, 1))
    aic = fit.aic if math.isfinite(fit.aic) else math.inf
    return Candidate(fit, validation, aic, name)


def quick_validation(samples: Samples, model: Model, progress: Progress = None) -> Validation:
    """A quick leave-one-out validation of the model."""
    predictor = quick_predictor(samples, model, stage(progress, 0, 0.3))
    return quick_leave_one_out(predictor, stage(progress, 0.3, 1))


def quick_predictor(samples: Samples, model: Model, progress: Progress = None) -> Predictor:
    """A predictor for a few scattered places. Among many samples it takes the nearest, since a
    tile for each place would be slow."""
    # No neighbours means all the samples.
    neighbours = _QUICK_NEIGHBOURS if len(samples) > ALL_UP_TO else 0
    return Predictor(samples, model, Search(neighbours), progress=progress)


def ranked(candidates: Sequence[Candidate]) -> list[Candidate]:
    """The candidates, best first.

    Those tied for the lowest AIC lead: the simplest first, and then the best validated. The others
    follow by their AIC.
    """
    lowest_aic = min(candidate.aic for candidate in candidates)

    def sort_key(candidate: Candidate) -> tuple[float, ...]:
        rmse = candidate.validation.scores.rmse
        if candidate.aic <= lowest_aic + TIE:
            return 0, candidate.fit.parameters, rmse
        return 1, candidate.aic, rmse

    return sorted(candidates, key=sort_key)


def reason_for_winner(ranking: Sequence[Candidate]) -> Message:
    """Says why the first of the ranked candidates won."""
    winner = ranking[0]
    lowest_aic = min(candidate.aic for candidate in ranking)
    if winner.aic > lowest_aic:
        tied = [candidate for candidate in ranking if candidate.aic <= lowest_aic + TIE]
        return Message(
            "Chosen: {model}. The {count} models within 2 of the lowest AIC explain the samples "
            "equally well, so the simplest was taken, and of those the best at predicting.",
            model=winner.label,
            count=len(tied),
        )
    return Message("Chosen: {model}, which has the lowest AIC.", model=winner.label)
