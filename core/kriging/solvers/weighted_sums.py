"""Covariances between weighted sums of the values at many sites."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry.sites import Sites
from ...linalg.routines import product
from ...linalg.sparse import csr_array
from ...model.covariance import CACHE_BLOCK, Covariance
from ...progress import Progress, chunks, map_in_threads
from .system import Observations, Targets

# With a larger share of weights other than zero, a dense product is quicker than a sparse one.
_SPARSE_SHARE = 0.05


class GroupWeights(NamedTuple):
    """The kriging weights of a group of targets, each of which has k neighbours."""

    target_rows: np.ndarray
    """(targets,): which of all the targets they are."""
    neighbours: np.ndarray
    """(k, targets): rows of the observations."""
    weights: np.ndarray
    """(k, targets): each neighbour's weight."""


class WeightedSums:
    """Weighted sums of the values at some sites. `weights` is (sums, sites)."""

    def __init__(self, sites: Sites, weights: np.ndarray) -> None:
        self.sites = sites
        self.weights = weights
        is_sparse = (weights != 0).mean() < _SPARSE_SHARE
        self._sparse_weights = csr_array(weights) if is_sparse else None

    def of(self, values: np.ndarray) -> np.ndarray:
        """The sums of each column of values: (sites, r) gives (sums, r)."""
        if self._sparse_weights is None:
            return product(self.weights, values)
        return self._sparse_weights @ values

    def covariances(
        self, other: WeightedSums, covariance: Covariance, progress: Progress
    ) -> np.ndarray:
        """The covariances of these sums with the other's, less the nugget.

        That is `weights C other.weights'`, where the sites' matrix C is made a few rows at a time.
        """
        with_other_sites = covariance.table(other.sites)

        def with_other_sums(rows: slice) -> np.ndarray:
            return other.of(with_other_sites(self.sites[rows]).T).T

        batches = chunks(len(self.sites), CACHE_BLOCK // len(other.sites))
        tables = map_in_threads(with_other_sums, batches, progress, threaded=False)
        return self.of(np.vstack(list(tables)))


def means_by_weights(
    groups: list[GroupWeights],
    observations: Observations,
    covariance: Covariance,
    targets: Targets,
    shares: np.ndarray,
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """The results of `Solver.solve_means`, from each target's own kriging weights.

    A mean's estimate is the same mean of its targets' estimates, and so a weighted sum of the
    observations. A target in several groups has the sum of their weights. What the samples take
    off the means' covariances is

        cov(means, estimates) + cov(estimates, means) - cov(estimates, estimates)
    """
    if not groups or _count_reached(groups) < len(targets):
        mean_count = len(shares)
        return np.full(mean_count, np.nan), np.full((mean_count, mean_count), np.nan)
    rows, weights = _weights_in_means(groups, shares)
    used = observations[rows]
    means = WeightedSums(targets.centres, shares)
    estimates = WeightedSums(used.sites, weights)
    crossed = means.covariances(estimates, covariance, progress)
    nuggets = covariance.variance(used.sites) - covariance.between(used.sites, used.sites)
    among_estimates = estimates.covariances(estimates, covariance, progress)
    among_estimates = among_estimates + estimates.of((weights * nuggets).T)
    return weights @ used.values, crossed + crossed.T - among_estimates


def _count_reached(groups: list[GroupWeights]) -> int:
    """How many different targets the groups hold."""
    return len(np.unique(np.concatenate([group.target_rows for group in groups])))


def _weights_in_means(
    groups: list[GroupWeights], shares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the observations that are used, and their weights, (means, those rows)."""
    target_rows = np.concatenate(
        [np.broadcast_to(group.target_rows, group.neighbours.shape).ravel() for group in groups]
    )
    neighbours = np.concatenate([group.neighbours.ravel() for group in groups])
    weights = np.concatenate([group.weights.ravel() for group in groups])
    rows, positions = np.unique(neighbours, return_inverse=True)
    weights_in_targets = csr_array((weights, (positions, target_rows)))
    return rows, (weights_in_targets @ shares.T).T
