"""The features that do not go together, and why. Every other pair does.

docs/limits.md prints this table, and tests/matrix holds Pepita to it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from .messages import PepitaError, phrase

# What samples or a model may have.
COVARIATES = "covariates"
PASSES = "passes"
BARRIERS = "barriers"
STRATA = "strata"
DEPTH = "depth"
TIME = "time"
VARIABLES = "several variables"
ERRORS = "known errors"
NEW_TERMS = "terms of your own"

# What may be done with them, as far as any of it is refused.
PLAN = "a sampling plan"
INDICATORS = "indicators"
VARIOGRAM = "the variogram in the plane, with its map, tests and rankings"
OTHER_FITS = "another method of fitting, nested structures, or an estimated anisotropy"


class Refusal(NamedTuple):
    """A `feature` that goes with none of the `others`, and the `reason` that users are given."""

    feature: str
    others: tuple[str, ...]
    reason: str


REFUSALS = (
    Refusal(
        PASSES,
        (DEPTH, TIME),
        phrase(
            "The errors of passes cannot be modelled in depth or in time. They are told from the "
            "ground by comparing the neighbouring passes of one survey, and the passes of other "
            "depths or dates lie across those. Map each depth or date alone."
        ),
    ),
    Refusal(
        PASSES,
        (VARIABLES,),
        phrase(
            "Cokriging cannot model the errors of passes. They are a share of the nugget, which "
            "cokriging shares among the variables. Give the other variables as covariates."
        ),
    ),
    Refusal(
        PLAN,
        (COVARIATES,),
        phrase(
            "A plan cannot use a model with covariates. The best places would then depend on the "
            "covariates' values, and a plan spreads samples over the ground. Fit a model without "
            "them."
        ),
    ),
    Refusal(
        PLAN,
        (DEPTH, TIME),
        phrase(
            "A plan cannot use samples or a model in depth or time. It chooses places, and the "
            "variance would also depend on which depths or dates are then sampled there. Plan "
            "with the samples of one depth or date."
        ),
    ),
    Refusal(
        VARIOGRAM,
        (DEPTH, TIME),
        phrase(
            "A variogram in the plane would pair samples of different depths or dates as if they "
            "were of one. Take the samples of one depth or date."
        ),
    ),
    Refusal(
        OTHER_FITS,
        (DEPTH, TIME, NEW_TERMS),
        phrase(
            "A model in depth or time, or with further terms, has more parameters than one "
            "variogram can tell apart. So it is fitted by REML, with one structure in space, and "
            "any anisotropy must be given, as an azimuth and a ratio."
        ),
    ),
    Refusal(
        INDICATORS,
        (ERRORS,),
        phrase(
            "Indicators cannot use known errors, which are variances of the values and not of "
            "their zeros and ones. Leave them out, or map the probability of exceeding with Krige."
        ),
    ),
    Refusal(
        INDICATORS,
        (VARIABLES,),
        phrase(
            "Give a second variable or a threshold, not both. An indicator's correlation with "
            "another variable changes with every threshold. Give that variable as a covariate."
        ),
    ),
)


def refusal_of(features: Iterable[str]) -> Refusal | None:
    """The first refusal that applies to these features, or None if they go together."""
    present = set(features)
    for refusal in REFUSALS:
        if refusal.feature in present and present.intersection(refusal.others):
            return refusal
    return None


def require_compatible(*features: str) -> None:
    """Raises a `PepitaError` with the reason, if any two of the features do not go together."""
    refusal = refusal_of(features)
    if refusal is not None:
        raise PepitaError(refusal.reason)
