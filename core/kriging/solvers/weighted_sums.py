"""Covariances between weighted sums of the values at many sites."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ...geometry.sites import Sites
from ...linalg.routines import product
from ...model.covariance import CACHE_BLOCK, Covariance
from ...progress import Progress, chunks, in_order
from .system import Observations, Targets


class Sums:
    """Weighted sums of the values at some sites: a row of weights for each."""

    def __init__(self, sites: Sites, weights: np.ndarray) -> None:
        self.sites, self.weights = sites, weights
        self._sparse = csr_matrix(weights) if (weights != 0).mean() < 0.05 else None

    def of(self, values: np.ndarray) -> np.ndarray:
        return product(self.weights, values) if self._sparse is None else self._sparse @ values

    def covariances(self, other: Sums, covariance: Covariance, progress: Progress) -> np.ndarray:
        """Without holding the matrix of the sites."""
        table = covariance.table(other.sites)
        parts = chunks(len(self.sites), CACHE_BLOCK // len(other.sites))
        halves = in_order(
            lambda part: other.of(table(self.sites[part]).T).T, parts, progress, False
        )
        return self.of(np.vstack(list(halves)))


def means_by_weights(
    found: list[tuple[np.ndarray, ...]],
    known: Observations,
    covariance: Covariance,
    targets: Targets,
    shares: np.ndarray,
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """`Solver.solve_means`, from groups of targets with their rows and weights, (k, targets)."""
    if not found or len(np.unique(np.concatenate([group[0] for group in found]))) < len(targets):
        return np.full(len(shares), np.nan), np.full((len(shares),) * 2, np.nan)
    which, rows, each = (
        np.concatenate([np.broadcast_to(group[part], group[1].shape).ravel() for group in found])
        for part in range(3)
    )
    rows, position = np.unique(rows, return_inverse=True)
    used, weights = known[rows], (csr_matrix((each, (position, which))) @ shares.T).T
    samples = Sums(used.sites, weights)
    crossed = Sums(targets.centres, shares).covariances(samples, covariance, progress)
    nuggets = covariance.variance(used.sites) - covariance.between(used.sites, used.sites)
    own = samples.covariances(samples, covariance, progress) + samples.of((weights * nuggets).T)
    return weights @ used.values, crossed + crossed.T - own
