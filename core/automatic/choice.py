"""The automatic model: an average over families, ranges, nuggets and anisotropy.

benchmarks/surveys.py and accuracy.py measure it on fresh points: run them after any change here.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..fitting.fitter import TOO_FEW_TO_FIT, Fit, Fitter
from ..fitting.held_out import HeldOut, clearly_less
from ..fitting.likelihood import EXACT_UP_TO
from ..fitting.priors import FAMILY_PRIORS, VariancePenalty
from ..fitting.specification import Specification, TermSpec
from ..messages import Caution, Message
from ..model.families import FAMILIES, NUGGET_LABEL
from ..progress import Progress, stage, step
from .along_lines import between_lines
from .averaging import Choice, Contender, averaged, curves_of, with_lambda_held
from .posterior import Hypothesis, Posterior, normalised

ANISOTROPY_PRIOR = 0.3
NUGGET_PRIOR = 0.1
POWER = 0.7
"""On the likelihood. Real data are not quite Gaussian, so they tell less than it claims."""
FEW = 30
# Draws are cheap where they are needed most: with few samples.
_DRAWS = {120: 320, EXACT_UP_TO: 112, math.inf: 32}
# A family this far behind the best, in log evidence, is not tried with anisotropy.
_BEHIND = 3.0
_HOPELESS = 10.0
# A family less probable than this is not reported.
_UNLIKELY = 0.05
# Anisotropy is two more numbers to defend, so it is reported only when this probable.
_CLEARLY = 0.75
# In log evidence, what a second structure must add.
_SECOND_STRUCTURE = 2.0
_AVERAGING = ("auto", "bayes")


def choose_model(
    fitter: Fitter,
    like: Specification,
    method: str = "auto",
    anisotropy: bool = True,
    progress: Progress = None,
    families: Collection[str] = tuple(FAMILY_PRIORS),
) -> Choice:
    """The model that keeps what `like` holds. Its terms' families are ignored.

    With `anisotropy`, an isotropic specification is also tried with geometric anisotropy. A named
    method fits the most probable family. `families` are those that may be reported.
    """
    if fitter.freedom < TOO_FEW_TO_FIT and like.free_count:
        return Choice(_for_a_handful(fitter, like))
    if not like.free_count:
        return Choice(fitter.fit(like, "reml", progress))
    fitter.check(like)
    held = with_lambda_held(fitter, like, stage(progress, 0, 0.1))

    def choose(own: Fitter, anisotropic: bool, done: Progress) -> Choice:
        nested = method in _AVERAGING and len(fitter.samples) > EXACT_UP_TO
        priors = _located(own, held, anisotropic, stage(done, 0, 0.35))
        if nested:
            priors |= _nested(own, priors, stage(done, 0.35, 0.5))
        return _chosen(own, priors, like, method, families, stage(done, 0.5, 1))

    rest = stage(progress, 0.1, 1)
    if (
        method in _AVERAGING
        and like.nugget is None
        and fitter.samples.errors is None
        and fitter.samples.lines
    ):
        choice = between_lines(fitter, held, anisotropy, choose, stage(rest, 0, 0.9))
        return choice or choose(fitter, anisotropy, stage(rest, 0.2, 1))
    return choose(fitter, anisotropy, rest)


def _chosen(
    fitter: Fitter,
    priors: dict[Hypothesis, float],
    like: Specification,
    method: str,
    families: Collection[str],
    progress: Progress,
) -> Choice:
    draws = max(count for limit, count in _DRAWS.items() if len(fitter.samples) <= limit)
    posterior = Posterior.of(priors, draws, stage(progress, 0, 0.55))
    verdict, rest = _Verdict(posterior, families), stage(progress, 0.55, 1)
    if method in _AVERAGING:
        choice = _as_average(fitter, posterior, verdict, like.transform.free_lambda, rest)
    else:
        choice = _by_method(fitter, verdict, like, method, rest)
    return choice.noting([*filter(None, [choice.reason]), *verdict.notes], _few(fitter))


def _located(
    fitter: Fitter, like: Specification, anisotropy: bool, progress: Progress
) -> dict[Hypothesis, float]:
    """Every hypothesis worth weighing, with its prior probability."""
    first, priors = like.terms[0], dict[Hypothesis, float]()
    penalty = VariancePenalty(fitter.samples, like.trend, like.transform)
    families = FAMILY_PRIORS if first.kappa is None else {"matern": (first.kappa, 1.0)}
    for index, (family, (kappa, prior)) in enumerate(families.items()):
        terms = tuple(replace(term, family=family, kappa=kappa) for term in like.terms)
        hypothesis = Hypothesis(fitter, replace(like, terms=terms), POWER, penalty)
        # With many samples each step is dear, and most families are soon hopelessly behind.
        densities = [h.laplace.log_density for h in priors if len(fitter.samples) > EXACT_UP_TO]
        needed = max(densities, default=-math.inf) - _HOPELESS
        priors[hypothesis.locate(None, step(progress, index, 2 * len(families)), needed)] = prior
    if anisotropy and first.ratio == 1 and not fitter.samples.collinear:
        merits = {plain: plain.log_evidence + math.log(prior) for plain, prior in priors.items()}
        for index, (plain, merit) in enumerate(merits.items(), len(merits)):
            if merit > max(merits.values()) - _BEHIND:
                terms = tuple(replace(term, ratio=None) for term in plain.spec.terms)
                anisotropic = Hypothesis(fitter, replace(plain.spec, terms=terms), POWER, penalty)
                anisotropic.locate(plain, step(progress, index, 2 * len(merits)))
                priors[anisotropic] = priors[plain] * ANISOTROPY_PRIOR
            priors[plain] *= 1 - ANISOTROPY_PRIOR
    if like.nugget is None and first == TermSpec(first.family, p=first.p):
        flat = Hypothesis(fitter, replace(like, terms=()), POWER, penalty)
        priors[flat.locate()] = NUGGET_PRIOR
    return priors


def _nested(
    fitter: Fitter, priors: dict[Hypothesis, float], progress: Progress
) -> dict[Hypothesis, float]:
    """The best family with a second, shorter structure, if many samples clearly ask for one.

    Isotropy is quick, so it is tried first. The result must also fill gaps no worse.
    """
    best = max(priors, key=lambda hypothesis: hypothesis.log_evidence)
    if len(best.spec.terms) != 1 or best.spec.terms[0].free[:2] != ["psill", "range"]:
        return {}
    [first] = best.spec.terms
    isotropic = next(h for h in priors if _family(h) == first.family)
    terms = (*isotropic.spec.terms,) * 2
    nested = isotropic.of(replace(isotropic.spec, terms=terms))
    nested.locate(
        isotropic, stage(progress, 0, 0.3), isotropic.laplace.log_density + 2 * _SECOND_STRUCTURE
    )
    if nested.log_evidence < isotropic.log_evidence + _SECOND_STRUCTURE:
        return {}
    if best is not isotropic:
        anisotropic = isotropic.of(replace(isotropic.spec, terms=(first, first)))
        anisotropic.locate(nested, stage(progress, 0.3, 0.9))
        nested = max(nested, anisotropic, key=lambda hypothesis: hypothesis.log_evidence)
    trials = HeldOut.of_gaps(fitter.samples)
    one, two = (trials.errors(h.top(), stage(progress, 0.9, 0.9)) for h in (best, nested))
    return {} if clearly_less(one, two) else {nested: priors[best]}


class _Verdict:
    """Whether there is dependence, whether it has a direction, and which families are left."""

    def __init__(self, posterior: Posterior, families: Collection[str]) -> None:
        shaped = {h: p for h, p in posterior.probabilities.items() if h.spec.terms}
        total, self.notes = sum(shaped.values()), list[Message]()
        flat = [hypothesis for hypothesis in posterior.hypotheses if not hypothesis.spec.terms]
        # Dependence against none, with their priors taken out.
        evidence = total * NUGGET_PRIOR / max(1 - total, 1e-300) if flat else math.inf
        self.flat = flat[0] if evidence < 1 else None
        if evidence < 2:
            self.notes.append(
                Caution(
                    "No spatial dependence can be detected: a pure nugget explains the data about "
                    "as well, so the map says little more than the mean. Try the dependence test, "
                    "look for outliers, or sample more closely."
                )
            )
        anisotropic = {h: p for h, p in shaped.items() if h.spec.terms[0].ratio != 1}
        allowed = [h for h in shaped if _family(h) in families] or list(shaped)
        if 0 < len(anisotropic) < len(shaped) and self.flat is None:
            share = sum(anisotropic.values()) / total
            alike = [h for h in allowed if (h in anisotropic) == (share > _CLEARLY)]
            allowed = alike or allowed
            self.notes += [_anisotropy_note(share)] * bool(alike)
        # Those that may be reported can all be so far behind that they had no draws.
        shares = np.array([shaped[h] for h in allowed])
        shares = (
            shares / shares.sum() if shares.any() else normalised([h.log_evidence for h in allowed])
        )
        self.probabilities = dict(sorted(zip(allowed, shares.tolist()), key=lambda pair: -pair[1]))
        """Among the families that may be reported, the most probable first."""
        tried = dict.fromkeys(_family(h) for h in posterior.hypotheses if h.spec.terms)
        self._tried = [family for family in tried if family in families]

    def contenders(self, scores: dict[Hypothesis, float]) -> tuple[Contender, ...]:
        percents: dict[str, float | None] = {}
        for hypothesis, score in scores.items():
            percents.setdefault(_family(hypothesis), 100 * score)
        percents |= {family: None for family in self._tried if family not in percents}
        return tuple(Contender(Message(FAMILIES[f].label), s) for f, s in percents.items())


def _family(hypothesis: Hypothesis) -> str:
    return hypothesis.spec.terms[0].family


def _anisotropy_note(probability: float) -> Message:
    if probability > _CLEARLY:
        return Message(
            "Samples are alike farther in one direction ({percent}% probable), so the reported "
            "model is anisotropic.",
            percent=min(round(100 * probability), 99),
        )
    return Message(
        "It is not clear that samples are alike farther in one direction ({percent}% probable), so "
        "the reported model is isotropic.",
        percent=round(100 * probability),
    )


def _as_average(
    fitter: Fitter, posterior: Posterior, verdict: _Verdict, own_lambda: bool, progress: Progress
) -> Choice:
    plausible = [h for h, p in verdict.probabilities.items() if p >= _UNLIKELY]
    curves = curves_of(
        fitter, [verdict.flat] if verdict.flat else plausible, stage(progress, 0, 0.7)
    )
    _, hypothesis, model = curves[0]
    choice = averaged(fitter, posterior, hypothesis, model, own_lambda, stage(progress, 0.7, 1))
    if verdict.flat:
        return replace(choice, reason=_flat_reason())
    return replace(
        choice,
        reason=Message(
            "Chosen automatically: {family}. Of the models that the samples make plausible, it "
            "follows the variogram's marks best, so it is the one to report.",
            family=model.label,
        ),
        criterion=Message("Distance from the marks (%)"),
        contenders=verdict.contenders({own: misfit for misfit, own, _ in curves}),
    )


def _by_method(
    fitter: Fitter, verdict: _Verdict, like: Specification, method: str, progress: Progress
) -> Choice:
    best = verdict.flat or next(iter(verdict.probabilities))
    fit = fitter.fit(replace(best.spec, transform=like.transform), method, progress)
    if verdict.flat:
        return Choice(fit, _flat_reason())
    reason = Message(
        "Chosen automatically: {family}, the family that the samples make most probable.",
        family=fit.model.label,
    )
    return Choice(
        fit, reason, Message("Probability (%)"), verdict.contenders(verdict.probabilities)
    )


def _flat_reason() -> Message:
    return Message(
        "Chosen automatically: {family}, because near samples are no more alike than far ones.",
        family=Message(NUGGET_LABEL),
    )


def _few(fitter: Fitter) -> list[Message]:
    note = Caution(
        "With only {count} samples the model is uncertain, and the map's variance too. "
        "A variogram usually needs 50 to 100.",
        count=len(fitter.samples),
    )
    return [note] if len(fitter.samples) < FEW else []


def _for_a_handful(fitter: Fitter, like: Specification) -> Fit:
    first = like.terms[0]
    term = replace(
        first,
        family="exponential" if first.kappa is None else "matern",
        range=first.range or fitter.samples.diameter,
        ratio=1.0 if first.ratio is None else first.ratio,
        azimuth=first.azimuth or 0.0,
    )
    repeated = len(set(map(tuple, fitter.samples.xy))) < len(fitter.samples)
    nugget = like.nugget if repeated else like.nugget or 0.0
    fit = fitter.fit(replace(like, terms=(term,), nugget=nugget))
    note = Caution(
        "{count} samples are too few to estimate a variogram. A model that reaches across them "
        "was assumed, and only its sill was fitted. Treat the map as a sketch.",
        count=len(fitter.samples),
    )
    return replace(fit, notes=(note, *fit.notes))
