"""A sum of terms: all that solvers, likelihoods and simulations know of a model.

Between a site s of the variable i and a site t of the variable j, the covariance is

    C(s, t) = constant[i, j] + the sum over the terms of sill[i, j] rho(s, t)

The constant is zero unless the model has no sill: see `Stationary.covariance_constant`. A term that
is noise counts only between two measurements. The nugget counts only for a measurement with itself,
and between different variables at one place.

The sills are symmetric, so each matrix is kept as the flat list of its lower triangle. A
`sill_index`, from `variable_pairs`, picks from that list for each pair of sites. Element 0 is the
primary variable's.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Callable, NamedTuple, Union

import numpy as np
from scipy.spatial.distance import cdist

from ..geometry.layout import PLANE, SPACE, Layout
from ..geometry.sites import (
    PAIRING,
    VARIABLE,
    Separations,
    Sites,
    pair_numbers,
    same_label,
    variable_pairs,
)
from ..linalg.arrays import not_negative
from ..linalg.distances import Distances
from ..progress import chunks
from .effect import OnCovariates
from .families import FAMILIES
from .structure import Structure
from .terms import Correlation, Same, Stationary, Term, planar_structure

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

SillIndex = Union[int, np.ndarray]
"""The element of the flat sills for each pair of sites, or just 0 with one variable."""

# Elements in a block of covariances: with its temporaries, it stays in the processor's cache.
# Smaller blocks mean more calls to numpy.
CACHE_BLOCK = 65_536

_lower_triangle = cache(np.tril_indices)


class _FlatTerm(NamedTuple):
    """A term other than the nugget, with its sills as a flat lower triangle."""

    correlation: Correlation
    sills: np.ndarray
    noise: bool


class Covariance:
    """The covariance between sites, as a sum of terms.

    `radius` is that of a disc around the samples. A model without a sill needs it, and so do
    `metric` and `field_variance`.
    """

    def __init__(self, terms: Iterable[Term], radius: float = 0.0) -> None:
        self.terms = tuple(terms)
        self._radius = radius
        triangle = _lower_triangle(len(self.terms[0].sill))
        self.nuggets = np.zeros(len(triangle[0]))
        self._constants = np.zeros(len(triangle[0]))
        self.has_sill = True
        self._flat_terms: list[_FlatTerm] = []
        """The terms that are neither the nugget nor zero. The next three lists share them out."""
        self.structures: list[tuple[Structure, np.ndarray]] = []
        """The structures in the plane, which have tuned kernels, each with its sills."""
        self.passes: list[tuple[str, Structure, float]] = []
        """The noise that those kernels allow: a label, a structure within it, and its sill."""
        self._general_terms: list[_FlatTerm] = []
        """The terms that have no tuned kernel."""

        for term in self.terms:
            correlation = term.correlation
            sills = term.sill[triangle]
            if correlation is None:
                self.nuggets += sills
                continue
            if isinstance(correlation, Stationary) and not correlation.has_sill:
                self.has_sill = False
                self._constants += sills * correlation.covariance_constant(radius)
            if sills.any():
                self._add_term(_FlatTerm(correlation, sills, term.noise))

        has_one_variable = len(self.nuggets) == 1
        self._has_even_sills = has_one_variable or all(
            np.ptp(term.sill) == 0 for term in self.terms
        )
        """Whether each term has one sill for all pairs of variables, which saves looking it up."""
        self.planar = not self._general_terms
        """Whether the tuned kernels cover every term."""
        # The primary variable's nugget, the variance of its signal, and that of all its noise.
        self.nugget = float(self.nuggets[0])
        signal_sill = sum(term.sills[0] for term in self._flat_terms if not term.noise)
        self.signal = float(self._constants[0] + signal_sill)
        shared_noise = sum(float(term.sills[0]) for term in self._flat_terms if term.noise)
        self.noise = self.nugget + shared_noise

    def _add_term(self, term: _FlatTerm) -> None:
        """Lists a term, and sorts it by the kernel that can evaluate it."""
        self._flat_terms.append(term)
        *leading_factors, last_factor = term.correlation.factors
        structure = planar_structure(last_factor)
        label = None
        if len(leading_factors) == 1 and type(leading_factors[0]) is Same:
            label = leading_factors[0].label
        if structure and not leading_factors and not term.noise:
            self.structures.append((structure, term.sills))
        elif structure and label and term.noise and len(term.sills) == 1:
            self.passes.append((label, structure, term.sills[0]))
        else:
            self._general_terms.append(term)

    def on(self, sites: Sites) -> Covariance:
        """This covariance with these sites' radius, and for only as many variables as they have."""
        count = sites.label(VARIABLE).max() + 1
        terms = [replace(term, sill=term.sill[:count, :count]) for term in self.terms]
        return Covariance(terms, sites.radius)

    def with_nugget(self, sill: ArrayLike) -> Covariance:
        """This covariance with another nugget, which is a matrix for several variables."""
        correlated = [term for term in self.terms if term.correlation is not None]
        return Covariance([Term(None, sill), *correlated], self._radius)

    def split(self) -> tuple[Covariance, Covariance]:
        """Two covariances that add up to this one: the terms on covariates, and all the others."""
        on_covariates = [term for term in self.terms if isinstance(term.correlation, OnCovariates)]
        remaining = [term for term in self.terms if term not in on_covariates]
        # A covariance needs at least one term, to know its number of variables.
        zero_nugget = Term(None, np.zeros_like(self.terms[0].sill))
        return Covariance([zero_nugget, *on_covariates]), Covariance(remaining, self._radius)

    def sills(self, nugget: bool = False) -> np.ndarray:
        """A new matrix of sills: that of all the terms together, or that of the `nugget` alone."""
        total = np.zeros_like(self.terms[0].sill)
        for term in self.terms:
            if term.correlation is None or not nugget:
                total = total + term.sill
        return total

    @property
    def reach(self) -> float:
        """The distance in the plane beyond which every covariance is exactly zero."""
        if not self.planar or self.passes:
            return math.inf
        structures = [structure for structure, _ in self.structures]
        for structure in structures:
            if not FAMILIES[structure.family].compact or structure.ratio == 0:
                return math.inf
        return max((structure.range for structure in structures), default=0.0)

    def metric(self, layout: Layout = PLANE, zonal: float = 0.0) -> np.ndarray | None:
        """The matrix that turns coordinates into those in which neighbours are looked for.

        It is None for the plain plane. Each coordinate goes by the strongest term on it. Lengths
        on the major axis stay what they are, for a search radius. A zonal structure has no
        ellipse, unless `zonal` gives it a ratio.
        """
        strongest_first = sorted(self.terms, key=lambda term: -term.sill[0, 0])
        factors = [factor for term in strongest_first if not term.noise for factor in term.factors]
        if self.planar:
            return _planar_metric(factors, zonal)
        return _general_metric(factors, layout, self._radius)

    def semivariance(self, lag: float, azimuths: Sequence[float]) -> float:
        """The primary variable's gamma from its planar structures, as a mean over the azimuths."""
        angles = np.radians(azimuths)
        dx = lag * np.sin(angles)
        dy = lag * np.cos(angles)
        total = 0.0
        for structure, sills in self.structures:
            rho = structure.rho(structure.reduced(dx, dy))
            total += sills[0] * (1 - rho).mean()
        return float(total)

    @cached_property
    def field_variance(self) -> float:
        """How much the primary variable varies over the samples' ground, less the nugget."""
        return self.semivariance(self._radius, azimuths=[0, 45, 90, 135])

    def variance(self, sites: Sites, noise: bool = True) -> np.ndarray:
        """The variance of a measurement at each site, or without `noise` that of the signal.

        Any known errors are added. Where it cannot differ between sites, it is a numpy scalar.
        """
        sill_index = variable_pairs(sites, sites)
        variance = self._constants[sill_index]
        for term in self._flat_terms:
            if noise or not term.noise:
                variance = variance + term.sills[sill_index] * term.correlation.diagonal(sites)
        if noise:
            variance = variance + self.nuggets[sill_index]
        if sites.error is not None:
            variance = variance + sites.error
        return variance

    def at(self, separations: Separations) -> np.ndarray:
        """The covariance of each pair, as two distinct measurements that share no nugget."""
        first = separations.first
        second = separations.second
        shares_noise = first.measured and second.measured
        correlations = (
            (term.correlation.at(separations), term.sills)
            for term in self._flat_terms
            if shares_noise or not term.noise
        )
        sill_index = 0 if self._has_even_sills else separations.variables
        total = self._weighted_sum(correlations, sill_index, separations.shape)
        self._add_cross_nugget(total, first, second)
        return total

    def on_passes(self, sites: Sites) -> bool:
        """Whether these sites may share the noise of a pass with other measurements."""
        return sites.measured and any(label in sites.labels for label, _, _ in self.passes)

    def between(self, first: Sites, second: Sites) -> np.ndarray:
        """The covariances between two sets of sites that broadcast, as in `at`."""
        return self.at(Separations(first, second))

    def matrix(self, sites: Sites) -> np.ndarray:
        """The covariance matrix of these measurements. The upper triangle may be left unset."""
        count = len(sites)
        matrix = np.zeros((count, count), order="F")
        for columns in chunks(count, CACHE_BLOCK // count):
            rows = slice(columns.start, None)
            covariances_with_rows = self.table(sites[rows])
            matrix.T[columns, rows] = covariances_with_rows(sites[columns])
        np.fill_diagonal(matrix, self.variance(sites))
        return matrix

    def table(self, columns: Sites) -> Callable[[Sites], np.ndarray]:
        """A function that gives the covariances, (rows, columns), of any sites with `columns`."""
        if not self.planar or self.on_passes(columns) or not len(columns):
            return lambda rows: self.between(columns, rows[:, None])
        # cdist is twice as fast as broadcasting. A near origin keeps the coordinates' digits.
        origin = [axis[0] for axis in columns.unfolded or columns.coordinates]
        column_points = {
            structure: stretched(columns, origin, structure) for structure, _ in self.structures
        }

        def covariances(rows: Sites) -> np.ndarray:
            def reduced(structure: Structure) -> np.ndarray:
                return cdist(stretched(rows, origin, structure), column_points[structure])

            return self.of_distances(reduced, rows, columns)

        return covariances

    def with_patch(self, patch: Sites, columns: Sites) -> np.ndarray:
        """The covariances, (patch, columns). It beats `table` for many sites close together."""
        origin = [axis.mean() for axis in patch.unfolded or patch.coordinates]
        distances = {}
        for structure, _ in self.structures:
            patch_points = stretched(patch, origin, structure)
            column_points = stretched(columns, origin, structure)
            distances[structure] = Distances(patch_points, column_points)
        return self.in_blocks(distances, patch, columns)

    def in_blocks(
        self, distances: dict[Structure, Distances], rows: Sites, columns: Sites
    ) -> np.ndarray:
        """The covariances, (rows, columns), from each planar structure's reduced `distances`.

        Maps spend most of their time here, so each block of rows is worked in place, in the result.
        """
        result = np.empty((len(rows), len(columns)))
        if not len(columns):
            return result
        shares_passes = self.on_passes(rows) and self.on_passes(columns)
        for block_rows in chunks(len(rows), CACHE_BLOCK // len(columns)):
            block = result[block_rows]
            if shares_passes:
                covariances = self.between(columns, rows[block_rows, None])
            else:
                # A second structure would overwrite the first, so only a lone one gets the block.
                out = block if len(self.structures) == 1 else None
                reduced = partial(_reduced_distances, distances, block_rows, out)
                covariances = self.of_distances(reduced, rows[block_rows], columns)
                if self._general_terms:
                    self._add_general_terms(
                        covariances, Separations(columns, rows[block_rows, None])
                    )
            if covariances is not block:
                block[:] = covariances
        return result

    def of_distances(
        self, reduced: Callable[[Structure], np.ndarray], rows: Sites, columns: Sites
    ) -> np.ndarray:
        """The covariances, (rows, columns), of the planar structures and any cross nugget.

        `reduced(structure)` gives the distances in that structure's ranges, which are overwritten.
        Both sets of sites may have a first axis more, for a stack of tables.
        """
        *stack_shape, row_count = rows.coordinates[0].shape
        shape = *stack_shape, row_count, columns.coordinates[0].shape[-1]
        correlations = (
            structure.rho_along(rows.paths, reduced(structure)) for structure, _ in self.structures
        )
        all_sills = [sills for _, sills in self.structures]
        if len(self.nuggets) == 1:
            return self._weighted_sum(zip(correlations, all_sills), sill_index=0, shape=shape)
        # With a row of sills for each variable, a table of them only copies whole rows.
        variables = np.arange(len(self.terms[0].sill))[:, None]
        by_variable = pair_numbers(variables, columns.label(VARIABLE)[..., None, :])
        table_numbers = (np.arange(count)[:, None] for count in stack_shape)
        sill_index = *table_numbers, rows.labels.get(VARIABLE, 0)
        sill_rows = [sills[by_variable] for sills in all_sills]
        total = _sum_of_products(zip(correlations, sill_rows), sill_index, shape)
        if not self.has_sill:
            total += self._constants[by_variable][sill_index]
        self._add_cross_nugget(total, rows[..., None], columns[..., None, :])
        return total

    def of_squares(
        self, squares: Iterable[np.ndarray], sill_index: SillIndex, shape: tuple[int, ...]
    ) -> np.ndarray:
        """The covariances of the planar structures, from each one's squared reduced distances.

        Rounding may have left the squares negative. They are overwritten.
        """
        distances = (np.sqrt(not_negative(square), out=square) for square in squares)
        correlations = (
            (structure.rho(reduced), sills)
            for (structure, sills), reduced in zip(self.structures, distances)
        )
        return self._weighted_sum(correlations, sill_index, shape)

    def _weighted_sum(
        self,
        correlations: Iterable[tuple[np.ndarray, np.ndarray]],
        sill_index: SillIndex,
        shape: tuple[int, ...],
    ) -> np.ndarray:
        """The constant plus each correlation times its sills."""
        total = _sum_of_products(correlations, sill_index, shape)
        if not self.has_sill:
            total += self._constants[sill_index]
        return total

    def _add_general_terms(self, total: np.ndarray, separations: Separations) -> None:
        shares_noise = separations.first.measured and separations.second.measured
        for term in self._general_terms:
            if shares_noise or not term.noise:
                rho = term.correlation.at(separations)
                total += np.multiply(rho, term.sills[separations.variables], out=rho)

    def _add_cross_nugget(self, total: np.ndarray, first: Sites, second: Sites) -> None:
        """Adds the nugget that different variables share where they were measured at one place."""
        if PAIRING not in first.labels or PAIRING not in second.labels:
            return
        collocated = np.flatnonzero(same_label(first, second, PAIRING))
        pairs = np.unravel_index(collocated, total.shape)
        i, j = (
            np.broadcast_to(sites.label(VARIABLE), total.shape)[pairs] for sites in (first, second)
        )
        total[pairs] += np.where(i == j, 0, self.nuggets[pair_numbers(i, j)])


def _sum_of_products(
    correlations: Iterable[tuple[np.ndarray, np.ndarray]],
    sill_index: SillIndex | tuple[SillIndex, ...],
    shape: tuple[int, ...],
) -> np.ndarray:
    """Each correlation times its sills, summed in the first one's array.

    The correlations come from a generator, so that few of these large arrays exist at once.
    """
    total = None
    for correlation, sills in correlations:
        # Single precision may serve a correlation, but it has no room for every sill.
        rho = correlation.astype(float, copy=False)
        rho *= sills[sill_index]
        if total is None:
            total = rho
        else:
            total += rho
    return np.zeros(shape) if total is None else total


def _planar_metric(factors: Sequence[Correlation], zonal_ratio: float) -> np.ndarray | None:
    """The (2, 2) metric of the first factor that has an ellipse, or None if that is a circle."""
    for factor in factors:
        if not isinstance(factor, Stationary):
            continue
        ratio = factor.structure.ratio or zonal_ratio
        if ratio == 1:
            return None
        if ratio:
            ellipse = replace(factor.structure, ratio=ratio)
            return ellipse.axes * ellipse.range
    return None


def _general_metric(factors: Sequence[Correlation], layout: Layout, radius: float) -> np.ndarray:
    """A metric in which each coordinate goes by the first of the factors that is on it."""
    candidates = [factor.axes(layout) for factor in factors]
    # If no factor is on x and y, the samples' radius stands for a range there.
    candidates.append(layout.unit_rows(SPACE) / (radius or 1))
    metric = np.empty((0, layout.size))
    for axes in candidates:
        is_zonal = not axes.any(axis=1).all()
        repeats_a_coordinate = (axes.any(axis=0) & metric.any(axis=0)).any()
        if is_zonal or repeats_a_coordinate:
            continue
        # The rows on x and y come first.
        is_in_space = axes[:, :2].any()
        metric = np.vstack([axes, metric] if is_in_space else [metric, axes])
    # The smaller singular value in the plane is one over the major range.
    singular_values = np.linalg.svd(metric[:, :2], compute_uv=False)
    return metric / singular_values[:2].min(initial=math.inf)


def _reduced_distances(
    distances: dict[Structure, Distances], rows: slice, out: np.ndarray | None, structure: Structure
) -> np.ndarray:
    return distances[structure].of(rows, out)


def stretched(
    sites: Sites, origin: Sequence[float] | np.ndarray, structure: Structure
) -> np.ndarray:
    """The sites as points around `origin`, on axes where the structure's range is 1 all round."""
    if sites.paths is not None:
        metric = None if structure.ratio == 1 else structure.axes * structure.range
        points = sites.places(metric)
        points[:, : len(origin)] -= origin
        return points / structure.range
    (a, b), (c, d) = structure.axes
    x = sites.coordinates[0] - origin[0]
    y = sites.coordinates[1] - origin[1]
    return np.column_stack([a * x + b * y, c * x + d * y])
