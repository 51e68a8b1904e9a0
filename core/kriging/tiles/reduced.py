"""Tiles for a covariance with terms on covariates, which join samples however far apart.

Those terms are nearly a sum of a few functions of the covariates, with random coefficients. The
functions become trend columns, told by all the samples at once, and the tiles krige the rest.

Nyström's method finds them. Let C be those terms' covariance, and `V diag(e) V'` its matrix among a
few *knots*. Then

    phi(site)  = C(site, knots) V diag(e)^-1/2
    C(a, b)    ≈ phi(a)·phi(b)

The functions phi are then turned to their principal axes over the samples, and the leading ones
are kept. Their coefficients are independent and standard normal.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ...geometry.sites import Sites
from ...linalg.ordering import farthest_first
from ...linalg.routines import product
from ...messages import Message
from ...model.covariance import CACHE_BLOCK, Covariance
from ...progress import Progress, chunks
from ..solvers.system import Observations, Solution, Targets, explained_in_blocks
from .tiled import TiledSolver, TileGeometry

# More knots follow the terms more closely, but every sample and target has a covariance with each.
_KNOTS = 160
# The knots and the principal axes come from so many samples. More take longer, by their square.
_SUBSAMPLE = 2000
# Each function is one more column to krige on every tile.
_MOST_FUNCTIONS = 64
# Their table at the samples has at most so many values, which bounds its memory.
_MOST_VALUES = 24_000_000
# An eigenvalue under this share of the largest is mostly rounding, which its root would magnify.
_LEAST_EIGENVALUE = 1e-10
# A function whose squares add up to this share of the noise moves no prediction.
_FAINT_SHARE = 0.05


class EigenfunctionBasis:
    """The leading eigenfunctions of the covariates' terms, and the problem restated with them."""

    def __init__(self, observations: Observations, covariance: Covariance) -> None:
        sites = observations.sites
        count = len(observations.values)
        self._terms, spatial = covariance.split()
        subsample = sites[np.random.default_rng(0).permutation(count)[:_SUBSAMPLE]]
        self._knots = _choose_knots(subsample)

        e, V = np.linalg.eigh(self._terms.between(self._knots, self._knots[:, None]))
        is_sound = e > _LEAST_EIGENVALUE * e[-1]
        self._to_functions = V[:, is_sound] / np.sqrt(e[is_sound])
        """The matrix from covariances with the knots to phi, (knots, functions)."""

        phi = self.at(subsample)
        # These rise, so the leading axes are the last.
        variances, principal_axes = np.linalg.eigh(phi.T @ phi / len(subsample))
        self.function_count = _functions_worth_keeping(variances, sites, spatial)
        self._to_functions = self._to_functions @ principal_axes[:, ::-1][:, : self.function_count]

        # What the functions miss differs from sample to sample, much as the nugget does.
        missed = np.mean(self._terms.variance(subsample)) - variances[-self.function_count :].sum()
        self.covariance = spatial.with_nugget(spatial.nugget + max(missed, 0))
        """The covariance without the covariates' terms."""
        self.observations = Observations(
            sites.in_plane(),
            np.hstack([observations.columns, self.at(sites)]),
            observations.values,
            random_columns=self.function_count,
        )
        """The observations, with the functions as their last trend columns."""

    def at(self, sites: Sites) -> np.ndarray:
        """The functions' values, (sites, functions)."""
        phi = np.empty((len(sites), self._to_functions.shape[1]))
        for batch in chunks(len(sites), CACHE_BLOCK // len(self._knots)):
            with_knots = self._terms.between(self._knots, sites[batch, None])
            phi[batch] = product(with_knots, self._to_functions)
        return phi


class ReducedSolver:
    """A `TiledSolver` of the reduced problem, which answers for the original one.

    The tiles count `phi·phi` in a target's variance, as the coefficients' own. A target's own
    variance has that part already, so it is taken off again, or added to what is explained.
    """

    batch_size = TiledSolver.batch_size

    def __init__(
        self, observations: Observations, covariance: Covariance, geometry: TileGeometry
    ) -> None:
        self.covariance = covariance
        self._reduced = EigenfunctionBasis(observations, covariance)
        self._tiles = TiledSolver(self._reduced.observations, self._reduced.covariance, geometry)
        self.threaded = self._tiles.threaded

    def describe(self) -> Message:
        return self._tiles.describe()

    def solve(self, targets: Targets, with_variance: bool = True) -> Solution:
        targets = self._with_functions(targets)
        return _without_double_count(self._tiles.solve(targets), self._functions_of(targets))

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        return self._tiles.leave_out(rows, progress)

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        points = self._with_functions(points)
        solution, explained = self._tiles.solve_blocks(blocks, points)
        phi = self._functions_of(points)
        explained = explained + _products_in_blocks(phi, len(points) // len(blocks))
        return _without_double_count(solution, phi), explained

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        targets = self._with_functions(targets)
        estimates, explained = self._tiles.solve_means(targets, shares, progress)
        phi = shares @ self._functions_of(targets)
        return estimates, explained + _products_in_blocks(phi, len(shares))[0]

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        interpolate = self._tiles.interpolator(values)
        return lambda targets: interpolate(self._with_functions(targets))

    def _with_functions(self, targets: Targets) -> Targets:
        """The targets in the plane alone, with the functions as their last trend columns."""
        columns = np.hstack([targets.columns, targets.averaged(self._reduced.at)])
        return replace(targets, centres=targets.centres.in_plane(), columns=columns)

    def _functions_of(self, targets: Targets) -> np.ndarray:
        """The values phi, (targets, functions), of targets that come from `_with_functions`."""
        return targets.columns[:, -self._reduced.function_count :]


def _choose_knots(subsample: Sites) -> Sites:
    """Half at random, and so where the samples are many, and half out to the rarest of them."""
    far_out = farthest_first(subsample.covariates)[: _KNOTS // 2]
    at_random = np.arange(min(_KNOTS // 2, len(subsample)))
    return subsample[np.union1d(far_out, at_random)]


def _functions_worth_keeping(variances: np.ndarray, sites: Sites, spatial: Covariance) -> int:
    """How many functions, with these mean squares, stand out from the noise and fit in memory."""
    count = len(sites)
    spacing = sites.radius / count**0.5
    azimuths = [0, 90]
    noise = spatial.noise + spatial.semivariance(spacing, azimuths)
    visible_count = int(np.sum(count * variances > _FAINT_SHARE * noise))
    return max(min(_MOST_FUNCTIONS, _MOST_VALUES // count, visible_count), 1)


def _without_double_count(solution: Solution, phi: np.ndarray) -> Solution:
    """The solution with `phi·phi` taken off each variance."""
    return solution._replace(variance=solution.variance - np.einsum("ij,ij->i", phi, phi))


def _products_in_blocks(phi: np.ndarray, block_size: int) -> np.ndarray:
    """`phi_i·phi_j` for each pair of points in a block, (blocks, points, points)."""
    return explained_in_blocks(w=phi.T, u=phi.T[:0], block_size=block_size)
