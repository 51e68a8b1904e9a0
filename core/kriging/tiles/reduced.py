"""Tiles for a covariance with terms on covariates, which join samples however far apart.

Those terms are nearly a sum of a few functions of the covariates, with random coefficients. The
functions become trend columns, told by all the samples at once, and the tiles krige the rest.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ...geometry.sites import Sites
from ...linalg.ordering import farthest_first
from ...linalg.routines import product
from ...messages import Message
from ...model.covariance import CACHE_BLOCK, Covariance
from ...progress import Progress, chunks
from ..solvers.system import Observations, Solution, Targets, explained_in_blocks
from .tiled import TiledSolver, TileGeometry

_KNOTS, _SEEN = 160, 2000
_MOST_FUNCTIONS, _MOST_VALUES = 64, 24_000_000
# A function whose squares add up to this share of the noise moves no prediction.
_FAINT = 0.05


class Reduced:
    """The leading eigenfunctions of the covariates' terms, by Nyström's method."""

    def __init__(self, observations: Observations, covariance: Covariance) -> None:
        sites, count = observations.sites, len(observations.values)
        self._terms, spatial = covariance.split()
        seen = sites[np.random.default_rng(0).permutation(count)[:_SEEN]]
        # Half where the samples are many, and half out to the rarest of them.
        far = farthest_first(seen.covariates)[: _KNOTS // 2]
        self._knots = seen[np.union1d(far, np.arange(min(_KNOTS // 2, len(seen))))]
        values, vectors = np.linalg.eigh(self._terms.between(self._knots, self._knots[:, None]))
        kept = values > 1e-10 * values[-1]
        self._mixing = vectors[:, kept] / np.sqrt(values[kept])
        own = self.at(seen)
        values, vectors = np.linalg.eigh(own.T @ own / len(seen))
        noise = spatial.noise + spatial.semivariance(sites.radius / count**0.5, [0, 90])
        most = min(_MOST_FUNCTIONS, _MOST_VALUES // count, np.sum(count * values > _FAINT * noise))
        self.size = max(int(most), 1)
        self._mixing = self._mixing @ vectors[:, ::-1][:, : self.size]
        # What the functions miss differs from sample to sample, much as the nugget does.
        missed = np.mean(self._terms.variance(seen)) - values[-self.size :].sum()
        self.covariance = spatial.with_nugget(spatial.nugget + max(missed, 0))
        columns = np.hstack([observations.columns, self.at(sites)])
        self.observations = Observations(sites.in_plane(), columns, observations.values, self.size)

    def at(self, sites: Sites) -> np.ndarray:
        """(sites, functions)"""
        made = np.empty((len(sites), self._mixing.shape[1]))
        for part in chunks(len(sites), CACHE_BLOCK // len(self._knots)):
            made[part] = product(self._terms.between(self._knots, sites[part, None]), self._mixing)
        return made


class ReducedSolver:
    batch_size = TiledSolver.batch_size

    def __init__(
        self, observations: Observations, covariance: Covariance, ground: TileGeometry
    ) -> None:
        self.covariance = covariance
        self._reduced = reduced = Reduced(observations, covariance)
        self._tiles = TiledSolver(reduced.observations, reduced.covariance, ground)
        self.threaded = self._tiles.threaded

    def describe(self) -> Message:
        return self._tiles.describe()

    def solve(self, targets: Targets, with_variance: bool = True) -> Solution:
        return self._solution(self._tiles.solve(own := self._targets(targets)), own)

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        return self._tiles.leave_out(rows, progress)

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        own = self._targets(points)
        made, explained = self._tiles.solve_blocks(blocks, own)
        carried = self._carried(self._functions(own), len(points) // len(blocks))
        return self._solution(made, own), explained + carried

    def solve_means(self, targets: Targets, shares: np.ndarray, progress: Progress = None) -> Any:
        own = self._targets(targets)
        estimates, explained = self._tiles.solve_means(own, shares, progress)
        return estimates, explained + self._carried(shares @ self._functions(own), len(shares))[0]

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        interpolate = self._tiles.interpolator(values)
        return lambda targets: interpolate(self._targets(targets))

    def _targets(self, targets: Targets) -> Targets:
        columns = np.hstack([targets.columns, targets.averaged(self._reduced.at)])
        return replace(targets, centres=targets.centres.in_plane(), columns=columns)

    def _functions(self, targets: Targets) -> np.ndarray:
        return targets.columns[:, -self._reduced.size :]

    def _solution(self, made: Solution, targets: Targets) -> Solution:
        """The functions' share of a target's own variance is now that of their coefficients."""
        own = self._functions(targets)
        return made._replace(variance=made.variance - np.einsum("ij,ij->i", own, own))

    @staticmethod
    def _carried(functions: np.ndarray, size: int) -> np.ndarray:
        return explained_in_blocks(functions.T, functions.T[:0], size)
