"""Kriging with all observations: one Cholesky factor, then blocks of targets through BLAS.

The letters are those of `system`. This is dual kriging: all that does not depend on the target is
solved once, from the values z:

    coefficients  beta = T' Q L^-1 z            by generalised least squares
    residuals     r    = L^-1 (z - F beta)
    dual          d    = L'^-1 r = K^-1 (z - F beta)
    trend duals   D    = L'^-1 Q'               (n, q)

A target then needs one product of its covariances c with `[d, D]`:

    estimate = c·d + f·beta
    Q w      = D' c

Only `w·w = c' K^-1 c` costs n² for each target. Three short cuts lessen that where they can: for
a patch of fine cells, for one depth or time, and for a model that is zero past its range.
"""

from __future__ import annotations

import math
from functools import cached_property, partial
from typing import Callable, NamedTuple

import numpy as np

from ...aliases import Rows
from ...geometry.sites import Sites
from ...linalg.batches import dot
from ...linalg.cholesky import Whitener
from ...linalg.ordering import compact_runs
from ...linalg.routines import gains_from_threads, product
from ...linalg.singular import SINGULAR
from ...messages import Message
from ...model.covariance import Covariance
from ...model.separable import Separable, covariance_matrix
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
from .weighted_sums import WeightedSums

# A batch of targets has about so many covariances. More take more memory on every thread.
_COVARIANCES_PER_BATCH = 1_000_000
# A batch has at least so many targets, or the BLAS would get too little to do in each call.
_SMALLEST_BATCH = 256
# It has at most so many, since the short cuts need targets that lie close together.
_LARGEST_BATCH = 4096
# So many observations are left out together. Each copies a column of `L^-1`.
_LEFT_OUT_AT_ONCE = 256
# The full inverse is a second matrix, and one LAPACK call that cannot be cancelled.
_MOST_FOR_FULL_INVERSE = 3000
# A system of up to this size is too small to gain from picking out the observations in reach.
_TOO_FEW_FOR_FULL_INVERSE = 32
# With a larger share of the observations in reach, the whole triangle `L^-1` is about as quick as
# their square of the inverse.
_LARGEST_SHARE_IN_REACH = 0.6
# The short cuts lose more digits than the factor does. They are not taken if an observation's
# variance is this many times what the earlier ones leave of it.
_WORST_CONDITIONING = 1e4

_Explained = Callable[[np.ndarray], np.ndarray]
"""Gives `c' K^-1 c` for each row of a table of covariances, which it may overwrite."""


class _DualForm(NamedTuple):
    """The system solved for some sets of values, with a column for each."""

    duals: np.ndarray
    """The duals d, (n, sets)."""
    coefficients: np.ndarray
    """The trend's coefficients beta, (q, sets)."""
    residuals: np.ndarray
    """The whitened residuals r, (n, sets)."""


class _TargetCovariances(NamedTuple):
    """The targets' covariances, perhaps in fewer than n columns, and what goes with those."""

    table: np.ndarray
    """A row of covariances for each target."""
    duals: np.ndarray
    """(columns, 1 + q): `table @ duals` is `c' [d, D]` for each target."""
    explained: _Explained


class _BandSystem(NamedTuple):
    """The system narrowed for targets at one depth or time."""

    key: object
    """Which band it serves, from `Separable.band_of`."""
    duals: np.ndarray
    explained: _Explained


