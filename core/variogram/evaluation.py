"""Applies an estimator to pairs: streamed in blocks, or held in memory."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..linalg.sparse import coo_array, csr_array
from ..messages import PepitaError
from ..progress import Progress, map_in_threads
from .estimators import Estimator, disc_mean, squares
from .lags import Direction, Lags, points_forward
from .pairs import Block, Pairs, PairStream
from .tally import Tally, UnequalTally


class LagEstimates(NamedTuple):
    """An estimator's results, with an element for every lag, even one without pairs."""

    counts: np.ndarray
    distances: np.ndarray
    """The mean distance of each lag's pairs."""
    gamma: np.ndarray
    shares: np.ndarray | None
    """The `disc_shares` of New-1 or New-2."""


class _SampleSums(NamedTuple):
    """One block's sums around each of some samples, which only the disc estimators need."""

    rows: np.ndarray
    sums: np.ndarray
    """(2, rows, bins): the sum of d^2, and the count of pairs."""


def stream_estimate(
    stream: PairStream,
    values: np.ndarray,
    estimator: Estimator,
    lags: Lags,
    direction: Direction | None,
    progress: Progress = None,
) -> LagEstimates:
    """Applies an estimator to the stream's pairs, a block at a time."""
    tally: Tally | UnequalTally = UnequalTally(lags) if lags.limits else Tally(lags)
    check_discs(estimator, lags)
    # The first bin is for pairs that do not count, and the last for those beyond the lags.
    bins = lags.bins + 2
    disc_count = len(stream.rows) if estimator.of_discs else 0
    sums_by_sample = np.zeros((2, disc_count, bins))

    def terms(block: Block) -> list[np.ndarray]:
        tail = values[block.first]
        head = values[block.second]
        if not estimator.signed:
            return estimator.terms(tail, head)
        forward = points_forward(*block.vectors(), direction, lags.slack)
        return estimator.terms(np.where(forward, tail, head), np.where(forward, head, tail))

    def sum_blocks(blocks: Iterator[Block]) -> tuple[np.ndarray, list[_SampleSums]]:
        raw_sums = []
        sample_sums = []
        for block in blocks:
            # This comes first, because the tally overwrites the block's distances.
            if estimator.of_discs:
                bin_index = block.lag_index(lags, direction)
                [squared_differences] = terms(block)
                for rows in (block.first, block.second):
                    sample_sums.append(_sum_by_sample(rows, bin_index, squared_differences, bins))
            raw_sums.append(tally.add(block, direction, terms))
        return tally.totals(raw_sums), sample_sums

    totals = []
    for lag_sums, sample_sums in stream.map(sum_blocks, progress):
        totals.append(lag_sums)
        for rows, block_sums in sample_sums:
            sums_by_sample[:, np.searchsorted(stream.rows, rows)] += block_sums
    counts, *sums = np.sum(totals, axis=0)
    distances, *term_means = np.array(sums) / np.maximum(counts, 1)

    if estimator.of_discs:
        # Both are (lags, samples), over the disc out to each lag's upper edge.
        square_sums, neighbours = np.cumsum(sums_by_sample[:, :, 1:-1], axis=2).transpose(0, 2, 1)
        discs = [disc_mean(*at_lag) for at_lag in zip(square_sums, neighbours)]
        gamma = estimator.of_discs(np.array(discs), lags.uppers)
    else:
        gamma = estimator.combine(np.array(term_means), np.maximum(counts, 1))
    shares = disc_shares(sums_by_sample[1, :, 1:-1], estimator, lags)
    return LagEstimates(counts.astype(np.int64), distances, gamma, shares)


def _sum_by_sample(
    rows: np.ndarray, bin_index: np.ndarray, squared_differences: np.ndarray, bins: int
) -> _SampleSums:
    """A block's sums around the samples on one of its sides, whose `rows` broadcast with it."""
    cells = (np.arange(rows.size).reshape(rows.shape) * bins + bin_index).ravel()
    square_sums = np.bincount(cells, squared_differences.ravel(), minlength=rows.size * bins)
    counts = np.bincount(cells, minlength=rows.size * bins)
    return _SampleSums(rows.ravel(), np.reshape([square_sums, counts], (2, rows.size, bins)))


def check_discs(estimator: Estimator, lags: Lags) -> None:
    if estimator.of_discs and not lags.end_to_end:
        raise PepitaError(
            "New-1 and New-2 need lags that neither overlap nor leave gaps. Use a tolerance of "
            "half the step, or another estimator."
        )


