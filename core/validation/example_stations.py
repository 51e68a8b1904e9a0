"""A few stations' profiles or series, kriged finely enough to draw."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry.layout import DEPTH
from ..geometry.sites import numbered
from ..geometry.stations import Stations
from ..kriging.prediction import Prediction
from ..kriging.predictor import Predictor
from ..progress import Progress
from ..samples.intervals import Intervals
from ..samples.levels import Levels
from ..samples.locations import Locations

_STEPS, _POINTS = 60, 120


class ExampleStation(NamedTuple):
    xy: np.ndarray
    """In the samples' own CRS."""
    fine: Intervals
    made: Prediction
    known: Intervals
    values: np.ndarray
    held: str
    """With two axes, the name of its level on the other."""


def example_stations(predictor: Predictor, count: int, progress: Progress) -> list[ExampleStation]:
    """From the one with the most rows to one with many gaps. Of a long series, the stretch around
    its longest gap."""
    samples = predictor.samples
    stations = Stations(samples.sites)
    position = samples.levels.kinds.index(stations.axis)
    sampled, usual = samples.levels.axes[position], samples.usual_levels.axes[position]
    others = Levels(tuple(axis for axis in samples.levels.axes if axis is not sampled))
    series = numbered(stations.station, *others.ends)
    ranked = np.argsort(-np.bincount(series), kind="stable")
    picks = np.linspace(0, 0.95 * (len(ranked) - 1), count).round().astype(int)
    examples = []
    for number in ranked[np.unique(picks)].tolist():
        rows = np.flatnonzero(series == number)
        shown = np.ones(len(samples), bool)
        if stations.steps > _STEPS and sampled.of != DEPTH:
            shown = _around_longest_gap(stations, rows)
        points = _between(sampled[shown], max(sampled.bottom[rows].max(), usual.bottom.max()))
        fine = sampled.at(points, points)
        there = samples.locations[np.full(len(points), rows[0])]
        axes = tuple(fine if axis.of == fine.of else axis for axis in there.levels.axes)
        made = predictor.predict_at(
            Locations(there.xy, there.covariates, Levels(axes)), progress=progress
        )
        xy = samples.frame.restore(there.xy[:1])[0]
        held = "".join(others[rows[0]].names)
        rows = rows[shown[rows]]
        examples.append(ExampleStation(xy, fine, made, sampled[rows], samples.values[rows], held))
    return examples


def _around_longest_gap(stations: Stations, rows: np.ndarray) -> np.ndarray:
    """Which of all the samples are in that stretch of these rows' series."""
    steps = np.sort(stations.step[rows])
    first = steps[np.diff(steps, append=steps[-1]).argmax()] - _STEPS // 2
    first = np.clip(first, 0, stations.steps - _STEPS)
    return (first <= stations.step) & (stations.step < first + _STEPS)


def _between(shown: Intervals, end: float) -> np.ndarray:
    """Off the samples' own depths and times, where the prediction is just the sample."""
    times = np.unique(shown.top)
    if shown.of != DEPTH and _POINTS / 6 <= len(times) <= 2 * _POINTS:
        return (times[1:] + times[:-1]) / 2
    edges = np.linspace(times[0], min(end, shown.bottom.max()), _POINTS + 1)
    return edges[:-1] + 0.4321 * np.diff(edges)