class DenseSolver:
    """A `Solver` that has all the observations in one system."""

    def __init__(
        self, observations: Observations, covariance: Covariance, progress: Progress = None
    ) -> None:
        self.observations = observations
        self.covariance = covariance
        self.threaded = gains_from_threads()
        batch_size = _COVARIANCES_PER_BATCH // len(observations.values)
        self.batch_size = int(np.clip(batch_size, _SMALLEST_BATCH, _LARGEST_BATCH))

        self._separable = Separable.of(covariance, observations.sites)
        # A band whitens a few columns for all its targets. Any other map whitens one for each.
        is_inverted = self._separable is None
        matrix = covariance_matrix(covariance, observations.sites)
        self._whitener = Whitener(matrix, is_inverted, progress)
        whitened_columns = self._whitener.times(observations.columns)
        basis, mixing = orthonormalise(whitened_columns.T[:, :, None].copy())
        self._basis = basis[:, :, 0].T
        """The transposed basis Q', (n, q)."""
        self._mixing = mixing[:, :, 0]
        """The mixing T, (q, q)."""
        self._simplified = not np.diag(self._mixing).all()

        self._trend_duals = self._whitener.times(self._basis, transposed=True)
        self._dual, self._coefficients, self._residuals = self._dual_form(
            observations.values[:, None]
        )
        self._all_duals = np.hstack([self._dual, self._trend_duals])
        self._latest_band: _BandSystem | None = None

    def describe(self) -> Message:
        return Search(neighbours=0).describe()

    def solve(self, targets: Targets, with_variance: bool = True) -> Solution:
        products, explained = self._products(targets, with_variance)
        estimate = products[:, 0] + targets.columns @ self._coefficients[:, 0]
        # Here each target is a row.
        Tf = targets.columns @ self._mixing.T
        u = Tf - products[:, 1:]
        variance = targets.variance - explained + _row_squares(u)
        lagrange = np.einsum("ij,ij->i", u, Tf)
        return Solution(estimate, variance, np.full(len(targets), self._simplified), lagrange)

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        covariances = self._covariances(points)
        estimate = product(covariances, self._dual) + points.columns @ self._coefficients
        w = self._whitener.times(covariances.T)
        Tf = self._mixing @ points.columns.T
        u = Tf - self._times_basis(w)
        variance = points.variance - _row_squares(w.T) + _row_squares(u.T)
        lagrange = (u * Tf).sum(axis=0)
        simplified = np.full(len(points), self._simplified)
        explained = explained_in_blocks(w, u, len(points) // len(blocks))
        return Solution(estimate[:, 0], variance, simplified, lagrange), explained

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        """Predicts each observation i without itself, all from the one factor (Dubrule, 1983).

        With w the column i of `L^-1`:

            precision = w·w - (Q w)·(Q w)
            estimate  = z[i] - w·r / precision
            variance  = 1 / precision
            Lagrange  = (Q w)·(T f) / precision
        """
        w_dot_r, precision, Qw_dot_Tf = np.empty((3, len(rows)))
        for batch in chunks(len(rows), _LEFT_OUT_AT_ONCE):
            left_out = rows[batch]
            partners = (
                self._whitener.columns(partner_rows) * (partner_rows >= 0)
                for partner_rows in self.observations.partners(left_out)
            )
            w = without_partners(self._whitener.columns(left_out), partners, self._times_basis)
            Qw = self._times_basis(w)
            simple_precision = _row_squares(w.T)
            with_trend = simple_precision - _row_squares(Qw.T)
            # An observation that alone determines a trend term cannot be predicted without itself.
            is_predictable = with_trend > SINGULAR * simple_precision
            precision[batch] = np.where(is_predictable, with_trend, np.nan)
            w_dot_r[batch] = product(w.T, self._residuals)[:, 0]
            Qw_dot_Tf[batch] = dot(Qw, self._mixing @ self.observations.columns[left_out].T)
        return Solution(
            estimate=self.observations.values[rows] - w_dot_r / precision,
            variance=1 / precision,
            simplified=np.zeros(len(rows), bool),
            lagrange=Qw_dot_Tf / precision,
        )

    def trend_estimator(self) -> tuple[np.ndarray, np.ndarray]:
        """The observations' weights in beta, `T' D'`, (q, n), and beta's covariances, `T' T`."""
        return (self._trend_duals @ self._mixing).T, self._mixing.T @ self._mixing

    def part(self, terms: Covariance) -> Callable[[Sites], np.ndarray]:
        """A function that kriges what some of the covariance's terms add to the trend."""
        return partial(_krige_component, terms, self.observations.sites, self._dual[:, 0])

    def weights(self, targets: Targets) -> np.ndarray:
        """The kriging weights, (targets, observations)."""
        w = self._whitener.times(self._covariances(targets).T)
        u = self._mixing @ targets.columns.T - self._basis.T @ w
        return self._whitener.times(w + self._basis @ u, transposed=True).T

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        # A mean is one target, with the mean of the covariances and of the trend rows.
        covariances = WeightedSums(targets.centres, shares).of(self._covariances(targets))
        columns = shares @ targets.columns
        estimates = product(covariances, self._dual) + columns @ self._coefficients
        w = self._whitener.times(covariances.T)
        u = self._mixing @ columns.T - self._basis.T @ w
        return estimates[:, 0], explained_in_blocks(w, u, len(shares))[0]

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        duals, coefficients, _ = self._dual_form(values)

        def interpolate(targets: Targets) -> np.ndarray:
            rows = self._rows_in_reach(targets)
            kriged_residuals = product(self._covariances(targets, rows), duals[rows])
            return kriged_residuals + targets.columns @ coefficients

        return interpolate

    def _products(self, targets: Targets, with_variance: bool) -> tuple[np.ndarray, np.ndarray]:
        """Each target's `c' [d, D]`, (targets, 1 + q), and `c' K^-1 c`, by the quickest way."""
        by_polynomials = self._products_in_patch(targets)
        if by_polynomials is not None:
            return by_polynomials
        # A patch may be far larger than a table of all its covariances should be.
        runs = compact_runs(targets.centres.xy, self.batch_size)
        by_run = [self._products_by_table(targets[run], with_variance) for run in runs]
        products, explained = zip(*by_run)
        return np.concatenate(products), np.concatenate(explained)

    def _products_by_table(
        self, targets: Targets, with_variance: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """`_products` from a table of the targets' covariances."""
        covariances = self._covariances_in_band(targets)
        if covariances is None:
            covariances = self._covariances_in_reach(targets)
        products = product(covariances.table, covariances.duals)
        if not with_variance:
            return products, np.full(len(targets), np.nan)
        return products, covariances.explained(covariances.table)

    def _products_in_patch(self, targets: Targets) -> tuple[np.ndarray, np.ndarray] | None:
        """`_products` by `far_samples`, or None unless these are many points close together."""
        if targets.offsets is not None or not self._is_well_conditioned:
            return None
        dual = self._dual[:, 0]
        count_in_reach = len(dual[self._rows_in_reach(targets)])
        covariances = narrowed(
            self.covariance, self.observations.sites, targets.centres, dual, count_in_reach
        )
        if covariances is None:
            return None
        return covariances.products(self._all_duals, self._whitener)

    def _covariances_in_band(self, targets: Targets) -> _TargetCovariances | None:
        """The covariances in fewer columns, or None unless many targets share a depth or time."""
        separable = self._separable
        if separable is None:
            return None
        key = separable.band_of(targets.centres)
        if key is None:
            return None
        # It is read once, because another thread may replace it.
        band = self._latest_band
        if band is None or key != band.key:
            if len(targets) < separable.width:
                return None
            band = self._band_system(key, separable.along(targets.centres[:1]))
            self._latest_band = band
        return _TargetCovariances(targets.averaged(separable.in_plane), band.duals, band.explained)

    def _band_system(self, key: object, A: np.ndarray) -> _BandSystem:
        """The system for covariances `c = A s`, where s is a target's row of a narrower table.

        A is (n, columns). With `W = L^-1 A`:

            c' [d, D] = s' (A' [d, D])
            c' K^-1 c = s' (W' W) s = |R s|²

        R is from the QR factors of W. It takes longer to find than `W' W`, and keeps more digits.
        """
        duals = product(A.T, self._all_duals)
        W = self._whitener.times(A, overwrite=True)
        if self._is_well_conditioned:
            return _BandSystem(key, duals, partial(_quadratic_forms, product(W.T, W)))
        R = np.asarray(np.linalg.qr(W, mode="r"))
        return _BandSystem(key, duals, partial(_squares_after, R))

    def _covariances_in_reach(self, targets: Targets) -> _TargetCovariances:
        rows = self._rows_in_reach(targets)
        return _TargetCovariances(
            self._covariances(targets, rows),
            self._all_duals[rows],
            partial(self._explained, rows=rows),
        )

    def _rows_in_reach(self, targets: Targets) -> Rows:
        """The observations with a covariance other than zero if they are few, or else all.

        A spherical model is zero past its range, so a compact batch of targets sees only part of
        the system, and its cost falls with the square of that part.
        """
        reach = self.covariance.reach
        sites = self.observations.sites
        if math.isinf(reach) or sites.paths or not self._may_invert:
            return slice(None)
        if targets.offsets is not None:
            reach += math.sqrt(2) * np.abs(targets.offsets).max()
        # How far each observation lies outside the targets' bounding box, in x and in y.
        gaps = (
            np.maximum(np.maximum(of_targets.min() - of_samples, of_samples - of_targets.max()), 0)
            for of_samples, of_targets in zip(sites.coordinates[:2], targets.centres.coordinates)
        )
        rows = np.flatnonzero(np.hypot(*gaps) <= reach)
        return rows if len(rows) < _LARGEST_SHARE_IN_REACH * len(sites) else slice(None)

    def _explained(self, covariances: np.ndarray, rows: Rows) -> np.ndarray:
        """Each target's `c' K^-1 c`, from its covariances with `rows`, which it may overwrite."""
        if isinstance(rows, slice):
            return _row_squares(self._whitener.times(covariances.T, overwrite=True).T)
        return _quadratic_forms(self._inverse[np.ix_(rows, rows)], covariances)

    def _covariances(self, targets: Targets, rows: Rows = slice(None)) -> np.ndarray:
        """The targets' covariances with these observations, (targets, rows)."""
        sites = self.observations.sites[rows]
        return targets.averaged(lambda places: self.covariance.with_patch(places, sites))

    def _dual_form(self, values: np.ndarray) -> _DualForm:
        whitened = self._whitener.times(values)
        in_basis = self._basis.T @ whitened
        residuals = whitened - self._basis @ in_basis
        return _DualForm(
            duals=self._whitener.times(residuals, transposed=True),
            coefficients=self._mixing.T @ in_basis,
            residuals=residuals,
        )

    def _times_basis(self, w: np.ndarray) -> np.ndarray:
        """The product Q w, (q, targets)."""
        return product(w.T, self._basis).T

    @property
    def _may_invert(self) -> bool:
        size_suits = _TOO_FEW_FOR_FULL_INVERSE < len(self._whitener) <= _MOST_FOR_FULL_INVERSE
        return size_suits and self._is_well_conditioned

    @cached_property
    def _is_well_conditioned(self) -> bool:
        variances = self.covariance.variance(self.observations.sites)
        return bool((variances / self._whitener.pivots**2).max() < _WORST_CONDITIONING)

    @cached_property
    def _inverse(self) -> np.ndarray:
        return self._whitener.precision()


def _row_squares(rows: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", rows, rows)


def _quadratic_forms(matrix: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`s' matrix s` for each row s."""
    return np.einsum("ij,ij->i", product(rows, matrix), rows)


def _squares_after(matrix: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`|matrix s|²` for each row s."""
    return _row_squares(product(rows, matrix.T))


def _krige_component(
    terms: Covariance, sample_sites: Sites, dual: np.ndarray, sites: Sites
) -> np.ndarray:
    """The estimate `c·d` at each site, where c has only the covariances of these terms."""
    return terms.between(sample_sites, sites[:, None]) @ dual
