"""Tiles for profiles and series: some stations, through a window of depths or times.

No one metric serves them. A map needs many stations at about its own date, and a gap needs its own
station's series for long before and after, with a few neighbours on those same dates. So there are
two kinds of window: a target at a station fills a *gap*, and any other is part of a *map*.

A *step* holds about one level of each station, as in `Stations`, and a *row* is one sample.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.sites import STATION, Sites
from ...geometry.stations import Stations, compact_groups
from ...messages import Detail, Message
from .covers import Cover, blending_weights, nearest_in_turn

# A map's window has about so many rows. Its cost goes with their cube.
_ROWS_FOR_A_MAP = 750
# A solver keeps about so many such windows, within the `_KEPT_ELEMENTS` of `overlapping`.
_WINDOWS_KEPT = 34
# A map's window has at least so many steps. Each one more leaves room for fewer stations.
_LEAST_STEPS_FOR_A_MAP = 9
# A gap's window has this many rows over the root of the number of samples: a smaller table needs
# fewer windows, and so can afford larger ones.
_ROWS_FOR_A_GAP_FACTOR = 130_000
# But it has at least so many rows, or it would see too few stations.
_FEWEST_ROWS_FOR_A_GAP = 1300
# And it has at most so many, or one factor would take too long.
_MOST_ROWS_FOR_A_GAP = 2400
# It has at least so many steps, to see its own station for long before and after.
_LEAST_STEPS_FOR_A_GAP = 44
# Where a step has several rows, the budget is divided by their number to this power. At 1 a window
# keeps its size, and sees too few stations. At 0 it is too slow.
_SHRINKING_POWER = 0.75
# A window predicts one in so many of its steps. Predicting more takes fewer windows, and leaves
# fewer steps on each side.
_STEPS_PER_CORE_STEP = 4
# It predicts at least so many steps, or there would be a window for nearly every step.
_FEWEST_CORE_STEPS = 3
# A map's window has this many times the stations that it is centred on. The others are its margin.
_MAP_OVERLAP = 3
# A gap's window has this many times the stations whose gaps it fills.
_GAP_OVERLAP = 2
# A thick band takes only every few of its steps, if they are over this many times a window's.
_MOST_WINDOWS_IN_A_BAND = 4
# The ends of long gaps add about so many rows in all to a window.
_ROWS_BESIDE_GAPS = 600
# Each end takes so many steps beyond it.
_STEPS_BESIDE_A_GAP = 20
# It takes them of at most so many stations, since the nearest screen off the others.
_MOST_STATIONS_BESIDE_A_GAP = 12


class _WindowShape(NamedTuple):
    """How many stations and steps a window has."""

    stations: int
    core: int
    """How many steps it predicts."""
    each_side: int
    """How many more it sees before them, and after."""

    @classmethod
    def of(cls, stations: Stations, rows: int, least_steps: int) -> _WindowShape:
        """The shape with about so many rows, and as many stations as `least_steps` allow."""
        # Where a step has several rows, a window is both larger and of fewer steps.
        station_steps = max(int(rows / stations.rows_per_step**_SHRINKING_POWER), least_steps)
        station_count = min(len(stations), int(station_steps / min(stations.length, least_steps)))
        steps = station_steps // station_count
        if stations.length <= max(steps, least_steps):
            # Whole profiles or series fit in it.
            return cls(station_count, core=stations.steps, each_side=stations.steps)
        core = max(steps // _STEPS_PER_CORE_STEP, _FEWEST_CORE_STEPS)
        return cls(station_count, core, each_side=(steps - core) // 2)


class Windows(Cover):
    """A `Cover` whose tiles are windows.

    A tile's number packs four: whether it is for a gap, its group of stations, and the first and
    the last of the cores that its targets' levels span.
    """

    def __init__(self, sites: Sites, metric: np.ndarray | None) -> None:
        super().__init__(sites, metric)
        stations = Stations(sites)
        self._stations = stations
        self._tile_ranges = 2, len(stations), stations.steps, stations.steps

        self._map_shape = _WindowShape.of(stations, _ROWS_FOR_A_MAP, _LEAST_STEPS_FOR_A_MAP)
        map_groups = self._groups(self._map_shape, _MAP_OVERLAP)
        self._map_centres = cKDTree([stations.places[group].mean(axis=0) for group in map_groups])

        affordable_rows = _ROWS_FOR_A_GAP_FACTOR / len(sites) ** 0.5
        gap_rows = int(np.clip(affordable_rows, _FEWEST_ROWS_FOR_A_GAP, _MOST_ROWS_FOR_A_GAP))
        self._gap_shape = _WindowShape.of(stations, gap_rows, _LEAST_STEPS_FOR_A_GAP)
        self._gap_groups = self._groups(self._gap_shape, _GAP_OVERLAP)
        self._gap_group_of = np.empty(len(stations), int)
        for number, members in enumerate(self._gap_groups):
            self._gap_group_of[members] = number

    @staticmethod
    def suit(sites: Sites) -> bool:
        """Whether these sites are stations, with two samples or more on average."""
        return STATION in sites.labels and len(sites) >= 2 * len(np.unique(sites.label(STATION)))

    def describe(self) -> Message:
        return Detail(
            "Each prediction uses a thousand samples or two: those of the nearest places, at the "
            "nearest depths or times and at a few farther ones."
        )

    def shares(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        stations = self._stations
        groups, weights = blending_weights(self._map_centres, sites.places(None))
        station = np.searchsorted(stations.labels, sites.label(STATION)) % len(stations)
        is_gap = stations.labels[station] == sites.label(STATION)
        # A gap is filled from its own group's window alone.
        groups[is_gap] = self._gap_group_of[station[is_gap], None]
        weights[is_gap] = 0
        weights[is_gap, 0] = 1

        core = np.where(is_gap, self._gap_shape.core, self._map_shape.core)
        first_core, last_core = (
            stations.step_at(end) // core for end in sites.block(stations.axis)
        )
        indices = is_gap[:, None], groups, first_core[:, None], last_core[:, None]
        return np.ravel_multi_index(indices, self._tile_ranges, mode="clip"), weights

    def rows(self, tile: int) -> np.ndarray:
        stations = self._stations
        is_gap, group, first_core, last_core = map(int, np.unravel_index(tile, self._tile_ranges))
        if is_gap:
            shape = self._gap_shape
            places = stations.places[self._gap_groups[group]]
        else:
            shape = self._map_shape
            places = self._map_centres.data[[group]]

        first_step = first_core * shape.core
        last_step = min((last_core + 1) * shape.core, stations.steps) - 1
        steps = stations.window(first_step, last_step, shape.each_side)
        # A band that is the mean of a long profile takes every few of its steps.
        most_steps = _MOST_WINDOWS_IN_A_BAND * (shape.core + 2 * shape.each_side)
        steps = steps[:: len(steps) // most_steps + 1]
        rows = stations.rows(nearest_in_turn(stations.tree, places, shape.stations), steps)
        if not is_gap or shape.core == stations.steps:
            return rows
        beside_gaps = self._rows_beside_gaps(self._gap_groups[group], first_step, last_step)
        return np.union1d(rows, beside_gaps)

    def pieces(self, xy: np.ndarray) -> list[np.ndarray]:
        """Cuts places into compact pieces, each with no more windows than a solver keeps."""
        centres = self._map_centres.data
        if len(centres) <= _WINDOWS_KEPT or self._sites.paths is not None:
            return []
        piece_of_window = np.empty(len(centres), int)
        # A piece also needs the windows around it, which are about as many again.
        for number, windows in enumerate(compact_groups(centres, _WINDOWS_KEPT // 2)):
            piece_of_window[windows] = number
        _, nearest = self._map_centres.query(np.nan_to_num(xy, posinf=0, neginf=0))
        piece_of_place = piece_of_window[nearest]
        return [np.flatnonzero(piece_of_place == piece) for piece in np.unique(piece_of_place)]

    def _groups(self, shape: _WindowShape, overlap: int) -> list[np.ndarray]:
        """Compact groups of stations, each for one window. One group serves if that has all."""
        count = len(self._stations)
        group_size = count if shape.stations == count else shape.stations // overlap
        return compact_groups(self._stations.places, group_size)

    def _rows_beside_gaps(self, members: np.ndarray, first_step: int, last_step: int) -> np.ndarray:
        """The rows around the far end of each gap of these stations that runs out of the window.

        They are the station's own and a few neighbours', and show how it differs from them.
        """
        stations = self._stations
        margin = self._gap_shape.each_side // 2
        # Where a station has no row at a step, these are its rows at the two ends of that gap.
        ends = stations.rows(members, np.array([first_step, last_step]))
        end_steps = stations.step[ends]
        far_ends = ends[(end_steps < first_step - margin) | (end_steps > last_step + margin)]

        affordable = _ROWS_BESIDE_GAPS // (_STEPS_BESIDE_A_GAP * len(far_ends) + 1)
        station_count = int(np.clip(affordable, 1, _MOST_STATIONS_BESIDE_A_GAP))
        rows = [far_ends]
        for station, step in zip(stations.station[far_ends], stations.step[far_ends].tolist()):
            neighbours = nearest_in_turn(stations.tree, stations.places[[station]], station_count)
            steps = stations.window(step, step, _STEPS_BESIDE_A_GAP)
            leads_away = (steps - step) * (step - first_step) >= 0
            rows.append(stations.rows(neighbours, steps[leads_away]))
        return np.concatenate(rows)
