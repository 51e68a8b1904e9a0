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
# An unknown mean is a random one whose variance is this many times the field's. A larger factor is
# nearer to ordinary kriging, but costs digits in every update.
_UNKNOWN_MEAN_FACTOR = 1e4
# The nugget is at least this share of the sill, which keeps a smooth model's updates from dividing
# by nothing. A larger one would change the design.
_LEAST_NUGGET_SHARE = 1e-5
# Each sample is moved at most this often. A further round costs as much as the first, for less.
_EXCHANGE_ROUNDS = 3


def main_member(model: Model) -> Model:
    """The heaviest model of an average, which stands for them all where one is needed."""
    _, member = model.averaged()[0]
    return member


def samples_at(xy: np.ndarray, frame: Frame) -> Samples:
    """Samples at these places, for variances alone.

    Their values are equal: any others could make a smooth model look unstable, and raise its
    nugget.
    """
    values = np.ones(len(xy))
    no_covariates = np.empty((len(xy), 0))
    return Samples(xy, values, no_covariates, np.arange(len(xy)), frame)


def without_values(samples: Samples, model: Model | None) -> Samples:
    """The existing samples' places, with the errors that they have under the model."""
    places = samples_at(samples.xy, samples.frame)
    if model is None:
        return places
    errors = None
    if samples.errors is not None:
        errors = errors_on(samples, anchored(samples, model.transform))
    labels = samples.on_lines.labels if model.passes else {}
    return replace(places, errors=errors, labels=labels)


def with_new_samples(existing: Samples, xy: np.ndarray) -> Samples:
    """The existing samples and new ones, which have no known error and share none with a pass."""
    errors = None if existing.errors is None else np.r_[existing.errors, np.zeros(len(xy))]
    labels = {
        name: np.r_[label, label.max() + 1 + np.arange(len(xy))]
        for name, label in existing.labels.items()
    }
    places = samples_at(np.vstack([existing.xy, xy]), existing.frame)
    return replace(places, errors=errors, labels=labels)


def kriging_variances(model: Model, samples: Samples, xy: np.ndarray) -> np.ndarray:
    """The kriging variance at `xy`, on the model's scale. An average gives its members' mean."""
    targets = Locations(xy, xy[:, :0])
    variance = np.zeros(len(xy))
    for weight, covariance in RandomFunction.of(model).members:
        member = RandomFunction(((1.0, covariance),), model.trend, line_factor=model.line_factor)
        variance += weight * Predictor(samples, member).predict_at(targets, MEASUREMENT).var
    return variance


@dataclass(frozen=True)
class _UnknownTrend(Correlation):
    """The covariance f(a) . f(b) of a trend with the columns f and random coefficients."""

    trend: Trend

    def at(self, separations: Separations) -> np.ndarray:
        first = self._columns(separations.first)
        second = self._columns(separations.second)
        return np.einsum("...q,...q", first, second)

    def diagonal(self, sites: Sites) -> np.ndarray:
        return np.square(self._columns(sites)).sum(axis=-1)

    def _columns(self, sites: Sites) -> np.ndarray:
        xy = sites.xy.reshape(-1, 2)
        return self.trend.columns(xy, xy[:, :0]).reshape(*sites.xy.shape[:-1], -1)


class ErrorCovariances:
    """The covariances of the kriging errors at candidate points, as samples come and go.

    With K that matrix (points, points), k its column r, and t the nugget, a sample at point r gives

        K' = K - k k^T / p,    with the pivot p = K[r, r] + t.

    The same with p = K[r, r] - t takes that sample away again. So a sample at j lowers the sum of
    the variances by s[j] / (K[j, j] + t), where s[j] is the sum of K[i, j]^2 over the points i
    that count. With a = k / p, and c the column k with zeros at the other points,

        s' = s + a (a c.c - 2 K c),    element by element.
    """

    def __init__(self, model: Model, points: np.ndarray, existing: Samples, uncounted: int) -> None:
        """The first `uncounted` points may be sampled, but do not count in the mean variance."""
        self._uncounted = uncounted
        if len(existing):
            existing = existing.take(spread_order(existing.xy)[:_MOST_EXISTING])
        candidates = samples_at(points, existing.frame)
        sites = candidates.sites
        radius = (existing.sites + sites).radius

        field_covariance = covariance_of(main_member(model).single(), radius)
        sill = field_covariance.field_variance + field_covariance.nugget
        self._nugget = max(field_covariance.nugget, _LEAST_NUGGET_SHARE * sill)
        trend = Trend(candidates, model.trend)
        trend_term = Term(_UnknownTrend(trend), _UNKNOWN_MEAN_FACTOR * sill)
        terms = [*field_covariance.with_nugget(self._nugget).terms, trend_term]
        covariance = Covariance(terms, radius)

        # The transpose is in Fortran order, which the BLAS updates in place.
        self._matrix = covariance.with_patch(sites, sites).T
        if len(existing):
            observations = Observations(
                replace(existing.sites, error=existing.errors), existing.covariates, existing.values
            )
            # As the points of one block, they get the covariances that the samples explain.
            targets = Targets(sites, points[:, :0], np.zeros(len(points)))
            _, explained = DenseSolver(observations, covariance).solve_blocks(targets[:1], targets)
            self._matrix -= explained[0]

    def exchange(self, start_rows: np.ndarray, progress: Progress = None) -> np.ndarray:
        """Samples these rows, moves each in turn to where it does most good, and gives the rows."""
        rows = start_rows.tolist()
        for row in rows:
            advance(progress, 0)
            self._update(row, sign=1)
        s = self._sums_of_squares()
        for round_number in range(_EXCHANGE_ROUNDS):
            previous_rows = list(rows)
            for index, row in enumerate(previous_rows):
                advance(progress, (round_number + index / len(rows)) / _EXCHANGE_ROUNDS)
                self._update(row, sign=-1, s=s)
                gains = s / (self._matrix.diagonal() + self._nugget)
                # A second sample at one place is no plan that anybody wants.
                gains[rows[:index] + rows[index + 1 :]] = -np.inf
                rows[index] = int(gains.argmax())
                self._update(rows[index], sign=1, s=s)
            if rows == previous_rows:
                break
            # Computed afresh, so that the updates' rounding does not build up.
            s = self._sums_of_squares()
        return np.array(rows)

    def _sums_of_squares(self) -> np.ndarray:
        """The s of the class's docstring."""
        counted = self._matrix[self._uncounted :]
        return np.einsum("ij,ij->j", counted, counted)

    def _update(self, row: int, sign: int, s: np.ndarray | None = None) -> None:
        """Adds a sample with sign 1, or takes it away with -1. Any `s` is updated in place."""
        k = self._matrix[:, row].copy()
        pivot = k[row] + sign * self._nugget
        if s is not None:
            a = k / pivot
            c = np.r_[np.zeros(self._uncounted), k[self._uncounted :]]
            s += a * (a * (c @ c) - 2 * blas.dgemv(1.0, self._matrix, c))
        blas.dger(-1 / pivot, k, k, a=self._matrix, overwrite_a=1)
