"""One system for a patch of ground: the samples on it one by one, and the rest as nodes.

The letters are those of `system`, for simple kriging from the nodes' means. K = L L' holds the
nodes' regularised covariances, and c those of a target with them:

    w       = L^-1 c
    weights = L'^-1 w

A node hides how its samples differ from their mean, and that adds to a target's squared error.
`Patch.refined` estimates how much, for a few targets called *probes*, and opens the nodes that
matter. Those amounts are measured in multiples of the squared error that each probe is allowed.
"""

from __future__ import annotations

import contextlib
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ...aliases import Precision
from ...linalg.routines import factor_lower, product, solve_lower
from ...linalg.singular import with_least_jitter
from ...model.covariance import Covariance
from ...progress import check_cancelled
from .precision import precisions_for, suits_single_precision
from .quadtree import Quadtree
from .regularised import NodeSummary, RegularisedCovariances

MOST_ROUNDS = 6
"""Refining stops after so many rounds. Each costs a new and larger factor."""

# Nodes may add the lesser of two amounts to a squared error. Smaller ones take larger systems.
# The first is this share of the field's variance.
_SHARE_OF_FIELD = 2e-4
# The second is this share of the kriging variance.
_SHARE_OF_KRIGING_VARIANCE = 3e-3
# On a sample that would be nothing, so at least this share of the field's variance is allowed.
_LEAST_SHARE_OF_FIELD = 1e-9
# Among passes, so many times more is allowed. Every far stretch of a pass tells a little of its
# error, and to follow them all would take long.
_ALLOWANCE_AMONG_PASSES = 20

# A patch grows to at most so many nodes, since its cost goes with their cube.
_MOST_NODES = 900
# The limit is lower in a large tree.
_MOST_NODES_AMONG_MANY = 700
# With room to open fewer nodes than this, a new factor would gain too little.
_LEAST_ROOM = 30

# The next five are in multiples of the allowed error.
# Nodes are looked into if together they might hide more than this.
_SUSPECT_TOTAL = 2
# Those that might hide least are then passed over, as long as they add up to no more than this.
_PASSED_OVER_TOTAL = 0.5
# Gains spread more thinly than this, over very many nodes, cost far more than they are worth.
_LEAST_GAIN = 0.02
# Those that gain least stay shut, as long as they add up to no more than this.
_FORGONE_TOTAL = 0.2
# In a thorough search even the worst probe is held to this, and not only their mean to 1.
_WORST_PROBE = 4

Probes = Callable[[RegularisedCovariances], np.ndarray]
"""Gives the covariances of some targets with any nodes: (probes, nodes)."""


class ProbedPatch(NamedTuple):
    """A refined patch, with the system solved for its probes."""

    patch: Patch
    covariances: np.ndarray
    """The probes' covariances c, (probes, nodes)."""
    w: np.ndarray
    """The whitened covariances, (nodes, probes)."""
    weights: np.ndarray
    """The weights of simple kriging, (nodes, probes)."""


