"""Keeps the automatic model's variograms from soaring above the experimental one.

The likelihood says little about long lags, so it allows sills many times the data's variance. Such
models predict well among the samples, but they carry every local slope far beyond them.
"""

from __future__ import annotations

import math

from ..linalg.ordering import spread_points
from ..model.model import Model
from ..samples.samples import Samples
from ..samples.transformed import residuals_of
from ..transforms.transform import Transform

# Each family's kappa and prior probability: half for rough fields and half for smooth ones. The
# spherical and the Gaussian are the more particular of their kinds.
FAMILY_PRIORS = {
    "exponential": (None, 0.3),
    "spherical": (None, 0.2),
    "matern": (1.5, 0.3),
    "gaussian": (None, 0.2),
}
_PAIRS = 400
# Half as much variance again as the samples have costs 2 in deviance: real evidence outweighs it.
_STRENGTH = 12


class VariancePenalty:
    def __init__(self, samples: Samples, trend: str, transform: Transform) -> None:
        first, second = samples.xy[(spread_points(_PAIRS, 2).T * len(samples)).astype(int)]
        self._dx, self._dy = (second - first).T
        self._variance = float(residuals_of(samples, trend, transform).var())

    def penalty(self, model: Model, factor: float) -> float:
        """For the model with its sills times `factor`. It expects the samples' variance to be its
        mean gamma over their pairs."""
        rises = (
            s.psill * (1 - s.rho(s.reduced(self._dx, self._dy)).mean()) for s in model.structures
        )
        expected = factor * (model.nugget + sum(rises))
        return _STRENGTH * math.log(max(expected / self._variance, 1)) ** 2
