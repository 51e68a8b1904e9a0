"""Unconditional Gaussian fields anywhere: exact for a few, and for many sequential or `smooth`.

Sequential simulation draws each place from its nearest earlier ones, along one random path that all
realisations share. The weights are solved once, and a realisation is then a sparse product. Unlike
circulant embedding it needs no lattice and no padding, so it serves masks, grids in degrees,
samples between cells, and ranges longer than the map.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg import blas, eigh
from scipy.sparse import csr_matrix

from ..linalg.batches import factor_batch, solve_backward
from ..linalg.cholesky import cholesky
from ..linalg.ordering import earlier_neighbours, spread_order
from ..model.covariance import Covariance, Sites
from ..model.model import Model
from ..model.structure import Structure
from ..progress import Progress, advance, chunks, in_order, stage, step
from .smooth import Smooth

EXACT_UP_TO = 2500
NEIGHBOURS = 30
# White noise, as a share of the variance, that keeps a smooth model's systems solvable.
_JITTER = 1e-8


class Field:
    """A zero-mean field. The nugget is drawn apart, as white noise."""

    def __init__(
        self, sites: Sites, model: Model, progress: Progress = None, exact_up_to: int = EXACT_UP_TO
    ) -> None:
        self._count, self._noise = len(sites), model.nugget**0.5
        structures = [structure for structure in model.structures if structure.psill]
        self._parts: list[_Exact | Smooth | _Sequential] = []
        if structures and len(sites) <= exact_up_to:
            self._parts.append(_Exact(sites, Covariance(Model(0, tuple(structures)), sites.radius)))
        else:
            # One at a time: neighbours that suit one structure's range and ellipse hide another's.
            for index, structure in enumerate(structures):
                self._parts.append(
                    Smooth.of(sites, structure)
                    or _Sequential(sites, structure, step(progress, index, len(structures)))
                )

    def draw(
        self, generators: Sequence[np.random.Generator], progress: Progress = None
    ) -> np.ndarray:
        """(places, realisations), each from its own generator."""

        def noise() -> np.ndarray:
            return np.column_stack([rng.standard_normal(self._count) for rng in generators])

        total = noise() * self._noise
        for index, part in enumerate(self._parts):
            done = step(progress, index, len(self._parts))
            total += (
                part.colour(generators, done)
                if isinstance(part, Smooth)
                else part.colour(noise(), done)
            )
        return total


class _Exact:
    def __init__(self, sites: Sites, covariance: Covariance) -> None:
        matrix = covariance.matrix(sites)
        matrix[np.diag_indices(len(sites))] *= 1 + 1e-10
        try:
            self._root = cholesky(matrix.copy("F"))
        except np.linalg.LinAlgError:
            values, vectors = eigh(matrix, lower=True)
            self._root = np.asfortranarray(vectors * np.sqrt(np.maximum(values, 0)))

    def colour(self, noise: np.ndarray, progress: Progress = None) -> np.ndarray:
        return blas.dgemm(1.0, self._root, noise)


class _Sequential:
    def __init__(self, sites: Sites, structure: Structure, progress: Progress) -> None:
        stretched = sites.xy @ structure.axes.T
        # Places that the structure cannot tell apart, as along a zonal axis, are drawn once.
        rounded = np.round(
            (stretched - stretched.min(axis=0))
            / np.ptp(stretched, axis=0).max(initial=1e-300)
            * 1e9
        )
        _, first, place = np.unique(rounded @ (1, 1j), return_index=True, return_inverse=True)
        shuffle = spread_order(rounded[first])
        path, self._position = first[shuffle], np.argsort(shuffle)[place]
        steps = np.arange(len(path))
        near = earlier_neighbours(stretched[path], steps, NEIGHBOURS, stage(progress, 0, 0.4))
        covariance, ordered = Covariance(Model(0, (structure,)), sites.radius), sites[path]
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


def _conditional(
    covariance: Covariance, sites: Sites, near: np.ndarray, part: slice
) -> tuple[np.ndarray, np.ndarray]:
    """Simple kriging weights and standard deviations of places from their earlier neighbours."""
    around, variance = sites[near.T.copy()], covariance.signal * (1 + _JITTER)
    factor, (whitened,) = factor_batch(
        lambda j: covariance.between(around[j + 1 :], around[j]),
        variance,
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
