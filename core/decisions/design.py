"""The places that lower the mean kriging variance most. It needs the model, and no values."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import blas

from ..geometry.frame import Frame
from ..geometry.sites import Separations, Sites
from ..kriging.kriger import MEASUREMENT
from ..kriging.predictor import Predictor
from ..kriging.solvers.dense import DenseSolver
from ..kriging.solvers.system import Observations, Targets
from ..linalg.ordering import spread_order
from ..model.covariance import Covariance
from ..model.model import Model
from ..model.random_function import RandomFunction, covariance_of
from ..model.terms import Correlation, Term
from ..progress import Progress, advance
from ..samples.locations import Locations
from ..samples.samples import Samples
from ..samples.transformed import anchored, errors_on
from ..samples.trend import Trend

# More of the existing samples than this would change the choice too little for their cost.
_MOST_EXISTING = 1500
# An unknown mean is a random one whose variance is this many times the field's.
_UNKNOWN = 1e4
_ROUNDS = 3


def placed(xy: np.ndarray, frame: Frame) -> Samples:
    """Equal values: any others could make a smooth model look unstable, and raise its nugget."""
    return Samples(xy, np.ones(len(xy)), np.empty((len(xy), 0)), np.arange(len(xy)), frame)


def as_taken(samples: Samples, model: Model | None) -> Samples:
    """The existing samples' places, with the errors that they have under the model."""
    if model is None:
        return placed(samples.xy, samples.frame)
    errors = (
        errors_on(samples, anchored(samples, model.transform))
        if samples.errors is not None
        else None
    )
    labels = samples.on_lines.labels if model.passes else {}
    return replace(placed(samples.xy, samples.frame), errors=errors, labels=labels)


def with_new(existing: Samples, xy: np.ndarray) -> Samples:
    """The new ones have no known error, and share none with a pass."""
    errors = None if existing.errors is None else np.r_[existing.errors, np.zeros(len(xy))]
    labels = {
        name: np.r_[label, label.max() + 1 + np.arange(len(xy))]
        for name, label in existing.labels.items()
    }
    everywhere = placed(np.vstack([existing.xy, xy]), existing.frame)
    return replace(everywhere, errors=errors, labels=labels)


def variances(model: Model, sampled: Samples, xy: np.ndarray) -> np.ndarray:
    """Of kriging at `xy`, on the model's scale. An average gives the mean of its members'."""
    checks, total = Locations(xy, xy[:, :0]), np.zeros(len(xy))
    for weight, covariance in RandomFunction.of(model).members:
        function = RandomFunction(((1.0, covariance),), model.trend, line_factor=model.line_factor)
        total += weight * Predictor(sampled, function).predict_at(checks, MEASUREMENT).var
    return total


@dataclass(frozen=True)
class _UnknownTrend(Correlation):
    trend: Trend

    def at(self, apart: Separations) -> np.ndarray:
        return np.einsum("...q,...q", self._columns(apart.first), self._columns(apart.second))

    def diagonal(self, sites: Sites) -> np.ndarray:
        return np.square(self._columns(sites)).sum(axis=-1)

    def _columns(self, sites: Sites) -> np.ndarray:
        xy = sites.xy.reshape(-1, 2)
        return self.trend.columns(xy, xy[:, :0]).reshape(*sites.xy.shape[:-1], -1)


class ErrorCovariances:
    """The covariances of the kriging errors at the points, as samples are added and taken away."""

    def __init__(self, model: Model, points: np.ndarray, existing: Samples, spare: int) -> None:
        """The first `spare` points may be sampled, but do not count in the mean."""
        self._spare = spare
        if len(existing):
            existing = existing.take(spread_order(existing.xy)[:_MOST_EXISTING])
        candidates = placed(points, existing.frame)
        sites, radius = candidates.sites, (existing.sites + candidates.sites).radius
        own = covariance_of(model.averaged()[0][1].single(), radius)
        size, trend = own.field_variance + own.nugget, Trend(candidates, model.trend)
        # A little noise keeps a smooth model's updates from dividing by nothing.
        self._nugget = max(own.nugget, 1e-5 * size)
        terms = [*own.with_nugget(self._nugget).terms, Term(_UnknownTrend(trend), _UNKNOWN * size)]
        covariance = Covariance(terms, radius)
        self._matrix = covariance.with_patch(sites, sites).T
        if len(existing):
            known = Observations(
                replace(existing.sites, error=existing.errors), existing.covariates, existing.values
            )
            targets = Targets(sites, points[:, :0], np.zeros(len(points)))
            self._matrix -= DenseSolver(known, covariance).solve_blocks(targets[:1], targets)[1][0]

    def improved(self, start: np.ndarray, progress: Progress = None) -> np.ndarray:
        """Moves each of these rows in turn to where a sample then does most good."""
        rows, matrix = start.tolist(), self._matrix
        for row in rows:
            advance(progress, 0)
            self._update(row, 1)
        squares = self._squares()
        for turn in range(_ROUNDS):
            before = list(rows)
            for index, row in enumerate(before):
                advance(progress, (turn + index / len(rows)) / _ROUNDS)
                self._update(row, -1, squares)
                gains = squares / (matrix.diagonal() + self._nugget)
                # A second sample at one place is no plan that anybody wants.
                gains[rows[:index] + rows[index + 1 :]] = -np.inf
                rows[index] = int(gains.argmax())
                self._update(rows[index], 1, squares)
            if rows == before:
                break
            squares = self._squares()
        return np.array(rows)

    def _squares(self) -> np.ndarray:
        """Over its variance, what a sample at each point takes off the sum."""
        counted = self._matrix[self._spare :]
        return np.einsum("ij,ij->j", counted, counted)

    def _update(self, row: int, sign: int, squares: np.ndarray | None = None) -> None:
        """A sample is added with sign 1, and taken away with -1. `squares` is kept in step."""
        matrix, column = self._matrix, self._matrix[:, row].copy()
        pivot = column[row] + sign * self._nugget
        if squares is not None:
            shares, counted = column / pivot, np.r_[np.zeros(self._spare), column[self._spare :]]
            squares += shares * (
                shares * (counted @ counted) - 2 * blas.dgemv(1.0, matrix, counted)
            )
        blas.dger(-1 / pivot, column, column, a=matrix, overwrite_a=1)
