"""A variogram model: a nugget and any number of structures, with its trend and transform."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from dataclasses import field as declared
from typing import Any

import numpy as np

from ..messages import Message, PepitaError
from ..samples.preparation import check_option
from ..samples.transform import check_lambda
from ..samples.trend import TRENDS
from .families import FAMILIES, NUGGET_LABEL

DEFAULT_P = 3.0


def check_value(name: str, value: float, fine: bool, rule: Message) -> None:
    if not (fine and math.isfinite(value)):
        raise PepitaError(
            "'{name}' must be {rule}, not {value}.", name=name, rule=rule, value=value
        )


def check_positive(name: str, value: float) -> None:
    check_value(name, value, value > 0, Message("above zero"))


def check_not_negative(name: str, value: float) -> None:
    check_value(name, value, value >= 0, Message("zero or more"))


def check_between(name: str, value: float, low: float, high: float) -> None:
    rule = Message("between {low} and {high}", low=low, high=high)
    check_value(name, value, low <= value <= high, rule)


@dataclass(frozen=True)
class Structure:
    """`psill * (1 - rho(h / range))`, where `range` is the practical range along `azimuth`.

    `ratio` is the minor range over the major one. At 0 the structure varies only across the
    azimuth, and `range` is measured that way. `1 - exp(-p)` of the sill is reached at the range.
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

    def rho(self, reduced: np.ndarray) -> np.ndarray:
        """The correlation. It overwrites its argument."""
        return FAMILIES[self.family].rho(reduced, self.p, self.kappa or 0.0)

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


@dataclass(frozen=True)
class Sills:
    """The nugget and the partial sills of a second variable, or of the cross-variogram."""

    nugget: float
    psills: tuple[float, ...]


@dataclass(frozen=True)
class Model:
    """No structures is the pure nugget model. `boxcox` is lambda: 0 for the log, None for none.

    With `secondary` and `cross` it is a linear model of coregionalisation, for cokriging.
    """

    nugget: float = 0.0
    structures: tuple[Structure, ...] = ()
    trend: str = "constant"
    boxcox: float | None = None
    secondary: Sills | None = None
    cross: Sills | None = None
    unit: str = ""
    field: str = ""
    covariates: tuple[str, ...] = ()
    fitted: dict[str, Any] = declared(default_factory=dict, hash=False)
    """How the model was fitted, for the record."""
    notes: tuple[Message, ...] = declared(default=(), compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "structures", tuple(self.structures))
        check_not_negative("nugget", self.nugget)
        check_option(self.trend, TRENDS)
        if self.boxcox is not None:
            check_lambda(self.boxcox)
        if self.nugget == 0 and not any(s.psill for s in self.structures):
            raise PepitaError("The model has no variance: its nugget and partial sills are zero.")
        if self.secondary or self.cross:
            self._check_coregionalisation()

    @property
    def has_sill(self) -> bool:
        return all(FAMILIES[structure.family].has_sill for structure in self.structures)

    @property
    def psill(self) -> float:
        return float(sum(structure.psill for structure in self.structures))

    @property
    def sill(self) -> float:
        return self.nugget + self.psill if self.has_sill else math.inf

    @property
    def range(self) -> float:
        """The longest range; 0 for the pure nugget model."""
        return max((s.range for s in self.structures if s.psill), default=0.0)

    @property
    def anisotropic(self) -> bool:
        return any(structure.ratio != 1 for structure in self.structures)

    @property
    def azimuth(self) -> float:
        """The major axis of the strongest anisotropic structure."""
        leaning = [structure for structure in self.structures if structure.ratio != 1]
        return max(leaning, key=lambda s: s.psill).azimuth if leaning else 0.0

    def gamma(self, lag: Any, azimuth: Any = None) -> np.ndarray:
        """The semivariance at these distances, along `azimuth` or else the major axis."""
        lag, angle = np.broadcast_arrays(
            np.asarray(lag, float), np.radians(self.azimuth if azimuth is None else azimuth)
        )
        dx, dy = np.ravel(lag * np.sin(angle)), np.ravel(lag * np.cos(angle))
        total = np.full(lag.size, float(self.nugget))
        for structure in self.structures:
            total += structure.psill * (1 - structure.rho(structure.reduced(dx, dy)))
        return np.where(lag == 0, 0.0, total.reshape(lag.shape))

    def sill_matrices(self) -> np.ndarray:
        """The nugget's matrix, then each structure's: 1 x 1, or 2 x 2 for cokriging."""
        own = [self.nugget, *(structure.psill for structure in self.structures)]
        if self.secondary is None or self.cross is None:
            return np.array(own, float).reshape(-1, 1, 1)
        other, cross = ([sills.nugget, *sills.psills] for sills in (self.secondary, self.cross))
        return np.array([[own, cross], [cross, other]], float).transpose(2, 0, 1)

    def with_sills(self, matrices: np.ndarray) -> Model:
        """The inverse of `sill_matrices`."""

        def sills(row: int, column: int) -> Sills:
            nugget, *psills = matrices[:, row, column].tolist()
            return Sills(nugget, tuple(psills))

        own, both = sills(0, 0), matrices.shape[1] == 2
        return replace(
            self,
            nugget=own.nugget,
            structures=tuple(replace(s, psill=v) for s, v in zip(self.structures, own.psills)),
            secondary=sills(1, 1) if both else None,
            cross=sills(0, 1) if both else None,
        )

    def primary(self) -> Model:
        return replace(self, secondary=None, cross=None)

    @property
    def label(self) -> Message:
        """The families alone, such as "Spherical + Gaussian"."""
        names = [Message(FAMILIES[s.family].label) for s in self.structures]
        return _joined(names or [Message(NUGGET_LABEL)])

    def describe(self) -> Message:
        nugget = Message("nugget {value}", value=self.nugget)
        return _joined([nugget, *(structure.describe() for structure in self.structures)])

    def _check_coregionalisation(self) -> None:
        both = (self.secondary, self.cross)
        if any(sills is None or len(sills.psills) != len(self.structures) for sills in both):
            raise PepitaError(
                "A cokriging model needs 'secondary' and 'cross', each with a nugget and one "
                "partial sill for each structure."
            )
        for (own, cross), (_, other) in self.sill_matrices().tolist():
            check_not_negative("secondary", other)
            limit = math.sqrt(own * other)
            rule = Message("between {low} and {high}", low=-limit, high=limit)
            check_value("cross", cross, abs(cross) <= limit * (1 + 1e-9), rule)
        check_positive("secondary", self.sill_matrices()[:, 1, 1].sum())


def _joined(parts: list[Message]) -> Message:
    if len(parts) == 1:
        return parts[0]
    return Message("{first} + {rest}", first=parts[0], rest=_joined(parts[1:]))
