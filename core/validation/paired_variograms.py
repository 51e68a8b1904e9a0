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

# The most pairs in each variogram. The model's covariance is evaluated for every one.
_MOST_PAIRS = 200_000
# The lags across space. An axis with more distinct separations than this gets twice as many.
_LAGS = 12
# The share of an axis that its lags reach over. Few pairs lie farther apart.
_AXIS_REACH = 0.6
# Edges are stretched by this factor, so that rounding moves no pair on one into the next lag.
_EDGE_STRETCH = 1.0001


@dataclass(frozen=True, eq=False)
class PairedVariogram:
    """An experimental variogram, and the model's semivariance for the very same pairs.

    A layer varies less than a point, so the model is averaged over each lag's own pairs.
    """

    lags: np.ndarray
    """The mean separation of each lag's pairs."""
    gamma: np.ndarray
    """Matheron's estimate."""
    expected: np.ndarray
    """The model's mean semivariance."""
    pairs: np.ndarray
    """How many pairs each lag holds."""


def paired_variograms(predictor: Predictor) -> dict[str, PairedVariogram]:
    """The variograms of samples in depth or time, under "space" and under each axis's name.

    That of space has the pairs at one level. That of an axis has the pairs that differ only on it.
    """
    samples = predictor.samples
    if not samples.levels:
        raise PepitaError("The samples have no depths or times. Use estimate_variogram.")
    variograms = {SPACE: _across_space(predictor)}
    for axis in samples.levels.axes:
        variograms[axis.of] = _along_axis(predictor, axis)
    return variograms


def _across_space(predictor: Predictor) -> PairedVariogram:
    samples = predictor.samples
    first, second = _pairs_within_groups(level_numbers(samples))
    places = samples.sites.places(None)
    distances = np.linalg.norm(places[first] - places[second], axis=1)
    edges = np.linspace(0, samples.diameter / 2, _LAGS + 1)
    return _binned(predictor, first, second, distances, edges)


def _along_axis(predictor: Predictor, axis: Intervals) -> PairedVariogram:
    samples = predictor.samples
    on_other_axes = [fixed.middles for fixed in samples.levels.axes if fixed is not axis]
    first, second = _pairs_within_groups(numbered(samples.labels[STATION], *on_other_axes))
    separations = np.abs(axis.middles[first] - axis.middles[second])
    distinct_separations = np.unique(separations[separations > 0].round(9))
    if len(distinct_separations) <= _LAGS:
        edges = np.r_[0, distinct_separations * _EDGE_STRETCH]
    else:
        # Most of a series' structure lies in its first few steps, so those lags are the narrower.
        max_lag = _EDGE_STRETCH * np.ptp(axis.middles) * _AXIS_REACH
        edges = max_lag * np.linspace(0, 1, 2 * _LAGS + 1) ** 2
    return _binned(predictor, first, second, separations, edges)


def _pairs_within_groups(group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The two rows of every pair that shares a group, or of a seeded choice of those pairs."""
    order = np.argsort(group, kind="stable")
    # In that order, each row pairs with the later ones of its group. The pairs are numbered row by
    # row, so that some can be drawn without listing them all.
    group_stops = np.searchsorted(group[order], group[order], "right")
    partner_counts = group_stops - np.arange(len(group)) - 1
    pair_stops = np.cumsum(partner_counts)
    total = pair_stops[-1]
    pair_numbers = np.random.default_rng(0).choice(total, min(total, _MOST_PAIRS), replace=False)
    first = np.searchsorted(pair_stops, pair_numbers, "right")
    second = first + pair_stops[first] - pair_numbers
    return order[first], order[second]


def _binned(
    predictor: Predictor,
    first: np.ndarray,
    second: np.ndarray,
    separations: np.ndarray,
    edges: np.ndarray,
) -> PairedVariogram:
    """The variogram of the pairs of rows `first` and `second`, in the lags between these edges."""
    in_lags = (separations > 0) & (separations <= edges[-1])
    first = first[in_lags]
    second = second[in_lags]
    separations = separations[in_lags]
    function = predictor.function
    values = residuals_of(predictor.samples, function.trend, function.transform)
    observed = (values[first] - values[second]) ** 2 / 2
    expected = _model_semivariances(predictor, first, second)

    lag = np.searchsorted(edges, separations)
    counts = np.bincount(lag)
    filled = counts > 0

    def mean_by_lag(by_pair: np.ndarray) -> np.ndarray:
        return np.bincount(lag, by_pair)[filled] / counts[filled]

    return PairedVariogram(
        lags=mean_by_lag(separations),
        gamma=mean_by_lag(observed),
        expected=mean_by_lag(expected),
        pairs=counts[filled],
    )


def _model_semivariances(predictor: Predictor, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The model's (C(a, a) + C(b, b)) / 2 - C(a, b) for each pair, with any known errors."""
    samples = predictor.samples
    function = predictor.function
    covariance = function.members[0][1]
    sites = replace(samples.sites, error=errors_on(samples, function.transform))
    variance = np.broadcast_to(covariance.variance(sites), len(sites))
    semivariances = (variance[first] + variance[second]) / 2
    for batch in chunks(len(first), 1000):
        semivariances[batch] -= covariance.between(sites[first[batch]], sites[second[batch]])
    return semivariances
