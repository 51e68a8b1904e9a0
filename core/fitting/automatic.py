"""The automatic model: family, smoothness, nugget and anisotropy, by likelihood and validation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..messages import Caution, Message, PepitaError
from ..model.model import Model
from ..progress import Progress, stage, step
from .advice import advice
from .fitter import Fit, Fitter
from .maximum_likelihood import QUICK
from .ranking import TIE, Candidate, assess, ranked
from .recipe import LIKELIHOOD_METHODS, Recipe, Term
from .shapes import RangeLimits

# From rough to smooth. These kappas have closed forms, so they krige as fast as any family.
LADDER = (("exponential", None), ("spherical", None), ("matern", 1.5), ("gaussian", None))
TOO_FEW_TO_FIT = 10
FEW = 30
FEWEST_FOR_ANISOTROPY = 40
# Anisotropy must lower the AIC by this much: about one isotropic field in fifty does by chance.
ANISOTROPY_GAIN = 4.0
# Past a few diameters the likelihood is flat, and a longer range only inflates the sill.
_LONGEST_RANGE = 4.0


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
) -> Choice:
    """The best model that keeps what `like` holds. Its terms' families are ignored.

    With `anisotropy`, an isotropic recipe is also tried with geometric anisotropy.
    """
    samples = fitter.samples
    if fitter.freedom < TOO_FEW_TO_FIT and like.free_count:
        return Choice(_for_a_handful(fitter, like))
    fitter = fitter.with_limits(RangeLimits.of(samples, _LONGEST_RANGE), QUICK)
    method = "reml" if method == "auto" else method
    recipes = _recipes(like)
    candidates: list[Candidate] = []
    for index, recipe in enumerate(recipes):
        done = step(stage(progress, 0, 0.7), index, len(recipes))
        try:
            candidates.append(_candidate(fitter, recipe, method, done))
        except PepitaError:
            # Held values may suit only some families; the first suits any.
            if not candidates:
                raise
    best = _best(candidates)
    reasons = [_family_reason(best, candidates)]
    may_lean = len(samples) >= FEWEST_FOR_ANISOTROPY and not samples.collinear
    isotropic = [term.ratio == 1 for term in best.fit.recipe.terms]
    if anisotropy and may_lean and isotropic and all(isotropic):
        terms = tuple(replace(term, ratio=None) for term in best.fit.recipe.terms)
        recipe = replace(best.fit.recipe, terms=terms)
        leaning = _candidate(fitter, recipe, method, stage(progress, 0.7, 0.95), best.fit.model)
        candidates.append(leaning)
        best, reason = _weigh_anisotropy(best, leaning)
        reasons.append(reason)
    notes = [*reasons, *best.fit.notes, *_weakness(best, candidates)]
    notes += advice(samples, best.fit.model, best.validation)
    model = replace(best.fit.model, fitted={**best.fit.model.fitted, "automatic": True})
    others = sorted((c for c in candidates if c is not best), key=lambda c: c.aic)
    return Choice(replace(best.fit, model=model, notes=tuple(notes)), (best, *others))


def _recipes(like: Recipe) -> list[Recipe]:
    held = like.terms[0].kappa
    ladder: Sequence[tuple[str, Any]] = LADDER if held is None else [("matern", held)]
    recipes = [
        replace(like, terms=tuple(replace(t, family=family, kappa=kappa) for t in like.terms))
        for family, kappa in ladder
    ]
    free = (
        held is None
        and like.nugget is None
        and like.terms[0] == Term(like.terms[0].family, p=like.terms[0].p)
    )
    return recipes + [replace(like, terms=())] * free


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


def _best(candidates: Sequence[Candidate]) -> Candidate:
    """A flat map is the last resort: the pure nugget must win on AIC and on validation too."""
    best = ranked([c for c in candidates if c.fit.model.structures])[0]
    for flat in (c for c in candidates if not c.fit.model.structures):
        if (
            flat.aic < best.aic
            and flat.validation.scores.rmse <= 1.005 * best.validation.scores.rmse
        ):
            return flat
    return best


def _family_reason(best: Candidate, candidates: Sequence[Candidate]) -> Message:
    lowest = min(candidate.aic for candidate in candidates)
    tied = [c.fit.model.label for c in candidates if c is not best and c.aic <= lowest + TIE]
    if not tied:
        return Message(
            "Chosen automatically: {family}, which has the lowest AIC of the {count} models tried.",
            family=best.fit.model.label,
            count=len(candidates),
        )
    return Message(
        "Chosen automatically: {family}, by its cross-validation (RMSE {rmse}). By AIC alone, "
        "these do as well: {others}.",
        family=best.fit.model.label,
        others=tied,
        rmse=best.validation.scores.rmse,
    )


def _weigh_anisotropy(plain: Candidate, leaning: Candidate) -> tuple[Candidate, Message]:
    gain = plain.aic - leaning.aic
    before, after = plain.validation.scores.rmse, leaning.validation.scores.rmse
    facts = Message(
        "it changes the AIC by {change} and the cross-validation RMSE from {before} to {after}",
        change=round(-gain, 1),
        before=before,
        after=after,
    )
    if gain > ANISOTROPY_GAIN and after < before:
        return leaning, Message("Anisotropy was taken on: {facts}.", facts=facts)
    return plain, Message("The data do not support anisotropy: {facts}.", facts=facts)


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
