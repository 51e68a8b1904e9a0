"""Kriging beside simpler interpolators, on the same samples: why krige at all?"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..kriging.solvers.search import ALL_UP_TO
from ..messages import Caution, Message, PepitaError
from ..packages import require
from ..progress import Progress, advance, chunks, stage
from ..refusals import VARIOGRAM, require_compatible
from ..samples.samples import Samples
from ..samples.trend import Trend
from .scores import ErrorStatistics, Validation

# The powers of inverse distance that are tried: from nearly a local mean to nearly the nearest.
POWERS = np.arange(0.5, 6.1, 0.5)
# The spline's smoothings that are tried, for coordinates in units of the samples' usual spacing.
# Zero passes through the samples.
SMOOTHINGS = (0.0, 0.1, 1.0, 10.0, 100.0)
# The neighbours that predict each sample, where there are too many samples to use them all.
_NEIGHBOURS = 60
# A spline is solved anew for each sample, so it uses all the others only up to this many.
_SPLINE_ALL_UP_TO = 160
# The most samples that are left out in turn to choose the power, and the smoothing. More would
# choose more steadily. A spline is far slower, so it gets fewer.
_SAMPLES_FOR_POWER = 2000
_SAMPLES_FOR_SMOOTHING = 300
# A method is tied with the best unless its squared errors are larger by this many standard errors
# of the mean difference. With fewer, chance would often name a winner.
_TIE_STANDARD_ERRORS = 2
# It is tied too if they are larger by under this share: half a percent in the RMSE. Methods
# that all but agree, as a pure nugget and the mean do, have no noise between them to judge by.
_TIE_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class InterpolatorScore:
    """How well one method predicted the samples that were held out."""

    kind: str
    """The method: "kriging", "idw", "spline" or "trend"."""
    label: Message
    setting: float | None
    """The power, or the smoothing."""
    predicted: np.ndarray
    errors: ErrorStatistics
    tied: bool
    """Whether it is the best, or within the noise of the best."""


@dataclass(frozen=True, eq=False)
class InterpolatorComparison:
    """What `compare_interpolators` gives: the methods' scores, and a verdict on kriging."""

    entrants: tuple[InterpolatorScore, ...]
    """The score of each method, with the lowest RMSE first."""
    notes: tuple[Message, ...] = ()


class _MethodPredictions(NamedTuple):
    """One method's predictions, before they are scored. See `InterpolatorScore` for the fields."""

    kind: str
    label: Message
    setting: float | None
    predicted: np.ndarray


def compare_interpolators(
    samples: Samples,
    kriged: Sequence[Validation],
    *,
    labels: Sequence[Message | str] = (),
    trend: str = "constant",
    progress: Progress = None,
) -> InterpolatorComparison:
    """Ranks kriging beside inverse distance weighting, a thin-plate spline and the trend alone.

    The power and the smoothing are the best by leave-one-out.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    kriged : sequence of Validation
        From `validate`. The other methods predict the same samples from the same ones as the first
        of these did.
    labels : sequence of str
        A name for each of `kriged`.
    trend : {"constant", "linear", "quadratic"}
        The trend surface that competes.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    InterpolatorComparison
        Its `entrants`, the lowest RMSE first, have `kind`, `setting`, `errors` and `tied`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import compare_interpolators, fit_model, prepare_samples, validate
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + np.cos(x * y) / 3)
    >>> model = fit_model(samples, family="spherical").model
    >>> contest = compare_interpolators(samples, [validate(samples, model)])
    >>> contest.entrants[-1].kind
    'trend'
    """
    require_compatible(VARIOGRAM, *samples.features)
    held_out = _HeldOutSamples.as_in(samples, kriged[0])
    shuffled_rows = np.random.default_rng(0).permutation(len(samples))
    names = labels or [Message("Kriging") for _ in kriged]
    methods = [
        _MethodPredictions("kriging", Message("{text}", text=name), None, validation.pred)
        for name, validation in zip(names, kriged)
    ]

    power_trial = _HeldOutSamples.one_at_a_time(samples, shuffled_rows[:_SAMPLES_FOR_POWER])
    power = float(POWERS[power_trial.best(power_trial.inverse_distance(POWERS))])
    [by_distance] = held_out.inverse_distance([power])
    distance_label = Message("Inverse distance, power {power}", power=power)
    methods.append(_MethodPredictions("idw", distance_label, power, by_distance))

    by_trend = held_out.trend(trend)
    methods.append(_MethodPredictions("trend", _trend_label(samples, trend), None, by_trend))

    spline_trial = _HeldOutSamples.one_at_a_time(samples, shuffled_rows[:_SAMPLES_FOR_SMOOTHING])
    by_smoothing = spline_trial.splines(SMOOTHINGS, stage(progress, 0, 0.6))
    smoothing = SMOOTHINGS[spline_trial.best(by_smoothing)]
    [by_spline] = held_out.splines([smoothing], stage(progress, 0.6, 1))
    notes: list[Message] = []
    if np.isfinite(by_spline).all():
        spline_label = Message("Thin-plate spline, smoothing {value}", value=smoothing)
        methods.append(_MethodPredictions("spline", spline_label, smoothing, by_spline))
    else:
        notes.append(_why_no_spline())
    scores = _ranked_scores(held_out.targets, methods)
    return InterpolatorComparison(scores, (*notes, _verdict(scores)))