class Patch:
    """The factored covariances of some nodes of a tree."""

    def __init__(self, covariance: Covariance, tree: Quadtree, nodes: np.ndarray) -> None:
        """`nodes` hold every sample once."""
        check_cancelled()
        self.covariance = covariance
        self.tree = tree
        self.nodes = nodes
        self.regularised, self.matrix, self.factor = _factor_nodes(covariance, tree, nodes)

    def whitened(self, columns: np.ndarray) -> np.ndarray:
        """`L^-1 columns`, for columns with a row for each node."""
        return solve_lower(self.factor, columns)

    def weights(self, w: np.ndarray) -> np.ndarray:
        """The weights of simple kriging, `L'^-1 w`."""
        return solve_lower(self.factor, w, transposed=True)

    def refined(
        self, probes: Probes, probe_variance: np.ndarray | float, thorough: bool = False
    ) -> ProbedPatch:
        """A patch that is fine enough for these probes, whose own variance is `probe_variance`."""
        most_nodes = _MOST_NODES_AMONG_MANY if self.tree.is_large else _MOST_NODES
        patch = self
        for round_number in range(1, MOST_ROUNDS + 1):
            covariances = probes(patch.regularised)
            w = patch.whitened(covariances.T)
            weights = patch.weights(w)
            if round_number == MOST_ROUNDS:
                break
            kriging_variance = probe_variance - column_squares(w)
            allowed = allowed_errors(self.covariance, self.tree, kriging_variance)
            finer = patch.finer(weights, allowed, probes, most_nodes, thorough)
            if finer is None:
                break
            patch = finer
        return ProbedPatch(patch, covariances, w, weights)

    def finer(
        self,
        weights: np.ndarray,
        allowed: np.ndarray | float,
        probes: Probes | None,
        most_nodes: int,
        thorough: bool = False,
    ) -> Patch | None:
        """A patch with those nodes opened that hide something, as at the rim of a gap.

        It is None if they add less than is `allowed` to the squared errors, or there is no room.
        `probes` is None where the `weights` estimate a mean, which has no covariance with any node.
        `thorough` also looks into nodes of little weight, whose slope may carry far into a gap.
        """
        # Opening a node adds up to three.
        room = (most_nodes - len(self.nodes)) // 3
        if room < _LEAST_ROOM or not self.covariance.field_variance:
            return None
        error_factors = _error_factors(np.full(weights.shape[1], allowed), self.covariance)
        suspects = self._suspects(weights, error_factors, thorough)
        if not len(suspects):
            return None

        gains_by_probe = self._gains(suspects, weights, error_factors, probes)
        gains = gains_by_probe.mean(axis=1)
        if thorough:
            gains = np.maximum(gains, gains_by_probe.max(axis=1) / _WORST_PROBE)
        worthwhile_gains = gains * (gains > _LEAST_GAIN)
        chosen = _largest(worthwhile_gains, remainder=_FORGONE_TOTAL, if_total_over=1)[:room]
        if not len(chosen):
            return None
        nodes = self._opened(suspects[chosen], is_far_too_coarse=gains[chosen] > 1, room=room)
        return Patch(self.covariance, self.tree, nodes)

    def _suspects(
        self, weights: np.ndarray, error_factors: np.ndarray, thorough: bool
    ) -> np.ndarray:
        """The positions of the nodes whose gains are worth working out."""
        can_open = self.tree.radius[self.nodes] > 0
        if thorough:
            return np.flatnonzero(can_open)
        noise = self.regularised.nuggets + self.regularised.gamma_within
        most_hidden = _mean_squared_weights(weights, error_factors) * noise * can_open
        return _largest(most_hidden, remainder=_PASSED_OVER_TOTAL, if_total_over=_SUSPECT_TOTAL)

    def _gains(
        self,
        suspects: np.ndarray,
        weights: np.ndarray,
        error_factors: np.ndarray,
        probes: Probes | None,
    ) -> np.ndarray:
        """How far each probe's squared error would fall if each suspect were opened.

        It falls by what the node's children, beyond their mean, still have in common with the
        error. The result is (suspects, probes):

            with_error = C(child, nodes) weights - C(child, probe)
            contrast   = (with_error - its mean over the node's samples) / sqrt(allowed)
            gain       = 2 sum(contrast² / noise), over the children

        `noise` is roughly the variance of a child's departure from the node's mean.
        """
        parents = self.nodes[suspects]
        child_counts = self.tree.child_count[parents]
        family_starts = child_counts.cumsum() - child_counts
        child_summary = self.tree.cells(self.tree.children(parents), self.covariance)
        children = RegularisedCovariances(
            self.covariance, child_summary, self.regularised.precision
        )

        with_error = product(children.with_other(self.regularised), weights)
        if probes is not None:
            with_error -= probes(children).T
        sums = np.add.reduceat(with_error * child_summary.count[:, None], family_starts)
        means = sums / self.tree.count[parents, None]
        contrasts = (with_error - means.repeat(child_counts, axis=0)) * error_factors

        within_parent = self.regularised.gamma_within[suspects].repeat(child_counts)
        between_children = np.maximum(within_parent - children.gamma_within, within_parent / 4)
        noise = children.nuggets + between_children + 1e-300
        # The children's own children would gain about as much again.
        return 2 * np.add.reduceat(contrasts**2 / noise[:, None], family_starts)

    def _opened(
        self, positions: np.ndarray, is_far_too_coarse: np.ndarray, room: int
    ) -> np.ndarray:
        """The nodes, with those at these positions opened: twice if far too coarse, given room."""
        tree = self.tree
        kept = np.delete(self.nodes, positions)
        fine_children = tree.children(self.nodes[positions[~is_far_too_coarse]])
        coarse_children = tree.children(self.nodes[positions[is_far_too_coarse]])
        if 3 * len(coarse_children) >= room:
            return np.r_[kept, fine_children, coarse_children]
        can_open = tree.radius[coarse_children] > 0
        grandchildren = tree.children(coarse_children[can_open])
        return np.r_[kept, fine_children, coarse_children[~can_open], grandchildren]


