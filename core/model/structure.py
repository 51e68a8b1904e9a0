"""One structure of a variogram: a family, with its sill, range and anisotropy."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..checks import check_between, check_not_negative, check_option, check_positive, check_value
from ..linalg.arrays import decay
from ..messages import Message, PepitaError
from .families import FAMILIES

DEFAULT_P = 3.0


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
        shape = FAMILIES[self.family].kappa
        if shape is None:
            if self.kappa is not None:
                raise PepitaError("The {family} family takes no kappa.", family=self.family)
        elif self.kappa is None:
            raise PepitaError("The {family} family needs a kappa.", family=self.family)
        else:
            check_between("kappa", self.kappa, 0.01, shape.limit)
            below = shape.limit_allowed or self.kappa < shape.limit
            check_value("kappa", self.kappa, below, Message("below {limit}", limit=shape.limit))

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
        """The matrix that turns a separation into components measured in ranges."""
        east, north = math.sin(math.radians(self.azimuth)), math.cos(math.radians(self.azimuth))
        along, across = (1.0, 1 / self.ratio) if self.ratio else (0.0, 1.0)
        rows = [along * east, along * north], [across * north, -across * east]
        return np.array(rows) / self.range

    def reduced(self, dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
        """Separations as multiples of the range in their direction."""
        (a, b), (c, d) = self.axes
        along, across = a * dx, c * dx
        along += b * dy
        across += d * dy
        along *= along
        along += np.square(across, out=across)
        return np.sqrt(along, out=along)

    def all_round(self, lags: np.ndarray) -> np.ndarray:
        """These distances as multiples of the range, in two directions that stand for all."""
        along, across = (1.0, self.ratio**-2) if self.ratio else (0.0, 1.0)
        stretches = [math.sqrt(along * share + across * (1 - share)) for share in (0.146, 0.854)]
        return np.outer(lags / self.range, stretches)

    def rho(self, reduced: np.ndarray, unfolded: bool = False) -> np.ndarray:
        """The correlation. It overwrites its argument. `unfolded` paths have many dimensions."""
        if unfolded and (self.family == "wave" or not self.ratio):
            raise PepitaError(
                "The wave family and zonal structures have no valid covariance around barriers. "
                "Use another model."
            )
        if unfolded and (stand_in := FAMILIES[self.family].stand_in):
            return decay(np.multiply(reduced, -stand_in[0] - stand_in[1] * reduced, out=reduced))
        return FAMILIES[self.family].rho(reduced, self.p, self.kappa or 0.0)

    @property
    def as_factor(self) -> Message:
        """Its words in a product, where it has no partial sill of its own."""
        label = Message(FAMILIES[self.family].label)
        return Message("{family} (range {range})", family=label, range=self.range)

    def describe(self) -> Message:
        details = [
            Message("partial sill {value}", value=self.psill),
            Message("range {value}", value=self.range),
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
