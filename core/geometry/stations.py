"""Rows that share a place, as profiles or series, and steps along them."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from .sites import STATION, VARIABLE, Sites, numbered


class Stations:
    """An index of sites in depth or time, by station and by step.

    A station is a place with a profile or a series. A step holds about one level of each station:
    for daily readings, it is a day. With both depth and time, the steps run along the axis on which
    a station has more levels.
    """

    def __init__(self, sites: Sites) -> None:
        labels, first_rows, station, row_counts = np.unique(
            sites.label(STATION), return_index=True, return_inverse=True, return_counts=True
        )
        self.labels = labels
        """Each station's label among the sites."""
        self.station = station
        """Each row's station, from 0."""
        self.xy = sites.xy[first_rows]
        self.places = sites[first_rows].places(None)
        """Each station's place, such that distances go round any barriers."""
        self.tree = cKDTree(self.places)

        self.axis = max(sites.layout.axes, key=lambda axis: self._count_levels(sites, axis).sum())
        """The axis that the steps run along: depth or time."""
        if len(sites.layout.axes) > 1 or VARIABLE in sites.labels:
            level_counts = self._count_levels(sites, self.axis)
        else:
            level_counts = row_counts
        self.length = level_counts.sum() / len(labels)
        """How many steps a station has on average."""
        self.rows_per_step = len(sites) / level_counts.sum()
        """A station's rows in one step: over 1 with a second axis, or with several variables."""

        middles = np.mean(sites.block(self.axis), axis=0)
        step_centres = _step_centres(middles, level_counts.max())
        self._step_edges = (step_centres[1:] + step_centres[:-1]) / 2
        self.steps = len(step_centres)
        """How many steps there are."""
        self.step = self.step_at(middles)
        """Each row's step, from 0."""

        # Sorted by these keys, the rows run station by station, and step by step within each.
        keys = self.station * self.steps + self.step
        self._order = np.argsort(keys, kind="stable")
        self._sorted_keys = keys[self._order]
        self._station_starts = np.r_[0, np.cumsum(row_counts)]

    def _count_levels(self, sites: Sites, axis: str) -> np.ndarray:
        """How many distinct levels each station has on this axis."""
        _, first_rows = np.unique(numbered(self.station, *sites.block(axis)), return_index=True)
        return np.bincount(self.station[first_rows])

    def __len__(self) -> int:
        return len(self.xy)

    def step_at(self, positions: np.ndarray) -> np.ndarray:
        """The step that each of these coordinates on the axis falls in."""
        return np.searchsorted(self._step_edges, positions)

    def rows(self, stations: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """These stations' rows at these steps. Where one has none, its rows on either side."""
        keys = stations[:, None] * self.steps + steps
        starts = np.searchsorted(self._sorted_keys, keys, "left")
        stops = np.searchsorted(self._sorted_keys, keys, "right")
        # An empty run grows by a row each way, but never into another station's.
        growth = np.where(starts == stops, 1, 0)
        starts = np.maximum(starts - growth, self._station_starts[stations, None]).ravel()
        stops = np.minimum(stops + growth, self._station_starts[stations + 1, None]).ravel()
        counts = stops - starts
        rank_in_run = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        return np.unique(self._order[np.repeat(starts, counts) + rank_in_run])

    def window(self, first: int, last: int, each_side: int) -> np.ndarray:
        """The steps from `first` to `last`, and up to `each_side` more before them and after.

        Those start with the very next steps, and thin out up to both ends of the axis.
        """
        rank = np.arange(each_side) + 1
        widening = self.steps ** ((rank / max(each_side, 1)) ** 2)
        offsets = np.maximum(rank, widening).astype(int)
        steps = np.r_[first - offsets, np.arange(first, last + 1), last + offsets]
        return np.unique(np.clip(steps, 0, self.steps - 1))


def _step_centres(middles: np.ndarray, most_levels: int) -> np.ndarray:
    """Where the steps lie on the axis, from the middle of each row's level.

    Where stations mostly share their levels, each level is a step. Where they have levels of their
    own, the steps are quantiles, as many as the fullest station has levels.
    """
    distinct = np.unique(middles)
    if len(distinct) <= 2 * most_levels:
        return distinct
    ranks = (np.arange(most_levels) + 0.5) * (len(middles) / most_levels)
    return np.unique(np.sort(middles)[ranks.astype(int)])


class StationFinder:
    """Finds which station stands at a place, to within a tolerance."""

    def __init__(self, sites: Sites, tolerance: float) -> None:
        self._labels, first_rows = np.unique(sites.labels[STATION], return_index=True)
        self._tree = cKDTree(sites.xy[first_rows])
        self._sorted_x = np.sort(sites.xy[first_rows, 0])
        self._tolerance = tolerance

    def at(self, xy: np.ndarray) -> np.ndarray:
        """The label of the station at each place, or -1 where there is none."""
        candidates = near_along_x(self._sorted_x, xy[:, 0], self._tolerance)
        # One past the last station means none, as it does in the tree's answers.
        stations = np.full(len(xy), len(self._labels))
        _, nearest = self._tree.query(xy[candidates], distance_upper_bound=self._tolerance)
        stations[candidates] = nearest
        return np.r_[self._labels, -1][stations]


def near_along_x(sorted_x: np.ndarray, x: np.ndarray, tolerance: float) -> np.ndarray:
    """The rows whose `x` is within the tolerance of a sample's, and so may lie on that sample.

    It rules most points out far faster than a tree can.
    """
    following = np.searchsorted(sorted_x, x - tolerance)
    return np.flatnonzero(np.abs(sorted_x.take(following, mode="clip") - x) <= tolerance)


def compact_groups(points: np.ndarray, most: int) -> list[np.ndarray]:
    """The rows of compact groups of at most `most` points, by cuts across the longest side."""
    pending = [np.arange(len(points))]
    groups = []
    while pending:
        rows = pending.pop()
        if len(rows) <= most:
            groups.append(rows)
            continue
        longest_axis = np.ptp(points[rows], axis=0).argmax()
        ordered = rows[np.argsort(points[rows, longest_axis], kind="stable")]
        # The cut leaves a whole number of groups on each side, so that all end up equally full.
        group_count = math.ceil(len(rows) / most)
        cut = len(rows) * (group_count // 2) // group_count
        pending += [ordered[:cut], ordered[cut:]]
    return groups
