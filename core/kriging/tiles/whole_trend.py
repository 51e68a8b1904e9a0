"""The trend of many samples, by generalised least squares on nodes of them.

The nodes' means tell the trend from afar. A covariate also varies inside a node, so the differences
between close pairs of samples are added, as if they were independent. A column z of values is then
whitened as

    W z = [L^-1 (the nodes' means of z); (z_i - z_j) / sqrt(2 gamma_ij) for each pair]

where L is the factor of the nodes' covariances. As in `system`, `Q = T (W F)'` is orthonormal, and

    coefficients = T' Q W z
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.sites import VARIABLE
from ...linalg.routines import solve_lower
from ...linalg.singular import JITTER
from ...model.covariance import Covariance
from ..solvers.system import Observations, orthonormalise
from .patch import MOST_ROUNDS, Patch, column_squares
from .quadtree import Box, Quadtree

# The ground is first cut evenly into at most so many nodes, which leaves room to refine its rim.
_FIRST_NODES = 600
# Refining stops at so many. It is more than a tile may have, since this system is made only once.
_MOST_NODES = 1500
# What nodes may add to the squared error of a mean, as a share of the field's variance. That error
# reaches every place that is far from the samples, so it is less than a tile's.
_SHARE_OF_FIELD = 1e-4
# At most so many samples count as rare, and each must have a leverage of over one in so many.
_MOST_RARE = 200
# A rare sample also has over this many times the mean leverage, so that a plain slope has none.
_RARE_LEVERAGE_RATIO = 5
# The rare samples bring at most so many neighbours in all. Each is one more node.
_MOST_AROUND_ALL_RARE = 1400
# And one brings at most so many, since the nearest screen off the others.
_MOST_AROUND_ONE_RARE = 60


class WholeTrend:
    """Estimates the trend's coefficients from all the samples.

    The pairs inside the nodes understate the variance by up to a tenth, so `inside=False` leaves
    them out.
    """

    def __init__(
        self,
        observations: Observations,
        covariance: Covariance,
        tree: Quadtree,
        inside: bool = True,
    ) -> None:
        columns = observations.columns
        q = columns.shape[1]
        self._tree = tree
        self.mixing = np.zeros((q, q))
        """T of `system`: the coefficients' covariances are T' T."""
        if not columns.size:
            return

        self._nodes, self._factor = _nodes_and_factor(observations, covariance, tree)
        self._pairs = self._pairs_inside_nodes(columns) if inside else np.empty((2, 0), int)
        first, second = (observations.sites[rows] for rows in self._pairs)
        variance = covariance.variance(first)
        gamma = np.maximum(variance - covariance.between(first, second), JITTER * variance)
        self._pair_deviations = np.sqrt(2 * gamma)[:, None]

        whitened = self._whitened(columns)
        # A random coefficient is a free one that was also observed, as zero.
        prior_rows = np.eye(q)[::-1][: observations.random_columns]
        basis, mixing = orthonormalise(np.vstack([whitened, prior_rows]).T[:, :, None].copy())
        self._basis = basis[:, : len(whitened), 0]
        """Q, without the priors' part, whose values are zero."""
        self.mixing = mixing[:, :, 0]

    def coefficients(self, values: np.ndarray) -> np.ndarray:
        """The coefficients, (q, r), for r sets of values at the samples, (n, r)."""
        if not self.mixing.size:
            return np.zeros((0, values.shape[1]))
        return self.mixing.T @ (self._basis @ self._whitened(values))

    def _pairs_inside_nodes(self, columns: np.ndarray) -> np.ndarray:
        """The rows, (2, pairs), of consecutive samples of one node whose trend rows differ."""
        even_count = len(columns) // 2 * 2
        pairs = self._tree.order[:even_count].reshape(-1, 2).T
        first, second = pairs
        nodes = self._nodes
        in_one_node = self._tree.holders(nodes, first) == self._tree.holders(nodes, second)
        return pairs[:, in_one_node & (columns[first] != columns[second]).any(axis=1)]

    def _whitened(self, table: np.ndarray) -> np.ndarray:
        """W times a table that has a row for each sample."""
        first, second = self._pairs
        of_nodes = solve_lower(self._factor, self._tree.means(table)[self._nodes])
        of_pairs = (table[first] - table[second]) / self._pair_deviations
        return np.vstack([of_nodes, of_pairs])


def _nodes_and_factor(
    observations: Observations, covariance: Covariance, tree: Quadtree
) -> tuple[np.ndarray, np.ndarray]:
    """Nodes all over the ground, finer where the samples tell the trend most, and their L.

    The rest of their patch is large, and is let go.
    """
    everywhere = Box(centre=0j, corner=0j, margin=np.inf)
    patch = _refine_for_means(Patch(covariance, tree, tree.at_most(_FIRST_NODES, everywhere)))
    rare_rows = _rare_samples_and_neighbours(observations)
    if len(rare_rows):
        patch = Patch(covariance, tree, tree.down_to(rare_rows, patch.nodes))
    return patch.nodes, patch.factor


def _refine_for_means(patch: Patch) -> Patch:
    """The patch made finer where samples weigh most in each variable's mean: at the ground's rim.

    With e = 1 at one variable's nodes and 0 elsewhere, those weights are `K^-1 e / (e' K^-1 e)`.
    """
    allowed = _SHARE_OF_FIELD * patch.covariance.field_variance
    for _ in range(MOST_ROUNDS):
        variable = patch.regularised.summary.centres.label(VARIABLE)
        e = np.eye(variable.max() + 1)[variable]
        w = patch.whitened(e)
        weights = patch.weights(w) / column_squares(w)
        finer = patch.finer(weights, allowed, probes=None, most_nodes=_MOST_NODES)
        if finer is None:
            break
        patch = finer
    return patch


def _rare_samples_and_neighbours(observations: Observations) -> np.ndarray:
    """The few samples that alone tell a coefficient, as of a rare class, and their neighbours."""
    free_count = observations.columns.shape[1] - observations.random_columns
    variable_count = observations.sites.label(VARIABLE).max() + 1
    if free_count <= variable_count:
        # The trend is only each variable's mean.
        return np.empty(0, int)
    basis, _ = orthonormalise(observations.columns[:, :free_count].T[:, :, None].copy())
    leverage = column_squares(basis[:, :, 0])
    highest = np.argsort(-leverage, kind="stable")[:_MOST_RARE]
    least_leverage = max(1 / _MOST_RARE, _RARE_LEVERAGE_RATIO * leverage.mean())
    rare = highest[leverage[highest] > least_leverage]
    if not len(rare):
        return rare
    xy = observations.sites.xy
    count = min(_MOST_AROUND_ALL_RARE // len(rare), _MOST_AROUND_ONE_RARE, len(xy))
    _, neighbours = cKDTree(xy, balanced_tree=False).query(xy[rare], count)
    return np.unique(neighbours)
