"""Streams the pairs of samples in blocks, so that memory does not grow with their number."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Callable, TypeVar

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..geometry.sites import Sites
from ..linalg.arrays import keep_freed_memory
from ..messages import Message
from ..progress import Progress, chunks, map_in_threads, stage
from .lags import Direction, Lags, points_forward

STREAM_BUDGET = 200_000_000
"""The most pairs within the largest lag. Past it the samples are thinned at random, for speed."""
# The shape of a block. Larger ones take fewer numpy calls, but fall out of the processor's cache,
# and hold more pairs that are out of reach.
BLOCK_ROWS = 96
BLOCK_COLUMNS = 1024
# The samples from which the share of pairs within reach is estimated. More are slower to count.
_PROBE_SAMPLES = 5000
# `hold_pairs` streams up to this many times its budget, so that the sparse short lags keep their
# pairs while the full ones are thinned.
_STREAMED_PER_HELD = 20

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Block:
    """Every pair of a sample in `first` (a column of row numbers) with one in `second`."""

    sites: Sites
    first: np.ndarray
    second: np.ndarray
    distance: np.ndarray
    """(first, second), with zero for a pair that the block's other triangle counts."""

    def vectors(self) -> tuple[np.ndarray, np.ndarray]:
        """Each pair's offset in x and in y. Among barriers, it is as long as the path."""
        x, y = self.sites.coordinates[:2]
        dx = x[self.second] - x[self.first]
        dy = y[self.second] - y[self.first]
        if self.sites.paths is None:
            return dx, dy
        stretch = self.distance / np.maximum(np.hypot(dx, dy), 1e-100)
        return dx * stretch, dy * stretch

    def lag_index(self, lags: Lags, direction: Direction | None) -> np.ndarray:
        """Each pair's bin, as `Lags.index` gives it, with 0 for a pair in another direction."""
        index = lags.index(self.distance)
        if direction is not None:
            index *= direction.holds(*self.vectors(), lags.slack)
        return index


class PairStream:
    """The pairs within `reach`, of all samples or of a seeded subsample that fits the budget.

    The samples are cut into strips across x, and each strip is sorted by y. The partners of a *run*
    of samples in one strip are then a run in each strip near it. A pair is counted once, from its
    earlier sample. Blocks may also hold pairs beyond the reach.
    """

    def __init__(self, sites: Sites, reach: float, budget: float = STREAM_BUDGET) -> None:
        self._sites = sites
        # A little more, so that rounding loses no pair on the last edge.
        self.reach = reach * (1 + 1e-6)
        self._places = sites.places(None)
        self.rows = thinned(self._places, reach, budget)
        """The rows of the samples that are used, in rising order."""
        self.notes = thinning_notes(len(self.rows), len(self._places), budget)

        x = self._places[:, 0]
        y = self._places[:, 1]
        by_x = self.rows[np.argsort(x[self.rows], kind="stable")]
        # There are about as many strips as runs in each, so that a run is compact.
        strip_size = BLOCK_ROWS * math.ceil(math.sqrt(len(by_x) / BLOCK_ROWS))
        strips = [by_x[in_strip] for in_strip in chunks(len(by_x), strip_size)]
        self._strips = [strip[np.argsort(y[strip], kind="stable")] for strip in strips]
        self._left_edges = [x[strip].min() for strip in self._strips]
        self._sorted_y = [y[strip] for strip in self._strips]

    def map(
        self, work: Callable[[Iterator[Block]], Result], progress: Progress = None
    ) -> Iterator[Result]:
        """Calls `work` on the blocks of each run, on threads. Results come in a fixed order."""
        runs = [
            (strip_number, run)
            for strip_number, strip in enumerate(self._strips)
            for run in chunks(len(strip), BLOCK_ROWS)
        ]
        keep_freed_memory()
        return map_in_threads(
            lambda strip_and_run: work(self._blocks(*strip_and_run)), runs, progress
        )

    def _blocks(self, strip_number: int, run: slice) -> Iterator[Block]:
        """The pairs within one run, and then those between it and the later samples near it."""
        rows = self._strips[strip_number][run]
        places = self._places[rows]
        yield Block(self._sites, rows[:, None], rows, np.triu(cdist(places, places)))

        candidates = self._later_rows_nearby(strip_number, run, places)
        candidate_places = self._places.take(candidates, axis=0)
        # How far each candidate lies outside the run's box, in every coordinate.
        outside = np.maximum(
            places.min(axis=0) - candidate_places, candidate_places - places.max(axis=0)
        )
        outside = np.maximum(outside, 0)
        in_reach = np.einsum("ij,ij->i", outside, outside) <= self.reach**2
        candidates = candidates[in_reach]
        candidate_places = candidate_places[in_reach]
        for columns in chunks(len(candidates), BLOCK_COLUMNS):
            yield Block(
                self._sites,
                rows[:, None],
                candidates[columns],
                cdist(places, candidate_places[columns]),
            )

    def _later_rows_nearby(self, strip_number: int, run: slice, places: np.ndarray) -> np.ndarray:
        """The samples after a run, in its strip or to the right, that may be in reach of it."""
        right = places[:, 0].max()
        bottom = places[0, 1]
        top = places[-1, 1]
        partners = [self.rows[:0]]
        for later in range(strip_number, len(self._strips)):
            gap_in_x = max(self._left_edges[later] - right, 0.0)
            if gap_in_x > self.reach:
                break
            reach_in_y = math.sqrt(self.reach**2 - gap_in_x**2)
            if later == strip_number:
                start = run.stop
            else:
                start = np.searchsorted(self._sorted_y[later], bottom - reach_in_y)
            stop = np.searchsorted(self._sorted_y[later], top + reach_in_y, "right")
            partners.append(self._strips[later][start:stop])
        return np.concatenate(partners)


