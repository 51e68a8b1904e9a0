"""Gamma at the short lag: the unit in which sills are searched, and given priors.

The samples pin down how far the variogram has risen at a short lag, whatever the range. Sill and
range themselves trade off along a curved ridge of the likelihood.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.model import Model
from ..model.structure import Structure
from .shapes import RangeLimits, mean_range

# The short lag is so many spacings of the samples. Few pairs lie closer than one.
_SHORT_LAG_IN_SPACINGS = 2
# It is at least the diameter over this. Among dense samples a long structure would otherwise add
# next to nothing there.
_MOST_SHORT_LAGS_IN_DIAMETER = 50
# Sills are found by dividing by what they add, so that must not be zero.
_LEAST_GAMMA = 1e-12


def short_unit_gammas(structures: Sequence[Structure], limits: RangeLimits) -> np.ndarray:
    """What the nugget and then each structure add to gamma at the short lag, per unit of sill."""
    short_lag = max(
        _SHORT_LAG_IN_SPACINGS * limits.spacing, limits.diameter / _MOST_SHORT_LAGS_IN_DIAMETER
    )
    unit_gammas = [1.0]
    for structure in structures:
        reduced_lag = np.array([short_lag / mean_range(structure)])
        unit_gammas.append(1 - structure.rho(reduced_lag)[0])
    return np.maximum(unit_gammas, _LEAST_GAMMA)


def short_gamma(model: Model, limits: RangeLimits) -> float:
    """Gamma at the short lag, from the first variable's nugget and structures."""
    sills = model.sill_matrices()[:, 0, 0]
    return float(sills @ short_unit_gammas(model.structures, limits))
