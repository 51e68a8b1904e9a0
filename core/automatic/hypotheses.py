"""Which models the automatic choice weighs, and which of them may be reported."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from ..fitting.fitter import Fitter
from ..fitting.specification import Specification, StructureSpecification
from ..messages import Caution, Message
from ..model.families import FAMILY_PRIORS
from ..progress import Progress, step
from .passes import paints_stripes
from .posterior import Hypothesis, normalised

# Prior odds: of anisotropy, of a second structure, and of a pure nugget.
_ANISOTROPY, _NESTING, _NUGGET = 0.3 / 0.7, 0.5, 0.1
# In log density, a hypothesis this far behind is not worth locating well.
_HOPELESS = 6.0
# In log evidence, a family this far behind is not tried with anisotropy.
_BEHIND = 3.0
# A family less probable than this is not reported.
_UNLIKELY = 0.05
# Anisotropy and nesting are more numbers to defend, and are reported only when this probable.
_CLEARLY = 0.75
NEGLIGIBLE = 1e-4

Odds = dict[Hypothesis, float]


def weighed(
    fitter: Fitter, like: Specification, anisotropy: bool, nesting: bool, progress: Progress
) -> Odds:
    """Every hypothesis worth weighing, with its probability."""
    first, logs = like.terms[0], Odds()

    def weigh(
        terms: Any, prior: float, *starts: Hypothesis, lead: float = -_HOPELESS
    ) -> Hypothesis:
        needed = max((h.laplace.log_density for h in logs), default=-math.inf) + lead
        hypothesis = Hypothesis(fitter, replace(like, terms=terms))
        hypothesis.locate(starts, step(progress, min(len(logs), 9), 10), needed)
        logs[hypothesis] = hypothesis.log_evidence + math.log(prior)
        return hypothesis

    def prior(hypothesis: Hypothesis) -> float:
        return math.exp(logs[hypothesis] - hypothesis.log_evidence)

    families = FAMILY_PRIORS if first.kappa is None else {"matern": (first.kappa, 1.0)}
    for family, (kappa, share) in families.items():
        exponential = list(logs)[:1] if family == "spherical" else []
        weigh(
            [replace(term, family=family, kappa=kappa) for term in like.terms], share, *exponential
        )
    best, *others = sorted(logs, key=lambda h: -logs[h])
    leading = [h for h in (best, *others) if logs[h] > logs[best] - _BEHIND]
    # Only many samples can tell two structures apart. The odds grow smoothly, so no model jumps.
    odds = (nesting and not like.passes) * _NESTING * min(len(fitter.samples) / 1000, 1) ** 8
    free = len(like.terms) == 1 and first.free[:2] == ["psill", "range"]
    if free and leading and odds > NEGLIGIBLE:
        nested = weigh(best.spec.terms * 2, prior(best) * odds, best, lead=_BEHIND)
        leading += [nested] * (logs[nested] > logs[best])
    ellipse = list[Hypothesis]()
    for plain in leading * (anisotropy and first.ratio == 1 and not fitter.samples.collinear):
        terms = [replace(term, ratio=None) for term in plain.spec.terms]
        ellipse = [weigh(terms, prior(plain) * _ANISOTROPY, *ellipse, plain)]
        if paints_stripes(ellipse[0]):
            del logs[ellipse[0]]
            break
    if like.nugget is None and first == StructureSpecification(first.family, p=first.p):
        weigh([], _NUGGET)
    return dict(zip(logs, normalised(list(logs.values())).tolist()))


def reportable(odds: Odds, classical: bool) -> tuple[Odds, list[Message]]:
    """Those that may be reported, the most probable first, with their shares; and the reasons.

    With `classical`, the families without a kappa join a Matérn that would be alone.
    """
    pool, notes = {h: p for h, p in odds.items() if h.spec.terms}, list[Message]()
    # Dependence against none, with their priors taken out.
    flat = {h: p for h, p in odds.items() if h not in pool}
    evidence = _NUGGET * sum(pool.values()) / max(sum(flat.values()), 1e-300)
    if evidence < 2 and next(iter(odds)).spec.effect:
        notes.append(
            Message(
                "What the covariates leave shows no spatial dependence, so the map rests on them."
            )
        )
    elif evidence < 2:
        notes.append(
            Caution(
                "No spatial dependence can be detected: a pure nugget explains the data about "
                "as well, so the map says little more than the mean. Try the dependence test, "
                "look for outliers, or sample more closely."
            )
        )
    if evidence < 1:
        return flat, notes

    def narrow(wanted: Odds) -> float:
        """To these if they are probable enough, and otherwise to the others."""
        share = sum(wanted.values()) / sum(pool.values())
        for hypothesis in [h for h in pool if (h in wanted) != (share > _CLEARLY)]:
            del pool[hypothesis]
        return share

    narrow({h: p for h, p in pool.items() if len(h.spec.terms) > 1})
    anisotropic = {h: p for h, p in pool.items() if h.spec.terms[0].ratio != 1}
    if 0 < len(anisotropic) < len(pool):
        notes.append(_anisotropy_note(narrow(anisotropic)))
    shares = {h: pool[h] / sum(pool.values()) for h in sorted(pool, key=lambda h: -pool[h])}
    plausible = {h: p for h, p in shares.items() if p >= _UNLIKELY}
    if classical and all(map(has_kappa, plausible)):
        # Their search may have been given up.
        plausible |= {h.locate([h]): p for h, p in shares.items() if not has_kappa(h)}
    return plausible, notes


def has_kappa(hypothesis: Hypothesis) -> bool:
    """Such a family has no published classes of dependence."""
    return any(term.kappa for term in hypothesis.spec.terms)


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
