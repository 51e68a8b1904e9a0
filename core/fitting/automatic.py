"""The automatic model: family, smoothness, nugget and anisotropy, by likelihood and validation.

benchmarks/accuracy.py measures it on fresh points: run that after any change here.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..messages import Caution, Message, PepitaError
from ..model.model import Model
from ..progress import Progress, stage, step
from ..samples.samples import Samples
from .advice import advice
from .fitter import Fit, Fitter
from .maximum_likelihood import QUICK, Penalty
from .ranking import TIE, Candidate, assess
from .recipe import LIKELIHOOD_METHODS, Recipe, Term
from .shapes import RangeLimits

# Each family, its kappa, and how much AIC it must gain over the exponential. Taking a field for
# smoother than it is costs far more than the reverse, so the bolder families need evidence.
LADDER = {
    "exponential": (None, 0),
    "matern": (1.5, 2),
    "spherical": (None, 3),
    "gaussian": (None, 6),
}
# Among families this close, cross-validation decides.
_CLOSE = 1.0
TOO_FEW_TO_FIT = 10
FEW = 30
FEWEST_FOR_ANISOTROPY = 40
# Past a few diameters the likelihood is flat, and a longer range only inflates the sill.
_LONGEST_RANGE = 4.0


def handicap(model: Model) -> float:
    return sum(LADDER.get(s.family, (None, 0))[1] for s in model.structures[:1])


def anisotropy_gain(count: int) -> float:
    """How much AIC anisotropy must gain. In a small sample, a few odd values can fake it."""
    return 4 + 300 / count


def allowance(count: int) -> float:
    """The factor on the sills for the uncertainty of the fit, which kriging otherwise ignores.

    It grows as parameters over samples. Without it, 95% intervals cover about 91% at 50 samples.
    """
    return 1 + 12 / count


def restraint(samples: Samples) -> Penalty:
    """The likelihood says little about long lags, and its curve can soar above the variogram.

    This penalises a model that expects more variance among the samples than they have, which is
    its mean gamma over their pairs. Half as much again costs 2 in AIC: real evidence outweighs it.
    """
    first, second = samples.xy[np.random.default_rng(0).integers(len(samples), size=(2, 500))]
    dx, dy = (second - first).T

    def penalty(model: Model, variance: float) -> float:
        rises = (s.psill * (1 - s.rho(s.reduced(dx, dy)).mean()) for s in model.structures)
        return 12 * math.log(max((model.nugget + sum(rises)) / variance, 1)) ** 2

    return penalty


@dataclass(frozen=True, eq=False)
class Choice:
    fit: Fit
    candidates: tuple[Candidate, ...] = ()
    """What the automatic choice weighed, the winner first."""


def choose_model(
    fitter: Fitter,
    like: Recipe,
    method: str = "auto",
    anisotropy: bool = True,
    progress: Progress = None,
    families: Collection[str] = tuple(LADDER),
) -> Choice:
    """The best model that keeps what `like` holds. Its terms' families are ignored.

    With `anisotropy`, an isotropic recipe is also tried with geometric anisotropy. Only the
    automatic method adds the restraint and the allowance: a named one gives its own estimates.
    """
    samples, plain = fitter.samples, method != "auto"
    if fitter.freedom < TOO_FEW_TO_FIT and like.free_count:
        return Choice(_for_a_handful(fitter, like))
    limits = RangeLimits.of(samples, _LONGEST_RANGE)
    fitter = fitter.restrained(limits, QUICK, None if plain else restraint(samples))
    method, recipes = method if plain else "reml", _recipes(like, families)
    candidates: list[Candidate] = []
    for index, recipe in enumerate(recipes):
        done = step(stage(progress, 0, 0.7), index, len(recipes))
        try:
            candidates.append(_candidate(fitter, recipe, method, done))
        except PepitaError:
            # Held values may suit only some families; the first suits any.
            if not candidates:
                raise
    best, reason = _weigh_families(candidates)
    notes, terms = [reason], best.fit.recipe.terms
    may_lean = len(samples) >= FEWEST_FOR_ANISOTROPY and not samples.collinear
    if anisotropy and may_lean and {term.ratio for term in terms} == {1}:
        recipe = replace(best.fit.recipe, terms=tuple(replace(t, ratio=None) for t in terms))
        leaning = _candidate(fitter, recipe, method, stage(progress, 0.7, 0.95), best.fit.model)
        candidates.append(leaning)
        best, reason = _weigh_anisotropy(best, leaning, len(samples))
        notes.append(reason)
    fit = best.fit if plain or any(like.sills) else _with_allowance(fitter, best.fit)
    notes += [
        *fit.notes,
        *_weakness(best, candidates),
        *advice(samples, fit.model, best.validation),
    ]
    model = replace(fit.model, fitted={**fit.model.fitted, "automatic": True})
    others = sorted((c for c in candidates if c is not best), key=lambda c: c.aic)
    return Choice(replace(fit, model=model, notes=tuple(notes)), (best, *others))


def _recipes(like: Recipe, families: Collection[str]) -> list[Recipe]:
    first = like.terms[0]
    ladder: dict[str, Any] = {
        name: kappa for name, (kappa, _) in LADDER.items() if name in families
    }
    recipes = [
        replace(like, terms=tuple(replace(t, family=family, kappa=kappa) for t in like.terms))
        for family, kappa in (ladder if first.kappa is None else {"matern": first.kappa}).items()
    ]
    nothing_held = like.nugget is None and first == Term(first.family, p=first.p)
    return recipes + [replace(like, terms=())] * nothing_held


def _candidate(
    fitter: Fitter, recipe: Recipe, method: str, progress: Progress, start: Model | None = None
) -> Candidate:
    start = start if method in LIKELIHOOD_METHODS else None
    fit = fitter.fit(recipe, method, stage(progress, 0, 0.9), start)
    candidate = assess(fitter.samples, fit, progress=stage(progress, 0.9, 1))
    if method != "reml" or recipe.boxcox == "estimate" or math.isinf(candidate.aic):
        return candidate
    # All candidates share one trend, so their restricted likelihoods can be compared. The plain
    # one would punish a long range for a sill that no prediction feels.
    return replace(candidate, aic=2 * (fit.parameters - fit.loglik))


def _rmse(candidate: Candidate) -> float:
    """On the kriging scale: after a log, a few large values would otherwise decide."""
    return candidate.validation.transformed_rmse


def _weigh_families(candidates: Sequence[Candidate]) -> tuple[Candidate, Message]:
    shaped = [c for c in candidates if c.fit.model.structures]
    merits = [c.aic + handicap(c.fit.model) for c in shaped]
    close = [c for c, merit in zip(shaped, merits) if merit <= min(merits) + _CLOSE]
    best = min(close, key=_rmse)
    # A flat map is the last resort: the pure nugget must win on AIC and on validation too.
    for flat in (c for c in candidates if not c.fit.model.structures):
        if flat.aic < best.aic and _rmse(flat) <= 1.005 * _rmse(best):
            best = flat
    lowest, family = min(candidates, key=lambda c: c.aic), best.fit.model.label
    if best is lowest:
        return best, Message(
            "Chosen automatically: {family}, which has the lowest AIC of the {count} models tried.",
            family=family,
            count=len(candidates),
        )
    facts = {
        "family": family,
        "other": lowest.fit.model.label,
        "gap": round(best.aic - lowest.aic, 1),
    }
    if _rmse(best) < _rmse(lowest):
        return best, Message(
            "Chosen automatically: {family}. It cross-validates better than {other}, whose AIC is "
            "only {gap} lower.",
            **facts,
        )
    return best, Message(
        "Chosen automatically: {family}, as the safer family. The AIC of {other} is only {gap} "
        "lower, too little to take the risk.",
        **facts,
    )


def _weigh_anisotropy(
    plain: Candidate, leaning: Candidate, count: int
) -> tuple[Candidate, Message]:
    gain, needed = plain.aic - leaning.aic, anisotropy_gain(count)
    facts = Message(
        "it changes the AIC by {change}, where {needed} is needed, and the cross-validation error "
        "by {percent}%",
        change=round(-gain, 1),
        needed=round(-needed, 1),
        percent=round(100 * (_rmse(leaning) / _rmse(plain) - 1), 1),
    )
    if gain > needed and _rmse(leaning) < _rmse(plain):
        return leaning, Message("Anisotropy was taken on: {facts}.", facts=facts)
    return plain, Message("The data do not support anisotropy: {facts}.", facts=facts)


def _with_allowance(fitter: Fitter, fit: Fit) -> Fit:
    factor = allowance(len(fitter.samples))
    if factor < 1.01:
        return fit
    scored = fitter.score(fit.model.with_sills(fit.model.sill_matrices() * factor))
    record = {**fit.model.fitted, "loglik": scored.loglik, "aic": scored.aic, "allowance": factor}
    note = Message(
        "The nugget and sill were raised by {percent}% to allow for the uncertainty of the fit. "
        "That widens the intervals; the kriging weights stay the same.",
        percent=round(100 * (factor - 1)),
    )
    model = replace(scored.model, fitted=record)
    return replace(fit, model=model, loglik=scored.loglik, aic=scored.aic, notes=(*fit.notes, note))


def _weakness(best: Candidate, candidates: Sequence[Candidate]) -> list[Message]:
    notes: list[Message] = []
    if any(not c.fit.model.structures and c.aic <= best.aic + TIE for c in candidates):
        notes.append(
            Caution(
                "No spatial dependence can be detected: a pure nugget explains the data as well, "
                "so the map says little more than the mean. Try the dependence test, look for "
                "outliers, or sample more closely."
            )
        )
    count = len(best.validation.samples)
    if count < FEW:
        notes.append(
            Caution(
                "With only {count} samples the model is uncertain, and the map's variance too. "
                "A variogram usually needs 50 to 100.",
                count=count,
            )
        )
    return notes


def _for_a_handful(fitter: Fitter, like: Recipe) -> Fit:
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
