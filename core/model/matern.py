"""The Matérn correlation.

    rho(u) = 2 / Gamma(kappa) (u / 2)^kappa K_kappa(u)

K is the modified Bessel function of the second kind, and u is the distance over the range parameter
that gstat and geoR print. With t the distance over the practical range, u = t `matern_reach`.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.optimize import brentq

from ..linalg.arrays import cap, decay

# For these kappas, rho is exp(-u) times 1, 1 + u and 1 + u + u^2 / 3.
_CLOSED_FORM_KAPPAS = (0.5, 1.5, 2.5)

# For any other, a table of cubics in log u stands in for the Bessel function, which is ten times
# slower. With these settings the table is within 1e-11 of it.
# Below this, the Bessel function itself is used.
_LOWEST_LOG_U = -12.0
# Above this, the table's last value is used, so rho must be negligible there for every kappa.
_HIGHEST_LOG_U = 5.6
# Fewer intervals lose digits, and more take longer to tabulate for each new kappa.
_TABLE_INTERVALS = 6144


def matern(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    """The correlation at t practical ranges, which is exp(-p) at t = 1. It overwrites t."""
    if kappa not in _CLOSED_FORM_KAPPAS:
        t *= matern_reach(p, kappa)
        return _interpolated_rho(u=t, kappa=kappa)
    t *= -matern_reach(p, kappa)
    minus_u = t
    if kappa == 0.5:
        return decay(minus_u)
    polynomial = 1 - minus_u
    if kappa == 2.5:
        polynomial += minus_u * minus_u / 3
    return np.multiply(decay(minus_u), polynomial, out=t)


@lru_cache(maxsize=256)
def matern_reach(p: float, kappa: float) -> float:
    """The u of the practical range, at which the correlation is exp(-p)."""
    target = math.exp(-p)

    def excess(log_u: float) -> float:
        return _exact_rho(np.exp([log_u]), kappa)[0] - target

    # The bracket runs from near the least positive float to where rho has vanished.
    return math.exp(brentq(excess, -700, 6.5, xtol=1e-14))


def _exact_rho(u: np.ndarray, kappa: float) -> np.ndarray:
    return _bessel_product(u, kappa, order=kappa, near_zero=1.0)


def _bessel_product(u: np.ndarray, kappa: float, order: float, near_zero: float) -> np.ndarray:
    """Evaluates 2 / Gamma(kappa) (u / 2)^kappa K_order(u).

    The product is 0 times infinity only where u is too small to matter. It is `near_zero` there.
    """
    with np.errstate(all="ignore"):
        factor = np.exp(kappa * np.log(u / 2) - special.gammaln(kappa))
        product = 2 * factor * special.kv(order, u)
    return np.where(np.isfinite(product) & (factor > 1e-300), product, near_zero)


@lru_cache(maxsize=8)
def _cubic_table(kappa: float) -> np.ndarray:
    """The coefficients, (4, intervals), of Hermite's cubic on each interval of log u.

    With s from 0 to 1 across an interval, they are those of s^3, s^2, s and 1. Each cubic has the
    exact rho at both its ends, and the exact slope, which follows from

        d rho / d log u = -u 2 / Gamma(kappa) (u / 2)^kappa K_(kappa - 1)(u)
    """
    u = np.exp(np.linspace(_LOWEST_LOG_U, _HIGHEST_LOG_U, _TABLE_INTERVALS + 1))
    rho = _exact_rho(u, kappa)
    slope_in_log_u = -u * _bessel_product(u, kappa, order=kappa - 1, near_zero=0.0)
    slope_in_s = slope_in_log_u * (_HIGHEST_LOG_U - _LOWEST_LOG_U) / _TABLE_INTERVALS
    rise = np.diff(rho)
    left_slope = slope_in_s[:-1]
    right_slope = slope_in_s[1:]
    cubic = left_slope + right_slope - 2 * rise
    quadratic = 3 * rise - 2 * left_slope - right_slope
    return np.array([cubic, quadratic, left_slope, rho[:-1]])


def _interpolated_rho(u: np.ndarray, kappa: float) -> np.ndarray:
    """The correlation from `_cubic_table`, by Horner's rule in place."""
    lowest_u = math.exp(_LOWEST_LOG_U)
    below_table = u < lowest_u
    # The position in the table, counted in intervals. Its fractional part is s.
    position = np.log(np.maximum(u, lowest_u))
    position -= _LOWEST_LOG_U
    position *= _TABLE_INTERVALS / (_HIGHEST_LOG_U - _LOWEST_LOG_U)
    interval = cap(position, _TABLE_INTERVALS - 1).astype(np.intp)
    s = np.subtract(position, interval, out=position)
    cubic, *lower_powers = _cubic_table(kappa)
    rho = cubic[interval]
    for coefficients in lower_powers:
        rho *= s
        rho += coefficients[interval]
    rho[below_table] = _exact_rho(u[below_table], kappa)
    return rho
