"""Covariances with one band of a map, as a part in the plane times a part along depth or time.

A station has many rows but one place, so the first part is far narrower than the whole table.

Each term is a product, `sill * A(places) * B(levels)`. The terms are grouped by their A. For m
targets at one level and n observations at k places, the (m, n) covariances are then

    C = P Q'

P, (m, width), has a column for each group and place, with that group's A between the target and
the place. Q, (n, width), has the sum of the group's `sill * B` in the column of the observation's
own place, and zeros in the group's others. The terms with no A need only the first column, where P
is 1. So width = 1 + k times the number of groups with an A.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..geometry.layout import AXES
from ..geometry.sites import PAIRING, PAIRS_PER_TABLE_CELL, VARIABLE, Separations, Sites, numbered
from ..progress import chunks
from .covariance import CACHE_BLOCK, Covariance
from .effect import OnCovariates
from .layers import OverLayers
from .terms import Correlation, Same, Stationary, Term, planar_structure, product_of

# The short cut is taken if its width is under this share of the observations. Nearer to 1, it
# saves too few columns to pay for setting up each band.
_MOST_WIDTH_SHARE = 0.8
# A matrix goes through tables of at most so many levels. More would take as much memory as it does.
_MOST_LEVELS = 1500


class Separable:
    """The two tables P and Q for a sum of terms, and for the sites of the observations."""

    def __init__(self, terms: list[Term], known: Sites) -> None:
        self._known = known
        without_levels = known.without(*AXES)
        self._place_of_row, places = _distinct(without_levels, *without_levels.coordinates)
        self._places = _unlabelled(places)

        self._groups = _grouped(terms)
        self._terms_on_axes_only = self._groups.pop((), [])
        self._correlations = [Covariance([Term(product_of(A), sill=1)]) for A in self._groups]
        """Each group's A."""
        self.width = 1 + len(self._groups) * len(self._places)

    @classmethod
    def of(cls, covariance: Covariance, known: Sites) -> Separable | None:
        """The covariance's separable form, or None if it has none or nothing would be gained."""
        signal_terms = [term for term in covariance.terms if term.correlation and not term.noise]
        factors = [factor for term in signal_terms for factor in term.factors]
        if not any(isinstance(factor, OverLayers) for factor in factors):
            return None
        if not all(map(_is_separable, factors)):
            return None
        separable = cls(signal_terms, known)
        return separable if separable.width < _MOST_WIDTH_SHARE * len(known) else None

    @staticmethod
    def band_of(sites: Sites) -> tuple[float, ...] | None:
        """The start and end, on each axis, of the one level that all these sites are at.

        It is None if their levels differ, or if any of them may share noise with a sample.
        """
        if sites.measured or (sites.label(PAIRING) >= 0).any():
            return None
        ends = [end for axis in sites.layout.axes for end in sites.block(axis)]
        if any((end != end[0]).any() for end in ends):
            return None
        return tuple(end[0] for end in ends)

    @staticmethod
    def is_uniform(covariance: Covariance, sites: Sites) -> bool:
        """Whether the signal's covariance is the same around each of these sites."""
        factors = (factor for term in covariance.terms if not term.noise for factor in term.factors)
        is_stationary = all(isinstance(factor, (Stationary, OverLayers)) for factor in factors)
        return is_stationary and Separable.band_of(sites) is not None

    def in_plane(self, sites: Sites) -> np.ndarray:
        """The table P, (sites, width), for these targets."""
        table = np.ones((len(sites), self.width))
        targets = _unlabelled(sites.without(*AXES))
        for group, correlation in enumerate(self._correlations):
            columns = slice(self._first_column(group), self._first_column(group + 1))
            table[:, columns] = correlation.with_patch(targets, self._places)
        return table

    def along(self, site: Sites) -> np.ndarray:
        """The table Q, (observations, width), for the level of this one site."""
        separations = Separations(self._known, site)
        rows = np.arange(len(self._known))
        variable = self._known.label(VARIABLE)
        table = np.zeros((len(rows), self.width), order="F")

        def sill_times_b(term: Term) -> np.ndarray:
            return term.sill[variable, 0] * _product_at(_factors_on_axes(term), separations)

        for term in self._terms_on_axes_only:
            table[:, 0] += sill_times_b(term)
        for group, terms in enumerate(self._groups.values()):
            columns = self._first_column(group) + self._place_of_row
            for term in terms:
                table[rows, columns] += sill_times_b(term)
        return table

    def _first_column(self, group: int) -> int:
        return 1 + group * len(self._places)


