"""Tiles for profiles and series: some stations, through a window of depths or times.

No one metric serves them. A map needs many stations at about its own date, and a gap needs its own
station's series for long before and after, with a few neighbours on those same dates.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.sites import STATION, Sites
from ...geometry.stations import Stations, compact_groups
from ...messages import Message
from .covers import Cover, blended, nearest

_ROWS_BESIDE_GAPS = 600
# At 1 a window keeps its size, and sees too few stations. At 0 it is too slow.
_SHRINKING = 0.75


class _Shape(NamedTuple):
    stations: int
    core: int
    """How many steps a window predicts."""
    each_side: int

    @classmethod
    def of(cls, known: Stations, rows: int, least_steps: int) -> _Shape:
        # Where a step has several rows, a window is both larger and of fewer steps.
        rows = max(int(rows / known.rows_per_step**_SHRINKING), least_steps)
        stations = min(len(known), int(rows / min(known.length, least_steps)))
        steps = rows // stations
        if known.length <= max(steps, least_steps):
            return cls(stations, known.steps, known.steps)
        core = max(steps // 4, 3)
        return cls(stations, core, (steps - core) // 2)


class Windows(Cover):
    def __init__(self, sites: Sites, metric: Any) -> None:
        super().__init__(sites, metric)
        self._known = known = Stations(sites)
        # A smaller table needs fewer windows, and so can afford larger ones.
        rows = int(np.clip(130_000 / len(sites) ** 0.5, 1300, 2400))
        self._shapes = for_maps, for_gaps = _Shape.of(known, 750, 9), _Shape.of(known, rows, 44)
        each = len(known) if for_maps.stations == len(known) else for_maps.stations // 3
        self._middles = cKDTree(
            [known.places[own].mean(axis=0) for own in compact_groups(known.places, each)]
        )
        most = len(known) if for_gaps.stations == len(known) else for_gaps.stations // 2
        self._groups, self._group = compact_groups(known.places, most), np.empty(len(known), int)
        for number, members in enumerate(self._groups):
            self._group[members] = number
        self._sizes = 2, len(known), known.steps, known.steps

    @staticmethod
    def suit(sites: Sites) -> bool:
        return STATION in sites.labels and len(sites) >= 2 * len(np.unique(sites.label(STATION)))

    def describe(self) -> Message:
        return Message(
            "Each prediction uses a thousand samples or two: those of the nearest places, at the "
            "nearest depths or times and at a few farther ones."
        )

    def shares(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        known, (places, weights) = self._known, blended(self._middles, sites.places(None))
        station = np.searchsorted(known.labels, sites.label(STATION)) % len(known)
        own = known.labels[station] == sites.label(STATION)
        places[own], weights[own] = self._group[station[own], None], np.eye(1, weights.shape[1])
        core = np.where(own, self._shapes[1].core, self._shapes[0].core)
        first, last = (known.step_at(end) // core for end in sites.block(known.axis))
        parts = own[:, None], places, first[:, None], last[:, None]
        return np.ravel_multi_index(parts, self._sizes, "clip"), weights

    def rows(self, tile: int) -> np.ndarray:
        own, place, first, last = map(int, np.unravel_index(tile, self._sizes))
        known, shape = self._known, self._shapes[own]
        around = known.places[self._groups[place]] if own else self._middles.data[[place]]
        last = min((last + 1) * shape.core, known.steps) - 1
        steps = known.window(first * shape.core, last, shape.each_side)
        # A band that is the mean of a long profile takes every few of its steps.
        steps = steps[:: len(steps) // (4 * (shape.core + 2 * shape.each_side)) + 1]
        rows = known.rows(nearest(known.tree, around, shape.stations), steps)
        if not own or shape.core == known.steps:
            return rows
        return np.union1d(rows, self._beside_gaps(self._groups[place], first * shape.core, last))

    def _beside_gaps(self, stations: np.ndarray, first: int, last: int) -> np.ndarray:
        """Where a gap runs out of the window, the station's rows around its end, with those of a
        few neighbours. They show how the station differs from them."""
        known, margin = self._known, self._shapes[1].each_side // 2
        ends = known.rows(stations, np.array([first, last]))
        ends = ends[(known.step[ends] < first - margin) | (known.step[ends] > last + margin)]
        found, count = [ends], int(np.clip(_ROWS_BESIDE_GAPS // (20 * len(ends) + 1), 1, 12))
        for station, step in zip(known.station[ends], known.step[ends].tolist()):
            around = nearest(known.tree, known.places[[station]], count)
            steps = known.window(step, step, 20)
            found.append(known.rows(around, steps[(steps - step) * (step - first) >= 0]))
        return np.concatenate(found)
