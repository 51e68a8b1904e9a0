"""Kriging with a moving neighbourhood: a k-d tree, then many small systems solved as one batch."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable, NamedTuple

import numpy as np

from ...messages import Message
from ...model.covariance import Covariance
from ...progress import Progress, chunks, map_in_threads
from .neighbourhoods import BatchedSystems, SingleSystem
from .search import NeighbourFinder
from .system import Observations, Solution, Targets, joined, points_of_blocks
from .weighted_sums import GroupWeights, means_by_weights

# Past this many neighbours LAPACK, one system at a time, beats the batch.
_MOST_BATCHED_NEIGHBOURS = 72
# The factors that are made together have so many elements. More take more memory on each thread.
_FACTOR_ELEMENTS = 2_200_000
# Past this share of distinct neighbourhoods, a factor for each target is cheaper than looking up
# the shared ones.
_MOSTLY_DISTINCT = 0.9

# Long batches of targets keep threads from queueing for the interpreter, but Cancel waits for one.
# So a batch is a fixed amount of work, and never more than so many targets.
_LARGEST_BATCH = 32_768
# Up to so many neighbours k, a target's work is taken to grow as k², and past it as k^2.7.
_SMALL_NEIGHBOURHOOD = 40
# A batch's work in the first case, as targets times k².
_WORK_IF_SMALL = 8.4e6
# A batch's work in the second, as targets times k^2.7.
_WORK_IF_LARGE = 1e8


class _DistinctNeighbourhoods(NamedTuple):
    """The neighbourhoods of some targets, each once, and which targets use each."""

    neighbours: np.ndarray
    """(neighbourhoods, k): sorted rows of the observations, padded with their count."""
    target_rows: np.ndarray
    """The targets, in the order of their neighbourhoods."""
    neighbourhood_of: np.ndarray
    """The number of each of those targets' neighbourhood."""
    starts: np.ndarray
    """Where each neighbourhood's run of those targets starts, and where the last one ends."""