def thinned(xy: np.ndarray, reach: float, budget: float) -> np.ndarray:
    """The rows of a seeded subsample with about `budget` pairs within reach, or all rows."""
    count = len(xy)
    if count * (count - 1) / 2 <= budget:
        return np.arange(count)
    shuffled = np.random.default_rng(0).permutation(count)
    probe = cKDTree(xy[shuffled[:_PROBE_SAMPLES]])
    # The tree counts each pair both ways, and each sample with itself.
    ordered_pairs = probe.count_neighbors(probe, reach) - probe.n
    # One is added so that a probe that finds no pair does not rule them all out.
    share_in_reach = (ordered_pairs + 1) / (probe.n * (probe.n - 1))
    # n samples have about share * n^2 / 2 pairs within reach.
    kept_count = math.ceil(math.sqrt(2 * budget / share_in_reach))
    return np.sort(shuffled[:kept_count])


def thinning_notes(used: int, total: int, budget: float) -> list[Message]:
    """A note on the subsample, if fewer than all the samples were used."""
    note = Message(
        "To stay within {budget} pairs, a seeded subsample of {used} of the {total} samples "
        "was used.",
        budget=int(budget),
        used=used,
        total=total,
    )
    return [note] if used < total else []


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs held in memory, sorted by lag, each pointing from `first` to `second`."""

    first: np.ndarray
    second: np.ndarray
    distance: np.ndarray
    counts: np.ndarray
    """How many pairs each lag holds."""
    starts: np.ndarray
    """Where each lag's pairs start. Lags that overlap share some."""
    notes: tuple[Message, ...] = ()

    def by_lag(self) -> list[slice]:
        """The slice of each lag's pairs."""
        starts_and_counts = zip(self.starts.tolist(), self.counts.tolist())
        return [slice(start, start + count) for start, count in starts_and_counts]

    def mean_distances(self) -> np.ndarray:
        """The mean distance of each lag's pairs, or 0 if it has none."""
        sums = [self.distance[in_lag].sum() for in_lag in self.by_lag()]
        return np.array(sums) / np.maximum(self.counts, 1)


