"""Array operations that numpy's obvious spelling makes several times slower."""

from __future__ import annotations

from typing import Any

import numpy as np


def cap(values: np.ndarray, limit: float) -> np.ndarray:
    """`minimum` in place. Against a scalar it is not vectorised; against a row it is."""
    return np.minimum(values, np.full(values.shape[-1:], float(limit)), out=values)


def not_negative(values: np.ndarray) -> np.ndarray:
    """`maximum` with zero, in the same way."""
    return np.maximum(values, np.zeros(values.shape[-1:]), out=values)


def decay(exponents: np.ndarray) -> np.ndarray:
    """`exp` in place, floored at 1e-87: subnormal numbers would slow all that follows."""
    if exponents.size and exponents.min() < -200:
        np.maximum(exponents, -200.0, out=exponents)
    return np.exp(exponents, out=exponents)


def keep_freed_memory() -> None:
    """Stops glibc from handing each temporary array back to the system and faulting it in again.

    It keeps freed memory up to twice the largest block that it has seen freed, of at most 32 MB.
    Without this, a loop over half-megabyte temporaries runs at half speed.
    """
    np.empty(4_000_000)


def as_stored(limits: Any, values: np.ndarray) -> np.ndarray:
    """Limits that these values do not pass by their rounding alone: in 32 bits, 0.3 is more."""
    limits = np.asarray(limits, float)
    with np.errstate(over="ignore"):
        single = (values.astype(np.float32) == values).all()
        stored = np.maximum(limits, limits.astype(np.float32)) if single else limits
    return np.where(np.isfinite(stored), stored + 1e-14 * np.abs(stored), limits)
