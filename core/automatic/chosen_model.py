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
class FamilyScore:
    """A family that the automatic choice weighed, and how it did."""

    label: Message
    score: float | None
    """Its percentage by the choice's `criterion`, or None if the samples rule it out."""


@dataclass(frozen=True, eq=False)
class ChosenModel:
    """A fit, with the reasons for it where Pepita chose the family or averaged several models."""

    fit: Fit
    reason: Message | None = None
    """Why this family was taken, if the choice was automatic."""
    criterion: Message | None = None
    """The name of what the contenders' scores measure."""
    contenders: tuple[FamilyScore, ...] = ()
    """The families that the automatic choice weighed, the chosen one first."""
    hypothesis: Hypothesis | None = None
    """The hypothesis of the reported model, if the fit is an average."""
    drawn_marginals: tuple[Marginal, ...] = ()
    """The marginals, if the fit has drawn them already."""

    def marginals(self, progress: Progress = None) -> Sequence[Marginal]:
        """The posteriors of the reported family's parameters, or none if the fit is no average.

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


def chosen_average(hypothesis: Hypothesis, model: Model, lambda_estimated: bool) -> ChosenModel:
    """Scores and describes an average. `model` is the hypothesis's one to report, with the members.

    A hypothesis always holds lambda. If that was estimated beforehand, the AIC charges for it.
    """
    fitter = hypothesis.fitter
    specification = hypothesis.specification
    if lambda_estimated:
        specification = replace(specification, transform=ESTIMATED)
    fit = fitter.recorded(model, specification, "bayes")
    notes = [_members_note(fit.model)]
    if model.structures and model.has_sill:
        notes.append(
            Message(
                "A longer range with a higher sill often fits the samples as well, and gives much "
                "the same map. So another method, or 'Compare models', may give another range."
            )
        )
    notes += [*fit.notes, *bound_notes(fit.model, specification, fitter.limits)]
    return ChosenModel(replace(fit, notes=tuple(notes)), hypothesis=hypothesis)


def _members_note(model: Model) -> Message:
    """The note that says which models the map uses."""
    if len(model.members) > 1:
        return Message(
            "Several models fit these samples, so the map is the average of {count} that stand "
            "for them, and its variance includes the doubt between them.",
            count=len(model.members),
        )
    _, only_member = model.averaged()[0]
    return Message(
        "The samples leave little doubt about the variogram near zero, so the map uses one "
        "model from the middle of the plausible ones: {model}.",
        model=only_member.describe(),
    )
