"""One structure of a variogram: a family, with its sill, range and anisotropy."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..checks import check_between, check_not_negative, check_option, check_positive, check_value
from ..geometry.sites import AnyPaths
from ..messages import Message, PepitaError
from ..quantities import quantity
from .families import FAMILIES

# With this p, the practical range is where about 95% of the partial sill is reached.
DEFAULT_P = 3.0
# The squared cosines of 67.5° and 22.5°: the middles of the two halves of a quarter circle.
_SQUARED_COSINES = (0.146, 0.854)


@dataclass(frozen=True)
class Structure:
    """One structure of a variogram: `psill * (1 - rho(h / range))`.

    Parameters
    ----------
    family : str
        "spherical", "exponential", "gaussian", "matern", "stable", "circular", "cubic",
        "pentaspherical", "wave" or "power".
    psill : float
        The partial sill.
    range : float
        The practical range, along `azimuth`.
    kappa : float, optional
        The shape, which the Matérn, stable and power families need.
    azimuth : float
        The major axis, in degrees clockwise from north.
    ratio : float
        The minor range over the major one. At 0 the anisotropy is zonal: the structure varies only
        across the azimuth, and `range` is measured that way.
    p : float
        `1 - exp(-p)` of the partial sill is reached at the range, in the families that never reach
        it all.

    Examples
    --------
    >>> from pepita.core import Structure
    >>> Structure("exponential", psill=2, range=300).scale  # gstat's range
    100.0
    """

    family: str
    psill: float
    range: float
    kappa: float | None = None
    azimuth: float = 0.0
    ratio: float = 1.0
    p: float = DEFAULT_P

    def __post_init__(self) -> None:
        check_option(self.family, FAMILIES)
        check_not_negative("psill", self.psill)
        check_positive("range", self.range)
        check_between("p", self.p, 0.1, 50)
        check_between("ratio", self.ratio, 0, 1)
        check_between("azimuth", self.azimuth, -360, 360)
        object.__setattr__(self, "azimuth", self.azimuth % 180)
        self._check_kappa()

    def _check_kappa(self) -> None:
        allowed = FAMILIES[self.family].kappa
        if allowed is None:
            if self.kappa is not None:
                raise PepitaError("The {family} family takes no kappa.", family=self.family)
            return
        if self.kappa is None:
            raise PepitaError("The {family} family needs a kappa.", family=self.family)
        check_between("kappa", self.kappa, 0.01, allowed.limit)
        is_valid = allowed.limit_allowed or self.kappa < allowed.limit
        check_value("kappa", self.kappa, is_valid, Message("below {limit}", limit=allowed.limit))

    @property
    def scale(self) -> float:
        """The range parameter that gstat and geoR print."""
        return self.range / FAMILIES[self.family].reach(self.p, self.kappa or 0.0)

    @property
    def order(self) -> float:
        """Near the origin gamma grows as h to this power."""
        return FAMILIES[self.family].order(self.kappa or 0.0)

    @property
    def axes(self) -> np.ndarray:
        """The (2, 2) matrix that turns a separation (dx, dy) into components measured in ranges.

        Its first row gives the component on the major axis, and its second that on the minor. A
        zonal structure does not vary on the major axis, so its first row is zero.
        """
        east = math.sin(math.radians(self.azimuth))
        north = math.cos(math.radians(self.azimuth))
        if self.ratio:
            major_stretch = 1.0
            minor_stretch = 1 / self.ratio
        else:
            major_stretch = 0.0
            minor_stretch = 1.0
        major_row = [major_stretch * east, major_stretch * north]
        minor_row = [minor_stretch * north, -minor_stretch * east]
        return np.array([major_row, minor_row]) / self.range

    def reduced(self, dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
        """The reduced distances: separations as multiples of the range in their direction."""
        # sqrt((a dx + b dy)^2 + (c dx + d dy)^2), in place.
        (a, b), (c, d) = self.axes
        major = a * dx
        minor = c * dx
        major += b * dy
        minor += d * dy
        squares = np.square(major, out=major)
        squares += np.square(minor, out=minor)
        return np.sqrt(squares, out=squares)

    def reduced_in_all_directions(self, lags: np.ndarray) -> np.ndarray:
        """The reduced distances, (lags, 2), of each lag in two directions that stand for all.

        At an angle theta to the major axis, a lag h has the reduced distance
        `h / range * sqrt(cos(theta)^2 + sin(theta)^2 / ratio^2)`.
        """
        if self.ratio:
            major_weight = 1.0
            minor_weight = self.ratio**-2
        else:
            major_weight = 0.0
            minor_weight = 1.0
        stretches = [
            math.sqrt(major_weight * cos_squared + minor_weight * (1 - cos_squared))
            for cos_squared in _SQUARED_COSINES
        ]
        return np.outer(lags / self.range, stretches)

    # Its name in earlier releases.
    all_round = reduced_in_all_directions

    def rho(self, reduced: np.ndarray, unfolded: bool = False) -> np.ndarray:
        """The correlation at these reduced distances, which it overwrites.

        Distances that are `unfolded` around barriers are in many dimensions, where some families
        are not valid. Those get their `Family.stand_in`.
        """
        family = FAMILIES[self.family]
        if unfolded and family.stand_in:
            return family.stand_in.rho(reduced)
        return family.rho(reduced, self.p, self.kappa or 0.0)

    def rho_along(self, paths: AnyPaths | None, reduced: np.ndarray) -> np.ndarray:
        """`rho` for distances along any `paths` round barriers. It refuses what is not valid there.

        Barriers that only cut the ground apart leave each part a plane, where all families hold.
        """
        if paths is None:
            return self.rho(reduced)
        if self.family == "wave" or not self.ratio:
            raise PepitaError(
                "The wave family and zonal structures have no valid covariance around barriers "
                "or in strata. Use another model."
            )
        return self.rho(reduced, unfolded=not paths.is_straight)

    def as_factor(self, unit: str = "") -> Message:
        """The structure in words, as a factor of a product, where it has no partial sill."""
        label = Message(FAMILIES[self.family].label)
        return Message("{family} (range {range})", family=label, range=quantity(self.range, unit))

    def describe(self, unit: str = "") -> Message:
        """The structure in words, without the parameters that have their usual values."""
        details = [
            Message("partial sill {value}", value=self.psill),
            Message("range {value}", value=quantity(self.range, unit)),
        ]
        if self.kappa is not None:
            details.append(Message("kappa {value}", value=self.kappa))
        if self.p != DEFAULT_P and FAMILIES[self.family].uses_p:
            details.append(Message("p {value}", value=self.p))
        if self.ratio != 1:
            details.append(Message("azimuth {value}°", value=round(self.azimuth, 1)))
            details.append(Message("ratio {value}", value=round(self.ratio, 3)))
        label = Message(FAMILIES[self.family].label)
        return Message("{family} ({details})", family=label, details=details)
