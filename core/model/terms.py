"""The terms that a covariance is the sum of. docs/maintaining.md shows how to add a kind."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import mul
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from ..checks import check_positive
from ..geometry.layout import DEPTH, SPACE, TIME, Layout
from ..geometry.sites import STATION, STRATUM, Separations, Sites, looked_up, same_label
from ..messages import Message, PepitaError
from ..quantities import NO_UNITS, Units, quantity
from .families import FAMILIES
from .structure import Structure

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

ParameterName = Any
"""The key of a parameter. Each kind of term chooses its own: a text, or a tuple."""

# The prior's standard deviations for the factor on a sill: of the log of its diagonal's squares,
# and of the elements below the diagonal. Larger ones let a fit go farther from the starting sill.
_SILL_DEVIATION = 1.5
_CROSS_SILL_DEVIATION = 0.7
# The deviation on the diagonal for a station's own level, which maps leave out. With a larger one,
# that term takes over the variation between stations wherever they are too few to show its range.
_OWN_LEVEL_DEVIATION = 0.7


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
    shared: Hashable = None


class Correlation:
    """The base of a new kind of term: a frozen dataclass with `at`, and `parameters` to be fitted.

    `at` is given the separations of pairs of sites: `offsets[0]` is to the east, `offsets[1]` to
    the north, and `distance` goes round any barriers. Correlations multiply with `*`.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import numpy as np
    >>> from pepita.core import Correlation, Model, Parameter, Term
    >>> @dataclass(frozen=True)
    ... class Furrows(Correlation):
    ...     period: float
    ...     def at(self, separations):
    ...         return np.cos(2 * np.pi * separations.offsets[0] / self.period)
    ...     def parameters(self):
    ...         return {"period": Parameter(self.period, deviation=0.1)}
    >>> Model(terms=[Term(Furrows(20), 1)]).gamma([10, 20], azimuth=90).round(6).tolist()
    [2.0, 0.0]
    """

    order = 1.0
    """Near the origin, gamma grows as h to this power: 2 is a smooth field."""

    def at(self, separations: Separations) -> np.ndarray:
        """The correlation of each pair of sites, in a new array that the caller may overwrite."""
        raise NotImplementedError

    def diagonal(self, sites: Sites) -> float | np.ndarray:
        """The correlation of each site with itself, or one number if it is the same for all."""
        return 1.0

    def axes(self, layout: Layout) -> np.ndarray:
        """Rows that turn the coordinates into distances in ranges, to look for neighbours."""
        return np.empty((0, layout.size))

    def parameters(self) -> Mapping[ParameterName, Parameter]:
        """The numbers that a fit may change, by name."""
        return {}

    def with_values(self, values: Mapping[ParameterName, float]) -> Correlation:
        """A copy with new values for its `parameters`, which by default are named as its fields."""
        return replace(self, **values)  # type: ignore[type-var]

    def describe(self, units: Units = NO_UNITS) -> Message:
        """The correlation in words: by default its class and its fields."""
        details = [
            Message("{name} {value}", name=name, value=value) for name, value in vars(self).items()
        ]
        return Message("{family} ({details})", family=type(self).__name__, details=details)

    def stretched(self, factor: float) -> Correlation:
        """A copy with its lengths in space times the factor, for samples in another unit."""
        raise PepitaError(
            "A term of the kind {name} cannot be converted to another unit of length.",
            name=type(self).__name__,
        )

    @property
    def factors(self) -> tuple[Correlation, ...]:
        """The correlations that this one is the product of. All but a `Product` have just one."""
        return (self,)

    def __mul__(self, other: Correlation) -> Product:
        return Product((*self.factors, *other.factors))


@dataclass(frozen=True)
class Stationary(Correlation):
    """The correlation of a structure across space. The structure's partial sill is not used.

    With a range in depth or in time it is an ellipsoid, for sites that are points on that axis.
    Where several terms have an equal one, a fit keeps them equal.
    """

    structure: Structure
    depth_range: float | None = None
    time_range: float | None = None

    def __post_init__(self) -> None:
        for axis, axis_range in self.axis_ranges.items():
            check_positive(f"{axis}_range", axis_range)

    @property
    def order(self) -> float:  # type: ignore[override]
        return self.structure.order

    @property
    def axis_ranges(self) -> dict[str, float]:
        """The ellipsoid's ranges in depth and in time, by axis. It is empty in the plane."""
        ranges = {DEPTH: self.depth_range, TIME: self.time_range}
        return {axis: axis_range for axis, axis_range in ranges.items() if axis_range is not None}

    def at(self, separations: Separations) -> np.ndarray:
        table = None if self.axis_ranges else separations.place_table
        if table is not None:
            return looked_up(self.at(table.separations), table.rows, table.columns)
        reduced = self._reduced_in_space(separations)
        for axis, axis_range in self.axis_ranges.items():
            reduced = np.hypot(reduced, separations.between_starts(axis) / axis_range)
        return self.structure.rho_along(separations.first.paths, reduced)

    def _reduced_in_space(self, separations: Separations) -> np.ndarray:
        """Distances as multiples of the range in their direction."""
        structure = self.structure
        unfolded = separations.first.paths is not None
        # A zonal structure around barriers is refused later, by `Structure.rho_along`.
        if structure.ratio == 1 or (unfolded and not structure.ratio):
            return separations.distance * (1 / structure.range)
        dx = separations.offsets[0]
        dy = separations.offsets[1]
        if not unfolded:
            return structure.reduced(dx, dy)
        # A path of length d has no direction, so the anisotropy goes by the straight offset m on
        # the minor axis. Where nothing is in the way, this is the usual ellipse:
        #     reduced^2 = (d / range)^2 + (1 - ratio^2) (m / (ratio range))^2
        east, north = structure.axes[1] * math.sqrt(1 - structure.ratio**2)
        minor = east * dx + north * dy
        return np.sqrt((separations.distance / structure.range) ** 2 + minor * minor)

    def axes(self, layout: Layout) -> np.ndarray:
        space_rows = self.structure.axes @ layout.unit_rows(SPACE)
        axis_rows = [
            layout.unit_rows(axis)[0] / axis_range for axis, axis_range in self.axis_ranges.items()
        ]
        return np.vstack([space_rows, *axis_rows])

    def parameters(self) -> Mapping[ParameterName, Parameter]:
        if not self.has_sill:
            # The power family's range does nothing that its partial sill does not.
            return {}
        ranges = {SPACE: self.structure.range, **self.axis_ranges}
        return {
            ("range", block): Parameter(block_range, shared=(self.unit, block))
            for block, block_range in ranges.items()
        }

    def with_values(self, values: Mapping[ParameterName, float]) -> Stationary:
        space_range = values.get(("range", SPACE), self.structure.range)
        return Stationary(
            replace(self.structure, range=space_range),
            depth_range=values.get(("range", DEPTH), self.depth_range),
            time_range=values.get(("range", TIME), self.time_range),
        )

    def describe(self, units: Units = NO_UNITS) -> Message:
        in_space = self.structure.as_factor(units.get(SPACE, ""))
        words = Message("{factor} in space", factor=in_space)
        for axis, axis_range in self.axis_ranges.items():
            along = quantity(axis_range, units.get(axis, ""))
            words = Message("{factor} and range {range} along", factor=words, range=along)
        return words

    def stretched(self, factor: float) -> Stationary:
        return replace(self, structure=replace(self.structure, range=self.structure.range * factor))

    @property
    def unit(self) -> Stationary:
        """A copy with a partial sill of 1, so that two that differ only in that compare equal."""
        return replace(self, structure=replace(self.structure, psill=1.0))

    @property
    def has_sill(self) -> bool:
        return FAMILIES[self.structure.family].has_sill

    def covariance_constant(self, radius: float) -> float:
        """What to add to the power family's `1 - t^kappa` to make it a covariance within a disc.

        By Matheron's bound for the plane, `A - t^kappa` is a covariance within R ranges of a point
        if A is at least

            (pi kappa / 2) / sin(pi kappa / 2) R^kappa

        This takes twice that. Kriging with an unknown mean is blind to the constant, so the power
        model goes through the same Cholesky factor as the others.
        """
        kappa = self.order
        angle = math.pi * kappa / 2
        shortest_range = self.structure.range * (self.structure.ratio or 1)
        return 2 * angle / math.sin(angle) * (radius / shortest_range) ** kappa - 1


