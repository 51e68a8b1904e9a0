"""Sums over pairs by lag, which are most of a variogram's time, arranged for speed.

Neighbouring pairs share a lag, and each addition would wait for the last, so a block's columns take
turns among many copies of the bins. A *slot* is one bin of one copy. A pair at the distance h gets

    position = (the first slot of its copy) + h / width + shift = slot + fraction.

A slot's n pairs then have the sum of positions S = n slot + sum(fraction). Slots are numbered from
above the most pairs that one can hold, so sum(fraction) < slot, and that one sum gives both

    n = floor(S / slot),    sum(h) = (S - n slot + n (k - shift)) width,

where k is the lag's number, from 1.
"""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from ..linalg.arrays import cap
from ..linalg.sparse import csr_array
from .lags import Direction, Lags
from .pairs import BLOCK_COLUMNS, BLOCK_ROWS, Block

# About how many slots there are in all, so that they stay in the processor's cache.
_SLOTS = 2048
# The most copies of the bins. Each one more is one more to add up afterwards.
_MOST_COPIES = 64


class Tally:
    """Sums over pairs for equal lags, by the arithmetic above."""

    def __init__(self, lags: Lags) -> None:
        self._lags = lags
        # Spare bins past the last lag save most blocks a pass to cap their distances.
        self._bins = lags.count * 3 // 2 + 2
        copies = int(np.clip(_SLOTS // self._bins, 1, _MOST_COPIES))
        self._first_slot = BLOCK_ROWS * math.ceil(BLOCK_COLUMNS / copies)
        self._slot_stop = self._first_slot + copies * self._bins
        copy_of_column = np.arange(BLOCK_COLUMNS) % copies
        self._column_offsets = self._first_slot + copy_of_column * self._bins + lags.shift

    def add(
        self, block: Block, direction: Direction | None, terms: Callable[[Block], list[np.ndarray]]
    ) -> list[np.ndarray]:
        """A block's raw sums by slot, for `totals`: of the positions, and then of each term.

        It overwrites the block's distances.
        """
        position = block.distance
        position *= 1 / self._lags.width
        if position.max() > self._bins - 1.5:
            cap(position, self._bins - 1.5)
        if direction is not None:
            # Pairs in other directions go to bin 0, which is not counted.
            position *= direction.holds(*block.vectors(), self._lags.slack)
        position += self._column_offsets[: position.shape[1]]
        # A sparse row sums its repeated columns as bincount does, without first scanning them.
        slots = position.astype(np.int32).ravel()
        row_limits = np.array([0, position.size], np.int32)
        row = csr_array((position.ravel(), slots, row_limits), shape=(1, self._slot_stop))
        sums = [row.toarray()[0]]
        for term in terms(block):
            row.data = term.ravel()
            sums.append(row.toarray()[0])
        return sums

    def totals(self, raw_sums: list[list[np.ndarray]]) -> np.ndarray:
        """The totals of several blocks, with a column for each lag.

        The rows are the count, the sum of the distances, and the sum of each term.
        """
        lags = self._lags
        in_lags = slice(1, lags.count + 1)
        by_slot = np.array(raw_sums)[..., self._first_slot :]
        by_copy = by_slot.reshape(len(raw_sums), len(raw_sums[0]), -1, self._bins)
        # (1 + terms, blocks, copies, lags), with the positions first.
        sums = by_copy[..., in_lags].swapaxes(0, 1)
        slots = np.arange(self._first_slot, self._slot_stop).reshape(-1, self._bins)[:, in_lags]
        slot_counts = np.floor(sums[0] / slots)
        # That leaves the sums of the fractions.
        sums[0] -= slot_counts * slots
        counts = slot_counts.sum(axis=(0, 1))
        totals = sums.sum(axis=(1, 2))
        lag_numbers = np.arange(1, lags.count + 1)
        totals[0] = (totals[0] + counts * (lag_numbers - lags.shift)) * lags.width
        return np.vstack([counts, totals])


class UnequalTally:
    """Sums over pairs for lags of any widths, the plain way. It is used just as `Tally` is."""

    def __init__(self, lags: Lags) -> None:
        self._lags = lags

    def add(
        self, block: Block, direction: Direction | None, terms: Callable[[Block], list[np.ndarray]]
    ) -> list[np.ndarray]:
        """A block's count, sum of distances and sum of each term, by bin."""
        bin_index = block.lag_index(self._lags, direction).ravel()
        bins = self._lags.bins + 2
        sums = [
            np.bincount(bin_index, quantity.ravel(), minlength=bins)
            for quantity in (block.distance, *terms(block))
        ]
        return [np.bincount(bin_index, minlength=bins), *sums]

    def totals(self, raw_sums: list[list[np.ndarray]]) -> np.ndarray:
        """The totals of several blocks, laid out as those of `Tally.totals`."""
        return self._lags.pooled(np.sum(raw_sums, axis=0)[:, 1:-1])
