"""The trend of many samples, by generalised least squares on nodes of them."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.sites import VARIABLE
from ...linalg.singular import JITTER
from ...model.covariance import Covariance
from ..solvers.system import Observations, orthonormalise
from .patch import MOST_ROUNDS, Patch, squares
from .quadtree import Box, Quadtree

_NODES, _MOST_NODES = 600, 1500
# Its error reaches every place that is far from the samples, so it may be less than a tile's.
_OF_SIGNAL = 1e-4
_MOST_RARE, _AROUND = 200, 1400


class WholeTrend:
    """The nodes' means tell the trend from afar. A covariate also varies inside a node, so the
    differences between close pairs of samples are added, as if they were independent. That
    understates the variance by up to a tenth, so `inside` can leave them out."""

    def __init__(
        self,
        observations: Observations,
        covariance: Covariance,
        tree: Quadtree,
        inside: bool = True,
    ) -> None:
        columns, self._tree = observations.columns, tree
        self.mixing = np.zeros((columns.shape[1],) * 2)
        """T of `system`: the coefficients' covariances are T' T."""
        if not columns.size:
            return
        patch = Patch(covariance, tree, tree.at_most(_NODES, Box(0j, 0j, np.inf)))
        self._patch = _for_the_means(patch, observations)
        if len(rare := _around_the_rare(observations)):
            self._patch = Patch(covariance, tree, tree.down_to(rare, self._patch.used))
        pairs = tree.order[: len(columns) // 2 * 2 * inside].reshape(-1, 2).T
        first, second = (tree.holders(self._patch.used, rows) for rows in pairs)
        self._pairs = pairs[
            :, (first == second) & (columns[pairs[0]] != columns[pairs[1]]).any(axis=1)
        ]
        one, other = (observations.sites[rows] for rows in self._pairs)
        variance = covariance.variance(one)
        gamma = np.maximum(variance - covariance.between(one, other), JITTER * variance)
        self._deviations = np.sqrt(2 * gamma)[:, None]
        # A random coefficient is a free one that was also observed, as zero.
        whitened, priors = (
            self._whitened(columns),
            np.eye(len(self.mixing))[::-1][: observations.random],
        )
        basis, mixing = orthonormalise(np.vstack([whitened, priors]).T[:, :, None].copy())
        self._basis, self.mixing = basis[:, : len(whitened), 0], mixing[:, :, 0]

    def coefficients(self, values: np.ndarray) -> np.ndarray:
        """(terms, r), for (n, r) values at the samples."""
        if not self.mixing.size:
            return np.zeros((0, values.shape[1]))
        return self.mixing.T @ (self._basis @ self._whitened(values))

    def _whitened(self, table: np.ndarray) -> np.ndarray:
        far = self._patch.whitened(self._tree.means(table)[self._patch.used])
        return np.vstack([far, (table[self._pairs[0]] - table[self._pairs[1]]) / self._deviations])


def _around_the_rare(observations: Observations) -> np.ndarray:
    """The few samples that alone tell a coefficient, as of a rare class, and their neighbours."""
    free, xy = observations.columns.shape[1] - observations.random, observations.sites.xy
    columns = observations.columns[:, :free]
    if free <= observations.sites.label(VARIABLE).max() + 1:
        return np.empty(0, int)
    leverage = squares(orthonormalise(columns.T[:, :, None].copy())[0][:, :, 0])
    rare = np.argsort(-leverage, kind="stable")[:_MOST_RARE]
    rare = rare[leverage[rare] > max(1 / _MOST_RARE, 5 * leverage.mean())]
    if not len(rare):
        return rare
    count = min(_AROUND // len(rare), 60, len(xy))
    return np.unique(cKDTree(xy, balanced_tree=False).query(xy[rare], count)[1])


def _for_the_means(patch: Patch, observations: Observations) -> Patch:
    """Finer where the samples weigh most on each variable's mean: at the rim of the ground."""
    allowed = _OF_SIGNAL * patch.covariance.field_variance
    for _ in range(MOST_ROUNDS):
        variable = patch.regularised.cells.centres.label(VARIABLE)
        w = patch.whitened(np.eye(variable.max() + 1)[variable])
        finer = patch.finer(patch.weights(w) / squares(w), allowed, None, _MOST_NODES)
        if finer is None:
            break
        patch = finer
    return patch
