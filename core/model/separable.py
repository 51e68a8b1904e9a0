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

import math
from dataclasses import replace

import numpy as np

from ..geometry.layout import AXES
from ..geometry.sites import PAIRING, VARIABLE, Separations, Sites, numbered
from .covariance import Covariance
from .effect import OnCovariates
from .layers import OverLayers
from .terms import Correlation, Stationary, Term, planar_structure, product_of

# The short cut is taken if its width is under this share of the observations. Nearer to 1, it
# saves too few columns to pay for setting up each band.
_MOST_WIDTH_SHARE = 0.8


class Separable:
    """The two tables P and Q for a sum of terms, and for the sites of the observations."""

    def __init__(self, terms: list[Term], known: Sites) -> None:
        self._known = known
        without_levels = known.without(*AXES)
        self._place_of_row = numbered(*without_levels.coordinates)
        _, first_row_of_place = np.unique(self._place_of_row, return_index=True)
        self._places = _unlabelled(without_levels[first_row_of_place])

        self._terms_on_axes_only: list[Term] = []
        self._groups: dict[tuple[Correlation, ...], list[Term]] = {}
        """The other terms, by the factors that make up their A."""
        for term in terms:
            factors = _factors_in_plane(term)
            if factors:
                self._groups.setdefault(factors, []).append(term)
            else:
                self._terms_on_axes_only.append(term)
        self.width = 1 + len(self._groups) * len(self._places)

    @classmethod
    def of(cls, covariance: Covariance, known: Sites) -> Separable | None:
        """The covariance's separable form, or None if it has none or nothing would be gained."""
        signal_terms = [term for term in covariance.terms if term.correlation and not term.noise]
        factors = [factor for term in signal_terms for factor in term.factors]
        if not any(isinstance(factor, OverLayers) for factor in factors):
            return None
        for factor in factors:
            if not (planar_structure(factor) or isinstance(factor, (OverLayers, OnCovariates))):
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
        for group, factors in enumerate(self._groups):
            correlation = Covariance([Term(product_of(factors), sill=1)])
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
            on_axes = [factor for factor in term.factors if isinstance(factor, OverLayers)]
            return term.sill[variable, 0] * math.prod(factor.at(separations) for factor in on_axes)

        for term in self._terms_on_axes_only:
            table[:, 0] += sill_times_b(term)
        for group, terms in enumerate(self._groups.values()):
            columns = self._first_column(group) + self._place_of_row
            for term in terms:
                table[rows, columns] += sill_times_b(term)
        return table

    def _first_column(self, group: int) -> int:
        return 1 + group * len(self._places)


def _factors_in_plane(term: Term) -> tuple[Correlation, ...]:
    """The term's factors that are not along depth or time, in a form that equal ones share."""
    factors = [factor for factor in term.factors if not isinstance(factor, OverLayers)]
    return tuple(factor.unit if isinstance(factor, Stationary) else factor for factor in factors)


def _unlabelled(sites: Sites) -> Sites:
    """The sites without their variables, since the sills belong to the part along the axes."""
    return replace(sites, labels={})
