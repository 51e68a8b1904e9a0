"""Tiles for a covariance with terms on covariates, which join samples however far apart.

Those terms are nearly a sum of a few functions of the covariates, with random coefficients. The
functions become trend columns, told by all the samples at once, and the tiles krige the rest.

Nyström's method finds them. Let C be those terms' covariance, and `V diag(e) V'` its matrix among a
few *knots*. Then

    phi(site)  = C(site, knots) V diag(e)^-1/2
    C(a, b)    ≈ phi(a)·phi(b)

The functions phi are then turned to their principal axes over the samples, and the leading ones
are kept. Their coefficients are independent and standard normal.

What they miss joins the nugget, which makes the kriging variances too large. So there are as many
functions as it takes to keep that *excess* small, and a caller can see whether they were enough.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.sites import Sites
from ...linalg.ordering import farthest_first
from ...linalg.routines import product
from ...linalg.singular import JITTER
from ...messages import Detail, Message
from ...model.covariance import CACHE_BLOCK, Covariance
from ...progress import Progress, chunks
from ..solvers.system import Observations, Solution, Targets, explained_in_blocks
from .tiled import TiledSolver, TileGeometry

SMALL_EXCESS = 0.1
"""The variances may be too large by this share. A smaller one takes more functions, and time."""
# The numbers of knots and of functions. More follow the terms more closely, but every sample and
# target has a covariance with each knot, and each function is one more column to krige on every
# tile. So the larger sizes are used only if the usual ones leave too much excess.
_USUAL_KNOTS = 160
_USUAL_FUNCTIONS = 64
_MOST_KNOTS = 640
_MOST_FUNCTIONS = 256
# The knots and the principal axes come from so many samples. More take longer, by their square.
_SUBSAMPLE = 2000
# The functions' table at the samples has at most so many values, which bounds its memory.
_MOST_VALUES = 24_000_000
# An eigenvalue under this share of the largest is mostly rounding, which its root would magnify.
_LEAST_EIGENVALUE = 1e-10
# A function whose squares add up to this share of the noise moves no prediction.
_FAINT_SHARE = 0.05
# The excess is judged on so many samples, each kriged from so many neighbours. More of either would
# judge it more finely, and slow the start of every map.
_TRIAL_SAMPLES = 100
_TRIAL_NEIGHBOURS = 24


class EigenfunctionBasis:
    """The leading eigenfunctions of the covariates' terms, and the problem restated with them."""

    def __init__(self, observations: Observations, covariance: Covariance) -> None:
        self._original = observations
        self.original_covariance = covariance
        sites = observations.sites
        self._terms, spatial = covariance.split()
        shuffled = np.random.default_rng(0).permutation(len(sites))
        subsample = sites[shuffled[:_SUBSAMPLE]]
        whole = float(np.mean(self._terms.variance(subsample)))
        excess_per_nugget = _excess_per_nugget(sites, spatial, shuffled[:_TRIAL_SAMPLES], whole)
        allowed_miss = SMALL_EXCESS / excess_per_nugget
        affordable_count = _MOST_VALUES // len(sites)

        knots, to_functions, variances = _eigenfunctions(self._terms, subsample, _USUAL_KNOTS)
        count = min(_USUAL_FUNCTIONS, _count_visible(variances, sites, spatial))
        if whole - variances[:count].sum() > allowed_miss:
            knots, to_functions, variances = _eigenfunctions(self._terms, subsample, _MOST_KNOTS)
            enough_count = int(np.searchsorted(np.cumsum(variances), whole - allowed_miss)) + 1
            count = min(_MOST_FUNCTIONS, enough_count, len(variances))
        self.function_count = max(min(count, affordable_count), 1)
        self._knots = knots
        self._to_functions = to_functions[:, : self.function_count]

        missed = max(whole - float(variances[: self.function_count].sum()), 0)
        self.excess = excess_per_nugget * missed
        """About the share by which the variances are too large, on average."""
        # What the functions miss differs from sample to sample, much as the nugget does.
        self.covariance = spatial.with_nugget(spatial.nugget + missed)
        """The covariance without the covariates' terms."""

    @cached_property
    def observations(self) -> Observations:
        """The observations, with the functions as their last trend columns."""
        original = self._original
        return Observations(
            original.sites.in_plane(),
            np.hstack([original.columns, self.at(original.sites)]),
            original.values,
            random_columns=self.function_count,
        )

    def at(self, sites: Sites) -> np.ndarray:
        """The functions' values, (sites, functions)."""
        return _functions_at(sites, self._terms, self._knots, self._to_functions)


