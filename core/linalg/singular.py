"""When a covariance matrix counts as singular, and the traces of nugget that cure it."""

from __future__ import annotations

from typing import Callable, TypeVar

import numpy as np

Result = TypeVar("Result")

SINGULAR = 1e-12
"""A variance that the other sites leave under this share of its own is rounding."""
FRAGILE = 100 * SINGULAR
"""Under this share, kriging weights lose most of their digits."""
JITTER = 1e-8
"""A nugget of this share of the sill keeps a smooth model solvable, and is too small to be seen."""


def with_least_jitter(attempt: Callable[[float], Result]) -> Result:
    """Tries it with no jitter, and then with more, for as long as it meets a singular matrix."""
    for share in (0, SINGULAR, FRAGILE, JITTER):
        try:
            return attempt(share)
        except np.linalg.LinAlgError:
            continue
    return attempt(100 * JITTER)
