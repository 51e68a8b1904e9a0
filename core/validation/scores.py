"""Predictions set against observations, and the statistics of their errors."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from ..kriging.prediction import Prediction
from ..messages import Message
from ..progress import chunks
from ..samples.samples import Samples


@dataclass(frozen=True)
class ErrorStatistics:
    """Of `observed - predicted`."""

    me: float
    mae: float
    rmse: float
    r2: float
    """The modelling efficiency (Nash and Sutcliffe): one less the mean squared error over the
    observations' variance. It can be negative. A survey's `r2` is a squared correlation instead."""

    @classmethod
    def of(cls, observed: np.ndarray, predicted: np.ndarray) -> ErrorStatistics:
        error, variance = observed - predicted, float(observed.var())
        square = float(np.mean(error**2))
        efficiency = 1 - square / variance if variance else math.nan
        return cls(float(error.mean()), float(np.abs(error).mean()), math.sqrt(square), efficiency)


@dataclass(frozen=True)
class Scores(ErrorStatistics):
    er: float
    """The mean z-score: ideally 0."""
    ser: float
    """The z-scores' sample standard deviation: ideally 1."""
    coverage: float
    """The fraction of the observations inside their 95% interval."""
    crps: float
    count: int


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """What `validate` gives: an element for each of `samples`, in the data's units.

    It is NaN where nothing was in reach.

    Attributes
    ----------
    observed, pred, var : numpy.ndarray
        Each sample's value, its prediction from the others, and that one's variance.
    error, zscore : numpy.ndarray
        Observed less predicted, and that over the standard error.
    fold : numpy.ndarray
        From 1; 0 for a separate set of test samples.
    scores : Scores
        With `me`, `mae`, `rmse`, `r2`, `er`, `ser`, `coverage` and `crps`.

    Examples
    --------
    >>> from pepita.core import Model, prepare_samples, validate
    >>> validate(prepare_samples([0, 50, 90], [10, 0, 40], [4, 5, 6]), Model(1))
    <Validation: 3 samples, RMSE 1.225, coverage 1.00>
    """

    samples: Samples
    prediction: Prediction
    fold: np.ndarray
    inverse_distance: np.ndarray | None = None
    local_mean: np.ndarray | None = None
    notes: tuple[Message, ...] = ()

    def __repr__(self) -> str:
        scores = self.scores
        return (
            f"<Validation: {scores.count} samples, RMSE {scores.rmse:.4g}, "
            f"coverage {scores.coverage:.2f}>"
        )

    @property
    def observed(self) -> np.ndarray:
        return self.samples.values

    @property
    def pred(self) -> np.ndarray:
        return self.prediction.pred

    @property
    def var(self) -> np.ndarray:
        return self.prediction.var

    @property
    def error(self) -> np.ndarray:
        return self.observed - self.pred

    @property
    def zscore(self) -> np.ndarray:
        return self.error / np.where(self.var > 0, self.prediction.stderr, np.nan)

    @property
    def predicted(self) -> np.ndarray:
        return np.isfinite(self.pred)

    @property
    def transformed_error(self) -> np.ndarray:
        """On the kriging scale."""
        return self.prediction.transform.forward(self.observed) - self.prediction.centre

    @property
    def transformed_rmse(self) -> float:
        return math.sqrt(np.nanmean(self.transformed_error**2))

    def coverage(self, level: float) -> float:
        lower, upper = self.prediction.limits(level)
        # Rounding must not put an exact prediction outside its interval of no width.
        slack = 1e-12 * np.abs(self.observed).max()
        inside = (lower - slack <= self.observed) & (self.observed <= upper + slack)
        return float(inside[self.predicted].mean())

    @cached_property
    def scores(self) -> Scores:
        z = self.zscore[np.isfinite(self.zscore)]
        return Scores(
            **vars(self.errors_of(self.pred)),
            er=float(z.mean()) if len(z) else math.nan,
            ser=float(z.std(ddof=1)) if len(z) > 1 else math.nan,
            coverage=self.coverage(0.95),
            crps=float(crps(self.prediction, self.observed)[self.predicted].mean()),
            count=int(self.predicted.sum()),
        )

    def errors_of(self, predicted: np.ndarray) -> ErrorStatistics:
        """Of another predictor, such as a baseline, on the samples that kriging predicted."""
        return ErrorStatistics.of(self.observed[self.predicted], predicted[self.predicted])


def crps(prediction: Prediction, observed: np.ndarray) -> np.ndarray:
    """The continuous ranked probability score of each prediction: lower is better."""
    if prediction.back.linear:
        deviation = np.maximum(prediction.stderr, 1e-150)
        z = np.clip((observed - prediction.pred) / deviation, -1e100, 1e100)
        density = np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        return deviation * (z * (2 * ndtr(z) - 1) + 2 * density - 1 / math.sqrt(math.pi))
    # Twice the integral of the quantile loss, over evenly spaced normal scores.
    scores, total = np.linspace(-5, 5, 201), np.empty(len(observed))
    levels, weights = ndtr(scores), np.exp(-(scores**2) / 2)
    for part in chunks(len(observed), 512):
        deviations = np.sqrt(prediction.spread[part, None]) * scores
        miss = observed[part, None] - prediction.back(prediction.centre[part, None] + deviations)
        total[part] = 2 * (miss * (levels - (miss < 0))) @ weights / weights.sum()
    return total
