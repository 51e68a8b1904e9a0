"""Covariances with one band of a map, as a part in the plane times a part along depth or time.

A station has many rows but one place, so the first part is far narrower than the whole table.
"""

from __future__ import annotations

import math

import numpy as np

from ..geometry.sites import Separations, Sites, numbered
from .covariance import Covariance
from .layers import OverLayers
from .terms import Product, Stationary, Term


class Separable:
    def __init__(self, terms: list[Term], known: Sites) -> None:
        self._known, self._place = known, numbered(*known.coordinates[:2])
        self._places = known[np.unique(self._place, return_index=True)[1]].in_plane()
        self._parts: dict[tuple, list[tuple[float, list[OverLayers]]]] = {(): []}
        for term in terms:
            factors = term.correlation.factors if term.correlation else ()
            along = [own for own in factors if isinstance(own, OverLayers)]
            plane = tuple(own.unit for own in factors if isinstance(own, Stationary))
            self._parts.setdefault(plane, []).append((term.sill.item(), along))
        self.width = 1 + (len(self._parts) - 1) * len(self._places)

    @classmethod
    def of(cls, covariance: Covariance, known: Sites) -> Separable | None:
        """None where the covariance has no such form, or nothing would be gained."""
        terms = [t for t in covariance.terms if t.correlation and not t.noise]
        factors = [own for t in terms if t.correlation for own in t.correlation.factors]
        along = [own for own in factors if isinstance(own, OverLayers)]
        flat = [own for own in factors if type(own) is Stationary and own.on == (0, 1)]
        if not along or len(along) + len(flat) < len(factors):
            return None
        made = cls(terms, known)
        return made if made.width < 0.8 * len(known) else None

    @staticmethod
    def band_of(sites: Sites) -> tuple[float, ...] | None:
        """The further coordinates, if these unsampled places all share them."""
        further = sites.coordinates[2:]
        shared = not sites.measured and all((own == own[0]).all() for own in further)
        return tuple(own[0] for own in further) if shared else None

    def in_plane(self, sites: Sites) -> np.ndarray:
        """(sites, width)"""
        table, size = np.ones((len(sites), self.width)), len(self._places)
        for at, plane in enumerate(list(self._parts)[1:]):
            own = Covariance([Term(plane[0] if len(plane) == 1 else Product(plane), 1)])
            made = own.with_patch(sites.in_plane(), self._places)
            table[:, 1 + at * size : 1 + (at + 1) * size] = made
        return table

    def along(self, site: Sites) -> np.ndarray:
        """(observations, width), for the band of this one site."""
        apart, rows = Separations(self._known, site), np.arange(len(self._known))
        table = np.zeros((len(rows), self.width), order="F")
        for at, terms in enumerate(self._parts.values()):
            columns = 1 + (at - 1) * len(self._places) + self._place if at else 0
            table[rows, columns] = sum(
                sill * math.prod(own.at(apart) for own in along) for sill, along in terms
            )
        return table