class LocalSolver:
    """A `Solver` that kriges each target from its own neighbours.

    Where a method takes `left_out`, that is an observation's row for each target. Neither it nor
    its partners are then among the target's neighbours.
    """

    threaded = True

    def __init__(
        self, observations: Observations, covariance: Covariance, finders: list[NeighbourFinder]
    ) -> None:
        """`finders` has one for each variable, in the order of the observations."""
        self.observations = observations
        self.covariance = covariance
        self.batch_size = _batch_size(sum(finder.largest_neighbourhood for finder in finders))
        self._finders = finders
        self._padding = len(observations.values)
        """The row number that stands for no neighbour."""
        # Two neighbourhoods are the same if their rows' random keys have the same sum.
        self._keys = np.random.default_rng(0).integers(0, 2**64, self._padding + 1, np.uint64)
        self._keys[self._padding] = 0

    def describe(self) -> Message:
        return self._finders[0].search.describe()

    def solve(
        self, targets: Targets, with_variance: bool = True, left_out: np.ndarray | None = None
    ) -> Solution:
        solution = Solution.blank(len(targets))
        for target_rows, systems in self._systems(targets, left_out):
            solution.fill(target_rows, systems.solve())
        return solution

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        return leave_each_out(
            self.observations, self.covariance, self.solve, rows, self.batch_size, progress
        )

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        block_size = len(points) // len(blocks)
        solution = Solution.blank(len(points))
        explained = np.zeros((len(blocks), block_size, block_size))
        for point_rows, systems in self._systems(blocks, points=points):
            block_rows = point_rows[::block_size] // block_size
            at_points, explained[block_rows] = systems.solve_blocks(block_size)
            solution.fill(point_rows, at_points)
        return solution, explained

    def weights(self, targets: Targets, left_out: np.ndarray | None = None) -> list[GroupWeights]:
        """The kriging weights of the targets that have enough neighbours, in groups."""
        return [
            GroupWeights(target_rows, *systems.neighbours_and_weights())
            for target_rows, systems in self._systems(targets, left_out)
        ]

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        groups = self.weights(targets)
        return means_by_weights(
            groups, self.observations, self.covariance, targets, shares, progress
        )

    def interpolator(
        self, values: np.ndarray, left_out: np.ndarray | None = None
    ) -> Callable[[Targets], np.ndarray]:
        def interpolate(targets: Targets) -> np.ndarray:
            estimates = np.full((len(targets), values.shape[1]), np.nan)
            for group in self.weights(targets, left_out):
                estimates[group.target_rows] = sum(
                    weights[:, None] * values[rows]
                    for rows, weights in zip(group.neighbours, group.weights)
                )
            return estimates

        return interpolate

    def _systems(
        self, targets: Targets, left_out: np.ndarray | None = None, points: Targets | None = None
    ) -> Iterator[tuple[np.ndarray, BatchedSystems | SingleSystem]]:
        """Yields the rows of each group of targets, with the group's factored systems.

        If the targets are blocks with these `points`, the groups are of the points instead, each
        with its block's neighbours.
        """
        if points is None:
            points = targets
            block_size = 1
        else:
            block_size = len(points) // len(targets)
        neighbours, reached = self._neighbours(targets, left_out)
        if not len(reached):
            return
        distinct = self._distinct_neighbourhoods(neighbours, reached)
        neighbourhood_count, k = distinct.neighbours.shape
        is_batched = k <= _MOST_BATCHED_NEIGHBOURS
        at_once = _FACTOR_ELEMENTS // k**2 if is_batched else 1
        for group in chunks(neighbourhood_count, at_once):
            members = slice(distinct.starts[group.start], distinct.starts[group.stop])
            point_rows = points_of_blocks(distinct.target_rows[members], block_size)
            systems: BatchedSystems | SingleSystem
            if is_batched:
                systems = BatchedSystems(
                    self.observations,
                    self.covariance,
                    distinct.neighbours[group].T.copy(),
                    np.repeat(distinct.neighbourhood_of[members] - group.start, block_size),
                    points[point_rows],
                )
            else:
                padded = distinct.neighbours[group.start]
                rows = padded[padded < self._padding]
                systems = SingleSystem(self.observations, self.covariance, rows, points[point_rows])
            yield point_rows, systems

    def _distinct_neighbourhoods(
        self, neighbours: np.ndarray, reached: np.ndarray
    ) -> _DistinctNeighbourhoods:
        """Adjacent cells often share their neighbours, and one factor then serves them all."""
        keys = self._keys[neighbours].sum(axis=1)
        target_rows = reached[np.argsort(keys[reached])]
        is_new = np.r_[True, keys[target_rows[1:]] != keys[target_rows[:-1]]]
        if is_new.mean() > _MOSTLY_DISTINCT:
            is_new[:] = True
        distinct = np.sort(neighbours[target_rows[is_new]], axis=1)
        # The padding is now last, so columns that hold nothing else can go.
        k = (distinct < self._padding).sum(axis=1).max()
        return _DistinctNeighbourhoods(
            neighbours=distinct[:, :k],
            target_rows=target_rows,
            neighbourhood_of=np.cumsum(is_new) - 1,
            starts=np.r_[np.flatnonzero(is_new), len(target_rows)],
        )

    def _neighbours(
        self, targets: Targets, left_out: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each target's padded rows of the observations, and the targets that have enough.

        Only the first variable counts towards the minimum.
        """
        primary, *secondaries = self._finders
        rows = primary.find(targets.centres, left_out)
        needed = max(primary.search.min_neighbours, 1)
        # The slice is empty if there are not even so many columns.
        has_enough = (rows[:, needed - 1 : needed] < primary.count).any(axis=1)
        reached = np.flatnonzero(has_enough)
        if not secondaries:
            return rows, reached

        # Each finder numbers its own variable's samples from 0, and pads with their count.
        by_variable = [np.where(rows < primary.count, rows, self._padding)]
        first_row = primary.count
        for number, finder in enumerate(secondaries):
            partners = None
            if left_out is not None:
                partners = self.observations.partners(left_out)[number] - first_row
            rows = finder.find(targets.centres, partners)
            by_variable.append(np.where(rows < finder.count, rows + first_row, self._padding))
            first_row += finder.count
        return np.hstack(by_variable), reached


def leave_each_out(
    observations: Observations,
    covariance: Covariance,
    solve: Callable[..., Solution],
    rows: np.ndarray,
    batch_size: int,
    progress: Progress,
) -> Solution:
    """Kriges each of these observations, with its own row kept out of its neighbours.

    `solve` takes the arguments of `LocalSolver.solve`.
    """

    def solve_batch(batch: slice) -> Solution:
        left_out = observations[rows[batch]]
        variance = np.full(len(left_out.values), covariance.variance(left_out.sites))
        return solve(Targets(left_out.sites, left_out.columns, variance), left_out=rows[batch])

    return joined(list(map_in_threads(solve_batch, chunks(len(rows), batch_size), progress)))


def _batch_size(k: int) -> int:
    """How many targets to solve at once, if each has k neighbours."""
    size = _WORK_IF_SMALL / k**2 if k <= _SMALL_NEIGHBOURHOOD else _WORK_IF_LARGE / k**2.7
    return int(np.clip(size, 1, _LARGEST_BATCH))
