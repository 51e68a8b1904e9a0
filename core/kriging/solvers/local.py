"""Kriging with a moving neighbourhood: a k-d tree, then many small systems solved as one batch."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

import numpy as np

from ...messages import Message
from ...model.covariance import Covariance
from ...progress import Progress, chunks, in_order
from .neighbourhoods import Batch, Single
from .search import Finder
from .system import Observations, Solution, Targets, joined
from .weighted_sums import means_by_weights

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

    def describe(self) -> Message:
        return self._finders[0].search.describe()

    def solve(
        self, targets: Targets, with_variance: bool = True, own: np.ndarray | None = None
    ) -> Solution:
        result = Solution.blank(len(targets))
        for which, system in self._systems(targets, own):
            result.fill(which, system.solve())
        return result

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        return left_out(
            self.observations, self.covariance, self.solve, rows, self.batch_size, progress
        )

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        size = len(points) // len(blocks)
        result, explained = Solution.blank(len(points)), np.zeros((len(blocks), size, size))
        for which, system in self._systems(blocks, points=points):
            solution, explained[which[::size] // size] = system.solve_blocks(size)
            result.fill(which, solution)
        return result, explained

    def weights(
        self, targets: Targets, own: np.ndarray | None = None
    ) -> list[tuple[np.ndarray, ...]]:
        """Groups of the targets in reach, each with its rows and their weights, (k, targets)."""
        return [(which, *system.weights()) for which, system in self._systems(targets, own)]

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        found = self.weights(targets)
        return means_by_weights(
            found, self.observations, self.covariance, targets, shares, progress
        )

    def interpolator(
        self, values: np.ndarray, own: np.ndarray | None = None
    ) -> Callable[[Targets], np.ndarray]:
        def interpolate(targets: Targets) -> np.ndarray:
            result = np.full((len(targets), values.shape[1]), np.nan)
            for which, rows, weights in self.weights(targets, own):
                result[which] = sum(w[:, None] * values[r] for r, w in zip(rows, weights))
            return result

        return interpolate

    def _systems(
        self, targets: Targets, own: np.ndarray | None = None, points: Targets | None = None
    ) -> Iterator[tuple[np.ndarray, Batch | Single]]:
        """Groups of targets, each with its solved system.

        Neighbouring cells often share their neighbours, so each distinct set is factored once.
        Given the targets' `points`, the groups are of those, each with its target's neighbours.
        """
        rows, reached = self._neighbours(targets, own)
        size, solved = (1, targets) if points is None else (len(points) // len(targets), points)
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
        batched, known = sets.shape[1] <= _MOST_IN_A_BATCH, (self.observations, self.covariance)
        for part in chunks(len(sets), _FACTOR_ELEMENTS // sets.shape[1] ** 2 if batched else 1):
            members = slice(starts[part.start], starts[part.stop])
            which = (order[members, None] * size + np.arange(size)).ravel()
            if batched:
                uses = np.repeat(number[members] - part.start, size)
                yield which, Batch(*known, sets[part].T.copy(), uses, solved[which])
            else:
                only = sets[part.start]
                yield which, Single(*known, only[only < self._count], solved[which])

    def _neighbours(
        self, targets: Targets, own: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each target's rows, padded with the count, and the targets that have enough."""
        primary, *others = self._finders
        rows, start = primary.find(targets.centres, own), primary.count
        needed = max(primary.search.min_neighbours, 1)
        enough = (rows[:, needed - 1 : needed] < primary.count).any(axis=1)
        found = [np.where(rows < start, rows, self._count)] if others else []
        for at, finder in enumerate(others):
            left = None if own is None else self.observations.partners(own)[at] - start
            theirs = finder.find(targets.centres, left)
            found.append(np.where(theirs < finder.count, theirs + start, self._count))
            start += finder.count
        rows = np.hstack(found) if others else rows
        return rows, np.flatnonzero(enough)


def left_out(
    observations: Observations,
    covariance: Covariance,
    solve: Callable[[Targets, bool, np.ndarray], Solution],
    rows: np.ndarray,
    batch_size: int,
    progress: Progress,
) -> Solution:
    """Each of these observations as a target, with its own row kept out of its neighbours."""

    def batch(part: slice) -> Solution:
        left = observations[rows[part]]
        variance = np.full(len(left.values), covariance.variance(left.sites))
        return solve(Targets(left.sites, left.columns, variance), True, rows[part])

    return joined(list(in_order(batch, chunks(len(rows), batch_size), progress)))
