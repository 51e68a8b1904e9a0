"""The direction in which a variogram map rises most slowly."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .surface import VariogramMap

# The share of the map's half width that is looked at. Farther out, all directions near the sill and
# a trend takes over. Nearer in, the cells are too few to give a direction.
_NEAR_SHARE = 1 / 3
# The least radius, in cells, so that a map of few lags still has cells in every direction.
_LEAST_RADIUS = 2.5


class Continuity(NamedTuple):
    """Where near samples are most alike."""

    azimuth: float
    """In degrees clockwise from north, from 0 to 180."""
    ratio: float
    """The semivariance along that azimuth, over that across it."""
    reach: float
    """The largest lag that was looked at."""


def continuity_of(surface: VariogramMap) -> Continuity | None:
    """The direction of greatest continuity, or None if the near cells cannot give one.

    With the lag h and its azimuth t, these are fitted to the near cells, weighted by their pairs:

        ln(gamma) = a + b ln(h) + c cos(2 t) + d sin(2 t)

    The term in h keeps a direction whose pairs happen to be nearer from seeming more continuous.
    """
    middle = len(surface.gamma) // 2
    rows, columns = np.indices(surface.gamma.shape)
    east, north = columns - middle, middle - rows
    lag = np.hypot(east, north)
    radius = min(max(_NEAR_SHARE * middle, _LEAST_RADIUS), middle + 0.5)
    near = (lag > 0) & (lag <= radius) & (np.nan_to_num(surface.gamma) > 0)
    angle = 2 * np.arctan2(east[near], north[near])
    terms = np.column_stack([np.ones(len(angle)), np.log(lag[near]), np.cos(angle), np.sin(angle)])
    if len(terms) < terms.shape[1]:
        return None
    weights = np.sqrt(surface.pairs[near])
    observed = np.log(surface.gamma[near])
    fitted, _, rank, _ = np.linalg.lstsq(terms * weights[:, None], observed * weights, rcond=1e-9)
    if rank < terms.shape[1]:
        return None
    c, d = fitted[2:]
    azimuth = math.degrees(math.atan2(-d, -c)) / 2 % 180
    return Continuity(azimuth, math.exp(-2 * math.hypot(c, d)), radius * surface.cell_size)
