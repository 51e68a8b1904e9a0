"""Kriging with a moving neighbourhood: a k-d tree, then many small systems solved as one batch."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Callable

import numpy as np

from ..linalg.batches import dot, factor_batch, solve_backward, solve_forward
from ..model.covariance import Covariance
from ..progress import Progress, chunks, in_order
from .dense import DenseSolver
from .search import Finder
from .system import Observations, Solution, Targets, joined, orthonormalise

# Past this size LAPACK, one system at a time, beats the batch.
_MOST_IN_A_BATCH = 72
_FACTOR_ELEMENTS = 2_200_000


class LocalSolver:
    threaded = True

    def __init__(
        self, observations: Observations, covariance: Covariance, finders: list[Finder]
    ) -> None:
        """`finders` has one for each variable, in the order of the observations."""
        self.observations, self.covariance, self._finders = observations, covariance, finders
        self._count = len(observations.values)
        size = sum(finder.most for finder in finders)
        # Long batches keep threads from queueing for the interpreter; Cancel waits for one.
        self.batch_size = int(np.clip(8.4e6 / size**2 if size <= 40 else 1e8 / size**2.7, 1, 32768))
        # Two sets of neighbours are the same if their random keys have the same sum.
        self._keys = np.random.default_rng(0).integers(0, 2**64, self._count + 1, np.uint64)
        self._keys[-1] = 0
        self._columns = np.vstack([observations.columns.T, observations.values])

    def solve(
        self, targets: Targets, with_variance: bool = True, own: np.ndarray | None = None
    ) -> Solution:
        result = Solution.blank(len(targets))
        for which, system in self._systems(targets, own):
            for whole, part in zip(result, system.solve()):
                whole[which] = part
        return result

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        def solve(part: slice) -> Solution:
            left = self.observations[rows[part]]
            variance = np.full(len(left.values), self.covariance.variance(left.sites))
            return self.solve(Targets(left.sites, left.columns, variance), own=rows[part])

        return joined(list(in_order(solve, chunks(len(rows), self.batch_size), progress)))

    def mean_weights(self, targets: Targets, shares: np.ndarray) -> np.ndarray:
        total, reached = np.zeros(self._count), 0
        for which, system in self._systems(targets):
            rows, weights = system.weights()
            total += np.bincount(rows.ravel(), (weights * shares[which]).ravel(), self._count)
            reached += len(which)
        return total if reached == len(targets) else total * np.nan

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        def interpolate(targets: Targets) -> np.ndarray:
            result = np.full((len(targets), values.shape[1]), np.nan)
            for which, system in self._systems(targets):
                rows, weights = system.weights()
                result[which] = sum(w[:, None] * values[r] for r, w in zip(rows, weights))
            return result

        return interpolate

    def _systems(
        self, targets: Targets, own: np.ndarray | None = None
    ) -> Iterator[tuple[np.ndarray, _Batch | _Single]]:
        """Groups of targets, each with its solved system.

        Neighbouring cells often share their neighbours, so each distinct set is factored once.
        """
        rows, reached = self._neighbours(targets, own)
        keys = self._keys[rows].sum(axis=1)
        order = reached[np.argsort(keys[reached])]
        if not len(order):
            return
        is_new = np.r_[True, keys[order[1:]] != keys[order[:-1]]]
        # Where few are shared, a factor for each target is cheaper than looking them up.
        is_new |= is_new.mean() > 0.9
        number, starts = np.cumsum(is_new) - 1, np.r_[np.flatnonzero(is_new), len(order)]
        sets = np.sort(rows[order[is_new]], axis=1)
        sets = sets[:, : (sets < self._count).sum(axis=1).max()]
        batched = sets.shape[1] <= _MOST_IN_A_BATCH
        for part in chunks(len(sets), _FACTOR_ELEMENTS // sets.shape[1] ** 2 if batched else 1):
            members = slice(starts[part.start], starts[part.stop])
            which = order[members]
            if batched:
                uses = number[members] - part.start
                yield which, _Batch(self, sets[part].T.copy(), uses, targets[which])
            else:
                only = sets[part.start]
                yield which, _Single(self, only[only < self._count], targets[which])

    def _neighbours(
        self, targets: Targets, own: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each target's rows, padded with the count, and the targets that have enough."""
        primary, *others = self._finders
        xy = targets.centres.xy
        rows = primary.find(xy, own)
        needed = max(primary.search.min_neighbours, 1)
        enough = (rows[:, needed - 1 : needed] < primary.count).any(axis=1)
        for finder in others:
            rows[rows == primary.count] = self._count
            rows = np.hstack([rows, finder.find(xy) + primary.count])
        return rows, np.flatnonzero(enough)


class _Batch:
    """Sets of neighbours, (k, sets), and targets that each use one. Names are those of `system`."""

    def __init__(
        self, solver: LocalSolver, sets: np.ndarray, uses: np.ndarray, targets: Targets
    ) -> None:
        covariance, count = solver.covariance, solver._count
        present = None if sets[-1].max() < count else sets < count
        sets = np.minimum(sets, count - 1)
        sites = solver.observations.sites[sets]
        self._factor, whitened = factor_batch(
            lambda j: covariance.between(sites[j + 1 :], sites[j]),
            covariance.variance(sites),
            solver._columns.take(sets, axis=1),
            present,
        )
        basis, mixing = orthonormalise(whitened[:-1])
        self._sets, self._uses, self._targets = sets, uses, targets
        self._values, self._basis = whitened[-1].take(uses, axis=1), basis.take(uses, axis=2)
        self._simplified = (np.einsum("aab->ab", mixing) == 0).any(axis=0)[uses]
        covariances = np.empty((len(sets), len(uses)))
        for part in chunks(len(uses), 65_536 // len(sets)):
            theirs = sites.columns(uses[part])
            covariances[:, part] = targets[part].averaged(partial(covariance.between, theirs))
        if present is not None:
            covariances *= present[:, uses]
        self._w = solve_forward(self._factor, uses, covariances)
        self._u = np.einsum("acb,bc->ab", mixing.take(uses, axis=2), targets.columns)
        self._u -= np.einsum("akb,kb->ab", self._basis, self._w)

    def solve(self) -> Solution:
        variance = self._targets.variance - dot(self._w, self._w) + dot(self._u, self._u)
        return Solution(dot(self._whitened_weights(), self._values), variance, self._simplified)

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        """Row numbers and their weights, both (k, targets)."""
        weights = solve_backward(self._factor, self._uses, self._whitened_weights())
        return self._sets[:, self._uses], weights

    def _whitened_weights(self) -> np.ndarray:
        return self._w + np.einsum("akb,ab->kb", self._basis, self._u)


class _Single:
    """One large set of neighbours, and the targets that use it."""

    def __init__(self, solver: LocalSolver, rows: np.ndarray, targets: Targets) -> None:
        self._dense = DenseSolver(solver.observations[rows], solver.covariance)
        self._rows, self._targets = rows, targets

    def solve(self) -> Solution:
        return self._dense.solve(self._targets)

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        weights = self._dense.weights(self._targets).T
        return np.broadcast_to(self._rows[:, None], weights.shape), weights
