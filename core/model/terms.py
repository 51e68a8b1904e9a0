"""The terms that a covariance is the sum of. docs/maintaining.md shows how to add a kind."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..geometry.layout import DEPTH, SPACE, TIME, Layout
from ..geometry.sites import Separations, Sites, same_label
from .families import FAMILIES
from .structure import Structure


class Parameter(NamedTuple):
    """A positive number to fit. Its prior is lognormal, and its median the present value."""

    value: float
    deviation: float = 1.0
    """Of its logarithm."""
    low: float = 1e-300
    high: float = 1e300
    shared: Any = None
    """Parameters of different terms that have the same one of these are fitted as one."""


class Correlation:
    """A kind is a frozen dataclass with `at`. The rest only helps the fitter and the solvers."""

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
            return structure.reduced(apart.along[0], apart.along[1])
        east, north = structure.axes[1] * math.sqrt(1 - structure.ratio**2)
        across = east * apart.along[0] + north * apart.along[1]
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

    label: str

    def at(self, apart: Separations) -> np.ndarray:
        return same_label(apart.first, apart.second, self.label) + 0 * apart.along[0]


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
    """A correlation times a sill, which with several variables is a matrix.

    Without a correlation it is the nugget: each measurement's own, and shared only by different
    variables at one place. Other `noise` is shared among measurements, and left out of maps.
    """

    correlation: Correlation | None
    sill: Any
    noise: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "sill", np.array(self.sill, float, ndmin=2))

    @property
    def factors(self) -> tuple[Correlation, ...]:
        return () if self.correlation is None else self.correlation.factors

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


def is_planar(correlation: Correlation) -> bool:
    """Whether it is a structure across space alone, for which there are tuned kernels."""
    return type(correlation) is Stationary and not correlation.axis_ranges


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
