"""A fit together with how it was chosen, which is what a report of the fit shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..fitting.bounds import bound_notes
from ..fitting.fitter import Fit
from ..messages import Message
from ..model.model import Model
from ..progress import Progress
from ..transforms.transform import ESTIMATED
from .importance import draw_models
from .intervals import Marginal, marginals
from .posterior import Hypothesis


@dataclass(frozen=True)
class FamilyProbability:
    """A family that the automatic choice weighed, and its posterior probability."""

    label: Message
    probability: float


@dataclass(frozen=True, eq=False)
class ChosenModel:
    """A fit, with the reasons for it where Pepita chose the family or weighed its models."""

    fit: Fit
    reason: Message | None = None
    """Why this family was taken, if the choice was automatic."""
    contenders: tuple[FamilyProbability, ...] = ()
    """The families that the automatic choice weighed, the chosen one first."""
    hypothesis: Hypothesis | None = None
    """The model's hypothesis, if it came from a posterior."""
    drawn_marginals: tuple[Marginal, ...] = ()
    """The marginals, if the fit has drawn them already."""

    def marginals(self, progress: Progress = None) -> Sequence[Marginal]:
        """The posteriors of the chosen family's parameters, or none if the fit has no posterior.

        A map does not need them, so they may be drawn only now.
        """
        if self.drawn_marginals or self.hypothesis is None:
            return self.drawn_marginals
        models, weights = draw_models(self.hypothesis, progress)
        return marginals(self.hypothesis, models, weights)

    def with_model(self, model: Model) -> ChosenModel:
        """A copy whose fit has this model, and the same scores and notes."""
        return replace(self, fit=replace(self.fit, model=model))

    def with_notes(
        self, before: Sequence[Message] = (), after: Sequence[Message] = ()
    ) -> ChosenModel:
        """A copy with more notes, before and after the fit's."""
        return replace(self, fit=replace(self.fit, notes=(*before, *self.fit.notes, *after)))

    def with_record(self, **entries: object) -> ChosenModel:
        """A copy with these entries added to `Model.fitted`, the record of how it was fitted."""
        model = self.fit.model
        return self.with_model(replace(model, fitted={**model.fitted, **entries}))


def from_posterior(
    hypothesis: Hypothesis, model: Model, method: str, lambda_estimated: bool
) -> ChosenModel:
    """Scores and describes a model of this hypothesis, which may have the members of an average.

    A hypothesis always holds lambda. If that was estimated beforehand, the AIC charges for it.
    """
    fitter = hypothesis.fitter
    specification = hypothesis.specification
    if lambda_estimated:
        specification = replace(specification, transform=ESTIMATED)
    fit = fitter.recorded(model, specification, method)
    notes = [*fit.notes, *bound_notes(fit.model, specification, fitter.limits)]
    return ChosenModel(replace(fit, notes=tuple(notes)), hypothesis=hypothesis)