def disc_shares(counts: np.ndarray, estimator: Estimator, lags: Lags) -> np.ndarray | None:
    """The weight of each lag's pairs, by column, in each row's estimate. None without discs.

    `counts` are n, (samples, lags). With N_ik the neighbours of sample i out to lag k, and S_k the
    number of samples that have any, lag j <= k has in New-1 at lag k the weight

        sum_i (n_ij / N_ik) / S_k.

    New-2 is linear in New-1, so the same function gives its weights.
    """
    if not estimator.of_discs:
        return None
    neighbours = np.cumsum(counts, axis=1)
    sample_counts = (neighbours > 0).sum(axis=0)[:, None]
    summed_shares = np.tril((1 / np.maximum(neighbours, 1)).T @ counts)
    new1_shares = summed_shares / np.where(sample_counts, sample_counts, np.nan)
    return estimator.of_discs(new1_shares, lags.uppers)


def held_shares(
    pairs: Pairs, sample_count: int, estimator: Estimator, lags: Lags
) -> np.ndarray | None:
    """The `disc_shares` of pairs that are held in memory."""
    if not estimator.of_discs:
        return None
    check_discs(estimator, lags)
    counts_by_lag = []
    for in_lag in pairs.by_lag():
        ends = np.r_[pairs.first[in_lag], pairs.second[in_lag]]
        counts_by_lag.append(np.bincount(ends, minlength=sample_count))
    return disc_shares(np.column_stack(counts_by_lag), estimator, lags)


def held_estimate(
    pairs: Pairs, values: np.ndarray, estimator: Estimator, lags: Lags, progress: Progress = None
) -> np.ndarray:
    """Each lag's estimate, NaN where it has too few pairs. `values` may have many columns."""
    if estimator.of_discs:
        return estimator.of_discs(np.array(list(_held_disc_means(pairs, values))), lags.uppers)

    def estimate(in_lag: slice) -> np.ndarray:
        tail = values[pairs.first[in_lag]]
        head = values[pairs.second[in_lag]]
        if len(tail) < estimator.fewest_pairs:
            return np.full(values.shape[1:], np.nan)
        if estimator.statistic:
            return estimator.statistic(head - tail)
        means = np.array([term.mean(axis=0) for term in estimator.terms(tail, head)])
        return estimator.combine(means, np.array(len(tail)))

    return np.array(list(map_in_threads(estimate, pairs.by_lag(), progress, threaded=False)))


class MatheronForm:
    """Matheron's estimates for very many columns of values, several times faster than by pairs.

    With n each sample's count of pairs in a lag, and A the sparse table of those pairs,

        sum((z_i - z_j)²) = n·z² - 2 z·(A z)
    """

    def __init__(self, pairs: Pairs, sample_count: int) -> None:
        self._pair_counts = np.maximum(pairs.counts, 1)[:, None]
        lag_count = len(pairs.counts)
        first_of_lag = sample_count * np.repeat(np.arange(lag_count), pairs.counts)
        first, second = (
            np.concatenate([rows[in_lag] for in_lag in pairs.by_lag()])
            for rows in (pairs.first, pairs.second)
        )
        size = lag_count * sample_count
        ends = np.r_[first_of_lag + first, first_of_lag + second]
        self._n = np.bincount(ends, minlength=size).reshape(lag_count, -1).astype(float)
        elements = np.ones(len(first)), (first_of_lag + first, second)
        self._A = csr_array(elements, shape=(size, sample_count))

    def of(self, values: np.ndarray) -> np.ndarray:
        """(lags, columns), from (samples, columns). A lag without pairs gets 0."""
        z = values - values.mean(axis=0)
        Az = (self._A @ z).reshape(len(self._n), *z.shape)
        square_sums = self._n @ z**2 - 2 * np.einsum("lsc,sc->lc", Az, z)
        return np.maximum(square_sums, 0) / (2 * self._pair_counts)


def _held_disc_means(pairs: Pairs, values: np.ndarray) -> Iterator[np.ndarray]:
    """New-1 at each lag's upper edge in turn, as the discs around the samples grow."""
    square_sums = np.zeros(values.shape)
    neighbours = np.zeros(len(values))
    for in_lag in pairs.by_lag():
        first = pairs.first[in_lag]
        second = pairs.second[in_lag]
        ends = np.r_[first, second]
        pair_of_end = np.tile(np.arange(len(first)), 2)
        # (samples, pairs): 1 where the sample is an end of the pair.
        incidence = coo_array(
            (np.ones(len(ends)), (ends, pair_of_end)), shape=(len(values), len(first))
        )
        square_sums += incidence @ squares(values[first], values[second])[0]
        neighbours += np.bincount(ends, minlength=len(values))
        yield disc_mean(square_sums, neighbours)
