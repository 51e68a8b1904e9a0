"""Which specifications the automatic choice weighs, and the probability of each.

A hypothesis's probability is proportional to its prior times its evidence (see `posterior.py`).
Each family is weighed first. Then the best is given a second structure, the leading ones are given
anisotropy, and last comes a pure nugget. Each search starts from the mode of a simpler hypothesis.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from ..fitting.fitter import Fitter
from ..fitting.specification import Specification, StructureSpecification
from ..model.families import FAMILY_PRIORS
from ..progress import Progress, step
from .passes import paints_stripes
from .posterior import Hypothesis, normalised_weights

Probabilities = dict[Hypothesis, float]

NUGGET_PRIOR = 0.1
"""The prior of a pure nugget, beside the families' priors, which add up to 1. A higher one would
flatten more maps of weak patterns."""
NEGLIGIBLE = 1e-4
"""A probability, or prior odds, so low that the hypothesis is not worth its cost."""
# The prior odds of anisotropy. Higher odds would let chance stretch more maps.
_ANISOTROPY_ODDS = 0.3 / 0.7
# The prior odds of a second structure, among many samples. Higher odds would fit more chance bends.
_NESTING_ODDS = 0.5
# Only many samples can tell two structures apart, so with fewer than this the odds fall.
_NESTING_SAMPLE_COUNT = 1000
# They fall as this power of the count: smoothly, so that no model jumps, but steeply enough to
# spare the search under about 350 samples.
_NESTING_EXPONENT = 8
# A search is given up if it will end this far behind the best, in log density. Less would save
# time, and misjudge hypotheses that still have some weight.
_HOPELESS_DEFICIT = 6.0
# A search with two structures is slow, and is given up unless it will lead by this. More would miss
# real second structures.
_NESTING_LEAD = 3.0
# A family this far behind the best, in log probability, is not tried with anisotropy. A wider
# margin would add searches that seldom count.
_LEADING_MARGIN = 3.0
# The progress bar has a step for each of so many hypotheses. No result uses it.
_PROGRESS_STEPS = 10


def weigh_hypotheses(
    fitter: Fitter,
    template: Specification,
    try_anisotropy: bool,
    try_nesting: bool,
    progress: Progress,
) -> Probabilities:
    """Every hypothesis worth weighing, with its probability. Each holds what `template` holds."""
    weigher = _HypothesisWeigher(fitter, template, progress)
    first_term = template.terms[0]
    weigher.add_families()
    leading = weigher.leading()
    if try_nesting and leading and _can_nest(template):
        nested = weigher.add_nested(leading[0])
        if nested is not None and weigher.log_weights[nested] > weigher.log_weights[leading[0]]:
            leading.append(nested)
    if try_anisotropy and first_term.ratio == 1 and not fitter.samples.collinear:
        weigher.add_anisotropic(leading)
    holds_nothing = first_term == StructureSpecification(first_term.family, p=first_term.p)
    if template.nugget is None and holds_nothing:
        weigher.add(terms=(), prior=NUGGET_PRIOR)
    return weigher.probabilities()


def _can_nest(template: Specification) -> bool:
    """Whether it has one structure, of a free partial sill and range, and no errors of passes."""
    if len(template.terms) != 1 or template.passes is not None:
        return False
    return template.terms[0].psill is None and template.terms[0].range is None


class _HypothesisWeigher:
    """Collects hypotheses that differ from a template only in their structures."""

    def __init__(self, fitter: Fitter, template: Specification, progress: Progress) -> None:
        self._fitter = fitter
        self._template = template
        self._progress = progress
        self.log_weights: dict[Hypothesis, float] = {}
        """The log of each one's prior times its evidence, in the order in which they were added."""

    def add(
        self,
        terms: Sequence[StructureSpecification],
        prior: float,
        similar: Sequence[Hypothesis] = (),
        needed_lead: float = -_HOPELESS_DEFICIT,
    ) -> Hypothesis:
        """Weighs the hypothesis with these structures, starting from the `similar` ones.

        Its search is given up if its log density will not reach the best so far plus `needed_lead`.
        It is then weighed where it stopped.
        """
        log_densities = [hypothesis.laplace.log_density for hypothesis in self.log_weights]
        give_up_below = max(log_densities, default=-math.inf) + needed_lead
        step_number = min(len(self.log_weights), _PROGRESS_STEPS - 1)
        progress = step(self._progress, step_number, _PROGRESS_STEPS)
        hypothesis = Hypothesis(self._fitter, replace(self._template, terms=tuple(terms)))
        hypothesis.find_mode(similar, progress, give_up_below)
        self.log_weights[hypothesis] = hypothesis.log_evidence + math.log(prior)
        return hypothesis

    def add_families(self) -> None:
        """Weighs each family of `FAMILY_PRIORS`, or only the Matérn if kappa is held."""
        held_kappa = self._template.terms[0].kappa
        families = FAMILY_PRIORS if held_kappa is None else {"matern": (held_kappa, 1.0)}
        for family, (kappa, prior) in families.items():
            terms = [replace(term, family=family, kappa=kappa) for term in self._template.terms]
            # The spherical family leaves the origin as the exponential does, which came first.
            similar = list(self.log_weights)[:1] if family == "spherical" else []
            self.add(terms, prior, similar)

    def add_nested(self, single: Hypothesis) -> Hypothesis | None:
        """Weighs two structures of this one's family, or gives None if the samples are too few."""
        sample_share = min(len(self._fitter.samples) / _NESTING_SAMPLE_COUNT, 1)
        odds = _NESTING_ODDS * sample_share**_NESTING_EXPONENT
        if odds <= NEGLIGIBLE:
            return None
        [term] = single.specification.terms
        prior = self._prior_of(single) * odds
        return self.add([term, term], prior, [single], needed_lead=_NESTING_LEAD)

    def add_anisotropic(self, isotropic_hypotheses: Sequence[Hypothesis]) -> None:
        """Weighs each of these with geometric anisotropy, until an ellipse would paint stripes."""
        # Each search takes its ellipse from the one before, and all else from its isotropic form.
        previous: list[Hypothesis] = []
        for isotropic in isotropic_hypotheses:
            terms = [replace(term, ratio=None) for term in isotropic.specification.terms]
            prior = self._prior_of(isotropic) * _ANISOTROPY_ODDS
            anisotropic = self.add(terms, prior, [*previous, isotropic])
            if paints_stripes(anisotropic):
                del self.log_weights[anisotropic]
                return
            previous = [anisotropic]

    def leading(self) -> list[Hypothesis]:
        """The best and those close behind it, in order. Empty if none has a likelihood."""
        ranking = sorted(self.log_weights, key=lambda hypothesis: -self.log_weights[hypothesis])
        cutoff = self.log_weights[ranking[0]] - _LEADING_MARGIN
        return [hypothesis for hypothesis in ranking if self.log_weights[hypothesis] > cutoff]

    def probabilities(self) -> Probabilities:
        """The posterior probability of each hypothesis."""
        weights = normalised_weights(list(self.log_weights.values()))
        return dict(zip(self.log_weights, weights.tolist()))

    def _prior_of(self, hypothesis: Hypothesis) -> float:
        return math.exp(self.log_weights[hypothesis] - hypothesis.log_evidence)
