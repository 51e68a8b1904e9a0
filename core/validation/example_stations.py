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

# The most steps of a series that are drawn. With more, single samples could not be told apart.
_STEPS_SHOWN = 60
# The points that each curve is kriged at. More draw it more smoothly, and take longer.
_CURVE_POINTS = 120
# The last example is this far down the ranking by rows. The very last may have only one.
_SPARSEST_RANK = 0.95


class ExampleStation(NamedTuple):
    """One station's profile or series: its samples, and the kriged curve through them."""

    xy: np.ndarray
    """Its place, in the samples' own CRS."""
    curve_levels: Intervals
    """The depths or times that the curve is kriged at."""
    prediction: Prediction
    sampled_levels: Intervals
    values: np.ndarray
    """What was measured at the `sampled_levels`. A result beyond a limit has that limit."""
    limited: np.ndarray
    """Whether each of those is only a limit."""
    fixed_level: str
    """The name of its level on the other axis, if there are two. Otherwise it is empty."""


def example_stations(predictor: Predictor, count: int, progress: Progress) -> list[ExampleStation]:
    """Up to `count` examples, from the station with the most rows to one with many gaps.

    Of a long series, only the stretch around its longest gap is shown.
    """
    samples = predictor.samples
    stations = Stations(samples.sites)
    axis_position = samples.levels.kinds.index(stations.axis)
    sampled = samples.levels.axes[axis_position]
    usual = samples.usual_levels.axes[axis_position]
    # With two axes, a station has a series for each of its levels on the other.
    fixed_levels = Levels(tuple(axis for axis in samples.levels.axes if axis is not sampled))
    series = numbered(stations.station, *fixed_levels.ends)

    reported = samples.values
    limited = np.zeros(len(samples), bool)
    if samples.limits is not None:
        reported = np.where(samples.limits.below, samples.limits.upper, samples.values)
        limited = samples.limits.limited

    examples = []
    for number in _fullest_to_sparsest(series, count):
        rows = np.flatnonzero(series == number)
        if stations.steps > _STEPS_SHOWN and sampled.of != DEPTH:
            is_shown = _around_longest_gap(stations, rows)
        else:
            is_shown = np.ones(len(samples), bool)
        end = max(sampled.bottom[rows].max(), usual.bottom.max())
        points = _points_between(sampled[is_shown], end)
        curve_levels = sampled.at(points, points)
        curve = _locations_of_curve(samples.locations, rows[0], curve_levels)
        prediction = predictor.predict_at(curve, progress=progress)
        shown_rows = rows[is_shown[rows]]
        examples.append(
            ExampleStation(
                xy=samples.frame.restore(curve.xy[:1])[0],
                curve_levels=curve_levels,
                prediction=prediction,
                sampled_levels=sampled[shown_rows],
                values=reported[shown_rows],
                limited=limited[shown_rows],
                fixed_level="".join(fixed_levels[rows[0]].names),
            )
        )
    return examples


def _fullest_to_sparsest(series: np.ndarray, count: int) -> list[int]:
    """The numbers of up to `count` series, evenly spread over their ranking by number of rows."""
    fullest_first = np.argsort(-np.bincount(series), kind="stable")
    ranks = np.linspace(0, _SPARSEST_RANK * (len(fullest_first) - 1), count).round().astype(int)
    return fullest_first[np.unique(ranks)].tolist()


def _locations_of_curve(locations: Locations, row: int, curve_levels: Intervals) -> Locations:
    """One sample's place, covariates and level on any other axis, at each of the curve's levels."""
    copies = locations[np.full(len(curve_levels), row)]
    axes = [curve_levels if axis.of == curve_levels.of else axis for axis in copies.levels.axes]
    return Locations(copies.xy, copies.covariates, Levels(tuple(axes)))


def _around_longest_gap(stations: Stations, rows: np.ndarray) -> np.ndarray:
    """Whether each of all the samples is in the steps around the longest gap among these rows."""
    steps = np.sort(stations.step[rows])
    before_gap = steps[np.diff(steps, append=steps[-1]).argmax()]
    first = np.clip(before_gap - _STEPS_SHOWN // 2, 0, stations.steps - _STEPS_SHOWN)
    return (first <= stations.step) & (stations.step < first + _STEPS_SHOWN)


def _points_between(shown: Intervals, end: float) -> np.ndarray:
    """Depths or times up to `end` that avoid the samples' own.

    Right on a sample, the prediction is just that sample, and the curve would have a spike.
    """
    starts = np.unique(shown.top)
    if shown.of != DEPTH and _CURVE_POINTS / 6 <= len(starts) <= 2 * _CURVE_POINTS:
        return (starts[1:] + starts[:-1]) / 2
    edges = np.linspace(starts[0], min(end, shown.bottom.max()), _CURVE_POINTS + 1)
    # An odd fraction of each interval falls on no round depth.
    return edges[:-1] + 0.4321 * np.diff(edges)
