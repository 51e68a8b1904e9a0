"""How much the covariates lower the cross-validated error, and which of them do.

`gain_trials.py` predicts the held-out samples, and `paired_errors.py` has the gain's formulas. Any
gain is shared out among the covariates in proportion to how much the mean squared error grows when
each is shuffled.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..fitting.fitter import TOO_FEW_TO_FIT
from ..geometry.sites import STATION
from ..linalg.ordering import compact_order
from ..messages import Caution, Message, PepitaError
from ..model.matching import matched
from ..model.model import Model
from ..progress import Progress, stage, step
from ..samples.profiles import level_numbers
from ..samples.samples import Samples
from ..validation.folds import assign_folds, evenly_among
from ..validation.paired_errors import CLEAR_STANDARD_ERRORS, mean_by_station, percent_gain
from .gain_trials import PlaneGainTrial, TermsGainTrial

SLIGHT = 0.5
"""A gain under this percentage is as good as none: nobody would see it in a map."""
# A gain over this percentage is too good to be true. A lower limit would doubt good covariates.
_SUSPECT_PERCENT = 99.0
# Harm is reported past its standard error, and past this percentage. Less is not worth a new map.
_LEAST_HARM_PERCENT = 1
# A note names at most so many covariates, to stay one short sentence.
_MOST_NAMED = 3
# A covariate is named if its part is at least the gain over this. Smaller parts may be chance.
_NAMED_PART_DIVISOR = 10

# Fewer folds would predict from sparser samples than a map has, and more would take longer.
_FOLD_COUNT = 10
# So many held-out samples, or stations, tell the gain to a few points. No more are scored.
_ENOUGH_HELD_OUT = 400
# Of a larger fold, compact runs of so many samples are scored, since a run lies on few tiles.
# Longer runs would cover less of the ground.
_RUN_LENGTH = 25
# Of profiles and series, so many levels are scored: each may need tiles of its own.
_MOST_LEVELS = 6
# A trend that is not constant has more coefficients, and so needs this many more stations.
_MORE_STATIONS_FOR_TREND = 3

Fold = tuple[np.ndarray, np.ndarray]
"""The rows to predict from, and the held-out rows to score."""


@dataclass(frozen=True)
class Gain:
    """What covariates are worth to a map, by cross-validation."""

    percent: float
    """The percentage by which the covariates lower the RMSE. It is negative if they raise it, and
    NaN if the samples are too few to tell."""
    stderr: float
    """The standard error of `percent`."""
    importance: dict[str, float]
    """Each covariate's part of any gain, in the same points, the largest first."""

    @property
    def clear(self) -> bool:
        """Whether the gain is too large to be put down to chance."""
        return self.percent > CLEAR_STANDARD_ERRORS * self.stderr

    @property
    def notes(self) -> tuple[Message, ...]:
        """The verdict on the covariates, in words for users."""
        if math.isnan(self.percent):
            return (Message("The samples are too few to tell whether the covariates help."),)
        percent = round(abs(self.percent), 1)
        stderr = round(self.stderr, 1)
        if self.percent < -max(self.stderr, _LEAST_HARM_PERCENT):
            harm = Caution(
                "The covariates do not help: they raise the cross-validated error by {percent}%. "
                "Make the map without them.",
                percent=percent,
            )
            return (harm,)
        if self.percent < SLIGHT:
            return (Message("The covariates do not help: the map is as good without them."),)
        if not self.clear:
            doubt = Message(
                "It is not clear that the covariates help. They lower the cross-validated error "
                "by {percent}%, but its standard error is {error}, so that may be chance.",
                percent=percent,
                error=stderr,
            )
            return (doubt,)
        benefit = Message(
            "The covariates lower the cross-validated error by {percent}% (standard error "
            "{error}). Most of that comes from: {names}.",
            percent=percent,
            error=stderr,
            names=self._leading_names(),
        )
        if self.percent > _SUSPECT_PERCENT:
            suspicion = Caution(
                "The covariates explain the values almost exactly. Check that none of them is a "
                "map made from these same samples."
            )
            return benefit, suspicion
        return (benefit,)

    def _leading_names(self) -> list[str]:
        """The few covariates that most of the gain comes from."""
        least_part = self.percent / _NAMED_PART_DIVISOR
        names = [name for name, points in self.importance.items() if points >= least_part]
        return (names or list(self.importance))[:_MOST_NAMED]


