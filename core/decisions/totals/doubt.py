"""What a mean's variance gains because the distribution is known only from the samples.

Kriging counts the doubt about the level, and takes the sill and the transform as known. With v_1
the points' mean variance from the linear Hermite term, v that from the further ones, and n places,

    gain = v / n + (sum(w²) - 1 / n) (v_1 + v)

The first part gives the further terms the doubt of a plain mean. The second is for normal scores,
whose table is a histogram with the declustering weights w: uneven weights make it noisier.

A scale that suits the bulk of the samples may still have too thin a tail, and then understates
every error. So after a transform, a mean's variance is also multiplied by the samples' squared
leave-one-out errors over their kriging variances, if that is above 1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kriging.predictor import Predictor
from ...kriging.sums import Expansion, KrigedPoints
from ...messages import PepitaError
from ...samples.declustering import declustering_weights
from ...validation.schemes import quick_leave_one_out


class DistributionDoubt(NamedTuple):
    """The two factors in the equation at the top, and the one on a mean's whole variance."""

    of_plain_mean: float
    of_weights: float
    error_excess: float

    @classmethod
    def of(cls, predictor: Predictor) -> DistributionDoubt:
        places = predictor.samples.stations
        of_plain_mean = 1 / len(places)
        of_weights = 0.0
        if predictor.transform.of_scores:
            weights = declustering_weights(places)
            of_weights = float(weights @ weights) - of_plain_mean
        return cls(of_plain_mean, of_weights, _error_excess(predictor))

    def variance(self, quantity: Expansion, points: KrigedPoints, shares: np.ndarray) -> float:
        """The gain of the quantity's mean over these points."""
        further = float(shares @ (quantity.further**2).sum(axis=0))
        gain = self.of_plain_mean * further
        if self.of_weights:
            linear = float(shares @ (quantity.slope * points.deviation) ** 2)
            gain += self.of_weights * (linear + further)
        return gain


def _error_excess(predictor: Predictor) -> float:
    """How many times the samples' squared errors exceed their kriging variances: at least 1."""
    if predictor.transform.is_identity:
        return 1.0
    try:
        validation = quick_leave_one_out(predictor)
    except PepitaError:
        return 1.0
    expected = np.nansum(validation.var)
    return max(float(np.nansum(validation.error**2) / expected), 1.0) if expected > 0 else 1.0
