"""One system for a patch of ground: the samples on it one by one, and the rest as nodes."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable, NamedTuple

import numpy as np

from ...linalg.routines import factor_lower, product, solve_lower
from ...linalg.singular import with_least_jitter
from ...model.covariance import Covariance
from ...progress import heed_cancel
from .quadtree import Quadtree
from .regularised import Nodes, Regularised

# What nodes may add to a squared error: the lesser of these shares of the field's variance, and of
# the kriging variance.
_OF_SIGNAL, _OF_VARIANCE = 2e-4, 3e-3
# Every far stretch of a pass tells a little of its error, and to follow them all would take long.
_AMONG_PASSES = 20
_MOST, _MOST_AMONG_MANY = 900, 700
# Gains spread more thinly than this, over very many nodes, cost far more than they are worth.
_WORTH = 0.02
# In a thorough search, the worst target may have this many times the allowed error.
_WORST = 4
# Nodes are looked into if they might hide this many times the allowed error.
_SUSPECT = 2
MOST_ROUNDS = 6
MANY = 20_000
"""With more samples, tiles are so many that each must be quicker."""

Probes = Callable[[Regularised], np.ndarray]
"""Gives the covariances of some targets with any nodes: (targets, nodes)."""


class Probed(NamedTuple):
    patch: Patch
    covariances: np.ndarray
    w: np.ndarray
    weights: np.ndarray


class Patch:
    """Names are those of `system`, for simple kriging."""

    def __init__(
        self, covariance: Covariance, tree: Quadtree, used: np.ndarray, added: Any = None
    ) -> None:
        """`used` hold every sample once. With nodes `added` inside them, it cannot be refined."""
        heed_cancel()
        self.covariance, self.tree, self._final = covariance, tree, added is not None
        self.used = used if added is None else np.r_[used, added]
        self.regularised, self.matrix, self.factor = _factored(
            covariance, tree.cells(self.used, covariance), tree.shared_places(used)
        )

    def whitened(self, columns: np.ndarray) -> np.ndarray:
        return solve_lower(self.factor, columns)

    def weights(self, whitened: np.ndarray) -> np.ndarray:
        return solve_lower(self.factor, whitened, transposed=True)

    def refined(self, probes: Probes, own: np.ndarray | float, thorough: bool = False) -> Probed:
        """Fine enough for these targets, whose own variance is `own`."""
        patch, most = self, _MOST_AMONG_MANY if len(self.tree.sites) > MANY else _MOST
        for left in reversed(range(MOST_ROUNDS)):
            covariances = probes(patch.regularised)
            w = patch.whitened(covariances.T)
            weights = patch.weights(w)
            allowed = allowed_errors(self.covariance, self.tree, own - squares(w))
            finer = patch.finer(weights, allowed, probes, most, thorough) if left else None
            if finer is None:
                break
            patch = finer
        return Probed(patch, covariances, w, weights)

    def finer(
        self,
        weights: np.ndarray,
        allowed: np.ndarray | float,
        probes: Probes | None,
        most: int = _MOST,
        thorough: bool = False,
    ) -> Patch | None:
        """With those nodes opened that hide something from the targets, as at the rim of a gap.

        It is None if they add less than is `allowed` to the squared errors, or there is no room.
        `thorough` also looks into nodes of little weight, whose slope may carry far into a gap.
        """
        room, field = (most - len(self.used)) // 3, self.covariance.field_variance
        if room < 30 or not field or self._final:
            return None
        scale = _scale(allowed, weights, self.covariance)
        bounds = _most_hidden(weights, scale) * (self.regularised.nuggets + self.regularised.within)
        splits = self.tree.radius[self.used] > 0
        suspects = np.flatnonzero(splits) if thorough else _foremost(bounds * splits, 0.5, _SUSPECT)
        if not len(suspects):
            return None
        each = self._gains(suspects, weights, scale, probes)
        gains = np.maximum(each.mean(axis=1), thorough * each.max(axis=1) / _WORST)
        opened = _foremost(gains * (gains > _WORTH), 0.2, 1)[:room]
        if not len(opened):
            return None
        far_short = gains[opened] > 1
        once, twice = (self.used[suspects[opened[which]]] for which in (~far_short, far_short))
        children = self.tree.children
        twice = children(twice)
        splits = (self.tree.radius[twice] > 0) & (3 * len(twice) < room)
        kept = np.delete(self.used, suspects[opened])
        used = np.r_[kept, children(once), twice[~splits], children(twice[splits])]
        return Patch(self.covariance, self.tree, used)

    def _gains(
        self, suspects: np.ndarray, weights: np.ndarray, scale: np.ndarray, probes: Probes | None
    ) -> np.ndarray:
        """How far each target's squared error would fall if each were opened: by what its children,
        beyond their mean, still have in common with the errors."""
        parents = self.used[suspects]
        counts = self.tree.child_count[parents]
        children = Regularised(
            self.covariance, self.tree.cells(self.tree.children(parents), self.covariance)
        )
        shared = product(children.with_other(self.regularised), weights)
        if probes is not None:
            shared -= probes(children).T
        starts, sizes = counts.cumsum() - counts, children.cells.count[:, None]
        means = np.add.reduceat(shared * sizes, starts) / self.tree.count[parents, None]
        beyond = (shared - means.repeat(counts, axis=0)) * scale
        within = self.regularised.within[suspects].repeat(counts)
        noise = children.nuggets + np.maximum(within - children.within, within / 4) + 1e-300
        # The children's own children would gain about as much again.
        return 2 * np.add.reduceat(beyond**2 / noise[:, None], starts)


def allowed_errors(covariance: Covariance, tree: Quadtree, variances: np.ndarray) -> np.ndarray:
    """What nodes may add to the squared errors of targets with these kriging variances."""
    # Under a large nugget, every tile of a large tree would otherwise be refined to the limit.
    field = covariance.field_variance + covariance.nugget * (len(tree.sites) > MANY)
    allowed = np.minimum(_OF_VARIANCE * variances, _OF_SIGNAL * field)
    return allowed * _AMONG_PASSES if covariance.passes else allowed


def may_hide(
    weights: np.ndarray, allowed: np.ndarray, noise: np.ndarray, covariance: Covariance
) -> bool:
    """Whether `Patch.finer` would look into any node. `noise` is what each one averages."""
    if not covariance.field_variance:
        return False
    return bool(_most_hidden(weights, _scale(allowed, weights, covariance)) @ noise > _SUSPECT)


def _scale(allowed: np.ndarray | float, weights: np.ndarray, covariance: Covariance) -> np.ndarray:
    return np.maximum(allowed, np.full(weights.shape[1], 1e-9 * covariance.field_variance)) ** -0.5


def _most_hidden(weights: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """A node can hide no more than its weight times the noise that it averages."""
    return np.einsum("ij,ij,j->i", weights, weights, scale**2 / len(scale))


def _foremost(amounts: np.ndarray, left: float, needed: float) -> np.ndarray:
    """The largest, until the rest add up to `left`. None if all do not pass `needed`."""
    ranked = np.argsort(-amounts, kind="stable")
    rest = amounts[ranked][::-1].cumsum()[::-1]
    return ranked[(rest > left) & (rest[0] > needed)]


def _factored(
    covariance: Covariance, cells: Nodes, shared: tuple[np.ndarray, np.ndarray]
) -> tuple[Regularised, np.ndarray, np.ndarray]:
    """Regularising is not valid for every family, so the cells are taken as points where it fails.

    A smooth model without a nugget may then still need a trace of one, far too small to be seen.
    """

    def attempt(own: Nodes, jitter: float) -> tuple[Regularised, np.ndarray, np.ndarray]:
        regularised = Regularised(covariance, own)
        matrix = regularised.matrix(*shared)
        matrix.flat[:: len(cells) + 1] *= 1 + jitter
        return regularised, matrix, factor_lower(matrix.copy("F"))

    try:
        return attempt(cells, 0)
    except np.linalg.LinAlgError:
        return with_least_jitter(partial(attempt, cells.as_points()))


def squares(columns: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->j", columns, columns)