class ReducedSolver:
    """A `TiledSolver` of the reduced problem, which answers for the original one.

    The tiles count `phi·phi` in a target's variance, as the coefficients' own. A target's own
    variance has that part already, so it is taken off again, or added to what is explained.
    """

    batch_size = TiledSolver.batch_size

    def __init__(self, basis: EigenfunctionBasis, geometry: TileGeometry) -> None:
        self.covariance = basis.original_covariance
        self._reduced = basis
        self._tiles = TiledSolver(self._reduced.observations, self._reduced.covariance, geometry)
        self.threaded = self._tiles.threaded

    def describe(self) -> Message:
        return Detail(
            "Each prediction uses all samples: the near ones one by one, and far ones as the "
            "means of groups. The covariates' effect is approximated, which raises the variances "
            "by about {percent}% on average, and by more where the covariates are extreme.",
            percent=math.ceil(100 * self._reduced.excess),
        )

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


def _eigenfunctions(
    terms: Covariance, subsample: Sites, knot_count: int
) -> tuple[Sites, np.ndarray, np.ndarray]:
    """The knots, the matrix from covariances with them to phi, and phi's falling mean squares."""
    knots = _choose_knots(subsample, knot_count)
    e, V = np.linalg.eigh(terms.between(knots, knots[:, None]))
    is_sound = e > _LEAST_EIGENVALUE * e[-1]
    to_functions = V[:, is_sound] / np.sqrt(e[is_sound])
    phi = _functions_at(subsample, terms, knots, to_functions)
    # These rise, so the leading axes are the last.
    variances, principal_axes = np.linalg.eigh(phi.T @ phi / len(subsample))
    return knots, to_functions @ principal_axes[:, ::-1], variances[::-1]


def _functions_at(
    sites: Sites, terms: Covariance, knots: Sites, to_functions: np.ndarray
) -> np.ndarray:
    phi = np.empty((len(sites), to_functions.shape[1]))
    for batch in chunks(len(sites), CACHE_BLOCK // len(knots)):
        phi[batch] = product(terms.between(knots, sites[batch, None]), to_functions)
    return phi


def _choose_knots(subsample: Sites, count: int) -> Sites:
    """Half at random, and so where the samples are many, and half out to the rarest of them."""
    far_out = farthest_first(subsample.covariates)[: count // 2]
    at_random = np.arange(min(count // 2, len(subsample)))
    return subsample[np.union1d(far_out, at_random)]


def _count_visible(variances: np.ndarray, sites: Sites, spatial: Covariance) -> int:
    """How many functions, with these mean squares, stand out from the noise."""
    count = len(sites)
    spacing = sites.radius / count**0.5
    azimuths = [0, 90]
    noise = spatial.noise + spatial.semivariance(spacing, azimuths)
    return int(np.sum(count * variances > _FAINT_SHARE * noise))


def _excess_per_nugget(
    sites: Sites, spatial: Covariance, trial_rows: np.ndarray, effect_variance: float
) -> float:
    """The share by which a small further nugget raises the kriging variances, per unit of it.

    Each trial sample is kriged from its neighbours, with weights w. A further nugget m adds
    `m (1 + w·w)` to its variance. With p its row of the inverse of their kriging matrix, itself
    first, the variance is `1 / p[0]` and `1 + w·w = p·p / p[0]²`.
    """
    places = sites.xy
    _, rows = cKDTree(places).query(places[trial_rows], _TRIAL_NEIGHBOURS + 1)
    size = rows.shape[1]
    matrices = np.ones((len(rows), size + 1, size + 1))
    matrices[:, :size, :size] = spatial.between(sites[rows[:, :, None]], sites[rows[:, None]])
    diagonal = np.arange(size)
    variances = spatial.variance(sites[rows])
    # The jitter counts the effect too, which may be all that the model has.
    matrices[:, diagonal, diagonal] = variances + JITTER * (variances + effect_variance)
    matrices[:, size, size] = 0
    p = np.linalg.inv(matrices)[:, 0, :size]
    return float(np.mean((p * p).sum(axis=1) / p[:, 0]))


def _without_double_count(solution: Solution, phi: np.ndarray) -> Solution:
    """The solution with `phi·phi` taken off each variance."""
    return solution._replace(variance=solution.variance - np.einsum("ij,ij->i", phi, phi))


def _products_in_blocks(phi: np.ndarray, block_size: int) -> np.ndarray:
    """`phi_i·phi_j` for each pair of points in a block, (blocks, points, points)."""
    return explained_in_blocks(w=phi.T, u=phi.T[:0], block_size=block_size)