def _why_no_spline() -> Caution:
    try:
        require("scipy.interpolate")
    except PepitaError as error:
        return Caution("The spline was left out. {reason}", reason=error)
    return Caution(
        "The spline was left out. It needs scipy 1.7, and samples that are not on one line."
    )


def _trend_label(samples: Samples, trend: str) -> Message:
    has_drift = len(samples.covariate_names) != len(samples.scales)
    if trend == "constant" and not has_drift:
        return Message("The mean alone")
    return Message("The trend alone")


def _ranked_scores(
    targets: Samples, methods: Sequence[_MethodPredictions]
) -> tuple[InterpolatorScore, ...]:
    """The methods' scores on the samples that they all predicted, with the lowest RMSE first."""
    shared = np.isfinite([method.predicted for method in methods]).all(axis=0)
    predicted = np.array([method.predicted for method in methods])
    squared_errors = (targets.values_nearest(predicted) - predicted)[:, shared] ** 2
    best = squared_errors.mean(axis=1).argmin()
    negligible = _TIE_SHARE * squared_errors[best].mean()
    scores = []
    for method, excess in zip(methods, squared_errors - squared_errors[best]):
        # A paired comparison: `excess` is each sample's squared error less the best method's.
        noise = _TIE_STANDARD_ERRORS * excess.std() / math.sqrt(max(len(excess) - 1, 1))
        observed = targets.values_nearest(method.predicted)
        errors = ErrorStatistics.of(observed[shared], method.predicted[shared])
        tied = bool(excess.mean() <= max(noise, negligible))
        scores.append(InterpolatorScore(*method, errors=errors, tied=tied))
    return tuple(sorted(scores, key=lambda score: score.errors.rmse))


def _verdict(ranked_scores: Sequence[InterpolatorScore]) -> Message:
    """Says whether the best kriging beats the best simpler method by more than the noise."""
    kriging = next(score for score in ranked_scores if score.kind == "kriging")
    simpler = next(score for score in ranked_scores if score.kind != "kriging")
    facts = Message(
        "The best kriging has an RMSE of {own}. The best of the others, '{name}', has {other}.",
        own=kriging.errors.rmse,
        name=simpler.label,
        other=simpler.errors.rmse,
    )
    if kriging.tied and simpler.tied:
        return Message(
            "{facts} The difference is within the noise, so kriging's advantage here is that it "
            "also says how uncertain its map is.",
            facts=facts,
        )
    if kriging.tied:
        return Message("{facts} Kriging is better by more than the noise.", facts=facts)
    return Caution(
        "{facts} Kriging is worse by more than the noise. Look for outliers or a trend.",
        facts=facts,
    )


