"""From a posterior to a model: members for the map, and one curve to report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..fitting.bounds import bound_notes
from ..fitting.fitter import Fit, Fitter
from ..fitting.likelihood import EXACT_UP_TO
from ..fitting.maximum_likelihood import QUICK
from ..fitting.specification import Specification, TermSpec
from ..messages import Message, PepitaError
from ..model.model import Model
from ..progress import Progress, stage, step
from ..transforms.transform import ESTIMATED, Transform
from ..variogram.empirical import Variogram
from .intervals import Marginal, marginals
from .members import members_of
from .posterior import Hypothesis, Posterior
from .reported import Experimental, nearest_to

# Intervals go into papers, so they get many draws where draws are cheap.
_DRAWS, _DRAWS_WHEN_LARGE = 900, 240


@dataclass(frozen=True)
class Contender:
    label: Message
    score: float | None
    """In percent, by the choice's criterion. None for a family that the samples rule out."""


@dataclass(frozen=True, eq=False)
class Choice:
    fit: Fit
    reason: Message | None = None
    criterion: Message | None = None
    contenders: tuple[Contender, ...] = ()
    """The families that the automatic choice weighed, the chosen one first."""
    hypothesis: Hypothesis | None = None
    """Of an average's reported model."""
    known: tuple[Marginal, ...] = ()

    def marginals(self, progress: Progress = None) -> Sequence[Marginal]:
        """The reported family's parameters. A map does not need them, so they may be drawn now."""
        if self.known or self.hypothesis is None:
            return self.known
        return marginals(_alone(self.hypothesis, progress))

    def noting(self, before: Sequence[Message], after: Sequence[Message] = ()) -> Choice:
        return replace(self, fit=replace(self.fit, notes=(*before, *self.fit.notes, *after)))


def average_family(fitter: Fitter, spec: Specification, progress: Progress = None) -> Choice:
    """Bayesian kriging for one specification."""
    if not spec.free_count:
        return Choice(fitter.fit(spec, "reml", progress))
    fitter.check(spec)
    held = with_lambda_held(fitter, spec, stage(progress, 0, 0.1))
    hypothesis = Hypothesis(fitter, held).locate(progress=stage(progress, 0.1, 0.1))
    posterior = _alone(hypothesis, stage(progress, 0.15, 0.9))
    known, own_lambda = tuple(marginals(posterior)), spec.transform.free_lambda
    [(_, _, model)] = curves_of(fitter, [hypothesis], stage(progress, 0.9, 0.95), known)
    choice = averaged(fitter, posterior, hypothesis, model, own_lambda, stage(progress, 0.95, 1))
    return replace(choice, known=known)


def _alone(hypothesis: Hypothesis, progress: Progress) -> Posterior:
    draws = _DRAWS if hypothesis.freedom < EXACT_UP_TO else _DRAWS_WHEN_LARGE
    return Posterior.of({hypothesis: 1.0}, draws, progress)


def with_lambda_held(fitter: Fitter, spec: Specification, progress: Progress) -> Specification:
    """Members must share one scale, so lambda is estimated first, with a plain model."""
    if not spec.transform.free_lambda:
        return spec
    plain = Specification((TermSpec("exponential"),), None, spec.trend, ESTIMATED)
    fitter.check(plain)
    return replace(
        spec, transform=fitter.maximum_likelihood(plain, "reml").fit(QUICK, progress).transform
    )


def curves_of(
    fitter: Fitter,
    hypotheses: Sequence[Hypothesis],
    progress: Progress,
    known: Sequence[Marginal] = (),
) -> list[tuple[float, Hypothesis, Model]]:
    """Each one's plausible model nearest the experimental variogram, by rising misfit."""
    experimental = Experimental(
        _experimental_variogram(fitter, hypotheses[0].spec.transform, stage(progress, 0, 0.3))
    )
    models = [
        nearest_to(
            experimental, hypothesis, known, step(stage(progress, 0.3, 1), index, len(hypotheses))
        )
        for index, hypothesis in enumerate(hypotheses)
    ]
    found = [(experimental.misfit(model), own, model) for own, model in zip(hypotheses, models)]
    return sorted(found, key=lambda entry: entry[0])


def _experimental_variogram(fitter: Fitter, transform: Transform, progress: Progress) -> Variogram:
    try:
        return fitter.variograms(transform, False, progress)[0]
    except PepitaError:
        # The map needs no variogram, so lags or an estimator that give none must not stop it.
        whole = Fitter(fitter.samples, fitter.trend, max_lag=1.01 * fitter.samples.diameter)
        return whole.variograms(transform, False, progress)[0]


def averaged(
    fitter: Fitter,
    posterior: Posterior,
    hypothesis: Hypothesis,
    model: Model,
    own_lambda: bool,
    progress: Progress,
) -> Choice:
    """`model` is the one to report, and `own_lambda` whether its lambda was estimated."""
    members = members_of(posterior, fitter.samples, progress)
    spec = replace(hypothesis.spec, transform=ESTIMATED) if own_lambda else hypothesis.spec
    fit = fitter.recorded(replace(model, members=members), spec, "bayes")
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
    return Choice(replace(fit, notes=tuple(notes)), hypothesis=hypothesis)
