"""Measures what cokriging gains over kriging alone, on samples that the fit did not see.

Cross sills are many, and bend to the samples that they are fitted to. So the models are fitted
again without each fold. The fold's samples are then left out one at a time, so that each is
predicted from as many samples as the map has.
"""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from ..fitting.coregionalisation import refitted, was_fitted_to
from ..geometry.sites import STATION
from ..kriging.predictor import Predictor
from ..messages import PepitaError
from ..model.random_function import covariance_of
from ..progress import Progress, stage, step
from ..samples.other_variables import without_places_of
from ..validation.paired_errors import mean_by_station, percent_gain
from ..validation.schemes import QUICK_SAMPLES
from ..validation.second_variable import CokrigingGain

# Fewer folds would fit to fewer samples than the map's model has, and each further one costs a fit.
_FOLDS_OF_A_PAIR = 5
# More variables take ten times as long to fit, or longer.
_FOLDS_OF_SEVERAL = 3
# So many held-out samples tell the gain to a few points, and no further fold is fitted.
_ENOUGH_HELD_OUT = 400


def cokriging_gain(predictor: Predictor, progress: Progress = None) -> CokrigingGain | None:
    """The gain from a predictor's other variables. None if it has none, or validation fails.

    They are held back at each sample's place too. A model that was typed, changed or fitted to
    other samples cannot be fitted again as it was, and is judged as it stands.
    """
    if not predictor.others:
        return None
    shuffled_rows = np.random.default_rng(0).permutation(len(predictor.samples))
    if _uses_others(predictor) and was_fitted_to(predictor.model, predictor.samples):
        # A fold may leave a variable too few samples to be fitted.
        with suppress(PepitaError):
            return _gain_in_folds(predictor, shuffled_rows, progress)
    rows = shuffled_rows[:QUICK_SAMPLES]
    try:
        squared_errors = _squared_errors(predictor, predictor.alone(), rows, progress)
    except PepitaError:
        return None
    return _gain_from(predictor, rows, squared_errors, was_refitted=False)


def _uses_others(predictor: Predictor) -> bool:
    """Whether the first variable has any cross sill. If not, there is no gain to flatter."""
    return any(term.sill[0, 1:].any() for term in covariance_of(predictor.model).terms)


def _gain_in_folds(
    predictor: Predictor, shuffled_rows: np.ndarray, progress: Progress
) -> CokrigingGain | None:
    """The gain when each fold of these rows is predicted by models that were fitted without it."""
    samples = predictor.samples
    fold_count = _FOLDS_OF_A_PAIR if len(predictor.others) == 1 else _FOLDS_OF_SEVERAL
    fold_size = min(math.ceil(len(samples) / fold_count), QUICK_SAMPLES)
    starts = range(0, min(len(samples), _ENOUGH_HELD_OUT), fold_size)
    folds = [shuffled_rows[start : start + fold_size] for start in starts]
    fold_errors = [
        _squared_errors_of_fold(predictor, rows, step(progress, index, len(folds)))
        for index, rows in enumerate(folds)
    ]
    return _gain_from(predictor, np.concatenate(folds), np.hstack(fold_errors), was_refitted=True)


def _squared_errors_of_fold(
    predictor: Predictor, rows: np.ndarray, progress: Progress
) -> np.ndarray:
    """`_squared_errors` under models fitted without these rows. Their solvers go when it ends."""
    samples = predictor.samples
    training = samples.take(np.delete(np.arange(len(samples)), rows))
    others = [without_places_of(samples, rows, variable) for variable in predictor.others]
    joint, alone = refitted(predictor.model, training, others, stage(progress, 0, 0.7))
    cokriging = predictor.with_refitted(joint)
    kriging = predictor.with_model(alone)
    return _squared_errors(cokriging, kriging, rows, stage(progress, 0.7, 1))


def _squared_errors(
    cokriging: Predictor, kriging: Predictor, rows: np.ndarray, progress: Progress
) -> np.ndarray:
    """(2, rows): the squared leave-one-out errors by cokriging, and by kriging."""
    cokriged = cokriging.leave_one_out(rows, step(progress, 0, 2))
    kriged = kriging.leave_one_out(rows, step(progress, 1, 2))
    predictions = np.array([cokriged.pred, kriged.pred])
    return (predictions - kriging.samples.take(rows).values_nearest(predictions)) ** 2


def _gain_from(
    predictor: Predictor, rows: np.ndarray, squared_errors: np.ndarray, was_refitted: bool
) -> CokrigingGain | None:
    """The gain on those of the rows that both ways predicted, or None if there are none."""
    predicted_by_both = np.isfinite(squared_errors).all(axis=0)
    if not predicted_by_both.any():
        return None
    squared_errors = squared_errors[:, predicted_by_both]
    rmse, without = np.sqrt(squared_errors.mean(axis=1)).tolist()
    if predictor.samples.levels:
        stations = predictor.samples.labels[STATION][rows[predicted_by_both]]
        squared_errors = mean_by_station(squared_errors, stations)
    _, stderr = percent_gain(*squared_errors)
    return CokrigingGain(rmse, without, len(predictor.others), stderr, was_refitted)
