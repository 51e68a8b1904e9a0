"""What the weighed hypotheses say of dependence and of anisotropy."""

from __future__ import annotations

from typing import Callable

from ..messages import Caution, Detail, Message
from ..model.model import Model
from .hypotheses import NUGGET_PRIOR, Probabilities
from .posterior import Hypothesis

# Dependence counts as detected if it makes the samples this many times as likely as a pure nugget
# does. A higher factor would warn of more patterns that are weak but real.
_DETECTION_BAYES_FACTOR = 2
# A named method fits anisotropy only if it is more probable than this. A lower limit would fit more
# ellipses that are chance.
_CLEAR_PROBABILITY = 0.75


def eligible(probabilities: Probabilities) -> Probabilities:
    """The hypotheses that the one model may come from.

    It has an anisotropy, or a kappa, only if that is more probable than not.
    """
    candidates = _by_dependence(probabilities)
    for has_it in (_is_anisotropic, _has_kappa):
        if _share_with(has_it, candidates) <= 0.5:
            candidates = {
                hypothesis: probability
                for hypothesis, probability in candidates.items()
                if not has_it(hypothesis)
            }
    return candidates


def most_probable(probabilities: Probabilities) -> Hypothesis:
    """The hypothesis for a named method to fit. It is anisotropic only if that is clear."""
    candidates = _by_dependence(probabilities)
    is_clear = _share_with(_is_anisotropic, candidates) > _CLEAR_PROBABILITY
    of_that_kind = [
        hypothesis for hypothesis in candidates if _is_anisotropic(hypothesis) == is_clear
    ]
    return max(of_that_kind, key=lambda hypothesis: candidates[hypothesis])


def verdict_notes(probabilities: Probabilities, model: Model) -> list[Message]:
    """Says if no dependence is detected, and how probable anisotropy is where that was weighed."""
    notes: list[Message] = []
    if _bayes_factor_of_dependence(probabilities) < _DETECTION_BAYES_FACTOR:
        notes.append(_no_dependence_note(has_covariates=model.effect is not None))
    candidates = _by_dependence(probabilities)
    if len({_is_anisotropic(hypothesis) for hypothesis in candidates}) > 1:
        notes.append(_anisotropy_note(_share_with(_is_anisotropic, candidates), model))
    return notes


def _by_dependence(probabilities: Probabilities) -> Probabilities:
    """Keeps the pure nugget if the samples favour it, and nothing else if they do so clearly."""
    bayes_factor = _bayes_factor_of_dependence(probabilities)
    candidates = {}
    for hypothesis, probability in probabilities.items():
        if hypothesis.specification.terms:
            is_kept = bayes_factor > 1 / _DETECTION_BAYES_FACTOR
        else:
            is_kept = bayes_factor < 1
        if is_kept:
            candidates[hypothesis] = probability
    return candidates


def _bayes_factor_of_dependence(probabilities: Probabilities) -> float:
    """The posterior odds of dependence against a pure nugget, with their priors taken out."""
    of_dependence = 0.0
    of_nugget = 0.0
    for hypothesis, probability in probabilities.items():
        if hypothesis.specification.terms:
            of_dependence += probability
        else:
            of_nugget += probability
    return NUGGET_PRIOR * of_dependence / max(of_nugget, 1e-300)


def _is_anisotropic(hypothesis: Hypothesis) -> bool:
    return any(term.ratio != 1 for term in hypothesis.specification.terms)


def _has_kappa(hypothesis: Hypothesis) -> bool:
    """Whether its family has a kappa, and so no published classes of dependence."""
    return any(term.kappa for term in hypothesis.specification.terms)


def _share_with(has_it: Callable[[Hypothesis], bool], candidates: Probabilities) -> float:
    """The share of the candidates' probability that those with some property have."""
    with_it = [hypothesis for hypothesis in candidates if has_it(hypothesis)]
    return sum(candidates[hypothesis] for hypothesis in with_it) / sum(candidates.values())


def _no_dependence_note(has_covariates: bool) -> Message:
    if has_covariates:
        return Message(
            "What the covariates leave shows no spatial dependence, so the map rests on them."
        )
    return Caution(
        "No spatial dependence can be detected: a pure nugget explains the data about "
        "as well, so the map says little more than the mean. Try the dependence test, "
        "look for outliers, or sample more closely."
    )


def _anisotropy_note(probability: float, model: Model) -> Message:
    percent = min(round(100 * probability), 99)
    if model.anisotropic:
        return Detail(
            "The model is anisotropic. It is {percent}% probable that samples are alike farther in "
            "one direction.",
            percent=percent,
        )
    return Detail(
        "The model is isotropic. It is {percent}% probable that samples are alike farther in one "
        "direction.",
        percent=percent,
    )