def allowed_errors(
    covariance: Covariance, tree: Quadtree, kriging_variances: np.ndarray
) -> np.ndarray:
    """What nodes may add to the squared errors of targets with these kriging variances."""
    field_variance = covariance.field_variance
    if tree.is_large:
        # Under a large nugget, every tile of a large tree would otherwise be refined to the limit.
        field_variance += covariance.nugget
    allowed = np.minimum(
        _SHARE_OF_KRIGING_VARIANCE * kriging_variances, _SHARE_OF_FIELD * field_variance
    )
    return allowed * _ALLOWANCE_AMONG_PASSES if covariance.passes else allowed


def may_hide(
    weights: np.ndarray, allowed: np.ndarray, noise: np.ndarray, covariance: Covariance
) -> np.ndarray:
    """Whether `Patch.finer` would look into any node, for each tile of a stack.

    `weights` is (tiles, probes, nodes), and `noise` is what each node averages.
    """
    if not covariance.field_variance:
        return np.zeros(len(weights), bool)
    hidden = np.einsum("tpn,tpn,tn->tp", weights, weights, noise)
    return np.mean(hidden * _error_factors(allowed, covariance) ** 2, axis=1) > _SUSPECT_TOTAL


def column_squares(columns: np.ndarray) -> np.ndarray:
    """The squared length of each column, such as `w·w`."""
    return np.einsum("ij,ij->j", columns, columns)


def _error_factors(allowed: np.ndarray, covariance: Covariance) -> np.ndarray:
    """`1 / sqrt(allowed)` for each probe, which turns its errors into multiples of that."""
    return np.maximum(allowed, _LEAST_SHARE_OF_FIELD * covariance.field_variance) ** -0.5


def _mean_squared_weights(weights: np.ndarray, error_factors: np.ndarray) -> np.ndarray:
    """Each node's `weight² / allowed`, averaged over the probes.

    A node can hide no more than this times the noise that it averages.
    """
    return np.einsum("ij,ij,j->i", weights, weights, error_factors**2 / len(error_factors))


def _largest(amounts: np.ndarray, remainder: float, if_total_over: float) -> np.ndarray:
    """The positions of the largest amounts, until the others add up to at most `remainder`.

    There are none unless all the amounts together pass `if_total_over`.
    """
    largest_first = np.argsort(-amounts, kind="stable")
    sums_from_here = amounts[largest_first][::-1].cumsum()[::-1]
    if sums_from_here[0] > if_total_over:
        return largest_first[sums_from_here > remainder]
    return largest_first[:0]


class _FactoredNodes(NamedTuple):
    """The nodes' covariances, their matrix K, and its factor L."""

    regularised: RegularisedCovariances
    matrix: np.ndarray
    factor: np.ndarray


def _factor_nodes(covariance: Covariance, tree: Quadtree, nodes: np.ndarray) -> _FactoredNodes:
    """Factors the nodes' regularised covariances, or failing that those of their centres.

    Regularising is not valid for every family. And a smooth model without a nugget may then still
    need a trace of one, far too small to be seen.
    """
    summary = tree.cells(nodes, covariance)
    shared_places = tree.shared_places(nodes)

    def attempt(
        summary: NodeSummary, jitter: float, precision: Precision = np.float64
    ) -> _FactoredNodes:
        regularised = RegularisedCovariances(covariance, summary, precision)
        matrix = regularised.matrix(*shared_places)
        matrix.flat[:: len(summary) + 1] *= 1 + jitter
        return _FactoredNodes(regularised, matrix, factor_lower(matrix.copy("F")))

    if np.float32 in precisions_for(covariance, tree):
        with contextlib.suppress(np.linalg.LinAlgError):
            factored = attempt(summary, jitter=0, precision=np.float32)
            if suits_single_precision(factored.factor.diagonal(), factored.matrix.diagonal()):
                return factored
    try:
        return attempt(summary, jitter=0)
    except np.linalg.LinAlgError:
        return with_least_jitter(partial(attempt, summary.as_points()))