@dataclass(frozen=True)
class Same(Correlation):
    """A correlation of 1 between sites that have the same label, and of 0 between others."""

    label: str = STATION

    def describe(self, units: Units = NO_UNITS) -> Message:
        return Message("same site") if self.label == STATION else super().describe()

    def stretched(self, factor: float) -> Same:
        return self

    def at(self, separations: Separations) -> np.ndarray:
        is_same = same_label(separations.first, separations.second, self.label)
        # As with every other correlation, a site without coordinates gets NaN.
        first, second = (
            np.where(np.isfinite(sites.coordinates[0]), 1.0, np.nan)
            for sites in (separations.first, separations.second)
        )
        return is_same * first * second


@dataclass(frozen=True)
class Product(Correlation):
    """The product of several correlations, as `*` makes it."""

    of: tuple[Correlation, ...]

    @property
    def factors(self) -> tuple[Correlation, ...]:
        return self.of

    @property
    def order(self) -> float:  # type: ignore[override]
        """A product is as rough as its roughest factor."""
        return min(factor.order for factor in self.factors)

    def at(self, separations: Separations) -> np.ndarray:
        return reduce(np.multiply, (factor.at(separations) for factor in self.factors))

    def diagonal(self, sites: Sites) -> float | np.ndarray:
        return reduce(mul, (factor.diagonal(sites) for factor in self.factors))

    def axes(self, layout: Layout) -> np.ndarray:
        return np.vstack([factor.axes(layout) for factor in self.factors])

    def parameters(self) -> Mapping[ParameterName, Parameter]:
        return parameters_of(self.factors)

    def with_values(self, values: Mapping[ParameterName, float]) -> Product:
        return Product(with_values(self.factors, values))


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
    sill: np.ndarray
    noise: bool = False

    if TYPE_CHECKING:
        # Callers may give any numbers for the sill, and it is always a matrix afterwards.
        def __init__(
            self, correlation: Correlation | None, sill: ArrayLike, noise: bool = False
        ) -> None: ...

    def __post_init__(self) -> None:
        object.__setattr__(self, "sill", np.array(self.sill, float, ndmin=2))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[Correlation | None, tuple[float, ...], bool]:
        """The fields in a form that can be compared and hashed, which an array cannot."""
        return self.correlation, tuple(self.sill.flat), self.noise

    @property
    def psill(self) -> float:
        """The partial sill of the first variable."""
        return float(self.sill[0, 0])

    @property
    def factors(self) -> tuple[Correlation, ...]:
        """The factors of the correlation. The nugget has none."""
        return () if self.correlation is None else self.correlation.factors

    def with_factors(self, factors: Iterable[Correlation]) -> Term:
        return replace(self, correlation=product_of(factors))

    @property
    def of_the_site(self) -> bool:
        """Whether it is a station's own departure: real ground, though no map can foresee it."""
        return Same(STATION) in self.factors

    def describe(self, units: Units = NO_UNITS) -> Message:
        """The term in words: its partial sill times each factor."""
        words = Message("{text}", text=self.psill)
        for factor in self.factors:
            words = Message("{first} × {rest}", first=words, rest=factor.describe(units))
        return words

    def parameters(self) -> Mapping[ParameterName, Parameter]:
        """The numbers that a fit may change: the sill's, and then the correlation's.

        The sill has one for each element of a lower triangle. `with_values` says how they act.
        """
        if self.correlation == Same(STRATUM):
            # Its sill comes from the samples, and is held.
            return {}
        is_own_level = self.correlation == Same(STATION)
        sill_deviation = _OWN_LEVEL_DEVIATION if is_own_level else _SILL_DEVIATION
        parameters: dict[ParameterName, Parameter] = {}
        for row, column in zip(*np.tril_indices(len(self.sill))):
            deviation = sill_deviation if row == column else _CROSS_SILL_DEVIATION
            parameters["sill", row, column] = Parameter(1.0, deviation)
        if self.correlation:
            parameters.update(self.correlation.parameters())
        return parameters

    def with_values(self, values: Mapping[ParameterName, float]) -> Term:
        """A copy with new values for its `parameters`.

        With R the symmetric root of the present sill, the new sill is `(R L) (R L)'`, which is
        always positive semi-definite. L is lower triangular, with the roots of the values on its
        diagonal and their logs below it. So values of 1 leave the sill as it is, and with one
        variable the value multiplies it.
        """
        if not values:
            return self
        remaining = dict(values)
        triangle = np.zeros_like(self.sill)
        for row, column in zip(*np.tril_indices(len(triangle))):
            value = remaining.pop(("sill", row, column))
            triangle[row, column] = math.sqrt(value) if row == column else math.log(value)
        new_root = root_of(self.sill) @ triangle
        correlation = self.correlation.with_values(remaining) if self.correlation else None
        return Term(correlation, new_root @ new_root.T, self.noise)


