"""Variograms across space and along depth or time, each with what the model expects of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.sites import STATION
from ..progress import chunks
from ..samples.transformed import residuals_of
from .predictor import AlongPredictor

_MOST_PAIRS, _LAGS = 200_000, 12


@dataclass(frozen=True, eq=False)
class PairedVariogram:
    """A layer varies less than a point, so the model is averaged over each lag's own pairs."""

    lags: np.ndarray
    gamma: np.ndarray
    expected: np.ndarray
    pairs: np.ndarray


def variograms_of(predictor: AlongPredictor) -> tuple[PairedVariogram, PairedVariogram]:
    """Of pairs at one level and different places, and of pairs at one place."""
    rows, samples = predictor.rows, predictor.samples
    station, middles = samples.labels[STATION], rows.sampled.middles
    first, second = _pairs(rows.level)
    distances = np.hypot(*(samples.xy[first] - samples.xy[second]).T)
    across = _binned(
        predictor, first, second, distances, np.linspace(0, samples.diameter / 2, _LAGS + 1)
    )
    first, second = _pairs(station)
    gaps = np.abs(middles[first] - middles[second])
    steps = np.unique(gaps[gaps > 0].round(9))
    # Most of a series' structure lies in its first few steps, so those lags are the narrower.
    edges = 1.0001 * np.ptp(middles) * 0.6 * np.linspace(0, 1, 2 * _LAGS + 1) ** 2
    edges = np.r_[0, steps * 1.0001] if len(steps) <= _LAGS else edges
    return across, _binned(predictor, first, second, gaps, edges)


def _pairs(group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of rows in one group: all, or a seeded choice of them."""
    order = np.argsort(group, kind="stable")
    later = np.searchsorted(group[order], group[order], "right") - np.arange(len(group)) - 1
    ends = np.cumsum(later)
    picks = np.random.default_rng(0).choice(ends[-1], min(ends[-1], _MOST_PAIRS), replace=False)
    first = np.searchsorted(ends, picks, "right")
    return order[first], order[first + ends[first] - picks]


def _binned(
    predictor: AlongPredictor,
    first: np.ndarray,
    second: np.ndarray,
    apart: np.ndarray,
    edges: np.ndarray,
) -> PairedVariogram:
    samples, function = predictor.samples, predictor.function
    kept = (apart > 0) & (apart <= edges[-1])
    first, second, lag = first[kept], second[kept], np.searchsorted(edges, apart[kept])
    values = residuals_of(samples, function.trend, function.transform)
    covariance, sites = function.members[0][1], samples.sites
    variance = covariance.variance(sites) + np.zeros(len(sites))
    expected = (variance[first] + variance[second]) / 2
    for part in chunks(len(first), 1000):
        expected[part] -= covariance.between(sites[first[part]], sites[second[part]])
    counts = np.bincount(lag)
    columns = apart[kept], (values[first] - values[second]) ** 2 / 2, expected
    lags, gamma, modelled = (
        np.bincount(lag, own)[counts > 0] / counts[counts > 0] for own in columns
    )
    return PairedVariogram(lags, gamma, modelled, counts[counts > 0])
