"""Readings that their neighbours contradict. A patch that several passes agree on is real."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..packages import require
from ..progress import Progress, chunks, map_in_threads
from .track import Track, robust_deviation

# The pieces of other passes that a reading is judged by. More would outvote a small real patch.
_NEIGHBOURS_ON_TRACK = 8
# Without a track, a run of bad readings cannot be told from its neighbours, so more must agree.
_NEIGHBOURS_WITHOUT_TRACK = 14
# Fewer neighbours than this have no quartiles, and then no reading is judged.
_FEWEST_NEIGHBOURS = 3
# The readings of its own pass that one is compared with, itself included. More would span patches.
_WINDOW_IN_PASS = 9
# The noise grows with the crop up to this factor. Without a limit, a rich patch would hide spikes.
_MOST_NOISE_GROWTH = 2
# An absurd value is this many medians from the median, and this many times the width of the
# middle 80% of the values. Lower limits would remove real patches, which nothing else can save.
_ABSURD_MEDIANS = 4
_ABSURD_WIDTHS = 5
# Neighbours share a global outlier that is within this many standard deviations of the noise from
# their quartiles. A lower limit would remove the peaks of real patches.
_SHARED_EXCESS = 1.5


@dataclass(frozen=True, eq=False)
class NeighbourQuartiles:
    """The lower quartile, the median and the upper quartile of each reading's neighbours."""

    lower: np.ndarray
    median: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(
        cls,
        xy: np.ndarray,
        values: np.ndarray,
        passes: np.ndarray,
        pieces: np.ndarray,
        progress: Progress,
    ) -> NeighbourQuartiles:
        """Takes pieces of other passes as the neighbours, each at the median of its readings.

        `passes` and `pieces` label the readings. Without a track, every reading is a piece and a
        pass of its own.
        """
        piece = np.unique(pieces, return_inverse=True)[1]
        sizes = np.bincount(piece)
        piece_count = len(sizes)
        centres = np.column_stack([np.bincount(piece, axis) / sizes for axis in xy.T])

        # Sorted by piece and then by value, a piece's median is in the middle of its rows.
        # Complex numbers sort so, and quickly, since the pieces come nearly in order.
        order = np.argsort(piece + 1j * values, kind="stable")
        starts = np.cumsum(sizes) - sizes
        lower_middles = values[order[starts + (sizes - 1) // 2]]
        upper_middles = values[order[starts + sizes // 2]]
        piece_medians = (lower_middles + upper_middles) / 2
        pass_of_piece = passes[order[starts]]

        on_track = len(np.unique(passes)) < len(passes)
        count = min(
            _NEIGHBOURS_ON_TRACK if on_track else _NEIGHBOURS_WITHOUT_TRACK, piece_count - 1
        )
        if count < _FEWEST_NEIGHBOURS:
            return cls(values, values, values)
        # The nearest include the piece itself, and on a track others of its own pass.
        candidate_count = min(2 * count + 1 if on_track else count + 1, piece_count)
        quartile_rank = (count - 1) // 4
        tree = cKDTree(centres, balanced_tree=False)

        def quartiles_of(batch: slice) -> np.ndarray:
            candidates = tree.query(centres[batch], candidate_count)[1]
            # The piece itself comes last, after its own pass, which serves only if no other does.
            same_pass = pass_of_piece[candidates] == pass_of_piece[batch, None]
            itself = candidates == np.arange(piece_count)[batch, None]
            preference = np.argsort(same_pass.astype(int) + itself, axis=1, kind="stable")
            neighbours = np.take_along_axis(candidates, preference[:, :count], axis=1)
            ranked = np.sort(piece_medians[neighbours], axis=1)
            median = (ranked[:, (count - 1) // 2] + ranked[:, count // 2]) / 2
            return np.array([ranked[:, quartile_rank], median, ranked[:, -1 - quartile_rank]])

        quartiles = np.hstack(
            list(map_in_threads(quartiles_of, chunks(piece_count, 50_000), progress))
        )
        return cls(*quartiles[:, piece])

    def excess(self, values: np.ndarray) -> np.ndarray:
        """How far each value lies outside its quartiles, in standard deviations of the noise."""
        beyond = np.maximum(np.maximum(self.lower - values, values - self.upper), 0)
        return beyond / self.noise(values - self.median)

    def noise(self, departures: np.ndarray) -> np.ndarray:
        """The departures' standard deviation at each reading. It is larger in a heavier crop."""
        # Readings in whole numbers may mostly equal their neighbours, so the tail is asked too:
        # 90% of a normal distribution is within 1.645 standard deviations.
        from_tail = float(np.quantile(np.abs(departures), 0.9)) / 1.645
        deviation = max(robust_deviation(departures), from_tail)
        usual_value = float(np.median(np.abs(self.median)))
        growth = np.ones(len(departures))
        if usual_value:
            growth = np.clip(np.abs(self.median) / usual_value, 1, _MOST_NOISE_GROWTH)
        # Callers divide by it, so it is never zero.
        return (deviation or 1e-3 * usual_value or 1.0) * growth


def absurd(values: np.ndarray) -> np.ndarray:
    """Whether each value is beyond belief, whatever its neighbours say."""
    low, median, high = np.quantile(values, [0.1, 0.5, 0.9])
    limit = max(_ABSURD_MEDIANS * abs(median), _ABSURD_WIDTHS * (high - low), 1e-300)
    return np.abs(values - median) > limit


def global_outliers(values: np.ndarray, neighbours: NeighbourQuartiles, limit: float) -> np.ndarray:
    """Whether each value is absurd, or far from the median and not shared by its neighbours.

    `limit` is in robust standard deviations.
    """
    departures = values - np.median(values)
    far = np.abs(departures) > limit * robust_deviation(departures)
    return (far & (neighbours.excess(values) > _SHARED_EXCESS)) | absurd(values)


def local_outliers(
    values: np.ndarray, neighbours: NeighbourQuartiles, track: Track | None, limit: float
) -> np.ndarray:
    """Whether each value is far from the other passes, or far from its own without their support.

    `limit` is in standard deviations of the noise.
    """
    excess = neighbours.excess(values)
    far_from_other_passes = excess > limit
    if track is None or len(values) < 2 * _WINDOW_IN_PASS:
        return far_from_other_passes
    departures = values - _medians_around(values)
    far_from_its_pass = np.abs(departures) > (limit + 1) * neighbours.noise(departures)
    unsupported = excess > limit / 3
    return far_from_other_passes | (far_from_its_pass & unsupported)


def _medians_around(values: np.ndarray) -> np.ndarray:
    """The median of the readings before and after each one, without itself."""
    all_but_centre = np.arange(_WINDOW_IN_PASS) != _WINDOW_IN_PASS // 2
    ndimage = require("scipy.ndimage")
    # As an image's row: in one dimension, scipy 1.17 gives other values if a window has a hole.
    [medians] = ndimage.median_filter(values[None], footprint=all_but_centre[None], mode="mirror")
    return medians
