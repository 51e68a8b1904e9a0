"""Unconditional Gaussian fields anywhere: exact for a few, and for many sequential or `smooth`.

Sequential simulation draws each place from its nearest earlier ones, along one random path that all
realisations share. The weights are solved once, and a realisation is then a sparse product. Unlike
circulant embedding it needs no lattice and no padding, so it serves masks, grids in degrees,
samples between cells, and ranges longer than the map.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import blas, eigh
from scipy.sparse import csr_matrix

from ..geometry.layout import SPACE
from ..geometry.sites import PAIRING, STATION, VARIABLE, Sites, distinct, numbered
from ..linalg.batches import factor_batch, solve_backward
from ..linalg.cholesky import cholesky
from ..linalg.ordering import earlier_neighbours, spread_order
from ..linalg.singular import FRAGILE, JITTER
from ..model.covariance import Covariance
from ..model.effect import OnCovariates
from ..model.layers import OverLayers
from ..model.terms import Same, Term, root_of
from ..progress import Progress, advance, chunks, in_order, stage, step
from .covariate_fields import CovariateField
from .smooth import Smooth

EXACT_UP_TO = 2500
NEIGHBOURS = 30


class Field:
    """Of mean zero. The errors of passes are drawn only at the first `measured` sites."""

    def __init__(
        self,
        sites: Sites,
        covariance: Covariance,
        progress: Progress = None,
        exact_up_to: int = EXACT_UP_TO,
        measured: int = 0,
    ) -> None:
        self._count, variable = len(sites), sites.labels.get(VARIABLE, np.zeros(1, int))
        self._place = np.arange(len(sites))
        if PAIRING in sites.labels:
            self._place = numbered(distinct(sites.labels[PAIRING]))
        self._nugget = root_of(covariance.sills(nugget=True))[variable]
        self._parts: list[tuple[Any, np.ndarray]] = []
        """Fields of one correlation, each with its weights in each site's variable."""
        terms = [term for term in covariance.terms if term.correlation and term.sill.any()]
        if (signal := [term for term in terms if not term.noise]) and len(sites) <= exact_up_to:
            self._parts.append(
                (_CholeskyField(sites, Covariance(signal, sites.radius)), np.ones((1, 1)))
            )
            terms = [term for term in terms if term.noise]
        # One at a time: neighbours that suit one structure's range and ellipse hide another's.
        for index, term in enumerate(term for term in terms if measured or not _is_error(term)):
            own, weights = Covariance([Term(term.correlation, 1)], sites.radius), root_of(term.sill)
            smooth: Any = (
                Smooth.of(sites, own.structures[0][0]) if own.planar and not sites.paths else None
            )
            if isinstance(term.correlation, OnCovariates):
                smooth = CovariateField(sites, term.correlation)
            part = smooth or _Sequential(sites, own, step(progress, index, len(terms)))
            drawn = np.arange(len(sites))[:, None] < measured if _is_error(term) else 1
            self._parts.append((part, weights[variable] * drawn))

    def draw(
        self, generators: Sequence[np.random.Generator], progress: Progress = None
    ) -> np.ndarray:
        """(places, realisations), each from its own generator."""

        def noise() -> np.ndarray:
            return np.column_stack([rng.standard_normal(self._count) for rng in generators])

        total = sum((noise()[self._place] * own[:, None] for own in self._nugget.T), np.zeros(()))
        for index, (part, weights) in enumerate(self._parts):
            for own in weights.T:
                given = generators if isinstance(part, (Smooth, CovariateField)) else noise()
                total += own[:, None] * part.colour(given, step(progress, index, len(self._parts)))
        return total


def as_stations(sites: Sites) -> Sites:
    """Each place that is no station becomes one, so that it has a departure of its own too."""
    station = sites.label(STATION)
    fresh = station.max() + 1 + numbered(*sites.block(SPACE))
    return replace(sites, labels={**sites.labels, STATION: np.where(station < 0, fresh, station)})


def _is_error(term: Term) -> bool:
    return term.noise and not term.of_the_site


class _CholeskyField:
    def __init__(self, sites: Sites, covariance: Covariance) -> None:
        matrix = covariance.matrix(sites)
        matrix[np.diag_indices(len(sites))] *= 1 + FRAGILE
        try:
            self._root = cholesky(matrix.copy("F"))
        except np.linalg.LinAlgError:
            values, vectors = eigh(matrix, lower=True)
            self._root = np.asfortranarray(vectors * np.sqrt(np.maximum(values, 0)))

    def colour(self, noise: np.ndarray, progress: Progress = None) -> np.ndarray:
        return blas.dgemm(1.0, self._root, noise)