TermOrFactor = TypeVar("TermOrFactor", Term, Correlation)


def product_of(factors: Iterable[Correlation]) -> Correlation:
    """The product of the factors, or the factor itself if there is only one."""
    return reduce(mul, factors)


def planar_structure(correlation: Correlation) -> Structure | None:
    """The correlation's structure if it is one across space alone, which has tuned kernels."""
    if type(correlation) is Stationary and not correlation.axis_ranges:
        return correlation.structure
    return None


def parameters_of(components: Sequence[TermOrFactor]) -> dict[ParameterName, Parameter]:
    """The parameters of several terms or factors, each by (its component's position, its name)."""
    return {
        (position, name): parameter
        for position, component in enumerate(components)
        for name, parameter in component.parameters().items()
    }


def with_values(
    components: Sequence[TermOrFactor], values: Mapping[ParameterName, float]
) -> tuple[TermOrFactor, ...]:
    """Copies of several terms or factors with new values, named as by `parameters_of`."""
    updated = []
    for position, component in enumerate(components):
        by_name = {name: value for (owner, name), value in values.items() if owner == position}
        updated.append(component.with_values(by_name))
    return tuple(updated)


def root_of(sill: np.ndarray) -> np.ndarray:
    """The symmetric square root of a matrix of sills. Negative eigenvalues count as zero."""
    eigenvalues, eigenvectors = np.linalg.eigh(sill)
    return (eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))) @ eigenvectors.T
