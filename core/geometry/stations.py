"""Rows that share a place, as profiles or series, and steps along them."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .sites import STATION, VARIABLE, Sites, numbered


class Stations:
    """A step holds about one level of each station: for daily readings, it is a day.

    With both depth and time, the steps run along the axis on which a station has more levels.
    """

    def __init__(self, sites: Sites) -> None:
        self.labels, first, self.station, counts = np.unique(
            sites.label(STATION), return_index=True, return_inverse=True, return_counts=True
        )
        self.xy = sites.xy[first]
        self.places = sites[first].places(None)
        """Each one's place, such that distances go round any barriers."""
        self.tree = cKDTree(self.places)
        self.axis = max(sites.layout.axes, key=lambda axis: self._levels(sites, axis).sum())
        levels = counts
        if len(sites.layout.axes) > 1 or VARIABLE in sites.labels:
            levels = self._levels(sites, self.axis)
        self.length = levels.sum() / len(first)
        """How many steps a station has on average."""
        self.rows_per_step = len(sites) / levels.sum()
        """Of one station. It is over 1 with a second axis, or with several variables."""
        middles = np.mean(sites.block(self.axis), axis=0)
        marks = np.unique(middles)
        if len(marks) > 2 * levels.max():
            picks = (np.arange(levels.max()) + 0.5) * (len(sites) / levels.max())
            marks = np.unique(np.sort(middles)[picks.astype(int)])
        self._between, self.steps = (marks[1:] + marks[:-1]) / 2, len(marks)
        self.step = self.step_at(middles)
        keys = self.station * self.steps + self.step
        self._order = np.argsort(keys, kind="stable")
        self._keys, self._starts = keys[self._order], np.r_[0, np.cumsum(counts)]

    def _levels(self, sites: Sites, axis: str) -> np.ndarray:
        """How many distinct ones each station has on this axis."""
        first = np.unique(numbered(self.station, *sites.block(axis)), return_index=True)[1]
        return np.bincount(self.station[first])

    def __len__(self) -> int:
        return len(self.xy)

    def step_at(self, positions: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._between, positions)

    def rows(self, stations: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """Each station's rows at these steps. Where it has none, those on either side."""
        wanted = stations[:, None] * self.steps + steps
        low, high = (np.searchsorted(self._keys, wanted, side) for side in ("left", "right"))
        gap, first, last = (
            low == high,
            self._starts[stations, None],
            self._starts[stations + 1, None],
        )
        low, high = np.maximum(low - gap, first).ravel(), np.minimum(high + gap, last).ravel()
        counts = high - low
        within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        return np.unique(self._order[np.repeat(low, counts) + within])

    def window(self, first: int, last: int, each_side: int) -> np.ndarray:
        """These steps, those next to them, and ever fewer up to both ends."""
        rank = np.arange(each_side) + 1
        offsets = np.maximum(rank, self.steps ** ((rank / max(each_side, 1)) ** 2)).astype(int)
        core = np.arange(first, last + 1)
        return np.unique(np.clip(np.r_[first - offsets, core, last + offsets], 0, self.steps - 1))


class StationFinder:
    """Which station stands at a place."""

    def __init__(self, sites: Sites, tolerance: float) -> None:
        self._labels, first = np.unique(sites.labels[STATION], return_index=True)
        self._tree, self._tolerance = cKDTree(sites.xy[first]), tolerance
        self._sorted_x = np.sort(sites.xy[first, 0])

    def at(self, xy: np.ndarray) -> np.ndarray:
        """Its label for each, or -1."""
        near = near_along_x(self._sorted_x, xy[:, 0], self._tolerance)
        found = np.full(len(xy), len(self._labels))
        found[near] = self._tree.query(xy[near], distance_upper_bound=self._tolerance)[1]
        return np.r_[self._labels, -1][found]


def near_along_x(sorted_x: np.ndarray, x: np.ndarray, tolerance: float) -> np.ndarray:
    """The rows that may lie on a sample. It rules most points out far faster than a tree can."""
    following = np.searchsorted(sorted_x, x - tolerance)
    return np.flatnonzero(np.abs(sorted_x.take(following, mode="clip") - x) <= tolerance)


def compact_groups(points: np.ndarray, most: int) -> list[np.ndarray]:
    """The rows of groups of at most so many, by halving across the longest side."""
    groups, done = [np.arange(len(points))], []
    while groups:
        rows = groups.pop()
        if len(rows) <= most:
            done.append(rows)
            continue
        ranked = rows[
            np.argsort(points[rows, np.ptp(points[rows], axis=0).argmax()], kind="stable")
        ]
        parts = -(-len(rows) // most)
        groups += np.split(ranked, [len(rows) * (parts // 2) // parts])
    return done
