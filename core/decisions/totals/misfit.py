"""Checks a model's probabilities of exceeding against the samples."""

from __future__ import annotations

import math

import numpy as np

from ...kriging.indicator import sides_of
from ...kriging.predictor import Predictor
from ...messages import Caution, Message, PepitaError
from ...validation.schemes import quick_leave_one_out

# A misfit is told if it is this many standard errors, which chance seldom gives,
_STANDARD_ERRORS = 2.5
# and this share of the rarer side of the threshold. Many samples would show any trifle.
_LEAST_SHARE = 0.2


def threshold_misfit(predictor: Predictor, threshold: float) -> list[Message]:
    """A caution if the model expects too many or too few samples above the threshold.

    An area is a sum of probabilities. Unlike a mean, it rests on the shape of the distribution.
    """
    try:
        validation = quick_leave_one_out(predictor)
    except PepitaError:
        return []
    probabilities = validation.prediction.exceedance(threshold)
    # A limit that does not tell which side of the threshold its result is on cannot be counted.
    is_above, is_known = sides_of(validation.samples, threshold)
    is_predicted = np.isfinite(probabilities) & is_known
    probabilities = probabilities[is_predicted]
    expected = float(probabilities.sum())
    observed = int(is_above[is_predicted].sum())
    # The 1 keeps a single surprise from counting as a misfit.
    standard_error = math.sqrt(1 + probabilities @ (1 - probabilities))
    rarer_side = min(observed, len(probabilities) - observed)
    if abs(expected - observed) <= max(
        _STANDARD_ERRORS * standard_error, _LEAST_SHARE * rarer_side
    ):
        return []
    return [
        Caution(
            "The model expects {expected} of {count} samples above {threshold}, and {observed} "
            "are. The area above it is probably off in the same way. Try another transform, such "
            "as normal scores.",
            expected=round(expected),
            count=len(probabilities),
            threshold=threshold,
            observed=observed,
        )
    ]
