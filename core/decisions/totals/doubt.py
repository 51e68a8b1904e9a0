"""What a mean's variance gains because the distribution is known only from the samples.

Kriging counts the doubt about the level, and takes the sill and the transform as known. With v_1
the points' mean variance from the linear Hermite term, v that from the further ones, and n places,

    gain = v / n + (sum(w²) - 1 / n) (v_1 + v)

The first part gives the further terms the doubt of a plain mean. The second is for normal scores,
whose table is a histogram with the declustering weights w: uneven weights make it noisier.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kriging.predictor import Predictor
from ...kriging.sums import Expansion, KrigedPoints
from ...samples.declustering import declustering_weights


class DistributionDoubt(NamedTuple):
    """The two factors in the equation at the top."""

    of_plain_mean: float
    of_weights: float

    @classmethod
    def of(cls, predictor: Predictor) -> DistributionDoubt:
        places = predictor.samples.stations
        of_plain_mean = 1 / len(places)
        if not predictor.transform.of_scores:
            return cls(of_plain_mean, of_weights=0.0)
        weights = declustering_weights(places)
        return cls(of_plain_mean, of_weights=float(weights @ weights) - of_plain_mean)

    def variance(self, quantity: Expansion, points: KrigedPoints, shares: np.ndarray) -> float:
        """The gain of the quantity's mean over these points."""
        further = float(shares @ (quantity.further**2).sum(axis=0))
        gain = self.of_plain_mean * further
        if self.of_weights:
            linear = float(shares @ (quantity.slope * points.deviation) ** 2)
            gain += self.of_weights * (linear + further)
        return gain
