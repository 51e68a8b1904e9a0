"""How well a scale predicts left-out samples: the low ones, the high ones, and their total.

The CRPS is that of the values' square roots. In the data's units only the highest samples would
count, and a plume would take a scale that maps its clean wells as polluted. On the log scale the
lowest would count as much, and pick a stronger transform than the means bear.

The CRPS hardly sees a far upper tail, but the mean does. So a scale also pays for missing the
total, by the root of the factor by which it misses.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..kriging.prediction import Prediction
from ..samples.samples import Samples
from ..validation.scores import crps_of

# The log of the factor by which a total may be off at no cost. The mean of a hundred skewed samples
# is about that far from the truth, so less would turn down right scales by chance.
_FREE_MISS = 0.1
# The CRPS is raised by this factor at most. Where the other scales are worse by more, they are
# wrong nearly everywhere, while a miss may come from one sample that was left out of a peak.
_LARGEST_PENALTY = 1.25


class ScaleScore(NamedTuple):
    """What leaving one out shows of a scale, for values that are never negative."""

    crps: float
    """The mean CRPS of the square roots."""
    mean: float
    """The mean of the predictions, in the data's units."""

    @classmethod
    def of(cls, left_out: Prediction, samples: Samples) -> ScaleScore:
        scores = crps_of(left_out, samples, of_roots=True)
        return cls(float(np.nanmean(scores)), float(np.nanmean(left_out.pred)))

    def loss(self, plain_mean: float) -> float:
        """The CRPS, raised if the mean misses that of the predictions with no transform."""
        miss = abs(math.log(self.mean / plain_mean)) if min(self.mean, plain_mean) > 0 else 0.0
        return self.crps * min(math.exp(max(miss - _FREE_MISS, 0) / 2), _LARGEST_PENALTY)
