"""Variograms across space and along depth or time, each with what the model expects of it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..geometry.layout import SPACE
from ..geometry.sites import STATION, numbered
from ..kriging.predictor import Predictor
from ..messages import PepitaError
from ..progress import chunks
from ..samples.intervals import Intervals
from ..samples.profiles import level_numbers
from ..samples.transformed import errors_on, residuals_of

_MOST_PAIRS, _LAGS = 200_000, 12


@dataclass(frozen=True, eq=False)
class PairedVariogram:
    """A layer varies less than a point, so the model is averaged over each lag's own pairs."""

    lags: np.ndarray
    gamma: np.ndarray
    expected: np.ndarray
    pairs: np.ndarray


def paired_variograms(predictor: Predictor) -> dict[str, PairedVariogram]:
    """Under "space", of pairs at one level. Under each axis, of pairs that differ only on it."""
    samples = predictor.samples
    if not samples.levels:
        raise PepitaError("The samples have no depths or times. Use estimate_variogram.")
    first, second = _pairs(level_numbers(samples))
    places = samples.sites.places(None)
    distances = np.linalg.norm(places[first] - places[second], axis=1)
    edges = np.linspace(0, samples.diameter / 2, _LAGS + 1)
    across = _binned(predictor, first, second, distances, edges)
    return {SPACE: across, **{axis.of: _along(predictor, axis) for axis in samples.levels.axes}}


def _along(predictor: Predictor, axis: Intervals) -> PairedVariogram:
    samples = predictor.samples
    others = (other.middles for other in samples.levels.axes if other is not axis)
    first, second = _pairs(numbered(samples.labels[STATION], *others))
    gaps = np.abs(axis.middles[first] - axis.middles[second])
    steps = np.unique(gaps[gaps > 0].round(9))
    if len(steps) <= _LAGS:
        edges = np.r_[0, steps * 1.0001]
    else:
        # Most of a series' structure lies in its first few steps, so those lags are the narrower.
        edges = 1.0001 * np.ptp(axis.middles) * 0.6 * np.linspace(0, 1, 2 * _LAGS + 1) ** 2
    return _binned(predictor, first, second, gaps, edges)


def _pairs(group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of rows in one group: all, or a seeded choice of them."""
    order = np.argsort(group, kind="stable")
    later = np.searchsorted(group[order], group[order], "right") - np.arange(len(group)) - 1
    ends = np.cumsum(later)
    picks = np.random.default_rng(0).choice(ends[-1], min(ends[-1], _MOST_PAIRS), replace=False)
    first = np.searchsorted(ends, picks, "right")
    return order[first], order[first + ends[first] - picks]


def _binned(
    predictor: Predictor,
    first: np.ndarray,
    second: np.ndarray,
    apart: np.ndarray,
    edges: np.ndarray,
) -> PairedVariogram:
    samples, function = predictor.samples, predictor.function
    kept = (apart > 0) & (apart <= edges[-1])
    first, second, apart = first[kept], second[kept], apart[kept]
    lag = np.searchsorted(edges, apart)
    values = residuals_of(samples, function.trend, function.transform)
    covariance = function.members[0][1]
    sites = replace(samples.sites, error=errors_on(samples, function.transform))
    variance = covariance.variance(sites) + np.zeros(len(sites))
    expected = (variance[first] + variance[second]) / 2
    for part in chunks(len(first), 1000):
        expected[part] -= covariance.between(sites[first[part]], sites[second[part]])
    counts = np.bincount(lag)
    filled = counts > 0

    def by_lag(column: np.ndarray) -> np.ndarray:
        return np.bincount(lag, column)[filled] / counts[filled]

    gamma = by_lag((values[first] - values[second]) ** 2 / 2)
    return PairedVariogram(by_lag(apart), gamma, by_lag(expected), counts[filled])
