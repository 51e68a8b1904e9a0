"""Covariances of a small patch of cells in few columns: those of far samples are polynomials there.

A sample counts as far only if its polynomial is right to about ten digits, so the map is the same.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ...geometry.sites import Sites
from ...linalg.routines import product
from ...model.covariance import Covariance, stretched
from ...model.families import FAMILIES

_DEGREE = 10
_NODES = np.cos(np.pi * np.arange(_DEGREE + 2) / (_DEGREE + 1))
_LATTICE = np.stack(np.meshgrid(_NODES, _NODES, indexing="ij"), axis=-1).reshape(-1, 2)
_FIT = np.kron(*[np.linalg.inv(chebvander(_NODES, _DEGREE + 1))] * 2)
_KEPT = (np.add.outer(*[np.arange(_DEGREE + 2)] * 2) <= _DEGREE).ravel()
_TERMS = int(_KEPT.sum())
_TOLERANCE = 1e-10
# In multiplications: one covariance, and one value of a polynomial term.
_COVARIANCE, _TERM = 250, 30


def narrowed(
    covariance: Covariance, known: Sites, places: Sites, duals: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """(places, few) and (known, few), whose product is the covariances. None if that is no quicker.

    `duals` tell how much an error in each sample's covariance would show in the estimates.
    """
    if not covariance.planar or places.measured or places.labels or not covariance.has_sill:
        return None
    low, high = (np.array([end(own) for own in places.coordinates[:2]]) for end in (np.min, np.max))
    middle, half = (low + high) / 2, np.maximum((high - low) / 2, 1e-300)
    near = np.abs(known.xy - middle).max(axis=1) < 3 * half.max()
    if not _pays(len(known), int(near.sum()), len(places)):
        return None
    lattice = covariance.with_patch(Sites.at(middle + half * _LATTICE), known)
    terms, signal = product(_FIT, lattice), covariance.signal
    near |= (
        np.abs(terms[~_KEPT]).sum(axis=0) * (1 + np.abs(duals) * signal**0.5) > _TOLERANCE * signal
    )
    for structure, _ in covariance.structures:
        # A kink at the range can pass between the lattice's nodes, and a zonal one lies on a line.
        reach = np.hypot(*structure.axes @ np.array([half, half * (1, -1)]).T).max()
        apart = np.hypot(*stretched(known, middle, structure).T)
        near |= (apart < reach) | (FAMILIES[structure.family].compact & (np.abs(apart - 1) < reach))
    rows = np.flatnonzero(near)
    if not _pays(len(known), len(rows), len(places)):
        return None
    table, along = (
        np.empty((_TERMS + len(rows), len(places))),
        np.zeros((len(known), _TERMS + len(rows))),
    )
    x, y = _chebyshev((np.array(places.coordinates[:2]) - middle[:, None]) / half[:, None])
    for degree, end in enumerate(np.cumsum(np.arange(_DEGREE + 1, 0, -1)).tolist()):
        count = _DEGREE + 1 - degree
        np.multiply(x[degree], y[:count], out=table[end - count : end])
    table[_TERMS:] = covariance.with_patch(places, known[rows]).T if len(rows) else 0
    along[~near, :_TERMS], along[rows, _TERMS + np.arange(len(rows))] = terms[_KEPT].T[~near], 1
    return table.T, along


def _chebyshev(points: np.ndarray) -> np.ndarray:
    """(2, degrees, points), in a third of the steps that `chebvander` takes."""
    made, twice = np.empty((_DEGREE + 1, *points.shape)), 2 * points
    made[0], made[1] = 1, points
    for degree in range(2, _DEGREE + 1):
        np.multiply(made[degree - 1], twice, out=made[degree])
        made[degree] -= made[degree - 2]
    return made.swapaxes(0, 1)


def _pays(known: int, near: int, places: int) -> bool:
    width = _TERMS + near
    once = known * (known * width + 6 * width**2 + len(_LATTICE) * (_COVARIANCE + 2 * len(_FIT)))
    each = width**2 + near * _COVARIANCE + _TERMS * _TERM
    return width < known and once + places * each < 0.75 * places * known * (known + _COVARIANCE)
