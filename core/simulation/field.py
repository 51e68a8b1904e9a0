"""Unconditional Gaussian fields anywhere: exact for a few places, and term by term for many.

A covariance is a sum of terms, each a matrix of sills times a correlation. So a field is a sum of
independent *components*. With `R R' = sills`, and Y_j independent fields with the term's
correlation, a term's value at a site of variable v is

    sum over j of R[v, j] Y_j(site)

To *colour* is to turn white noise into such a field.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, eigh

from ..geometry.layout import SPACE
from ..geometry.sites import PAIRING, STATION, VARIABLE, Sites, distinct, numbered
from ..linalg.cholesky import cholesky
from ..linalg.singular import FRAGILE
from ..model.covariance import Covariance
from ..model.effect import OnCovariates
from ..model.terms import Correlation, Term, root_of
from ..progress import Progress, step
from .covariate_fields import CovariateField
from .sequential import SequentialField
from .smooth import SmoothField

# Up to so many places the signal is drawn exactly. That takes time by their cube.
_EXACT_UP_TO = 2500


class _Component(NamedTuple):
    """A field of one correlation, and how much of it each site gets."""

    field: _CholeskyField | SequentialField | SmoothField | CovariateField
    loadings: np.ndarray
    """`R[v, j]`, (sites or 1, j). The field is drawn once for each j."""


class Field:
    """A Gaussian field of mean zero at some sites, prepared for drawing many realisations.

    The errors of passes are drawn only at the first `measured` sites.
    """

    def __init__(
        self,
        sites: Sites,
        covariance: Covariance,
        progress: Progress = None,
        exact_up_to: int = _EXACT_UP_TO,
        measured: int = 0,
    ) -> None:
        self._site_count = len(sites)
        variable = sites.labels.get(VARIABLE, np.zeros(1, int))
        self._nugget_loadings = root_of(covariance.sills(nugget=True))[variable]
        self._place_of = np.arange(len(sites))
        """Variables at one place share its white noise, which gives them their cross nugget."""
        if PAIRING in sites.labels:
            self._place_of = numbered(distinct(sites.labels[PAIRING]))

        self._parts: list[_Component] = []
        terms = [term for term in covariance.terms if term.correlation and term.sill.any()]
        signal_terms = [term for term in terms if not term.noise]
        if signal_terms and len(sites) <= exact_up_to:
            exact = _CholeskyField(sites, Covariance(signal_terms, sites.radius))
            self._parts.append(_Component(exact, loadings=np.ones((1, 1))))
            terms = [term for term in terms if term.noise]

        # One at a time: neighbours that suit one structure's range and ellipse hide another's.
        needed_terms = [
            (term, term.correlation)
            for term in terms
            if term.correlation and (measured or not _is_measurement_error(term))
        ]
        for number, (term, correlation) in enumerate(needed_terms):
            field = _field_of(correlation, sites, step(progress, number, len(terms)))
            loadings = root_of(term.sill)[variable]
            if _is_measurement_error(term):
                is_measured = np.arange(len(sites))[:, None] < measured
                loadings = loadings * is_measured
            self._parts.append(_Component(field, loadings))

    def draw(
        self, generators: Sequence[np.random.Generator], progress: Progress = None
    ) -> np.ndarray:
        """One realisation from each generator, (sites, realisations)."""

        def white_noise() -> np.ndarray:
            return np.column_stack([rng.standard_normal(self._site_count) for rng in generators])

        total: np.ndarray = np.zeros(())
        for loading in self._nugget_loadings.T:
            total = total + white_noise()[self._place_of] * loading[:, None]
        for number, (field, loadings) in enumerate(self._parts):
            field_progress = step(progress, number, len(self._parts))
            for loading in loadings.T:
                if isinstance(field, (SmoothField, CovariateField)):
                    total += loading[:, None] * field.draw(generators, field_progress)
                else:
                    total += loading[:, None] * field.colour(white_noise(), field_progress)
        return total


def as_stations(sites: Sites) -> Sites:
    """The sites, with each place that is no station made one, to have a departure of its own."""
    station = sites.label(STATION)
    new_station = station.max() + 1 + numbered(*sites.block(SPACE))
    labels = {**sites.labels, STATION: np.where(station < 0, new_station, station)}
    return replace(sites, labels=labels)


def _is_measurement_error(term: Term) -> bool:
    """Whether a term is noise of the measuring, such as a pass's, and not of the place."""
    return term.noise and not term.of_the_site


def _field_of(
    correlation: Correlation, sites: Sites, progress: Progress
) -> SequentialField | SmoothField | CovariateField:
    """A field with this correlation and a sill of 1, by the method that suits it."""
    if isinstance(correlation, OnCovariates):
        return CovariateField(sites, correlation)
    with_unit_sill = Covariance([Term(correlation, 1)], sites.radius)
    if with_unit_sill.planar and not sites.paths:
        structure, _ = with_unit_sill.structures[0]
        smooth = SmoothField.of(sites, structure)
        if smooth is not None:
            return smooth
    return SequentialField(sites, correlation, progress)


class _CholeskyField:
    """An exact field: `root @ noise`, where `root root'` is the sites' covariance matrix."""

    def __init__(self, sites: Sites, covariance: Covariance) -> None:
        matrix = covariance.matrix(sites)
        matrix[np.diag_indices(len(sites))] *= 1 + FRAGILE
        try:
            self._root = cholesky(matrix.copy("F"))
        except np.linalg.LinAlgError:
            eigenvalues, eigenvectors = eigh(matrix, lower=True)
            self._root = np.asfortranarray(eigenvectors * np.sqrt(np.maximum(eigenvalues, 0)))

    def colour(self, noise: np.ndarray, progress: Progress = None) -> np.ndarray:
        """The realisations for this white noise. Both are (sites, realisations)."""
        return blas.dgemm(1.0, self._root, noise)
