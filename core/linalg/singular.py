"""When a covariance matrix counts as singular, and the traces of nugget that cure it."""

from __future__ import annotations

from typing import Callable, TypeVar

import numpy as np

Result = TypeVar("Result")

SINGULAR = 1e-12
"""If the other sites leave less than this share of a site's variance, what is left is rounding."""
FRAGILE = 100 * SINGULAR
"""If they leave less than this share, kriging weights lose most of their digits."""
JITTER = 1e-8
"""A nugget of this share of the sill keeps a smooth model solvable, and is too small to be seen."""
# The last resort. More would cure more matrices, and begin to smooth the map.
_MOST_JITTER = 100 * JITTER


def with_least_jitter(attempt: Callable[[float], Result]) -> Result:
    """Calls `attempt(jitter)` with no jitter, and then with more while it meets a singular matrix.

    The jitter is a share of the sill. If the largest fails too, its `LinAlgError` is raised.
    """
    for jitter in (0, SINGULAR, FRAGILE, JITTER):
        try:
            return attempt(jitter)
        except np.linalg.LinAlgError:
            continue
    return attempt(_MOST_JITTER)
