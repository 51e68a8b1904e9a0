"""Array operations that numpy's obvious spelling makes several times slower, or slightly wrong."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Its exponential is 1e-87: too small to be seen, yet its square and its cube are normal numbers.
_LOWEST_EXPONENT = -200.0
# In single precision, its exponential is the least that is a normal number with room to spare.
_LOWEST_SINGLE_EXPONENT = -80.0
# These doubles take just under 32 MB, the largest freed block that glibc takes note of.
_LARGEST_NOTED_BLOCK = 4_000_000
# The share by which a limit is raised: above the rounding of a double, below any real difference.
_ROUNDING = 1e-14


def cap(values: np.ndarray, limit: float) -> np.ndarray:
    """Lowers the values to at most `limit`, in place.

    `np.minimum` is vectorised against a row, but not against a scalar.
    """
    return np.minimum(values, np.full(values.shape[-1:], limit, values.dtype), out=values)


def not_negative(values: np.ndarray) -> np.ndarray:
    """Raises the values to at least zero, in place. It compares with a row, as `cap` does."""
    return np.maximum(values, np.zeros(values.shape[-1:], values.dtype), out=values)


def decay(exponents: np.ndarray) -> np.ndarray:
    """Takes `exp` in place, with a floor: subnormal numbers would slow what follows."""
    lowest = _LOWEST_SINGLE_EXPONENT if exponents.dtype == np.float32 else _LOWEST_EXPONENT
    if exponents.size and exponents.min() < lowest:
        np.maximum(exponents, np.full(exponents.shape[-1:], lowest, exponents.dtype), out=exponents)
    return np.exp(exponents, out=exponents)


def keep_freed_memory() -> None:
    """Stops glibc from handing each temporary array back to the system and faulting it in again.

    It keeps freed memory up to twice the largest block that it has seen freed, of at most 32 MB.
    Without this, a loop over half-megabyte temporaries runs at half speed.
    """
    np.empty(_LARGEST_NOTED_BLOCK)


def as_stored(limits: ArrayLike, values: np.ndarray) -> np.ndarray:
    """The limits, raised just enough that no value passes one by its rounding alone.

    A 0.3 that was stored in 32 bits is a little more than the limit 0.3 in 64 bits.
    """
    exact = np.asarray(limits, float)
    stored = exact
    with np.errstate(over="ignore"):
        is_single_precision = (values.astype(np.float32) == values).all()
        if is_single_precision:
            stored = np.maximum(exact, exact.astype(np.float32))
    return np.where(np.isfinite(stored), stored + _ROUNDING * np.abs(stored), exact)
