"""How well a scale predicts left-out samples: the low ones, the high ones, and their total.

In the data's units only the highest samples would count in the CRPS, and a plume would take a scale
that maps its clean wells as polluted. On the log scale the lowest would count as much, and pick a
stronger transform than the means bear. So it is the CRPS of the values' square roots. In depth or
time it is clean stations that matter, and not quiet days, so each sample's CRPS is instead divided
by the root of what its station usually reads.

The CRPS hardly sees a far upper tail, but the mean does. So a scale also pays for missing the
total, by the root of the factor by which it misses.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..geometry.sites import STATION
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
    mean: float
    """The mean of the predictions, in the data's units."""

    @classmethod
    def of(cls, left_out: Prediction, samples: Samples) -> ScaleScore:
        if STATION in samples.labels:
            scores = crps_of(left_out, samples) / np.sqrt(_usual_readings(samples))
        else:
            scores = crps_of(left_out, samples, of_roots=True)
        return cls(float(np.nanmean(scores)), float(np.nanmean(left_out.pred)))

    def loss(self, plain_mean: float) -> float:
        """The CRPS, raised if the mean misses that of the predictions with no transform."""
        miss = abs(math.log(self.mean / plain_mean)) if min(self.mean, plain_mean) > 0 else 0.0
        return self.crps * min(math.exp(max(miss - _FREE_MISS, 0) / 2), _LARGEST_PENALTY)


def _usual_readings(samples: Samples) -> np.ndarray:
    """For each sample, the mean of its station's other values and of the median of all.

    A score stays proper only if its weight ignores the value that it scores. The median keeps the
    mean above zero, and is all that a lone sample has.
    """
    values = samples.values
    stations = samples.labels[STATION]
    sum_of_others = np.bincount(stations, values)[stations] - values
    return (sum_of_others + np.median(values)) / np.bincount(stations)[stations]