def assess_covariates(samples: Samples, model: Model, progress: Progress = None) -> Gain:
    """How much the covariates lower the error in ten-fold cross-validation, and which of them do.

    The baseline is a model fitted without any. What few samples could bend is fitted anew in each
    fold, so the figure does not flatter. Samples along lines are held out by whole lines, and
    profiles and series by whole sites.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples`, with covariates.
    model : Model
        Fitted with those covariates, in any way.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Gain
        With the `percent`, its `stderr`, and the `importance`: each covariate's part of the gain,
        by how much the error grows when it is shuffled.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import assess_covariates, fit_model, prepare_samples
    >>> x, y, height, other, noise = np.random.default_rng(0).uniform(0, 100, (5, 80))
    >>> samples = prepare_samples(x, y, height + noise / 2, covariates=np.c_[other, height],
    ...                           covariate_names=["other", "height"])
    >>> gain = assess_covariates(samples, fit_model(samples).model)
    >>> gain.percent > 40, next(iter(gain.importance))
    (True, 'height')
    """
    if not samples.covariate_names:
        raise PepitaError("The samples have no covariates.")
    model = matched(model, samples).primary()
    # The covariate that each column comes from. A set of classes may have several columns.
    quantity_names = samples.covariate_names[: samples.quantities.shape[1]]
    sources = (*quantity_names, *samples.class_sources)
    no_importance = dict.fromkeys(sources, 0.0)
    if len(model.scales) == len(sources) and not model.uses_covariates:
        # The fit weighed every covariate, and uses none.
        return Gain(percent=0.0, stderr=0.0, importance=no_importance)

    fold_errors = _squared_errors_by_fold(samples, model, np.array(sources), progress)
    if fold_errors:
        squared_errors = np.hstack(fold_errors)
        squared_errors = squared_errors[:, np.isfinite(squared_errors).all(axis=0)]
        # A baseline with no error at all leaves no ratio.
        if squared_errors.shape[1] >= TOO_FEW_TO_FIT and squared_errors[0].any():
            return _gain_from(squared_errors, names=list(no_importance))
    return Gain(percent=math.nan, stderr=math.nan, importance=no_importance)


def _squared_errors_by_fold(
    samples: Samples, model: Model, sources: np.ndarray, progress: Progress
) -> list[np.ndarray]:
    """`GainTrial.squared_errors` for each fold that can be predicted: none, of too few stations."""
    too_few_stations = TOO_FEW_TO_FIT
    if model.trend != "constant":
        too_few_stations += _MORE_STATIONS_FOR_TREND
    if len(samples.stations) <= too_few_stations:
        return []

    trial_class = TermsGainTrial if model.further_terms else PlaneGainTrial
    trial = trial_class(samples, model, sources, stage(progress, 0, 0.3))
    folds = list(_station_folds(samples) if samples.levels else _plane_folds(samples))
    fold_errors = []
    for index, (training_rows, held_out_rows) in enumerate(folds):
        fold_progress = step(stage(progress, 0.3, 1), index, len(folds))
        # A fold may take the only sample of a class with it.
        with suppress(PepitaError):
            squared_errors = trial.squared_errors(training_rows, held_out_rows, fold_progress)
            if samples.levels:
                stations = samples.labels[STATION][held_out_rows]
                squared_errors = mean_by_station(squared_errors, stations)
            fold_errors.append(squared_errors)
    return fold_errors


def _gain_from(squared_errors: np.ndarray, names: list[str]) -> Gain:
    """The gain and each covariate's part of it, from `GainTrial.squared_errors`."""
    without = squared_errors[0]
    with_covariates = squared_errors[1]
    percent, stderr = percent_gain(with_covariates, without)

    growths = np.maximum((squared_errors[2:] - with_covariates).mean(axis=1), 0)
    points = max(percent, 0) * growths / (growths.sum() or 1)
    largest_first = sorted(zip(names, points.tolist()), key=lambda pair: -pair[1])
    return Gain(percent, stderr, dict(largest_first))


def _plane_folds(samples: Samples) -> Iterator[Fold]:
    """Folds of samples in the plane, or of whole lines, until enough have been held out."""
    scheme = "lines" if samples.looks_like_passes else "kfold"
    try:
        fold_numbers = assign_folds(samples, scheme, _FOLD_COUNT, seed=0)
    except PepitaError:
        fold_numbers = assign_folds(samples, "kfold", _FOLD_COUNT, seed=0)
    for number in range(_folds_needed(len(samples))):
        held_out_rows = np.flatnonzero(fold_numbers == number)
        if len(held_out_rows) > _ENOUGH_HELD_OUT:
            held_out_rows = held_out_rows[_compact_runs(samples.xy[held_out_rows])]
        yield np.flatnonzero(fold_numbers != number), held_out_rows


def _compact_runs(xy: np.ndarray) -> np.ndarray:
    """The rows of `_ENOUGH_HELD_OUT` of these places, in compact runs that are spread over all."""
    run_count = _ENOUGH_HELD_OUT // _RUN_LENGTH
    starts = np.linspace(0, len(xy) - _RUN_LENGTH, run_count).astype(int)
    ranks = (starts[:, None] + np.arange(_RUN_LENGTH)).ravel()
    return compact_order(xy)[ranks]


def _station_folds(samples: Samples) -> Iterator[Fold]:
    """Folds of whole stations, which are scored at a few levels from the first to the last."""
    fold_numbers = assign_folds(samples, "sites", _FOLD_COUNT, seed=0)
    levels = level_numbers(samples)
    is_scored = np.isin(levels, evenly_among(np.unique(levels), _MOST_LEVELS))
    for number in range(_folds_needed(len(samples.stations))):
        held_out_rows = np.flatnonzero(is_scored & (fold_numbers == number))
        if len(held_out_rows):
            yield np.flatnonzero(fold_numbers != number), held_out_rows


def _folds_needed(count: int) -> int:
    """How many of the folds hold out enough of so many samples or stations."""
    return min(math.ceil(_FOLD_COUNT * _ENOUGH_HELD_OUT / count), _FOLD_COUNT)
