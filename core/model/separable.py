"""Covariances with one band of a map, as a part in the plane times a part along depth or time.

A station has many rows but one place, so the first part is far narrower than the whole table.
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

# The short cut is taken if it leaves under this share of the columns.
_WORTHWHILE = 0.8


class Separable:
    """Terms that have the same factors in the plane share their columns, one for each place."""

    def __init__(self, terms: list[Term], known: Sites) -> None:
        self._known = known
        on_the_ground = known.without(*AXES)
        self._place = numbered(*on_the_ground.coordinates)
        self._places = _unlabelled(on_the_ground[np.unique(self._place, return_index=True)[1]])
        self._parts: dict[tuple[Correlation, ...], list[Term]] = {(): []}
        for term in terms:
            in_plane = tuple(
                factor.unit if isinstance(factor, Stationary) else factor
                for factor in term.factors
                if not isinstance(factor, OverLayers)
            )
            self._parts.setdefault(in_plane, []).append(term)
        self.width = 1 + (len(self._parts) - 1) * len(self._places)

    @classmethod
    def of(cls, covariance: Covariance, known: Sites) -> Separable | None:
        """None where the covariance has no such form, or nothing would be gained."""
        terms = [term for term in covariance.terms if term.correlation and not term.noise]
        factors = [factor for term in terms for factor in term.factors]
        if not any(isinstance(factor, OverLayers) for factor in factors):
            return None
        if not all(
            planar_structure(f) or isinstance(f, (OverLayers, OnCovariates)) for f in factors
        ):
            return None
        separable = cls(terms, known)
        return separable if separable.width < _WORTHWHILE * len(known) else None

    @staticmethod
    def band_of(sites: Sites) -> tuple[float, ...] | None:
        """Their depth and time, if they all share those, and share no noise with any sample."""
        if sites.measured or (sites.label(PAIRING) >= 0).any():
            return None
        ends = [end for axis in sites.layout.axes for end in sites.block(axis)]
        if any((end != end[0]).any() for end in ends):
            return None
        return tuple(end[0] for end in ends)

    @staticmethod
    def is_uniform(covariance: Covariance, sites: Sites) -> bool:
        """Whether the signal is the same around each of these sites."""
        factors = (f for term in covariance.terms if not term.noise for f in term.factors)
        stationary = all(isinstance(f, (Stationary, OverLayers)) for f in factors)
        return stationary and Separable.band_of(sites) is not None

    def in_plane(self, sites: Sites) -> np.ndarray:
        """(sites, width)"""
        table = np.ones((len(sites), self.width))
        size = len(self._places)
        on_the_ground = _unlabelled(sites.without(*AXES))
        for at, factors in enumerate(list(self._parts)[1:]):
            alone = Covariance([Term(product_of(factors), 1)])
            columns = slice(1 + at * size, 1 + (at + 1) * size)
            table[:, columns] = alone.with_patch(on_the_ground, self._places)
        return table

    def along(self, site: Sites) -> np.ndarray:
        """(observations, width), for the band of this one site."""
        apart = Separations(self._known, site)
        rows = np.arange(len(self._known))
        variable = self._known.label(VARIABLE)
        table = np.zeros((len(rows), self.width), order="F")
        for at, terms in enumerate(self._parts.values()):
            columns = 1 + (at - 1) * len(self._places) + self._place if at else 0
            for term in terms:
                along = (f.at(apart) for f in term.factors if isinstance(f, OverLayers))
                table[rows, columns] += term.sill[variable, 0] * math.prod(along)
        return table


def _unlabelled(sites: Sites) -> Sites:
    """Without the variables, since the sills belong to the part along the axes."""
    return replace(sites, labels={})
