"""Which of the weighed hypotheses may be reported.

The map averages them all. The one model in a report must be defended, so it is nested or
anisotropic only if that is clear, and a pure nugget if the samples favour none of the others.
"""

from __future__ import annotations

from collections.abc import Collection

from ..messages import Caution, Message
from .hypotheses import NUGGET_PRIOR, Probabilities
from .posterior import Hypothesis

# Dependence counts as detected if it makes the samples this many times as likely as a pure nugget
# does. A higher factor would warn of more patterns that are weak but real.
_DETECTION_BAYES_FACTOR = 2
# Anisotropy and nesting are more numbers to defend, and are reported only if more probable than
# this. A lower limit would report more that are chance.
_CLEAR_PROBABILITY = 0.75
# A family less probable than this is not reported. A lower limit would let the experimental
# variogram pick a family that the samples all but rule out.
_LEAST_PLAUSIBLE = 0.05


def reportable(
    probabilities: Probabilities, need_classes: bool
) -> tuple[Probabilities, list[Message]]:
    """The hypotheses that may be reported, the most probable first, and the notes that say why.

    Their probabilities are shares among those of their kind: nested or not, and anisotropic or not.
    With `need_classes`, the families with classes of dependence join a Matérn that would be alone.
    """
    dependent: Probabilities = {}
    pure_nugget: Probabilities = {}
    for hypothesis, probability in probabilities.items():
        if hypothesis.specification.terms:
            dependent[hypothesis] = probability
        else:
            pure_nugget[hypothesis] = probability

    notes: list[Message] = []
    # The posterior odds of dependence against none, with their priors taken out.
    bayes_factor = NUGGET_PRIOR * sum(dependent.values()) / max(sum(pure_nugget.values()), 1e-300)
    if bayes_factor < _DETECTION_BAYES_FACTOR:
        has_covariates = next(iter(probabilities)).specification.effect is not None
        notes.append(_no_dependence_note(has_covariates))
    if bayes_factor < 1:
        return pure_nugget, notes

    nested = [hypothesis for hypothesis in dependent if len(hypothesis.specification.terms) > 1]
    candidates, _ = _only_if_clear(nested, dependent)
    anisotropic = [
        hypothesis for hypothesis in candidates if hypothesis.specification.terms[0].ratio != 1
    ]
    if 0 < len(anisotropic) < len(candidates):
        candidates, anisotropy_probability = _only_if_clear(anisotropic, candidates)
        notes.append(_anisotropy_note(anisotropy_probability))
    return _plausible(candidates, need_classes), notes


def has_kappa(hypothesis: Hypothesis) -> bool:
    """Whether its family has a kappa, and so no published classes of dependence."""
    return any(term.kappa for term in hypothesis.specification.terms)


def _only_if_clear(
    elaborate: Collection[Hypothesis], candidates: Probabilities
) -> tuple[Probabilities, float]:
    """The `elaborate` candidates if together they are clearly probable, and otherwise the others.

    The second result is the probability of the elaborate ones, among the candidates.
    """
    share = sum(candidates[hypothesis] for hypothesis in elaborate) / sum(candidates.values())
    if share > _CLEAR_PROBABILITY:
        kept = list(elaborate)
    else:
        kept = [hypothesis for hypothesis in candidates if hypothesis not in elaborate]
    return {hypothesis: candidates[hypothesis] for hypothesis in kept}, share


def _plausible(candidates: Probabilities, need_classes: bool) -> Probabilities:
    """The candidates that have a fair share of the probability, the largest share first."""
    total = sum(candidates.values())
    ranking = sorted(candidates, key=lambda hypothesis: -candidates[hypothesis])
    shares = {hypothesis: candidates[hypothesis] / total for hypothesis in ranking}
    plausible = {
        hypothesis: share for hypothesis, share in shares.items() if share >= _LEAST_PLAUSIBLE
    }
    if need_classes and all(has_kappa(hypothesis) for hypothesis in plausible):
        for hypothesis, share in shares.items():
            if not has_kappa(hypothesis):
                # Its search may have been given up, so it goes on from where it stopped.
                hypothesis.find_mode([hypothesis])
                plausible[hypothesis] = share
    return plausible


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


def _anisotropy_note(probability: float) -> Message:
    if probability > _CLEAR_PROBABILITY:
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