class _Sequential:
    def __init__(self, sites: Sites, covariance: Covariance, progress: Progress) -> None:
        sites = replace(sites, labels={k: v for k, v in sites.labels.items() if k != VARIABLE})
        stretched, groups = _in_ranges(sites, covariance.terms[0].correlation)
        # Places that the structure cannot tell apart, as along a zonal axis, are drawn once.
        size = np.ptp(stretched, axis=0).max(initial=1e-300)
        rounded = np.round((stretched - stretched.min(axis=0)) / size * 1e9)
        # Two layers may have one middle, and still differ.
        layers = (f for f in covariance.terms[0].factors if isinstance(f, OverLayers))
        thicknesses = (np.subtract(*sites.block(factor.axis)) for factor in layers)
        place = numbered(*rounded.T, *groups, *thicknesses)
        first = np.unique(place, return_index=True)[1]
        # Other labels lie farther than any site with the same.
        stretched = np.column_stack([stretched, *(2 * max(size, 1) * own for own in groups)])
        shuffle = spread_order(rounded[first])
        path, self._position = first[shuffle], np.argsort(shuffle)[place]
        steps = np.arange(len(path))
        near = earlier_neighbours(stretched[path], steps, NEIGHBOURS, stage(progress, 0, 0.4))
        ordered = sites[path]
        weights, self._deviation = np.empty(near.shape), np.empty(len(path))

        def solve(part: slice) -> None:
            weights[part], self._deviation[part] = _conditional(
                covariance, ordered, near[part], part
            )

        list(in_order(solve, chunks(len(path), 2048), stage(progress, 0.4, 0.9)))
        self._levels = []
        for rows in _levels(near, stage(progress, 0.9, 1)):
            starts = np.arange(len(rows) + 1) * NEIGHBOURS
            data = weights[rows].ravel(), np.maximum(near[rows], 0).ravel(), starts
            self._levels.append((rows, csr_matrix(data, (len(rows), len(path)))))

    def colour(self, noise: np.ndarray, progress: Progress = None) -> np.ndarray:
        field = noise[: len(self._deviation)] * self._deviation[:, None]
        for index, (rows, weights) in enumerate(self._levels):
            advance(progress, index / len(self._levels))
            field[rows] += weights @ field
        return field[self._position]


def _in_ranges(sites: Sites, correlation: Any) -> tuple[np.ndarray, list[np.ndarray]]:
    """The coordinates that it depends on, which are all if it does not say, and its labels."""
    layout, factors = sites.layout, correlation.factors
    groups = [distinct(sites.label(own.label)) for own in factors if isinstance(own, Same)]
    if not all(isinstance(own, Same) or len(own.axes(layout)) for own in factors):
        return np.column_stack(sites.coordinates), [*map(distinct, sites.labels.values()), *groups]
    axes = correlation.axes(layout)
    if sites.paths is not None and axes[:, :2].any():
        shortest = np.linalg.svd(axes[:, :2], compute_uv=False)[1]
        return sites.places(axes / shortest) * shortest, groups
    if not len(axes):
        axes = np.zeros((1, layout.size))
    return np.column_stack(sites.coordinates) @ axes.T, groups


def _conditional(
    covariance: Covariance, sites: Sites, near: np.ndarray, part: slice
) -> tuple[np.ndarray, np.ndarray]:
    """Simple kriging weights and standard deviations of places from their earlier neighbours."""
    around, variance = sites[near.T.copy()], covariance.variance(sites[part]) * (1 + JITTER)
    factor, (whitened,) = factor_batch(
        lambda j: covariance.between(around[j + 1 :], around[j]),
        covariance.variance(around) * (1 + JITTER),
        covariance.between(around, sites[part])[None],
        None if near.min() >= 0 else near.T >= 0,
    )
    deviation = np.sqrt(np.maximum(variance - (whitened**2).sum(axis=0), 0))
    return solve_backward(factor, np.arange(len(near)), whitened).T, deviation


def _levels(near: np.ndarray, progress: Progress) -> list[np.ndarray]:
    """Groups of places that depend only on earlier groups, and so can be drawn at once."""
    level = np.full(len(near) + 1, -1, np.int32)
    start = 0
    while start < len(near):
        advance(progress, start / len(near))
        part = slice(start, min(start + start // 64 + 1, len(near)))
        # Few places in so short a run depend on each other, so this settles in a few passes.
        while not np.array_equal(new := level[near[part]].max(axis=1) + 1, level[part]):
            level[part] = new
        start = part.stop
    order = np.argsort(level[:-1], kind="stable")
    return np.split(order, np.flatnonzero(np.diff(level[order])) + 1)