def covariance_matrix(covariance: Covariance, sites: Sites) -> np.ndarray:
    """What `Covariance.matrix` gives, but through small tables where places and levels repeat.

    With the terms grouped by their A, K is a sum over the groups of `A[places] * B[levels]`.
    """
    if not _has_tables(covariance, sites):
        return covariance.matrix(sites)
    without_levels = sites.without(*AXES)
    place, places = _distinct(without_levels, *without_levels.coordinates, *sites.labels.values())
    level, levels = _distinct(
        sites, *(end for axis in sites.layout.axes for end in sites.block(axis))
    )
    if PAIRS_PER_TABLE_CELL * len(places) ** 2 > len(sites) ** 2 or len(levels) > _MOST_LEVELS:
        return covariance.matrix(sites)

    among_places = Separations(places, places[:, None])
    among_levels = Separations(levels, levels[:, None])
    terms = [term for term in covariance.terms if term.correlation]
    groups = _grouped(terms)

    def with_each_level(group: list[Term]) -> np.ndarray:
        """The sum of these terms' `sill * B`, (levels, sites)."""
        B = np.zeros(among_levels.shape)
        for term in group:
            B += term.psill * _product_at(_factors_on_axes(term), among_levels)
        return B.take(level, axis=1)

    # Each table has a column for every site, so that a strip of K only copies rows of them.
    on_axes_only = with_each_level(groups.pop((), []))
    tables = [
        (_product_at(factors, among_places).take(place, axis=1), with_each_level(group))
        for factors, group in groups.items()
    ]
    matrix = np.zeros((len(sites), len(sites)), order="F")
    for strip in chunks(len(sites), CACHE_BLOCK // len(sites)):
        below = slice(strip.start, None)
        total = on_axes_only[level[strip], below]
        for A, B in tables:
            covariances = A[place[strip], below]
            covariances *= B[level[strip], below]
            total += covariances
        matrix.T[strip, below] = total
    np.fill_diagonal(matrix, covariance.variance(sites))
    return matrix


def _has_tables(covariance: Covariance, sites: Sites) -> bool:
    """Whether these are measurements of one variable, and each factor is of places or of levels."""
    factors = [factor for term in covariance.terms for factor in term.factors]
    are_plain = bool(sites.layout.axes) and sites.measured and VARIABLE not in sites.labels
    return (
        are_plain
        and covariance.has_sill
        and all(_is_separable(factor) or type(factor) is Same for factor in factors)
    )


def _is_separable(factor: Correlation) -> bool:
    return bool(planar_structure(factor)) or isinstance(factor, (OverLayers, OnCovariates))


def _distinct(sites: Sites, *columns: np.ndarray) -> tuple[np.ndarray, Sites]:
    """A number for each site, the same where all the columns are, and a site for each number."""
    numbers = numbered(*columns)
    _, first_rows = np.unique(numbers, return_index=True)
    return numbers, sites[first_rows]


def _grouped(terms: list[Term]) -> dict[tuple[Correlation, ...], list[Term]]:
    """The terms, by the factors that make up their A."""
    groups: dict[tuple[Correlation, ...], list[Term]] = {}
    for term in terms:
        groups.setdefault(_factors_in_plane(term), []).append(term)
    return groups


def _product_at(factors: Sequence[Correlation], separations: Separations) -> np.ndarray:
    """The product of these correlations for each pair. Without any it is 1."""
    return product_of(factors).at(separations) if factors else np.ones(separations.shape)


def _factors_on_axes(term: Term) -> list[Correlation]:
    return [factor for factor in term.factors if isinstance(factor, OverLayers)]


def _factors_in_plane(term: Term) -> tuple[Correlation, ...]:
    """The term's factors that are not along depth or time, in a form that equal ones share."""
    factors = [factor for factor in term.factors if not isinstance(factor, OverLayers)]
    return tuple(factor.unit if isinstance(factor, Stationary) else factor for factor in factors)


def _unlabelled(sites: Sites) -> Sites:
    """The sites without their variables, since the sills belong to the part along the axes."""
    return replace(sites, labels={})