@dataclass(frozen=True, eq=False)
class _HeldOutSamples:
    """Predicts each target by the simple methods, from the known samples outside its own fold.

    The targets are some or all of the known samples, or else separate test samples.
    """

    known: Samples
    targets: Samples
    target_folds: np.ndarray
    """Each target's fold, or -1 for a test sample."""
    known_folds: np.ndarray
    """Each known sample's fold. For leave-one-out and for test samples, that is its row."""

    @classmethod
    def one_at_a_time(cls, samples: Samples, rows: np.ndarray) -> _HeldOutSamples:
        """Leave-one-out, for the samples in these rows."""
        return cls(
            samples, samples.take(rows), target_folds=rows, known_folds=np.arange(len(samples))
        )

    @classmethod
    def as_in(cls, samples: Samples, validation: Validation) -> _HeldOutSamples:
        """Holds out the same targets, in the same folds, as a validation of kriging did."""
        folds = validation.fold - 1
        shares_folds = folds.min() >= 0 and len(np.unique(folds)) < len(folds)
        known_folds = folds if shares_folds else np.arange(len(samples))
        return cls(samples, validation.samples, folds, known_folds)

    def best(self, predictions: np.ndarray) -> int:
        """The row of `predictions`, (settings, targets), with the least mean squared error."""
        mean_squares = ((predictions - self.targets.values_nearest(predictions)) ** 2).mean(axis=1)
        return int(np.nan_to_num(mean_squares, nan=np.inf).argmin())

    def neighbours(self, most: int) -> tuple[np.ndarray, np.ndarray]:
        """The distances and the rows of each target's nearest known samples outside its fold.

        Both have a row for each target. A neighbour that it may not use is infinitely far.
        """
        known = self.known
        count = min(most, len(known))
        places = self.targets.sites.places(None)
        if np.array_equal(self.known_folds, np.arange(len(known))):
            # One search serves all targets. It takes one more, which may be the target itself.
            nth_nearest = list(range(1, min(count + 1, len(known)) + 1))
            distances, rows = known.path_tree.query(places, nth_nearest)
            return np.where(rows == self.target_folds[:, None], np.inf, distances), rows

        distances = np.empty((len(self.target_folds), count))
        rows = np.empty((len(self.target_folds), count), int)
        for fold in np.unique(self.target_folds):
            training_rows = np.flatnonzero(self.known_folds != fold)
            in_fold = self.target_folds == fold
            tree = known.take(training_rows).path_tree
            distances[in_fold], nearest = tree.query(places[in_fold], list(range(1, count + 1)))
            # A tree that runs out of samples gives a row past its last, infinitely far off.
            rows[in_fold] = training_rows[np.minimum(nearest, len(training_rows) - 1)]
        return distances, rows

    def inverse_distance(self, powers: Sequence[float] | np.ndarray) -> np.ndarray:
        """Inverse distance weighting, (powers, targets), from all samples or else the nearest."""
        most = ALL_UP_TO if len(self.known) <= ALL_UP_TO else _NEIGHBOURS
        all_distances, rows = self.neighbours(most)
        predictions = np.empty((len(powers), len(rows)))
        for batch in chunks(len(rows), 2000):
            distances = np.maximum(all_distances[batch], 1e-12 * self.known.diameter)
            values = self.known.values[rows[batch]]
            for index, power in enumerate(powers):
                # Taken relative to the nearest sample's, no weight can overflow.
                weights = (distances.min(axis=1, keepdims=True) / distances) ** power
                predictions[index, batch] = (weights * values).sum(axis=1) / weights.sum(axis=1)
        return predictions

    def splines(self, smoothings: Sequence[float], progress: Progress) -> np.ndarray:
        """Thin-plate splines, (smoothings, targets), with NaN where none can be fitted."""
        known = self.known
        predictions = np.full((len(smoothings), len(self.target_folds)), np.nan)
        try:
            interpolate = require("scipy.interpolate")
        except PepitaError:
            return predictions
        if known.collinear or not hasattr(interpolate, "RBFInterpolator"):
            return predictions
        most = _SPLINE_ALL_UP_TO if len(known) <= _SPLINE_ALL_UP_TO else _NEIGHBOURS
        distances, rows = self.neighbours(most)
        for target, place in enumerate(self.targets.xy):
            advance(progress, target / len(self.target_folds))
            neighbours = rows[target, np.isfinite(distances[target])]
            offsets = (known.xy[neighbours] - place) / known.spacing
            for index, smoothing in enumerate(smoothings):
                # Samples at one place, or too few, give no spline.
                with suppress(np.linalg.LinAlgError, ValueError):
                    spline = interpolate.RBFInterpolator(
                        offsets, known.values[neighbours], smoothing=smoothing
                    )
                    predictions[index, target] = spline([[0, 0]])[0]
        return predictions

    def trend(self, kind: str) -> np.ndarray:
        """The trend alone at each target, by least squares.

        With the design matrix X and the centred values z, the normal equations are X'X b = X'z.
        They are formed once, as X'[X z], and each fold's own rows are then taken out of the sums.
        """
        trend = Trend(self.known, kind)
        mean = self.known.values.mean()
        z = self.known.values - mean
        design = trend.at_samples
        target_design = trend.columns(self.targets.xy, self.targets.drift)
        all_sums = design.T @ np.c_[design, z]

        by_fold = np.argsort(self.known_folds, kind="stable")
        sorted_folds = self.known_folds[by_fold]
        predictions = np.empty(len(self.target_folds))
        for fold in np.unique(self.target_folds):
            start, stop = np.searchsorted(sorted_folds, [fold, fold + 1])
            left_out = by_fold[start:stop]
            sums = all_sums - design[left_out].T @ np.c_[design[left_out], z[left_out]]
            coefficients = np.linalg.lstsq(sums[:, :-1], sums[:, -1], rcond=None)[0]
            in_fold = self.target_folds == fold
            predictions[in_fold] = target_design[in_fold] @ coefficients
        return predictions + mean
