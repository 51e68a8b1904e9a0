"""The model families. Each is one correlation function and one entry in `FAMILIES`.

Every function takes the same arguments, and ignores those that it does not need:

    t      the distance over the practical range
    p      where the correlation never reaches zero, it is exp(-p) at t = 1
    kappa  the shape

A function may overwrite t: kriging spends much of its time here, so they work in place.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..linalg.arrays import cap, decay
from ..messages import phrase
from .matern import matern, matern_reach


def spherical(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    """rho = 1 - 1.5 t + 0.5 t^3, and 0 beyond t = 1."""
    cap(t, 1)
    # Horner's form: 1 + t (0.5 t^2 - 1.5).
    bracket = t * t
    bracket *= 0.5
    bracket -= 1.5
    t *= bracket
    t += 1.0
    return t


def exponential(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    """rho = exp(-p t)"""
    t *= -p
    return decay(t)


def gaussian(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    """rho = exp(-p t^2)"""
    return exponential(np.square(t, out=t), p, kappa)


def stable(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    """rho = exp(-p t^kappa)"""
    return exponential(np.power(t, kappa, out=t), p, kappa)


def circular(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    """rho = (2 / pi) (acos t - t sqrt(1 - t^2)), and 0 beyond t = 1."""
    cap(t, 1)
    return (np.arccos(t) - t * np.sqrt(1 - t * t)) / (math.pi / 2)


def cubic(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    """rho = 1 - 7 t^2 + 8.75 t^3 - 3.5 t^5 + 0.75 t^7, and 0 beyond t = 1."""
    cap(t, 1)
    square = t**2
    return 1 + square * (-7 + t * (8.75 + square * (-3.5 + 0.75 * square)))


def pentaspherical(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    """rho = 1 - 1.875 t + 1.25 t^3 - 0.375 t^5, and 0 beyond t = 1."""
    cap(t, 1)
    square = t**2
    return 1 + t * (-1.875 + square * (1.25 - 0.375 * square))


def wave(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    """rho = sin(pi t) / (pi t)"""
    return np.sinc(t)


def power(t: np.ndarray, p: float, kappa: float) -> np.ndarray:
    """rho = 1 - t^kappa. It is no correlation, but psill (1 - rho) is still the variogram."""
    return np.subtract(1.0, np.power(t, kappa, out=t), out=t)


@dataclass(frozen=True)
class Kappa:
    """The values that a family's shape parameter may take."""

    limit: float
    """The upper limit."""
    limit_allowed: bool
    """Whether kappa may equal the limit."""
    search: tuple[float, float]
    """The interval in which a fit looks for kappa."""


@dataclass(frozen=True)
class StandIn:
    """The curve that replaces a family around barriers, where distances are in many dimensions.

        rho = exp(-a t - b t^2),  or if it is smooth  (1 + a t) exp(-a t - b t^2)

    That is a Gaussian times an exponential, or times a Matérn of kappa 1.5, so it is valid in any
    dimension. Kriging depends most on the origin. So a is the family's slope there, or if it is
    smooth, a^2 / 2 + b is its coefficient of -t^2. The number that is left is set for kriging
    weights near the family's own. A larger b would follow the curve better near the range, and
    overstate the variances.
    """

    a: float
    b: float
    smooth: bool = False

    def rho(self, t: np.ndarray) -> np.ndarray:
        """The correlation at these distances over the range, which it overwrites."""
        polynomial = 1 + self.a * t if self.smooth else None
        rho = decay(np.multiply(t, -self.a - self.b * t, out=t))
        if polynomial is not None:
            rho *= polynomial
        return rho


@dataclass(frozen=True)
class Family:
    """A family of variograms: its correlation function, and what Pepita must know about it."""

    label: str
    """The name that users see."""
    rho: Callable[[np.ndarray, float, float], np.ndarray]
    """The correlation, from t, p and kappa."""
    order: Callable[[float], float] = lambda kappa: 1.0
    """Near the origin gamma grows as h to this power: 2 is a smooth field."""
    reach: Callable[[float, float], float] = lambda p, kappa: 1.0
    """The practical range over the range parameter that gstat and geoR print."""
    kappa: Kappa | None = None
    """The limits of the shape parameter, if the family has one."""
    uses_p: bool = False
    """Whether the correlation depends on p."""
    compact: bool = False
    """Whether the correlation is exactly zero beyond the range."""
    has_sill: bool = True
    stand_in: StandIn | None = None
    """What replaces the family around barriers, if it is valid in few dimensions only."""


# The order is that of the FAMILY parameter: append only.
FAMILIES = {
    "spherical": Family(phrase("Spherical"), spherical, compact=True, stand_in=StandIn(1.5, 1.6)),
    "exponential": Family(
        phrase("Exponential"), exponential, reach=lambda p, kappa: p, uses_p=True
    ),
    "gaussian": Family(
        phrase("Gaussian"),
        gaussian,
        order=lambda kappa: 2,
        reach=lambda p, kappa: p**0.5,
        uses_p=True,
    ),
    "matern": Family(
        phrase("Matérn"),
        matern,
        order=lambda kappa: min(2 * kappa, 2),
        reach=matern_reach,
        kappa=Kappa(limit=50, limit_allowed=True, search=(0.1, 10)),
        uses_p=True,
    ),
    "stable": Family(
        phrase("Stable"),
        stable,
        order=lambda kappa: kappa,
        reach=lambda p, kappa: p ** (1 / kappa),
        kappa=Kappa(limit=2, limit_allowed=True, search=(0.2, 2)),
        uses_p=True,
    ),
    "circular": Family(
        phrase("Circular"), circular, compact=True, stand_in=StandIn(4 / math.pi, 1.45)
    ),
    "cubic": Family(
        phrase("Cubic"),
        cubic,
        order=lambda kappa: 2,
        compact=True,
        stand_in=StandIn(2.8, 3.08, smooth=True),
    ),
    "pentaspherical": Family(
        phrase("Pentaspherical"), pentaspherical, compact=True, stand_in=StandIn(1.875, 2.3)
    ),
    "wave": Family(phrase("Wave"), wave, order=lambda kappa: 2, reach=lambda p, kappa: math.pi),
    "power": Family(
        phrase("Power"),
        power,
        order=lambda kappa: kappa,
        kappa=Kappa(limit=2, limit_allowed=False, search=(0.05, 1.95)),
        has_sill=False,
    ),
}
NUGGET_LABEL = phrase("Pure nugget")

# The families of the automatic model, each with its kappa and its prior probability. Rough fields
# are the commoner, and a smooth model that is wrong does more harm: it overshoots every peak.
FAMILY_PRIORS = {
    "exponential": (None, 0.4),
    "spherical": (None, 0.3),
    "matern": (1.5, 0.2),
    "gaussian": (None, 0.1),
}
