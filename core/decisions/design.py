"""The places that lower the mean kriging variance most. It needs the model, and no values."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.linalg import blas, solve_triangular

from ..kriging.kriger import MEASUREMENT
from ..kriging.predictor import Predictor
from ..linalg.cholesky import cholesky
from ..linalg.ordering import spread_order
from ..model.covariance import Covariance, Sites
from ..model.model import Model
from ..progress import Progress, advance, step
from ..samples.samples import Samples
from ..samples.trend import Trend

# More of the existing samples than this would change the choice too little for their cost.
_MOST_EXISTING = 1500
# An unknown mean is a random one whose variance is this many times the field's.
_UNKNOWN = 1e4
_ROUNDS = 3


def placed(xy: np.ndarray) -> Samples:
    """Equal values: any others could make a smooth model look unstable, and raise its nugget."""
    return Samples(xy, np.ones(len(xy)), np.empty((len(xy), 0)), np.arange(len(xy)))


def variances(
    model: Model, sampled: np.ndarray, xy: np.ndarray, progress: Progress = None
) -> np.ndarray:
    """Of kriging at `xy`, on the model's scale. An average gives the mean of its members'."""
    members, total = model.averaged(), np.zeros(len(xy))
    for index, (weight, member) in enumerate(members):
        plain = replace(
            member, boxcox=None, shift=0.0, minimum=None, maximum=None, unit="", field=""
        )
        done = step(progress, index, len(members))
        total += (
            weight
            * Predictor(placed(sampled), plain).predict(xy, support=MEASUREMENT, progress=done).var
        )
    return total


class Errors:
    """The covariances of the kriging errors at the points, as samples are added and taken away."""

    def __init__(self, model: Model, points: np.ndarray, existing: np.ndarray, spare: int) -> None:
        """The first `spare` points may be sampled, but do not count in the mean."""
        self._spare = spare
        existing = existing[spread_order(existing)[:_MOST_EXISTING]] if len(existing) else existing
        xy, count = np.vstack([existing, points]), len(existing)
        sites = Sites.at(xy)
        covariance = Covariance(model.averaged()[0][1], sites.radius)
        size = covariance.field_variance + covariance.nugget
        # A little noise keeps a smooth model's updates from dividing by nothing.
        self._nugget = max(covariance.nugget, 1e-5 * size)
        trend = Trend(placed(points), model.trend).columns(xy, np.empty((len(xy), 0)))
        whole = covariance.table(sites)(sites) + _UNKNOWN * size * trend @ trend.T
        self._matrix = np.asfortranarray(whole[count:, count:])
        if count:
            known = np.asfortranarray(whole[:count, :count] + self._nugget * np.eye(count))
            half = solve_triangular(cholesky(known), whole[:count, count:], lower=True)
            self._matrix -= blas.dgemm(1.0, half, half, trans_a=1)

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
