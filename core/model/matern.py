"""The Matérn correlation, `2^(1 - kappa) / Gamma(kappa) u^kappa K_kappa(u)`."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.optimize import brentq

from ..linalg.arrays import cap, decay

# For these it is exp(-u) times 1, 1 + u and 1 + u + u^2 / 3.
_CLOSED_FORMS = (0.5, 1.5, 2.5)
# Otherwise a cubic table in log u stands in for the Bessel function, which is ten times slower.
# It is within 1e-11 of it.
_LOW, _HIGH, _STEPS = -12.0, 5.6, 6144


def matern(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    if kappa not in _CLOSED_FORMS:
        t *= matern_reach(p, kappa)
        return _from_table(t, kappa)
    t *= -matern_reach(p, kappa)
    if kappa == 0.5:
        return decay(t)
    polynomial = 1 - t
    if kappa == 2.5:
        polynomial += t * t / 3
    return np.multiply(decay(t), polynomial, out=t)


@lru_cache(256)
def matern_reach(p: float, kappa: float) -> float:
    """The u at which the correlation is exp(-p)."""
    target = math.exp(-p)
    root = brentq(lambda s: _exact(np.exp([s]), kappa)[0] - target, -700, 6.5, xtol=1e-14)
    return math.exp(root)


def _exact(u: np.ndarray, kappa: float, order: float | None = None) -> np.ndarray:
    with np.errstate(all="ignore"):
        factor = np.exp(kappa * np.log(u / 2) - special.gammaln(kappa))
        result = 2 * factor * special.kv(kappa if order is None else order, u)
    # The product is 0 times infinity only where u is too small to matter.
    return np.where(np.isfinite(result) & (factor > 1e-300), result, float(order is None))


@lru_cache(8)
def _table(kappa: float) -> np.ndarray:
    u = np.exp(np.linspace(_LOW, _HIGH, _STEPS + 1))
    value = _exact(u, kappa)
    slope = -u * _exact(u, kappa, kappa - 1) * (_HIGH - _LOW) / _STEPS
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    return np.array([left + right - 2 * rise, 3 * rise - 2 * left - right, left, value[:-1]])


def _from_table(u: np.ndarray, kappa: float) -> np.ndarray:
    tiny = u < math.exp(_LOW)
    position = np.log(np.maximum(u, math.exp(_LOW)))
    position -= _LOW
    position *= _STEPS / (_HIGH - _LOW)
    row = cap(position, _STEPS - 1).astype(np.intp)
    position -= row
    first, *others = _table(kappa)
    rho = first[row]
    for coefficients in others:
        rho *= position
        rho += coefficients[row]
    rho[tiny] = _exact(u[tiny], kappa)
    return rho
