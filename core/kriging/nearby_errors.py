"""Sums the z-scores' magnitudes in a window around targets: in space, or along depth or time.

A sample at the distance d has the weight `w = (1 - (d / D)²)²`, and none beyond D. Along an axis,
D is the window's size. In space, it is the distance to the last of that many nearest places, and a
profile or a series counts once, with its mean magnitude.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.sites import STATION
from ..progress import check_cancelled, chunks
from ..samples.samples import Samples
from .z_scores import Influence, ZScores

# So many targets are summed together. More would take more memory.
_TARGETS_AT_ONCE = 1024
# The variance of one magnitude, where z is standard normal.
_MAGNITUDE_VARIANCE = np.pi / 2 - 1


class WindowSums(NamedTuple):
    """What a window holds, for each target."""

    magnitudes: np.ndarray
    """The sum of w times the magnitude."""
    weights: np.ndarray
    """The sum of w."""
    squared_weights: np.ndarray
    """The sum of w²."""

    def scale(self, prior: float) -> np.ndarray:
        """The scale on the error, by the equations of `local_scale.py`."""
        total_weight = prior + self.weights
        mean = (prior + self.magnitudes) / total_weight
        doubt = _MAGNITUDE_VARIANCE * self.squared_weights / total_weight**2
        return mean * np.sqrt(1 + 3 * doubt)


class ErrorsInSpace:
    """The magnitudes by place. Distances are straight, even among barriers."""

    def __init__(self, samples: Samples, z_scores: ZScores) -> None:
        self._sample_xy = samples.xy
        scored = z_scores.scored
        labels = samples.labels[STATION] if samples.levels else np.arange(len(samples))
        scored_labels, first, place_of_scored, self._counts = np.unique(
            labels[scored], return_index=True, return_inverse=True, return_counts=True
        )
        place_of_label = np.full(labels.max() + 1, -1)
        place_of_label[scored_labels] = np.arange(len(scored_labels))
        self._place_of = place_of_label[labels]
        """Each sample's place, or -1 if nothing was scored there."""
        self._means = np.bincount(place_of_scored, z_scores.magnitudes[scored]) / self._counts
        self.xy = samples.xy[scored[first]]
        """The places."""
        self._tree = cKDTree(self.xy, balanced_tree=False)

    def reach(self, xy: np.ndarray, size: float) -> np.ndarray:
        """The distance D from each of these points."""
        distances, _ = self._tree.query(xy, [min(int(size), len(self.xy))])
        return distances[:, 0]

    def around(self, xy: np.ndarray, size: float) -> WindowSums:
        """The sums around any points."""
        magnitudes, weights, squared_weights = np.empty((3, len(xy)))
        for batch in chunks(len(xy), _TARGETS_AT_ONCE):
            distances, places = self._nearest(xy[batch], int(size))
            w = _weights(distances, distances[:, -1:])
            magnitudes[batch] = (w * self._means[places]).sum(axis=1)
            weights[batch] = w.sum(axis=1)
            squared_weights[batch] = (w**2).sum(axis=1)
        return WindowSums(magnitudes, weights, squared_weights)

    def around_left_out(
        self, rows: np.ndarray, influence: Influence, sizes: list[float]
    ) -> list[WindowSums]:
        """The sums around samples, without their own places, for windows of each size."""
        xy = self._sample_xy[rows]
        own_place = self._place_of[rows, None]
        distances, places = self._nearest(xy, int(max(sizes)) + 1)
        # A sample's own place goes to the end of its list, and the last is then dropped.
        others_first = np.argsort(places == own_place, axis=1, kind="stable")[:, :-1]
        distances = np.take_along_axis(distances, others_first, axis=1)
        means = self._means[np.take_along_axis(places, others_first, axis=1)]

        mate_places = self._place_of[influence.mates]
        mate_distances = np.hypot(*np.moveaxis(self.xy[mate_places] - xy[:, None], -1, 0))
        changes = np.where(
            mate_places == own_place, 0, influence.changes / self._counts[mate_places]
        )

        sums = []
        for size in sizes:
            in_window = slice(int(size))
            D = distances[:, in_window].max(axis=1, keepdims=True, initial=0)
            w = _weights(distances[:, in_window], D)
            magnitudes = (w * means[:, in_window]).sum(axis=1)
            magnitudes += (_weights(mate_distances, D) * changes).sum(axis=1)
            sums.append(WindowSums(magnitudes, w.sum(axis=1), (w**2).sum(axis=1)))
        return sums

    def _nearest(self, xy: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The distances and the numbers of so many places, or of all, the nearest first."""
        check_cancelled()
        distances, places = self._tree.query(xy, min(count, len(self.xy)))
        return distances.reshape(len(xy), -1), places.reshape(len(xy), -1)


class ErrorsAlongAxis:
    """The magnitudes by depth or by time. A layer stands at its middle."""

    def __init__(self, samples: Samples, z_scores: ZScores, axis: str) -> None:
        self._z_scores = z_scores
        starts, ends = samples.sites.block(axis)
        self._position_of = (starts + ends) / 2
        self.usual_thickness = float(np.median(ends - starts))
        scored = z_scores.scored
        self.positions, numbers, self._counts = np.unique(
            self._position_of[scored], return_inverse=True, return_counts=True
        )
        self._sums = np.bincount(numbers, z_scores.magnitudes[scored])

    def around(self, positions: np.ndarray, size: float) -> WindowSums:
        """The sums around any positions on the axis."""
        distinct, numbers = np.unique(positions, return_inverse=True)
        magnitudes, weights, squared_weights = np.empty((3, len(distinct)))
        for batch in chunks(len(distinct), _TARGETS_AT_ONCE):
            targets = distinct[batch]
            near = slice(*np.searchsorted(self.positions, [targets[0] - size, targets[-1] + size]))
            w = _weights(np.abs(targets[:, None] - self.positions[near]), size)
            magnitudes[batch] = w @ self._sums[near]
            weights[batch] = w @ self._counts[near]
            squared_weights[batch] = w**2 @ self._counts[near]
        return WindowSums(magnitudes[numbers], weights[numbers], squared_weights[numbers])

    def around_left_out(
        self, rows: np.ndarray, influence: Influence, sizes: list[float]
    ) -> list[WindowSums]:
        """The sums around samples, without themselves, for windows of each size."""
        positions = self._position_of[rows]
        is_scored = self._z_scores.block_of[rows] >= 0
        mate_distances = np.abs(self._position_of[influence.mates] - positions[:, None])
        changes = np.where(influence.mates == rows[:, None], 0, influence.changes)
        sums = []
        for size in sizes:
            magnitudes, weights, squared_weights = self.around(positions, size)
            magnitudes += (_weights(mate_distances, size) * changes).sum(axis=1)
            # A sample's own weight is 1.
            magnitudes -= self._z_scores.magnitudes[rows]
            sums.append(WindowSums(magnitudes, weights - is_scored, squared_weights - is_scored))
        return sums


def _weights(d: np.ndarray, D: np.ndarray | float) -> np.ndarray:
    """The weight w at the top. If all of a window's samples lie on its target, they have none."""
    ratio = np.divide(d, D, out=np.ones(d.shape), where=d < D)
    return (1 - ratio**2) ** 2