def hold_pairs(
    sites: Sites,
    lags: Lags,
    direction: Direction | None,
    budget: int,
    progress: Progress = None,
) -> Pairs:
    """All pairs, or a seeded subsample of about `budget` that thins the fullest lags first."""
    stream = PairStream(sites, lags.max_lag, _STREAMED_PER_HELD * budget)
    in_a_lag = np.zeros(lags.bins, bool)
    for start, stop in lags.spans:
        in_a_lag[start:stop] = True
    counts_by_bin = _count_by_bin(stream, lags, direction, stage(progress, 0, 0.4))
    available = np.where(in_a_lag, counts_by_bin, 0)
    chances = np.where(in_a_lag, _fair_share(available, budget) / np.maximum(available, 1), 0)
    first, second, bin_index = _draw_pairs(
        stream, lags, direction, chances, stage(progress, 0.4, 1)
    )

    dx, dy = (sites.xy[second] - sites.xy[first]).T
    if sites.paths is None:
        distance = np.hypot(dx, dy)
    else:
        distance = np.sqrt(sum((axis[second] - axis[first]) ** 2 for axis in sites.unfolded))
    forward = points_forward(dx, dy, direction, lags.slack)
    notes = stream.notes
    if len(bin_index) < available.sum():
        notes = [
            Message(
                "There are more pairs than the {budget} that can be held, so a seeded subsample "
                "of {used} was used. The fullest lags were thinned most.",
                budget=budget,
                used=len(bin_index),
            )
        ]
    return Pairs(
        first=np.where(forward, first, second),
        second=np.where(forward, second, first),
        distance=distance,
        counts=lags.pooled(np.bincount(bin_index, minlength=lags.bins + 2)[1:-1]),
        starts=np.searchsorted(bin_index, lags.spans[:, 0] + 1),
        notes=tuple(notes),
    )


def _count_by_bin(
    stream: PairStream, lags: Lags, direction: Direction | None, progress: Progress
) -> np.ndarray:
    """How many pairs each bin has, without the two outer bins of `Lags.index`."""

    def count(blocks: Iterator[Block]) -> np.ndarray:
        indexes = (block.lag_index(lags, direction).ravel() for block in blocks)
        return np.sum([np.bincount(index, minlength=lags.bins + 2) for index in indexes], axis=0)

    return np.sum(list(stream.map(count, progress)), axis=0)[1:-1]


def _draw_pairs(
    stream: PairStream,
    lags: Lags,
    direction: Direction | None,
    chances: np.ndarray,
    progress: Progress,
) -> np.ndarray:
    """Keeps each pair with its bin's chance.

    The result is (3, pairs), sorted by bin: the first sample, the second, and the bin from 1.
    """
    # The two outer bins of `Lags.index` keep nothing.
    chance_by_index = np.r_[0, chances, 0]

    def draw(blocks: Iterator[Block]) -> list[np.ndarray]:
        kept = []
        for block in blocks:
            index = block.lag_index(lags, direction)
            # Each block has its own seed, so the draws do not depend on the threads.
            rng = np.random.default_rng([block.first[0, 0], block.second[0]])
            rows, columns = np.nonzero(rng.random(index.shape) < chance_by_index[index])
            kept.append(
                np.array([block.first[rows, 0], block.second[columns], index[rows, columns]])
            )
        return kept

    pairs = np.hstack([of_block for of_run in stream.map(draw, progress) for of_block in of_run])
    return pairs[:, np.argsort(pairs[2], kind="stable")]


def _fair_share(counts: np.ndarray, budget: int) -> float:
    """The most pairs that any bin may keep, when bins under it keep all theirs."""
    rising = np.sort(counts)
    # If the smaller bins keep all theirs, this is left for each bin and the larger ones to share.
    remaining = budget - np.r_[0, np.cumsum(rising)[:-1]]
    shares = remaining / np.arange(len(rising), 0, -1)
    is_over = rising > shares
    return float(shares[is_over.argmax()] if is_over.any() else max(rising[-1], 1))
