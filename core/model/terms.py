"""The terms that a covariance is the sum of. docs/maintaining.md shows how to add a kind."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from ..checks import check_positive
from ..geometry.layout import DEPTH, SPACE, TIME, Layout
from ..geometry.sites import STATION, Separations, Sites, same_label
from ..messages import Message, PepitaError
from .families import FAMILIES
from .structure import Structure


class Parameter(NamedTuple):
    """A positive number of a `Correlation` to fit. Its prior is lognormal.

    Parameters
    ----------
    value : float
        Its present value, which is the prior's median.
    deviation : float
        The prior's standard deviation of its logarithm.
    low : float
        The least that it may be.
    high : float
        The most that it may be.
    shared : hashable, optional
        Parameters of different terms that have the same one of these are fitted as one.

    Examples
    --------
    >>> from pepita.core import Parameter
    >>> Parameter(20, deviation=0.1).value  # 20, give or take a tenth
    20
    """

    value: float
    deviation: float = 1.0
    low: float = 1e-300
    high: float = 1e300
    shared: Any = None


class Correlation:
    """The base of a new kind of term: a frozen dataclass with `at`, and `parameters` to be fitted.

    `at` is given the separations of pairs of sites: `along[0]` is to the east, `along[1]` to the
    north, and `distance` goes round any barriers. Correlations multiply with `*`.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import numpy as np
    >>> from pepita.core import Correlation, Model, Parameter, Term
    >>> @dataclass(frozen=True)
    ... class Furrows(Correlation):
    ...     period: float
    ...     def at(self, apart):
    ...         return np.cos(2 * np.pi * apart.offsets[0] / self.period)
    ...     def parameters(self):
    ...         return {"period": Parameter(self.period, deviation=0.1)}
    >>> Model(terms=[Term(Furrows(20), 1)]).gamma([10, 20], azimuth=90).round(6).tolist()
    [2.0, 0.0]
    """

    order = 1.0
    """Near the origin, gamma grows as h to this power: 2 is a smooth field."""

    def at(self, apart: Separations) -> np.ndarray:
        """A new array, which the caller may overwrite."""
        raise NotImplementedError

    def diagonal(self, sites: Sites) -> Any:
        """Of each site with itself."""
        return 1.0

    def axes(self, layout: Layout) -> np.ndarray:
        """Rows that turn the coordinates into distances in ranges, to look for neighbours."""
        return np.empty((0, layout.size))

    def parameters(self) -> Mapping[Any, Parameter]:
        return {}

    def with_values(self, values: Mapping[Any, float]) -> Correlation:
        return replace(self, **values)  # type: ignore[type-var]

    def describe(self) -> Message:
        details = [Message("{name} {value}", name=k, value=v) for k, v in vars(self).items()]
        return Message("{family} ({details})", family=type(self).__name__, details=details)

    def stretched(self, factor: float) -> Correlation:
        """With its lengths in space times the factor, for samples in another unit."""
        raise PepitaError(
            "A term of the kind {name} cannot be converted to another unit of length.",
            name=type(self).__name__,
        )

    @property
    def factors(self) -> tuple[Correlation, ...]:
        return (self,)

    def __mul__(self, other: Correlation) -> Product:
        return Product((*self.factors, *other.factors))


@dataclass(frozen=True)
class Stationary(Correlation):
    """A structure's family across space. Its partial sill is not used.

    With a range in depth or in time it is an ellipsoid, for sites that are points on that axis.
    Where several terms have an equal one, a fit keeps them equal.
    """

    structure: Structure
    depth_range: float | None = None
    time_range: float | None = None

    def __post_init__(self) -> None:
        for axis, reach in self.axis_ranges.items():
            check_positive(f"{axis}_range", reach)

    @property
    def order(self) -> float:  # type: ignore[override]
        return self.structure.order

    @property
    def axis_ranges(self) -> dict[str, float]:
        ranges = {DEPTH: self.depth_range, TIME: self.time_range}
        return {axis: reach for axis, reach in ranges.items() if reach is not None}

    def at(self, apart: Separations) -> np.ndarray:
        reduced = self._reduced_in_space(apart)
        for axis, reach in self.axis_ranges.items():
            reduced = np.hypot(reduced, apart.between_starts(axis) / reach)
        return self.structure.rho(reduced, apart.first.paths is not None)

    def _reduced_in_space(self, apart: Separations) -> np.ndarray:
        """Distances as multiples of the range in their direction."""
        structure = self.structure
        unfolded = apart.first.paths is not None
        if structure.ratio == 1 or (unfolded and not structure.ratio):
            return apart.distance * (1 / structure.range)
        if not unfolded:
            return structure.reduced(apart.offsets[0], apart.offsets[1])
        east, north = structure.axes[1] * math.sqrt(1 - structure.ratio**2)
        across = east * apart.offsets[0] + north * apart.offsets[1]
        return np.sqrt((apart.distance / structure.range) ** 2 + across * across)

    def axes(self, layout: Layout) -> np.ndarray:
        along = [layout.unit_rows(axis)[0] / reach for axis, reach in self.axis_ranges.items()]
        return np.vstack([self.structure.axes @ layout.unit_rows(SPACE), *along])

    def parameters(self) -> Mapping[Any, Parameter]:
        if not self.has_sill:
            return {}
        ranges = {SPACE: self.structure.range, **self.axis_ranges}
        return {
            ("range", block): Parameter(reach, shared=(self.unit, block))
            for block, reach in ranges.items()
        }

    def with_values(self, values: Mapping[Any, float]) -> Stationary:
        return Stationary(
            replace(self.structure, range=values.get(("range", SPACE), self.structure.range)),
            values.get(("range", DEPTH), self.depth_range),
            values.get(("range", TIME), self.time_range),
        )

    def describe(self) -> Message:
        words = Message("{factor} in space", factor=self.structure.as_factor)
        for reach in self.axis_ranges.values():
            words = Message("{factor} and range {range} along", factor=words, range=reach)
        return words

    def stretched(self, factor: float) -> Stationary:
        return replace(self, structure=replace(self.structure, range=self.structure.range * factor))

    @property
    def unit(self) -> Stationary:
        """Equal for two that differ only in their unused partial sills."""
        return replace(self, structure=replace(self.structure, psill=1.0))

    @property
    def has_sill(self) -> bool:
        return FAMILIES[self.structure.family].has_sill

    def lift(self, radius: float) -> float:
        """What to add to `1 - t^kappa` to make it a covariance within a disc.

        Matheron's bound for the plane, doubled. Kriging with an unknown mean is blind to the
        constant, so the power model goes through the same Cholesky factor as the others.
        """
        own, half = self.structure, math.pi * self.order / 2
        return (
            2 * half / math.sin(half) * (radius / (own.range * (own.ratio or 1))) ** self.order - 1
        )


@dataclass(frozen=True)
class Same(Correlation):
    """1 between sites that have the same label, and 0 between others."""

    label: str = STATION

    def describe(self) -> Message:
        return Message("same site") if self.label == STATION else super().describe()

    def stretched(self, factor: float) -> Same:
        return self

    def at(self, apart: Separations) -> np.ndarray:
        return same_label(apart.first, apart.second, self.label) + 0 * apart.offsets[0]


@dataclass(frozen=True)
class Product(Correlation):
    of: tuple[Correlation, ...]

    @property
    def factors(self) -> tuple[Correlation, ...]:
        return self.of

    @property
    def order(self) -> float:  # type: ignore[override]
        return min(own.order for own in self.of)

    def at(self, apart: Separations) -> np.ndarray:
        return reduce(np.multiply, (own.at(apart) for own in self.of))

    def diagonal(self, sites: Sites) -> Any:
        return math.prod(own.diagonal(sites) for own in self.of)

    def axes(self, layout: Layout) -> np.ndarray:
        return np.vstack([own.axes(layout) for own in self.of])

    def parameters(self) -> Mapping[Any, Parameter]:
        return parameters_of(self.of)

    def with_values(self, values: Mapping[Any, float]) -> Product:
        return Product(with_values(self.of, values))


@dataclass(frozen=True, eq=False)
class Term:
    """A correlation times a sill: one of the parts that a covariance is the sum of.

    Parameters
    ----------
    correlation : Correlation or None
        With None it is the nugget: each measurement's own, and shared only by different variables
        at one place.
    sill : float or array_like
        With several variables, a matrix.
    noise : bool
        Whether it is shared among measurements only, and so is left out of maps.

    Examples
    --------
    >>> from pepita.core import Term
    >>> Term(None, 0.1).psill
    0.1
    """

    correlation: Correlation | None
    sill: Any
    noise: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "sill", np.array(self.sill, float, ndmin=2))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[Correlation | None, tuple[float, ...], bool]:
        return self.correlation, tuple(self.sill.flat), self.noise

    @property
    def psill(self) -> float:
        """Of the first variable."""
        return float(self.sill[0, 0])

    @property
    def factors(self) -> tuple[Correlation, ...]:
        return () if self.correlation is None else self.correlation.factors

    def with_factors(self, factors: Iterable[Correlation]) -> Term:
        return replace(self, correlation=product_of(factors))

    @property
    def of_the_site(self) -> bool:
        """Whether it is a station's own departure: real ground, though no map can foresee it."""
        return Same(STATION) in self.factors

    def describe(self) -> Message:
        words = Message("{text}", text=self.psill)
        for factor in self.factors:
            words = Message("{first} × {rest}", first=words, rest=factor.describe())
        return words

    def parameters(self) -> Mapping[Any, Parameter]:
        """The sill's are the lower triangle of a factor on its root, so it stays valid."""
        cells = zip(*np.tril_indices(len(self.sill)))
        sills = {
            ("sill", *cell): Parameter(1.0, 1.5 if cell[0] == cell[1] else 0.7) for cell in cells
        }
        return {**sills, **(self.correlation.parameters() if self.correlation else {})}

    def with_values(self, values: Mapping[Any, float]) -> Term:
        factor, own = np.zeros_like(self.sill), dict(values)
        for row, column in zip(*np.tril_indices(len(factor))):
            value = own.pop(("sill", row, column))
            factor[row, column] = math.sqrt(value) if row == column else math.log(value)
        factor = root_of(self.sill) @ factor
        return Term(
            self.correlation and self.correlation.with_values(own), factor @ factor.T, self.noise
        )


def product_of(factors: Iterable[Correlation]) -> Correlation:
    return reduce(mul, factors)


def planar_structure(correlation: Correlation) -> Structure | None:
    """Its structure, if it is one across space alone, for which there are tuned kernels."""
    if type(correlation) is Stationary and not correlation.axis_ranges:
        return correlation.structure
    return None


def parameters_of(parts: Any) -> dict[Any, Parameter]:
    """Of terms or factors, each by its part's position and its own name."""
    return {(at, k): own for at, part in enumerate(parts) for k, own in part.parameters().items()}


def with_values(parts: Any, values: Mapping[Any, float]) -> tuple[Any, ...]:
    return tuple(
        part.with_values({name: value for (own, name), value in values.items() if own == at})
        for at, part in enumerate(parts)
    )


def root_of(sill: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(sill)
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
