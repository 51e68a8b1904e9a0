"""Kriging with censored results, by expectation propagation (Minka, 2001).

Each such result is replaced by its *equivalent*: a measurement with a known error, which every
solver takes. Leaving it out predicts it as normal, with the mean m and the variance v. Cut to the
result's limits, that normal has the mean `m + mean sqrt(v)` and the variance `v variance`. With
`information = 1 - variance`, the measurement that has the same effect is

    value = m + mean sqrt(v) / information
    error = v variance / information

Each equivalent depends on the others, so all are found again until they settle.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model.model import Model
from ..model.random_function import RandomFunction
from ..progress import Progress, advance
from ..samples.limits import Equivalents, Limits
from ..samples.samples import Samples
from ..samples.transformed import anchored, observed_on
from ..transforms.transform import Transform
from ..transforms.truncated_normal import TruncatedNormal
from .ensemble import Ensemble
from .joining import joined_model
from .problem import KnownMean, Problem
from .solvers.search import ALL_UP_TO, Search
from .solvers.system import Observations

# Each round goes this share of the way. Whole steps overshoot where many neighbours are censored.
_DAMPING = 0.6
# They have settled when no result's mean or variance would move by more than this, in the units of
# its prediction. Less would take more rounds, and each solves the system again.
_SETTLED = 0.002
_MOST_ROUNDS = 40
# A limit that is sure to hold tells nothing. It counts as this much, to keep its error finite.
_LEAST_INFORMATION = 1e-4
# Among many samples, each result is predicted from so many. More would cost their cube.
_NEIGHBOURS = 40


def with_equivalents(
    samples: Samples,
    function: RandomFunction,
    mean: KnownMean = None,
    others: Sequence[Samples] = (),
    progress: Progress = None,
) -> Samples:
    """The samples with equivalents for any censored results, under an anchored function.

    It starts from any that they have on this scale.
    """
    rows = np.flatnonzero(samples.is_censored)
    if samples.limits is None or not len(rows):
        return samples.with_equivalents(None)
    transform = function.transform
    limits = samples.limits[rows].on(transform)
    count = len(samples) + sum(len(variable) for variable in others)
    search = Search(_NEIGHBOURS if count > ALL_UP_TO else 0)
    values, errors = _start(samples, transform, rows)
    log_corrections = np.zeros(len(rows))

    def with_present() -> Samples:
        columns = np.zeros((3, len(samples)))
        columns[:, rows] = values, errors, log_corrections
        return samples.with_equivalents(Equivalents(transform, *columns))

    for number in range(_MOST_ROUNDS):
        advance(progress, number / _MOST_ROUNDS)
        problem = Problem(with_present(), function, search, mean, others)
        problem.observations = _OneAtATime.of(problem.observations)
        left_out = Ensemble(problem, function).leave_out(rows)
        # A result that nothing else predicts, as when it is alone in its class, keeps its start.
        is_predicted = np.isfinite(left_out.estimate) & np.isfinite(left_out.variance)
        m = np.where(is_predicted, left_out.estimate + problem.level, values)
        v = np.where(is_predicted, np.maximum(left_out.variance - errors, 1e-9 * errors), errors)
        cut = _Cut(m, v, limits)

        wanted = cut.equivalent()
        largest_move = np.abs(cut.effect_of(*wanted) - cut.effect_of(values, errors)).max()
        values, errors = _damped((values, errors), wanted)
        log_corrections = cut.log_corrections(values, errors)
        if largest_move < _SETTLED:
            break
    return with_present()


def equivalents_under(model: Model, samples: Samples) -> Equivalents | None:
    """The equivalents of the samples' censored results under a model, or None without any."""
    if not samples.censored:
        return None
    model, samples, _ = joined_model(model, samples, others=(), mean=None)
    function = RandomFunction.of(model)
    function = replace(function, transform=anchored(samples, function.transform))
    return with_equivalents(samples, function).equivalents


class _OneAtATime(Observations):
    """Observations that are left out singly. Validation drops the other variables at that place."""

    @classmethod
    def of(cls, observations: Observations) -> _OneAtATime:
        return cls(observations.sites, observations.columns, observations.values)

    def partners(self, rows: np.ndarray) -> np.ndarray:
        return np.empty((0, len(rows)), int)


class _Cut:
    """Normal predictions, with the means m and the variances v, cut to their results' limits."""

    def __init__(self, m: np.ndarray, v: np.ndarray, limits: Limits) -> None:
        self._m = m
        self._v = v
        deviation = np.sqrt(v)
        self._standard = TruncatedNormal(
            (limits.lower - m) / deviation, (limits.upper - m) / deviation
        )
        self._mean, self._variance = self._standard.moments()

    def equivalent(self) -> tuple[np.ndarray, np.ndarray]:
        """The values and the errors, by the equations at the top."""
        information = np.maximum(1 - self._variance, _LEAST_INFORMATION)
        values = self._m + self._mean * np.sqrt(self._v) / information
        return values, self._v * self._variance / information

    def effect_of(self, values: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """How far such measurements move the mean and lower the variance, in standard units."""
        weight = self._v / (self._v + errors)
        return np.array([weight * (values - self._m) / np.sqrt(self._v), weight])

    def log_corrections(self, values: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """The log probability of each result, less the log density of this equivalent."""
        variance = self._v + errors
        log_density = -(np.log(2 * math.pi * variance) + (values - self._m) ** 2 / variance) / 2
        return self._standard.log_mass - log_density


def _start(
    samples: Samples, transform: Transform, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first values and errors in these rows. A mere guess is as doubtful as the values vary."""
    values, _ = observed_on(samples, transform)
    if samples.equivalents is not None and samples.equivalents.suit(transform):
        return values[rows], samples.equivalent_errors[rows]
    return values[rows], np.full(len(rows), values.var() or 1.0)


def _damped(
    old: tuple[np.ndarray, np.ndarray], new: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Values and errors part of the way from the old to the new, measured in precision."""
    old_values, old_errors = old
    new_values, new_errors = new
    old_precision = (1 - _DAMPING) / old_errors
    new_precision = _DAMPING / new_errors
    precision = old_precision + new_precision
    return (old_precision * old_values + new_precision * new_values) / precision, 1 / precision
