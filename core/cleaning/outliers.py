"""Readings that their neighbours contradict. A patch that several passes agree on is real."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.spatial import cKDTree

from ..progress import Progress, chunks, in_order
from .track import Track, robust_deviation

# Without a track, a run of bad readings cannot be told from its neighbours, so more must agree.
_NEIGHBOURS, _SCATTERED_NEIGHBOURS = 8, 14
_ALONG = 9


@dataclass(frozen=True, eq=False)
class Surroundings:
    """For each reading, the lower quartile, the median and the upper quartile of its neighbours."""

    low: np.ndarray
    middle: np.ndarray
    high: np.ndarray

    @classmethod
    def of(
        cls,
        xy: np.ndarray,
        values: np.ndarray,
        lines: np.ndarray,
        pieces: np.ndarray,
        progress: Progress,
    ) -> Surroundings:
        """Neighbours are pieces of other lines, each at its median. Without a track, every reading
        is a piece and a line of its own."""
        piece = np.unique(pieces, return_inverse=True)[1]
        counts = np.bincount(piece)
        centres = np.column_stack([np.bincount(piece, axis) / counts for axis in xy.T])
        order, starts = np.lexsort((values, piece)), np.cumsum(counts) - counts
        medians = (
            values[order[starts + (counts - 1) // 2]] + values[order[starts + counts // 2]]
        ) / 2
        on_track = len(np.unique(lines)) < len(lines)
        line, tree = lines[order[starts]], cKDTree(centres, balanced_tree=False)
        kept = min(_NEIGHBOURS if on_track else _SCATTERED_NEIGHBOURS, len(counts) - 1)
        asked, rank = min(kept + 1 + kept * on_track, len(counts)), (kept - 1) // 4
        if kept < 3:
            return cls(values, values, values)

        def around(part: slice) -> np.ndarray:
            near = tree.query(centres[part], asked)[1]
            # The piece itself comes last, after its own line, which serves only if no other does.
            last = (line[near] == line[part, None]) * 1 + (near == np.arange(len(line))[part, None])
            chosen = np.take_along_axis(near, np.argsort(last, axis=1, kind="stable")[:, :kept], 1)
            own = np.sort(medians[chosen], axis=1)
            return np.array(
                [own[:, rank], (own[:, (kept - 1) // 2] + own[:, kept // 2]) / 2, own[:, -1 - rank]]
            )

        found = np.hstack(list(in_order(around, chunks(len(counts), 50_000), progress)))
        return cls(*found[:, piece])

    def excess(self, values: np.ndarray) -> np.ndarray:
        """How far each lies outside what its neighbours span, in usual departures from them."""
        beyond = np.maximum(np.maximum(self.low - values, values - self.high), 0)
        return beyond / self.noise(values - self.middle)

    def noise(self, departures: np.ndarray) -> np.ndarray:
        """Where the crop is heavier, so is the noise."""
        # Readings in whole numbers may mostly equal their neighbours.
        deviation = max(
            robust_deviation(departures), float(np.quantile(np.abs(departures), 0.9)) / 1.645
        )
        usual = float(np.median(np.abs(self.middle)))
        growth = np.clip(np.abs(self.middle) / usual, 1, 2) if usual else np.ones(len(departures))
        return (deviation or 1e-3 * usual or 1.0) * growth


def absurd(values: np.ndarray) -> np.ndarray:
    """Beyond belief, whatever the neighbours say."""
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    return np.abs(values - middle) > max(4 * abs(middle), 5 * (high - low), 1e-300)


def global_outliers(values: np.ndarray, around: Surroundings, limit: float) -> np.ndarray:
    apart = values - np.median(values)
    far = np.abs(apart) > limit * robust_deviation(apart)
    return (far & (around.excess(values) > 1.5)) | absurd(values)


def local_outliers(
    values: np.ndarray, around: Surroundings, track: Track | None, limit: float
) -> np.ndarray:
    """Far from the other passes; or far from its own, with no support from the others."""
    excess = around.excess(values)
    if track is None or len(values) < 2 * _ALONG:
        return excess > limit
    others = np.arange(_ALONG) != _ALONG // 2
    apart = values - median_filter(values, footprint=others, mode="mirror")
    return (excess > limit) | (
        (np.abs(apart) > (limit + 1) * around.noise(apart)) & (excess > limit / 3)
    )
