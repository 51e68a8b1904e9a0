"""Kriging with all observations: one Cholesky factor, then blocks of targets through BLAS."""

from __future__ import annotations

import math
from functools import cached_property, partial
from typing import Any, Callable

import numpy as np
from scipy.linalg import lapack

from ...geometry.sites import Sites
from ...linalg.batches import dot
from ...linalg.cholesky import inverse_factor
from ...linalg.routines import can_share, product, times_lower
from ...linalg.singular import SINGULAR
from ...messages import Message
from ...model.covariance import Covariance
from ...model.separable import Separable
from ...progress import Progress, chunks
from .far_samples import narrowed
from .search import Search
from .system import (
    Observations,
    Solution,
    Targets,
    explained_in_blocks,
    orthonormalise,
    without_partners,
)

# The full inverse is a second matrix, and one LAPACK call that cannot be cancelled.
_MOST_FOR_FULL_INVERSE = 3000
_Sides = tuple[np.ndarray, np.ndarray, Callable[[np.ndarray], np.ndarray]]
"""The targets' covariances, the duals that they multiply, and what gives their `c' K^-1 c`."""


class DenseSolver:
    def __init__(
        self, observations: Observations, covariance: Covariance, progress: Progress = None
    ) -> None:
        self.observations, self.covariance, self.threaded = observations, covariance, can_share()
        count = len(observations.values)
        self.batch_size = int(np.clip(1_000_000 // count, 256, 4096))
        self._whitener = inverse_factor(covariance.matrix(observations.sites), progress)
        whitened = self._times_whitener(observations.columns)
        basis, mixing = orthonormalise(whitened.T[:, :, None].copy())
        self._basis, self._mixing = basis[:, :, 0].T, mixing[:, :, 0]
        self._simplified = not np.diag(self._mixing).all()
        # One product with these columns gives a target's estimate and its Q w.
        self._trend_duals = self._times_whitener(self._basis, transposed=True)
        self._dual, self._coefficients, self._residuals = self._duals(observations.values[:, None])
        self._all_duals = np.hstack([self._dual, self._trend_duals])
        self._band: tuple[Any, ...] = (None,)

    def describe(self) -> Message:
        return Search(0).describe()

    def solve(self, targets: Targets, with_variance: bool = True) -> Solution:
        products, explained = self._in_patch(targets) or self._in_full(targets, with_variance)
        estimate = products[:, 0] + targets.columns @ self._coefficients[:, 0]
        wanted = targets.columns @ self._mixing.T
        unmet = wanted - products[:, 1:]
        variance = targets.variance - explained + _squares(unmet)
        lagrange = np.einsum("ij,ij->i", unmet, wanted)
        return Solution(estimate, variance, np.full(len(targets), self._simplified), lagrange)

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        covariances = self._covariances(points, slice(None))
        estimate = product(covariances, self._dual) + points.columns @ self._coefficients
        w, wanted = self._times_whitener(covariances.T), self._mixing @ points.columns.T
        u = wanted - product(w.T, self._basis).T
        variance, lagrange = points.variance - _squares(w.T) + _squares(u.T), (u * wanted).sum(0)
        simplified = np.full(len(points), self._simplified)
        explained = explained_in_blocks(w, u, len(points) // len(blocks))
        return Solution(estimate[:, 0], variance, simplified, lagrange), explained

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        """Dubrule's closed form: all of them from the one factor."""
        estimate, precision, lagrange = np.empty((3, len(rows)))
        for part in chunks(len(rows), 256):
            own, whitener = rows[part], self._whitener
            partners = (whitener[:, at] * (at >= 0) for at in self.observations.partners(own))
            w = without_partners(whitener[:, own], partners, lambda w: product(w.T, self._basis).T)
            whole, trend = _squares(w.T), product(w.T, self._basis)
            left = whole - _squares(trend)
            # An observation that alone determines a trend term cannot be predicted without itself.
            precision[part] = np.where(left > SINGULAR * whole, left, np.nan)
            estimate[part] = product(w.T, self._residuals)[:, 0]
            lagrange[part] = dot(trend.T, self._mixing @ self.observations.columns[own].T)
        estimate = self.observations.values[rows] - estimate / precision
        return Solution(estimate, 1 / precision, np.zeros(len(rows), bool), lagrange / precision)

    def trend_estimator(self) -> tuple[np.ndarray, np.ndarray]:
        """The observations' weights in each coefficient of the trend, and their covariances."""
        return (self._trend_duals @ self._mixing).T, self._mixing.T @ self._mixing

    def part(self, terms: Covariance) -> Callable[[Sites], np.ndarray]:
        """Kriges what some of the covariance's terms add to the trend."""
        return partial(_kriged, terms, self.observations.sites, self._dual[:, 0])

    def weights(self, targets: Targets) -> np.ndarray:
        """(targets, observations)"""
        whitened = self._times_whitener(self._covariances(targets, slice(None)).T)
        unmet = self._mixing @ targets.columns.T - self._basis.T @ whitened
        return self._times_whitener(whitened + self._basis @ unmet, transposed=True).T

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        covariances = product(shares, self._covariances(targets, slice(None)))
        columns, w = shares @ targets.columns, self._times_whitener(covariances.T)
        estimates = product(covariances, self._dual) + columns @ self._coefficients
        u = self._mixing @ columns.T - self._basis.T @ w
        return estimates[:, 0], explained_in_blocks(w, u, len(shares))[0]

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        duals, coefficients, _ = self._duals(values)

        def interpolate(targets: Targets) -> np.ndarray:
            rows = self._in_reach(targets)
            spatial = product(self._covariances(targets, rows), duals[rows])
            return spatial + targets.columns @ coefficients

        return interpolate

    def _in_full(self, targets: Targets, with_variance: bool) -> tuple[np.ndarray, Any]:
        """The targets' covariances times the duals, and their `c' K^-1 c`."""
        covariances, duals, explained = self._in_band(targets) or self._anywhere(targets)
        return product(covariances, duals), explained(covariances) if with_variance else np.nan

    def _anywhere(self, targets: Targets) -> _Sides:
        rows = self._in_reach(targets)
        duals = self._all_duals[rows]
        return self._covariances(targets, rows), duals, partial(self._explained, rows=rows)

    def _in_band(self, targets: Targets) -> _Sides | None:
        """The same in fewer columns, for many targets at one depth or time."""
        separable, band = self._separable, self._band
        if separable is None:
            return None
        if (key := separable.band_of(targets.centres)) is None:
            return None
        if key != band[0]:
            if len(targets) < separable.width:
                return None
            self._band = band = key, *self._narrow(separable.along(targets.centres[:1]))
        return targets.averaged(separable.in_plane), band[1], band[2]

    def _in_patch(self, targets: Targets) -> tuple[np.ndarray, np.ndarray] | None:
        """The same for many points close together."""
        if targets.offsets is not None or not self._well_conditioned:
            return None
        dual, known = self._dual[:, 0], self.observations.sites
        made = narrowed(
            self.covariance, known, targets.centres, dual, len(dual[self._in_reach(targets)])
        )
        return made and made.products(self._all_duals, self._whitener)

    def _narrow(self, along: np.ndarray) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
        """For covariances that are a narrower table times `along`, transposed."""
        duals = product(along.T, self._all_duals)
        root: Any = np.linalg.qr(self._times_whitener(along), "r")
        return duals, partial(_through, np.asfortranarray(root.T), transposed=True)

    @cached_property
    def _separable(self) -> Separable | None:
        return Separable.of(self.covariance, self.observations.sites)

    def _duals(self, values: np.ndarray) -> tuple[np.ndarray, ...]:
        """`K^-1 (z - F beta)`, the generalised least-squares beta, and `L^-1 (z - F beta)`."""
        whitened = self._times_whitener(values)
        along = self._basis.T @ whitened
        residuals = whitened - self._basis @ along
        return self._times_whitener(residuals, transposed=True), self._mixing.T @ along, residuals

    def _times_whitener(self, matrix: np.ndarray, transposed: bool = False) -> np.ndarray:
        return times_lower(self._whitener, matrix, transposed)

    def _covariances(self, targets: Targets, rows: np.ndarray | slice) -> np.ndarray:
        sites = self.observations.sites[rows]
        return targets.averaged(lambda places: self.covariance.with_patch(places, sites))

    def _in_reach(self, targets: Targets) -> np.ndarray | slice:
        """The observations with a covariance other than zero, where they are few.

        A spherical model is zero past its range, so a compact batch of targets sees only part of
        the system, and its cost falls with the square of that part.
        """
        reach, sites = self.covariance.reach, self.observations.sites
        if math.isinf(reach) or sites.paths or not self._may_invert:
            return slice(None)
        if targets.offsets is not None:
            reach += math.sqrt(2) * np.abs(targets.offsets).max()
        gaps = (
            np.maximum(np.maximum(box.min() - own, own - box.max()), 0)
            for own, box in zip(sites.coordinates[:2], targets.centres.coordinates)
        )
        rows = np.flatnonzero(np.hypot(*gaps) <= reach)
        return rows if len(rows) < 0.6 * len(sites) else slice(None)

    def _explained(self, covariances: np.ndarray, rows: np.ndarray | slice) -> np.ndarray:
        """`c' K^-1 c` for each target. It overwrites the covariances."""
        if isinstance(rows, slice):
            return _through(self._whitener, covariances)
        weighted = product(covariances, self._inverse[np.ix_(rows, rows)])
        return np.einsum("ij,ij->i", weighted, covariances)

    @property
    def _may_invert(self) -> bool:
        return 32 < len(self._whitener) <= _MOST_FOR_FULL_INVERSE and self._well_conditioned

    @cached_property
    def _well_conditioned(self) -> bool:
        """The short cuts lose more digits than the factor does."""
        variances = self.covariance.variance(self.observations.sites)
        return bool((np.diag(self._whitener) ** 2 * variances).max() < 1e4)

    @cached_property
    def _inverse(self) -> np.ndarray:
        lower = lapack.dlauum(self._whitener, lower=1)[0]
        return lower + np.tril(lower, -1).T


def _squares(rows: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", rows, rows)


def _through(lower: np.ndarray, rows: np.ndarray, transposed: bool = False) -> np.ndarray:
    """The squares of `L` times each row, or `L'`. It overwrites them."""
    return _squares(times_lower(lower, rows.T, transposed, overwrite=True).T)


def _kriged(terms: Covariance, known: Sites, dual: np.ndarray, sites: Sites) -> np.ndarray:
    return terms.between(known, sites[:, None]) @ dual
