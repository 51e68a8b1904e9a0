"""A few stations' profiles or series, kriged finely enough to draw."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry.stations import Stations
from ..kriging.prediction import Prediction
from ..model.along import DEPTH
from ..progress import Progress
from .levels import Levels
from .predictor import AlongPredictor

_STEPS, _POINTS = 60, 120


class Example(NamedTuple):
    xy: np.ndarray
    """In the samples' own CRS."""
    fine: Levels
    made: Prediction
    known: Levels
    values: np.ndarray


def example_stations(predictor: AlongPredictor, count: int, progress: Progress) -> list[Example]:
    """From the one with the most rows to one with many gaps. Of a long series, the stretch around
    its longest gap."""
    samples, sampled, usual = predictor.rows.samples, predictor.rows.sampled, predictor.rows.usual
    known, found = Stations(samples.sites), []
    ranked = np.argsort(-np.bincount(known.station), kind="stable")
    picks = np.linspace(0, 0.95 * (len(known) - 1), count).round().astype(int)
    for station in ranked[np.unique(picks)].tolist():
        own, shown = np.flatnonzero(known.station == station), np.ones(len(samples), bool)
        if known.steps > _STEPS and sampled.of != DEPTH:
            steps = known.step[own]
            first = steps[np.diff(steps, append=steps[-1]).argmax()] - _STEPS // 2
            first = np.clip(first, 0, known.steps - _STEPS)
            shown = (first <= known.step) & (known.step < first + _STEPS)
        points = _between(sampled[shown], max(sampled.bottom[own].max(), usual.bottom.max()))
        fine, rows, own = sampled.at(points, points), own[[0] * len(points)], own[shown[own]]
        made = predictor.at(samples.xy[rows], fine, samples.covariates[rows], progress)
        xy = samples.frame.restore(known.xy[[station]])[0]
        found.append(Example(xy, fine, made, sampled[own], samples.values[own]))
    return found


def _between(shown: Levels, end: float) -> np.ndarray:
    """Off the samples' own depths and times, where the prediction is just the sample."""
    times = np.unique(shown.top)
    if shown.of != DEPTH and _POINTS / 6 <= len(times) <= 2 * _POINTS:
        return (times[1:] + times[:-1]) / 2
    edges = np.linspace(times[0], min(end, shown.bottom.max()), _POINTS + 1)
    return edges[:-1] + 0.4321 * np.diff(edges)
