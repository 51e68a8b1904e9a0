"""Predictions set against observations, and the statistics of their errors."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np
from scipy.special import ndtr

from ..kriging.prediction import Prediction
from ..kriging.within_limits import drawn_within
from ..messages import Message
from ..progress import chunks
from ..samples.samples import Samples

# Where the integral of the CRPS is evaluated. More points are more exact, and slower.
_NORMAL_SCORES = np.linspace(-5, 5, 201)


@dataclass(frozen=True)
class ErrorStatistics:
    """The statistics of the errors, `observed - predicted`."""

    me: float
    """The mean error."""
    mae: float
    """The mean absolute error."""
    rmse: float
    """The root of the mean squared error."""
    r2: float
    """The modelling efficiency (Nash and Sutcliffe): one less the mean squared error over the
    observations' variance. It can be negative. A survey's `r2` is a squared correlation instead."""

    @classmethod
    def of(cls, observed: np.ndarray, predicted: np.ndarray) -> ErrorStatistics:
        error = observed - predicted
        mean_square = float(np.mean(error**2))
        variance = float(observed.var())
        return cls(
            me=float(error.mean()),
            mae=float(np.abs(error).mean()),
            rmse=math.sqrt(mean_square),
            r2=1 - mean_square / variance if variance else math.nan,
        )


@dataclass(frozen=True)
class Scores(ErrorStatistics):
    """The statistics of a validation's errors, and of how honest its variances were."""

    er: float
    """The mean z-score: ideally 0."""
    ser: float
    """The z-scores' sample standard deviation: ideally 1."""
    coverage: float
    """The fraction of the observations inside their 95% interval."""
    crps: float
    """The mean continuous ranked probability score: lower is better."""
    count: int
    """How many samples were predicted."""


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
    """A baseline: each sample's prediction by inverse distance squared."""
    local_mean: np.ndarray | None = None
    """A baseline: the plain mean of the nearest samples."""
    notes: tuple[Message, ...] = ()

    def __repr__(self) -> str:
        scores = self.scores
        return (
            f"<Validation: {scores.count} samples, RMSE {scores.rmse:.4g}, "
            f"coverage {scores.coverage:.2f}>"
        )

    @property
    def observed(self) -> np.ndarray:
        """The values. A censored one is as near to its prediction as its limit allows."""
        return self.samples.values_nearest(self.pred)

    @cached_property
    def _as_measured(self) -> np.ndarray:
        """The values, with each censored one drawn from its prediction, within its limits.

        Z-scores and coverage would look too good with the nearest values.
        """
        rows = np.flatnonzero(self.samples.is_censored & self.predicted)
        if self.samples.limits is None or not len(rows):
            return self.samples.values
        values = self.samples.values.copy()
        values[rows] = drawn_within(self.prediction, self.samples.limits, rows)
        return values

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
        stderr = np.where(self.var > 0, self.prediction.stderr, np.nan)
        return (self._as_measured - self.pred) / stderr

    @property
    def predicted(self) -> np.ndarray:
        """Whether each sample got a prediction."""
        return np.isfinite(self.pred)

    @property
    def transformed_error(self) -> np.ndarray:
        """Observed less predicted, on the scale of the transform."""
        transform = self.prediction.transform
        observed = self.samples.values_nearest(transform.inverse(self.prediction.centre))
        return transform.forward(observed) - self.prediction.centre

    @property
    def transformed_zscore(self) -> np.ndarray:
        """The z-scores on the scale of the transform."""
        error = self.prediction.transform.forward(self._as_measured) - self.prediction.centre
        return error / np.sqrt(self.prediction.spread + 1e-300)

    @property
    def transformed_rmse(self) -> float:
        return math.sqrt(np.nanmean(self.transformed_error**2))

    def inside(self, level: float) -> np.ndarray:
        """Whether each sample lies inside its interval of this probability."""
        lower, upper = self.prediction.limits(level)
        # Rounding must not put an exact prediction outside its interval of no width.
        values = self._as_measured
        slack = 1e-12 * np.abs(values).max()
        return (lower - slack <= values) & (values <= upper + slack)

    def coverage(self, level: float) -> float:
        """The fraction of the predicted samples inside their interval of this probability."""
        return float(self.inside(level)[self.predicted].mean())

    @cached_property
    def scores(self) -> Scores:
        z = self.zscore[np.isfinite(self.zscore)]
        return Scores(
            **vars(self.errors_of(self.pred)),
            er=float(z.mean()) if len(z) else math.nan,
            ser=float(z.std(ddof=1)) if len(z) > 1 else math.nan,
            coverage=self.coverage(0.95),
            crps=float(crps_of(self.prediction, self.samples)[self.predicted].mean()),
            count=int(self.predicted.sum()),
        )

    def errors_of(self, predicted: np.ndarray) -> ErrorStatistics:
        """The statistics of any predictions, such as a baseline's, where kriging has one too."""
        observed = self.samples.values_nearest(predicted)
        return ErrorStatistics.of(observed[self.predicted], predicted[self.predicted])


def crps(prediction: Prediction, observed: np.ndarray) -> np.ndarray:
    """The continuous ranked probability score of each prediction: lower is better."""
    if prediction.back.linear:
        return normal_crps(observed - prediction.pred, prediction.stderr)
    return _crps_by_quantiles(prediction, lambda batch, quantiles: observed[batch] - quantiles)


def crps_of(prediction: Prediction, samples: Samples, of_roots: bool = False) -> np.ndarray:
    """The CRPS of each sample, or of its square root. A quantile within its limits has no loss."""
    if not (samples.censored or of_roots):
        return crps(prediction, samples.values)

    def errors_at(batch: slice, quantiles: np.ndarray) -> np.ndarray:
        observed = samples.take(np.arange(len(samples))[batch]).values_nearest(quantiles)
        return np.sqrt(observed) - np.sqrt(quantiles) if of_roots else observed - quantiles

    return _crps_by_quantiles(prediction, errors_at)


def normal_crps(error: np.ndarray, deviation: np.ndarray) -> np.ndarray:
    """The closed form for a normal: sigma (z (2 Phi(z) - 1) + 2 phi(z) - 1 / sqrt(pi))."""
    # The limits keep a variance of zero from dividing by zero, and z^2 from overflowing.
    sigma = np.maximum(deviation, 1e-150)
    z = np.clip(error / sigma, -1e100, 1e100)
    density = np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    return sigma * (z * (2 * ndtr(z) - 1) + 2 * density - 1 / math.sqrt(math.pi))


def _crps_by_quantiles(
    prediction: Prediction, errors_at: Callable[[slice, np.ndarray], np.ndarray]
) -> np.ndarray:
    """The score of any distribution, as twice the integral of the quantile loss.

    With the observation y, and the prediction's quantile q(p) in the data's units:

        CRPS = 2 integral from 0 to 1 of (y - q(p)) (p - [y < q(p)]) dp

    The integral is a sum over evenly spaced normal scores u, with p = Phi(u) and weights phi(u).
    `errors_at` gives y - q(p) for a batch of the samples, from their quantiles, (p, samples).
    """
    probabilities = ndtr(_NORMAL_SCORES)[:, None]
    weights = np.exp(-(_NORMAL_SCORES**2) / 2)
    scores = np.empty(len(prediction.centre))
    for batch in chunks(len(scores), 512):
        departures = _NORMAL_SCORES[:, None] * np.sqrt(prediction.spread[batch])
        errors = errors_at(batch, prediction.back(prediction.centre[batch] + departures))
        losses = errors * (probabilities - (errors < 0))
        scores[batch] = 2 * weights @ losses / weights.sum()
    return scores
