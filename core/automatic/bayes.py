"""Bayesian kriging: a weighted sample of one family's models, and the fit that an average makes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import chdtri, logsumexp, ndtri

from ..fitting.bounds import bound_notes
from ..fitting.fitter import Fit, Fitter
from ..fitting.likelihood import EXACT_UP_TO
from ..fitting.maximum_likelihood import QUICK
from ..fitting.specification import Specification, StructureSpecification
from ..linalg.ordering import spread_points
from ..messages import Message
from ..model.model import Model
from ..progress import Progress, advance, stage
from ..transforms.transform import ESTIMATED
from .intervals import Marginal, marginals
from .members import members_of
from .posterior import Hypothesis, normalised
from .reported import nearest_curve

# Intervals go into papers, so they get many draws where draws are cheap.
_DRAWS, _DRAWS_WHEN_LARGE = 900, 240
# Draws come from Student's t around the mode, at each of these widths in turn. The wide ones reach
# along the ridge of long ranges, and over to a spherical model's other peaks.
_FREEDOM, _WIDTHS = 5, np.array([1.1, 1.1, 2.5])
_MOST_MEMBERS = 8


@dataclass(frozen=True)
class FamilyScore:
    label: Message
    score: float | None
    """In percent, by the choice's criterion. None for a family that the samples rule out."""


@dataclass(frozen=True, eq=False)
class ChosenModel:
    fit: Fit
    reason: Message | None = None
    criterion: Message | None = None
    contenders: tuple[FamilyScore, ...] = ()
    """The families that the automatic choice weighed, the chosen one first."""
    hypothesis: Hypothesis | None = None
    """Of an average's reported model."""
    known: tuple[Marginal, ...] = ()

    def marginals(self, progress: Progress = None) -> Sequence[Marginal]:
        """The reported family's parameters. A map does not need them, so they may be drawn now."""
        if self.known or self.hypothesis is None:
            return self.known
        return marginals(self.hypothesis, *_drawn(self.hypothesis, progress))

    def with_notes(self, before: Sequence[Message], after: Sequence[Message] = ()) -> ChosenModel:
        return replace(self, fit=replace(self.fit, notes=(*before, *self.fit.notes, *after)))

    def recording(self, **done: Any) -> ChosenModel:
        """Adds to the model's record of how it was fitted."""
        model = replace(self.fit.model, fitted={**self.fit.model.fitted, **done})
        return replace(self, fit=replace(self.fit, model=model))


def average_family(fitter: Fitter, spec: Specification, progress: Progress = None) -> ChosenModel:
    if not spec.free_count:
        return ChosenModel(fitter.fit(spec, "reml", progress))
    fitter.check(spec)
    held = with_lambda_held(fitter, spec, stage(progress, 0, 0.1))
    hypothesis = Hypothesis(fitter, held, power=1).locate(progress=stage(progress, 0.1, 0.1))
    models, weights = _drawn(hypothesis, stage(progress, 0.15, 0.9))
    expected = list(map(hypothesis.expected, models))
    members = members_of(expected, weights, fitter.samples, _MOST_MEMBERS)
    model = replace(nearest_curve(hypothesis, stage(progress, 0.9, 1))[1], members=members)
    choice = averaged(hypothesis, model, spec.transform.free_lambda)
    return replace(choice, known=tuple(marginals(hypothesis, models, weights)))


def _drawn(hypothesis: Hypothesis, progress: Progress) -> tuple[list[Model], np.ndarray]:
    """By importance sampling, with no random numbers: models, and weights that add up to 1."""
    laplace, size, models, logs = hypothesis.laplace, len(hypothesis.names), [], []
    count = _DRAWS if len(hypothesis.fitter.samples) <= EXACT_UP_TO else _DRAWS_WHEN_LARGE
    cube = spread_points(count if size else 1, size + 1).clip(1e-6, 1 - 1e-6)
    steps = ndtri(cube[:, 1:]) * np.sqrt(_FREEDOM / chdtri(_FREEDOM, cube[:, :1]))
    steps *= np.resize(_WIDTHS, len(steps))[:, None]
    tails = np.log1p((steps**2).sum(axis=1) / _WIDTHS[:, None] ** 2 / _FREEDOM)
    drawn = logsumexp(-size * np.log(_WIDTHS[:, None]) - (_FREEDOM + size) / 2 * tails, axis=0)
    for index, scores in enumerate(laplace.mode + steps @ laplace.axes.T):
        advance(progress, index / len(steps))
        model, log_density = hypothesis.evaluate(scores)
        if model is not None:
            models.append(model)
            logs.append(log_density - drawn[index])
    return models, normalised(logs)


def with_lambda_held(fitter: Fitter, spec: Specification, progress: Progress) -> Specification:
    """Members must share one scale, so lambda is estimated first, with a plain model."""
    if not spec.transform.free_lambda:
        return spec
    plain = Specification((StructureSpecification("exponential"),), None, spec.trend, ESTIMATED)
    fitter.check(plain)
    return replace(
        spec, transform=fitter.maximum_likelihood(plain, "reml").fit(QUICK, progress).transform
    )


def averaged(hypothesis: Hypothesis, model: Model, own_lambda: bool) -> ChosenModel:
    """`model` is the one to report, with its members. `own_lambda`: that was estimated too."""
    fitter, members = hypothesis.fitter, model.members
    spec = replace(hypothesis.spec, transform=ESTIMATED) if own_lambda else hypothesis.spec
    fit = fitter.recorded(model, spec, "bayes")
    notes = [
        Message(
            "Several models fit these samples, so the map is the average of {count} that stand "
            "for them, and its variance includes the doubt between them.",
            count=len(members),
        )
        if len(members) > 1
        else Message(
            "The samples leave little doubt about the variogram near zero, so the map uses one "
            "model from the middle of the plausible ones: {model}.",
            model=fit.model.averaged()[0][1].describe(),
        )
    ]
    if model.structures and model.has_sill:
        notes.append(
            Message(
                "A longer range with a higher sill often fits the samples as well, and gives much "
                "the same map. So another method, or 'Compare models', may give another range."
            )
        )
    notes += [*fit.notes, *bound_notes(fit.model, spec, fitter.limits)]
    return ChosenModel(replace(fit, notes=tuple(notes)), hypothesis=hypothesis)
